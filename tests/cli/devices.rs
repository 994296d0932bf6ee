//! Hand-written FRISC: devices, interrupts, results in memory, and the mistakes that make no fault.

use crate::support::{Folder, ppjc};

fn example(name: &str, flags: &str) -> crate::support::Run {
    ppjc(&format!("sim examples/frisc/{name}.frisc {flags}"), "")
}

#[test]
fn the_examples_take_the_cycles_that_the_rules_give() {
    // A poll takes 5 cycles and reads in cycle 100. The output follows 5 later and the clear 7 later, so the device is
    // ready again in 207 and is seen in 210. After the last output come 2 + 4 + 2 + 2 cycles.
    let polling = example("polling", "--board lab2 --stats");
    let outputs = [(105, 1), (215, 4), (325, 9), (435, 16)]
        .map(|(cycle, value)| format!("cycle {cycle}: output FFFF2000 <- {value:08X} ({value})\n"));
    assert!(polling.stderr.starts_with(&(outputs.concat() + "cycles: 445\n")), "{}", polling.stderr);
    assert_eq!(polling.ok(), "4\n");

    for machine in ["friscjs", "classic"] {
        // The timer starts in cycle 9, so its third request comes in 309, during a `CMP`. Entering takes 3 and the
        // routine 21. Then come `JP`, a last iteration of 5, and `HALT`.
        let timer = example("timer", &format!("--board lab4 --stats --lint --machine {machine}"));
        assert!(timer.stderr.starts_with("cycles: 342\n"), "{}", timer.stderr);
        assert_eq!(timer.ok(), "3\n");
        // Setting up takes 14 and five words 10. The start takes one word and the first poll four, so there are two polls.
        let dma = example("dma", &format!("--board lab4 --input FFFFFFFC=1:2:3:4:-7 --stats --machine {machine}"));
        assert!(dma.stderr.starts_with(&format!("cycles: {}\n", 14 + 10 + 2 * 5 + 6)), "{}", dma.stderr);
        assert_eq!(dma.ok(), "-7\n");
    }
}

#[test]
fn the_views_show_interrupts_and_stolen_cycles() {
    let around = |name: &str, view: &str, word: &str| {
        let stderr = example(name, &format!("--board lab4 --{view}")).stderr;
        let first = stderr.lines().position(|line| line.contains(word)).unwrap();
        stderr.lines().skip(first - 2).take(7).collect::<Vec<_>>().join("\n")
    };
    let views = [
        around("timer", "trace", "interrupt"),
        around("timer", "pipeline", "interrupt"),
        around("timer", "profile", "total"),
        around("dma", "trace", "stolen"),
        around("dma", "pipeline", "stolen"),
        around("dma", "profile", "stolen"),
        example("dma", "--board lab4 --dump").stderr,
    ];
    insta::assert_snapshot!(views.join("\n\n"));
}

#[test]
fn a_missing_device_is_told_once_with_its_board() {
    for (name, board) in [("polling", "lab2"), ("timer", "lab4"), ("dma", "lab4")] {
        let run = example(name, "--max-cycles 1000");
        let counts = ["warning", &format!("`--board {board}`")].map(|text| run.stderr.matches(text).count());
        assert_eq!(counts, [1, 1], "{}", run.stderr);
    }
    let late = " MOVE 7FFFF, R0\nL SUB R0, 1, R0\n JP_NZ L\nW LOAD R0, (0FFFF5004)\n JP W\n";
    let stderr = ppjc("sim - --timeout 2", late).stderr;
    assert!(stderr.starts_with("warning: no device is attached at FFFF5004") && stderr.contains("KIND@FFFF5000"));
    ppjc("sim - --device ct@100", " HALT").fails(2, "cannot sit at 100");
    ppjc("sim - --board lab4 --device pio@FFFF1014", " HALT").fails(2, "overlap");
    ppjc("sim - --input FFFF1000=1", " HALT").fails(2, "no input is attached");
}

