//! The course's other methods: nondeterministic automata, short parsers, recovery, Yacc, BNF, action symbols and exercises.

use serde_json::{Value, json};

use crate::exams::ask;
use crate::support::{Folder, is_installed, ppjc, read, root, run_in};

fn example(name: &str) -> String {
    read(root().join("examples/grammars").join(name))
}

const EXPRESSION: &str = "E -> E + T | T\nT -> T * F | F\nF -> ( E ) | a";

#[test]
fn the_nondeterministic_automata_run_as_in_the_lecture() {
    let table = ask(EXPRESSION, "table f --method standard", "").ok();
    assert!(
        table.contains("δ(q0, ε, S) = {(q0, E ⊣)}\nδ(q0, ε, E) = {(q0, E + T), (q0, T)}\n")
            && table.contains("δ(q0, ⊣, ⊣) = {(q0, ε)}")
    );
    assert!(
        ask(EXPRESSION, "table f --method extended", "")
            .ok()
            .ends_with("δ(q0, ε, a) = {(q0, F)}\nδ(q0, ε, ⊥ S) = {(q0, ε)}\n")
    );
    let stacks = |method: &str| {
        let trace: Value =
            serde_json::from_str(&ask(EXPRESSION, &format!("trace f --format json --method {method}"), "a+a*a⊣").ok())
                .unwrap();
        let stack =
            |step: &Value| step["stack"].as_array().unwrap().iter().map(|it| it.as_str().unwrap()).collect::<String>();
        Vec::from_iter(trace["run"].as_array().unwrap().iter().map(stack)).join(" ")
    };
    assert_eq!(stacks("standard"), "S E⊣ E+T⊣ T+T⊣ F+T⊣ a+T⊣ +T⊣ T⊣ T*F⊣ F*F⊣ a*F⊣ *F⊣ F⊣ a⊣ ⊣ ");
    assert_eq!(stacks("extended"), "⊥ ⊥a ⊥F ⊥T ⊥E ⊥E+ ⊥E+a ⊥E+F ⊥E+T ⊥E+T* ⊥E+T*a ⊥E+T*F ⊥E+T ⊥E ⊥E⊣ ⊥S ");
    assert!(ask(EXPRESSION, "trace f --method standard", "a").ok().contains("⊢ (q0, ε, ε)\n"));
    assert_eq!(ask(EXPRESSION, "trace f --method extended", "a+").status, 1);
}

#[test]
fn a_short_parser_in_c_does_what_the_grammar_says() {
    let quotient = "%token n x|{digit}($|.{digit})\n%synthesized S: v\nS -> n / n\n check n1.value < 9 else \"too large\"\n S.v = n1.value / n2.value";
    let odd = r#"S -> '"' S '*/' | '??/' | č"#;
    for (grammar, input, output) in [
        ("S -> a S b | c", "aacbb", "accepted\n"),
        ("S -> a S b | c", "aacb", "rejected\n"),
        (odd, "\" č */", "accepted\n"),
        ("S -> {x} a S {y} | b", "ab", "x\ny\n"),
        (&example("exam.ag"), "a2 b3 a4 c5", "15\n"),
        ("%token d {digit}\n%inherited R: i\n%synthesized S R: v\nS -> R\n R.i = 0\n S.v = R.v\nR -> d R\n R1.i = R.i * 2 + d.value\n R.v = R1.v\nR -> ε\n R.v = R.i / 2", "101", "S.v = 2.5\n"),
        (quotient, "1.5 / 2", "S.v = 0.75\n"),
        (quotient, "1 / 0", "division by zero\n"),
        (quotient, "x / 2", "a token has no number for a value\n"),
        (quotient, "9 / 2", "too large\n"),
    ].into_iter().filter(|_| is_installed("gcc")) {
        let folder = Folder::new().with("p.c", ask(grammar, "descent f --language c", "").ok());
        run_in(&folder.path(""), "gcc", ["-std=c99", "-Wall", "-Werror", "p.c", "-o", "p.exe"], b"").ok();
        assert_eq!(run_in(&folder.path(""), folder.path("p.exe"), [""; 0], input.as_bytes()).stdout, output, "{grammar}");
    }
    assert!(ask("S -> a S b | c", "descent f --language c", "").ok().lines().count() < 45);
    ask(example("given.ag"), "descent f --language c", "").fails(1, "use `--language rust`");
    let pseudocode = ask(example("exam.ag"), "descent f --language pseudocode", "").ok();
    assert!(
        pseudocode.contains("A(&p_0) {\n    slučaj (Ulaz) {") && pseudocode.contains("p_0 = value_1 + p_2;"),
        "{pseudocode}"
    );
}

