//! Coalescing: giving a block's parameter and its arguments the same register and slot, so that a jump moves nothing.
//!
//! ```text
//! b1(t1):  t2 = t1 + 1;  jump b1(t2)    =>    b1:  R0 = R0 + 1;  jump b1
//! ```
//!
//! The values that are joined in this way form a web, which is usually one variable of the source. Two webs are never
//! joined if both are live at the start of one block. For registers, a web is only a preference. For slots it is
//! binding, so a value that is defined while another of its web is live gets a slot of its own.

use cranelift_entity::{EntityRef, EntitySet, PrimaryMap, SecondaryMap};
use rustc_hash::FxHashSet;

use crate::blocks::{BlockId, Exit};
use crate::liveness::{Live, Liveness};
use crate::processor::Processor;
use crate::template::Virtual;
use crate::virtual_code::VirtualCode;

pub struct Webs {
    /// For each value, the representative of its web, as in union-find.
    leaders: PrimaryMap<Virtual, Virtual>,
    /// The representatives of the webs that have more than one value.
    joined: EntitySet<Virtual>,
    /// The values that need slots of their own.
    interfering: EntitySet<Virtual>,
}

/// What a slot is for. The allocator gives it a number when it is first used.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum SlotName {
    Web(Virtual),
    Own(Virtual),
    /// A parallel move breaks a cycle with this slot.
    Cycle,
    /// A parallel move saves a borrowed register in this slot.
    Borrowed,
}

impl Webs {
    pub fn new<P: Processor>(code: &VirtualCode<P>, liveness: &Liveness) -> Webs {
        // For each web, the blocks at whose start it is live.
        let mut live_in = SecondaryMap::<Virtual, FxHashSet<BlockId>>::new();
        for (id, live) in liveness.at_start.iter() {
            live.keys().for_each(|&value| _ = live_in[value].insert(id));
        }
        let mut leaders: PrimaryMap<_, _> = (0..code.virtual_count).map(Virtual::new).collect();
        // The edges of inner loops are joined first, because a move costs most there.
        let mut blocks: Vec<_> = code.blocks.values().collect();
        blocks.sort_by(|a, b| b.loop_depth.cmp(&a.loop_depth).then(b.frequency.total_cmp(&a.frequency)));
        for block in blocks {
            let Exit::Jump(target) = block.exit else { continue };
            for (&argument, &parameter) in block.arguments.iter().zip(&code.blocks[target].parameters) {
                let mut pair = [argument, parameter].map(|value| find(&mut leaders, value));
                pair.sort_by_key(|&leader| live_in[leader].len());
                let [smaller, larger] = pair;
                if smaller != larger && !code.is_constant(argument) && live_in[smaller].is_disjoint(&live_in[larger]) {
                    let blocks = std::mem::take(&mut live_in[smaller]);
                    live_in[larger].extend(blocks);
                    leaders[smaller] = larger;
                }
            }
        }
        leaders.keys().for_each(|value| leaders[value] = find(&mut leaders, value));
        let mut joined = EntitySet::new();
        joined.extend(leaders.iter().filter(|(value, leader)| value != *leader).map(|(_, &leader)| leader));
        Webs { leaders, joined, interfering: EntitySet::new() }
    }

    /// Gives the representative of the value's web.
    pub fn of(&self, value: Virtual) -> Virtual {
        self.leaders[value]
    }

    /// Gives `value` a slot of its own if another value of its web is `live` just after its definition.
    pub fn note_definition(&mut self, value: Virtual, live: &Live) {
        let web = self.of(value);
        if self.joined.contains(web) && live.keys().any(|&other| other != value && self.of(other) == web) {
            self.interfering.insert(value);
        }
    }

    pub fn slot(&self, value: Virtual) -> SlotName {
        if self.interfering.contains(value) { SlotName::Own(value) } else { SlotName::Web(self.of(value)) }
    }
}

/// The find operation of union-find, with path halving.
fn find(leaders: &mut PrimaryMap<Virtual, Virtual>, mut value: Virtual) -> Virtual {
    while leaders[value] != value {
        leaders[value] = leaders[leaders[value]];
        value = leaders[value];
    }
    value
}