#[test]
fn a_result_in_memory_is_pointed_to() {
    let program = " MOVE 5, R0\n STORE R0, (SUM+4)\n HALT\nSUM DW 0, 1\n";
    let plain = ppjc("sim -", program);
    assert!(plain.stderr.contains("never wrote R6") && plain.stderr.contains("`--dump`"), "{}", plain.stderr);
    assert_eq!(plain.ok(), "0\n");
    assert!(ppjc("sim - --dump", program).stderr.contains("00000010  00000001  00000005            5  SUM+4\n"));
    assert_eq!(ppjc("sim -", " MOVE 0, R6\n HALT\n").stderr, "");
}

#[test]
fn mistakes_that_make_no_fault_are_named_without_a_flag() {
    let unmaskable = " MOVE 400, SP\nL JP L\n ORG 0C\n HALT\n";
    for (flags, program, message) in [
        ("", " MOVE 7, R0\n CMP R0, 0\n SBC R0, 0, R6\n HALT", "7 - 0 with no borrow gives 8"),
        ("", " LOAD R6, (6)\n HALT", "a word cannot start at 6, so the one at 4 is used"),
        ("", " STOREH R6, (101)\n HALT", "a half-word cannot start at 101"),
        ("", " STORE R0, (X)\nX MOVE 1, R6\n HALT", "overwrites code that then runs"),
        ("", " LOADB R6, (X+1)\n HALT\nX DB 1\n DB 2", "padding"),
        ("--max-cycles 99", " MOVE 1, R6\nHALT", "is a label and does nothing"),
        ("--board lab2 --max-cycles 999", " MOVE 10, SR\n STORE SP, (0FFFF300C)\nL JP L", "`--machine frisc3`"),
        ("--device interrupting@FFFF0000,line=3", unmaskable, "`--machine classic`"),
    ] {
        let stderr = ppjc(&format!("sim - {flags}"), program).stderr;
        assert!(stderr.contains(message), "{program}\n{stderr}");
    }
    for (flags, program) in [
        ("--machine classic", " MOVE 7, R0\n CMP R0, 0\n SBC R0, 0, R6\n HALT"),
        ("", "X MOVE 1, R6\n STORE R0, (X)\n HALT"),
        ("", " LOAD R6, (X)\n LOADB R6, (X+1)\n HALT\nX DB 1, 2\n DB 3"),
    ] {
        assert_eq!(ppjc(&format!("sim - --lint {flags}"), program).stderr, "", "{program}");
    }
}

#[test]
fn the_debugger_takes_expressions_and_edits() {
    let program = "N EQU 3\n MOVE 400, SP\n MOVE N, R1\nLOOP PUSH R1\n SUB R1, 1, R1\n JP_NZ LOOP\n LOAD R6, (DATA+4)\n HALT\n\
        DATA DW 4241, 7\n";
    let script = "break LOOP if R1 == 1 && [SP] == 2\nc\nmemory SP+4 1\nx SP + 4\nprint N\nprint DATA+4\nprint Z\nprint SP+4\n\
        bytes DATA 3\nhalves DATA 1\nprint byte[DATA+1]\nset DATA+4 = %D 99\nset R2 5\nstep\nback\nprint R2\nback\nprint R2\n\
        delete\nwatch Z\nc\ndelete\nc\nrestart\nbreak 6\nmemory 12 1\nc\nset Z = 1\nc\n";
    let run = Folder::new().with("a.frisc", program).run("sim a.frisc --debug", script);
    insta::assert_snapshot!(format!("{}\n{}", run.stdout, run.stderr));

    let source =
        "int a[3];\nint main(void) {\n int i;\n for (i = 0; i < 20; i++)\n  a[1] = a[1] + i;\n return a[1];\n}\n";
    let script = "break 5 if i == 10\nc\nprint a[1] + i\nset i = 19\nset a[1] = 0\nc\n";
    let stdout = Folder::new().with("a.c", source).run("--run -O0 a.c --debug", script).ok();
    assert!(stdout.contains("a[1] + i = 37 (55)\n") && stdout.ends_with("\n19\n"), "{stdout}");
}

