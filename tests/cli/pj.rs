//! Tests of every command on PJ.

use crate::support::{ENGINES, Folder, PPJC, entries, is_installed, ppjc, read, shared};

fn tree(source: &str) -> String {
    ppjc("parse --language pj", ppjc("lex --language pj", source).ok()).ok()
}

#[test]
fn the_courses_cases_pass_through_the_lab_commands_and_the_grader() {
    let Some(cases) = shared("pj") else { return };
    let mut count = 0;
    for (lab, command) in [(1, "lex --language pj"), (2, "parse --language pj"), (3, "analyze"), (4, "codegen -o -")] {
        for case in entries(cases.join(format!("lab{lab}"))) {
            let (input, expected) = (read(case.join("test.in")), read(case.join("test.out")));
            let answer = ppjc(command, &input).ok();
            count += 1;
            if lab < 4 {
                assert_eq!(answer, expected, "{case:?}");
                continue;
            }
            assert_eq!(ppjc("sim --strict -", answer).ok().trim(), expected.trim(), "{case:?}");
            let source: Vec<_> = input.lines().filter_map(|line| line.split_whitespace().nth(2)).collect();
            for engine in ENGINES {
                let value = ppjc(&format!("{engine} --language pj -"), source.join(" ")).ok();
                assert_eq!(value.trim(), expected.trim(), "{case:?} {engine}");
            }
        }
    }
    let graded = Folder::new().run_with(["test".as_ref(), cases.as_os_str()], "").ok();
    assert!(graded.ends_with(&format!("{count} passed, 0 failed\n")), "{graded}");
}

#[test]
fn programs_mean_what_the_handouts_say_on_every_engine() {
    let example = |name| read(crate::support::root().join(format!("examples/pj/{name}.pj")));
    for (source, value) in [
        (&*example("squares"), 385),
        (&*example("fibonacci"), 6765),
        (&*example("digits"), 900),
        ("rez = 10 - 3 - 2 + 100 / 10 / 5 * 3", 11),
        ("rez = -7 / 2 + - - 010 * +(1 - 2)", -13),
        ("rez = -2147483648", i32::MIN),
        ("rez = 0 za i od 5 do 1 + 0 rez = rez + i az", 5),
        ("n = 9 rez = 0 za i od 1 do n n = n - 1 rez = rez + 1 az", 5),
        ("rez = 0 za i od 1 do 9 i = i + 2 rez = rez + i az", 18),
        ("i = 7 rez = 0 za i od 1 do 2 za i od 3 do 3 rez = rez + i az az rez = rez * i", 42),
        ("rez = 1 za rez od 1 do 3 main = rez az main = 2 R1 = main rez = rez + R1", 3),
    ] {
        for engine in ENGINES {
            let run = ppjc(&format!("{engine} --language pj -"), source);
            assert_eq!((run.stdout, &*run.stderr), (format!("{value}\n"), ""), "{engine}: {source}");
        }
        assert_eq!(ppjc("--interpret -", ppjc("--emit ir --language pj -", source).ok()).ok(), format!("{value}\n"));
    }
    ppjc("--run --language pj -", "x = 0\nrez = 1 / x").fails(3, "division by zero");
}

#[test]
fn frisc_code_computes_everything_at_run_time() {
    let source = "rez = 1234 + 4321 * -2";
    let folder = Folder::new().with("p.PJ", source);
    for assembly in [folder.run("p.PJ -o -", "").ok(), ppjc("codegen -o -", tree(source)).ok()] {
        let moves: Vec<_> = assembly.lines().filter_map(|line| line.trim().strip_prefix("MOVE %D ")).take(3).collect();
        assert!(assembly.contains("CALL H_") && moves[..2] == ["1234, R0", "4321, R0"], "{assembly}");
    }
    assert!(folder.run("--run p.PJ --profile", "").stderr.contains("1: rez = 1234"));
    assert_eq!(folder.run("--target arm p.PJ -o -", "").ok(), folder.run("--target arm -O0 p.PJ -o -", "").ok());
    assert!(folder.run("--run --target arm p.PJ --debug", "c\nprint rez\n").ok().contains("rez = -7408"));
    assert!(folder.run("--run p.PJ --debug", "c\nprint rez\n").ok().contains("rez = -7408"));
}

