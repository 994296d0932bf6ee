//! The checks of `--lint` that follow values, `--preserve`, and the debugger's ways back to a value's writer.

use crate::support::{Folder, Run};

/// Runs a program that has a `|` for each line break. FRISC's gets a first line that sets its stack.
fn sim(target: &str, program: &str, flags: &str, stdin: &str) -> Run {
    let start = if target == "arm" { "" } else { " MOVE 40000, R7" };
    let folder = Folder::new().with("a", format!("{start}\n{}\n", program.replace('|', "\n")));
    folder.run(&format!("sim a --target {target} {flags}"), stdin)
}

#[track_caller]
fn warns(programs: [&str; 2], parts: &[&str]) {
    for (target, program) in ["frisc", "arm"].into_iter().zip(programs) {
        let stderr = sim(target, program, "--lint", "").stderr;
        assert!(parts.iter().all(|part| stderr.contains(part)), "{target}: {stderr}");
    }
}

#[track_caller]
fn is_quiet(programs: [&str; 2]) {
    for (target, program) in ["frisc", "arm"].into_iter().zip(programs) {
        assert_eq!(sim(target, program, "--lint", "").stderr, "", "{target}");
    }
}

#[test]
fn a_value_that_was_never_set_is_reported_once_it_matters() {
    warns(
        [" ADD R3, 1, R0| MOVE R0, R6| HALT", "add r0, r3, #1|mov r6, r0|swi 0"],
        &["reads R3, which was never written", "line 2", "the result"],
    );
    warns(
        [
            " CALL F| HALT|F SUB R7, 4, R7| LOAD R0, (R7)| CMP R0, 0| JP_EQ E|E ADD R7, 4, R7| RET",
            "bl F|swi 0|F: sub sp, sp, #4|ldr r0, [sp]|cmp r0, #0|beq E|E: add sp, sp, #4|bx lr",
        ],
        &["a stack slot that was never written", "on line 5", "then decides", "in `F`, on line 5", "on line 2"],
    );
    is_quiet([
        " PUSH R3| ADD R4, 1, R4| POP R3| XOR R6, R6, R6| HALT",
        "push {r3}|add r4, r4, #1|pop {r3}|eor r6, r6, r6|swi 0",
    ]);
}

#[test]
fn a_slot_of_a_finished_call_and_a_return_address_are_no_data() {
    warns(
        [
            " CALL F| LOAD R6, (R7-8)| HALT|F MOVE 5, R0| PUSH R0| POP R0| RET",
            "bl F|ldr r6, [sp, #-4]|swi 0|F: mov r0, #5|push {r0}|pop {r0}|bx lr",
        ],
        &["a slot of a call of F that has returned", "on line 6 last wrote the place"],
    );
    warns(
        [" CALL F| HALT|F MOVE 0, R1| LOAD R6, (R7)| RET", "bl F|swi 0|F: push {lr}|ldr r6, [sp]|pop {pc}"],
        &["takes a return address for data", "on line 5"],
    );
    is_quiet([
        " MOVE 3, R0| PUSH R0| CALL F| HALT|F POP R1| POP R6| ADD R1, 4, R1| JP (R1)",
        "mov r0, #3|push {r0}|bl F|swi 0|F: mov r1, lr|pop {r6}|bx r1",
    ]);
}

#[test]
fn an_index_or_a_walk_must_stay_within_its_label() {
    let data = ["| HALT|A DS 0C|B DW 7", "|swi 0|A: .space 12|B: .word 7"];
    let with_data = |codes: [&str; 2]| [0, 1].map(|index| format!("{}{}", codes[index], data[index]));
    for codes in [
        [
            " MOVE A, R0| MOVE 0C, R1| ADD R0, R1, R0| LOAD R6, (R0)",
            "ldr r0, =A|mov r1, #3|nop|ldr r6, [r0, r1, lsl #2]",
        ],
        [
            " MOVE A, R0| MOVE 4, R1|L ADD R0, 0, R2| LOAD R6, (R2)| ADD R0, 4, R0| SUB R1, 1, R1| JP_NZ L",
            "adr r0, A|mov r1, #4|L: nop|ldr r6, [r0], #4|subs r1, r1, #1|bne L",
        ],
    ] {
        warns(
            with_data(codes).each_ref().map(String::as_str),
            &["reads past the end of A, which has 12 bytes", "on line 5", "in B"],
        );
    }
    is_quiet(
        with_data([" MOVE A, R4| LOAD R6, (R4+0C)", "ldr r4, =A|ldr r6, [r4, #12]"]).each_ref().map(String::as_str),
    );
    let both_named = [" MOVE A, R1| LOAD R6, (B)| STORE R6, (R1+0C)", "ldr r1, =A|ldr r6, B|str r6, [r1, #12]"];
    warns(with_data(both_named).each_ref().map(String::as_str), &["writes past the end of A"]);
    is_quiet([
        " MOVE A_0, R0| MOVE 4, R1| ADD R0, R1, R0| LOAD R6, (R0)| HALT|A_0 DW 7|A_1 DW 8",
        "adr r0, A_0|mov r1, #4|ldr r6, [r0, r1]|swi 0|A_0: .word 7|A_1: .word 8",
    ]);
}

