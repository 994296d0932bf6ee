//! `ppjc sim` and `ppjc assemble` on ARM.

use crate::support::{Folder, Run, ppjc, read, root};

/// `source` has `|` for each line break.
fn sim(flags: &str, source: &str) -> Run {
    Folder::new().with("a.s", source.replace('|', "\n") + "\n").run(&format!("sim a.s {flags}"), "")
}

fn factorial() -> String {
    read(root().join("examples/arm/factorial.s"))
}

#[test]
fn the_text_decides_the_processor_and_the_name_only_breaks_a_tie() {
    let folder = Folder::new()
        .with("frisc.s", " MOVE 7, R6\n HALT\n")
        .with("arm.frisc", "MOV R6, #8\nSWI 0\n")
        .with("typo.s", " MOVE 7, R9\n CALL F\n HALT\n")
        .with("typo.txt", "mov r6, 8\nswi 0\n")
        .with("both.s", " ADD R0, R0, R6\n")
        .with("both.a", " ADD R0, R0, R6\n");
    assert_eq!(folder.run("sim frisc.s", ""), Run { status: 0, stdout: "7\n".into(), stderr: String::new() });
    assert_eq!(folder.run("sim arm.frisc", ""), Run { status: 0, stdout: "8\n".into(), stderr: String::new() });
    assert_eq!(folder.run("sim -", factorial()).ok(), "3628800\n");
    assert!(!folder.run("sim typo.s", "").stderr.contains("ARM"));
    folder.run("sim typo.txt", "").fails(1, "#8");
    assert!(folder.run("sim both.s", "").stderr.contains("read as ARM, since its name ends in `.s`"));
    folder.run("sim both.a --max-cycles 50", "").fails(3, "50 cycles");
    assert_eq!(folder.run("sim both.a --target arm", "").stdout, "0\n");
    folder.run("sim frisc.s --target arm", "").fails(1, "FRISC");
    folder.run("sim arm.frisc --machine classic", "").fails(2, "only FRISC has");
}

#[test]
fn assemble_writes_the_image_of_either_processor() {
    let folder = Folder::new().with("a.s", "MOV R6, #8\nSWI 0\n").with("a.frisc", " HALT\n").with("bad.s", "MOV R6\n");
    let image = |name: &str| std::fs::read(folder.path(name)).unwrap();
    folder.run("assemble a.s -o arm.bin", "").ok();
    assert_eq!(image("arm.bin"), [8, 0x60, 0xA0, 0xE3, 0, 0, 0, 0xEF]);
    folder.run("assemble a.frisc", "").ok();
    assert_eq!(image("a.bin"), [0, 0, 0, 0xF8]);
    folder.run("assemble bad.s", "").fails(1, "bad.s:1");
    assert_eq!(image("a.bin").len(), 4);
    folder.run("assemble a.s -o a.s", "").fails(2, "is the input");
}

#[test]
fn what_is_not_built_has_status_2_and_what_the_course_rejects_has_1() {
    for source in
        [".thumb|movs r6, #1|svc 0", ".macro one|mov r6, #1|.endm|one|swi 0", "mrc p15, 0, r6, c0, c0, 0|swi 0"]
    {
        sim("", source).fails(2, "not supported here");
    }
    sim("", "\u{feff}mov r6, #1|swi 0").fails(1, "byte-order mark");
    sim("", "mov r6, #1 ; the result|swi 0").fails(1, "@");
    let old_encoding = b"ldrb r6, s\nswi 0 @ \xE8\ns: .ascii \"\xE8\"\n";
    Folder::new().with("a.s", old_encoding).run("sim a.s", "").fails(2, "not in UTF-8");
}

#[test]
fn each_view_goes_to_stderr() {
    let source = "start: LDR R0, =0x1234|BL twice|STRB R6, [SP, #-1]|SWI 0|twice: PUSH {R4, LR}|MOV R4, #2|MULS R6, R0, R4|\
                  MOVEQ R6, #0|POP {R4, PC}|.data|x: .word 1, 2";
    let views = ["--trace", "--pipeline", "--profile", "--listing", "--dump", "--stats"].map(|view| {
        let run = sim(view, source);
        assert_eq!(run.stdout, "9320\n");
        format!("$ {view}\n{}", run.stderr)
    });
    insta::assert_snapshot!(views.join("\n"));
    assert!(sim("--stats", "MOVW R6, #1|SWI 0").stderr.contains("estimate"));
    sim("--max-cycles 100", "x: B x").fails(3, "100 cycles");
    sim("--timeout 0.1", "x: B x").fails(3, "time limit");
}

