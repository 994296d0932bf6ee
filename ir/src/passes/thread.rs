//! Sends a path straight to where a test will send it. An inlined `is_prime(n)` ends in `return 0` and `return 1`,
//! which meet in a block that only tests which it was.

use crate::ssa::{Block, Cfg, Function, Op, Terminator, Value};

pub fn thread_jumps(function: &mut Function) {
    let mut blocks: Vec<Block> = function.blocks.keys().filter(|&block| only_tests(function, block)).collect();
    if blocks.is_empty() {
        return;
    }
    let (cfg, uses) = (Cfg::new(function), function.use_counts());
    blocks.retain(|&block| {
        let is_read_only_here = |&parameter: &Value| {
            let own = function[block].terminator.operands().filter(|&operand| operand == parameter).count();
            own == uses[parameter] as usize
        };
        // A path around a loop's header would be a second way into the loop.
        let is_header = cfg.predecessors(block).iter().any(|&source| cfg.is_back_edge(source, block));
        !is_header && function[block].parameters.iter().all(is_read_only_here)
    });
    // From the last back, a block's ways in are still those of the graph when its turn comes.
    blocks.sort_by_key(|&block| std::cmp::Reverse(cfg.rank(block)));
    for block in blocks {
        cfg.predecessors(block).iter().for_each(|&source| bypass(function, source, block));
    }
}

/// Whether the block does nothing but compare a parameter with a constant.
fn only_tests(function: &Function, block: Block) -> bool {
    let data = &function[block];
    let Terminator::Branch(test, _) = data.terminator else { return false };
    data.code.is_empty() && data.parameters.contains(&test.left) && function.as_constant(test.right).is_some()
}

fn bypass(function: &mut Function, source: Block, block: Block) {
    for index in 0..function[source].terminator.edges().len() {
        let edge = &function[source].terminator.edges()[index];
        let Some(onward) = (edge.target == block).then(|| function.terminator_after(edge)) else { continue };
        let Terminator::Branch(test, edges) = &onward else { continue };
        if let (Some(left), Some(right)) = (function.as_constant(test.left), function.as_constant(test.right)) {
            function[source].terminator.edges_mut()[index] =
                edges[usize::from(!test.comparison.holds(left, right))].clone();
        } else if let (Op::Compare(_), Terminator::Jump(_)) = (&function[test.left], &function[source].terminator) {
            // `simplify` will branch on the comparison itself.
            (function[source].terminator, function[source].line) = (onward, function[block].line);
        }
    }
}
