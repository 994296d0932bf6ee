//! Generates the loops that the optimiser replaces or reshapes: sums that have a closed form, loops whose results are
//! unused, and bodies that test an invariant or the counter. Their arithmetic may wrap, so they are not portable.

use ppjc_ir::Scalar;
use ppjc_ir::analysis::Range;
use ppjc_ir::ssa::Arith;

use super::Generator;
use super::loops::COUNTERS;
use super::operands::{Expr, Level};

/// No loop here has more iterations.
const MOST_ITERATIONS: u32 = 32;

/// The first line of a counted loop, with what its body may want to know.
struct Heading {
    counter: &'static str,
    start: i32,
    /// It is 1 if the loop counts up, and -1 if it counts down.
    direction: i32,
    /// The loop's own test.
    test: String,
}

impl Generator<'_> {
    pub(super) fn may_write_loop_to_reshape(&self) -> bool {
        !self.is_portable() && self.without.is_empty() && self.may_work_on_arrays()
    }

    pub(super) fn loop_to_reshape(&mut self) {
        match self.below(5) {
            0 | 1 => self.series(),
            2 => self.idle_loop(),
            _ => self.loop_with_tests(),
        }
    }

    /// Opens a block, and declares in it a variable that no other generator knows of.
    fn open_with(&mut self, value: Expr) -> String {
        let name = self.new_variable('c', Scalar::Int, None, false).name;
        self.emit(format!("{{ int {name} = {};", value.at(Level::Assignment)));
        name
    }

    fn open_with_leaf(&mut self) -> String {
        let value = self.sequence_point().leaf();
        self.open_with(value)
    }

    /// Writes a loop that may be empty, and may run close to where its counter would wrap.
    fn counted_loop(&mut self, body: impl FnOnce(&mut Self, &Heading)) {
        let (counter, direction) = (COUNTERS[self.loop_depth as usize], self.pick(&[1, 1, -1]));
        let near_the_edge = direction * (i32::MAX - MOST_ITERATIONS as i32 - 3);
        let bias = self.bias();
        let (start, stride) = (self.pick(&[0, 0, 1, bias, near_the_edge]), self.pick(&[1, 1, 1, 2, 3]));
        let length = if self.one_in(4) { Expr::number(20) } else { self.sequence_point().leaf() };
        let length = length.up_to(MOST_ITERATIONS - 1);
        let bound = Expr::number(start).arithmetic(if direction > 0 { Arith::Add } else { Arith::Sub }, &length);
        let bound = self.open_with(bound);
        let signs = if direction > 0 { ["<", "<", "<=", "!="] } else { [">", ">", ">=", "!="] };
        let test = format!("{counter} {} {bound}", self.pick(&signs[..3 + usize::from(stride == 1)]));
        let step = self.counting(counter, direction * stride);
        self.emit(format!("for ({counter} = {start}; {test}; {step}) {{"));
        let ends = [start, start + direction * (MOST_ITERATIONS as i32 - 1)].map(i64::from);
        let range = Range::new(ends[0].min(ends[1]), ends[0].max(ends[1]));
        self.loop_body(counter, range, MOST_ITERATIONS, |this| {
            body(this, &Heading { counter, start, direction, test })
        });
        self.emit("} }");
        if self.one_in(3) {
            self.fold("s", counter);
        }
    }

    /// Sums polynomials of a counter. Now and then a term spoils the closed form.
    fn series(&mut self) {
        let [fixed, first, second] = [(); 3].map(|()| self.open_with_leaf());
        let add_terms = |this: &mut Self, Heading { counter: i, .. }: &Heading| {
            let terms = [fixed.clone(), format!("{i} * {fixed}"), format!("{i} * 4"), format!("{i} * ({i} - 7)")];
            let (term, sign) = (this.pick(&terms), this.pick(&["+", "-"]));
            this.emit(format!("{first} = {first} {sign} {term};"));
            let statement = this.pick(&[
                format!("{second} = {second} + {first};"),
                format!("{second} = {second} - {first} * 3 + {i};"),
                format!("{second} = {first} / 3 ^ {i};"),
                format!("if ({fixed} > 5) {second} = {second} + {i};"),
                format!("{second} = {i} - {second};"),
                format!("{second} = {second} + {second} + 1;"),
                String::new(),
            ]);
            this.emit(statement);
        };
        self.counted_loop(|this, outer| match this.below(4) {
            0 if this.may_count() => this.counted_loop(add_terms),
            1 if let Some(array) = this.variable(|_, _, variable| variable.length.is_some()) => {
                let element = this.sequence_point().place(array, 0);
                this.emit(format!("{second} = {};", element.text));
            }
            _ => add_terms(this, outer),
        });
        self.fold("s", &first);
        self.fold("s", &second);
        self.emit("} } }");
    }

    /// Writes a loop that ends for one of the usual reasons, and whose results are seldom used.
    fn idle_loop(&mut self) {
        let [a, b] = [(); 2].map(|()| self.open_with_leaf());
        match self.below(4) {
            0 => self.emit(format!("while ({a}) {{ {b} = {b} + {a} % 10; {a} = {a} / 10; }}")),
            1 => self.emit(format!("while ({b}) {{ int rest = {a} % {b}; {a} = {b}; {b} = rest; }}")),
            _ => self.counted_loop(|this, Heading { counter, .. }| {
                this.emit(format!("{a} = {a} * 5 + {counter}; if ({a} == {b}) break;"))
            }),
        }
        self.cost += MOST_ITERATIONS;
        if self.one_in(4) {
            self.fold("s", &a);
        }
        self.emit("} }");
    }

    fn loop_with_tests(&mut self) {
        let small = self.sequence_point().leaf().up_to(15);
        let (small, any) = (self.open_with(small), self.open_with_leaf());
        self.counted_loop(|this, heading| {
            for _ in 0..1 + this.below(3) {
                let Heading { counter: i, start, direction, .. } = *heading;
                let (sign, turn) = (this.comparison(), start + direction * this.below(12) as i32);
                let test = this.pick(&[
                    format!("{i} {sign} {turn}"),
                    format!("{start} + {small} {sign} {i}"),
                    format!("{i} - {small} {sign} {turn}"),
                    format!("{i} + {small} {sign} {any}"),
                    format!("{i} + {any} {sign} {small}"),
                    format!("{i} {sign} {any}"),
                    format!("{small} {sign} 7"),
                    format!("{any} {sign} {small}"),
                    heading.test.clone(),
                ]);
                this.emit(format!("if ({test})"));
                match this.below(8) {
                    0 => this.emit("break;"),
                    1 => this.emit("continue;"),
                    2..5 => this.block(0),
                    _ => this.fold("s", &format!("{i} / 3")),
                }
                if this.one_in(2) {
                    this.emit("else");
                    this.expression_statement();
                }
            }
            this.fold("s", heading.counter);
        });
        self.emit("} }");
    }
}
