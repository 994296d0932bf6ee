//! What the optimiser does to the programs of the tests' fuzzing budget.

use std::cell::RefCell;
use std::collections::BTreeMap;

use frisc_sim::isa::Reg;
use frisc_sim::{Cpu, MEMORY_SIZE, Machine, Status};
use ppjc_backend_frisc::{Assembly, Options};
use ppjc_fuzz::{Profile, Programs, test_case};
use ppjc_ir::passes::{INTO_SSA, SCALAR_OPTIMISATIONS};
use ppjc_ir::pipeline::{Change, Code, Event, Settings, Step, When, run_steps, to_ssa};
use ppjc_ir::ssa::{self, Program, Stop, TextError};
use ppjc_ir::stack_passes::zero_unset_locals;
use ppjc_ir::{Limits, Module, OptLevel};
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
const PASSES: &[&str] = &[
    "accumulator-passing", "address-lowering", "address-strength-reduction", "argument-propagation",
    "base-case-inlining", "block-merging", "block-placement", "call-sinking", "cfg-simplification", "choice-commoning",
    "code-sinking", "comparison-lowering", "complement-hoisting", "complete-peeling", "constant-globals",
    "count-down-to-equality", "critical-edge-splitting", "dead-argument-elimination", "dead-call-elimination",
    "dead-code-elimination", "dead-function-elimination", "dead-store-elimination", "dead-variable-elimination",
    "division-lowering", "division-sharing", "element-promotion", "element-strength-reduction",
    "final-value-replacement", "flag-reuse", "frame-insertion", "frame-packing", "global-promotion", "if-conversion",
    "index-scaling", "inlining", "instruction-selection", "jump-threading", "late-inlining", "leaf-inlining",
    "load-elimination", "loop-deletion", "loop-idiom-recognition", "loop-interchange", "loop-invariant-code-motion",
    "loop-peeling", "loop-rotation", "loop-splitting", "loop-unrolling", "loop-unswitching", "loop-vectorisation",
    "mask-elimination", "multiplication-lowering", "outer-loop-vectorisation", "partial-redundancy-elimination",
    "predication", "predictive-commoning", "preheader-insertion", "product-strength-reduction", "range-inference",
    "range-propagation", "reassociation", "recursion-inlining", "register-allocation", "remainder-reduction",
    "search-unrolling", "shift-recognition", "specialisation", "ssa-construction", "stack-slot-colouring",
    "switch-conversion", "tail-duplication", "tail-recursion-elimination", "transfer-merging", "translation",
    "value-numbering", "write-back",
];

/// A pass that seldom fires is hardly being fuzzed, and one that is missing here has been unplugged.
#[test]
fn every_pass_changes_one_program_in_fifty() {
    const PROGRAMS: u64 = 400;
    // For each pass, the number of programs by the greatest change that the pass has made to them.
    let mut counts = BTreeMap::<&str, BTreeMap<Change, u64>>::new();
    for module in modules(PROGRAMS) {
        let greatest = RefCell::new(BTreeMap::new());
        let observer = |event: Event| {
            if !matches!(event.code, Code::StackIr(_)) {
                let mut greatest = greatest.borrow_mut();
                let change = greatest.entry(event.pass).or_insert(event.change);
                *change = event.change.max(*change);
            }
        };
        let mut options = Options::default();
        (options.level, options.verify) = (OptLevel::O2, false);
        ppjc_backend_frisc::compile_observed(&module, &Default::default(), &options, Some(&observer)).unwrap();
        ppjc_backend_arm::compile_observed(&module, &Default::default(), &options, Some(&observer)).unwrap();
        options.level = OptLevel::O1;
        ppjc_backend_frisc::compile_observed(&module, &Default::default(), &options, Some(&observer)).unwrap();
        let settings = Settings { level: OptLevel::O2, checks: true, verify: false };
        ppjc_backend_cranelift::PIPELINE.optimise(&module, settings, Some(&observer)).unwrap();
        for (pass, change) in greatest.into_inner() {
            *counts.entry(pass).or_default().entry(change).or_default() += 1;
        }
    }
    assert_eq!(Vec::from_iter(counts.keys().copied()), PASSES);
    // The vectoriser makes a local change even where it then gives up, so only a pass's greatest kind of change counts.
    let fires = |counts: &BTreeMap<Change, u64>| {
        counts.last_key_value().is_some_and(|(&change, &count)| change != Change::Nothing && count * 50 >= PROGRAMS)
    };
    let rare: Vec<_> = counts.iter().filter(|(_, counts)| !fires(counts)).collect();
    assert!(rare.is_empty(), "{rare:?}");
}

/// `ppjc opt` runs any passes in any order, on text. So no pass may rely on what the tables happen to run before it.
#[test]
fn passes_in_any_order_keep_the_result_and_their_text_reads_back() {
    let (frisc, native) = (&ppjc_backend_frisc::PIPELINE, &ppjc_backend_cranelift::PIPELINE);
    let passes = [frisc.passes(), native.passes()].concat();
    let count = std::env::var("PPJC_ORDERS").map_or(120, |count| count.parse().unwrap());
    for (seed, module) in modules(count).enumerate() {
        let mut random = fastrand::Rng::with_seed(seed as u64);
        let expected = ppjc_ir::interpret(&module, &Default::default()).result.map_err(Stop::Fault);
        let level = [OptLevel::O1, OptLevel::O2, OptLevel::O2][seed % 3];
        let settings = Settings { level, checks: random.bool(), verify: true };
        let (mut program, mut names) = (to_ssa(&module, settings), Vec::new());
        // Most passes find little to do before the first of these, and nothing in a loop before the second.
        let first = [&INTO_SSA, &SCALAR_OPTIMISATIONS].into_iter().take(random.usize(..4));
        for pass in first.chain((0..30).map(|_| passes[random.usize(..passes.len())])) {
            let target = [frisc.target, native.target, ppjc_backend_arm::PIPELINE.target][(seed / 3) % 3];
            names.push(pass.name);
            let step = Step { level: OptLevel::O0, when: When::Always, pass };
            if let Err(broken) = run_steps(&mut program, &[step], target, settings, None) {
                panic!("program {seed}, after {names:?}: {broken}\n{}", broken.listing);
            }
        }
        let text = program.to_string();
        let read: Program =
            text.parse().unwrap_or_else(|error: TextError| panic!("{error} at {}", &text[error.span.start..]));
        assert_eq!(read.to_string(), text);
        let mut limits = Limits::default();
        limits.steps = Some(1 << 28);
        assert_eq!(ssa::interpret(&read, &limits), expected, "program {seed}, after {names:?}");
    }
}

/// Zeroing a local once more would be right, but it would cost time that the source does not ask for.
#[test]
fn the_front_end_leaves_no_local_for_a_back_end_to_zero() {
    for module in modules(400) {
        assert!(zero_unset_locals(&module).is_none(), "{module}");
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
            given_up += u32::from(optimised.fallback().is_some());
            assert!(stack_bytes(&optimised) <= bytes + 128, "{level:?}\n{module}");
        }
    }
    assert!(deep >= 20 && given_up == 0, "{deep} deep, {given_up} compiled at a lower level");
}
