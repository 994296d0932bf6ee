//! Folds constants, applies algebraic identities, and computes each value once (value numbering), in one walk down the
//! dominator tree.

use rustc_hash::FxHashMap;

use super::Folding;
use super::between_calls::{Stretch, stretches};
use crate::Comparison;
use crate::ssa::{Arith, Block, Cfg, Cursor, Function, Op, Region, Terminator, Test, Value, VectorOp};

/// Tells whether a branch was decided.
pub fn simplify(function: &mut Function, folding: Folding) -> bool {
    let cfg = Cfg::new(function);
    let mut known = FxHashMap::<Op, Computed>::with_capacity_and_hasher(function.value_count(), Default::default());
    let mut decided_a_branch = false;
    let stretches = if function.is_frugal { stretches(function, &cfg) } else { Default::default() };
    for &block in &cfg.preorder {
        let mut stretch = stretches[block];
        function.rewrite(block, |cursor, value| {
            loop {
                match (Simplifier { cursor, folding }).step(value) {
                    Step::Becomes(op) => cursor.function[value] = op,
                    Step::Equals(other) => return Some(other),
                    Step::Stays => break,
                }
            }
            let op = &cursor.function[value];
            if op.is_pure() || op.is_check() {
                let here = Computed { value, block, stretch };
                let earlier = known.entry(op.clone()).or_insert(here);
                if !cfg.dominates(earlier.block, block) || (earlier.stretch != stretch && op.is_pure()) {
                    *earlier = here;
                }
                return (earlier.value != value).then_some(earlier.value);
            } else if cursor.function.is_frugal && matches!(op, Op::Call(..)) {
                stretch = Stretch::After(value);
            }
            None
        });
        if let Terminator::Branch(test, _) = function[block].terminator {
            let test = Test { left: function.resolve(test.left), right: function.resolve(test.right), ..test };
            let cursor = &mut Cursor { line: function[block].line, function, block };
            let outcome = Simplifier { cursor, folding }.test(test);
            let Terminator::Branch(test, edges) = &mut function[block].terminator else { continue };
            match outcome {
                Outcome::Depends(simpler) => *test = simpler,
                Outcome::Is(holds) => {
                    function[block].terminator = Terminator::Jump(edges[usize::from(!holds)].clone());
                    decided_a_branch = true;
                }
            }
        }
    }
    function.apply_replacements();
    decided_a_branch
}

/// Where an operation was last met.
#[derive(Clone, Copy)]
struct Computed {
    value: Value,
    block: Block,
    stretch: Stretch,
}

enum Step {
    Stays,
    Becomes(Op),
    Equals(Value),
}

enum Outcome {
    Is(bool),
    Depends(Test),
}

struct Simplifier<'a, 'f> {
    cursor: &'a mut Cursor<'f>,
    folding: Folding,
}

impl Simplifier<'_, '_> {
    fn step(&mut self, value: Value) -> Step {
        let function = &*self.cursor.function;
        match function[value] {
            Op::Binary(op, a, b) => self.binary(op, a, b),
            Op::Compare(test) => match self.test(test) {
                Outcome::Is(holds) => self.constant(holds.into()),
                Outcome::Depends(simpler) if simpler != test => Step::Becomes(Op::Compare(simpler)),
                Outcome::Depends(_) => Step::Stays,
            },
            Op::Element(_, array, index) if function.as_constant(index) == Some(0) => Step::Equals(array),
            Op::Advance(_, pointer, by) if function.as_constant(by) == Some(0) => Step::Equals(pointer),
            Op::Vector(VectorOp::Binary(op), _, ref operands) => self.vector(op, operands[0], operands[1]),
            Op::Vector(VectorOp::Blend, lanes, ref operands) if self.splat(operands[2]) == Some(0) => {
                Step::Becomes(Op::Vector(VectorOp::Binary(Arith::And), lanes, operands[..2].into()))
            }
            Op::Vector(extreme @ (VectorOp::Min | VectorOp::Max), _, ref operands) => {
                let identity = Some(if extreme == VectorOp::Min { i32::MAX } else { i32::MIN });
                let unneeded = operands.iter().position(|&operand| self.splat(operand) == identity);
                unneeded.map_or(Step::Stays, |index| Step::Equals(operands[1 - index]))
            }
            Op::CheckDivisor(divisor) if function.as_constant(divisor).is_some_and(|number| number != 0) => {
                Step::Equals(divisor)
            }
            Op::Load(access) | Op::Store(access, _) if access.region.is_none() => {
                let found = region_of(function, access.pointer);
                if let Op::Load(access) | Op::Store(access, _) = &mut self.cursor.function[value] {
                    access.region = found;
                }
                Step::Stays
            }
            _ => Step::Stays,
        }
    }

