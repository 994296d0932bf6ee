//! What the course's exams and exercises ask for, row by row.

mod support;

use ppjc_workbench::internal::*;
use ppjc_workbench::*;
use support::*;

const EXERCISE_9: &str = "<S> → p<A>m<C> | b<A>\n<A> → d<S>a | e\n<C> → d<A>";
const EXERCISE_10: &str = "Stanje\tAkcija\t\t\tNovo Stanje\n\tb\tc\t⊥\t<S>\t<A>\t<B>\n0\tP1\n1\tP2\t\t\t\tS3\n\
    2\tP5\t\t\t\t\tS6\n3\tP4\t\t\t\t\tS7\n4\t\t\tR3\n5\t\tR3\n6\t\tP8\n7\t\t\tPrihvati\n8\tR2\n\
    R1 = Reduciraj (<S> → b<A><B>)\nR2 = Reduciraj (<A> → b<B>c)\nR3 = Reduciraj (<B> → b)\n";

fn options(text: &str, notation: Notation) -> Options {
    Options { notation, outputs: read_grammar(text).unwrap().outputs, ..Options::default() }
}

fn table_rows(text: &str, method: Method) -> Vec<String> {
    rows(&json(table_with(&grammar(text), method, &options(text, Notation::Course)).unwrap())["table"])
}

fn traced(text: &str, method: Method, word: &str, repairs: bool) -> serde_json::Value {
    let (grammar, options) = (grammar(text), Options { repairs, ..options(text, Notation::Standard) });
    json(trace_with(&grammar, method, &read_word(&grammar, word).unwrap(), &options).unwrap().report())
}

#[test]
fn the_pushdown_automaton_has_each_kind_of_cell() {
    assert_eq!(
        table_rows("S -> a S b | c | A d\nA -> e | ε", Method::Pushdown),
        [
            "S: a=Zamijeni(b S); Pomakni c=Izvuci; Pomakni d=Zamijeni(d A); Zadrži e=Zamijeni(d A); Zadrži",
            "A: d=Izvuci; Zadrži e=Izvuci; Pomakni",
            "b: b=Izvuci; Pomakni",
            "d: d=Izvuci; Pomakni",
            "∇: ⊥=Prihvati",
        ]
    );
}

#[test]
fn the_pushdown_automaton_translates() {
    let text = "S -> {x} a {w} S {y} | b {z} | {v}";
    assert_eq!(
        table_rows(text, Method::Pushdown),
        [
            "S: a=Izlaz(x w); Zamijeni({y} S); Pomakni b=Izlaz(z); Izvuci; Pomakni ⊥=Izlaz(v); Izvuci; Zadrži",
            "∇: ⊥=Prihvati",
            "{y}: a=Izlaz(y); Izvuci; Zadrži b=Izlaz(y); Izvuci; Zadrži ⊥=Izlaz(y); Izvuci; Zadrži",
        ]
    );
    let trace = traced(text, Method::Pushdown, "ab⊥", false);
    assert_eq!(column(&trace["steps"], "stack"), ["∇ S", "∇ {y} S", "∇ {y}", "∇"]);
    assert_eq!(column(&trace["steps"], "input"), ["a b ⊥", "b ⊥", "⊥", "⊥"]);
    for method in [Method::Pushdown, Method::Lalr, Method::Earley] {
        assert_eq!(strings(&traced(text, method, "ab", false)["output"]), ["x", "w", "z", "y"]);
    }
}

#[test]
fn exercise_9_has_its_relations() {
    let relations = json(relations(&grammar(EXERCISE_9)).unwrap());
    let listed = |name: &str| rows(&relations[name]).join("; ").replace("=1", "");
    assert_eq!(listed("IspodZnaka"), "<S>: a; <A>: m; <C>:; p: d e; m: d; b: d e; d: p b d e; a:; e:; ∇: p b");
    assert_eq!(listed("ReduciranZnakom"), "<S>: ⊥; <A>: a ⊥; <C>: a ⊥; p:; m:; b:; d:; a: m a ⊥; e: m a ⊥; ∇:");
}

#[test]
fn relations_skip_what_can_vanish() {
    let relations = json(relations(&grammar("S -> A B c B\nA -> a | ε\nB -> b | ε")).unwrap());
    let listed = |name: &str| rows(&relations[name]).join("; ").replace("=1", "");
    assert_eq!(listed("ZapočinjeZnakom"), "S: S A B c a b; A: A a; B: B b; c: c; a: a; b: b");
    assert_eq!(listed("Kraj"), "S: S; A: A; B: S B; c: S c; a: A a; b: S B b");
    assert_eq!(listed("Ispred"), "S: ⊥; A: B c b; B: c ⊥; c: B b ⊥; a: B c b; b: c ⊥");
}

