//! Compiling for ARM: how the target is chosen, and the views of the compiled code.

use crate::support::{Folder, ppjc};

const SOURCE: &str = "\
int total, squares[4];
int square(int n) {
    return n * n;
}
int main(void) {
    int i;
    for (i = 0; i < 4; i++)
        total = total + (squares[i] = square(i + 2)) / (i + 1);
    return total;
}
";
const RESULT: &str = "19\n";

fn folder() -> Folder {
    Folder::new().with("p.c", SOURCE).with("tree", ppjc("--emit tree -", SOURCE).ok())
}

/// The files of assembly that a command writes.
fn written(variable: &str, arguments: &str) -> Vec<&'static str> {
    let folder = folder();
    assert_eq!(folder.run_for(variable, arguments).ok(), "");
    let files: Vec<_> = ["a.frisc", "a.s", "other"].into_iter().filter(|name| folder.path(name).exists()).collect();
    files.iter().for_each(|file| assert_eq!(folder.run(&format!("sim {file}"), "").ok(), RESULT));
    files
}

#[test]
fn a_flag_wins_over_the_environment() {
    for command in ["p.c", "codegen tree"] {
        assert_eq!(written("", command), ["a.frisc"]);
        assert_eq!(written("frisc", command), ["a.frisc"]);
        assert_eq!(written("arm", command), ["a.s"]);
        assert_eq!(written("frisc", &format!("{command} --target arm")), ["a.s"]);
        assert_eq!(written("arm", &format!("{command} --target frisc")), ["a.frisc"]);
        assert_eq!(written("mips", &format!("{command} --target arm -o other")), ["other"]);
        folder().run_for("mips", command).fails(2, "PPJC_TARGET is `mips`, and must be `frisc` or `arm`");
    }
    let folder = folder();
    folder.run_for("mips", "opt p.c").fails(2, "PPJC_TARGET");
    for command in ["--run --stats p.c", "--emit passes p.c"] {
        assert_eq!(folder.run_for("arm", command), folder.run(&format!("{command} --target arm"), ""), "{command}");
        assert_ne!(folder.run_for("arm", command), folder.run(command, ""), "{command}");
    }
}

#[test]
fn the_environment_leaves_the_other_engines_and_anyones_assembly_alone() {
    let folder = folder();
    folder.run("p.c", "").ok();
    folder.run("test --make cases p.c", "").ok();
    for variable in ["arm", "mips"] {
        for command in ["--jit p.c", "--interpret p.c", "sim a.frisc"] {
            assert_eq!(folder.run_for(variable, command).ok(), RESULT, "{command}");
        }
        folder.run_for(variable, "--check p.c").ok();
        folder.run_for(variable, "--emit ir p.c").ok();
    }
}

#[test]
fn only_frisc_has_machines() {
    folder().run("--run --target arm --machine classic p.c", "").fails(2, "`--machine` names a FRISC");
    folder().run_for("arm", "--run --machine classic p.c").fails(2, "write `--target frisc`");
}

#[test]
fn the_views_show_source_lines_and_find_no_mistake() {
    let folder = folder();
    for level in ["-O0", "-O1", "-O2"] {
        let stderr = |view: &str| {
            let run = folder.run(&format!("--run --target arm {level} {view} p.c"), "");
            assert_eq!((run.status, &*run.stdout), (0, RESULT), "{level} {view}: {}", run.stderr);
            run.stderr
        };
        assert_eq!(stderr("--lint"), "", "{level}");
        assert!(stderr("--profile").contains("9: return total;"), "{level}");
        assert!(stderr("--trace").contains("main, line 9: return total;"), "{level}");
        let bytes = folder.run(&format!("--target arm {level} --stats p.c"), "").stderr;
        assert!(bytes.starts_with("bytes: ") && stderr("--stats").ends_with(&bytes), "{level}: {bytes}");
    }
}

/// At the breakpoint on `square`, its frame has not been made yet.
#[test]
fn the_debugger_knows_lines_and_variables() {
    let script =
        "break square\nc\nc\nprint n\nbacktrace\ndelete\nbreak 9\nc\nprint i\nprint squares[3]\nprint total\nc\n";
    let stdout = folder().run("--run --target arm -O0 --debug p.c", script).ok();
    for expected in ["n = 3", "on line 8", "main, line 9: return total;", "i = 4", "squares[3] = ", "total = 19"] {
        assert!(stdout.contains(expected), "no `{expected}` in:\n{stdout}");
    }
    let faulty = Folder::new().with("p.c", "int zero;\nint main(void) { return 1 / zero; }");
    assert!(faulty.run("--run --target arm --debug p.c", "c\n").stdout.contains("fault: division by zero"));
}
