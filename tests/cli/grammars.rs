//! `ppjc grammar`, and the pictures that the labs' commands draw.

use serde_json::Value;

use crate::support::{Folder, Run, is_installed, ppjc, read, root, run_in};

fn example(command: &str, name: &str, flags: &str, input: &str) -> Run {
    ppjc(&format!("grammar {command} examples/grammars/{name} {flags}"), input)
}

fn eval(name: &str, input: &str) -> Run {
    example("eval", name, "-", input)
}

#[test]
fn each_question_has_a_readable_answer() {
    let questions = [
        ("sets", "expression.txt", ""),
        ("sets", "expression.txt", "--format markdown"),
        ("classify", "expression.txt", ""),
        ("table", "expression.txt", "--method lr0"),
        ("table", "expression.txt", "--method shift-reduce"),
        ("table", "expression.txt", "--method precedence"),
        ("trace", "expression.txt", "--method slr a + a"),
        ("automaton", "markers.ag", "--method lr1 --nfa"),
        ("trace", "translation.ag", "--method ll1 a2 b3 a4 c5"),
        ("trace", "binary-synthesized.ag", "--method lalr 1.1"),
        ("eval", "binary.ag", "1.1 --tree"),
        ("transform", "markers.ag", "--markers"),
    ];
    let answers = questions.map(|(command, name, flags)| {
        format!("$ {command} {name} {flags}\n{}", example(command, name, flags, "").ok())
    });
    insta::assert_snapshot!(answers.join("\n"));
}

#[test]
fn the_examples_evaluate() {
    for (name, input, expected) in [
        ("binary.ag", "1101.01", "S.value = 13.25\n"),
        ("binary-synthesized.ag", "1101.01", "S.value = 13.25\n"),
        ("circular.ag", "a", "S.up = 1\n"),
        ("not-circular.ag", "a", "S.sum = 21\n"),
        ("not-circular.ag", "b", "S.sum = 42\n"),
        ("types.ag", "1 + (20 + 3)", "E.type = \"int\"\n"),
        ("types.ag", "TRUE OR FALSE", "E.type = \"bool\"\n"),
        ("translation.ag", "a2 b3 a4 c5", "15\n"),
        ("markers.ag", "aaa", "3\n"),
    ] {
        assert_eq!(eval(name, input).ok(), expected, "{name}");
    }
    eval("circular.ag", "b").fails(1, "A.down -> A.up -> A.down");
    eval("types.ag", "TRUE OR 1 + 2").fails(1, "cannot join bool and int");
    eval("binary.ag", "102").fails(1, "<stdin>:1:3");
    eval("binary.ag", "1.").fails(1, "syntax error at the end of the input");
}

#[test]
fn the_examples_are_classified() {
    for (name, expected) in [
        ("binary.ag", "no no no"),
        ("binary-synthesized.ag", "yes yes no"),
        ("circular.ag", "no no yes"),
        ("not-circular.ag", "no no no"),
        ("pascal.ag", "no yes no"),
    ] {
        let lines = example("classify", name, "", "").ok();
        assert_eq!(
            lines.lines().skip(9).map(|line| line.split(' ').nth(1).unwrap()).collect::<Vec<_>>().join(" "),
            expected
        );
    }
    assert!(
        example("classify", "circular.ag", "", "")
            .ok()
            .contains("witness tree: S(A(b)); cycle: A.up -> A.down -> A.up")
    );
    assert!(example("classify", "markers.ag", "", "").ok().contains("\nLR(1): yes"));
    let marked = example("transform", "markers.ag", "--markers", "").ok();
    assert!(marked.contains("# LR(1): no"));
    assert_eq!(ppjc("grammar eval - aaa", marked).ok(), "3\n");
}

#[test]
fn pascal_programs_are_checked_in_any_order() {
    let valid = read(root().join("examples/grammars/valid.pas"));
    assert_eq!(eval("pascal.ag", &valid).ok(), "program squares is valid\n");
    for (old, new, message) in [
        ("side * side", "side * width", "width is not declared\n --> <stdin>:6:22"),
        ("side := 7", "result := 7", "result is not declared"),
        ("side := 7", "side := TRUE", "cannot assign boolean to integer"),
        ("RETURN result", "RETURN large", "must return integer, not boolean"),
        ("large: BOOLEAN", "side: BOOLEAN", "side is declared twice"),
    ] {
        eval("pascal.ag", &valid.replace(old, new)).fails(1, message);
        let pass = example("trace", "pascal.ag", "--method ll1 -", &valid.replace(old, new));
        assert!(pass.status == 1 && pass.stderr.contains(message), "{}", pass.stderr);
    }
}