#[test]
fn the_lectures_graphs_have_its_edges() {
    let dot = set_graphs(&grammar("S -> aSb | ε")).to_string();
    let label = |node: &str| dot.split(&format!("  {node} [")).nth(1).unwrap().split('"').nth(1).unwrap();
    let edges = dot.lines().filter_map(|line| line.trim().split_once(" -> "));
    let edges: Vec<_> =
        edges.map(|(from, to)| format!("{}{}", label(from), label(to.split(' ').next().unwrap()))).collect();
    assert_eq!(edges, ["Sb", "S⊥", "Sa"]);
}

#[test]
fn exercises_11_and_12_come_in_the_courses_notation() {
    assert_eq!(
        table_rows("S -> aAc\nA -> xS | ε", Method::Slr),
        ["0: a=P2 S=S1", "1: ⊥=Prihvati", "2: c=R3 x=P4 A=S3", "3: c=P5", "4: a=P2 S=S6", "5: c=R1 ⊥=R1", "6: c=R2"]
    );
    let text = "S -> bAB\nA -> bBc\nB -> b";
    assert_eq!(
        table_rows(text, Method::Lr1),
        [
            "0: b=P1",
            "1: b=P3 A=S2",
            "2: b=P5 B=S4",
            "3: b=P7 B=S6",
            "4: ⊥=Prihvati",
            "5: ⊥=R3",
            "6: c=P8",
            "7: c=R3",
            "8: b=R2"
        ]
    );
    let nfa = json(item_nfa_in(&grammar(text), ppjc_grammar::Method::Lr1, Notation::Course).unwrap().report());
    let items = column(&nfa["states"], "items");
    assert!(
        items[..2] == ["q0", "S -> • b A B, {⊥}"] && items.len() == 13 && !items.concat().contains("S'"),
        "{items:?}"
    );
}

fn run_typed(table: &str, word: &str) -> serde_json::Value {
    let TypedTable::Lr(table) = TypedTable::read(table, None).unwrap() else { panic!("an LR table") };
    json(table.trace(&read_word(table.grammar(), word).unwrap(), &Options::default()).unwrap().report())
}

#[test]
fn exercise_10_runs_a_typed_table() {
    let trace = run_typed(EXERCISE_10, "bbbcb");
    let actions =
        ["P1", "P2", "P5", "R3 (<B> -> b); S6", "P8", "R2 (<A> -> b <B> c); S3", "P4", "R3 (<B> -> b); S7", "Prihvati"];
    assert_eq!(column(&trace["steps"], "action"), actions);
    assert_eq!(column(&trace["steps"], "stack")[4], "∇ 0 b 1 b 2 <B> 6");
    // The exercise's own word is one `b` short.
    let trace = run_typed(EXERCISE_10, "bbcb");
    assert_eq!(column(&trace["steps"], "action"), ["P1", "P2", "Odbaci"]);
    let wrong = run_typed(&EXERCISE_10.replace("5\t\tR3", "5\t\tR2"), "bbbcb");
    assert!(wrong["rejection"]["message"].as_str().unwrap().contains("not on the stack"));
    assert!(TypedTable::read(&EXERCISE_10.replace("P8", "P9"), None).is_err_and(|error| error.text.contains("no row")));
}

#[test]
fn our_own_tables_read_back_as_typed_ones() {
    let text = "E -> E + T | T\nT -> (E) | id";
    for (notation, format) in [Notation::Standard, Notation::Course]
        .into_iter()
        .flat_map(|one| [(one, Format::Text), (one, Format::Markdown)])
    {
        let table = table_with(&grammar(text), Method::Slr, &options(text, notation)).unwrap().render(format);
        assert_eq!(
            run_typed(&table, "id+(id)")["tree"],
            traced(text, Method::Slr, "id+(id)", false)["tree"],
            "{table}"
        );
    }
}

#[test]
fn a_co_no_table_writes_code_for_a_stack_machine() {
    let table = "   ;       +     *     →\n;  -       push  push  push\n+  -       g1    g1    g1\n*  -       mul   mul   mul\n\
                 →  spremi  -     -     -\ng1 = push; add";
    let TypedTable::CoNo(table) = TypedTable::read(table, None).unwrap() else { panic!("a Co-No table") };
    let report = json(table.translate("; 5 -> a; a + 2 * 3 → b;").report());
    assert_eq!(column(&report["steps"], "code"), ["push 5", "pop a", "push a", "push 2; add", "push 3; mul", "pop b"]);
    assert_eq!(report["variables"]["b"], "21");
    assert!(table.translate("; 5 → a + 1;").error.unwrap().text.contains("`→` on the left and `+` on the right"));
}

