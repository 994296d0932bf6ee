//! `ppjc sim --against` and `--calls`, and the explanations that `ppjc test` and `ppjc fuzz` print.

use crate::generator::{self, TARGETS};
use crate::support::{Folder, PPJC, Run, entries, is_installed, ppjc, read, root, run_in};

const GCD: &str = "int calls = 0;\nint gcd(int a, int b) {\n    calls++;\n    if (b == 0) return a;\n    \
                   return gcd(b, a % b);\n}\nint main(void) {\n    int g = gcd(12, 8);\n    return g + calls;\n}\n";

#[track_caller]
fn assert_quiet(run: Run, what: &str) {
    assert!(run.status == 0 && !run.stderr.contains("warning"), "{what}: {}", run.stderr);
}

fn examples() -> Vec<String> {
    let names =
        ["calculator", "crc16", "hanoi", "merge_sort", "regex", "roman"].map(|name| format!("examples/{name}.c"));
    let benchmarks = ["editdist", "life", "quicksort", "vm"].map(|name| format!("benches/programs/{name}.c"));
    names.iter().chain(&benchmarks).map(|name| read(root().join(name))).collect()
}

/// The label of the routine or the global that this line of assembly is in.
fn owner(assembly: &str, line: usize) -> &str {
    let above: Vec<&str> = assembly.lines().take(line).collect();
    let mut labels = above.into_iter().rev().filter_map(|line| line.split([' ', '\t', ':']).next());
    labels.find(|label| ["F_", "G_", "H_MUL", "H_DIV"].iter().any(|start| label.starts_with(start))).unwrap()
}

#[test]
fn the_first_explanation_of_each_planted_bug_points_at_its_function() {
    for (target, file) in TARGETS.into_iter().filter(|_| is_installed("python3")) {
        let mut missed = Vec::new();
        for (bug, source) in generator::bugs() {
            let folder = generator::compiled(&source, &format!("{target} {bug}"));
            let (assembly, expected) = (folder.read(file), ppjc("--interpret -", &source).ok());
            let faulty = owner(&assembly, 1 + assembly.lines().position(|line| line.contains("BUG")).unwrap());
            let command = generator::command(&format!("{target} {bug}"));
            let folder = folder.with("test.out", expected);
            let run = folder.run_with(["test", "test.in", "--timeout", "2", "--cmd", &command], "");
            let mut first = run.stdout.lines().skip_while(|line| !line.contains("first "));
            let (text, place) = (first.next().unwrap_or_default(), first.next().unwrap_or_default());
            let line = place.split("line ").nth(1).and_then(|rest| rest.split(':').next()?.parse().ok());
            let is_named =
                ["H_DIV", "H_MUL", faulty].iter().any(|name| faulty.starts_with(name) && text.contains(name));
            missed
                .extend((!is_named && line.is_none_or(|line| owner(&assembly, line) != faulty)).then_some(run.stdout));
        }
        assert!(generator::bugs().len() == 20 && missed.is_empty(), "{}", missed.concat());
    }
}

#[test]
fn right_code_has_no_difference_and_no_warning_under_any_convention() {
    let conventions = "no-frame-pointer callee-pops result-on-stack result-in-r0 register-arguments saves-all \
                       global-base right-to-left numbered-labels lower-case byte-chars pushed-zeros";
    let sources = examples();
    for (index, convention) in conventions.split(' ').enumerate().filter(|_| is_installed("python3")) {
        for (turn, (target, file)) in TARGETS.into_iter().enumerate() {
            for source in [GCD, &sources[(2 * index + turn) % sources.len()]] {
                let folder = generator::compiled(source, &format!("{target} {convention}"));
                assert_quiet(folder.run(&format!("sim {file} --against test.in"), ""), convention);
            }
        }
    }
}

