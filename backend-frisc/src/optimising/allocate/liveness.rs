//! Which values are live where, and how far away their next use is.

use cranelift_entity::SecondaryMap;
use frisc_sim::isa::Reg;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::super::machine::{BlockId, RegSet, Role, Template, Virtual, VirtualCode};
use super::webs::Webs;

/// In instructions from the start of the present block, with the surcharges below.
pub type Distance = u32;
pub const DEAD: Distance = Distance::MAX;
/// For a call that changes every register.
pub const PAST_A_CALL: Distance = 200;
pub const PAST_THE_LOOP: Distance = 20_000;
/// A constant can always be made again, so one that is not needed soon need not be followed.
const CONSTANT_HORIZON: Distance = 100;

type Live = FxHashMap<Virtual, Distance>;

#[derive(Default)]
pub struct Liveness {
    /// With the block's parameters.
    pub at_start: SecondaryMap<BlockId, Live>,
    /// For each use in each instruction, the value's next use after it.
    pub next_uses: SecondaryMap<BlockId, Vec<SmallVec<[Distance; 3]>>>,
    /// The most registers that the block could use at once, not counting constants.
    pub pressure: SecondaryMap<BlockId, usize>,
    /// By web: the registers that helpers and small functions change while it is live.
    pub threatened: SecondaryMap<Virtual, RegSet>,
    /// By web: a register that a call or the return wants it in.
    pub wanted_in: SecondaryMap<Virtual, Option<Reg>>,
    pub predecessors: SecondaryMap<BlockId, SmallVec<[BlockId; 2]>>,
}

impl Liveness {
    pub fn new(code: &VirtualCode) -> (Liveness, Webs) {
        let mut this = Liveness::default();
        for (id, block) in &code.blocks {
            for &target in block.exit.targets() {
                // A table may have a target many times.
                if this.predecessors[target].last() != Some(&id) {
                    this.predecessors[target].push(id);
                }
            }
        }
        // Later blocks first. A distance that only shrinks is not worth another round, so just the sets must settle.
        let mut pending: std::collections::BTreeSet<BlockId> = code.blocks.keys().collect();
        while let Some(id) = pending.pop_last() {
            let live = this.scan(code, id, |_, _| {});
            let count = |live: &Live| live.keys().filter(|value| !code.constants.contains_key(value)).count();
            if count(&live) != count(&this.at_start[id]) || live.len() > this.at_start[id].len() {
                pending.extend(&this.predecessors[id]);
            }
            this.at_start[id].extend(live);
        }
        let mut live_in = SecondaryMap::<Virtual, FxHashSet<BlockId>>::new();
        for (id, live) in this.at_start.iter() {
            live.keys().for_each(|&value| _ = live_in[value].insert(id));
        }
        let mut webs = Webs::new(code, live_in);
        code.blocks.keys().rev().for_each(|id| this.describe(code, id, &mut webs));
        (this, webs)
    }

    /// Walks a block backwards, showing `visit` what is live after each instruction. Gives what is live at its start.
    fn scan(&self, code: &VirtualCode, id: BlockId, mut visit: impl FnMut(&Template, &Live)) -> Live {
        let block = &code.blocks[id];
        let length = |template: &Template| if template.changes == RegSet::ALL { PAST_A_CALL } else { 1 };
        let mut position: Distance = block.code.iter().map(length).sum();
        let mut live = Live::default();
        for &target in block.exit.targets() {
            let next = &code.blocks[target];
            let start = position + 1 + if next.loop_depth < block.loop_depth { PAST_THE_LOOP } else { 0 };
            let passed: FxHashMap<_, _> = next.parameters.iter().zip(&block.arguments).collect();
            // An argument is live up to the jump even if its parameter is not, as yet.
            let arguments = block.arguments.iter().map(|&argument| (argument, PAST_THE_LOOP));
            let onward = self.at_start[target]
                .iter()
                .map(|(value, &distance)| (**passed.get(value).unwrap_or(&value), distance));
            for (value, distance) in arguments.chain(onward) {
                if distance < CONSTANT_HORIZON || !code.constants.contains_key(&value) {
                    let distance = (start + distance).min(DEAD / 2);
                    live.entry(value).and_modify(|known| *known = distance.min(*known)).or_insert(distance);
                }
            }
        }
        for template in block.code.iter().rev() {
            visit(template, &live);
            position -= length(template);
            for one in &template.uses {
                match one.role {
                    Role::Written => live.remove(&one.value),
                    Role::Read => live.insert(one.value, position),
                };
            }
        }
        live
    }

    /// Fills in all but the live sets, once those have settled.
    fn describe(&mut self, code: &VirtualCode, id: BlockId, webs: &mut Webs) {
        let (mut next_uses, mut pressure, mut threats, mut wishes) = (Vec::new(), 0, Vec::new(), Vec::new());
        let is_variable = |value: &&Virtual| !code.constants.contains_key(value);
        let keep_apart = |webs: &mut Webs, value: Virtual, live: &Live| {
            if webs.is_shared(value) && live.keys().any(|&other| other != value && webs.of(other) == webs.of(value)) {
                webs.set_apart(value);
            }
        };
        let at_start = self.scan(code, id, |template, live| {
            next_uses.push(template.uses.iter().map(|one| live.get(&one.value).copied().unwrap_or(DEAD)).collect());
            let written = || template.uses.iter().filter(|one| one.role == Role::Written).map(|one| one.value);
            written().for_each(|value| keep_apart(webs, value, live));
            wishes.extend(
                template
                    .uses
                    .iter()
                    .filter(|one| one.role == Role::Read)
                    .filter_map(|one| Some((one.value, one.fixed?))),
            );

            let outliving = || live.keys().filter(|&&value| written().all(|result| result != value));
            // Past a few dozen, the exact number changes no decision.
            let through = if live.len() > 64 { live.len() } else { outliving().filter(is_variable).count() };
            pressure = pressure.max(through + template.changes.iter().count().max(written().count()));
            if !template.changes.is_empty() && template.changes != RegSet::ALL {
                threats.extend(outliving().take(64).map(|&value| (value, template.changes)));
            }
        });
        code.blocks[id].parameters.iter().for_each(|&parameter| keep_apart(webs, parameter, &at_start));
        threats.into_iter().for_each(|(value, changes)| self.threatened[webs.of(value)] |= changes);
        wishes.into_iter().for_each(|(value, reg)| self.wanted_in[webs.of(value)] = Some(reg));
        next_uses.reverse();
        (self.next_uses[id], self.pressure[id], self.at_start[id]) = (next_uses, pressure, at_start);
    }
}