    fn binary(&mut self, op: Arith, a: Value, b: Value) -> Step {
        let function = &*self.cursor.function;
        match (function.as_constant(a), function.as_constant(b)) {
            (Some(a), Some(b)) => op.apply(a, b).map_or(Step::Stays, |result| self.constant(result)),
            (None, Some(number)) => self.with_constant(op, a, number),
            (left, None) if op.commutes() && (left.is_some() || a > b) => Step::Becomes(Op::Binary(op, b, a)),
            // An address and a constant are together one offset on FRISC.
            _ if op == Arith::Add
                && let Some((address, (index, offset))) = address_plus_offset(function, a, b) =>
            {
                let sum = self.cursor.binary(op, address, index);
                Step::Becomes(Op::Binary(op, sum, self.cursor.function.constant(offset)))
            }
            _ if a == b && matches!(op, Arith::And | Arith::Or) => Step::Equals(a),
            _ if a == b && matches!(op, Arith::Sub | Arith::Xor) && self.folding == Folding::Anything => {
                self.constant(0)
            }
            _ => match (op, &function[b]) {
                (Arith::Add | Arith::Sub, &Op::Binary(Arith::Sub, zero, negated))
                    if function.as_constant(zero) == Some(0) =>
                {
                    Step::Becomes(Op::Binary(if op == Arith::Add { Arith::Sub } else { Arith::Add }, a, negated))
                }
                _ => Step::Stays,
            },
        }
    }

    fn with_constant(&mut self, op: Arith, a: Value, number: i32) -> Step {
        let function = &*self.cursor.function;
        let inner = match function[a] {
            Op::Binary(inner_op, inner, constant) if inner_op == op => {
                function.as_constant(constant).map(|n| (inner, n))
            }
            _ => None,
        };
        let is_power_of_two = number > 0 && number.count_ones() == 1;
        let (op, a, number) = match (op, number, inner) {
            _ if op.identity() == Some(number) => return Step::Equals(a),
            (Arith::Mul | Arith::And, 0, _) | (Arith::Rem, 1 | -1, _) if self.folding == Folding::Anything => {
                return self.constant(0);
            }
            (Arith::Mul | Arith::Div, -1, _) => {
                return Step::Becomes(Op::Binary(Arith::Sub, self.cursor.function.constant(0), a));
            }
            (Arith::And, ..) if let Some(sum) = without_inner_mask(self.cursor, a, number) => (op, sum, number),
            (Arith::Sub, ..) => (Arith::Add, a, number.wrapping_neg()),
            (_, _, Some((inner, first))) if op.commutes() => (op, inner, op.apply(first, number).unwrap_or_default()),
            (Arith::Shl | Arith::Shr | Arith::Sar, _, Some((inner, first))) if first + number < 32 => {
                (op, inner, first + number)
            }
            (Arith::Mul, ..) if is_power_of_two => (Arith::Shl, a, number.ilog2() as i32),
            (Arith::UnsignedDiv, ..) if is_power_of_two => (Arith::Shr, a, number.ilog2() as i32),
            (Arith::UnsignedRem, ..) if is_power_of_two => (Arith::And, a, number - 1),
            _ => return Step::Stays,
        };
        Step::Becomes(Op::Binary(op, a, self.cursor.function.constant(number)))
    }

    /// A round's share of a reduction starts from the identity, which this drops.
    fn vector(&self, op: Arith, a: Value, b: Value) -> Step {
        match op.identity() {
            _ if op == Arith::And && self.splat(a) == Some(0) => Step::Equals(a),
            identity @ Some(_) if self.splat(b) == identity => Step::Equals(a),
            identity @ Some(_) if self.splat(a) == identity && op.commutes() => Step::Equals(b),
            _ => Step::Stays,
        }
    }

    /// The constant in every lane.
    fn splat(&self, vector: Value) -> Option<i32> {
        let function = &*self.cursor.function;
        if let Op::Vector(VectorOp::Splat, _, number) = &function[vector] {
            function.as_constant(number[0])
        } else {
            None
        }
    }

    /// Leaves a constant on the right.
    fn test(&mut self, mut test: Test) -> Outcome {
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
                _ => return Outcome::Depends(test),
            };
        }
    }

    fn constant(&mut self, number: i32) -> Step {
        Step::Equals(self.cursor.function.constant(number))
    }
}

/// The low bits of `(x & mask) + y` are those of `x + y`, so a checksum need not be cut down after each term.
fn without_inner_mask(cursor: &mut Cursor, sum: Value, mask: i32) -> Option<Value> {
    let function = &*cursor.function;
    let (&Op::Binary(Arith::Add, a, b), 0) = (&function[sum], mask & mask.wrapping_add(1)) else { return None };
    let (whole, other) = [(a, b), (b, a)].into_iter().find_map(|(cut, other)| match function[cut] {
        Op::Binary(Arith::And, whole, inner) if function.as_constant(inner) == Some(mask) => Some((whole, other)),
        _ => None,
    })?;
    // A counter that wraps, as in `i = (i + 1) & 15`, is wanted whole in each round.
    function.as_constant(other).is_none().then(|| cursor.binary(Arith::Add, whole, other))
}

fn address_plus_offset(function: &Function, a: Value, b: Value) -> Option<(Value, (Value, i32))> {
    let (address, index) = [(a, b), (b, a)].into_iter().find(|pair| matches!(function[pair.0], Op::Address(_)))?;
    Some((address, function.split_offset(index))).filter(|(_, (_, offset))| *offset != 0)
}

fn region_of(function: &Function, pointer: Value) -> Option<Region> {
    match function[pointer] {
        Op::Address(region) => Some(region),
        Op::Element(_, array, _) => region_of(function, array),
        _ => None,
    }
}
