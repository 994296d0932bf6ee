//! What the optimiser does to the programs of the tests' fuzzing budget.

use std::borrow::Cow;

use frisc_sim::isa::Reg;
use frisc_sim::{Cpu, MEMORY_SIZE, Machine, Status};
use ppjc_backend_frisc::{Assembly, Options};
use ppjc_fuzz::{Profile, Programs, test_case};
use ppjc_ir::passes::{Changes, changes_during, zero_unset_locals};
use ppjc_ir::{Module, OptLevel};
use proptest::strategy::ValueTree;

/// The first of those that `tests/cli/fuzzing.rs` runs.
fn modules(count: u64) -> impl Iterator<Item = Module> {
    let sources = (1..=count).map(|seed| Programs::new(Profile::Full).with_seed(seed).current());
    sources
        .filter(|source| test_case(source, Profile::Full).is_some())
        .map(|source| ppjc_frontend::compile(&source).unwrap())
}

fn for_frisc(module: &Module, level: OptLevel) -> Assembly {
    let mut options = Options::default();
    options.level = level;
    ppjc_backend_frisc::compile(module, &Default::default(), &options).unwrap()
}

#[rustfmt::skip]
const PASSES: [&str; 36] = [
    "addresses", "arguments", "carry", "constant globals", "count down", "dead code", "divide", "forward memory",
    "hoist", "inline", "loop elements", "loop globals", "multiply", "narrow", "native pointers", "own arrays",
    "pack frames", "peel", "pointers", "products", "promote", "remainders", "reuse flags", "rotate", "selects",
    "share words", "simplify", "sink", "switch", "tail calls", "thread", "tidy", "truth", "unroll", "vectorise",
    "vectorise nests",
];

/// A pass that seldom fires is hardly being fuzzed, and one that is missing here has been unplugged.
#[test]
fn every_pass_changes_one_program_in_fifty() {
    const PROGRAMS: u64 = 500;
    let mut programs_changed = Changes::new();
    for module in modules(PROGRAMS) {
        let changes = changes_during(|| {
            for_frisc(&module, OptLevel::O2);
            ppjc_backend_cranelift::clif(&module, &Default::default()).unwrap();
        });
        changes.into_iter().for_each(|(pass, count)| *programs_changed.entry(pass).or_default() += count.min(1));
    }
    assert_eq!(Vec::from_iter(programs_changed.keys().copied()), PASSES);
    assert!(programs_changed.values().all(|&count| count as u64 * 50 >= PROGRAMS), "{programs_changed:#?}");
}

/// Zeroing a local once more would be right, but it would cost time that the source does not ask for.
#[test]
fn the_front_end_leaves_no_local_for_a_back_end_to_zero() {
    for module in modules(400) {
        assert!(matches!(zero_unset_locals(Cow::Borrowed(&module)), Cow::Borrowed(_)), "{module}");
    }
}

fn stack_bytes(assembly: &Assembly) -> u32 {
    let (mut cpu, mut lowest) = (Cpu::new(&assembly.image(Machine::FriscJs)), MEMORY_SIZE);
    while cpu.step(None).unwrap() == Status::Running {
        lowest = lowest.min(cpu.register(Reg::SP));
    }
    MEMORY_SIZE - lowest
}

/// Only the frames outside a recursion, and its last, may be larger.
#[test]
fn a_recursion_takes_no_more_stack_when_optimised() {
    let (mut deep, mut given_up) = (0, 0);
    for module in modules(400) {
        let plain = for_frisc(&module, OptLevel::O0);
        let bytes = stack_bytes(&plain);
        deep += u32::from(bytes > 4_000);
        for level in [OptLevel::O1, OptLevel::O2] {
            let optimised = for_frisc(&module, level);
            given_up += u32::from(optimised.text() == plain.text());
            assert!(stack_bytes(&optimised) <= bytes + 128, "{level:?}\n{module}");
        }
    }
    assert!(deep >= 20 && given_up == 0, "{deep} deep, {given_up} compiled at -O0 instead");
}
