//! Turns a linear sum back into instructions.

use crate::analysis::{Linear, Term};
use crate::ssa::{Arith, Cursor, Value};

impl Linear {
    /// Writes the instructions that compute the sum, and gives its value.
    pub fn emit(&self, cursor: &mut Cursor) -> Value {
        let (added, subtracted) = self.terms.iter().partition::<Vec<&Term>, _>(|term| term.factor > 0);
        let mut sum = None;
        for term in added.into_iter().chain(subtracted) {
            let product = term.times.map_or(term.value, |times| cursor.binary(Arith::Mul, term.value, times));
            let multiple = match term.factor.wrapping_abs() {
                1 => product,
                factor => cursor.with_constant(Arith::Mul, product, factor),
            };
            sum = Some(match (sum, term.factor > 0) {
                (None, true) => multiple,
                (None, false) => cursor.negate(multiple),
                (Some(sum), true) => cursor.binary(Arith::Add, sum, multiple),
                (Some(sum), false) => cursor.binary(Arith::Sub, sum, multiple),
            });
        }
        match sum {
            None => cursor.function.constant(self.constant),
            Some(sum) if self.constant == 0 => sum,
            Some(sum) => cursor.with_constant(Arith::Add, sum, self.constant),
        }
    }
}
