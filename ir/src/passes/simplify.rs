//! Folds constants, applies algebraic identities, and computes each value once (value numbering), in one walk down the
//! dominator tree.

use rustc_hash::FxHashMap;

use super::Folding;
use super::between_calls::{Stretch, stretches};
use crate::Comparison;
use crate::ssa::{Arith, Block, Cfg, Cursor, Function, Op, Region, Terminator, Test, Value};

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
        let function = &mut *self.cursor.function;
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
            (Arith::Mul | Arith::Div, -1, _) => return Step::Becomes(Op::Binary(Arith::Sub, function.constant(0), a)),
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
        Step::Becomes(Op::Binary(op, a, function.constant(number)))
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
                        if let Some(divisor) =
                            function.as_constant(divisor).filter(|&n| n > 1 && n.count_ones() == 1) =>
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

fn region_of(function: &Function, pointer: Value) -> Option<Region> {
    match function[pointer] {
        Op::Address(region) => Some(region),
        Op::Element(_, array, _) => region_of(function, array),
        _ => None,
    }
}
