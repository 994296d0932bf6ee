//! `ppjc test` and `ppjc fuzz` on solutions that write ARM. Each is a shell command.
#![cfg(unix)]

use serde_json::Value;

use crate::support::{Folder, PPJC, Run, entries};

/// A folder with one case, whose value is 42.
fn with_a_case() -> Folder {
    let folder = Folder::new().with("answer.c", "int main(void) { return 42; }");
    folder.run("test --make cases answer.c", "").ok();
    folder
}

/// The command that writes `source`, which has `|` for each line break, to `a.s`.
fn writes(source: &str) -> String {
    format!("printf '{}\\n' > a.s", source.replace('|', "\\n"))
}

fn test(folder: &Folder, flags: &str, command: &str) -> Run {
    folder
        .run_with(["test", "cases", "--timeout", "1", "--cmd", command].into_iter().chain(flags.split_whitespace()), "")
}

#[test]
fn every_verdict_is_the_courses() {
    let folder = with_a_case();
    for (source, status, message) in [
        ("MOV R6, #42|SWI 0", 0, "1 passed"),
        ("MOV R6, #42", 0, "1 passed"),
        ("MOV R6, #41|SWI 0", 1, "expected 42, got 41"),
        ("MOV R6, #42|MVN R0, #0|LDR R0, [R0]|SWI 0", 0, "the course reads R6 all the same"),
        ("MVN R0, #0|LDR R0, [R0]|MOV R6, #42|SWI 0", 1, "outside memory, at address 10004 on line 2"),
        ("MOV R6, #42|x: B x", 1, "does not stop"),
        ("MOV R6, #42|MOV PC, LR", 1, "does not stop"),
        ("MOV R6, #42|BKPT", 1, "does not stop"),
        ("MOV R6, 42|SWI 0", 1, "a.s does not assemble: line 1"),
        (r"\357\273\277MOV R6, #42|SWI 0", 1, "byte-order mark"),
        (".macro m|.endm|MOV R6, #42|SWI 0", 2, "not supported here"),
    ] {
        let run = test(&folder, "", &writes(source));
        let said = run.stdout + &run.stderr;
        assert!(run.status == status && said.contains(message), "{source}: {said}");
        assert_eq!(said.contains("FAIL"), status == 1, "{source}: {said}");
    }
}

#[test]
fn a_class_may_mix_the_processors_and_a_target_insists_on_one() {
    let python = |source: &str| format!("open('a.s', 'w').write('{}\\n')", source.replace('|', "\\n"));
    let folder = with_a_case()
        .with("class/arm/GeneratorKoda.py", python("MOV R6, #42|SWI 0"))
        .with("class/frisc/GeneratorKoda.py", "open('a.frisc', 'w').write(' MOVE %D 42, R6\\n HALT\\n')")
        .with("class/macros/GeneratorKoda.py", python(".macro m|.endm|MOV R6, #42|SWI 0"));
    if !crate::support::is_installed("python3") {
        return;
    }
    let scores = |flags: &str| {
        let run = folder.run(&format!("test cases --class class --format csv {flags}"), "");
        let rows = run.stdout.lines().skip(1).map(|row| row.split(',').take(4).collect::<Vec<_>>().join(","));
        (run.status, rows.collect::<Vec<_>>().join(" "))
    };
    assert_eq!(scores(""), (2, "arm,1,1,100 frisc,1,1,100 macros,0,0,".to_owned()));
    assert_eq!(scores("--target arm"), (2, "arm,1,1,100 frisc,0,1,0 macros,0,0,".to_owned()));
    assert_eq!(scores("--target frisc"), (1, "arm,0,1,0 frisc,1,1,100 macros,0,1,0".to_owned()));
}

#[test]
fn a_kept_failure_has_its_program_and_a_command_that_debugs_it() {
    let folder = with_a_case();
    let json: Value =
        serde_json::from_str(&test(&folder, "--keep kept --format json", &writes("MOV R6, #1|SWI 0")).stdout).unwrap();
    let case = &json["cases"][0];
    let ours = |flags: &str| {
        let json = folder.run(&format!("test cases --format json {flags}"), "").ok();
        serde_json::from_str::<Value>(&json).unwrap()["cases"][0]["cycles"].as_u64().unwrap()
    };
    assert_eq!((&case["cycles"], &case["ppjc_cycles"]), (&4.into(), &ours("--target arm").into()));
    assert_ne!(ours("--target arm"), ours(""));
    assert_eq!(case["debug"][0], "ppjc sim --target arm --debug kept/answer/a.s");
    assert!(folder.run("sim --target arm --debug kept/answer/a.s", "continue").ok().ends_with("R6 = 1\n1\n"));
}

/// It takes the value from ppjc, and writes five instructions for each token, with the literal pool after them all.
fn without_ltorg() -> String {
    format!(
        "cat > tree; '{PPJC}' codegen tree -o f; \
         {{ echo \"LDR R6, =$('{PPJC}' sim f) + 0x12345\"; echo 'LDR R0, =0x12345'; echo 'SUB R6, R6, R0'; \
         grep -v '^ *<' tree | sed 's/.*/NOP;NOP;NOP;NOP;NOP/'; echo 'SWI 0'; }} > a.s"
    )
}

#[test]
fn the_fuzzer_blames_length_for_a_pool_out_of_reach() {
    let (folder, command) = (Folder::new(), without_ltorg());
    let fuzz = |flags: &str| {
        folder.run_with(["fuzz", "--seed", "1", "--cmd", &command].into_iter().chain(flags.split(' ')), "")
    };
    assert!(fuzz("--cases 60 --without length").ok().contains(": 0 failed, 0 discarded"));
    let run = fuzz("--cases 40 --max-failures 2 --out found");
    assert!(
        run.stdout.contains(".ltorg") && run.stdout.contains("blamed, and then left out: length\n"),
        "{}",
        run.stdout
    );
    let saved = entries(folder.path("found")).remove(0);
    assert!(saved.join("a.s").is_file() && run.stdout.contains("$ ppjc sim --target arm found/"), "{}", run.stdout);
}

#[test]
fn the_fuzzer_stops_at_what_is_not_supported() {
    let run = Folder::new().run_with(["fuzz", "--seed", "1", "--cmd", &writes(".thumb|movs r6, #1")], "");
    run.fails(2, "not supported here");
}
