//! Static estimation of block frequencies: a guess at how often each block runs in one call, made from the loops alone.
//!
//! The entry runs once. A loop's header runs eight times for each time that the loop is entered, and a block divides
//! its frequency among its edges, so that an edge which leaves a loop gets one share for the seven of an edge which
//! stays. This is the loop heuristic of Ball and Larus, "Branch Prediction for Free" (1993). A wrong guess makes the
//! code slower, but never wrong.

use crate::blocks::BlockId;
use crate::processor::Processor;
use crate::virtual_code::VirtualCode;

/// How many iterations a loop is assumed to run.
const ITERATIONS: f32 = 8.0;
/// This bound keeps the frequencies of a very deep nest finite.
const MAX_FREQUENCY: f32 = 1e12;

pub fn estimate_frequencies<P: Processor>(code: &mut VirtualCode<P>) {
    let (predecessors, blocks) = (code.predecessors(), &mut code.blocks);
    blocks.values_mut().for_each(|block| block.frequency = 0.0);
    blocks[BlockId::ENTRY].frequency = 1.0;
    for id in blocks.keys() {
        // In reverse postorder, only the back edge of a loop leads to an earlier block or to its own.
        if predecessors[id].last().is_some_and(|&source| source >= id) {
            blocks[id].frequency = (blocks[id].frequency * ITERATIONS).min(MAX_FREQUENCY);
        }
        let (frequency, depth, targets) =
            (blocks[id].frequency, blocks[id].loop_depth, blocks[id].exit.distinct_targets());
        let shares = |target_depth| if target_depth < depth { 1.0 } else { ITERATIONS - 1.0 };
        let total: f32 = targets.iter().map(|&target| shares(blocks[target].loop_depth)).sum();
        for target in targets.into_iter().filter(|&target| target > id) {
            blocks[target].frequency += frequency * shares(blocks[target].loop_depth) / total;
        }
    }
}
