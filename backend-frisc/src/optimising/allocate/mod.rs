//! Register allocation for seven registers, after Braun and Hack. `docs/architecture.md` says why it works.
//!
//! One walk over the blocks keeps track of what each register holds. When one is needed, the value whose next use is
//! furthest away gives it up. A live value that is in no register is in its slot of the frame, or is a constant.
//! Each block with several ways in chooses what it starts with (`entry`), and the edges then `moves` things there.

mod entry;
mod liveness;
mod moves;
mod webs;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use frisc_sim::isa::{Instruction, Operand, Reg};
use liveness::{DEAD, Distance, Liveness};
use moves::{Mover, Place};
use webs::Webs;

use super::machine::{Block, BlockId, Code, Exit, RegSet, Role, Template, Virtual, VirtualCode};
use crate::code::{Entry, Item};

/// Registers are tried in this order, which keeps a small function to those that the helpers change anyway.
const ORDER: [u8; 7] = [0, 1, 2, 6, 3, 4, 5];

#[derive(Clone, Copy)]
struct Held {
    value: Virtual,
    /// Its slot has it too, so giving up the register costs nothing.
    is_saved: bool,
    next_use: Distance,
}

#[derive(Clone, Copy, Default)]
struct Registers([Option<Held>; 7]);

impl Registers {
    fn iter(&self) -> impl Iterator<Item = (Reg, Held)> + use<> {
        Reg::all().zip(self.0).filter_map(|(reg, held)| Some((reg, held?)))
    }

    fn find(&self, value: Virtual) -> Option<(Reg, Held)> {
        self.iter().find(|(_, held)| held.value == value)
    }

    fn free(&self) -> RegSet {
        RegSet::ALL.iter().filter(|reg| self.0[reg.index()].is_none()).collect()
    }
}

struct Allocator<'c> {
    code: &'c VirtualCode,
    liveness: Liveness,
    webs: Webs,
    mover: Mover<'c>,
    /// The register that each web was last given.
    homes: SecondaryMap<Virtual, Option<Reg>>,
    at_start: SecondaryMap<BlockId, Registers>,
    at_end: SecondaryMap<BlockId, Registers>,
}

pub fn allocate(code: &VirtualCode) -> Code {
    let (liveness, webs) = Liveness::new(code);
    let (homes, at_start, at_end) = Default::default();
    let mut allocator = Allocator { code, liveness, webs, mover: Mover::new(code), homes, at_start, at_end };
    let mut blocks: PrimaryMap<_, _> = code.blocks.keys().map(|id| allocator.block(id)).collect();
    let mut changes = RegSet::default();
    for (id, block) in &mut blocks {
        if let Exit::Jump(target) = block.exit {
            allocator.connect(id, target, &mut block.code);
        }
        code.blocks[id].code.iter().for_each(|template| changes |= template.changes);
        changes |= block
            .code
            .iter()
            .filter_map(|entry| if let Item::Instruction(this) = entry.item { this.destination() } else { None })
            .collect();
    }
    Code { blocks, words: allocator.mover.word_count(), changes }
}

