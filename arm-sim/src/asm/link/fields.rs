//! Puts a number into the field of an instruction. Fields are narrow, so each function first checks that the number
//! fits, and where GNU as then turns to a related instruction, as from `ADD #-4` to `SUB #4`, so does it.

use crate::asm::instruction::MOV_R0_R0;
use crate::asm::problem::{Problem, Rule};
use crate::isa::{AluOp, Immediate, Offset, Op, Operand, Reg, Shift, ShiftKind, Size, StatusRegister};

/// The operation that does the same with another number, and that number.
fn twin(op: AluOp, value: u32) -> Option<(AluOp, u32)> {
    use AluOp::*;
    Some(match op {
        Add => (Sub, value.wrapping_neg()),
        Sub => (Add, value.wrapping_neg()),
        Cmp => (Cmn, value.wrapping_neg()),
        Cmn => (Cmp, value.wrapping_neg()),
        Mov => (Mvn, !value),
        Mvn => (Mov, !value),
        And => (Bic, !value),
        Bic => (And, !value),
        Adc => (Sbc, !value),
        Sbc => (Adc, !value),
        _ => return None,
    })
}

pub fn immediate(op: Op, value: i64, has_movw: bool) -> Result<Op, Problem> {
    let bits = value as u32;
    let operand = |bits| Immediate::of(bits).map(Operand::Immediate);
    let filled = match op {
        Op::Alu { op, sets_flags, dest, left, .. } => {
            let with = |(op, bits)| Some(Op::Alu { op, sets_flags, dest, left, right: operand(bits)? });
            // A step back from PC is always written as a `SUB`.
            let goes_back = op == AluOp::Add && left == Reg::PC && !sets_flags && value < 0;
            let half = u16::try_from(value).ok().filter(|_| op == AluOp::Mov && !sets_flags && has_movw);
            let direct = with((op, bits)).filter(|_| !goes_back);
            direct.or_else(|| with(twin(op, bits)?)).or(half.map(|value| Op::MoveHalf { is_top: false, dest, value }))
        }
        // GNU as takes the bits of this one for a `CMN`, and makes a word that is no instruction.
        Op::WriteStatus { register: StatusRegister::Spsr, .. }
            if operand(bits).is_none() && operand(bits.wrapping_neg()).is_some() =>
        {
            return Err(Problem::unsupported("a negative number for SPSR"));
        }
        Op::WriteStatus { register, fields, .. } => {
            operand(bits).map(|source| Op::WriteStatus { register, fields, source })
        }
        _ => None,
    };
    filled.ok_or(Problem::BadImmediate(bits))
}

pub fn shift_count(mut op: Op, kind: ShiftKind, count: i64) -> Result<Op, Problem> {
    let most = if matches!(kind, ShiftKind::Lsr | ShiftKind::Asr) { 32 } else { 31 };
    let count = Problem::unless_within("the count of this shift", count, 0, most)? as u8;
    let filled = if count == 0 { Shift::NONE } else { Shift::ByConstant(kind, count) };
    if let Op::Alu { right: Operand::Register(_, shift), .. } = &mut op {
        *shift = filled;
    } else if let Op::Transfer { address, .. } = &mut op
        && let Offset::Register(_, shift) = &mut address.offset
    {
        *shift = filled;
    }
    Ok(op)
}

/// How many bytes a load or a store can add to its base, or take from it.
pub fn reach(op: Op) -> i64 {
    match op {
        Op::Transfer { size: Size::Word | Size::Byte, .. } => 4095,
        Op::Coprocessor(_) => 1020,
        _ => 255,
    }
}

/// An offset of 0 keeps the sign that the instruction was written with.
pub fn offset(mut op: Op, offset: i64) -> Result<Op, Problem> {
    let bytes = Problem::unless_within("the offset of this instruction", offset, -reach(op), reach(op))?.unsigned_abs();
    match &mut op {
        _ if offset == 0 => {}
        Op::Transfer { address, .. } => {
            (address.offset, address.subtracts) = (Offset::Constant(bytes as u16), offset < 0)
        }
        Op::Coprocessor(_) if bytes % 4 != 0 => return Err(Problem::Broken(Rule::MultipleOf(4))),
        Op::Coprocessor(bits) => *bits = *bits & !(1 << 23) | u32::from(offset > 0) << 23 | (bytes / 4) as u32,
        _ => {}
    }
    Ok(op)
}

/// The two instructions of `ADRL`, which add the distance to PC in two parts.
pub fn far_address(dest: Reg, distance: i64) -> Option<[Op; 2]> {
    let step = |op, left, part| Op::Alu { op, sets_flags: false, dest, left, right: Operand::Immediate(part) };
    let ways = [(AluOp::Add, distance as u32), (AluOp::Sub, (distance as u32).wrapping_neg())];
    let in_one = |(op, bits)| Some([step(op, Reg::PC, Immediate::of(bits)?), MOV_R0_R0]);
    let in_two = |(op, bits)| two_parts(bits).map(|[low, high]| [step(op, Reg::PC, low), step(op, dest, high)]);
    ways.into_iter().find_map(in_one).or_else(|| ways.into_iter().find_map(in_two))
}

/// Turns the number until its lowest byte and one other byte hold all of its bits.
fn two_parts(bits: u32) -> Option<[Immediate; 2]> {
    (0..16).find_map(|rotation: u8| {
        let bytes = bits.rotate_left(2 * u32::from(rotation)).to_le_bytes();
        let mut others = (1..4).filter(|&index: &u8| bytes[usize::from(index)] != 0);
        let index = others.next().filter(|_| bytes[0] != 0 && others.next().is_none())?;
        let high = Immediate { byte: bytes[usize::from(index)], rotation: rotation + 16 - 4 * index };
        Some([Immediate { byte: bytes[0], rotation }, high])
    })
}