#[test]
fn the_pipeline_and_the_profile_add_up_to_the_cycles() {
    let stderr = |flag: &str| ppjc(&format!("sim {flag} -"), factorial()).stderr;
    let cycles = stderr("--stats").lines().find_map(|line| line.strip_prefix("cycles: ").map(str::to_owned)).unwrap();
    assert_eq!((stderr("--pipeline").lines().count() - 1).to_string(), cycles);
    assert_eq!(stderr("--profile").lines().last().unwrap().split_whitespace().next(), Some(&*cycles));
}

#[test]
fn the_debugger_goes_both_ways() {
    let script = "break factorial if [calls] == #2\ncontinue\nstep\nbacktrace\nstack 9\nprint calls\nprint r0 + 10\nprint z\n\
                  delete\nwatch r6\ncontinue\nback 2\nregisters\ndelete\nfinish\nset r6 = 100\nlist\ncontinue\nrestart\nnext 3\n";
    let run = Folder::new().with("a.s", factorial()).run("sim a.s --debug", script);
    insta::assert_snapshot!(run.stdout + &run.stderr);
}

#[test]
fn a_fault_has_its_line_its_calls_and_its_likely_cause() {
    let main = |rest: &str| format!("start: BL main|SWI 0|main: PUSH {{LR}}|BL f|POP {{PC}}|f: {rest}");
    let faults = [
        ("grown into the program's code", main("PUSH {R0, LR}|BL f|POP {R0, PC}")),
        ("a nested `BL` has overwritten", main("BL g|MOV PC, LR|g: BX LR")),
        ("never set", "main: MOV R6, #1|MOV PC, LR".to_owned()),
        ("1 word left on the stack", main("PUSH {LR}|LDR R0, =0x50000|PUSH {R0}|POP {PC}")),
        ("1 word too many", "MOV R0, #7|PUSH {R0}|BL f|SWI 0|f: PUSH {LR}|POP {R1}|POP {PC}".to_owned()),
        ("never pushed", "MOV R0, #7|PUSH {R0}|BL f|SWI 0|f: POP {PC}".to_owned()),
        ("saved LR that has been overwritten", main("PUSH {LR}|MVN R0, #3|STR R0, [SP]|POP {PC}")),
        ("runs into the program's literal pool", main("LDR R6, =0xFFFFEEEE|.ltorg|BX LR")),
        ("runs into the program's data", main("MOV R6, #1|.word -1|BX LR")),
        ("outside memory", main("LDR R0, =0x30000|LDR R6, [R0]|BX LR")),
    ];
    let reports = faults.map(|(cause, source)| {
        let run = sim("", &source);
        let error = run.stderr.split_once("error: ").map_or("", |(_, error)| error);
        assert!(run.status == 3 && error.contains(cause) && error.contains("a.s:"), "{source}\n{}", run.stderr);
        assert!(!source.contains("BL f") || run.stderr.contains("called from"), "{source}\n{}", run.stderr);
        run.stderr
    });
    insta::assert_snapshot!(reports.join("\n"));
}

#[test]
fn mistakes_that_resemble_right_code_are_found() {
    for (cause, source) in [
        ("1 word left on the stack", "BL f|SWI 0|f: PUSH {LR}|BL g|PUSH {LR}|POP {PC}|g: BX LR"),
        ("saved LR that has been", "BL f|NOP|SWI 0|f: PUSH {LR}|MOV R0, #8|STRB R0, [SP]|POP {PC}"),
        ("saved LR that has been", "BL f|SWI 0|f: PUSH {LR}|MOV FP, SP|STR R0, [FP]|LDR PC, [FP]"),
        ("grown into the program's data", "LDR SP, =top|PUSH {R0, R1}|SWI 0|.data|.word 0, 5|top:"),
        // The calls that the loop has left behind do not hide the next mistake.
        (
            "1 word left",
            "BL e|SWI 0|e: PUSH {LR}|BL f|PUSH {R0}|POP {PC}|f: PUSH {LR}|MOV R6, #100|l: SUBS R6, R6, #1|BLNE l|POP {PC}",
        ),
    ] {
        let stderr = sim("--lint --max-cycles 9999", source).stderr;
        assert!(stderr.contains(cause), "{source}\n{stderr}");
    }
}

