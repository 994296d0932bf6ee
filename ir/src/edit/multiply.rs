//! Writes a multiplication by a constant as a chain of shifts, additions and subtractions. The shortest chain is found
//! by a search: an odd number is one away from an even one, or has a factor that is next to a power of two. See
//! Bernstein, "Multiplication by Integer Constants" (1986).

use rustc_hash::FxHashMap;

use crate::pipeline::Target;
use crate::ssa::{Arith, Cursor, Value};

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

pub struct Multiplier {
    /// A longer chain than this is slower than the processor's own multiplication.
    longest_chain: u32,
    steps: FxHashMap<u64, Step>,
}

impl Multiplier {
    pub fn new(target: &Target) -> Multiplier {
        Multiplier { longest_chain: target.costs.multiplication.unwrap_or(u32::MAX), steps: FxHashMap::default() }
    }

    /// Whether a chain for this factor is at least as quick as a multiplication.
    pub fn has_short_chain(&mut self, factor: u64) -> bool {
        factor.count_ones() <= 1 || self.step(factor >> factor.trailing_zeros()).length <= self.longest_chain
    }

    /// Writes the product as a chain if that is short, and otherwise as a multiplication.
    pub fn multiply(&mut self, cursor: &mut Cursor, x: Value, factor: u64) -> Value {
        if self.has_short_chain(factor) {
            self.chain(cursor, x, factor)
        } else {
            cursor.with_constant(Arith::Mul, x, factor as i32)
        }
    }

    fn chain(&mut self, cursor: &mut Cursor, x: Value, factor: u64) -> Value {
        match factor {
            // The constant 0 itself would break the course's rule against evaluating a variable.
            0 => cursor.with_constant(Arith::And, x, 0),
            1 => x,
            _ if factor.is_multiple_of(2) => {
                let odd = self.chain(cursor, x, factor >> factor.trailing_zeros());
                cursor.with_constant(Arith::Shl, odd, factor.trailing_zeros() as i32)
            }
            _ => {
                let step = self.step(factor);
                let smaller = self.chain(cursor, x, step.from);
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
