//! `ppjc fuzz`. Solutions under test are shell commands around ppjc itself, with a flaw put in.

use crate::support::{Folder, PPJC, Run, entries, has_ended, is_installed, ppjc, read, root};

/// The budget that every change must pass: 2,400 programs on every engine.
#[test]
fn all_engines_agree() {
    for (profile, cases) in [("full", 1_200), ("faults", 800), ("portable", 400)] {
        let summary = ppjc(&format!("fuzz --seed 1 --cases {cases} --profile {profile} --no-gcc"), "").ok();
        let discarded: u32 = summary.rsplit(' ').nth(1).unwrap().parse().unwrap();
        assert!(summary.contains(": 0 failed") && discarded * 100 < cases, "{summary}");
    }
}

#[test]
fn gcc_agrees_on_portable_programs() {
    if is_installed("gcc") {
        assert!(ppjc("fuzz --seed 5000 --cases 200 --profile portable", "").ok().contains("with gcc: 0 failed"));
    }
}

#[test]
fn a_seed_means_the_same_whatever_proptest_is_told() {
    let finding = |variables: &[(&str, &str)]| {
        let mut command = assert_cmd::Command::new(PPJC);
        command.envs(variables.iter().copied()).args(["fuzz", "--seed", "7", "--lab", "3", "--cmd", "true"]);
        command.output().unwrap().stdout
    };
    let told = [("PROPTEST_RNG_ALGORITHM", "xs"), ("PROPTEST_RNG_SEED", "3"), ("PROPTEST_MAX_SHRINK_ITERS", "0")];
    assert!(finding(&[]).starts_with(b"seed ") && finding(&told) == finding(&[]));
}

fn fuzz(folder: &Folder, flags: &str, command: &str) -> Run {
    let command = command.replace("ppjc", &ppjc_grader::quoted(PPJC));
    folder.run_with(["fuzz", "--seed", "1", "--cmd", &command].into_iter().chain(flags.split_whitespace()), "")
}

#[test]
#[cfg_attr(windows, ignore = "its solutions are written for sh")]
fn right_solutions_pass() {
    let folder = Folder::new().with("mine/run.sh", format!("'{PPJC}' codegen -O0 && touch litter"));
    assert!(fuzz(&folder, "--cases 30 --solution mine", "sh run.sh").ok().contains(" 0 failed"));
    assert_eq!(entries(folder.path("mine")).len(), 1);
    assert!(fuzz(&folder, "--cases 60 --lab 3", "ppjc analyze").ok().contains(" 0 failed"));
}

#[test]
#[cfg_attr(windows, ignore = "its solutions are written for sh")]
fn a_wrong_compiler_gets_a_small_program_saved_as_a_case() {
    let folder = Folder::new();
    let has_no_multiply = "sed 's/OP_PUTA/OP_DIJELI/' | ppjc codegen";
    let run = fuzz(&folder, "--out found", has_no_multiply);
    assert_eq!(run.status, 1);
    let case = entries(folder.path("found")).remove(0).display().to_string();
    let source = folder.read(&format!("{case}/test.c"));
    assert!(source.contains('*') && source.lines().count() <= 10 && source.contains("seed"), "{source}");
    assert_eq!(ppjc("--emit tree -", &source).ok(), folder.read(&format!("{case}/test.in")));
    assert_eq!(ppjc("--jit -", &source).ok(), folder.read(&format!("{case}/test.out")));
    assert_eq!(fuzz(&folder, "--cases 40 --without mul,div", has_no_multiply).status, 0);
}

#[test]
#[cfg_attr(windows, ignore = "its solutions are written for sh")]
fn crashes_hangs_and_missed_rules_are_found() {
    for (flags, command, message, cause) in [
        ("", "tee tree | ppjc codegen && ! grep -q KR_WHILE tree", "failed (exit status: 1)", "while"),
        (
            "--timeout 1 --without functions,globals,loops,arrays",
            "tee tree | ppjc codegen; if grep -q KR_RETURN tree; then sleep 99; fi",
            "timed out",
            "return",
        ),
        ("--lab 3", "ppjc analyze | grep -v KR_BREAK; true", "expected `<naredba_skoka> ::= KR_BREAK", "break"),
    ] {
        let run = fuzz(&Folder::new(), flags, command);
        assert!(
            run.status == 1
                && run.stdout.contains(message)
                && run.stdout.contains(cause)
                && run.stdout.lines().count() <= 16,
            "{}",
            run.stdout
        );
    }
}

/// What each finding is blamed on, in order of name.
fn blamed(run: &Run) -> Vec<&str> {
    let line = run.stdout.lines().find_map(|line| line.strip_prefix("blamed, and then left out: "));
    let mut blamed: Vec<_> = line.unwrap_or_else(|| panic!("{}{}", run.stdout, run.stderr)).split(", ").collect();
    blamed.sort_unstable();
    blamed
}