#[test]
fn a_run_with_a_limit_of_cycles_is_not_given_up() {
    // The push overwrites a constant, which looks like a stack without end. Each iteration takes 4 cycles.
    let counting = |count: u32| {
        format!(
            "LDR SP, =top|PUSH {{R0}}|LDR R2, ={count}|l: SUBS R2, R2, #1|BNE l|MOV R6, #7|SWI 0|.data|.word 1|top:"
        )
    };
    for (flags, source) in [("", counting(70_000_000)), ("--lint", counting(2_200_000))] {
        sim(flags, &source).fails(3, "still running");
        let run = sim(&format!("{flags} --max-cycles 999999999"), &source);
        assert_eq!((run.status, &*run.stdout), (0, "7\n"), "{}", run.stderr);
    }
}

#[test]
fn right_code_gets_no_warning_in_any_convention() {
    for source in [
        factorial(),
        // The callee takes its argument off the stack, and leaves its result there.
        "MOV R0, #1|PUSH {R0}|BL f|POP {R6}|SWI 0|f: POP {R0}|ADD R0, R0, #5|PUSH {R0}|MOV PC, LR".to_owned(),
        "MOV LR, PC|B f|SWI 0|f: PUSH {LR}|ADR LR, back|B g|NOP|back: POP {LR}|BX LR|g: MOV R6, #1|MOV PC, LR"
            .to_owned(),
        "LDR LR, =back|B f|back: SWI 0|f: STMFD SP!, {FP, LR}|MOV R6, #1|LDMFD SP!, {FP, PC}".to_owned(),
        // `BL` serves as a jump.
        "BL f|SWI 0|f: PUSH {LR}|BL on|on: MOV R6, #1|POP {PC}".to_owned(),
        "BL f|SWI 0|f: MOV R4, LR|BL g|MOV PC, R4|g: MOV R6, #1|BX LR".to_owned(),
        "MOV R0, #1|LDR PC, [PC, R0, LSL #2]|NOP|.word a, b|a: SWI 0|b: MOV R6, #1|SWI 0".to_owned(),
        "LDR SP, =top|MOV R6, #1|PUSH {R6}|SWI 0|.data|.space 64|top:".to_owned(),
        "LDR SP, =top|MOV R1, #1|PUSH {R0, R1}|POP {R5, R6}|SWI 0|.data|.word 0, 0, 0, 0|top: .word 5".to_owned(),
        "LDR SP, =top|MOV R0, #1|PUSH {R0}|POP {R6}|SWI 0|.data|.fill 64, 4, 0|top:".to_owned(),
        // The address to come back to, or to jump to, has no name.
        "ADD R0, PC, #4|PUSH {R0}|B f|SWI 0|f: MOV R6, #7|POP {PC}".to_owned(),
        "LDR LR, =1f|B f|1: SWI 0|f: PUSH {LR}|MOV R6, #7|POP {PC}".to_owned(),
        "BL f|SWI 0|f: PUSH {LR}|ADR R0, 1f|PUSH {R0}|B g|1: POP {PC}|g: MOV R6, #7|POP {PC}".to_owned(),
        "LDR R0, =table|LDR PC, [R0, #4]|1: MOV R6, #1|2: MOV R6, #7|SWI 0|table: .word 1b, 2b".to_owned(),
        "BL f|SWI 0|f: PUSH {LR}|LDR R0, =table|LDR PC, [R0]|1: MOV R6, #7|POP {PC}|table: .word 1b".to_owned(),
        // `BL` serves as the jump of a loop, even more often than calls are remembered.
        "BL f|SWI 0|f: PUSH {LR}|MOV R6, #100|l: SUBS R6, R6, #1|BLNE l|POP {PC}".to_owned(),
        "BL f|SWI 0|f: PUSH {LR}|LDR R6, =300000|l: SUBS R6, R6, #1|BLNE l|POP {PC}".to_owned(),
        // The run may also stop at the end of the image.
        "MOV R6, #1|.align 4|MOV R0, R0".to_owned(),
    ] {
        let run = sim("--lint", &source);
        assert_eq!((run.status, &*run.stderr), (0, ""), "{source}");
    }
}
