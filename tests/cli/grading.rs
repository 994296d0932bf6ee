//! `ppjc test`. Solutions under test are shell commands.

use serde_json::Value;

use crate::support::{Folder, PPJC, Run, entries, ppjc, shared};

const LAN: &str = "%X S\n%L A\n<S>a\n{\nA\n}\n";
const SAN: &str = "%V <S>\n%T A\n%Syn A\n<S>\n A\n";

/// One case for lab 4, `cases/seven`, and one for lab 3, `cases/broken`.
fn made_cases() -> Folder {
    let folder =
        Folder::new().with("seven.c", "int main(void) { return 7; }").with("broken.c", "int main(void) { return x; }");
    let made = folder.run("test --make cases seven.c broken.c", "").ok();
    assert_eq!(made.replace('\\', "/"), "cases/seven: lab 4\ncases/broken: lab 3\n");
    folder
}

fn grade(folder: &Folder, flags: &str, command: &str) -> Run {
    let command = command.replace("ppjc", &ppjc_grader::quoted(PPJC));
    folder.run_with(["test", "cases", "--cmd", &command].into_iter().chain(flags.split_whitespace()), "")
}

#[test]
fn ppjc_passes_the_courses_cases() {
    for lab in shared("course").iter().flat_map(entries).filter(|path| path.is_dir()) {
        let report = Folder::new().run_with(["test".as_ref(), lab.as_os_str()], "").ok();
        assert!(report.ends_with(&format!("\n{} passed, 0 failed\n", entries(&lab).len())), "{report}");
    }
}

#[test]
fn made_cases_hold_the_source_the_tree_and_the_answer() {
    let folder = made_cases();
    assert_eq!(folder.read("cases/seven/test.out"), "7\n");
    assert_eq!(folder.read("cases/broken/test.out"), "<primarni_izraz> ::= IDN(1,x)\n");
    assert_eq!(folder.read("cases/seven/test.in"), ppjc("--emit tree -", folder.read("cases/seven/test.c")).ok());
    assert!(folder.run("test cases", "").ok().ends_with("2 passed, 0 failed\n"));
}

#[test]
fn making_a_case_warns_of_what_the_manual_leaves_undefined() {
    for (body, warns) in [
        ("int a; return a;", true),
        ("int a = 2147483647; return a + 1;", true),
        ("int a = 1; return a++ + a;", true),
        ("int a = 1; a++; return a + a;", false),
    ] {
        let run = Folder::new().with("a.c", format!("int main(void) {{ {body} }}")).run("test --make cases a.c", "");
        assert_eq!((run.status, run.stderr.contains("warning")), (0, warns), "{body}\n{}", run.stderr);
    }
}

#[test]
#[cfg_attr(windows, ignore = "its solutions are written for sh")]
fn each_way_of_failing_is_told_apart() {
    let folder = made_cases();
    assert!(grade(&folder, "--lab 4", "ppjc codegen -O0").ok().contains(" cycles, ppjc "));
    for (flags, command, message) in [
        ("--lab 4", "printf ' MOVE 8, R6\\n HALT\\n' > a.frisc", "expected 7, got 8"),
        ("--lab 4", "echo ' MOV 8, R6' > a.frisc", "MOV"),
        ("--lab 4", "echo ' JP 40000' > a.frisc", "outside memory"),
        ("--lab 4 --timeout 1", "echo 'L JP L' > a.frisc", "time"),
        ("--lab 4", "true", "a.frisc"),
        ("--lab 3", "echo main", "line 1"),
        ("--lab 3", "echo oops >&2; kill -SEGV $$", "oops"),
        ("--lab 3 --timeout 1", "sleep 99 & sleep 99", "timed out"),
        ("--lab 3 --timeout 100", "yes", "output"),
    ] {
        let run = grade(&folder, flags, command);
        let is_told = run.stdout.contains(message) && run.stdout.ends_with("0 passed, 1 failed\n");
        assert!(run.status == 1 && is_told && run.stdout.len() < 2_000, "{command}\n{}{}", run.stdout, run.stderr);
    }
}

