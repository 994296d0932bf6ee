//! The arithmetic: the flags, the barrel shifter and the ALU. The second operand passes through the shifter on its way
//! to the ALU, and the last bit that it shifts out is the carry of a logical operation.
//!
//! There is one adder. It subtracts by adding the complement and a carry of 1, so after a subtraction the carry flag is
//! set when nothing was borrowed.

use crate::isa::{AluOp, Cond, Immediate, ShiftKind, Size, UnaryOp};

/// N, Z, C and V, from bit 3 down to bit 0.
#[derive(Clone, Copy)]
pub struct Flags(u8);

impl Flags {
    pub fn of_cpsr(cpsr: u32) -> Flags {
        Flags((cpsr >> 28) as u8)
    }

    pub fn in_cpsr(self) -> u32 {
        u32::from(self.0) << 28
    }

    #[inline(always)]
    pub fn carry(self) -> bool {
        self.0 & 2 != 0
    }

    /// Leaves C and V alone, as a multiplication does.
    #[inline(always)]
    pub fn set_sign_and_zero(&mut self, is_negative: bool, is_zero: bool) {
        self.0 = u8::from(is_negative) << 3 | u8::from(is_zero) << 2 | self.0 & 3;
    }

    /// Gives the result of `op`, and the flags that it would set.
    #[inline(always)]
    pub fn apply(self, op: AluOp, left: u32, right: Shifted) -> (u32, Flags) {
        let logical = |result: u32| (result, right.carry, self.0 & 1 != 0);
        let right = right.value;
        let (result, carry, overflow) = match op {
            AluOp::And | AluOp::Tst => logical(left & right),
            AluOp::Eor | AluOp::Teq => logical(left ^ right),
            AluOp::Orr => logical(left | right),
            AluOp::Bic => logical(left & !right),
            AluOp::Mov => logical(right),
            AluOp::Mvn => logical(!right),
            AluOp::Add | AluOp::Cmn => add(left, right, false),
            AluOp::Adc => add(left, right, self.carry()),
            AluOp::Sub | AluOp::Cmp => add(left, !right, true),
            AluOp::Sbc => add(left, !right, self.carry()),
            AluOp::Rsb => add(right, !left, true),
            AluOp::Rsc => add(right, !left, self.carry()),
        };
        let mut flags = Flags(u8::from(carry) << 1 | u8::from(overflow));
        flags.set_sign_and_zero((result as i32) < 0, result == 0);
        (result, flags)
    }
}

/// The sum, the carry, and whether the sum overflowed as a signed number.
#[inline(always)]
fn add(left: u32, right: u32, carry: bool) -> (u32, bool, bool) {
    let wide = u64::from(left) + u64::from(right) + u64::from(carry);
    let sum = wide as u32;
    (sum, wide >> 32 != 0, ((left ^ sum) & (right ^ sum)) >> 31 != 0)
}

/// A condition as a truth table, with one bit for each of the sixteen values of the flags.
#[derive(Clone, Copy)]
pub struct TruthTable(u16);

impl TruthTable {
    pub const fn of(cond: Cond) -> TruthTable {
        // The table of a formula is that formula of the tables of its variables.
        let (n, z, c, v): (u16, u16, u16, u16) = (0xFF00, 0xF0F0, 0xCCCC, 0xAAAA);
        TruthTable(match cond {
            Cond::Eq => z,
            Cond::Ne => !z,
            Cond::Cs => c,
            Cond::Cc => !c,
            Cond::Mi => n,
            Cond::Pl => !n,
            Cond::Vs => v,
            Cond::Vc => !v,
            Cond::Hi => c & !z,
            Cond::Ls => !c | z,
            Cond::Ge => !(n ^ v),
            Cond::Lt => n ^ v,
            Cond::Gt => !z & !(n ^ v),
            Cond::Le => z | n ^ v,
            Cond::Always => u16::MAX,
        })
    }

    #[inline(always)]
    pub fn holds(self, flags: Flags) -> bool {
        u32::from(self.0).wrapping_shr(u32::from(flags.0)) & 1 != 0
    }
}

/// What comes out of the barrel shifter.
#[derive(Clone, Copy)]
pub struct Shifted {
    pub value: u32,
    pub carry: bool,
}

impl Shifted {
    #[inline(always)]
    pub fn unchanged(value: u32, flags: Flags) -> Shifted {
        Shifted { value, carry: flags.carry() }
    }

    #[inline(always)]
    pub fn immediate(immediate: Immediate, flags: Flags) -> Shifted {
        Shifted::unchanged(immediate.byte.into(), flags).by(ShiftKind::Ror, 2 * immediate.rotation)
    }

    /// A count of 0 keeps the carry. The work is done in 64 bits, which have room for the last bit shifted out.
    #[inline(always)]
    pub fn by(self, kind: ShiftKind, count: u8) -> Shifted {
        let right = |wide: u64| Shifted { value: (wide >> 1) as u32, carry: wide & 1 != 0 };
        match kind {
            _ if count == 0 => self,
            ShiftKind::Lsl => {
                let wide = u64::from(self.value) << count.min(33);
                Shifted { value: wide as u32, carry: wide >> 32 & 1 != 0 }
            }
            ShiftKind::Lsr => right(u64::from(self.value) << 1 >> count.min(33)),
            ShiftKind::Asr => right((i64::from(self.value as i32) << 1 >> count.min(33)) as u64),
            ShiftKind::Ror => {
                let value = self.value.rotate_right(count.into());
                Shifted { value, carry: value >> 31 != 0 }
            }
        }
    }

    /// `RRX`
    pub fn through_carry(self) -> Shifted {
        Shifted { value: u32::from(self.carry) << 31 | self.value >> 1, carry: self.value & 1 != 0 }
    }
}

pub fn unary(op: UnaryOp, value: u32) -> u32 {
    match op {
        UnaryOp::Clz => value.leading_zeros(),
        UnaryOp::Rev => value.swap_bytes(),
        UnaryOp::Rev16 => value.swap_bytes().rotate_right(16),
        UnaryOp::Revsh => (value as i16).swap_bytes() as u32,
        UnaryOp::Rbit => value.reverse_bits(),
    }
}

/// Division by zero gives 0, and the one quotient that is too large wraps around.
pub fn divide(left: u32, right: u32, is_signed: bool) -> u32 {
    match right {
        0 => 0,
        _ if is_signed => (left as i32).wrapping_div(right as i32) as u32,
        _ => left / right,
    }
}

/// Makes a word of the low `bits` of `value`, which are from 1 to 32.
#[inline(always)]
pub fn extend(value: u32, bits: u32, is_signed: bool) -> u32 {
    let rest = 32 - bits;
    if is_signed { ((value << rest) as i32 >> rest) as u32 } else { value << rest >> rest }
}

/// What a load of this size puts in its register, given the bytes that it read.
#[inline(always)]
pub fn loaded(bytes: u32, size: Size) -> u32 {
    match size {
        Size::SignedByte => extend(bytes, 8, true),
        Size::SignedHalf => extend(bytes, 16, true),
        _ => bytes,
    }
}
