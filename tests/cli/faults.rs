//! How a run that goes wrong is reported: by `sim`, with its calls, at Ctrl-C, and after a bad index without checks.

use serde_json::{Value, json};

use crate::support::{ENGINES, Folder, ppjc};

const CHAIN: &str = "\
int a[3] = {0};
int leaf(int n) { return a[n] / n; }
int walk(int n, int last) {
    if (n == 0) return leaf(last);
    return walk(n - 1, last);
}
int main(void) {
    return walk(500, LAST) + 1;
}
";

fn fault(folder: &Folder, arguments: &str) -> Value {
    let run = folder.run(&format!("{arguments} --message-format json"), "");
    assert_eq!((run.status, &*run.stdout), (3, ""), "{arguments}: {}", run.stderr);
    serde_json::from_str(run.stderr.lines().last().unwrap()).unwrap()
}

fn link(calls: &[(&str, u32)], times: u32) -> Value {
    let cycle: Value = calls.iter().map(|(function, line)| json!({ "function": function, "line": line })).collect();
    json!({ "cycle": cycle, "times": times })
}

/// `-O2` would inline `leaf`, and turn `walk` into a loop.
#[test]
fn every_engine_and_sim_give_the_same_chain() {
    let chain =
        json!([link(&[("leaf", 2)], 1), link(&[("walk", 4)], 1), link(&[("walk", 5)], 500), link(&[("main", 8)], 1)]);
    for (last, cause) in [("0", "division by zero"), ("3", "index 3 is out of bounds for an array of length 3")] {
        let folder = Folder::new().with("p.c", CHAIN.replace("LAST", last));
        for engine in ENGINES {
            let fault = fault(&folder, &format!("{engine} --checked p.c"));
            assert_eq!(
                (&fault["message"], &fault["calls"]),
                (&json!(format!("{cause}, on line 2")), &chain),
                "{engine}"
            );
        }
        folder.run("--emit ir p.c -o p.ir", "").ok();
        for compiling in ["-O0 p.c", "-O1 p.c", "-O1 p.ir"] {
            for (target, file) in [("frisc", "a.frisc"), ("arm", "a.s")] {
                folder.run(&format!("--checked --target {target} {compiling}"), "").ok();
                let fault = fault(&folder, &format!("sim --strict {file}"));
                assert_eq!(fault["message"], format!("{cause}, on line 2 of the source"));
                assert_eq!((&fault["file"], &fault["calls"]), (&json!(file), &chain), "{target} {compiling}");
            }
        }
    }
}

#[test]
fn a_chain_reads_well() {
    let folder = Folder::new().with("p.c", CHAIN.replace("LAST", "0"));
    folder.run("p.c", "").ok();
    insta::assert_snapshot!(folder.run("--jit p.c", "").stderr + &folder.run("sim a.frisc", "").stderr);
}

#[test]
fn an_endless_mutual_recursion_is_folded() {
    let source = "int odd(int n);\nint even(int n) { return 1 - odd(n + 1); }\nint odd(int n) { return 2 - even(n); }\n\
                  int x = even(0);\nint main(void) { return x; }\n";
    let folder = Folder::new().with("p.c", source);
    folder.run("p.c", "").ok();
    folder.run("--target arm p.c", "").ok();
    for engine in
        ENGINES.map(|engine| format!("{engine} p.c")).into_iter().chain(["sim a.frisc", "sim a.s"].map(String::from))
    {
        let fault = fault(&folder, &engine);
        let links = fault["calls"].as_array().unwrap();
        assert!(fault["message"].as_str().unwrap().starts_with("stack overflow") && links.len() <= 4, "{fault}");
        assert!(
            links.iter().any(|link| link["cycle"][1].is_object() && link["times"].as_u64() > Some(1_000)),
            "{fault}"
        );
        assert_eq!(links[links.len() - 1]["cycle"], json!([{ "function": null, "line": 4 }]), "{engine}");
    }
}

#[test]
fn the_pieces_of_a_huge_function_are_no_calls() {
    let source = format!(
        "int g = 0;\nint f(int x) {{\n{}\nreturn x / g; }}\n\
         int main(void) {{ return f(1); }}",
        "x = x + g;".repeat(6_000)
    );
    for engine in ["--jit", "--run", "--run --target arm"] {
        let calls = &fault(&Folder::new().with("p.c", &source), &format!("{engine} p.c"))["calls"];
        assert_eq!(calls, &json!([link(&[("f", 4)], 1), link(&[("main", 5)], 1)]), "{engine}");
    }
}