#[test]
fn the_debugger_stops_at_a_mistake_and_goes_back_through_interrupts() {
    let folder = Folder::new().with("a.frisc", " MOVE 400, SP\n CALL F\n HALT\nF PUSH R0\n RET\n");
    let run = folder.run("sim a.frisc --debug", "c\nback 2\nc\nbreak F if N > (\nbreak F if F == 1\nset 1+1 = 2\n");
    assert_eq!(run.stdout.matches("stopped at a likely mistake\n=> 00000010  RET").count(), 2, "{}", run.stdout);
    assert_eq!((run.stderr.matches("1 word left").count(), run.stderr.matches("error: ").count()), (2, 3));

    let script = "break TICK\nc\nr\ndevices\nbt\nc\nc\nreverse\nreverse\nr\ndevices\nbt\n";
    let stdout = ppjc("sim examples/frisc/timer.frisc --board lab4 --debug", script).ok();
    let states: Vec<_> = stdout.split("\nR0 ").skip(1).map(|rest| rest.lines().take(16).collect::<Vec<_>>()).collect();
    assert!(
        states[0] == states[1] && stdout.contains("112 cycles") && stdout.contains("requests on line 0"),
        "{stdout}"
    );
}

/// Runs a program that has a `|` for each line break.
fn sim(flags: &str, program: &str) -> crate::support::Run {
    ppjc(&format!("sim - {flags}"), program.replace('|', "\n") + "\n")
}

/// The start of a program whose routine is `IRQ`.
const VECTOR: &str = " MOVE 1000,SP| JP M| DW IRQ|M";

#[test]
fn a_wait_that_cannot_end_is_explained() {
    let polls = |register: &str| format!("W LOAD R0,(0FFFF00{register})| OR R0,R0,R0| JP_Z W");
    let counts = " MOVE 40,R0| STORE R0,(0FFFF0000)| MOVE 2,R0| STORE R0,(0FFFF0004)";
    let waits = |setup: &str| format!("{VECTOR}{setup}|L JP L|IRQ RETI");
    for (flags, program, reason) in [
        (
            "--device ct@FFFF0000",
            format!("{counts}|{}| STORE R0,(0FFFF0008)| JP W", polls("04")),
            "takes a write to FFFF000C",
        ),
        ("--device ct@FFFF0000", polls("04"), "`ct@FFFF0000` to be ready, which will never be: it is not counting"),
        ("--device pio@FFFF0000", polls("00"), "until its control word is written"),
        ("--device dma@FFFF0000", polls("0C"), "a write to FFFF0010 starts one"),
        (
            "--device ct@FFFF0010 --device ct@FFFF0000,clock=FFFF0010",
            format!("{counts}|{}", polls("04")),
            "its clock is",
        ),
        ("--board lab2", waits(" MOVE 90,SR"), "forbidden until 1 is written to FFFF300C"),
        ("--device interrupting@FFFF0000,line=1", waits(" MOVE 90,SR"), "line 1 is not enabled"),
        ("--device interrupting@FFFF0000", waits(""), "GIE is clear"),
        ("--board lab4", waits(" MOVE 10,SR"), "`--machine frisc3`"),
        ("--board lab4", waits(" MOVE 3E8,R0| STORE R0,(0FFFF0004)"), "`--machine frisc3`"),
        ("--device pio@FFFF0000", polls("08"), "`--machine frisc3`"),
        ("--device ct@FFFF0000", format!("{counts}|{}", polls("0C")), "is ready, but the program reads FFFF000C"),
    ] {
        sim(&format!("{flags} --max-cycles 5000"), &program).fails(3, reason);
    }
    let slow = sim("--device conditional@FFFF0000,period=900000 --max-cycles 5000", &polls("04"));
    assert!(!slow.stderr.contains("never"), "{}", slow.stderr);
    let level =
        sim("--device interrupting@FFFF0000,period=900000 --max-cycles 5000", "W MOVE SR,R0| AND R0,100,R0| JP_Z W");
    assert!(!level.stderr.contains("no interrupt"), "{}", level.stderr);
    let spinning = sim("--board lab2 --max-cycles 5000", "L JP L");
    assert!(!spinning.stderr.contains("interrupt"), "{}", spinning.stderr);
}

