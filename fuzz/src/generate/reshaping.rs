//! Generates the loops that the optimiser replaces or reshapes: sums that have a closed form, loops whose results are
//! unused, bodies that test an invariant or the counter, nests that walk down columns, and scans that have no count.
//! Their arithmetic may wrap, so they are not portable.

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
        match self.below(7) {
            0 | 1 => self.series(),
            2 => self.idle_loop(),
            3 if self.may_nest_in_a_sweep() => self.walk_down_columns(),
            4 => self.scan(),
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

    /// Opens a block with an array whose elements differ, and which goes into the checksum at [`Self::leave_scope`].
    fn open_with_array(&mut self, scalar: Scalar, length: u32) -> String {
        let (array, seed) = (self.new_variable('a', scalar, Some(length), false), self.sequence_point().leaf());
        let (name, seed) = (array.name.clone(), seed.at(Level::Product));
        self.emit(format!("{{ {scalar} {name}[{length}];"));
        self.emit(format!("for (k = 0; k < {length}; k++) {name}[k] = ({scalar})(k * 37 + {seed} | 1);"));
        self.cost += length;
        self.variables.push(array);
        name
    }

    /// Writes a nest whose inner loop goes down the columns of a matrix. The rows may overlap, and the body may read
    /// what another column has written.
    fn walk_down_columns(&mut self) {
        let (scope, [j, i]) = (self.variables.len(), [0, 1].map(|inside| COUNTERS[self.loop_depth as usize + inside]));
        let [rows, columns, pitch, sum] = [(); 4].map(|()| self.sequence_point().leaf());
        let rows = self.open_with(rows.up_to(1).arithmetic(Arith::Add, &Expr::number(2)));
        let columns = self.open_with(columns.up_to(3).arithmetic(Arith::Add, &Expr::number(15)));
        let least_pitch = Expr::number(self.pick(&[16, 18, 18]));
        let (pitch, sum) = (self.open_with(pitch.up_to(1).arithmetic(Arith::Add, &least_pitch)), self.open_with(sum));
        let length = if self.risks_fault() { 50 } else { 58 };
        let [matrix, other] = [(); 2].map(|()| self.open_with_array(Scalar::Int, length));
        let (here, offset) = (format!("{matrix}[{i} * {pitch} + {j}]"), self.pick(&[0, 0, 0, 1]));
        let read = format!("{matrix}[{i} * {pitch} + {j} + {offset}]");
        let (row, nothing) = (format!("{other}[{j}]"), String::new());
        let [before, body, after] = self.pick(&[
            [nothing.clone(), format!("{here} = {read} * 3 + {i} - {j};"), nothing.clone()],
            [
                nothing.clone(),
                format!("if ({read} & 2) {here} = {row} + {i}; {sum} = {sum} - {here};"),
                nothing.clone(),
            ],
            [nothing.clone(), format!("{sum} = {sum} + {read}; {here} = {sum};"), nothing.clone()],
            [nothing.clone(), format!("{sum} = {sum} + {read} * {j};"), nothing.clone()],
            [nothing.clone(), format!("{row} = {row} * 3 + {read};"), nothing.clone()],
            [nothing.clone(), format!("{other}[{i}] = {other}[{i}] * 3 + {read};"), nothing],
            [format!("{sum} = {j};"), format!("{sum} = {sum} * 3 + {read};"), format!("{row} = {sum};")],
            [format!("{sum} = 0;"), format!("{sum} = {sum} + {read} * {other}[{i}];"), format!("{row} = {sum};")],
        ]);
        let across =
            self.pick(&[format!("{j} = 0; {j} < {columns}; {j}++"), format!("{j} = {columns} - 1; {j} >= 0; {j}--")]);
        let down = self.pick(&[format!("{i} = 0; {i} < {rows}; {i}++"), format!("{i} = {rows} - 1; {i} >= 0; {i}--")]);
        self.emit(format!("for ({across}) {{ {before} for ({down}) {{ {body} }} {after} }}"));
        self.cost += length;
        self.fold("s", &sum);
        self.leave_scope(scope);
        self.emit("} } } } } }");
    }

    /// Writes a loop that goes along an array until it finds a zero. If a fault is wanted, there may be none.
    fn scan(&mut self) {
        let (scope, scalar, length) = (self.variables.len(), self.scalar(), 16 + self.below(8));
        let (array, stride) = (self.open_with_array(scalar, length), self.pick(&[1, 1, -1, 2, -2]));
        let (end, steps) = (self.below(length) as i32, self.below(length) as i32);
        let start = (0..=steps).map(|back| end - back * stride).rfind(|start| (0..length as i32).contains(start));
        if !self.risks_fault() {
            self.emit(format!("{array}[{end}] = ({scalar})0;"));
        }
        let index = self.open_with(Expr::number(start.unwrap_or(end)));
        let body =
            self.pick(&[String::new(), format!("s = s * 3 + {array}[{index}];"), "if (s++ == 7) break;".to_owned()]);
        self.emit(format!("while ({array}[{index}]) {{ {body} {}; }}", self.counting(&index, stride)));
        self.fold("s", &index);
        self.leave_scope(scope);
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
