//! What the simulator promises that needs no Unicorn: cycles, faults, limits and the course's verdict.

use arm_sim::{Cpu, Ending, Fault, FaultKind, Image, LOAD_ADDRESS, MEMORY_SIZE, Outcome, Reg, Status, Width, assemble};

/// Statements are separated by `;`.
fn cpu(source: &str) -> Cpu {
    Cpu::new(&assemble(&format!("{source}\n")).unwrap_or_else(|errors| panic!("{errors:?} in {source}")))
}

fn result(source: &str) -> i32 {
    let mut cpu = cpu(source);
    cpu.run(Some(1_000_000)).unwrap();
    cpu.result()
}

fn outcome(source: &str) -> Outcome {
    cpu(source).run_as_the_course(Some(1_000_000), |_| false)
}

/// The cycles of one instruction, with `multiplier` in R2. A jump goes to address 0.
fn cycles(instruction: &str, multiplier: u32) -> u64 {
    let mut cpu = cpu(instruction);
    cpu.set_register(Reg::new(2), multiplier);
    let foreseen = cpu.next_cycles();
    cpu.step(None).unwrap();
    assert_eq!((cpu.cycles(), cpu.instructions()), (foreseen, 1), "{instruction}");
    assert!(!cpu.are_cycles_estimated(), "{instruction}");
    foreseen
}

#[test]
fn cycles_are_those_of_an_arm7tdmi() {
    // Z is set at reset, so NE fails.
    let rows: [(u64, &[&str]); 8] = [
        (1, &["ldmne sp, {r0-r7, pc}", "bne .", "mulne r0, r1, r2", "swine 0", "movne pc, r0, lsl r1"]),
        (1, &["mov r0, #1", "adds r0, r1, r2, lsl #3", "cmp r0, r1", "addeq r0, r0, r1, rrx"]),
        (2, &["add r0, r1, r2, lsl r3", "str r0, [sp]", "strb r0, [sp]", "strh r0, [sp]", "stmia sp, {r0}"]),
        (3, &["mov pc, lr", "ldr r0, [sp]", "ldrsb r0, [sp]", "ldmia sp, {r0}", "push {r0, lr}"]),
        (3, &["b .", "bl .", "bx lr", "swi 0"]),
        (4, &["mov pc, r0, lsl r1", "pop {r0, r1}", "push {r0, r1, pc}"]),
        (5, &["ldr pc, [sp]", "ldmia sp, {pc}"]),
        (20, &["ldmia sp, {r0-r15}"]),
    ];
    for (expected, instructions) in rows {
        for instruction in instructions {
            assert_eq!(cycles(instruction, 0), expected, "{instruction}");
        }
    }
}

#[test]
fn a_multiplication_ends_early_when_the_rest_of_its_multiplier_is_a_sign() {
    let positive = [(0, 1), (0xFF, 1), (0x100, 2), (0xFFFF, 2), (0x1_0000, 3), (0xFF_FFFF, 3), (0x100_0000, 4)];
    for (magnitude, m) in positive {
        for (multiplier, unsigned_m) in [(magnitude, m), (!magnitude, 4)] {
            assert_eq!(cycles("mul r0, r1, r2", multiplier), 1 + m);
            assert_eq!(cycles("mla r0, r1, r2, r3", multiplier), 2 + m);
            assert_eq!(cycles("smull r0, r3, r1, r2", multiplier), 2 + m);
            assert_eq!(cycles("smlal r0, r3, r1, r2", multiplier), 3 + m);
            assert_eq!(cycles("umull r0, r3, r1, r2", multiplier), 2 + unsigned_m);
            assert_eq!(cycles("umlal r0, r3, r1, r2", multiplier), 3 + unsigned_m);
        }
    }
}

#[test]
fn an_instruction_that_the_arm7tdmi_lacks_makes_the_count_an_estimate() {
    for (source, expected) in [("sdiv r0, r1, r2", true), ("movw r0, #1", true), ("sdivne r0, r1, r2", false)] {
        let mut cpu = cpu(source);
        cpu.run(None).unwrap();
        assert_eq!(cpu.are_cycles_estimated(), expected, "{source}");
    }
}

#[test]
fn a_run_stops_at_an_swi_or_at_the_end_of_the_image() {
    assert_eq!(result("mvn r6, #4; swi 0; mov r6, #1"), -5);
    assert_eq!(result("mov r6, #1; swine 0; mov r6, #2"), 2);
    assert_eq!(result("mov r6, #3; b end; mov r6, #4; end:"), 3);
    assert_eq!(Cpu::new(&Image::from_bytes(Vec::new())).step(None), Ok(Status::Halted));
}

