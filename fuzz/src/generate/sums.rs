//! Generates sums in which terms repeat or cancel, over several statements. Some of the partial sums are used twice, so
//! that regrouping them must stop there, and the factors are large enough to wrap.

use ppjc_ir::Scalar;
use ppjc_ir::ssa::Arith;

use super::Generator;
use super::operands::{Expr, Level};

impl Generator<'_> {
    pub(super) fn repeated_terms(&mut self) {
        let variable = self.new_variable('c', Scalar::Int, None, false);
        let total = Expr::int(variable.name.clone(), Level::Postfix, variable.range);
        let terms: Vec<Expr> = (0..3).map(|_| self.sequence_point().leaf()).collect();
        self.emit(format!("{{ int {} = {};", total.text, terms[0].at(Level::Assignment)));
        for _ in 0..2 + self.below(6) {
            self.cost += self.repeats;
            let mut term = if self.one_in(6) { total.clone() } else { self.pick(&terms) };
            if self.one_in(4) {
                let factor = self.pick(&[2, 3, -1, 65_536, 1 << 30, i32::MAX]);
                let op = self.operator(&[Arith::Mul]);
                term = self.combine(op, term, Expr::number(self.spellable(factor.into())));
            }
            let op = self.operator(&[Arith::Add, Arith::Add, Arith::Sub]);
            let next = if self.one_in(4) {
                self.combine(op, term, total.clone())
            } else {
                self.combine(op, total.clone(), term)
            };
            self.assign(&total, next);
            if self.one_in(8) {
                self.fold("s", &total.text);
            }
        }
        self.fold("s", &total.text);
        self.emit("}");
    }
}
