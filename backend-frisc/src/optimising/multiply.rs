//! Replaces a multiplication by a constant with shifts, additions and subtractions, since FRISC has no instruction for
//! it.
//!
//! ```text
//!                            v2 = shl v0, 2
//! v1 = mul v0, 10     =>     v3 = add v2, v0
//!                            v1 = shl v3, 1
//! ```
//!
//! The shortest chain is found by a search: an odd number is one away from an even one, or has a factor that is next to
//! a power of two. It is safe because all these operations wrap alike. See Bernstein, "Multiplication by Integer
//! Constants" (1986).

use ppjc_ir::pipeline::{Change, Context, Pass};
use ppjc_ir::ssa::{Arith, Cursor, Function, Op, Value};
use rustc_hash::FxHashMap;

pub const MULTIPLICATION_LOWERING: Pass = Pass::on_function(
    "multiplication-lowering",
    "Replaces a multiplication by a constant with shifts and additions",
    lower,
);

fn lower(function: &mut Function, _: &Context) -> Change {
    let (mut planner, mut changed) = (Planner::default(), false);
    for block in function.blocks.keys() {
        function.rewrite(block, |cursor, value| {
            let Op::Binary(Arith::Mul, x, factor) = cursor.function[value] else { return None };
            let factor = cursor.function.as_constant(factor)?;
            let product = planner.multiply(cursor, x, factor.unsigned_abs().into());
            changed = true;
            Some(if factor < 0 { cursor.negate(product) } else { product })
        });
    }
    function.apply_replacements();
    Change::local_if(changed)
}

/// How to reach an odd multiple of `x` from the smaller one `from`: shift that, then add or subtract `x` or itself.
#[derive(Clone, Copy)]
struct Step {
    from: u64,
    shift: u32,
    op: Arith,
    with_itself: bool,
    /// The number of steps in the whole chain.
    length: u32,
}

#[derive(Default)]
pub struct Planner {
    steps: FxHashMap<u64, Step>,
}

impl Planner {
    pub fn multiply(&mut self, cursor: &mut Cursor, x: Value, factor: u64) -> Value {
        match factor {
            // The constant 0 itself would break the course's rule against evaluating a variable.
            0 => cursor.with_constant(Arith::And, x, 0),
            1 => x,
            _ if factor.is_multiple_of(2) => {
                let odd = self.multiply(cursor, x, factor >> factor.trailing_zeros());
                cursor.with_constant(Arith::Shl, odd, factor.trailing_zeros() as i32)
            }
            _ => {
                let step = self.step(factor);
                let smaller = self.multiply(cursor, x, step.from);
                let shifted = cursor.with_constant(Arith::Shl, smaller, step.shift as i32);
                cursor.binary(step.op, shifted, if step.with_itself { smaller } else { x })
            }
        }
    }

    /// The last step of the shortest chain to an odd number above 1.
    fn step(&mut self, odd: u64) -> Step {
        if let Some(&step) = self.steps.get(&odd) {
            return step;
        }
        let neighbours = [(odd - 1, Arith::Add), (odd + 1, Arith::Sub)]
            .map(|(even, op)| (even >> even.trailing_zeros(), even.trailing_zeros(), op, false));
        let factors = (2..odd.ilog2())
            .flat_map(|shift| [((1 << shift) + 1, shift, Arith::Add), ((1 << shift) - 1, shift, Arith::Sub)]);
        let factors = factors
            .filter(|&(factor, ..)| odd.is_multiple_of(factor))
            .map(|(factor, shift, op)| (odd / factor, shift, op, true));
        let candidates = neighbours.into_iter().chain(factors).filter(|&(_, shift, ..)| shift < 32).map(
            |(from, shift, op, with_itself)| Step {
                from,
                shift,
                op,
                with_itself,
                length: 1 + if from == 1 { 0 } else { self.step(from).length },
            },
        );
        let best = candidates.min_by_key(|step| step.length).expect("an odd number has an even one below it");
        *self.steps.entry(odd).or_insert(best)
    }
}