#[test]
fn nor_has_the_code_of_ppjc_or_of_gcc() {
    for source in examples() {
        let folder = Folder::new().with("p.c", &source);
        let check = |file: &str, is_reshaped: bool| {
            let run = folder.run(&format!("sim {file} --against p.c"), "");
            assert!(run.status == 0 || (is_reshaped && run.status == 2), "{source}{}", run.stderr);
            assert_quiet(folder.run(&format!("sim {file} --lint"), ""), &source);
        };
        for level in ["-O0", "-O1", "-O2"] {
            for (target, file) in [("frisc", "a.frisc"), ("arm", "a.s")] {
                folder.run(&format!("p.c {level} --target {target}"), "").ok();
                check(file, level == "-O2");
            }
            if is_installed("arm-none-eabi-gcc") {
                let flags = ["-S", "-w", "-fwrapv", "-mcpu=arm7tdmi", level, "p.c"];
                run_in(&folder.path(""), "arm-none-eabi-gcc", flags, b"").ok();
                let text = read(root().join("arm-sim/tests/gnu/runtime.s")) + &folder.read("p.s");
                std::fs::write(folder.path("a.s"), text).unwrap();
                check("a.s", level != "-O0");
            }
        }
    }
}

/// `gcd` by hand, with its arguments in R0 and R1, and a `|` for each line break.
const BY_HAND: &str = " MOVE 40000, R7| CALL F_MAIN| HALT|F_GCD LOAD R2, (G_CALLS)| ADD R2, 1, R2| STORE R2, (G_CALLS)|\
     \x20MOVE R0, R6| CMP R1, 0| RET_EQ|REST SUB R0, R1, R0| JP_SGE REST| ADD R0, R1, R2| MOVE R1, R0| MOVE R2, R1|\
     \x20CALL F_GCD| RET|F_MAIN MOVE 0C, R0| MOVE 8, R1| CALL F_GCD| LOAD R0, (G_CALLS)| ADD R6, R0, R6| RET|G_CALLS DW 0|";

fn by_hand(edits: &[(&str, &str)], flags: &str) -> Run {
    let text = edits.iter().fold(BY_HAND.to_owned(), |text, (old, new)| text.replace(old, new));
    Folder::new().with("a.frisc", text.replace('|', "\n")).with("p.c", GCD).run(&format!("sim a.frisc {flags}"), "")
}

#[test]
fn each_kind_of_difference_is_named_with_its_lines() {
    let run = by_hand(&[], "--against p.c");
    assert!(run.stderr.contains("`main` is F_MAIN, `gcd` is F_GCD") && run.ok() == "7\n");
    for (old, new, message) in [
        (
            "R0, R6| CMP",
            "R1, R6| CMP",
            "`gcd(4, 0)`, called on line 5, should return 4. F_GCD returned 0 in R6, which line 7 wrote",
        ),
        (
            "MOVE 8, R1",
            "MOVE 9, R1",
            "`gcd(12, 8)`, called on line 8, gets a wrong argument `b`. F_GCD got 9 in R1, which line 18",
        ),
        (
            "ADD R2, 1",
            "ADD R2, 2",
            "the global `calls` should be 1 when line 5 calls `gcd(8, 4)`, as line 3 of the source has set it",
        ),
        ("RET_EQ", "RET_NE", "a call is missing: the source calls `gcd(8, 4)` on line 5. F_GCD returns on line 9"),
        ("| LOAD R0,", "| CALL F_GCD| LOAD R0,", "the call of F_GCD on line 20 should not happen"),
        ("JP_SGE REST", "JP REST", "`gcd(12, 8)`, called on line 8, should return 4. F_GCD is still running"),
    ] {
        by_hand(&[(old, new)], "--against p.c --max-cycles 300000").fails(1, message);
    }
}

