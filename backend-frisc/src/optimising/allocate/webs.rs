//! A web is a block parameter with its arguments, and theirs: mostly one variable of the source. Its values try to
//! share a register and a slot, so that passing one as another moves nothing. Two values that are live at the start of
//! one block cannot, so they are never joined.

use cranelift_entity::{EntityRef, EntitySet, PrimaryMap, SecondaryMap};
use rustc_hash::FxHashSet;

use super::super::machine::{BlockId, Exit, Virtual, VirtualCode};

pub struct Webs {
    /// Each web is known by one of its values.
    leaders: PrimaryMap<Virtual, Virtual>,
    /// The values that are defined while another of their web is live, and so need slots of their own.
    apart: EntitySet<Virtual>,
    /// The leaders of more than themselves.
    shared: EntitySet<Virtual>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Slot {
    Shared(Virtual),
    Own(Virtual),
    /// For breaking a cycle of moves.
    Cycle,
    /// For freeing a register while one slot is copied to another.
    Borrowed,
}

impl Webs {
    /// `live_in` has the blocks at whose start each value is live.
    pub fn new(code: &VirtualCode, mut live_in: SecondaryMap<Virtual, FxHashSet<BlockId>>) -> Webs {
        let mut leaders: PrimaryMap<_, _> = (0..code.virtual_count).map(Virtual::new).collect();
        let find = |leaders: &mut PrimaryMap<Virtual, Virtual>, mut value: Virtual| {
            while leaders[value] != value {
                leaders[value] = leaders[leaders[value]];
                value = leaders[value];
            }
            value
        };
        // The innermost edges first, since a move costs most there.
        let mut blocks: Vec<_> = code.blocks.values().collect();
        blocks.sort_by(|a, b| b.loop_depth.cmp(&a.loop_depth).then(b.frequency.total_cmp(&a.frequency)));
        for block in blocks {
            let Exit::Jump(target) = block.exit else { continue };
            for (&argument, &parameter) in block.arguments.iter().zip(&code.blocks[target].parameters) {
                let mut pair = [argument, parameter].map(|value| find(&mut leaders, value));
                pair.sort_by_key(|&leader| live_in[leader].len());
                let [smaller, larger] = pair;
                if smaller != larger
                    && !code.constants.contains_key(&argument)
                    && live_in[smaller].is_disjoint(&live_in[larger])
                {
                    let blocks = std::mem::take(&mut live_in[smaller]);
                    live_in[larger].extend(blocks);
                    leaders[smaller] = larger;
                }
            }
        }
        leaders.keys().for_each(|value| leaders[value] = find(&mut leaders, value));
        let mut shared = EntitySet::new();
        shared.extend(leaders.iter().filter(|(value, leader)| value != *leader).map(|(_, &leader)| leader));
        Webs { leaders, apart: EntitySet::new(), shared }
    }

    pub fn of(&self, value: Virtual) -> Virtual {
        self.leaders[value]
    }

    pub fn is_shared(&self, value: Virtual) -> bool {
        self.shared.contains(self.of(value))
    }

    pub fn set_apart(&mut self, value: Virtual) {
        self.apart.insert(value);
    }

    pub fn slot(&self, value: Virtual) -> Slot {
        if self.apart.contains(value) { Slot::Own(value) } else { Slot::Shared(self.of(value)) }
    }
}
