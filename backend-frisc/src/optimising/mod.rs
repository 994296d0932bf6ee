//! `-O1` and `-O2`. The table in `pipeline` lists every step. These files hold the ones that only FRISC has:
//!
//! | File | Job |
//! | --- | --- |
//! | `multiply`, `divide`, `comparisons` | spell out in SSA form what FRISC has no instruction for |
//! | `erratum` | takes the workaround for a fault of FRISCjs out of loops |
//! | `select`, `operands`, `templates` | choose instructions, on virtual registers |
//! | `processor` | describes FRISC to the register allocator |
//! | `frame`, `peephole`, `layout` | set up the stack, drop needless comparisons, and write the jumps |
//!
//! The first six arguments go in R0 to R5, the rest go on the stack, and the result comes back in R6. No register is
//! saved by the callee. Instead callees are compiled first, so a caller knows exactly which registers a call changes.

mod comparisons;
mod divide;
mod erratum;
mod frame;
mod layout;
mod multiply;
mod operands;
mod peephole;
mod pipeline;
mod processor;
mod select;
mod templates;

use cranelift_entity::SecondaryMap;
pub use pipeline::PIPELINE;
use ppjc_ir::FunctionId;
use ppjc_ir::analysis::CallGraph;
use ppjc_ir::pipeline::{Observer, Optimised};
use ppjc_machine::{Callee, Job, Processor, RegisterSet};
use processor::Frisc;

use crate::Error;
use crate::code::{Item, Routine};
use crate::memory_map::{StackChecks, frame_size};

pub struct Routines {
    pub all: Vec<Routine>,
    /// A function whose recursion takes more stack on each level than it does at `-O0`, if there is one.
    pub deeper_recursion: Option<FunctionId>,
}

/// Takes each function that can run through the pipeline's last stage.
pub fn routines(
    Optimised { module, program }: &Optimised,
    verify: bool,
    observer: Observer,
) -> Result<Routines, Error> {
    let graph = CallGraph::of_program(program);
    // A function that has not been compiled yet is part of a recursion, and may change any register.
    let mut changes = SecondaryMap::<FunctionId, RegisterSet>::with_default(Frisc::ALLOCATABLE);
    let (mut stack, mut code_bytes) = (StackChecks::default(), 0);
    let mut routines = Routines { all: Vec::new(), deeper_recursion: None };
    for &id in &graph.bottom_up {
        let function = &program.functions[id];
        frame_size(&module.functions[id], function.frame_bytes())?;
        let callees = &|callee| Callee { changes: changes[callee], recurses: graph.is_recursive_call(id, callee) };
        let job = Job { id, function, callees, verify, observer };
        let compiled = PIPELINE.machine.run(job, |frame_bytes| stack.needs_check(id, frame_bytes, &graph))?;
        frame_size(&module.functions[id], compiled.frame_bytes.into())?;
        changes[id] = compiled.clobbers;
        routines.deeper_recursion = routines.deeper_recursion.or(compiled.exceeds_allowance.then_some(id));
        let code = layout::write_jumps(compiled.code);
        code_bytes += 4 * code.iter().filter(|entry| !matches!(entry.item, Item::Label(_))).count() as u64;
        // The exact size of such a program would help nobody, so the rest is not compiled.
        if code_bytes > 2 * u64::from(frisc_sim::MEMORY_SIZE) {
            return Err(Error::FarTooLarge);
        }
        routines.all.push(Routine { function: id, code, locals: Vec::new() });
    }
    Ok(routines)
}