#[test]
fn routines_without_telling_labels_are_matched_by_order_or_not_at_all() {
    let numbered = [("F_GCD", "L1"), ("F_MAIN", "L2")];
    assert!(by_hand(&numbered, "--against p.c").stderr.contains("by the order of calls: `main` is L2, `gcd` is L1"));
    by_hand(&[numbered[0], numbered[1], ("R0, R6| CMP", "R1, R6| CMP")], "--against p.c").fails(1, "L1 returned 0");
    let folder = Folder::new().with("a.frisc", " MOVE 7, R6\n HALT\n").with("p.c", GCD).with("bad.c", "int main(");
    folder.run("sim a.frisc --against p.c", "").fails(2, "cannot match the program to the source");
    folder.run("sim a.frisc --against bad.c", "").fails(2, "bad.c");
    folder.run("sim a.frisc --against -", "int main(void) { int z = 0; return 1 / z; }").fails(2, "division by zero");
    folder.run("sim a.frisc --against -", "int main(void) { return 3 + 5; }").fails(1, "`main` should return 8");
}

#[test]
fn a_label_that_may_be_something_else_is_not_believed() {
    let run = |code: &str, source: &str| {
        let assembly = format!(" MOVE 40000, R7| CALL F_MAIN| HALT|F_MAIN {code}|").replace('|', "\n");
        Folder::new().with("a.frisc", assembly).run("sim a.frisc --against -", source)
    };
    let helper = "MOVE 3, R0| CALL F0| RET|F0 CALL MUL| ADD R6, 1, R6| RET|MUL ADD R0, R0, R6| RET";
    assert_quiet(run(helper, "int mul(int x) { return x * 2 + 1; } int main(void) { return mul(3); }"), helper);
    let local = "MOVE 2, R6| STORE R6, (V_X_1)| RET|V0 DW 1|V_X_1 DW 0";
    assert_quiet(run(local, "int x = 1; int main(void) { int x = 2; return x; }"), local);
    let pointer = "MOVE 2, R6| LOAD R1, (G_A)| STORE R6, (R1)| RET|G_A DW D|D DW 7";
    assert_quiet(run(pointer, "int a[1] = {7}; int main(void) { a[0] = 2; return 2; }"), pointer);
    let small = "MOVE 5, R0| MOVE G_A, R1| STORE R0, (R1+4)| LOAD R6, (G_B)| RET|G_A DS 2|G_B DW 1";
    run(small, "int a[2]; int b = 1; int main(void) { a[1] = 5; return b; }")
        .fails(1, "G_A has 2 bytes, and `a` needs 8");
    let misread = "MOVE 3, R0| PUSH R0| CALL F_F| POP R0| RET|F_F LOAD R6, (R7)| RET";
    run(misread, "int f(int x) { return x; } int main(void) { return f(3); }").fails(1, "a return address for data");
}

#[test]
fn calls_with_effects_may_come_in_another_order() {
    let source = "int n = 1; int next(int k) { n = n * 2 + k; return n; } int pair(int a, int b) { return a * 100 + b; }\n\
                  int main(void) { return pair(next(0), next(1)) - next(2) + n; }";
    for (target, file) in TARGETS.into_iter().filter(|_| is_installed("python3")) {
        let run = generator::compiled(source, &format!("{target} right-to-left"))
            .run(&format!("sim {file} --against test.c"), "");
        assert_ne!(run.stdout, ppjc("--interpret -", source).ok());
        assert_quiet(run, target);
    }
}

#[test]
fn calls_are_listed_with_their_arguments_and_results() {
    let expected = "F_MAIN() = 7, called on line 2\n  F_GCD(12, 8) = 4, called on line 19\n    \
                    F_GCD(8, 4) = 4, called on line 15\n      F_GCD(4, 0) = 4, called on line 15\n";
    assert_eq!(by_hand(&[], "--calls").stderr, expected);
    for target in ["frisc", "arm"] {
        assert!(
            ppjc(&format!("--run -O0 --calls --target {target} -"), GCD)
                .stderr
                .contains("gcd(12, 8) = 4, called on line 8")
        );
    }
}

#[test]
fn a_tree_gives_back_a_source_with_the_same_tree() {
    let pj = entries(root().join("examples/pj")).into_iter().map(|path| ("--language pj", read(path)));
    for (language, source) in examples().into_iter().map(|source| ("", source)).chain(pj) {
        let tree = ppjc(&format!("--emit tree {language} -"), &source).ok();
        let rebuilt = ppjc("--emit source -", &tree).ok();
        assert_eq!(ppjc(&format!("--emit tree {language} -"), &rebuilt).ok(), tree);
    }
    let far = ppjc("--emit tree -", "int main(void) {\nreturn 1; }").ok().replace(" 2 ", " 4000000000 ");
    assert_eq!(ppjc("--emit source -", far).ok(), "int main(void) {\n    return 1; }\n");
}

