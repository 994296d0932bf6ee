//! Describes FRISC to the shared machine layer: its registers, its calling convention, and the few instructions that
//! the register allocator has to write itself.

use frisc_sim::isa::{Cond, Instruction, Operand, Reg, Width};
use ppjc_machine::{Kind, Processor, Register, registers, replace_words};

use crate::code::{self, Item, Number};

/// R0 to R5 carry a call's first arguments.
pub const ARGUMENTS: [Register; 6] = registers([0, 1, 2, 3, 4, 5]);
/// R6 carries a call's result.
pub const RESULT: Register = Register::new(6);

#[derive(Clone, Copy)]
pub struct Frisc;

impl Processor for Frisc {
    type Instruction = Item;
    type Condition = Cond;

    /// This order keeps a small function to the registers that the helpers for `*` and `/` clobber anyway.
    const PREFERENCE: &'static [Register] = &registers([0, 1, 2, 6, 3, 4, 5]);
    /// A conditional jump takes two cycles whether it is taken or not.
    const TAKEN_PENALTY: f32 = 0.0;

    fn copy(from: Register, to: Register) -> Item {
        Instruction::Move(Operand::Reg(reg(from)), reg(to)).into()
    }

    fn store(from: Register, offset: i32) -> Item {
        Instruction::Store(Width::Word, reg(from), code::at(Reg::SP, offset)).into()
    }

    fn load(offset: i32, to: Register) -> Item {
        Instruction::Load(Width::Word, reg(to), code::at(Reg::SP, offset)).into()
    }

    fn grow_stack(bytes: i32) -> Item {
        code::grow_stack(bytes).expect("the stack pointer moves").into()
    }

    fn rename(item: &Item, new: impl Fn(Register) -> Register) -> Item {
        let Item::Instruction(mut instruction) = *item else { return *item };
        for old in instruction.registers_mut().filter(|old| **old != Reg::SP) {
            *old = reg(new(Register::new(old.index() as u8)));
        }
        instruction.into()
    }

    fn text(item: &Item, name: impl Fn(Register) -> String) -> String {
        let text = match *item {
            Item::Label(label) => return format!("L{}:", label.0),
            Item::Trap(cond, trap) => return format!("{} ({})", Instruction::<i32>::Halt(cond), trap.comment()),
            Item::Instruction(instruction) => instruction.map(number_text).to_string(),
        };
        replace_words(&text, |word| {
            Reg::from_name(word)
                .map(|old| if old == Reg::SP { "SP".to_owned() } else { name(Register::new(old.index() as u8)) })
        })
    }

    fn kind(item: &Item) -> Kind {
        match item {
            Item::Instruction(_) => Kind::Ordinary,
            Item::Trap(..) => Kind::Trap,
            Item::Label(_) => Kind::Pinned,
        }
    }

    fn opposite(cond: Cond) -> Cond {
        cond.opposite().expect("a branch has a condition")
    }
}

/// Gives the simulator's name for a register of the machine layer.
pub fn reg(register: Register) -> Reg {
    Reg::new(register.index() as u8)
}

/// Writes a number in decimal. Functions and globals are shown by their positions in the module.
fn number_text(number: Number) -> String {
    // An address would move a `-` to its front, so a negative offset gets the typographic minus sign.
    let sum = |name, offset: i32| format!("{name}{}{}", if offset < 0 { '−' } else { '+' }, offset.unsigned_abs());
    match number {
        Number::Literal(value) => value.to_string(),
        Number::Label(label) => format!("L{}", label.0),
        Number::Function(id) => format!("function{}", id.as_u32()),
        Number::Helper(helper) => helper.label().to_owned(),
        Number::Global(id) => format!("global{}", id.as_u32()),
        Number::Within(id, offset) => sum(format!("global{}", id.as_u32()), offset),
        Number::Pooled(value) => format!("K_{value:08X}"),
        Number::StackLimit => "STACK_LIMIT".to_owned(),
        Number::InArrays(offset) => sum("arrays".to_owned(), offset),
    }
}