#[test]
fn what_cannot_be_answered_says_why() {
    example("table", "markers.ag", "--method precedence", "").fails(1, "L -> ε is empty");
    example("descent", "expression.txt", "", "").fails(1, "not LL(1)");
    example("trace", "expression.txt", "--method slr a+b", "").fails(1, "symbol 3 of the word, `b`");
    example("trace", "binary.ag", "--method ll1 1", "").fails(1, "not L-attributed");
    example("trace", "markers.ag", "--method lr1 a", "").fails(1, "not S-attributed");
    example("eval", "expression.txt", "a", "").fails(2, "needs an attribute grammar");
    example("classify", "expression.txt", "--format dot", "").fails(2, "no graph");
    ppjc("grammar sets -", "int main(void) { return 0; }").fails(1, "looks like a ppjC source");
    ppjc("grammar transform -", "S -> S a").fails(1, "derives no word");
    assert_eq!(example("trace", "expression.txt", "--method slr a+", "").status, 1);
    let warnings = ppjc("grammar sets -", "S -> a | B\nB -> b B\nC -> c").stderr;
    assert!(warnings.contains("`B` is unproductive") && warnings.contains("`C` is unreachable"), "{warnings}");
}

#[test]
fn ppjcs_own_grammar_gets_answers() {
    let answer = |question: &str| ppjc(&format!("grammar {question} frontend/ppjc.san"), "").ok();
    assert!(answer("automaton --method lr1").starts_with("543 states, 4239 transitions\n"));
    assert!(answer("table --method lr1").contains("Conflicts: 1\n"));
    assert!(ppjc("grammar classify -", answer("transform")).ok().contains("LL(1): no"));
}

