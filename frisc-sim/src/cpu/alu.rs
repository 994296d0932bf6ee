//! The ALU: the result of each operation and the flags that it sets, on each machine.

use crate::Machine;
use crate::isa::{AluOp, Cond};

#[derive(Clone, Copy)]
pub struct Flags {
    /// The last result, from which N and Z are computed only when a condition needs them. N is the sign of all 64 bits
    /// and Z looks at the low 32, so that a `MOVE` to SR can set both at once.
    result: i64,
    carry: bool,
    overflow: bool,
}

impl Flags {
    pub fn from_bits(sr: u32) -> Flags {
        let result = i64::from(sr & 1) << 63 | i64::from(sr & 8 == 0);
        Flags { result, carry: sr & 2 != 0, overflow: sr & 4 != 0 }
    }

    pub fn bits(self) -> u32 {
        let [n, c, v, z] = [self.result < 0, self.carry, self.overflow, self.result as u32 == 0].map(u32::from);
        n | c << 1 | v << 2 | z << 3
    }

    #[inline(always)]
    pub fn satisfy(self, cond: Cond, machine: Machine) -> bool {
        let (negative, zero) = (self.result < 0, self.result as u32 == 0);
        let below = self.carry == (machine == Machine::Classic);
        let less = negative != self.overflow;
        match cond {
            Cond::Always => true,
            Cond::Negative => negative,
            Cond::NotNegative => !negative,
            Cond::Carry => self.carry,
            Cond::NoCarry => !self.carry,
            Cond::Overflow => self.overflow,
            Cond::NoOverflow => !self.overflow,
            Cond::Eq => zero,
            Cond::Ne => !zero,
            Cond::Ult => below,
            Cond::Ule => below | zero,
            Cond::Ugt => !(below | zero),
            Cond::Uge => !below,
            Cond::Slt => less,
            Cond::Sle => less | zero,
            Cond::Sgt => !(less | zero),
            Cond::Sge => !less,
        }
    }

    /// Computes `a op b` and sets the flags. Callers pass constants for `op` and `machine`, so inlining leaves only one
    /// arm of the `match`.
    #[inline(always)]
    pub fn apply(&mut self, op: AluOp, a: u32, b: u32, machine: Machine) -> u32 {
        let carry_in = u32::from(self.carry);
        let count = b & 31;
        let last_out_left = (u64::from(a) << count) >> 32 & 1 != 0;
        let last_out_right = (u64::from(a) << 1) >> count & 1 != 0;
        let (result, carry, overflow) = match (op, machine) {
            (AluOp::Or, _) => (a | b, false, false),
            (AluOp::And, _) => (a & b, false, false),
            (AluOp::Xor, _) => (a ^ b, false, false),
            (AluOp::Add, _) => {
                let (sum, carry) = a.overflowing_add(b);
                (sum, carry, (a as i32).overflowing_add(b as i32).1)
            }
            (AluOp::Adc, _) => add_three(a, b, carry_in),
            // FRISCjs adds the negated operand. INT_MIN is its own negation, which inverts V.
            (AluOp::Sub, Machine::FriscJs) => {
                (a.wrapping_sub(b), a >= b, (a as i32).overflowing_add(b.wrapping_neg() as i32).1)
            }
            (AluOp::Sub, Machine::Classic) => (a.wrapping_sub(b), a < b, (a as i32).overflowing_sub(b as i32).1),
            (AluOp::Sub, Machine::Frisc3) => (a.wrapping_sub(b), a >= b, (a as i32).overflowing_sub(b as i32).1),
            (AluOp::Sbc, Machine::Frisc3) => add_three(a, !b, carry_in),
            (AluOp::Sbc, Machine::FriscJs) => {
                let (sum, carry, overflow) = add_three(a, b.wrapping_neg(), carry_in);
                (sum, carry || b == 0, overflow)
            }
            (AluOp::Sbc, Machine::Classic) => {
                let (difference, carry, overflow) = add_three(a, !b, 1 - carry_in);
                (difference, !carry, overflow)
            }
            (AluOp::Rotl, _) => (a.rotate_left(count), last_out_left, false),
            (AluOp::Rotr, _) => (a.rotate_right(count), last_out_right, false),
            (AluOp::Shl, _) => (a << count, last_out_left, false),
            (AluOp::Shr, _) => (a >> count, last_out_right, false),
            (AluOp::Ashr, _) => ((a as i32 >> count) as u32, last_out_right, false),
        };
        *self = Flags { result: i64::from(result as i32), carry, overflow };
        result
    }
}

/// The sum with its carry and overflow.
fn add_three(a: u32, b: u32, c: u32) -> (u32, bool, bool) {
    let unsigned = u64::from(a) + u64::from(b) + u64::from(c);
    let signed = i64::from(a as i32) + i64::from(b as i32) + i64::from(c);
    (unsigned as u32, unsigned >> 32 != 0, i32::try_from(signed).is_err())
}
