//! Generates a small library and a client of it, for the passes that work across calls. The library's functions read
//! and write a few shared variables, under their own names and through parameters. The client repeats calls, ignores
//! results and overwrites stores, with other calls in between that may or may not make that matter.

use super::Generator;

/// The arrays have this many elements, except for one that is twice as long.
const LENGTH: u32 = 8;

impl Generator<'_> {
    /// The library uses most of the language, and lets its arithmetic wrap.
    pub(super) fn wants_library(&mut self) -> bool {
        self.is_large && self.without.is_empty() && self.dares(4)
    }

    pub(super) fn library(&mut self) {
        let limit = 1 + self.below(LENGTH - 1);
        self.emit(format!("int left[{LENGTH}] = {{3, 1, 4}}, right[{}], table[4] = {{2, 7, 1}};", 2 * LENGTH));
        self.emit(format!("int limit = {limit}, counter, unread, log[{LENGTH}];"));
        self.reader();
        self.writer();
        self.scratch_user();
        self.wrapper();
        self.emit("int client(int p[], int q[], int n) { int s = 0, i = 0, last = 0;");
        (0..2 + self.below(4)).for_each(|_| self.client_statement(2));
        self.emit("return s + last; }");
    }

    /// Calls the client from `main`, and adds all that it may have changed to the checksum.
    pub(super) fn use_library(&mut self) {
        self.emit(format!("{{ int own[{LENGTH}] = {{5, 9, 2, 6, 5, 3, 5, 8}};"));
        for _ in 0..1 + self.below(3) {
            let [p, q] = [(); 2].map(|()| self.pick(&["left", "right", "own"]));
            let n = if self.one_in(2) { self.below(LENGTH + 1).to_string() } else { "s & 7".to_owned() };
            self.fold("s", &format!("client({p}, {q}, {n})"));
        }
        self.emit(format!("for (k = 0; k < {LENGTH}; k++)"));
        self.fold("s", "left[k] + 5 * right[k] + 25 * own[k]");
        self.fold("s", "counter + limit");
        self.emit("}");
    }

    /// An index that is in bounds, unless the profile wants a fault.
    fn library_index(&mut self, number: &str) -> String {
        let mask = if self.risks_fault() { 2 * LENGTH } else { LENGTH } - 1;
        format!("({number}) & {mask}")
    }

    /// `read` writes nothing. It has a loop or a recursion.
    fn reader(&mut self) {
        let index = if self.one_in(3) { "i".to_owned() } else { self.library_index("i + x") };
        let extra = self.pick(&["0", "0", "counter", "left[1]", "table[x & 3]", "table[1]", "x / (limit + 1)"]);
        let bound = self.pick(&["n", "n", "limit"]);
        self.emit("int read(int p[], int n, int x) { int i = n - 1, sum = x;");
        let is_recursive = self.one_in(6);
        self.emit(match is_recursive {
            true => format!("if (n > 0) sum = read(p, i, x) * 3 + p[{index}];"),
            false => format!("for (i = 0; i < {bound}; i++) sum = sum * 3 + p[{index}];"),
        });
        self.emit(format!("return sum + {extra}; }}"));
    }

    fn writer(&mut self) {
        self.emit("void write(int p[], int x) { int i; for (i = 0; i < 2; i++) {");
        for _ in 0..1 + self.below(2) {
            let (array, index) = (self.pick(&["p", "p", "left", "right", "log"]), self.library_index("x + i"));
            let element = format!("{array}[{index}] = x + i;");
            let limit = format!("limit = {};", self.library_index("x"));
            let statement = self.pick(&[&element, &element, &limit, "counter++;", "unread = unread + x;"]);
            self.emit(statement);
        }
        self.emit("} }");
    }

    /// `scratch` has an array of its own.
    fn scratch_user(&mut self) {
        let start = self.pick(&["t[2] = {0, 0};", "t[2] = {x, 1};", "t[2]; t[0] = 1; t[1] = x;"]);
        let result = self.pick(&["t[0] - t[1]", "t[x & 1]", "x + 1"]);
        self.emit(format!("int scratch(int x) {{ int {start} t[x & 1] = t[x & 1] + x; return {result}; }}"));
    }

    /// `wrap` reaches its arrays mostly through other calls. Its recursion, if it has one, swaps or replaces them.
    fn wrapper(&mut self) {
        let body = self.pick(&[
            "write(q, x);",
            "x = read(q, 2, x);",
            "if (n > 0) return wrap(q, p, n - 1, x); write(p, x);",
            "write(p, x); write(q, x + n); if (n > 0) return wrap(left, p, n - 1, x + q[n & 3] * p[x & 7]);",
            "p[x & 7] = q[n & 7] * 3 + x; q[n & 3] = p[1] + p[2] * n; if (n > 0) return wrap(q, right, n - 1, x);",
            "if (n > 0) x = wrap(q, p, n - 1, x) + 1;",
        ]);
        self.emit(format!("int wrap(int p[], int q[], int n, int x) {{ {body} return x + p[1]; }}"));
    }

    fn client_statement(&mut self, depth: u32) {
        let [array, other] = [(); 2].map(|()| self.pick(&["p", "p", "q", "left", "right"]));
        let (count, x) = (self.pick(&["n", "n", "3", "limit"]), self.pick(&["n", "n", "i", "2", "counter"]));
        let index = self.library_index(x);
        let (read, element) = (format!("read({array}, {count}, {x})"), format!("{array}[{index}]"));
        let value = self.pick(&[&read, &read, &element, "counter", "n * i", "s / (n + 1)"]).to_owned();
        match self.below(if depth == 0 { 8 } else { 14 }) {
            0 => self.emit(format!("write({array}, {x});")),
            1 => self.fold("s", &format!("wrap({array}, {other}, {count} & 3, {x})")),
            2 => self.emit(format!("{element} = s;")),
            3 => self.emit(format!("counter = counter + {x};")),
            4 => self.fold("s", &format!("scratch({x})")),
            5 => self.emit(format!("{read};")),
            6 => self.emit(format!("last = {read};")),
            7 => self.fold("s", &value),
            8 | 9 => {
                let guard = self.pick(&["", "", "if (s & 1)", "if (n > 2)"]);
                self.emit(format!("{guard} last = {value};"));
                (0..self.below(2)).for_each(|_| self.client_statement(0));
                self.fold("s", &value);
            }
            10 => {
                let place = self.pick(&[&element, "counter"]).to_owned();
                self.emit(format!("{place} = {x};"));
                self.client_statement(0);
                self.emit(format!("{place} = s;"));
            }
            11 => {
                self.emit(format!("last = {read};"));
                (0..self.below(2)).for_each(|_| self.client_statement(0));
                self.emit("if (s & 2) s = s + last; last = 0;");
            }
            _ => {
                let bound = self.pick(&["n", "4", "(read(left, 2, 1) & 3)"]);
                self.emit(format!("for (i = 0; i < {bound}; i++) {{"));
                (0..1 + self.below(3)).for_each(|_| self.client_statement(0));
                self.emit("}");
            }
        }
    }
}
