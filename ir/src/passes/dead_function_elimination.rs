//! Dead function elimination removes the functions that the entry cannot reach, such as those that have been inlined
//! everywhere. Later passes then spend no time on them, and learn nothing from the calls in them.
//!
//! ```text
//! function square(v0: int) -> int { ... }
//! function main() -> int { return 49 }       =>   function main() -> int { return 49 }
//! ```
//!
//! It is safe because the whole program is at hand, and a call always names its callee.

use crate::analysis::CallGraph;
use crate::pipeline::{Change, Pass};
use crate::ssa::{Function, Program};

pub const DEAD_FUNCTION_ELIMINATION: Pass =
    Pass::on_program("dead-function-elimination", "Removes the functions that are never called", eliminate);

fn eliminate(program: &mut Program, graph: &CallGraph) -> Change {
    let change = Change::local_if(graph.unreached.iter().any(|&id| !program.functions[id].is_removed));
    for &id in &graph.unreached {
        let function = &mut program.functions[id];
        let mut empty = Function::new(std::mem::take(&mut function.name), function.line, None);
        (empty.is_removed, empty.copy_of) = (true, function.copy_of);
        *function = empty;
    }
    change
}
