//! Liveness analysis with next-use distances.
//!
//! A value is live at a point if some path from there reads it. This is the textbook's backward data-flow analysis,
//! except that each live value also has the distance to its nearest read, as in Braun and Hack, "Register Spilling and
//! Live-Range Splitting for SSA-Form Programs" (2009). Leaving a loop counts as a very long way, so a value that is
//! read in the loop always seems nearer than one that is only read after it.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::blocks::{BlockId, Predecessors};
use crate::processor::Processor;
use crate::template::{Template, Virtual};
use crate::virtual_code::VirtualCode;

/// A number of templates, counted from the start of the present block.
pub type Distance = u32;
/// The next-use distance of a value that is never read again.
pub const DEAD: Distance = Distance::MAX;
/// The length that is charged for a call which clobbers every register.
pub const PAST_A_CALL: Distance = 200;
/// The length that is charged for an edge which leaves a loop.
const PAST_THE_LOOP: Distance = 20_000;
/// A constant can always be made again, so it counts as live in an earlier block only if it is read within this
/// distance.
const CONSTANT_HORIZON: Distance = 100;

/// The live values, each with its next-use distance.
pub type Live = FxHashMap<Virtual, Distance>;

pub struct Liveness {
    /// The values that are live at the start of each block, including its live parameters.
    pub at_start: SecondaryMap<BlockId, Live>,
}

impl Liveness {
    pub fn new<P: Processor>(code: &VirtualCode<P>, predecessors: &Predecessors) -> Liveness {
        let mut this = Liveness { at_start: SecondaryMap::new() };
        let variables = |live: &Live| live.keys().filter(|&&value| !code.is_constant(value)).count();
        // The iteration stops when the sets stop growing. The distances only guide heuristics, and need not settle.
        let mut pending: BTreeSet<BlockId> = code.blocks.keys().collect();
        while let Some(id) = pending.pop_last() {
            let live = this.scan(code, id, |_, _| {});
            if variables(&live) != variables(&this.at_start[id]) || live.len() > this.at_start[id].len() {
                pending.extend(&predecessors[id]);
            }
            this.at_start[id].extend(live);
        }
        this
    }

    /// Walks a block backwards, and shows `visit` each template with what is live after it. Gives what is live at the
    /// start of the block.
    pub fn scan<P: Processor>(
        &self,
        code: &VirtualCode<P>,
        id: BlockId,
        mut visit: impl FnMut(&Template<P>, &Live),
    ) -> Live {
        let block = &code.blocks[id];
        let length = |template: &Template<P>| if template.clobbers == P::ALLOCATABLE { PAST_A_CALL } else { 1 };
        let mut position: Distance = block.templates.iter().map(length).sum();
        let mut live = Live::default();
        for &target in block.exit.targets() {
            let next = &code.blocks[target];
            let start = position + 1 + if next.loop_depth < block.loop_depth { PAST_THE_LOOP } else { 0 };
            let passed: FxHashMap<_, _> = next.parameters.iter().zip(&block.arguments).collect();
            // The jump reads every argument, even one whose parameter is dead.
            let arguments = block.arguments.iter().map(|&argument| (argument, PAST_THE_LOOP));
            let onward = self.at_start[target]
                .iter()
                .map(|(value, &distance)| (**passed.get(value).unwrap_or(&value), distance));
            for (value, distance) in arguments.chain(onward) {
                if distance < CONSTANT_HORIZON || !code.is_constant(value) {
                    let distance = (start + distance).min(DEAD / 2);
                    live.entry(value).and_modify(|known| *known = distance.min(*known)).or_insert(distance);
                }
            }
        }
        for template in block.templates.iter().rev() {
            visit(template, &live);
            position -= length(template);
            for operand in &template.operands {
                if operand.is_read() {
                    live.insert(operand.value, position);
                } else {
                    live.remove(&operand.value);
                }
            }
        }
        live
    }
}