impl Allocator<'_> {
    fn block(&mut self, id: BlockId) -> Block {
        let block = &self.code.blocks[id];
        let mut registers = self.registers_at_start(id);
        self.at_start[id] = registers;
        let mut code = Vec::with_capacity(block.code.len());
        for (template, next_uses) in block.code.iter().zip(std::mem::take(&mut self.liveness.next_uses[id])) {
            let mut places = if template.uses.iter().any(|one| one.fixed.is_some()) {
                self.meet_constraints(template, &next_uses, &mut registers, &mut code)
            } else {
                self.load_operands(template, &next_uses, &mut registers, &mut code)
            };
            self.place_results(template, &next_uses, &mut registers, &mut places, &mut code);
            for mut item in template.items.iter().copied() {
                if let Item::Instruction(instruction) = &mut item {
                    instruction
                        .registers_mut()
                        .filter(|reg| **reg != Reg::SP)
                        .for_each(|reg| *reg = places[reg.index()]);
                }
                if !matches!(item, Item::Instruction(Instruction::Move(Operand::Reg(from), to)) if from == to) {
                    code.push(item.on(template.line));
                }
            }
        }
        self.at_end[id] = registers;
        Block { code, exit: block.exit.clone(), line: block.line, frequency: block.frequency }
    }

    /// Brings what an ordinary instruction reads into registers. Gives a register for each use, right for the reads.
    fn load_operands(
        &mut self,
        template: &Template,
        next_uses: &[Distance],
        registers: &mut Registers,
        code: &mut Vec<Entry>,
    ) -> Vec<Reg> {
        let reads = || template.uses.iter().enumerate().filter(|(_, one)| one.role == Role::Read);
        let mut places = vec![Reg::SP; template.uses.len()];
        for (index, one) in reads() {
            places[index] = registers.find(one.value).map(|found| found.0).unwrap_or_else(|| {
                let in_use = reads().filter_map(|(_, other)| Some(registers.find(other.value)?.0)).collect();
                let reg = self.take_register(one.value, None, in_use, template, registers, code);
                self.mover.emit(self.place(one.value, registers), Place::Register(reg), template.line, code);
                registers.0[reg.index()] = Some(Held { value: one.value, is_saved: true, next_use: 0 });
                reg
            });
        }
        for (index, _) in reads() {
            let held = &mut registers.0[places[index].index()];
            *held = held.map(|held| Held { next_use: next_uses[index], ..held }).filter(|held| held.next_use != DEAD);
        }
        places
    }

    /// For a call: puts the arguments in their registers, and whatever outlives the call out of its way.
    fn meet_constraints(
        &mut self,
        template: &Template,
        next_uses: &[Distance],
        registers: &mut Registers,
        code: &mut Vec<Entry>,
    ) -> Vec<Reg> {
        let places: Vec<Reg> = template.uses.iter().filter_map(|one| one.fixed).collect();
        let uses =
            || template.uses.iter().zip(&places).zip(next_uses).map(|((one, &reg), &next_use)| (one, reg, next_use));
        let mut changed = template.changes;
        changed |= uses().filter(|(one, ..)| one.role == Role::Written).map(|(_, reg, _)| reg).collect();

        let (mut before, mut after, mut moves) = (*registers, Registers::default(), Vec::new());
        let mut open = RegSet::ALL.without(changed);
        for (one, reg, next_use) in uses().filter(|(one, ..)| one.role == Role::Read) {
            moves.push((self.place(one.value, registers), Place::Register(reg)));
            let held = registers
                .find(one.value)
                .map_or(Held { value: one.value, is_saved: true, next_use }, |(_, held)| Held { next_use, ..held });
            // If the callee leaves the argument's register alone, the value can stay right there.
            let stays = open.contains(reg) && next_use != DEAD && after.find(one.value).is_none();
            after.0[reg.index()] = stays.then_some(held);
            open = open.without([reg].into_iter().collect());
            if let Some((old, _)) = registers.find(one.value) {
                before.0[old.index()] = Some(held).filter(|_| next_use != DEAD && after.find(one.value).is_none());
            }
        }

        let mut survivors: Vec<_> = before.iter().collect();
        survivors.sort_by_key(|&(_, held)| self.reluctance(held));
        let evicted = survivors.split_off(survivors.len().min(open.iter().count()));
        moves.extend(
            evicted
                .into_iter()
                .filter(|(_, held)| !held.is_saved)
                .map(|(reg, held)| (Place::Register(reg), self.slot(held.value))),
        );
        // Those that need not move go first.
        survivors.sort_by_key(|&(reg, _)| !open.contains(reg));
        for (old, held) in survivors {
            let reg = self.choose(held.value, Some(old).filter(|&old| open.contains(old)), open);
            moves.push((Place::Register(old), Place::Register(reg)));
            (after.0[reg.index()], open) = (Some(held), open.without([reg].into_iter().collect()));
        }
        self.mover.parallel(moves, template.line, code);
        *registers = after;
        places
    }

    fn place_results(
        &mut self,
        template: &Template,
        next_uses: &[Distance],
        registers: &mut Registers,
        places: &mut [Reg],
        code: &mut Vec<Entry>,
    ) {
        let mut written = RegSet::default();
        for (index, one) in template.uses.iter().enumerate().filter(|(_, one)| one.role == Role::Written) {
            // A copy into the register that it reads is no instruction at all.
            let is_copy = matches!(template.items[..], [Item::Instruction(Instruction::Move(Operand::Reg(_), _))]);
            let source = places.last().copied().filter(|_| is_copy);
            let reg =
                one.fixed.unwrap_or_else(|| self.take_register(one.value, source, written, template, registers, code));
            self.homes[self.webs.of(one.value)].get_or_insert(reg);
            registers.0[reg.index()] = Some(Held { value: one.value, is_saved: false, next_use: next_uses[index] });
            places[index] = reg;
            written |= [reg].into_iter().collect();
        }
        registers.0.iter_mut().for_each(|held| *held = held.filter(|held| held.next_use != DEAD));
    }

    /// Frees a register for `value`, other than those `in_use`.
    fn take_register(
        &mut self,
        value: Virtual,
        wish: Option<Reg>,
        in_use: RegSet,
        template: &Template,
        registers: &mut Registers,
        code: &mut Vec<Entry>,
    ) -> Reg {
        if registers.free().is_empty() {
            let candidates = registers.iter().filter(|&(reg, _)| !in_use.contains(reg));
            let (reg, held) =
                candidates.max_by_key(|&(_, held)| self.reluctance(held)).expect("no instruction uses every register");
            if !held.is_saved {
                self.mover.emit(Place::Register(reg), self.slot(held.value), template.line, code);
            }
            registers.0[reg.index()] = None;
        }
        self.choose(value, wish, registers.free())
    }

    /// How little is lost by taking the value's register. A saved one needs no store, and a constant no load either.
    fn reluctance(&self, held: Held) -> u64 {
        let factor = if self.code.constants.contains_key(&held.value) { 8 } else { 2 + u64::from(held.is_saved) };
        u64::from(held.next_use) * factor
    }

    /// The best of the `open` registers: one that survives the calls ahead, and that spares a later move.
    fn choose(&self, value: Virtual, wish: Option<Reg>, open: RegSet) -> Reg {
        let web = self.webs.of(value);
        let safe = Some(open.without(self.liveness.threatened[web])).filter(|safe| !safe.is_empty()).unwrap_or(open);
        let wishes = [wish, self.homes[web], self.liveness.wanted_in[web]].into_iter().flatten();
        wishes.chain(ORDER.map(Reg::new)).find(|&reg| safe.contains(reg)).expect("a register is open")
    }

    /// Ends `from` with the moves that give `to` what it starts with.
    fn connect(&mut self, from: BlockId, to: BlockId, code: &mut Vec<Entry>) {
        let (source, target) = (&self.code.blocks[from], &self.code.blocks[to]);
        let (have, want) = (self.at_end[from], self.at_start[to]);
        let passed = target.parameters.iter().copied().zip(source.arguments.iter().copied());
        // Any other live value is in its slot on both sides.
        let kept = have.iter().chain(want.iter()).map(|(_, held)| held.value);
        let kept =
            kept.filter(|value| !target.parameters.contains(value) && self.liveness.at_start[to].contains_key(value));
        let mut moves = Vec::new();
        for (value, argument) in passed.chain(kept.map(|value| (value, value))) {
            let (place, wanted) = (self.place(argument, &have), want.find(value));
            moves.extend(wanted.map(|(reg, _)| (place, Place::Register(reg))));
            let is_there =
                self.slot(argument) == self.slot(value) && have.find(argument).is_none_or(|(_, held)| held.is_saved);
            if wanted.is_none_or(|(_, held)| held.is_saved) && !is_there {
                moves.push((place, self.slot(value)));
            }
        }
        self.mover.parallel(moves, source.line, code);
    }

    fn place(&self, value: Virtual, registers: &Registers) -> Place {
        registers.find(value).map_or_else(|| self.slot(value), |(reg, _)| Place::Register(reg))
    }

    /// Where the value is when it is in no register.
    fn slot(&self, value: Virtual) -> Place {
        if self.code.constants.contains_key(&value) {
            Place::Constant(value)
        } else {
            Place::Slot(self.webs.slot(value))
        }
    }
}