#[test]
fn a_trace_goes_on_at_a_synchronising_symbol_or_by_an_error_production() {
    let errors = |grammar: &str, flags: &str, word: &str| {
        let run = ask(grammar, &format!("trace f --format json {flags}"), word);
        let trace: Value = serde_json::from_str(&run.stdout).unwrap();
        let is_finished = trace["steps"].as_array().unwrap().last().unwrap()["action"] == "accept";
        assert!(run.status == 1 && is_finished, "{}", run.stdout);
        Vec::from_iter(trace["errors"].as_array().unwrap().iter().map(|it| it.as_str().unwrap().to_owned()))
    };
    let statements = "L -> S R\nR -> ; S R | ε\nS -> id = n";
    let found = errors(statements, "--method slr --sync ;", "id = = n ; id = n ; id id");
    assert!(
        found.len() == 2
            && found[0].starts_with("at symbol 3, =: expected n")
            && found[0].ends_with("push S; skip = n"),
        "{found:?}"
    );
    assert_eq!(errors(statements, "--method ll1 --sync ;", "id n ; id = n").len(), 1);
    let found = errors(&example("statements.y"), "--method lalr", "NUM + + NUM ; NUM ; NUM NUM ;");
    assert!(found.len() == 2 && found[0].ends_with("shift error; skip + NUM"), "{found:?}");
    let found = errors("%token a c\n%%\nS: c | S a S | S error a;", "--method lalr", "c c a");
    assert!(found[0].ends_with("reduce S -> c; shift error; skip c"), "{found:?}");
    assert!(ask(example("statements.y"), "trace f --method lalr", "NUM NUM").stdout.contains("cannot go on"));
}

#[test]
fn a_yacc_file_has_the_states_and_the_conflicts_that_bison_finds() {
    let unary = example("statements.y");
    assert!(ask(&unary, "trace f --method lalr --", "- NUM * NUM ;").ok().contains("expression * expression ;"));
    let others = [
        "%union { int n; }\n%token <n> A 300 PLUS \"+\"\n%start s\n%%\nt: A\ns[out]: s \"+\" s { /* } */ } | t { f('}'); } A | t A '\\'' ;",
        "%token IF ELSE X\n%nonassoc LOW\n%nonassoc ELSE\n%%\ns: IF s %prec LOW | IF s ELSE s | X | a | b ;\na: ; b: ;",
        "%{\nchar *end = \"%}\";\n%}\n%token N U\n%left '+'\n%%\n%start e;\ne: e '+' e | '-' e %prec U | N ;\n%left '*';\ne: e '*' e;",
        "%no-default-prec\n%left '+'\n%%\ne: e '+' e | 'A' | '\\101' ;",
    ];
    for text in [&*unary, &unary.replace("%left '*'", "")].into_iter().chain(others).filter(|_| is_installed("bison")) {
        let folder = Folder::new().with("f.y", text);
        run_in(&folder.path(""), "bison", ["-v", "f.y"], b"").ok();
        let report = folder.read("f.output");
        let states = report.lines().filter(|line| line.starts_with("State ") && !line.contains("conflicts")).count();
        let table = folder.run("grammar table f.y --method lalr", "").ok();
        let json: Value =
            serde_json::from_str(&folder.run("grammar table f.y --method lalr --format json", "").ok()).unwrap();
        let unsettled =
            json["conflicts"].as_array().unwrap().len() - table.matches("by the declared precedence").count();
        // bison has one more state, in which it has shifted the end of the input.
        assert_eq!(
            (json["table"]["rows"].as_array().unwrap().len() + 1, unsettled),
            (states, report.matches("[reduce using").count()),
            "{text}"
        );
    }
    ask("%%\ns: t;\n%left 'a'\nt: 'a';", "sets f", "").fails(1, "expected a symbol");
    ask("%%\ns: a { oops", "sets f", "").fails(1, "never closed");
}

#[test]
fn bnf_becomes_plain_productions() {
    let plain = ask(example("call.ebnf"), "transform f --from ebnf", "").ok();
    for (word, status) in
        [("name ( )", 0), ("name ( - name , number , name )", 0), ("name ( name , )", 1), ("name name", 1)]
    {
        assert_eq!(ask(&plain, "trace f --method ll1", word).status, status, "{plain}{word}");
    }
    let standard = ask(
        "sum = term, { ( \"+\" | \"-\" ), term } ;\nterm = \"n\"+ | \"(\", sum, \")\" ;",
        "transform f --from ebnf",
        "",
    )
    .ok();
    ask(standard, "trace f --method ll1", "n n - ( n + n )").ok();
    let bnf = |text: &str| ask(text, "transform f --from ebnf", "");
    bnf("A ::= [ a").fails(1, "no partner");
    for text in ["S = \"a\" ; (* one\n or = more *)", "(* 1 *) S ::= a /* one */", "S ::= a // one more"] {
        assert_eq!(bnf(text).ok(), "S -> a\n", "{text}");
    }
    assert_eq!(bnf("E ::= T // T\nT ::= a").ok(), "E -> T / / T\nT -> a\n");
    bnf("T ::= array N .. N\nN ::= 1").ok();
    for range in ["0 | 1 | ... | 9", "\"0\"..\"9\"", "[a-z]"] {
        bnf(&format!("D ::= {range}")).fails(1, "a range is no part of BNF");
    }
    bnf("S = 3 * \"a\" ;").fails(1, "a count");
    assert!(bnf("S = \"b\" - \"c\" ;").stderr.contains("`-` is taken for a terminal"));
}