#[test]
fn a_rejection_expects_only_what_can_follow() {
    for method in [Method::Lr0, Method::Slr, Method::Lalr, Method::Earley, Method::Ll1] {
        let rejection = &traced("S -> a A c | b A d\nA -> e", method, "a e", false)["rejection"];
        assert_eq!(rejection["message"], "rejected at the end of the input: expected c", "{method}");
    }
    let rejection = &traced("S -> a A c | b A d\nA -> e | ε", Method::Ll1, "a d", false)["rejection"];
    assert_eq!(rejection["message"], "rejected at symbol 2, d: expected one of c e");
}

#[test]
fn a_word_is_repaired_by_local_changes() {
    for (word, changes) in [
        ("a a", &["insert + before a"][..]),
        ("a + ) a", &["delete )"]),
        ("( ( a", &["insert ) ) before ⊥"]),
        ("a ( a", &["replace ( by +"]),
        ("+ a + + a", &["insert a before +", "insert a before +"]),
    ] {
        for method in [Method::Slr, Method::Pushdown] {
            let trace = traced("E -> T R\nR -> + T R | ε\nT -> ( E ) | a", method, word, true);
            assert_eq!(strings(&trace["repairs"]["changes"]), changes, "{word}");
            assert!(trace["accepted"] == false && trace["tree"].is_array());
        }
    }
}

#[test]
fn substitution_reaches_ll1_or_says_that_it_has_not() {
    let rewrite = |text: &str| {
        let wanted = Transformations { ll1: true, ..Transformations::default() };
        Rewriting::new(&grammar(text), &options(text, Notation::Standard).outputs, wanted)
            .unwrap()
            .report()
            .render(Format::Text)
    };
    assert!(rewrite("S -> A b | a c\nA -> a | d").ends_with("S -> a S' | d b\nS' -> b | c\n\n# LL(1): yes\n"));
    assert!(rewrite("S -> A a b\nA -> a | ε").ends_with("# LL(1): yes\n"));
    assert!(rewrite("E -> E + a {+} | a").contains("E' -> + a {+} E' | ε\n"));
    let hopeless = rewrite("S -> A | B\nA -> a A b | ε\nB -> a B c | d");
    assert!(
        hopeless.lines().last().unwrap().starts_with("# LL(1): no (") && hopeless.lines().count() < 12,
        "{hopeless}"
    );
}

fn scan(rules: &str, text: &str) -> serde_json::Value {
    json(Rules::read(rules).unwrap().scan(text, internal::Detail::Steps).unwrap().report())
}

fn tokens(rules: &str, text: &str) -> String {
    let tokens = &scan(rules, text)["tokens"];
    column(tokens, "name").iter().zip(column(tokens, "lexeme")).map(|(name, text)| format!("{name}:{text} ")).collect()
}

#[test]
fn the_simulator_shows_its_four_variables() {
    let steps = &scan("A a\nB a b b\nC a* b b*", "aabc")["steps"];
    let rows = ["read", "Početak", "Završetak", "Posljednji", "Izraz"].map(|key| column(steps, key).join(" "));
    assert_eq!(rows, ["a a b c c", "1 1 1 1 4", "1 2 3 4 4", "1 1 3 3 3", "1 1 3 3 0"]);
    assert_eq!(column(steps, "action")[3..], ["C aab", "error: drop 'c'"]);
    assert_eq!(tokens("A a\nB a b b\nC a* b b*", "abbaa"), "B:abb A:a A:a ");
}

#[test]
fn contexts_settle_the_exams_two_ambiguities() {
    let fortran = "{znak} D|O|I|1|5|0\nKR DO / {znak}* = {znak}* ,\nIDN {znak}{znak}*\nOP = | , | .";
    assert_eq!(tokens(fortran, "DO5I=1,10"), "KR:DO IDN:5I OP:= IDN:1 OP:, IDN:10 ");
    assert_eq!(tokens(fortran, "DO5I=1.10"), "IDN:DO5I OP:= IDN:1 OP:. IDN:10 ");
    for (enter, leave, skip) in [("enter U", "leave", "skip"), ("uđi u stanje U", "izađi iz stanja U", "odbaci")] {
        let rules =
            format!("KON <U> -5 -> {leave}\nIDN A|C\nJE = -> {enter}\nOP + | - | /\nKON 5\nBLANK \\_ -> {skip}\nTO ->");
        assert_eq!(tokens(&rules, "A = -5 -5/C->"), "IDN:A JE:= KON:-5 OP:- KON:5 OP:/ IDN:C TO:-> ");
    }
    assert_eq!(tokens("A a a* / a b\nB a|b", "aaab"), "A:aa B:a B:b ");
    assert_eq!(tokens("%X S\n%L A\n<S>a b\n{\nA\nVRATI_SE 1\n}\n", "a b"), "A:a ");
    for (rules, message) in [
        ("A <S> a", "no rule enters"),
        ("A a -> entre S", "expected the action"),
        ("A a* / b", "empty"),
        ("A (a", "unbalanced"),
    ] {
        assert!(Rules::read(rules).is_err_and(|error| error.text.contains(message)), "{rules}");
    }
}
