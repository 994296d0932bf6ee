//! Turns a function's blocks into one list of FRISC instructions.
//!
//! The machine layer's block placement chooses the order and the jumps, and this file spells those jumps for FRISC.

use frisc_sim::isa::{Cond, Instruction, ReturnKind};
use ppjc_machine::{Located, Placed};

use super::processor::Frisc;
use crate::code::{self, Entry, Item};

pub fn write_jumps(code: Vec<Located<Placed<Frisc>>>) -> Vec<Entry> {
    let item = |placed: Placed<Frisc>| match placed {
        Placed::Label(label) => Item::Label(label),
        Placed::Instruction(item) => item,
        Placed::Jump(cond, label) => code::jump(cond.unwrap_or(Cond::Always), label).into(),
        Placed::Return(cond) => Instruction::Ret(cond.unwrap_or(Cond::Always), ReturnKind::Subroutine).into(),
    };
    code.into_iter().map(|Located { instruction, line }| item(instruction).on(line)).collect()
}