#[test]
fn cases_are_found_in_every_layout() {
    let folder = Folder::new()
        .with("cases/flat/One.IN", "a")
        .with("cases/flat/one.Out", "A 1 a\r\n")
        .with("cases/flat/two.in", "aa")
        .with("cases/flat/two.out", "A 1 a\r\nA 1 a")
        .with("cases/flat/shared.lan", LAN.replace('\n', "\r\n"))
        .with("cases/03/Test.in", "A 1 a\r\n")
        .with("cases/03/TEST.OUT", "<S>\r\n A 1 a\r\n")
        .with("cases/03/test.san", SAN)
        .with("nothing/readme.txt", "");
    assert!(folder.run("test cases", "").ok().ends_with("3 passed, 0 failed\n"));
    folder.run("test nothing", "").fails(2, "no ");

    let generator = if cfg!(windows) { "more > analizator\\table" } else { "cat > analizator/table" };
    let analyser = format!("{} lex --spec table", ppjc_grader::quoted(PPJC));
    let steps = ["test", "cases", "--lab", "1", "--generator", generator, "--analyzer", &analyser];
    assert!(folder.run_with(steps, "").ok().ends_with("2 passed, 0 failed\n"));
}

#[test]
#[cfg_attr(windows, ignore = "its solutions are written for sh")]
fn reports_for_teachers_keep_a_solutions_text_as_text() {
    let folder = made_cases();
    let command = "printf '</failure>\"&\\001\\n'";
    let json: Value = serde_json::from_str(&grade(&folder, "--lab 3 --format json", command).stdout).unwrap();
    assert_eq!((&json["failed"], &json["cases"][0]["name"]), (&1.into(), &"broken".into()));
    assert!(json["cases"][0]["failure"].as_str().unwrap().contains("</failure>"));
    let junit = grade(&folder, "--lab 3 --format junit", command).stdout;
    assert!(junit.contains("tests=\"1\" failures=\"1\"") && !junit.contains('\u{1}'), "{junit}");
    let document = roxmltree::Document::parse(&junit).unwrap();
    assert!(document.descendants().any(|node| node.is_text() && node.text().unwrap().contains("</failure>\"&")));
}

#[test]
fn no_case_is_dropped_without_a_word() {
    let tree = "<S>\n A 1 a\n";
    let folder = Folder::new()
        .with("cases/lang.san", SAN)
        .with("cases/lang_1.in", "A 1 a")
        .with("cases/lang_1.out", tree)
        .with("cases/lang_2.in", "A 1 a")
        .with("cases/lang_2.out", tree)
        .with("cases/lang1.lan", LAN)
        .with("cases/lang1b.in", "a")
        .with("cases/lang1b.out", "A 1 a")
        .with("cases/split/ulazi/x.in", "aa")
        .with("cases/split/izlazi/X.OUT", "A 1 a\nA 1 a")
        .with("cases/split/any.lan", LAN)
        .with("cases/odd/a.in", "")
        .with("cases/odd/b.in", "A 1 a")
        .with("cases/odd/b.out", tree)
        .with("cases/odd/c.out", "")
        .with("cases/odd/more/d.out", "");
    let run = folder.run("test cases/split", "");
    assert!(run.stderr.contains("ulazi/ are taken from izlazi/") && run.ok().ends_with("1 passed, 0 failed\n"));
    let report = folder.run("test cases --lab 1", "").ok();
    for line in
        ["1 left out: a .in that has no .out", "2 left out: a .out that no .in", "3 left out: for lab 2", "2 passed"]
    {
        assert!(report.contains(line), "{line}\n{report}");
    }
    assert!(folder.run("test cases/odd", "").stderr.contains("no .lan or .san"));
    for one in ["lang_2.in", "lang_2", "split/ulazi/x.in"] {
        assert!(folder.run(&format!("test cases/{one}"), "").ok().ends_with("1 passed, 0 failed\n"));
    }
}

#[test]
fn a_wrong_tree_is_shown_by_its_path() {
    let expected = "<S>\n <A>\n  a 1 x\n  <B>\n   b 1 y\n   c 2 z\n";
    let grade = ppjc_grader::compare_output(expected, &expected.replace("   c", "  c"));
    assert_eq!(
        grade.explanation().unwrap(),
        "line 6 differs: expected `c 2 z` at depth 3, got `c 2 z` at depth 2\n\
         that is child 2 of <S> / <A> / <B>, after the token `b 1 y`"
    );
}