#[test]
fn the_lint_knows_the_mistakes_of_the_labs_on_devices() {
    let served = |routine: &str| format!("{VECTOR} MOVE 90,SR| MOVE 40,R6|L SUB R6,1,R6| JP_SGT L| HALT|IRQ {routine}");
    let transfer = |to: &str, then: &str| {
        format!(
            " MOVE {to},R0| STORE R0,(0FFFF1004)| MOVE 6,R6| STORE R6,(0FFFF1008)| MOVE 2,R0| STORE R0,(0FFFF100C)| STORE R0,(0FFFF1010)|{then}"
        )
    };
    let (device, clear) = ("--device interrupting@FFFF0000", "STORE R6,(0FFFF0004)");
    for (flags, program, message) in [
        ("--board lab2", " MOVE 1,R6| STORE R6,(0FFFF2000)| HALT".to_owned(), "FFFF2000, which is not ready"),
        (device, served(&format!("{clear}| MOVE 5,R2| RETI")), "has changed R2, and returns"),
        (device, served(&format!("{clear}| CMP R6,0| RETI")), "has changed SR, and returns"),
        (device, served(&format!("{clear}| RET")), "must end in `RETI`"),
        (device, served("RETI"), "never clears the request of the device at FFFF0000"),
        ("--board lab4", transfer("800", " STORE R0,(0FFFF1004)| HALT"), "again while its transfer is running"),
        (&format!("{device} --device dma@FFFF1000"), served("STORE R0,(0FFFF1014)| RETI"), "never clears"),
        (device, served(&format!("{clear}| RETI")).replace("1000,SP", "0,R0"), "R7 was never set"),
        (&format!("{device} --machine classic"), served("RETI").replace("1000,SP", "0,R0"), "an interrupt has pushed"),
        (
            "--device pio@FFFF0000",
            " MOVE 1,R6| STORE R6,(0FFFF0000)| STORE R6,(0FFFF0004)| HALT".to_owned(),
            "as an input",
        ),
        ("--board lab4", transfer("50000", " HALT"), "a DMA has made this access"),
        ("--board lab4 --machine classic", transfer("50000", " HALT"), "a DMA has made this access"),
        ("--board lab4", transfer("800", " HALT"), "halts in the middle of a transfer"),
        (
            "--board lab4",
            transfer("X", " ADD R0,1,R0|X HALT"),
            "the DMA that this starts overwrites code that then runs, at address 18 on line 7",
        ),
    ] {
        let stderr = sim(&format!("{flags} --lint --max-cycles 5000"), &program).stderr;
        assert!(stderr.contains(message), "{program}\n{stderr}");
    }
    assert_eq!(sim(&format!("{device} --lint"), &served(&format!("{clear}| RETI"))).stderr, "");
    let late = served(&format!("{clear}| RETI"))
        .replace("MOVE 90,SR", "MOVE 10,SR| MOVE 40,R0|D SUB R0,1,R0| JP_NZ D| MOVE 90,SR");
    for program in [late.replace("MOVE 90,SR", "MOVE SR,R0| OR R0,80,R0| MOVE R0,SR"), late] {
        assert_eq!(sim(&format!("{device} --lint"), &program).stderr, "");
    }
    let filled = format!(" MOVE 1000,SP| SUB SP,20,SP|{}", transfer("SP", " LOAD R0,(0)| LOAD R0,(0)| POP R6| HALT"));
    assert_eq!(sim("--board lab4 --lint", &filled).stderr, "");
    assert!(!example("polling", "--board lab2 --lint").stderr.contains("warning"));
    sim("", "N 'EQU 5| HALT").fails(1, "an apostrophe");
}

#[test]
fn a_boards_device_can_be_replaced_and_written_by_the_debugger() {
    let quick = example("polling", "--board lab2 --device conditional@FFFF2000,period=1");
    assert!(quick.stderr.starts_with("cycle 10: output"), "{}", quick.stderr);
    sim("--device ct@FFFF0000 --device pio@FFFF0000", " HALT").fails(2, "overlap");
    let folder = Folder::new().with("a.frisc", " MOVE 1, R0\n LOAD R6, (0FFFF0000)\n HALT\n");
    let stdout = folder.run("sim a.frisc --board lab4 --debug", "step\nset [FFFF0000] = 2A\nstep\nback\nc\n").ok();
    assert!(stdout.ends_with("\n42\n"), "{stdout}");
}
