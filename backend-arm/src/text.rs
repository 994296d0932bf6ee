//! Spells an item as GNU as reads it.

use arm_sim::isa::{Cond, Direction, Instruction, Size};
use ppjc_ir::{FunctionId, GlobalId};
use ppjc_machine::Label;

use crate::item::{Action, Callee, InFrame, Item, Literal, Pseudo};

/// What an item may refer to by name.
pub enum Name {
    Label(Label),
    Function(FunctionId),
    Global(GlobalId),
}

pub fn text(Item { cond, action }: Item, name: impl Fn(Name) -> String) -> String {
    let suffix = if cond == Cond::Always { String::new() } else { format!("{cond:?}").to_uppercase() };
    let label = |label| name(Name::Label(label));
    match action {
        Action::Op(op) => Instruction { cond, op }.to_string(),
        Action::Push(registers) => format!("PUSH{suffix} {registers}"),
        Action::Pop(registers) => format!("POP{suffix} {registers}"),
        Action::Label(it) => format!("{}:", label(it)),
        Action::Jump(target) => format!("B{suffix} {}", label(target)),
        Action::Call(Callee::Function(id)) => format!("BL{suffix} {}", name(Name::Function(id))),
        Action::Call(Callee::Helper(helper)) => format!("BL{suffix} {}", helper.label()),
        Action::Return => format!("BX{suffix} LR"),
        Action::Trap(_) => format!("SWI{suffix} 0"),
        Action::CompareWithLimit(reg) => format!("CMP{suffix} {reg}, #STACK_LIMIT"),
        Action::Pooled(dest, Literal::Number(number)) | Action::Pseudo(Pseudo::Constant(dest, number)) => {
            format!("LDR{suffix} {dest}, ={number}")
        }
        Action::Pooled(dest, Literal::Global(id)) => format!("LDR{suffix} {dest}, ={}", name(Name::Global(id))),
        Action::TableAddress(dest, table) => format!("ADRL{suffix} {dest}, {}", label(table)),
        Action::TableEntry(target) => format!(".word {}", label(target)),
        // These three are shown by `--emit`, and are gone before the assembly is written.
        Action::Pseudo(Pseudo::ArrayAddress(dest, offset)) => format!("ADD {dest}, SP, #arrays{offset:+}"),
        Action::Pseudo(Pseudo::GrowStack(bytes)) => format!("SUB SP, SP, #{bytes}"),
        Action::Pseudo(Pseudo::Transfer(direction, size, reg, place)) => {
            let (name, byte) =
                (if direction == Direction::Load { "LDR" } else { "STR" }, if size == Size::Byte { "B" } else { "" });
            match place {
                InFrame::Stack(offset) => format!("{name}{byte} {reg}, [SP, #{offset}]"),
                InFrame::Arrays(offset) => format!("{name}{byte} {reg}, [SP, #arrays{offset:+}]"),
            }
        }
    }
}