#[test]
#[cfg_attr(windows, ignore = "its solutions are written for sh")]
fn a_wrong_verdict_of_lab_3_is_shown_in_the_source() {
    let tree = ppjc("--emit tree -", "int main(void) {\n  int x;\n  return x + y;\n}\n").ok();
    let folder = Folder::new().with("t.out", ppjc("analyze", &tree).stdout).with("t.in", tree);
    let shown = folder.run("test t.in --cmd true", "").stdout;
    assert!(
        shown.contains("`y` is not declared") && shown.contains("3 |     return x + y;\n          |                ^"),
        "{shown}"
    );
}

#[test]
#[cfg_attr(windows, ignore = "its solutions are written for sh")]
fn the_fuzzer_blames_the_construct_and_not_its_surroundings() {
    let blame = |flags: &str, script: &str| {
        let folder = Folder::new().with("s/run.sh", script.replace("ppjc", &format!("'{PPJC}'")));
        let arguments = ["fuzz", "--seed=1", "--cases=120", "--max-failures=2", "--solution=s", "--cmd=sh run.sh"];
        let run = folder.run_with(arguments.into_iter().chain(flags.split_whitespace()), "");
        assert!(!run.stdout.contains("plainest") && run.stdout.contains(": 1 failed"), "{script}: {}", run.stdout);
        run.stdout.lines().find_map(|line| line.strip_prefix("blamed, and then left out: ")).unwrap_or("").to_owned()
    };
    let refusing =
        |pattern: &str| format!("cat > t; ppjc --emit source t | grep -qE '{pattern}' && exit 1; ppjc codegen -O0 < t");
    assert_eq!(blame("", &refusing("^ *[0-9]+;")), "bare-expressions");
    assert_eq!(blame("", &refusing("^ *(int|char) [a-z0-9]+ = [0-9]+, [a-z]")), "declarator-lists");
    assert_eq!(blame("", &refusing("^ *[a-z0-9]+ = [a-z0-9]+ = ")), "chained-assignments");
    let lexer = |pattern: &str| format!("cat > t; grep -qE '{pattern}' t && exit 1; ppjc lex --language pj t");
    assert_eq!(blame("--language pj --lab 1", &lexer("^$")), "blank-lines");
    assert_eq!(blame("--language pj --lab 1", &lexer("zad")), "names");
}

#[test]
fn the_fuzzer_never_demands_an_error_that_is_in_doubt() {
    let source = "void n(void) { return; } void w(void) { return n(); } int main(void) { return 0; }";
    let demands = |source: &str| {
        let solution = ppjc_grader::Solution {
            commands: ppjc_grader::Commands::One("exit 0".to_owned()),
            sandbox: Default::default(),
        };
        ppjc_fuzz::find_flaw(source, ppjc_fuzz::Profile::Rules, &ppjc_fuzz::Judge::Solution(solution))
            .unwrap()
            .is_some()
    };
    assert!(!demands(source) && demands(&source.replace("n();", "1;")));
}

#[test]
fn the_step_to_look_at_is_the_mistake_that_has_led_a_run_out_of_its_code() {
    let source = "int f(void) { return 1; }\nint main(void) { return f(); }";
    let assembly = " MOVE 40000, R7\n CALL F_MAIN\n HALT\nF_MAIN CALL F_F\n RET\nF_F MOVE 1, R6\n MOVE 3FF00, R0\n PUSH R0\n RET\n";
    let folder = Folder::new().with("p.c", source).with("a.frisc", assembly);
    folder.run("sim a.frisc --against p.c", "").fails(1, "`goto 6` goes there");
    assert!(folder.run("sim a.frisc --debug", "goto 6\n").stdout.contains("RET  ; line 9"));
}