#[test]
fn the_scanners_nfa_is_drawn_and_simulated() {
    let scan: Value = serde_json::from_str(&ask("A a\nB ab*", "scan f --nfa --format json", "ab").ok()).unwrap();
    let column = |key: &str| Value::from_iter(scan["steps"].as_array().unwrap().iter().map(|step| step[key].clone()));
    assert_eq!(column("R"), json!([["q0", "q1", "q3"], ["q2", "q4", "q5", "q6"], ["q4", "q5", "q6"]]));
    assert_eq!((column("P"), column("Izraz")), (json!([[], ["q2", "q6"], ["q6"]]), json!([0, 1, 2])));
    let graph = ask(example("signs.rules"), "scan f --nfa --format dot", "").ok();
    assert!(
        graph.contains("0…9")
            && (!is_installed("dot") || run_in(root(), "dot", ["-Tsvg"], graph.as_bytes()).status == 0)
    );
}

#[test]
fn action_symbols_leave_only_copies_and_the_same_values() {
    let text = ask(example("exam.ag"), "transform f --actions", "").ok();
    for part in [
        "(1) <S> → a_p b_q <A>_r {R}_{x1,x2,x3,x4} {X}_v\n    x1 ← p; x2 ← q; x3 ← r; v ← x4\n",
        "(2) <A>_p → a_q <B>_r {Zbroj}_{x1,x2,x3}\n    x1 ← q; x2 ← r; p ← x3\n",
        "q: points to cell 7",
        "x3: points to where p pointed",
    ] {
        assert!(text.contains(part), "{text}");
    }
    for (name, input) in [
        ("exam.ag", "a2b3a4c5"),
        ("translation.ag", "a2b3a4c5"),
        ("arrows.ag", "110.01"),
        ("binary.ag", "10.1"),
        ("given.ag", "231"),
        ("pascal.ag", &example("valid.pas")),
    ] {
        let with_actions = ask(example(name), "transform f --actions", "").ok();
        assert_eq!(
            ask(&with_actions, "eval f", input).ok(),
            ask(example(name), "eval f", input).ok(),
            "{with_actions}"
        );
    }
}

#[test]
fn a_compiler_is_bootstrapped_by_the_shortest_chain() {
    let chain = |rest: &str| ppjc(&format!("exercise bootstrap --runs A --want {rest}"), "");
    assert_eq!(
        chain("JP[B](L->B) JP[A](L->A) JP[L](L->B)").ok(),
        "step  feed         to           gives\n1     JP[L](L->B)  JP[A](L->A)  JP[A](L->B)\n\
         2     JP[L](L->B)  JP[A](L->B)  JP[B](L->B)\n\nJP[B](L->B) takes 2 steps\n"
    );
    assert!(chain("JP[D](x->y) JP[B](x->y) JP[A](B->C) JP[A](C->D) JP[A](B→D)").ok().ends_with("takes 1 step\n"));
    assert_eq!(chain("JP[B](L->B) JP[C](L->A) JP[L](L->B)").status, 1);
    assert!(chain("JP[B](L->B) JP[a](L->A)").stdout.contains("no given translator is built in `A`"));
    chain("JP(L->B) JP[A](L->A)").fails(2, "expected a translator");
}

#[test]
fn types_are_unified_step_by_step() {
    let unify =
        |first: &str, second: &str| Folder::new().run_with(["exercise", "unify", first, second, "--format=json"], "");
    let answer = |first: &str, second: &str| serde_json::from_str::<Value>(&unify(first, second).ok()).unwrap();
    assert_eq!(answer("Kazaljka(?a)", "Kazaljka(int)")["substitution"], json!({ "?a": "int" }));
    let both = answer("α × Polje(10, β) → α", "Kazaljka(β) * Polje(10, char) -> γ");
    assert_eq!(
        (&both["type"], &both["equal"]),
        (&json!("Kazaljka(char) × Polje(10, char) → Kazaljka(char)"), &json!(false))
    );
    assert_eq!(answer("a -> (b -> c)", "a → b → c")["equal"], json!(true));
    for (first, second, reason) in [("α", "Kazaljka(α)", "occurs in"), ("?a * ?a", "int * char", "int is not char")] {
        let run = unify(first, second);
        assert!(run.status == 1 && run.stdout.contains(reason), "{}", run.stdout);
    }
    unify("Polje(int)", "int").fails(1, "takes 2");
}
