//! Interprocedural constant propagation. Where every call passes the same constant or the same global array, the callee
//! uses that directly and loses the parameter. A known array has a known length, which lets its bounds checks go.
//!
//! ```text
//! function f(v0: int) { ... add v0, 1 ... }   =>   function f() { ... add 8, 1 ... }
//! call f(8)                                        call f()
//! ```
//!
//! It is safe because the whole program is at hand, so every call is seen. A recursive call that passes the parameter
//! on unchanged agrees with any value. See Callahan, Cooper, Kennedy and Torczon (1986).

use crate::analysis::{CallGraph, CallSites};
use crate::edit::fix_parameters;
use crate::pipeline::{Change, Pass};
use crate::ssa::Program;

pub const ARGUMENT_PROPAGATION: Pass =
    Pass::on_program("argument-propagation", "Replaces a parameter by the constant that every call passes", propagate);

fn propagate(program: &mut Program, graph: &CallGraph) -> Change {
    let (CallSites(sites), mut changed) = (CallSites::new(program), false);
    // Callers go first, so that a constant travels down a chain of calls.
    for callee in graph.callees_first().rev() {
        changed |= fix_parameters(program, callee, &sites[callee]);
    }
    Change::local_if(changed)
}
