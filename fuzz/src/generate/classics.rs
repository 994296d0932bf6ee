//! Generates variations on the exercises that students write: counting by recursion, choosing the best element, running
//! a stack, looking at the neighbours in a grid, hashing, and filtering a matrix. Some of the variations must keep
//! a pass from firing.

use super::Generator;

/// The array `cells` has this many elements.
const LENGTH: u32 = 64;

impl Generator<'_> {
    /// The exercises use most of the language, and let their arithmetic wrap.
    pub(super) fn wants_classics(&mut self) -> bool {
        self.is_large && self.without.is_empty() && self.dares(4)
    }

    pub(super) fn classics(&mut self) {
        let edges = ["0", "1", "-3", "77", "255", "-129", "1073741825", "2147483647", "-2147483647 - 1"];
        let first: Vec<_> = (0..12).map(|_| self.pick(&edges)).collect();
        self.emit(format!("int cells[{LENGTH}] = {{{}}}, visits = 0;", first.join(", ")));
        self.counting_recursion();
        self.choice_of_best();
        self.stack_machine();
        self.neighbourhood();
        self.hash();
        self.filters();
    }

    /// Calls each exercise from `main`.
    pub(super) fn use_classics(&mut self) {
        let mask = self.pick(&[15, 255, -1]);
        self.emit(format!("for (k = 12; k < {LENGTH}; k++) cells[k] = (s + k * k * 77 ^ k * 1021) & {mask};"));
        for call in ["count(s & 3, s)", "choose(cells, s & 7, 20 + (s & 31))", "play(cells, s & 31)", "look(s)"] {
            self.fold("s", call);
        }
        self.fold("s", "hash(s, cells[s & 15])");
        self.fold("s", "filter(17 + (s & 7), 1 + (cells[20] & 3), s)");
        self.fold("s", "visits + cells[s & 63]");
    }

    fn counting_recursion(&mut self) {
        let base = self.pick(&["1", "x", "n", "cells[x & 7]", "visits++"]);
        let (one, two) = ("count(n - 1, x + n)", self.pick(&["count(n - 2, x)", "count(n - 1, visits++)"]));
        let term = self.pick(&["x", "2147483647", "cells[n]", "visits"]);
        let body = match self.below(8) {
            0 => format!("return {one} + {two};"),
            1 => format!("return {term} + {one} + {two};"),
            2 => format!("return {one} + ({two} + {term});"),
            3 => format!("r = {one}; if (x & 1) r = r + {two}; return r;"),
            4 => format!("r = {one}; if (r & 1) return {term}; return r + {two};"),
            5 => format!("r = {one}; return r + {two} + r;"),
            _ => {
                let exit = self.pick(&["", "", "if (x & i) return r;", "if (x & i) return 5;", "visits = r;"]);
                format!("for (i = 0; i < n; i++) {{ r = r + {two}; {exit} }} return r + {term};")
            }
        };
        self.emit(format!("int count(int n, int x) {{ int i, r = 0; if (n <= 0) return {base}; {body} }}"));
    }

    fn choice_of_best(&mut self) {
        let (order, other) = (self.pick(&["<", ">", "<=", ">="]), self.pick(&["a", "a", "a", "cells"]));
        let chosen = self.pick(&["j", "j", "j", "j - 1"]);
        let extra =
            self.pick(&["", "", "", "else visits++;", "else a[j] = j;", "cells[best]++;", "if (j == 9) break;"]);
        let end = if self.risks_fault() { "end + 20" } else { "end" };
        self.emit("int choose(int a[], int best, int end) { int j, most = a[best], below = 0;");
        self.emit(format!(
            "for (j = 1; j < {end}; j++) {{ if (a[j] {order} {other}[best]) best = {chosen}; {extra} }}"
        ));
        self.emit(format!("for (j = 0; j < end; j++) if (a[j] {order} most) below++;"));
        self.emit(format!("for (j = 0; j < end; j++) if (a[j] {order} most) most = a[j];"));
        self.emit("for (j = 1; j < end; j++) below = below + (a[j] != a[j - 1]) + (a[j] < most);");
        self.emit("return best + 64 * below + most; }");
    }

    /// The top of the stack may have a bias, which scaling it would lose.
    fn stack_machine(&mut self) {
        let (bias, stack) = (self.pick(&[0, 0, 0, 1 << 30, -(1 << 30)]), self.pick(&["own", "own", "a", "cells"]));
        let at = |offset: i32| format!("{stack}[top + ({})]", offset - bias);
        let (is_deep, result) = (format!("top > {}", bias + 1), self.pick(&["0", "0", "top", "top == 3"]));
        let guard = if self.one_in(2) { is_deep.as_str() } else { "i > 0 && (i & 3) == 0" };
        self.emit(format!("int play(int a[], int n) {{ int own[40] = {{7}}, i, top = {};", bias + 2));
        self.emit("for (i = 0; i < n; i++) { int x = cells[i + 32];");
        self.emit(format!("if ({guard} && x & 1) {{ {} = {} - {}; top--; }}", at(-2), at(-1), at(-2)));
        self.emit(format!("else if (x & 6) {{ {} = x; top++; }} }}", at(0)));
        self.emit(format!("return {} + ({result}); }}", at(-1)));
    }

    /// Shifts and rotations are written by hand, and the divisors include every awkward number.
    fn hash(&mut self) {
        let (count, slip) = (1 + self.below(30), self.pick(&[0, 0, 0, 1]));
        let (power, sign, join) = (1 << count, 1 << (31 - count), self.pick(&["+", "|", "^"]));
        let (test, modulus) = (self.pick(&["< 0", "< 0", "<= 0"]), self.pick(&[3, 256, 1_000, 65_521, 1_073_741_823]));
        self.emit(format!(
            "int down(int x) {{ if (x {test}) return (x & 2147483647) / {power} {join} {};",
            sign + slip
        ));
        self.emit(format!("return x / {power}; }} int hash(int h, int d) {{ int i, bit = 1, r = h % {modulus};"));
        self.emit(format!("for (i = 0; i < 32; i++) {{ h = (h * {sign} * 2 {join} down(h)) + cells[i];"));
        let [by_table, by_invariant, by_power] = [(); 3].map(|()| self.pick(&["/", "%"]));
        let dividend = self.pick(&["h", "(h & 2147483647)", "cells[i & 15]"]);
        self.emit(format!("if (cells[i]) h = h + {dividend} {by_table} cells[i];"));
        self.emit(format!("if (d) h = h + {dividend} {by_invariant} d; h = h + {dividend} {by_power} bit;"));
        self.emit(format!("r = (h % {modulus} + h * i % {modulus} + {slip}) % {modulus} + r * 3; bit = bit * 2;"));
        self.emit("if (h & 1) visits++; else if (h & 2) cells[i] = r; else if (h & 4) visits = h; } return h + r; }");
    }

    /// One nest goes down the columns of a matrix, and the other moves a window along it.
    fn filters(&mut self) {
        let length = if self.risks_fault() { 80 } else { 110 };
        self.emit(format!("int grid[{length}], sums[32]; int filter(int n, int rows, int x) {{ int i, j, sum, k;"));
        self.emit(format!("for (i = 0; i < {length}; i++) grid[i] = i * x ^ 21;"));
        let pitch = self.pick(&["24", "24", "n", "(n - 1)"]);
        for index in [format!("i * {pitch} + j"), "i + j".to_owned()] {
            let start = self.pick(&["0", "x", "j", "sums[j]"]);
            let target = self.pick(&["sums[j]", "sums[j]", "sums[j + k - i]", "grid[j + 1]"]);
            self.emit(format!("for (j = 0; j < n; j++) {{ sum = {start}; k = 0;"));
            self.emit(format!(
                "for (i = 0; i < rows; i++) {{ sum = sum * 3 + grid[{index}]; k++; }} {target} = sum; }}"
            ));
        }
        self.emit("for (j = 0; j < n; j++) x = x * 31 + sums[j] + grid[j]; return x; }");
    }

    fn neighbourhood(&mut self) {
        let (width, function) = (self.pick(&[3, 8, 16]), self.pick(&["a + b", "a * b", "a > b", "3", "(1 && 2) + a"]));
        let mask = if self.risks_fault() { 127 } else { 15 };
        let around = [1, 2, 15].map(|step| format!("cells[row + ((x + {step}) & {mask})]")).join(" + ");
        let (target, other) = (self.pick(&["cells[row + x]", "t", "t"]), self.pick(&["t", "x", "5", "(0 || 7)"]));
        self.emit(format!("int mix(int a, int b) {{ if (b == 2) return 1; return {function}; }}"));
        self.emit("int look(int t) { int x, y, row; for (y = 0; y < 3; y++) { row = ((y + t) & 3) * 16;");
        self.emit(format!("for (x = 0; x < {width}; x++) {{ int sum = {around} + cells[row + x];"));
        self.emit(format!("if (sum & 4) {target} = mix(sum, {other}) + 1; else t = t ^ sum; }} }} return t; }}"));
    }
}
