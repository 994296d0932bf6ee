//! The data flow of FRISC's instructions.

use frisc_sim::Cpu;
use frisc_sim::inspect::Intent;
use frisc_sim::isa::{Address, AluOp, Cond, Instruction, Operand, Reg, Width};

use crate::flow::{Flow, Formula, Place};
use crate::processor::Register;

fn register(reg: Reg) -> Register {
    Register(reg.index())
}

pub fn of_next(cpu: &Cpu) -> Flow {
    let Some(Intent { instruction, acts, .. }) = Intent::of(cpu) else { return Flow::default() };
    let mut flow =
        Flow { tests_flags: instruction.condition().is_some_and(|cond| cond != Cond::Always), ..Flow::default() };
    let copy = |reg: Reg| Formula::Copy(Place::Register(register(reg)));
    let operand = |operand: Operand<i32>| if let Operand::Reg(reg) = operand { copy(reg) } else { Formula::constant() };
    let place = |address: Address<i32>, width: Width| Place::Memory(cpu.address(address) & !(width as u32 - 1), width);
    let on_stack = |offset: i32| place(Address { base: Some(Reg::SP), offset }, Width::Word);
    let sp = register(Reg::SP);
    match instruction {
        _ if !acts => {}
        Instruction::Move(source, dest) => flow.set(register(dest), operand(source)),
        Instruction::MoveToSr(source) => flow.assign(Place::Flags, operand(source)),
        Instruction::MoveFromSr(dest) => flow.set(register(dest), Formula::Copy(Place::Flags)),
        Instruction::Alu(op, left, right, dest) => {
            let formula = arithmetic(op, left, right);
            flow.assign(Place::Flags, Formula::Of(formula.inputs()));
            flow.set(register(dest), formula);
        }
        Instruction::Cmp(left, right) => {
            flow.assign(Place::Flags, Formula::Of(arithmetic(AluOp::Sub, left, right).inputs()))
        }
        Instruction::Push(source) => flow.assign(on_stack(-4), copy(source)),
        Instruction::Pop(dest) => flow.set(register(dest), Formula::Copy(on_stack(0))),
        Instruction::Load(width, dest, address) => flow.set(register(dest), Formula::Copy(place(address, width))),
        Instruction::Store(width, source, address) => flow.assign(place(address, width), copy(source)),
        Instruction::Call(..) => flow.assign(on_stack(-4), Formula::constant()),
        Instruction::Jp(..) | Instruction::Jr(..) | Instruction::Ret(..) | Instruction::Halt(_) => {}
    }
    match instruction {
        _ if !acts => {}
        Instruction::Load(_, _, address) | Instruction::Store(_, _, address) => flow.base = address.base.map(register),
        Instruction::Push(_) | Instruction::Pop(_) | Instruction::Call(..) | Instruction::Ret(..) => {
            flow.base = Some(sp);
            flow.set(sp, Formula::Offset(sp));
        }
        _ => {}
    }
    if let (Instruction::Jp(_, Operand::Reg(target)) | Instruction::Call(_, Operand::Reg(target)), true) =
        (instruction, acts)
    {
        flow.jumps_through = Some(register(target));
    }
    flow
}

fn arithmetic(op: AluOp, left: Reg, right: Operand<i32>) -> Formula {
    let a = register(left);
    let formula = match (op, right) {
        // These give the same whatever the register holds, so they are ways to set it.
        (AluOp::Xor | AluOp::Sub | AluOp::Sbc, Operand::Reg(same)) if same == left => Formula::constant(),
        (AluOp::And, Operand::Imm(0)) | (AluOp::Or, Operand::Imm(-1)) => Formula::constant(),
        (AluOp::Add | AluOp::Sub, Operand::Imm(_)) => Formula::Offset(a),
        (AluOp::Add, Operand::Reg(b)) => Formula::Sum(a, register(b)),
        (AluOp::Sub, Operand::Reg(b)) => Formula::Difference(a, register(b)),
        (_, Operand::Reg(b)) => Formula::of([a, register(b)]),
        (_, Operand::Imm(_)) => Formula::of([a]),
    };
    if matches!(op, AluOp::Adc | AluOp::Sbc) { formula.with_flags() } else { formula }
}

/// The routine that this word calls, if it is a call of a fixed address.
pub fn called_by(word: u32) -> Option<u32> {
    match Instruction::decode(word)? {
        Instruction::Call(_, Operand::Imm(target)) => Some(target as u32),
        _ => None,
    }
}
