//! Moves values between registers and slots, several as if at once.

use frisc_sim::isa::{Address, Instruction, Operand, Reg, Width};
use ppjc_ir::Line;
use rustc_hash::FxHashMap;

use super::super::machine::{RegSet, Virtual, VirtualCode};
use super::webs::Slot;
use crate::code::{Entry, Item, Number, Pending};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Place {
    Register(Reg),
    Slot(Slot),
    /// Only as a source.
    Constant(Virtual),
}

pub struct Mover<'c> {
    code: &'c VirtualCode,
    /// A slot gets its number when it is first used.
    words: FxHashMap<Slot, u32>,
}

impl<'c> Mover<'c> {
    pub fn new(code: &'c VirtualCode) -> Mover<'c> {
        Mover { code, words: FxHashMap::default() }
    }

    pub fn word_count(&self) -> u32 {
        self.code.frame.incoming + self.words.len() as u32
    }

    /// One of the places is a register. The flags are left alone.
    pub fn emit(&mut self, from: Place, to: Place, line: Line, code: &mut Vec<Entry>) {
        let mut address = |slot| {
            let next = self.word_count();
            Address {
                base: Some(Reg::SP),
                offset: Number::Pending(Pending::Word(*self.words.entry(slot).or_insert(next))),
            }
        };
        let instruction = match (from, to) {
            (Place::Register(from), Place::Register(to)) => Instruction::Move(Operand::Reg(from), to),
            (Place::Register(from), Place::Slot(to)) => Instruction::Store(Width::Word, from, address(to)),
            (Place::Slot(from), Place::Register(to)) => Instruction::Load(Width::Word, to, address(from)),
            (Place::Constant(value), Place::Register(to)) => {
                let mut instruction = self.code.constants[&value];
                instruction.registers_mut().for_each(|reg| *reg = to);
                instruction
            }
            _ => unreachable!("a move goes through a register"),
        };
        code.push(Item::from(instruction).on(line));
    }

    /// Each destination gets what its source held before any of the moves. Every register that matters afterwards must
    /// be a destination, if only of itself.
    pub fn parallel(&mut self, mut moves: Vec<(Place, Place)>, line: Line, code: &mut Vec<Entry>) {
        let register = |place| if let Place::Register(reg) = place { Some(reg) } else { None };
        let mut finished: RegSet =
            moves.iter().filter(|(from, to)| from == to).filter_map(|&(_, to)| register(to)).collect();
        let mut seen = rustc_hash::FxHashSet::default();
        moves.retain(|&(from, to)| from != to && seen.insert(to));
        // Stores first, since they free registers.
        moves.sort_by_key(|&(from, to)| (register(to).is_some(), register(from).is_none()));
        while !moves.is_empty() {
            let mut busy = finished;
            busy |= moves.iter().filter_map(|&(from, _)| register(from)).collect();
            let spare = RegSet::ALL.without(busy).iter().next().map(Place::Register);
            let (from, to) = match moves.iter().position(|&(_, to)| moves.iter().all(|&(from, _)| from != to)) {
                Some(ready) => moves.remove(ready),
                // Only cycles are left. One is broken by setting a source aside, where no move will write.
                None => {
                    let (blocked, aside) = (moves[0].1, spare.unwrap_or(Place::Slot(Slot::Cycle)));
                    moves.iter_mut().filter(|(from, _)| *from == blocked).for_each(|(from, _)| *from = aside);
                    self.copy(blocked, aside, spare, line, code);
                    continue;
                }
            };
            self.copy(from, to, spare, line, code);
            finished |= register(to).into_iter().collect();
        }
    }

    fn copy(&mut self, from: Place, to: Place, spare: Option<Place>, line: Line, code: &mut Vec<Entry>) {
        let (r0, borrowed) = (Place::Register(Reg::new(0)), Place::Slot(Slot::Borrowed));
        let steps: &[(Place, Place)] = match (from, to, spare) {
            (Place::Register(_), ..) | (_, Place::Register(_), _) => &[(from, to)],
            (.., Some(spare)) => &[(from, spare), (spare, to)],
            _ => &[(r0, borrowed), (from, r0), (r0, to), (borrowed, r0)],
        };
        steps.iter().for_each(|&(from, to)| self.emit(from, to, line, code));
    }
}
