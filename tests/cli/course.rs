//! The course's public cases, and the results recorded from its simulator. They are read in place, where present.

use std::path::{Path, PathBuf};

use frisc_sim::isa::Reg;
use frisc_sim::{Cpu, Dialect, Machine, assemble};

use crate::support::{ENGINES, Folder, entries, ppjc, read, shared};

fn cases(lab: &str, count: usize) -> Vec<PathBuf> {
    let cases = shared(&format!("course/{lab}")).map(entries);
    assert!(cases.as_ref().is_none_or(|cases| cases.len() == count));
    cases.unwrap_or_default()
}

fn with_spec(command: &str, spec: &Path, input: impl AsRef<[u8]>) -> String {
    Folder::new().with("spec", read(spec)).run(&format!("{command} --spec spec"), input).ok()
}

#[test]
fn lexer_and_parser_cases() {
    for (command, spec, cases) in [("lex", "test.lan", cases("lexer", 33)), ("parse", "test.san", cases("parser", 28))]
    {
        for case in cases {
            assert_eq!(
                with_spec(command, &case.join(spec), read(case.join("test.in"))),
                read(case.join("test.out")),
                "{case:?}"
            );
        }
    }
}

#[test]
fn semantic_cases() {
    let mut faulty = 0;
    for case in cases("semantics", 844) {
        let (source, tree, verdict) =
            (std::fs::read(case.join("test.c")).unwrap(), read(case.join("test.in")), read(case.join("test.out")));
        let tokens = ppjc("lab1", &source);
        let parsed = ppjc("lab2", &tokens.stdout);
        assert_eq!(parsed.stdout, tree, "{case:?}");
        assert_eq!(ppjc("lab3", &tree).ok(), verdict, "{case:?}");

        let is_faulty = !tokens.stderr.is_empty() || !parsed.stderr.is_empty();
        faulty += usize::from(is_faulty);
        assert_eq!(ppjc("--check -", &source).status, i32::from(is_faulty || !verdict.is_empty()), "{case:?}");
    }
    assert!(faulty <= 100);
}

#[test]
fn code_generation_cases() {
    for case in cases("codegen", 209) {
        let expected = read(case.join("test.out"));
        for engine in ENGINES {
            assert_eq!(ppjc(&format!("{engine} -"), read(case.join("test.c"))).ok(), expected, "{case:?} {engine}");
        }
        let folder = Folder::new();
        assert_eq!(folder.run("lab4", read(case.join("test.in"))).ok(), "");
        assert_eq!(folder.run("sim --strict a.frisc", "").ok(), expected, "{case:?}");
        assert_eq!(folder.run("lab4 --target arm", read(case.join("test.in"))).ok(), "");
        assert_eq!(folder.run("sim a.s", "").ok(), expected, "{case:?}");
    }
}

#[test]
fn our_definitions_behave_as_the_courses() {
    let Some(course) = shared("course") else { return };
    // Every pair of characters, in code and inside each kind of literal and comment.
    let characters: Vec<char> = (' '..='~').chain(['\t', '\n']).collect();
    let pairs = characters.iter().flat_map(|a| characters.iter().map(move |b| format!("{a}{b}")));
    let wrap =
        |pair| format!("{pair}\n\"\"*/ '{pair}' \"{pair}\" \"\\{pair}\", \"\" /*{pair}*/ 0{pair} //{pair}\n\"\"*/\n");
    let text: String = pairs.map(wrap).collect();
    assert_eq!(ppjc("lex", &text).ok(), with_spec("lex", &course.join("ppjC.lan"), &text));

    let productions = |text: &str| {
        let grammar = ppjc_grammar::Grammar::from_san(text).unwrap();
        grammar.productions().map(|(id, _)| grammar.show(id, None)).collect::<std::collections::BTreeSet<_>>()
    };
    assert_eq!(productions(ppjc_frontend::lab::SAN), productions(&read(course.join("ppjC.san"))));

    let folder = Folder::new().with("g.san", read(course.join("parser/14simplePpjLang/test.san")));
    let nfa = folder.run("grammar automaton g.san --method lr1 --nfa", "").ok();
    assert!(nfa.starts_with("3115 states, 6343 transitions\n"));
    let simple = folder.run("parse --stats --spec g.san", "");
    assert!(simple.stderr.ends_with("states: 691\ntransitions: 5404\nconflicts: 1\n"), "{}", simple.stderr);
}

/// The rows of a file recorded from FRISCjs, with the escapes in their sources undone.
fn recorded(name: &str) -> Vec<Vec<String>> {
    let unescape = |cell: &str| cell.replace("\\n", "\n").replace("\\t", "\t").replace("\\r", "\r");
    let text = shared(&format!("frisc/{name}")).map(read).unwrap_or_default();
    text.lines().skip(1).map(|row| row.split('\t').map(unescape).collect()).collect()
}

#[test]
fn the_assembler_matches_friscjs() {
    for row in [recorded("assembler.tsv"), recorded("labels.tsv")].concat() {
        let hex = |dialect| {
            let image = assemble(&row[0], dialect, Machine::FriscJs);
            image
                .map_or("rejected".to_owned(), |image| image.bytes().iter().map(|byte| format!("{byte:02X}")).collect())
        };
        assert_eq!(hex(Dialect::Strict), row[1], "{:?}", row[0]);
        assert!(row[1] == "rejected" || hex(Dialect::Relaxed) == row[1], "{:?}", row[0]);
    }
}

#[test]
fn the_alu_matches_friscjs() {
    for row in recorded("alu.tsv") {
        let [op, a, b, sr, result, flags] = &row[..] else { panic!("{row:?}") };
        let dest = if op == "CMP" { "" } else { ", R2" };
        let source =
            format!(" LOAD R0, (A)\n LOAD R1, (B)\n MOVE 0{sr}, SR\n {op} R0, R1{dest}\n HALT\nA DW 0{a}\nB DW 0{b}");
        let mut cpu = Cpu::new(&assemble(&source, Dialect::Strict, Machine::FriscJs).unwrap());
        cpu.run(None).unwrap();
        assert_eq!(format!("{:08X} {:X}", cpu.register(Reg::new(2)), cpu.sr()), format!("{result} {flags}"), "{row:?}");
    }
}

#[test]
fn programs_match_friscjs() {
    for row in recorded("programs.tsv") {
        let run = ppjc("sim --strict --stats -", &row[1]);
        assert!(
            run.stderr.contains(&format!("cycles: {}\ninstructions: {}\n", row[4], row[3])),
            "{}: {}",
            row[0],
            run.stderr
        );
        assert_eq!(run.ok().trim(), row[2], "{}", row[0]);
    }
}
