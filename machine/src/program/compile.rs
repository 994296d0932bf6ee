//! Compiles a module for one back end at one level. `-O0` is stack code, and the other levels go through the back end's
//! pipeline.
//!
//! What runs at `-O0` should run at every level. So a program that a level would make too large, or make recurse with
//! more stack than `-O0` takes, is compiled at a lower level, and the result says so.

use cranelift_entity::SecondaryMap;
use ppjc_ir::analysis::CallGraph;
use ppjc_ir::pipeline::{Observer, Optimised, Pipeline, Settings};
use ppjc_ir::stack_passes::zero_unset_locals;
use ppjc_ir::{FunctionId, Module, OptLevel};

use super::interface::{Fallback, Options, Refusal, SourceLines};
use super::routine::{Addresses, Entry, Routine};
use super::stack_checks::{StackChecks, check_frame};
use super::stack_code;
use super::stack_machine::StackMachine;
use crate::code::Located;
use crate::placement::Placed;
use crate::registers::RegisterSet;
use crate::selection::{Callee, Surroundings};
use crate::stage::{Job, MachineSteps};

/// All that [`compile`] needs of a processor.
pub trait BackEnd: StackMachine + 'static {
    type Assembly;
    const MEMORY_BYTES: u32;

    fn pipeline() -> &'static Pipeline<MachineSteps<Self>>;

    fn place_globals(module: &Module) -> Result<Addresses, Refusal>;

    /// Turns the labels, jumps and returns that block placement has chosen into instructions.
    fn spell(code: Vec<Located<Placed<Self>>>) -> Vec<Located<Self::Instruction>>;

    fn write(
        module: &Module,
        addresses: &Addresses,
        routines: &[Routine<Self::Instruction>],
        source: &SourceLines,
        level: OptLevel,
    ) -> Result<Self::Assembly, Refusal>;
}

/// The module must have passed [`ppjc_ir::verify`].
pub fn compile<B: BackEnd>(
    module: &Module,
    source: &SourceLines,
    options: &Options,
    observer: Observer,
) -> Result<(B::Assembly, Option<Fallback>), Refusal> {
    let (&Options { level, checked, verify }, addresses) = (options, B::place_globals(module)?);
    if level == OptLevel::O0 {
        let zeroed = zero_unset_locals(module);
        let module = zeroed.as_ref().unwrap_or(module);
        return Ok((B::write(module, &addresses, &stack_code::routines::<B>(module, checked)?, source, level)?, None));
    }
    let optimised = B::pipeline().optimise(module, Settings { level, checks: checked, verify }, observer)?;
    let attempt = optimised_routines::<B>(&optimised, &addresses, verify, observer).and_then(|routines| {
        let assembly = B::write(&optimised.module, &addresses, &routines.all, source, level)?;
        Ok((assembly, routines.deeper_recursion.or_else(|| split_recursion::<B>(module))))
    });
    let below = if level == OptLevel::O1 { OptLevel::O0 } else { OptLevel::O1 };
    let fall_back = |function: Option<FunctionId>| {
        let (assembly, further) = compile::<B>(module, source, &Options { level: below, ..*options }, observer)?;
        let recursion = function.map(|id| optimised.module.functions[id].name.clone());
        Ok((assembly, Some(Fallback { wanted: level, used: further.map_or(below, |further| further.used), recursion })))
    };
    match attempt {
        Ok((assembly, None)) => Ok((assembly, None)),
        Ok((assembly, deeper)) => match fall_back(deeper) {
            // If the program does not fit in memory at any lower level, the optimised code is kept.
            Err(Refusal::TooLarge { .. } | Refusal::FrameTooLarge { .. } | Refusal::FarTooLarge) => {
                Ok((assembly, None))
            }
            lower => lower,
        },
        Err(broken @ Refusal::Broken(_)) => Err(broken),
        // `-O1` makes the smallest code, so its size is the one to report.
        Err(_) if below == OptLevel::O1 => fall_back(None),
        Err(at_o1) => fall_back(None).or(Err(at_o1)),
    }
}

/// A recursive function that is so large that it is split. Each level then has two frames, its own and its piece's.
fn split_recursion<B: BackEnd>(module: &Module) -> Option<FunctionId> {
    let is_huge = |&id: &FunctionId| module.functions[id].code.len() > B::pipeline().target.largest_function;
    let mut huge = module.functions.keys().filter(is_huge).peekable();
    let graph = huge.peek().map(|_| CallGraph::of_module(module))?;
    huge.find(|&id| graph.is_recursive(id))
}

struct Routines<I> {
    all: Vec<Routine<I>>,
    /// A function whose recursion takes more stack on each level than it does at `-O0`, if there is one.
    deeper_recursion: Option<FunctionId>,
}

/// Takes each function that can run through the pipeline's last stage. No register is saved by a callee. Instead
/// callees are compiled first, so a caller knows exactly which registers a call changes.
fn optimised_routines<B: BackEnd>(
    Optimised { module, program }: &Optimised,
    addresses: &Addresses,
    verify: bool,
    observer: Observer,
) -> Result<Routines<B::Instruction>, Refusal> {
    let graph = CallGraph::of_program(program);
    // A function that has not been compiled yet is part of a recursion, and may change any register.
    let mut changes = SecondaryMap::<FunctionId, RegisterSet>::with_default(B::ALLOCATABLE);
    let (mut stack, mut entries) = (StackChecks::default(), 0);
    let mut routines = Routines { all: Vec::new(), deeper_recursion: None };
    for &id in &graph.bottom_up {
        let function = &program.functions[id];
        check_frame(&module.functions[id], function.frame_bytes(), B::LARGEST_STACK)?;
        let callees = &|callee| Callee { changes: changes[callee], recurses: graph.is_recursive_call(id, callee) };
        let job = Job { id, function, surroundings: Surroundings { callees, addresses }, verify, observer };
        let compiled = B::pipeline().machine.run(job, |frame_bytes| stack.needs_check(id, frame_bytes, &graph))?;
        check_frame(&module.functions[id], compiled.frame_bytes.into(), B::LARGEST_STACK)?;
        changes[id] = compiled.clobbers;
        routines.deeper_recursion = routines.deeper_recursion.or(compiled.exceeds_allowance.then_some(id));
        entries += compiled.code.iter().filter(|one| !matches!(one.instruction, Placed::Label(_))).count();
        // The exact size of such a program would help nobody, so the rest is not compiled.
        if 4 * entries > 2 * B::MEMORY_BYTES as usize {
            return Err(Refusal::FarTooLarge);
        }
        let entry = |Located { instruction, line }| Entry { item: instruction, line, about: None };
        routines.all.push(Routine {
            function: id,
            frame_bytes: compiled.frame_bytes,
            code: B::spell(compiled.code).into_iter().map(entry).collect(),
            locals: Vec::new(),
        });
    }
    Ok(routines)
}
