//! Jump threading sends a path straight to where a test would send it. For example, an inlined `is_prime(n)` ends in
//! `return 0` and `return 1`, and those meet in a block that only tests which it was.
//!
//! ```text
//! b1: jump b3(0)                             b1: jump b5
//! b2: jump b3(1)                       =>    b2: jump b4
//! b3(v0): if v0 != 0 then b4 else b5
//! ```
//!
//! It is safe because the block that is skipped has no instructions, and no later block reads its parameters. See
//! Mueller and Whalley, "Avoiding Conditional Branches by Code Replication" (1995).

use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Block, Function, Op, Terminator, Value};

pub const JUMP_THREADING: Pass =
    Pass::on_function("jump-threading", "Skips a test whose outcome is known on one way into it", thread);

fn thread(function: &mut Function, context: &Context) -> Change {
    let mut blocks: Vec<Block> = function.blocks.keys().filter(|&block| only_tests(function, block)).collect();
    if blocks.is_empty() {
        return Change::Nothing;
    }
    let (cfg, uses) = (context.cfg(function), function.use_counts());
    blocks.retain(|&block| {
        let is_read_only_here = |&parameter: &Value| {
            let own = function[block].terminator.operands().filter(|&operand| operand == parameter).count();
            own == uses[parameter] as usize
        };
        // A path around a loop's header would be a second way into the loop.
        block != Function::ENTRY
            && !cfg.is_target_of_back_edge(block)
            && function[block].parameters.iter().all(is_read_only_here)
    });
    // The last block goes first, so the ways into each block are still those of the graph when its turn comes.
    blocks.sort_by_key(|&block| std::cmp::Reverse(cfg.rank(block)));
    let mut changed = false;
    for block in blocks {
        cfg.distinct_predecessors(block).for_each(|source| changed |= bypass(function, source, block));
    }
    Change::structural_if(changed)
}

/// Whether the block does nothing but compare a parameter with a constant.
fn only_tests(function: &Function, block: Block) -> bool {
    let data = &function[block];
    let Terminator::Branch(test, _) = data.terminator else { return false };
    data.code.is_empty() && data.parameters.contains(&test.left) && function.as_constant(test.right).is_some()
}

/// Tells whether any edge from `source` now goes past `block`.
fn bypass(function: &mut Function, source: Block, block: Block) -> bool {
    let before = function[source].terminator.clone();
    for index in 0..function[source].terminator.edges().len() {
        let edge = &function[source].terminator.edges()[index];
        let Some(onward) = (edge.target == block).then(|| function.terminator_after(edge)) else { continue };
        let Terminator::Branch(test, edges) = &onward else { continue };
        if let (Some(left), Some(right)) = (function.as_constant(test.left), function.as_constant(test.right)) {
            function[source].terminator.edges_mut()[index] =
                edges[usize::from(!test.comparison.holds(left, right))].clone();
        } else if let (Op::Compare(_), Terminator::Jump(_)) = (&function[test.left], &function[source].terminator) {
            // Value numbering will branch on the comparison itself.
            (function[source].terminator, function[source].line) = (onward, function[block].line);
        }
    }
    function[source].terminator != before
}