#[test]
fn a_routine_must_not_run_on_into_the_next() {
    let programs = |end: [&str; 2]| {
        [
            format!(" CALL F| CALL G| HALT|F MOVE 1, R6|{}|G MOVE 2, R6| RET", end[0]),
            format!("bl F|bl G|swi 0|F: mov r6, #1|{}|G: mov r6, #2|bx lr", end[1]),
        ]
    };
    for end in [["", ""], [" JP E|E", "b E|E:"]] {
        warns(programs(end).each_ref().map(String::as_str), &["F runs on into G"]);
    }
    is_quiet(programs([" JP G", "b G"]).each_ref().map(String::as_str));
    let uncalled = [" CALL F_F| HALT|F_F MOVE 1, R6|F_G RET", ".global F_G|bl F_F|swi 0|F_F: mov r6, #1|F_G: bx lr"];
    warns(uncalled, &["F_F runs on into F_G"]);
    is_quiet([" CALL F_F| HALT|F_F MOVE 1, R6|F_F_END RET", "bl f|swi 0|f: mov r6, #1|end: bx lr"]);
}

#[test]
fn a_loop_may_grow_the_stack_only_with_words_that_are_used() {
    let pushing = [" MOVE 5, R6|L PUSH R6| SUB R6, 1, R6| JP_NZ L", "mov r6, #5|L: push {r6}|subs r6, r6, #1|bne L"];
    warns(
        [&format!("{}| HALT", pushing[0]), &format!("{}|swi 0", pushing[1])],
        &["the stack grows with each iteration", "on line 3"],
    );
    is_quiet([
        &format!("{}{}| HALT", pushing[0], "| POP R6".repeat(5)),
        &format!("{}|pop {{r0-r3, r6}}|swi 0", pushing[1]),
    ]);
}

#[test]
fn a_callee_must_not_overwrite_what_its_caller_still_needs() {
    let programs = [
        " MOVE 5, R2| CALL F| ADD R6, R2, R6| HALT|F MOVE 1, R2| ADD R2, R2, R6| RET",
        "mov r2, #5|bl F|add r6, r6, r2|swi 0|F: mov r2, #1|add r6, r2, r2|bx lr",
    ];
    warns(programs, &["uses R2, which F has overwritten", "on line 6 last wrote"]);
    // R2 is an argument here, and comes back as a result.
    is_quiet([
        " MOVE 5, R2| CALL F| MOVE R2, R6| HALT|F ADD R2, 1, R2| RET",
        "mov r2, #5|bl F|mov r6, r2|swi 0|F: add r2, r2, #1|bx lr",
    ]);
    for (target, program, [broken, kept]) in
        [("frisc", programs[0], ["R1-R3", "R5,R7"]), ("arm", programs[1], ["r2,sp", "r7-r11,sp"])]
    {
        let run = |list: &str| sim(target, program, &format!("--preserve {list}"), "");
        assert!(run(broken).stderr.contains("F does not preserve R2: it was 5 at the call, and is 1"));
        assert_eq!(run(kept).stderr, "");
        run("R2,X9").fails(2, "`X9` is no register");
    }
}

#[test]
fn the_debugger_goes_back_to_a_writer_and_to_a_watch() {
    let programs = [
        ("frisc", " MOVE 5, R3| MOVE X, R1| STORE R3, (R1)| MOVE 5, R3| MOVE 1, R6| HALT|X DW 0"),
        ("arm", "mov r3, #5|adr r1, X|str r3, [r1]|mov r3, #5|mov r6, #1|swi 0|X: .word 0"),
    ];
    for (target, program) in programs {
        let last = |commands: &str| {
            let run = sim(target, program, "--debug", &format!("continue\n{}\n", commands.replace(';', "\n")));
            let all = run.stderr + &run.stdout;
            all.lines().rfind(|line| line.starts_with("=>") || line.contains("error")).unwrap().to_owned()
        };
        assert!(last("who R3").ends_with("line 5") && last("who R3;who R3").ends_with("line 2"), "{}", last("who R3"));
        assert!(last("who X").ends_with("line 4") && last("watch X;reverse").ends_with("line 4"));
        assert!(last("restart;goto 3").ends_with(if target == "arm" { "line 5" } else { "line 4" }));
        assert!(sim(target, program, "--debug", "continue\nwho R2\n").stderr.contains("nothing has written `R2`"));
    }
}
