//! Describes ARM to the shared machine layer: its registers, and the few instructions that the register allocator has
//! to write itself.

use arm_sim::isa::{Cond, Direction, Reg, Size};
use ppjc_machine::{Kind, Processor, Register, registers};

use crate::code;
use crate::item::{Action, InFrame, Item, Pseudo};
use crate::text::{Name, text};

#[derive(Clone, Copy)]
pub struct Arm;

impl Processor for Arm {
    type Instruction = Item;
    type Condition = Cond;

    /// LR is left out, because calls change it and far places in the frame are reached through it.
    const PREFERENCE: &'static [Register] = &registers([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]);
    /// A jump takes three cycles, and a conditional one that is not taken takes one.
    const TAKEN_PENALTY: f32 = 2.0 / 3.0;

    fn copy(from: Register, to: Register) -> Item {
        code::mov(reg(to), code::plain(reg(from)))
    }

    fn store(from: Register, offset: i32) -> Item {
        Pseudo::Transfer(Direction::Store, Size::Word, reg(from), InFrame::Stack(offset)).into()
    }

    fn load(offset: i32, to: Register) -> Item {
        Pseudo::Transfer(Direction::Load, Size::Word, reg(to), InFrame::Stack(offset)).into()
    }

    fn grow_stack(bytes: i32) -> Item {
        Pseudo::GrowStack(bytes).into()
    }

    fn rename(item: &Item, new: impl Fn(Register) -> Register) -> Item {
        let mut item = *item;
        item.visit_registers(|old, _| *old = allocatable(*old).map_or(*old, |old| reg(new(old))));
        item
    }

    fn text(item: &Item, name: impl Fn(Register) -> String) -> String {
        let text = text(*item, |name| match name {
            Name::Label(label) => format!("L{}", label.0),
            Name::Function(id) => id.to_string(),
            Name::Global(id) => id.to_string(),
        });
        ppjc_machine::replace_words(&text, |word| Reg::from_name(word).and_then(allocatable).map(&name))
    }

    fn kind(item: &Item) -> Kind {
        match item.action {
            Action::Trap(_) => Kind::Trap,
            Action::Label(_) => Kind::Pinned,
            _ => Kind::Ordinary,
        }
    }

    fn opposite(cond: Cond) -> Cond {
        code::opposite(cond)
    }
}

/// Gives the simulator's name for a register of the machine layer.
pub const fn reg(register: Register) -> Reg {
    Reg::new(register.index() as u32)
}

fn allocatable(reg: Reg) -> Option<Register> {
    (reg < Reg::SP).then(|| Register::new(reg.index() as u8))
}
