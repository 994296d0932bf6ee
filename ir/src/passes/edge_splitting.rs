//! Splits the *critical edges*: those from a block with several ways out to a block with several ways in. The register
//! allocator may need moves on an edge, and on such an edge they would have no block to go in. An edge of a branch
//! that has arguments is split for the same reason.
//!
//! ```text
//!                                        b0: if v0 < 0 then b1 else b3
//! b0: if v0 < 0 then b1 else b2(v0)  =>  b3: jump b2(v0)
//! ```
//!
//! It is safe because the new block does nothing but pass the arguments on.

use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Function, Terminator};

pub const EDGE_SPLITTING: Pass =
    Pass::on_function("critical-edge-splitting", "Gives each edge that may need moves a block of its own", split);

fn split(function: &mut Function, context: &Context) -> Change {
    let (cfg, block_count) = (context.cfg(function), function.blocks.len());
    for &block in &cfg.order {
        if let Terminator::Jump(_) = function[block].terminator {
            continue;
        }
        for index in 0..function[block].terminator.edges().len() {
            let edge = &function[block].terminator.edges()[index];
            if cfg.predecessors(edge.target).len() > 1 || !edge.arguments.is_empty() {
                function.split_edge(block, index);
            }
        }
    }
    Change::local_if(function.blocks.len() > block_count)
}
