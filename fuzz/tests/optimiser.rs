//! What the optimiser does to the programs of the tests' fuzzing budget.

use frisc_sim::isa::Reg;
use frisc_sim::{Cpu, MEMORY_SIZE, Machine, Status};
use ppjc_backend_frisc::{Assembly, Options};
use ppjc_fuzz::{Profile, Programs, test_case};
use ppjc_ir::passes::{Changes, changes_during};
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

/// A pass that never fires is not being fuzzed.
#[test]
fn every_pass_changes_some_programs() {
    let mut programs_changed = Changes::new();
    for module in modules(250) {
        let changes = changes_during(|| {
            for_frisc(&module, OptLevel::O2);
            ppjc_backend_cranelift::clif(&module, &Default::default()).unwrap();
        });
        changes.into_iter().for_each(|(pass, count)| *programs_changed.entry(pass).or_default() += count.min(1));
    }
    assert!(programs_changed.len() > 15 && programs_changed.values().all(|&count| count >= 2), "{programs_changed:#?}");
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
