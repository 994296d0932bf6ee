//! Chooses what the registers hold when a block starts. Any choice is correct, since the edges into the block move
//! values to match; a good one leaves the frequent edges nothing to move.

use cranelift_entity::EntityRef;
use frisc_sim::isa::Reg;
use rustc_hash::FxHashMap;

use super::super::machine::{BlockId, Exit, Role, Virtual};
use super::liveness::PAST_A_CALL;
use super::{Allocator, Held, Registers};

const REGISTERS: usize = 7;
/// How much of a loop is looked at. Without a bound, a deep nest would take quadratic time.
const MAX_BLOCKS: usize = 128;

impl Allocator<'_> {
    pub(super) fn registers_at_start(&mut self, id: BlockId) -> Registers {
        let sources = &self.liveness.predecessors[id];
        let live = &self.liveness.at_start[id];
        let (chosen, model) = match sources[..] {
            [] => return Registers::default(),
            // A branch has no place for moves.
            [only] if self.code.blocks[only].exit != Exit::Jump(id) => {
                return Registers(
                    self.at_end[only]
                        .0
                        .map(|held| held.and_then(|held| Some(Held { next_use: *live.get(&held.value)?, ..held }))),
                );
            }
            [first, .., last] if last >= id => (self.for_loop(id, first, last), first),
            _ => {
                let likeliest = sources
                    .iter()
                    .copied()
                    .max_by(|&a, &b| self.code.blocks[a].frequency.total_cmp(&self.code.blocks[b].frequency));
                (self.for_join(id), likeliest.unwrap_or_default())
            }
        };

        // A value keeps the register that it arrives in, if it can.
        let arrives_in = |value| self.at_end[model].find(self.passed_as(value, model, id)).map(|(reg, _)| reg);
        let mut chosen: Vec<(Held, Option<Reg>)> =
            chosen.into_iter().take(REGISTERS).map(|held| (held, arrives_in(held.value))).collect();
        chosen
            .sort_by_key(|&(held, reg)| (self.liveness.threatened[self.webs.of(held.value)].is_empty(), reg.is_none()));
        let mut registers = Registers::default();
        for (held, wish) in chosen {
            let reg = self.choose(held.value, wish, registers.free());
            (registers.0[reg.index()], self.homes[self.webs.of(held.value)]) = (Some(held), Some(reg));
        }
        registers
    }

    /// What `source` calls the value that `target` knows as `value`.
    fn passed_as(&self, value: Virtual, source: BlockId, target: BlockId) -> Virtual {
        let index = self.code.blocks[target].parameters.iter().position(|&parameter| parameter == value);
        index.map_or(value, |index| self.code.blocks[source].arguments[index])
    }

    /// The values that arrive in registers at least half of the time, the soonest used first.
    fn for_join(&self, id: BlockId) -> Vec<Held> {
        let (sources, live) = (&self.liveness.predecessors[id], &self.liveness.at_start[id]);
        let arriving = sources.iter().flat_map(|&source| self.at_end[source].iter()).map(|(_, held)| held.value);
        let mut candidates: Vec<_> = arriving
            .chain(self.code.blocks[id].parameters.iter().copied())
            .filter_map(|value| Some((*live.get(&value)?, value)))
            .collect();
        candidates.sort_unstable();
        candidates.dedup();
        let held = |(next_use, value)| {
            let (mut balance, mut is_saved) = (0.0, true);
            for &source in sources {
                let argument = self.passed_as(value, source, id);
                let found = self.at_end[source].find(argument);
                let is_made = argument != value && self.code.constants.contains_key(&argument);
                balance += self.code.blocks[source].frequency * if found.is_some() || is_made { 1.0 } else { -1.0 };
                is_saved &= self.slot(argument) == self.slot(value) && found.is_none_or(|(_, held)| held.is_saved);
            }
            (balance > 0.0 || (balance == 0.0 && next_use < PAST_A_CALL && !is_saved)).then_some(Held {
                value,
                is_saved,
                next_use,
            })
        };
        candidates.into_iter().filter_map(held).take(REGISTERS).collect()
    }

    /// The loop's own variables, then as many of the values that it only reads as its busiest point has room for.
    fn for_loop(&self, header: BlockId, preheader: BlockId, last: BlockId) -> Vec<Held> {
        let (live, start) = (&self.liveness.at_start[header], &self.code.blocks[header]);
        let mut reads = FxHashMap::<Virtual, f32>::default();
        let (mut usual_pressure, mut peak_pressure) = (0, 0);
        for id in (header.index()..=last.index()).take(MAX_BLOCKS).map(BlockId::new) {
            let block = &self.code.blocks[id];
            for one in block.code.iter().flat_map(|template| &template.uses).filter(|one| one.role == Role::Read) {
                *reads.entry(one.value).or_default() += block.frequency;
            }
            peak_pressure = peak_pressure.max(self.liveness.pressure[id]);
            if block.frequency > 0.4 * start.frequency {
                usual_pressure = usual_pressure.max(self.liveness.pressure[id]);
            }
        }

        let is_constant = |value: &Virtual| self.code.constants.contains_key(value);
        let mut chosen: Vec<Held> = start
            .parameters
            .iter()
            .filter_map(|&value| Some(Held { value, is_saved: false, next_use: *live.get(&value)? }))
            .collect();
        let mut invariants: Vec<Virtual> =
            live.keys().copied().filter(|value| !start.parameters.contains(value)).collect();
        let room =
            (REGISTERS + invariants.iter().filter(|value| !is_constant(value)).count()).saturating_sub(usual_pressure);
        chosen.sort_by_key(|held| held.next_use);
        chosen.retain(|held| {
            held.next_use < PAST_A_CALL
                || usual_pressure <= REGISTERS
                || reads.get(&held.value).is_some_and(|_| room > 0)
        });

        // Loading a constant again costs half as much.
        let worth = |value: &Virtual| {
            reads.get(value).map_or(0.0, |reads| if is_constant(value) { reads / 2.0 } else { *reads })
        };
        invariants.retain(|value| {
            worth(value) > 0.0 || (!is_constant(value) && self.at_end[preheader].find(*value).is_some())
        });
        invariants.sort_by(|a, b| worth(b).total_cmp(&worth(a)).then(a.cmp(b)));
        chosen.extend(invariants.into_iter().take(room).map(|value| {
            // If it may have to give way inside the loop, it is stored once before.
            let is_saved =
                peak_pressure > REGISTERS || self.at_end[preheader].find(value).is_none_or(|(_, held)| held.is_saved);
            Held { value, is_saved, next_use: live[&value] }
        }));
        chosen
    }
}
