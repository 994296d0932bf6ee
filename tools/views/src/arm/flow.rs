//! The data flow of ARM's instructions. PC counts as a constant, and a write to it as a jump.

use arm_sim::isa::{AluOp, Cond, Direction, Indexing, Instruction, Offset, Op, Operand, Shift, ShiftKind, Size};
use arm_sim::{Access, Cpu, Reg};
use frisc_sim::isa::Width;

use crate::flow::{Flow, Formula, Place};
use crate::processor::Register;

fn register(reg: Reg) -> Option<Register> {
    (reg != Reg::PC).then_some(Register(reg.index()))
}

fn of(regs: impl IntoIterator<Item = Reg>) -> Formula {
    Formula::of(regs.into_iter().filter_map(register))
}

fn copy(reg: Reg) -> Formula {
    register(reg).map_or_else(Formula::constant, |register| Formula::Copy(Place::Register(register)))
}

fn set(flow: &mut Flow, dest: Reg, sets_flags: bool, formula: Formula) {
    if sets_flags {
        flow.assign(Place::Flags, Formula::Of(formula.inputs()));
    }
    match (register(dest), formula) {
        (Some(dest), formula) => flow.set(dest, formula),
        (None, Formula::Copy(Place::Register(target))) => flow.jumps_through = Some(target),
        (None, _) => {}
    }
}

pub fn of_next(cpu: &Cpu) -> Flow {
    let Some(Instruction { cond, op }) = cpu.next_instruction() else { return Flow::default() };
    let mut whole = Flow { tests_flags: cond != Cond::Always, ..Flow::default() };
    let flow = &mut whole;
    match op {
        _ if !cpu.holds(cond) => {}
        Op::Alu { op, left, right, .. } if op.compares() => {
            flow.assign(Place::Flags, Formula::Of(arithmetic(op, left, right).inputs()))
        }
        Op::Alu { op, sets_flags, dest, left, right } => set(flow, dest, sets_flags, arithmetic(op, left, right)),
        Op::MoveHalf { is_top, dest, .. } => set(flow, dest, false, of(is_top.then_some(dest))),
        Op::Multiply { sets_flags, dest, left, right, addend } => {
            set(flow, dest, sets_flags, of([left, right].into_iter().chain(addend)))
        }
        Op::MultiplySubtract { dest, left, right, minuend } => set(flow, dest, false, of([left, right, minuend])),
        Op::MultiplyLong { accumulates, sets_flags, low, high, left, right, .. } => {
            set(flow, low, sets_flags, of([left, right].into_iter().chain(accumulates.then_some(low))));
            set(flow, high, false, of([low].into_iter().chain(accumulates.then_some(high))));
        }
        Op::Divide { dest, left, right, .. } => set(flow, dest, false, of([left, right])),
        Op::Extend { dest, addend, source, .. } => set(flow, dest, false, of([source].into_iter().chain(addend))),
        Op::Unary { dest, source, .. } | Op::ExtractField { dest, source, .. } => set(flow, dest, false, of([source])),
        // A word is often built field by field in a register that has not been set, so the old bits do not count.
        Op::InsertField { dest, source, .. } => set(flow, dest, false, of(source)),
        Op::Branch { links: true, .. } => set(flow, Reg::LR, false, Formula::constant()),
        Op::BranchExchange { links, target } => {
            flow.jumps_through = register(target);
            links.then(|| set(flow, Reg::LR, false, Formula::constant()));
        }
        Op::ReadStatus { dest, .. } => set(flow, dest, false, Formula::Copy(Place::Flags)),
        Op::WriteStatus { source, .. } => flow.assign(Place::Flags, arithmetic(AluOp::Mov, Reg::PC, source)),
        _ => cpu.next_access().into_iter().for_each(|access| transfer(flow, op, access)),
    }
    whole
}

fn arithmetic(op: AluOp, left: Reg, right: Operand) -> Formula {
    let formula = match (op, register(left), right) {
        // These give the same whatever the register holds, so they are ways to set it.
        (AluOp::Eor | AluOp::Sub | AluOp::Sbc | AluOp::Bic | AluOp::Cmp, _, Operand::Register(same, Shift::NONE))
            if same == left =>
        {
            Formula::constant()
        }
        (AluOp::And, _, Operand::Immediate(zero)) if zero.value() == 0 => Formula::constant(),
        (AluOp::Mov, _, Operand::Register(source, Shift::NONE)) => copy(source),
        (AluOp::Add | AluOp::Sub, Some(a), Operand::Immediate(_)) => Formula::Offset(a),
        (AluOp::Add | AluOp::Sub, Some(a), Operand::Register(b, Shift::ByConstant(ShiftKind::Lsl, _)))
            if let Some(b) = register(b) =>
        {
            if op == AluOp::Add {
                Formula::Sum(a, b)
            } else {
                Formula::Difference(a, b)
            }
        }
        _ => {
            let second = match right {
                Operand::Immediate(_) => [None, None],
                Operand::Register(reg, Shift::ByRegister(_, count)) => [Some(reg), Some(count)],
                Operand::Register(reg, _) => [Some(reg), None],
            };
            of(second.into_iter().chain([(!op.moves()).then_some(left)]).flatten())
        }
    };
    let reads_carry =
        matches!(op, AluOp::Adc | AluOp::Sbc | AluOp::Rsc) || matches!(right, Operand::Register(_, Shift::Rrx));
    if reads_carry { formula.with_flags() } else { formula }
}

fn transfer(flow: &mut Flow, op: Op, access: Access) {
    let width = [Width::Byte, Width::Half].into_iter().find(|&width| width as u32 == access.bytes);
    let mut places =
        (0..).map(|word| Place::Memory(access.address.wrapping_add(4 * word), width.unwrap_or(Width::Word)));
    let mut carry = |flow: &mut Flow, reg: Reg| match (access.direction, places.next()) {
        (Direction::Load, Some(place)) => set(flow, reg, false, Formula::Copy(place)),
        (Direction::Store, Some(place)) => flow.assign(place, copy(reg)),
        (_, None) => {}
    };
    let writes_back = match op {
        Op::Transfer { size, reg, address, .. } => {
            flow.base = register(address.base);
            flow.index = if let Offset::Register(index, _) = address.offset { register(index) } else { None };
            carry(flow, reg);
            (size == Size::Double).then(|| carry(flow, Reg::new(reg.index() as u32 + 1)));
            address.indexing != Indexing::Offset
        }
        Op::TransferMany { base, writes_back, registers, .. } => {
            flow.base = register(base);
            registers.iter().for_each(|reg| carry(flow, reg));
            writes_back
        }
        Op::Swap { dest, source, base, .. } => {
            flow.base = register(base);
            flow.assign(Place::Memory(access.address, width.unwrap_or(Width::Word)), copy(source));
            set(flow, dest, false, Formula::constant());
            false
        }
        _ => false,
    };
    if let Some(base) = flow.base.filter(|&base| writes_back && !flow.writes(Place::Register(base))) {
        flow.set(base, flow.index.map_or(Formula::Offset(base), |index| Formula::Sum(base, index)));
    }
}

/// The routine that the word at `address` calls, if it is a `BL`.
pub fn called_by(word: u32, address: u32) -> Option<u32> {
    match Instruction::decode(word)?.op {
        Op::Branch { links: true, offset } => Some(address.wrapping_add(8).wrapping_add_signed(offset)),
        _ => None,
    }
}