#[test]
fn sim_takes_no_one_elses_halt_for_a_fault() {
    assert_eq!(ppjc("sim -", "F_main MOVE 5, R6\n CMP R6, 5\n HALT_EQ ; division by zero\n").ok(), "5\n");
    assert_eq!(ppjc("sim -", "F_main: MOV R6, #5\n CMP R6, #5\n SWIEQ 0 @ division by zero\n").ok(), "5\n");
}

#[test]
fn a_bad_index_that_derails_an_unchecked_run_is_named() {
    let fill = "for (i = 0; i <= 3; i++) a[i] = 0;";
    for (flags, source) in [
        ("", format!("int main(void) {{ int a[3], i;\n{fill} return 1; }}")),
        ("-O2", "int n[2] = {3}; int main(void) { int a[3], i; n[1]++; for (i = 0; i <= n[0]; i++)\na[i] = 0; return a[i & 1]; }".to_owned()),
        ("--machine classic", format!("int main(void) {{ int a[3], i;\n{fill} return 1; }}")),
        ("--profile", format!("int main(void) {{ int a[3], i;\n{fill} return 1; }}")),
        // The counter is overwritten, and the loop never ends.
        ("-O0", format!("int main(void) {{ int i, a[3];\n{fill} return 1; }}")),
        ("-O0", format!("int a[3], i; int main(void) {{\n{fill} return 1; }}")),
        ("-O0 --target arm", format!("int main(void) {{ int i, a[3];\n{fill} return 1; }}")),
        // The return address is overwritten.
        (
            "-O0 --target arm",
            "int main(void) { int a[3], i;\nfor (i = 0; i < 5; i++) a[i] = 999999; return 1; }".to_owned(),
        ),
        // The return goes to the final `HALT`, with a value that looks like a result.
        ("", "int f(int n) { int a[3];\na[n] = 4; return a[n - 3] + 7; } int main(void) { return f(3) + 1; }".to_owned()),
        ("", "int f(int n) { int a[3];\na[n] = 999999; return a[n - 3]; } int main(void) { return f(3); }".to_owned()),
    ] {
        ppjc(&format!("--run {flags} -"), &source)
            .fails(3, "error: index 3 is out of bounds for an array of length 3, on line 2");
    }
    let reads = "int a[2] = {1, 1}, one = 1; int main(void) { while (a[one + 1]) ; return 0; }";
    ppjc("--run --max-cycles 999 -", reads).fails(3, "warning: index 2 is out of bounds");
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_says_which_line_was_running() {
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Command, Stdio};

    let spin = "int g = 1;\nint spin(int n) {\n    while (g) n = n * 3 + 1;\n    return n;\n}\n";
    let zeroing = "int g = 1;\nint spin(int n) {\n    while (g) { int a[1024] = {0}; \
         n = n + a[n & 1023]; }\n    return n;\n}\n";
    let recursive = "int f(int n) { if (n) return 1 - f(n - 1); return spin(1); } int main(void) { return f(g); }";
    let plain = "int main(void) { return spin(1); }";
    for (engine, source) in [
        ("--interpret", [spin, plain]),
        ("--run", [spin, plain]),
        ("--run --target arm", [spin, plain]),
        ("--run --profile", [spin, plain]),
        ("--jit", [spin, plain]),
        ("--jit", [spin, recursive]),
        ("--jit", [zeroing, plain]),
    ] {
        let folder = Folder::new().with("p.c", source.concat());
        let mut command = Command::new(crate::support::PPJC);
        let child = command.args(engine.split(' ')).arg(folder.path("p.c")).stderr(Stdio::piped()).spawn().unwrap();
        // Once the process has had this much processor time, it has finished compiling. Under an emulator it needs
        // more.
        let ticks =
            || crate::support::read(format!("/proc/{}/stat", child.id())).split(' ').nth(13).unwrap().parse::<u32>();
        while ticks().unwrap() < if option_env!("PPJC_UNDER_TEST").is_some() { 300 } else { 30 } {
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        assert!(Command::new("sh").arg("-c").arg(format!("kill -INT {}", child.id())).status().unwrap().success());
        let output = child.wait_with_output().unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        assert!(stderr.contains("error: interrupted") && stderr.contains("p.c:3:"), "{engine}: {stderr}");
        assert_eq!(output.status.signal(), Some(2), "{engine}");
    }
}
