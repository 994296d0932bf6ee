//! The simulator on seeded random programs, against Unicorn and against itself.
//!
//! `PPJC_ARM_ROUNDS=100 cargo test -p arm-sim --test simulator_random -- --nocapture` tries a hundred times as many.
//! That finds a few programs which overwrite themselves in ways that `src/cpu/block.rs` does not model.

mod unicorn;

use std::collections::HashSet;
use std::mem::discriminant;

use arm_sim::{Cpu, Fault, FaultKind, LOAD_ADDRESS, Reg, Status};
use unicorn::broken;
use unicorn::cases::{self, Case};
use unicorn::judge::{self, Answer, Stop, Tally};
use unicorn::random::Random;

/// How many instructions a random sequence may run for.
const LIMIT: u64 = 300;

/// One batch of `count` cases for each round.
fn batches(count: usize, make: fn(&mut Random) -> Case) -> impl Iterator<Item = Vec<Case>> {
    let rounds = std::env::var("PPJC_ARM_ROUNDS").map_or(1, |rounds| rounds.parse().expect("a number of rounds"));
    (0..rounds).map(move |round| {
        let mut random = Random::new(round);
        (0..count).map(|_| make(&mut random)).collect()
    })
}

/// `None` if there is no Unicorn. `examine` may find more differences.
fn judged(
    batches: impl Iterator<Item = Vec<Case>>,
    limit: u64,
    examine: impl Fn(&Case, &Answer) -> Option<String>,
) -> Option<Tally> {
    unicorn::python::is_unicorn_installed().then(|| {
        let mut tally = Tally::default();
        for cases in batches {
            for (case, answer) in cases.iter().zip(judge::ask(&cases, limit)) {
                let known = tally.differences.len();
                tally.add(case, &answer, limit);
                // Rarely, an earlier run leaves Unicorn deaf to a fault. So a new processor confirms the first few
                // differences.
                if known < 20 && tally.differences.len() > known {
                    tally.differences.pop();
                    tally.add(case, &judge::ask(std::slice::from_ref(case), limit)[0], limit);
                }
                tally.differences.extend(examine(case, &answer));
            }
        }
        tally.assert_no_difference();
        tally
    })
}

#[test]
fn sequences_end_as_on_unicorn() {
    let Some(tally) = judged(batches(4000, cases::sequence), LIMIT, |_, _| None) else { return };
    assert!(tally.equal > 3 * tally.endless && tally.equal > 30 * tally.unknown, "{tally:?}");
    assert!(tally.faulted > tally.equal / 10 && tally.faulted < tally.equal * 2 / 3, "{tally:?}");
}

#[test]
fn thumb_sequences_end_as_on_unicorn() {
    let Some(tally) = judged(batches(2000, cases::thumb_sequence), LIMIT, |_, _| None) else { return };
    assert!(tally.equal > 2 * tally.endless && tally.equal > 10 * tally.unknown, "{tally:?}");
}

#[test]
fn broken_programs_get_the_courses_verdict() {
    // A slide through all of memory in Thumb state takes 98,304 instructions.
    let Some(tally) = judged(batches(60, broken::program), 250_000, |_, _| None) else { return };
    assert!(tally.faulted > tally.equal / 4 && tally.faulted > 20 * tally.unknown, "{tally:?}");
}

/// Whether `word` moves a register of coprocessor 14 or 15, or a banked one, or is an `SRS`. The simulator does not
/// know just which of those registers exist.
fn names_a_system_register(word: u32) -> bool {
    word & 0x0C00_0E00 == 0x0C00_0E00 || word & 0x0F90_0EF0 == 0x0100_0200 || word & 0xFE5F_FFF0 == 0xF84D_0510
}

#[test]
fn a_word_is_undefined_only_if_unicorn_lacks_it_and_else_runs_or_is_unsupported() {
    judged(batches(3000, cases::stray_word), LIMIT, |case, answer| {
        let is_refused = answer.stop == Stop::Undefined && answer.pc == LOAD_ADDRESS;
        match case.cpu().step(None).err()?.kind {
            FaultKind::UndefinedInstruction { word } if !is_refused => Some(format!("Unicorn has {word:08X}")),
            FaultKind::Unsupported { word } if is_refused && !names_a_system_register(word) => {
                Some(format!("Unicorn lacks {word:08X}"))
            }
            _ => None,
        }
    });
}

#[test]
fn the_sequences_execute_every_operation() {
    let mut seen = HashSet::new();
    for case in batches(4000, cases::sequence).next().unwrap() {
        let mut cpu = case.cpu();
        loop {
            let next = cpu.next_instruction().filter(|next| cpu.holds(next.cond));
            seen.extend(next.map(|next| discriminant(&next.op)));
            if cpu.step(Some(LIMIT)) != Ok(Status::Running) {
                break;
            }
        }
    }
    assert_eq!(seen.len(), 22, "`Op` has so many cases");
}

fn run_by_steps(cpu: &mut Cpu, max_cycles: u64) -> Result<(), Fault> {
    while cpu.step(Some(max_cycles))? == Status::Running {}
    Ok(())
}

/// All that can be seen of a processor.
fn observe(cpu: &Cpu, case: &Case) -> String {
    let registers: Vec<u32> = Reg::all().map(|reg| cpu.register(reg)).collect();
    let changed = cpu.changed_words(&case.image);
    let values: Vec<u32> = changed.iter().map(|&address| cpu.read(address, arm_sim::Width::Word)).collect();
    let counts = (cpu.instructions(), cpu.cycles(), cpu.are_cycles_estimated(), cpu.has_written_result());
    format!("{registers:x?} {:x} {changed:x?} {values:x?} {counts:?}", cpu.cpsr())
}

fn assert_both_speeds_agree(case: &Case, max_cycles: u64) {
    let (mut fast, mut slow) = (case.cpu(), case.cpu());
    assert_eq!(fast.run(Some(max_cycles)), run_by_steps(&mut slow, max_cycles), "{:x?}", case.image.bytes());
    assert_eq!(observe(&fast, case), observe(&slow, case), "{:x?}", case.image.bytes());
}

#[test]
fn the_fast_loop_agrees_with_single_steps() {
    for (index, case) in (0..).zip(batches(10_000, cases::sequence).flatten()) {
        assert_both_speeds_agree(&case, 20 + index % 200);
    }
}

#[test]
fn the_fast_loop_agrees_with_single_steps_on_whole_programs() {
    for case in batches(60, broken::program).flatten() {
        assert_both_speeds_agree(&case, 200_000);
    }
}

#[test]
fn the_courses_script_prints_r6_even_after_a_fault() {
    if unicorn::python::is_unicorn_installed() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.bin");
        std::fs::write(&path, arm_sim::assemble("mvn r6, #4\nldr r6, [r6]\n").unwrap().bytes()).unwrap();
        let printed = judge::run_script("course.py", &["--time", path.to_str().unwrap()], "");
        let (result, seconds) = printed.split_once('\n').unwrap();
        assert_eq!(result.trim(), "-5");
        assert!(seconds.trim().parse::<f64>().is_ok(), "{printed}");
    }
}
