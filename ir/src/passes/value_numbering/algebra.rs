//! Constant folding and algebraic simplification of one instruction or one test. Each rule holds for 32-bit arithmetic
//! that wraps. The rules also put instructions in one normal form, such as a constant on the right, so that equal
//! values look equal. A rule that makes a constant out of a variable, such as `x * 0`, is not applied at `-O1`,
//! where the course forbids it.

use crate::Comparison;
use crate::analysis::alias;
use crate::pipeline::Folding;
use crate::ssa::{Access, Arith, Cursor, Function, Lanes, Op, Origin, Test, Value, VectorOp};

pub enum Rewrite {
    Stays,
    Becomes(Op),
    Equals(Value),
}

pub enum Outcome {
    Is(bool),
    Depends(Test),
}

pub struct Simplifier<'a, 'f> {
    pub cursor: &'a mut Cursor<'f>,
    pub folding: Folding,
}

impl Simplifier<'_, '_> {
    /// Applies one rule to the instruction, if any fits.
    pub fn rewrite(&mut self, value: Value) -> Rewrite {
        let function = &*self.cursor.function;
        match function[value] {
            Op::Binary(op, a, b) => {
                let is_address = function.ty(a).in_arithmetic(function.ty(b)).is_address();
                match self.binary(op, a, b) {
                    // The result may be the pointer of an access, which a plain number cannot be.
                    Rewrite::Equals(other) if is_address && self.cursor.function.ty(other).is_number() => {
                        Rewrite::Stays
                    }
                    rewrite => rewrite,
                }
            }
            Op::Compare(test) => match self.test(test) {
                Outcome::Is(holds) => self.constant(holds.into()),
                Outcome::Depends(simpler) if simpler != test => Rewrite::Becomes(Op::Compare(simpler)),
                Outcome::Depends(_) => Rewrite::Stays,
            },
            Op::Select(_, a, b) if a == b => Rewrite::Equals(a),
            Op::Element(_, array, index) if function.as_constant(index) == Some(0) => Rewrite::Equals(array),
            Op::Advance(_, pointer, by) if function.as_constant(by) == Some(0) => Rewrite::Equals(pointer),
            Op::Vector(VectorOp::Binary(op), _, ref operands) => self.vector(op, operands[0], operands[1]),
            Op::Vector(VectorOp::Blend, lanes, ref operands) if self.splat(operands[2]) == Some(0) => {
                Rewrite::Becomes(Op::Vector(VectorOp::Binary(Arith::And), lanes, operands[..2].into()))
            }
            Op::Vector(extreme @ (VectorOp::Min | VectorOp::Max), Lanes::Words, ref operands) => {
                let identity = Some(if extreme == VectorOp::Min { i32::MAX } else { i32::MIN });
                let unneeded = operands.iter().position(|&operand| self.splat(operand) == identity);
                unneeded.map_or(Rewrite::Stays, |index| Rewrite::Equals(operands[1 - index]))
            }
            Op::CheckDivisor(divisor) if function.as_constant(divisor).is_some_and(|number| number != 0) => {
                Rewrite::Equals(divisor)
            }
            Op::Load(access) if let Some(access) = with_origin(function, access) => Rewrite::Becomes(Op::Load(access)),
            Op::Store(access, stored) if let Some(access) = with_origin(function, access) => {
                Rewrite::Becomes(Op::Store(access, stored))
            }
            _ => Rewrite::Stays,
        }
    }

    fn binary(&mut self, op: Arith, a: Value, b: Value) -> Rewrite {
        let function = &*self.cursor.function;
        match (function.as_constant(a), function.as_constant(b)) {
            (Some(a), Some(b)) => op.apply(a, b).map_or(Rewrite::Stays, |result| self.constant(result)),
            (None, Some(number)) => self.with_constant(op, a, number),
            (left, None) if op.commutes() && (left.is_some() || a > b) => Rewrite::Becomes(Op::Binary(op, b, a)),
            // A constant is added last, where a load or a store can take it as its offset.
            _ if op == Arith::Add
                && let Some((address, (index, offset))) = address_plus_offset(function, a, b) =>
            {
                let sum = self.cursor.binary(op, address, index);
                Rewrite::Becomes(Op::Binary(op, sum, self.cursor.function.constant(offset)))
            }
            _ if a == b && matches!(op, Arith::And | Arith::Or) => Rewrite::Equals(a),
            _ if a == b && matches!(op, Arith::Sub | Arith::Xor) && self.folding == Folding::Anything => {
                self.constant(0)
            }
            _ => match (op, &function[b]) {
                (Arith::Add | Arith::Sub, &Op::Binary(Arith::Sub, zero, negated))
                    if function.as_constant(zero) == Some(0) =>
                {
                    Rewrite::Becomes(Op::Binary(if op == Arith::Add { Arith::Sub } else { Arith::Add }, a, negated))
                }
                _ => Rewrite::Stays,
            },
        }
    }

