//! Dead argument elimination removes a parameter that its function does not need, such as the length of an array whose
//! checks have all gone. A recursion does not need what it only passes to itself.
//!
//! ```text
//! function f(v0: int, v1: int) -> int { return v1 }   =>   function f(v1: int) -> int { return v1 }
//! call f(v2, v3)                                           call f(v3)
//! ```
//!
//! It is safe because the whole program is at hand, so every call is changed too.

use crate::analysis::{CallGraph, CallSites};
use crate::edit::{drop_parameters, passes_on};
use crate::pipeline::{Change, Pass};
use crate::ssa::Program;

pub const DEAD_ARGUMENT_ELIMINATION: Pass =
    Pass::on_program("dead-argument-elimination", "Removes the parameters that a function does not use", eliminate);

fn eliminate(program: &mut Program, graph: &CallGraph) -> Change {
    let (CallSites(sites), mut changed) = (CallSites::new(program), false);
    // Callees go first, so that a parameter that was only handed down to them goes too.
    for id in graph.callees_first().filter(|&id| !sites[id].is_empty()) {
        let (function, sites) = (&program.functions[id], &sites[id]);
        let uses = function.use_counts();
        let is_dead = |(position, &parameter)| {
            uses[parameter] as usize == sites.iter().filter(|&&site| passes_on(program, id, site, position)).count()
        };
        let is_dropped: Vec<bool> = function.parameters().iter().enumerate().map(is_dead).collect();
        if is_dropped.contains(&true) {
            drop_parameters(program, id, sites, &is_dropped);
            changed = true;
        }
    }
    Change::local_if(changed)
}