#[test]
fn a_fault_leaves_the_registers_as_its_instruction_found_them() {
    use FaultKind::*;
    for (instruction, kind) in [
        ("ldmia r0, {r5-r7}", AccessOutsideMemory { target: MEMORY_SIZE }),
        ("str r6, [r0, #8]!", AccessOutsideMemory { target: MEMORY_SIZE }),
        ("add pc, r0, #8", PcOutsideMemory { target: MEMORY_SIZE }),
        ("blx r6", ThumbState { target: 7 }),
        ("swp r5, r0, [r6]", UnalignedSwap { target: 7 }),
        ("bkpt", Breakpoint),
        (".word -1", UndefinedInstruction { word: u32::MAX }),
        (".word 0xEE300A00 @ VADD, with its unit off", UndefinedInstruction { word: 0xEE30_0A00 }),
        (".word 0xE1010052 @ QADD", Unsupported { word: 0xE101_0052 }),
    ] {
        let mut cpu = cpu(&format!("mov r6, #7; ldr r0, =0x2FFF8; {instruction}"));
        let mut before = cpu.clone();
        before.step(None).and_then(|_| before.step(None)).unwrap();
        assert_eq!(cpu.run(None), Err(Fault::new(LOAD_ADDRESS + 8, kind)));
        assert!(Reg::all().all(|reg| cpu.register(reg) == before.register(reg)), "{instruction}");
        assert_eq!((cpu.cpsr(), cpu.cycles()), (before.cpsr(), before.cycles()), "{instruction}");
    }
}

#[test]
fn a_run_never_passes_its_limit_and_can_go_on_after_it() {
    let start = cpu("mov r0, #50; 1: push {r0-r12}; pop {r0-r12}; add r6, r6, r0; subs r0, r0, #1; bne 1b; swi 0");
    let mut whole = start.clone();
    whole.run(None).unwrap();
    assert_eq!((whole.result(), whole.cycles()), (1275, 1 + 50 * (14 + 15 + 1 + 1 + 3) - 2 + 3));
    for limit in 0..whole.cycles() {
        let mut cpu = start.clone();
        assert_eq!(cpu.run(Some(limit)).unwrap_err().kind, FaultKind::CycleLimit { limit });
        assert!(cpu.cycles() <= limit && cpu.cycles() + cpu.next_cycles() > limit);
        assert_eq!(cpu.run(Some(whole.cycles())), Ok(()));
        assert_eq!((cpu.result(), cpu.instructions()), (whole.result(), whole.instructions()));
    }
}

#[test]
fn a_run_with_no_limit_can_be_told_to_stop() {
    assert_eq!(cpu("b .").run_unless(None, |_| true).unwrap_err().kind, FaultKind::TimeLimit);
    let in_thumb = cpu("add r0, pc, #1; bx r0; .word 0xE7FE").run_as_the_course(None, |_| true);
    assert_eq!(in_thumb.ending, Ending::Never);
}

#[test]
fn a_store_to_code_takes_effect_after_the_next_jump() {
    let patch = "ldr r0, new; str r0, old";
    let rest = "old: mov r6, #1; swi 0; new: mov r6, #2";
    assert_eq!(result(&format!("{patch}; {rest}")), 1);
    assert_eq!(result(&format!("{patch}; b old; {rest}")), 2);
    assert_eq!(result("bl f; ldr r0, new; str r0, f; bl f; swi 0; f: add r6, r6, #1; bx lr; new: add r6, r6, #10"), 11);
}

#[test]
fn a_write_from_outside_changes_code_that_has_run() {
    let mut cpu = cpu("mov r6, #1; swi 0");
    cpu.run(None).unwrap();
    cpu.write(LOAD_ADDRESS, Width::Byte, 9).unwrap();
    cpu.set_pc(LOAD_ADDRESS).unwrap();
    cpu.run(None).unwrap();
    assert_eq!(cpu.result(), 9);
}

#[test]
fn the_course_reads_r6_after_a_fault() {
    for (source, ending, result) in [
        // Half of the LDM is done.
        ("mov r6, #7; ldr r0, =0x2FFF8; ldmia r0, {r5-r7}", Ending::Stops, 0),
        // All of the POP is done before its jump fails.
        ("mov r0, #5; mvn r1, #3; push {r0, r1}; pop {r6, pc}", Ending::Stops, 5),
        // Thumb state slides through zeroes to the end of memory.
        ("mov r6, #7; ldr r0, =0x21001; bx r0", Ending::Stops, 7),
        // Here it slides into the program, whose first halfword is `MOVS R6, #42` to it.
        (".word 0x1000262A; mov r0, #1; bx r0", Ending::Stops, 42),
        ("mov r6, #7; bkpt", Ending::Never, 7),
        ("mov r6, #7; .word 0xE1010052", Ending::Unknown, 7),
    ] {
        let outcome = outcome(source);
        assert!(outcome.fault.is_some(), "{source}");
        assert_eq!((outcome.ending, outcome.result), (ending, result), "{source}");
    }
}

#[test]
fn a_return_with_no_call_starts_the_program_again() {
    assert_eq!(outcome("mov r6, #7; bx lr").ending, Ending::Never);
    assert_eq!(result("add r6, r6, #1; cmp r6, #3; bxne lr"), 3);
}

#[test]
fn the_simplest_endless_recursion_runs_through_its_own_code() {
    let outcome = outcome("f: push {lr}; add r6, r6, #1; bl f");
    assert_eq!(outcome.fault.unwrap().kind, FaultKind::AccessOutsideMemory { target: -4i32 as u32 });
    assert_eq!((outcome.ending, outcome.result), (Ending::Stops, 0x8000));
}