    fn with_constant(&mut self, op: Arith, a: Value, number: i32) -> Rewrite {
        let function = &*self.cursor.function;
        let inner = match function[a] {
            Op::Binary(inner_op, inner, constant) if inner_op == op => {
                function.as_constant(constant).map(|n| (inner, n))
            }
            _ => None,
        };
        let is_power_of_two = number > 0 && number.count_ones() == 1;
        let (op, a, number) = match (op, number, inner) {
            _ if op.identity() == Some(number) => return Rewrite::Equals(a),
            (Arith::Mul | Arith::And, 0, _) | (Arith::Rem, 1 | -1, _) if self.folding == Folding::Anything => {
                return self.constant(0);
            }
            (Arith::Mul | Arith::Div, -1, _) => {
                return Rewrite::Becomes(Op::Binary(Arith::Sub, self.cursor.function.constant(0), a));
            }
            (Arith::Sub, ..) => (Arith::Add, a, number.wrapping_neg()),
            (_, _, Some((inner, first))) if op.commutes() => (op, inner, op.apply(first, number).unwrap_or_default()),
            (Arith::Shl | Arith::Shr | Arith::Sar, _, Some((inner, first))) if first + number < 32 => {
                (op, inner, first + number)
            }
            (Arith::Div, 2.., Some((inner, first @ 2..))) if let Some(product) = first.checked_mul(number) => {
                (op, inner, product)
            }
            (Arith::Mul, ..) if is_power_of_two => (Arith::Shl, a, number.ilog2() as i32),
            (Arith::UnsignedDiv, ..) if is_power_of_two => (Arith::Shr, a, number.ilog2() as i32),
            (Arith::UnsignedRem, ..) if is_power_of_two => (Arith::And, a, number - 1),
            _ => return Rewrite::Stays,
        };
        Rewrite::Becomes(Op::Binary(op, a, self.cursor.function.constant(number)))
    }

    /// Drops an operation with the identity, from which the vectoriser starts each share of a reduction.
    fn vector(&self, op: Arith, a: Value, b: Value) -> Rewrite {
        match op.identity() {
            _ if op == Arith::And && self.splat(a) == Some(0) => Rewrite::Equals(a),
            identity @ Some(_) if self.splat(b) == identity => Rewrite::Equals(a),
            identity @ Some(_) if self.splat(a) == identity && op.commutes() => Rewrite::Equals(b),
            _ => Rewrite::Stays,
        }
    }

    /// The constant that is in every lane of `vector`, if there is one.
    fn splat(&self, vector: Value) -> Option<i32> {
        let function = &*self.cursor.function;
        if let Op::Vector(VectorOp::Splat, _, number) = &function[vector] {
            function.as_constant(number[0])
        } else {
            None
        }
    }

    /// Decides a test, or else simplifies it and leaves any constant on its right.
    pub fn test(&mut self, mut test: Test) -> Outcome {
        loop {
            let function = &*self.cursor.function;
            let is_equality = matches!(test.comparison, Comparison::Eq | Comparison::Ne);
            test = match (function.as_constant(test.left), function.as_constant(test.right)) {
                (Some(a), Some(b)) => return Outcome::Is(test.comparison.holds(a, b)),
                (Some(_), None) => test.swapped(),
                _ if test.left == test.right && self.folding == Folding::Anything => {
                    return Outcome::Is(test.comparison.holds(0, 0));
                }
                (None, Some(0)) if is_equality => match function[test.left] {
                    Op::Compare(inner) if test.comparison == Comparison::Ne => inner,
                    Op::Compare(inner) => inner.negated(),
                    // Whether a remainder is zero does not depend on signs.
                    Op::Binary(Arith::Rem, a, divisor)
                        if let Some(divisor) = function.as_power_of_two(divisor).filter(|&n| n > 1) =>
                    {
                        Test { left: self.cursor.with_constant(Arith::And, a, divisor - 1), ..test }
                    }
                    _ => return Outcome::Depends(test),
                },
                // `a % 8 == 3` holds exactly when `a` is not negative and its low bits are 3, so one mask tests both.
                (None, Some(remainder @ 1..))
                    if is_equality
                        && let Op::Binary(Arith::Rem, a, divisor) = function[test.left]
                        && let Some(divisor) = function.as_power_of_two(divisor).filter(|&n| n > remainder) =>
                {
                    Test { left: self.cursor.with_constant(Arith::And, a, i32::MIN | (divisor - 1)), ..test }
                }
                _ => return Outcome::Depends(test),
            };
        }
    }

    fn constant(&mut self, number: i32) -> Rewrite {
        Rewrite::Equals(self.cursor.function.constant(number))
    }
}

fn address_plus_offset(function: &Function, a: Value, b: Value) -> Option<(Value, (Value, i32))> {
    let (address, index) = [(a, b), (b, a)].into_iter().find(|pair| matches!(function[pair.0], Op::Address(_)))?;
    Some((address, function.split_offset(index))).filter(|(_, (_, offset))| *offset != 0)
}

/// The access with a better origin, if its pointer now shows one.
fn with_origin(function: &Function, access: Access) -> Option<Access> {
    let origin = alias::origin_of(function, access.pointer);
    let is_better =
        !matches!(access.origin, Origin::Region(_)) && origin != access.origin && origin != Origin::AnyArray;
    is_better.then_some(Access { origin, ..access })
}