#[test]
fn the_labs_print_their_errors_as_answers() {
    assert_eq!(ppjc("lex --language pj", "za1 12ab//č\n\taz").ok(), "IDN 1 za1\nBROJ 1 12\nIDN 1 ab\nKR_AZ 2 az\n");
    assert_eq!(tree(""), "<program>\n <lista_naredbi>\n  $\n");
    assert_eq!(
        [tree("x = 1\ny + 2"), tree("x = (1"), tree("x = 1 az")],
        ["err OP_PLUS 2 +\n", "err kraj\n", "err KR_AZ 1 az\n"]
    );
    let uses = |source| ppjc("analyze", tree(source)).ok();
    assert_eq!(uses("x = 1\nza i od x do 2\ny = i\nx = y\naz\nz = x + y + x"), "2 1 x\n3 2 i\n4 3 y\n6 1 x\nerr 6 y\n");
    assert_eq!(
        [uses("x = x"), uses("i = 1\nza i od 1 do i az"), uses("x = 99999999999")],
        ["err 1 x\n", "err 2 i\n", ""]
    );
    ppjc("analyze", tree("x = 1").replace("<T>", "<E>")).fails(1, "expected `<T>` in the tree");
    ppjc("codegen -o -", tree("x = 1")).fails(1, "no `rez`");
    ppjc("parse --language pj", "BROJ 1 x").fails(1, "the text of `BROJ` is a number");
    ppjc("parse", ppjc("lex --language pj", "x = 1 + 2").ok()).fails(1, "add `--language pj`");
    ppjc("--run -", "rez = 1").fails(1, "looks like a PJ source");
}

#[test]
fn messages_name_the_cause_and_the_fix() {
    let sources = [
        "rez = 1;",
        "rez = 7 % 2",
        "rez = (1 + 2\nx = 3",
        "rez = 0\nza i od 1 do 3\n  rez = rez + i",
        "ZA i od 1 do 3 az",
        "za i = 1 do 3 az",
        "rez += 1",
        "zbroj = 1\nrez = zbroi",
        "za i od 1 do 3\n  rez = i\naz",
        "rez = 0\nza i od 1 do i az",
        "rez = 2147483648",
        "rez = 0\nza i od 3 do 1 az",
    ];
    insta::assert_snapshot!(sources.map(|source| ppjc("--check --language pj -", source).stderr).concat());
    ppjc("--check --language pj -", format!("rez = {}1", "-".repeat(100_000))).fails(1, "more than 1000 deep");
    let long = "rez = 0\n".to_owned() + &"rez = rez + 1\n".repeat(100_000);
    assert_eq!(ppjc("--interpret --language pj -", long).ok(), "100000\n");
}

#[test]
fn cases_are_made_and_a_solution_gets_only_its_own() {
    let folder =
        Folder::new().with("a.pj", "rez = 6 * 7").with("b.pj", "rez = x").with("c.c", "int main(void) { return 1; }");
    let made = folder.run("test --make cases a.pj b.pj c.c", "").ok().replace('\\', "/");
    assert_eq!(made, "cases/a: PJ's lab 4\ncases/b: PJ's lab 3\ncases/c: lab 4\n");
    assert_eq!([folder.read("cases/a/test.out"), folder.read("cases/b/test.pj")], ["42\n", "rez = x"]);
    folder.run("test --make cases/one a.pj --lab 1", "").ok();
    folder.run("test --make cases/two a.pj --lab 2", "").ok();
    assert!(folder.run("test cases", "").ok().ends_with("5 passed, 0 failed\n"));
    if is_installed("python3") {
        let folder = folder.with("mine/FRISCGenerator.py", "open('a.frisc', 'w').write(' MOVE %D 42, R6\\n HALT\\n')");
        let graded = folder.run("test cases --solution mine", "").ok();
        assert!(graded.contains("1 passed, 0 failed") && graded.matches("1 left out").count() == 4, "{graded}");
    }
}

#[test]
fn the_engines_agree_on_random_programs() {
    for profile in ["portable", "full", "faults"] {
        let summary = ppjc(&format!("fuzz --language pj --seed 1 --cases 150 --profile {profile}"), "").ok();
        assert!(summary.ends_with("150 programs from seed 1: 0 failed, 0 discarded\n"), "{summary}");
    }
}

#[test]
#[cfg_attr(windows, ignore = "its solutions are written for sh")]
fn fuzzing_passes_a_right_solution_and_finds_the_bug_in_a_wrong_one() {
    for (lab, command, bug, blamed) in [
        ("1", "lex", "sed 's,//,/ /,'", "comments"),
        ("2", "parse", "sed 's/OP_PUTA \\(.*\\) ./OP_DIJELI \\1 \\//'", "mul"),
        ("3", "analyze", "sed 's/BROJ \\(.*\\) 0..*/IDN \\1 q/'", "octal"),
        ("4", "codegen", "sed 's/OP_DIJELI \\(.*\\) ./OP_PUTA \\1 */'", "quotient"),
    ] {
        let fuzz = |filter: &str| {
            let command = format!("{filter} | '{PPJC}' {command} --language pj");
            let folder = Folder::new();
            let arguments =
                ["fuzz", "--language=pj", "--seed=1", "--cases=100", "--out=found", "--lab", lab, "--cmd", &command];
            (folder.run_with(arguments, ""), folder)
        };
        assert!(fuzz("cat").0.ok().ends_with("100 programs from seed 1: 0 failed, 0 discarded\n"));
        let (run, folder) = fuzz(bug);
        assert!(run.status == 1 && run.stdout.lines().count() < 20, "{}", run.stdout);
        assert!(run.stdout.contains(&format!("it needs: {blamed}")), "{}", run.stdout);
        assert!(folder.run("test found", "").ok().ends_with("1 passed, 0 failed\n"));
    }
}