#[test]
fn three_bugs_in_lab_1_or_2_give_three_findings() {
    for (lab, files, bugs) in [
        ("lexer", ["GLA.py", "analizator/LA.py"], ["go-back", "star", "ties"]),
        ("parser", ["GSA.py", "analizator/SA.py"], ["blanks", "errors", "shift-reduce"]),
    ] {
        if !is_installed("python3") {
            return;
        }
        let copy = |folder: Folder, file| {
            folder.with(&format!("mine/{file}"), read(root().join("tests/solutions").join(lab).join(file)))
        };
        let folder = files.into_iter().fold(Folder::new(), copy);
        assert!(folder.run("fuzz --seed 1 --cases 100 --solution mine", "").ok().contains(": 0 failed, 0 discarded"));
        let folder = folder.with("mine/bugs.txt", bugs.join(" "));
        let run = folder.run("fuzz --seed 1 --cases 300 --max-failures 3 --solution mine --out found", "");
        assert_eq!(blamed(&run), bugs, "{}", run.stdout);
        assert!(run.stdout.lines().count() < 100, "{}", run.stdout);
        assert!(folder.run("test found", "").ok().ends_with("3 passed, 0 failed\n"));
        assert!(folder.run("test found --solution mine", "").stdout.ends_with("0 passed, 3 failed\n"));
    }
}

#[test]
#[cfg_attr(windows, ignore = "its solutions are written for sh")]
fn three_bugs_in_lab_3_or_4_give_three_findings() {
    let generator =
        r"sed -e 's/OP_LTE /OP_LT /' -e 's/KR_CONTINUE/KR_BREAK/' -e 's/\(BROJ [0-9]* \)0x.*/\10/' | ppjc codegen";
    let run = fuzz(&Folder::new(), "--max-failures 4 --cases 500", generator);
    assert_eq!(blamed(&run), ["continue", "hex", "le"], "{}", run.stdout);
    for seed in ["--seed=1000", "--seed=2000", "--seed=3000"] {
        let command = format!("sed 's/OP_LTE /OP_LT /' | '{PPJC}' codegen");
        let run = Folder::new().run_with(["fuzz", seed, "--cases=100", "--max-failures=2", "--cmd", &command], "");
        assert_eq!(blamed(&run), ["le"], "the loop around it is innocent: {}", run.stdout);
    }

    let analyser = "ppjc analyze | grep -v -e '^<naredba_skoka>' -e '^<cast_izraz>' -e '^funkcija'; true";
    let run = fuzz(&Folder::new(), "--lab 3 --max-failures 4 --cases 700", analyser);
    assert_eq!(blamed(&run), ["an error at <cast_izraz>", "an error at <naredba_skoka>", "an error at funkcija"]);
}

#[test]
#[cfg_attr(windows, ignore = "its solutions are written for sh")]
fn a_finding_repeats_from_its_seed_and_a_hopeless_solution_is_told_once() {
    let command = "sed 's/OP_MOD/OP_DIJELI/' | ppjc codegen".replace("ppjc", &ppjc_grader::quoted(PPJC));
    let from = |seed: &str, cases| {
        Folder::new().run_with(["fuzz", "--seed", seed, "--cases", cases, "--cmd", &command], "").stdout
    };
    let first = from("12345", "200");
    let finding = first.rsplit_once("\n\n").unwrap().0;
    assert!(from(finding["seed ".len()..].split(':').next().unwrap(), "1").starts_with(finding), "{first}");
    let run = fuzz(&Folder::new(), "--max-failures 5", "false");
    assert!(run.stdout.contains("even the plainest") && run.stdout.contains(": 1 failed"), "{}", run.stdout);
}

#[test]
#[cfg_attr(windows, ignore = "its solutions are written for sh")]
fn a_program_that_loops_is_shrunk() {
    let command = "tee tree | ppjc codegen; if grep -q KR_ELSE tree; then echo 'L JP L' > a.frisc; fi";
    let run = fuzz(&Folder::new(), "--timeout 1", command);
    assert!(run.stdout.contains("it needs: else, if\n") && run.stdout.lines().count() <= 15, "{}", run.stdout);
}

#[test]
#[cfg_attr(windows, ignore = "Windows has no such signals")]
fn a_signal_ends_the_children_and_keeps_the_findings() {
    // Under `nohup`, ppjc would inherit the wish to ignore a hang-up. A handler here is not inherited.
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGHUP, Default::default()).unwrap();
    for signal in ["-INT", "-HUP", "-TERM"] {
        let folder = Folder::new();
        let (pids, found) = (folder.path("pids"), folder.path("found"));
        let command = format!(
            "if test -d '{found}'/portable_*; then sleep 99 & echo $! >> '{pids}'; wait; fi; \
             sed 's/OP_PUTA/OP_MOD/' | '{PPJC}' codegen",
            found = found.display(),
            pids = pids.display()
        );
        let mut fuzzer = std::process::Command::new(PPJC);
        fuzzer
            .args(["fuzz", "--seed", "1", "--max-failures", "9", "--timeout", "99", "--cmd", &command, "--out"])
            .arg(&found);
        let child = fuzzer.stdout(std::process::Stdio::piped()).stderr(std::process::Stdio::null()).spawn().unwrap();
        assert!((0..6_000).any(|_| {
            std::thread::sleep(std::time::Duration::from_millis(20));
            pids.exists()
        }));
        std::process::Command::new("kill").args([signal, &child.id().to_string()]).status().unwrap();
        let stdout = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
        assert!(stdout.contains(" programs from seed 1: 1 failed") && entries(&found).len() == 1, "{stdout}");
        assert!(read(&pids).split_whitespace().all(has_ended));
    }
}
