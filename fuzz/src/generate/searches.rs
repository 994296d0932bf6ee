//! Generates typical code on arrays: a search that leaves its loop early, and then a sweep (a loop along an array) that
//! uses what was found.
//!
//! The index that a search ends on is a *pivot*. Its element's address is computed in one loop and used in the next,
//! which is how an optimiser comes to hold a pointer into the middle of an array.

use ppjc_ir::Scalar;
use ppjc_ir::analysis::Range;
use ppjc_ir::ssa::Arith;

use super::loops::{COUNTERS, unbiased};
use super::operands::{Expr, Level};
use super::{Generator, Pivot, Variable};
use crate::Feature;

impl Generator<'_> {
    pub(super) fn may_work_on_arrays(&self) -> bool {
        let features = [Feature::Arrays, Feature::Blocks, Feature::Break, Feature::While, Feature::And];
        self.is_large
            && self.repeats == 1
            && self.may_count()
            && self.is_cheap_here()
            && features.iter().all(|&feature| self.has(feature))
    }

    /// A block with long arrays of its own, so that its loops are worth unrolling and vectorising.
    pub(super) fn work_on_arrays(&mut self) {
        let (scope, length) = (self.variables.len(), self.pick(&[12, 40, 48, 64, 67, 100]));
        let new_array = |this: &mut Self| {
            let scalar = this.scalar();
            this.new_variable('a', scalar, Some(length), false)
        };
        let arrays: Vec<Variable> = (0..1 + self.below(3)).map(|_| new_array(self)).collect();
        self.emit("{");
        arrays.iter().for_each(|array| self.emit(format!("{} {}[{length}];", array.scalar, array.name)));
        arrays.iter().for_each(|array| self.fill(array));
        self.variables.extend(arrays.iter().cloned());
        for _ in 0..1 + self.below(2) {
            let array = self.pick(&arrays);
            match self.below(8) {
                0..3 => self.search_and_sweep(&array),
                3 => self.look_up_and_sweep(&array),
                4 => self.sum_around_a_store(&array),
                5 | 6 if self.may_nest_in_a_sweep() => self.sweep_of_windows(),
                _ => self.sweep(),
            }
        }
        self.leave_scope(scope);
        self.emit("}");
    }

    /// Sets every element, to numbers that differ from each other.
    pub(super) fn fill(&mut self, array: &Variable) {
        let (i, length) = (COUNTERS[self.loop_depth as usize], array.length.unwrap_or(1));
        let counter = Expr::int(i.to_owned(), Level::Postfix, Range::new(0, length.into()));
        let (op, factor) = (self.operator(&[Arith::Mul, Arith::Mul, Arith::Xor]), self.pick(&[1, 3, 37, 1001]));
        let (spread, offset) = (self.combine(op, counter, Expr::number(factor)), self.sequence_point().leaf());
        let value = self.combine(Arith::Add, spread, offset);
        let value = if self.one_in(2) { value.up_to(63) } else { value };
        self.cost += length;
        self.emit(format!("for ({i} = 0; {i} < {length}; {})", self.counting(i, 1)));
        self.assign(&element(array, i), value);
    }

    /// Plants a value in `array`, looks for it in one of the usual ways, and sweeps with the index found.
    fn search_and_sweep(&mut self, array: &Variable) {
        let (c, length) = (self.new_variable('c', Scalar::Int, None, false).name, array.length.unwrap_or(1));
        let (wanted, place, bias) = (self.below(64) as i32, self.below(length), self.bias());
        self.emit(format!("{{ int {c};"));
        self.assign(&element(array, &place.to_string()), Expr::number(wanted));
        // A `char` is set to a letter where there are no casts.
        let wanted =
            if self.has(Feature::Casts) { wanted.to_string() } else { element(array, &place.to_string()).text };
        let (found, not_found) = self.pick(&[("==", "!="), ("==", "!="), (">=", "<"), ("<=", ">")]);
        let (here, step) = (element(array, &unbiased(&c, bias).text).text, self.counting(&c, 1));
        let [first, last] = [bias, bias + length as i32 - 1].map(|number| Expr::number(number).at(Level::Sum));
        // The search is sure to succeed, so its bound may lie anywhere beyond the array's end.
        let end = self.pick(&[bias + length as i32, 3, i32::MAX]).max(bias + length as i32);
        let end = Expr::number(self.spellable(end.into()).max(bias + length as i32)).at(Level::Sum);
        let search = match self.below(6) {
            0 | 1 => format!("{c} = {first}; while ({here} {not_found} {wanted}) {step};"),
            2 => format!("{c} = {first}; while ({c} < {last} && {here} {not_found} {wanted}) {step};"),
            3 => format!("{c} = {first} - 1; for (;;) {{ {step}; if ({here} {found} {wanted}) break; }}"),
            _ => format!("for ({c} = {first}; {c} < {end}; {step}) if ({here} {found} {wanted}) break;"),
        };
        self.emit(search);
        self.cost += length;
        if bias == 0 || self.one_in(2) {
            let element = element(array, &unbiased(&c, bias).text);
            self.sweep_with_pivot(Pivot { element, guard: None });
            self.fold("s", &unbiased(&c, bias).at(Level::Product));
        } else {
            self.count_until(array, &c, bias, &end, &format!("{here} {found} {wanted}"));
        }
        self.emit("}");
    }

    /// Writes the same search once more, with a counter that nothing reads afterwards, so that a pointer can replace
    /// it.
    fn count_until(&mut self, array: &Variable, counter: &str, bias: i32, end: &str, is_found: &str) {
        let (first, step) = (Expr::number(bias).text, self.counting(counter, 1));
        self.emit(format!("for ({counter} = {first}; {counter} < {end}; {step}) {{ if ({is_found}) break;"));
        self.fold("s", &element(array, &unbiased(counter, bias).text).text);
        self.emit("}");
    }

    /// Takes indices from a table. They may be far outside `array`, so each use is behind a test.
    fn look_up_and_sweep(&mut self, array: &Variable) {
        let (c, length) = (self.new_variable('c', Scalar::Int, None, false).name, array.length.unwrap_or(1));
        let i = COUNTERS[self.loop_depth as usize];
        let guard = format!("{c} >= 0 && {c} < {length}");
        let far = self.pick(&[0, 0, 1 << 28, 1_000_000_000, -1_000_000_000]);
        let index = element(array, i).arithmetic(Arith::Add, &Expr::number(self.spellable(far)));
        self.emit(format!("{{ int {c} = 0; for ({i} = 0; {i} < {length}; {}) {{", self.counting(i, 1)));
        self.emit(format!("{c} = {};", index.text));
        if let Some(j) = COUNTERS.get(self.loop_depth as usize + 1) {
            self.emit(format!("for ({j} = 0; {j} < 3; {})", self.counting(j, 1)));
        }
        self.emit(format!("if ({guard})"));
        self.fold("s", &element(array, &c).text);
        self.emit("}");
        self.cost += 3 * length;
        self.sweep_with_pivot(Pivot { element: element(array, &c), guard: Some(guard) });
        self.emit("}");
    }

    fn sweep_with_pivot(&mut self, pivot: Pivot) {
        self.pivot = Some(pivot);
        self.sweep();
        self.pivot = None;
    }

    /// Reads the first elements in a loop, changes one of them, and reads them again.
    fn sum_around_a_store(&mut self, array: &Variable) {
        let (i, count) = (COUNTERS[self.loop_depth as usize], 10 + self.below(3));
        let sum = |this: &mut Self| {
            this.emit(format!("for ({i} = 0; {i} < {count}; {})", this.counting(i, 1)));
            this.fold("s", &element(array, i).text);
        };
        sum(self);
        let (target, value) = (element(array, &self.below(count).to_string()), self.sequence_point().leaf());
        self.assign(&target, value);
        sum(self);
    }
}

fn element(array: &Variable, index: &str) -> Expr {
    let text = format!("{}[{index}]", array.name);
    Expr { text, level: Level::Postfix, range: array.range, is_char: array.scalar == Scalar::Char }
}