#[test]
fn symbols_stay_text_in_every_format() {
    let grammar = "S -> '|' S | \" S | < S | \\ S | &lt; | ``` ";
    let answer = |question: &str| ppjc(&format!("grammar {question}"), grammar).ok();
    let json: Value = serde_json::from_str(&answer("table - --method ll1 --format json")).unwrap();
    assert_eq!(json["table"]["columns"], serde_json::json!(["|", "\"", "<", "\\", "&lt;", "```", "⊥"]));
    assert!(
        answer("table - --method ll1 --format markdown").contains(r#"|  | \| | " | \< | \\ | \&lt; | \`\`\` | ⊥ |"#)
    );
    assert!(answer("trace - --method ll1 --format markdown ```").contains("````text\n"));
    if !is_installed("dot") {
        return;
    }
    let render = |dot: String| run_in(root(), "dot", ["-Tsvg"], dot.as_bytes()).ok();
    for question in ["automaton - --method slr", "automaton - --method lr1 --nfa", "trace - --method ll1 |\"<\\&lt;"] {
        let picture = render(answer(&format!("{question} --format dot")));
        assert!(
            [">|<", ">&quot;<", ">&lt;<", ">\\<", ">&amp;lt;<"].iter().all(|text| picture.contains(text)),
            "{picture}"
        );
    }
    let lexer = Folder::new().with("q.lan", "%X S\n%L QUOTE\n<S>\"\\\\\n{\nQUOTE\n}\n");
    assert!(render(lexer.run("lex --spec q.lan --format dot", "").ok()).contains("QUOTE"));
    let tokens = ppjc("lex", "char s[3] = \"\\\"\";").ok();
    assert!(render(ppjc("parse --format dot", tokens).ok()).contains("NIZ_ZNAKOVA &quot;\\&quot;&quot;"));
    assert!(render(example("eval", "binary.ag", "1.1 --format dot", "").ok()).contains("value = 1.5"));
    let awkward = "%synthesized S: v\nS -> <\n S.v = \"{|<&>\\\\N}\"";
    assert!(render(ppjc("grammar eval - < --format dot", awkward).ok()).contains("&quot;{|&lt;&amp;&gt;\\\\N}&quot;"));
}

#[test]
fn completions_know_the_subcommands_flags() {
    for shell in ["bash", "zsh", "fish"] {
        let script = ppjc(&format!("completions {shell}"), "").ok();
        assert!(["left-factor", "max-cycles", "analyzer"].iter().all(|flag| script.contains(flag)), "{shell}");
    }
}

#[test]
fn every_way_to_evaluate_gives_the_same_results() {
    let folder = Folder::new();
    for (name, input) in [("given.ag", "2 3 1⊥"), ("translation.ag", "a2 b3 a4 c5")] {
        let folder = Folder::new().with("g.ag", read(root().join("examples/grammars").join(name)));
        let run = |command: &str| folder.run_with(command.split(' ').chain([input]), "").ok();
        let results = run("grammar eval g.ag");
        let marked = folder.run("grammar transform g.ag --markers", "").ok();
        std::fs::write(folder.path("m.ag"), marked).unwrap();
        for command in ["g.ag --method ll1", "g.ag --method pushdown", "m.ag --method lr1", "m.ag --method pushdown"] {
            assert!(run(&format!("grammar trace {command}")).ends_with(&format!("\n\n{results}")), "{name} {command}");
        }
        folder.run("grammar descent g.ag -o parser.rs", "").ok();
        if is_installed("rustc") {
            run_in(&folder.path(""), "rustc", ["-D", "warnings", "parser.rs"], b"").ok();
            assert_eq!(run_in(&folder.path(""), folder.path("parser"), [input], b"").ok(), results);
        }
    }
    assert_eq!(ppjc("grammar eval examples/grammars/given.ag 231", "").ok(), "end\nodd, half is 22.5\nN.value = 45\n");
    ppjc("grammar trace examples/grammars/given.ag --method lr1 2", "").fails(1, "--markers");
    folder.with("g.ag", "%inherited S: x\nS -> a").run("grammar eval g.ag a", "").fails(1, "`S.x = 0`");
}

#[test]
fn exercise_14_has_its_fields_and_pointers() {
    let table = ppjc("grammar table examples/grammars/translation.ag --method pushdown", "").ok();
    insta::assert_snapshot!(
        table + &ppjc("grammar trace examples/grammars/translation.ag --method pushdown a2b3a4c5", "").ok()
    );
}

#[test]
fn scanners_and_typed_tables_need_no_grammar() {
    let scan = Folder::new()
        .with("r", read(root().join("examples/grammars/signs.rules")))
        .run("grammar scan r -", "f = -1?-f(2)\n");
    assert_eq!(scan.stderr.matches("is dropped").count(), 1);
    assert_eq!(scan.ok(), "NAME f\nASSIGN =\nNUMBER -1\nSIGN -\nFUNCTION f\nSIGN (\nNUMBER 2\nSIGN )\n");
    assert!(ppjc("grammar trace --table examples/grammars/lr.table b b b c b", "").ok().contains("Prihvati"));
    assert!(ppjc("grammar trace --table examples/grammars/co-no.table ;2+3*x→y;", "").ok().ends_with("y = (5*x)\n"));
    let folder = Folder::new().with("g", "S -> a").with("t", "  a  ⊥\n0 P1 -\n1 -  Prihvati");
    folder.run("grammar trace g --table t a", "").ok();
    folder.run("grammar trace --table t a", "").fails(1, "needs its productions");
    assert_eq!(
        ppjc("lex --tables", "x = 1 + x").ok(),
        "IDN 1 1\nKROS 1 1\nKON 1 1\nKROS 1 2\nIDN 1 1\n\n\
        KROS\n1 OP_PRIDRUZI =\n2 PLUS +\n\nIDN\n1 IDN x\n\nKON\n1 BROJ 1\n"
    );
}

#[test]
fn useless_productions_stay_if_asked() {
    for method in ["ll1", "pushdown", "lr0", "slr", "lalr", "lr1", "shift-identify", "shift-reduce", "precedence"] {
        let table = |flag| {
            ppjc(&format!("grammar table - --method {method} {flag}"), "S -> a | b U | U\nU -> c U\nV -> a").ok()
        };
        assert!(table("--keep-useless").contains("U -> c U") && !table("").contains("U -> c U"), "{method}");
    }
}

#[test]
fn long_inputs_and_deep_precedence_are_answered() {
    let folder = Folder::new().with("g.ag", "%synthesized E: v\nE -> E a\n  E.v = E1.v + \"x\"\nE -> a\n  E.v = \"\"");
    assert_eq!(folder.run("grammar eval g.ag -", "a".repeat(300_000)).ok().len(), "E.v = \"\"\n".len() + 299_999);
    let levels: String =
        (0..1_000).map(|at| format!("E{at} -> E{at} o{at} E{next} | E{next}\n", next = at + 1)).collect();
    let folder = folder.with("g", levels + "E1000 -> ( E0 ) | a");
    folder.run("grammar trace g --method lalr a o7 a", "").ok();
}
