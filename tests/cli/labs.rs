//! The four lab commands on the project's own cases, and the analysers that labs 1 and 2 generate.

use crate::support::{Folder, entries, is_installed, ppjc, read, root, run_in};

#[test]
fn the_manuals_pipeline() {
    let tree = |source| ppjc("lab2", ppjc("lab1", source).ok()).ok();
    assert_eq!(ppjc("lab3", tree("int main(void) { return 0; }")).ok(), "");
    assert_eq!(
        ppjc("lab3", tree("\nint x = 1 + \"abc\";")).ok(),
        "<aditivni_izraz> ::= <aditivni_izraz> PLUS(2,+) <multiplikativni_izraz>\n"
    );
    let folder = Folder::new();
    folder.run("lab4 -O0", tree("int main(void) { return 'a' - 1; }")).ok();
    assert!(folder.read("a.frisc").contains("; 1: int main ( void ) { return 'a' - 1 ; }"));
    assert_eq!(folder.run("sim --strict a.frisc", "").ok(), "96\n");
    folder.run("lab4", tree("int main(void) { return x; }")).fails(1, "`x` is not declared");
}

/// Each line of the file is a program and what lab 3 prints for it.
#[test]
fn every_semantic_rule_names_its_production() {
    for row in read(root().join("tests/data/semantics.tsv")).lines() {
        let (source, expected) = row.split_once('\t').unwrap();
        assert_eq!(ppjc("analyze", ppjc("--emit tree -", source).ok()).ok().trim_end(), expected, "{source}");
    }
}

#[test]
fn the_lab_lexer_keeps_the_courses_flaw() {
    assert_eq!(ppjc("lex", r#""\\", "a"#).ok(), "NIZ_ZNAKOVA 1 \"\\\\\", \"\nIDN 1 a\n");
}

#[test]
fn symbols_are_listed_once() {
    assert_eq!(
        ppjc("lex --symbols", "a = a\n+ 1").ok(),
        "IDN 1 0\nOP_PRIDRUZI 1 1\nIDN 1 0\nPLUS 2 2\nBROJ 2 3\n\n0 IDN a\n1 OP_PRIDRUZI =\n2 PLUS +\n3 BROJ 1\n"
    );
}

#[test]
fn errors_that_recovery_gets_past_keep_status_0() {
    let lexed = ppjc("lex", "int x = 3 & @;");
    assert!(lexed.stderr.contains("no rule matches \"@\" on line 1"));
    let parsed = ppjc("parse", lexed.ok());
    assert!(parsed.stderr.contains("syntax error on line 1: found TOCKAZAREZ `;`, expected IDN, BROJ,"));
    assert!(!parsed.ok().contains("OP_BIN_I"));
    ppjc("parse", "KR_INT 1 int").fails(1, "no synchronising token is left");
}

#[test]
fn parser_statistics_and_conflicts() {
    let stderr = ppjc("parse --stats", "").stderr;
    assert!(
        stderr.contains("shift/reduce conflict") && stderr.ends_with("states: 543\ntransitions: 4239\nconflicts: 1\n"),
        "{stderr}"
    );
}

#[test]
fn a_rule_that_consumes_nothing_is_named() {
    let folder = Folder::new().with("x.lan", "%X S\n%L A\n<S>a\n{\n-\nVRATI_SE 0\n}\n");
    folder.run("lex --spec x.lan", "a").fails(1, "the rule `<S>a` loops without consuming input");
}

#[test]
fn malformed_trees_get_their_line_and_cause() {
    let tree = ppjc("--emit tree -", "int x;").ok();
    for (from, to, line, message) in [
        ("\n  <deklaracija>", "\n    <deklaracija>", 3, "bad indent"),
        ("\n   <ime_tipa>", "\n   <izraz>", 4, "`<izraz> ::= <specifikator_tipa>` is no production of ppjC"),
        ("<ime_tipa>", "<tip>", 4, "ppjC has no nonterminal `<tip>`"),
        ("KR_INT", "KR_FLOAT", 6, "ppjC has no token `KR_FLOAT`"),
        ("IDN 1 x", "IDN x", 10, "expected a `<nonterminal>`, or a token"),
        ("IDN 1 x", "IDN 1 x;y", 10, "`x;y` is not a name"),
    ] {
        let run = ppjc("analyze", tree.replace(from, to));
        assert!(run.stderr.contains(&format!("<stdin>:{line}:")), "{}", run.stderr);
        run.fails(1, message);
    }
    ppjc("analyze", "").fails(1, "expected a tree");
}

/// Also builds each case's analyser, with no flags, and runs that.
#[test]
fn definitions_work_directly_and_as_generated_analysers() {
    for (lab, command, extension, file) in [("lexer", "lex", "lan", "lexer"), ("parser", "parse", "san", "parser")] {
        for case in entries(root().join("tests/data").join(lab)) {
            let (input, expected) = (read(case.join("test.in")), read(case.join("test.out")));
            let folder = Folder::new().with("spec", read(case.join("test").with_extension(extension)));
            assert_eq!(folder.run(&format!("{command} --spec spec"), &input).ok(), expected, "{case:?}");

            folder.run(&format!("{command} --spec spec --generate out"), "").ok();
            if !is_installed("rustc") {
                continue;
            }
            let built = run_in(&folder.path("out"), "rustc", [format!("{file}.rs")], b"");
            assert_eq!((built.status, &*built.stderr), (0, ""), "{case:?}");
            for input in [input.clone(), format!("\u{feff}{}", input.replace('\n', "\r\n"))] {
                assert_eq!(
                    run_in(root(), folder.path("out").join(file), [""; 0], input.as_bytes()).ok(),
                    expected,
                    "{case:?}"
                );
            }
        }
    }
}
