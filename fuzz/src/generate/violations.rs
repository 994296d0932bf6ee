//! Pieces of program for testing lab 3. Each breaks exactly one semantic rule, and a rule is broken in each of the
//! productions that have it.

use super::Generator;

#[derive(Clone, Copy)]
pub enum Violation {
    /// An expression that is wrong wherever it is, over the names that `CONTEXT` declares.
    Expression(&'static str),
    Statement(&'static str),
    /// A declaration that is wrong both in a block and outside functions.
    Declaration(&'static str),
    OutsideLoops(&'static str),
    OutsideFunctions(&'static str),
    /// A definition that takes the place of `main`, which gets another name.
    Main(&'static str),
}

const CONTEXT: &str = "int x = 1; char c = 'c'; const int fixed = 2; int row[2] = {1, 2}; const char word[2] = \"w\";";
const CALLEES: &str =
    "void nothing(void) { return; } int pair(int a, char b) { return a + b; } int first(int a[]) { return a[0]; }";

const EXPRESSIONS: &[&str] = &[
    "missing",
    "missing(1)",
    "2147483648",
    "99999999999999999999",
    "'\\a'",
    "\"a\\qb\"[0]",
    "x[0]",
    "row[0][1]",
    "pair[0]",
    "row[row]",
    "row[nothing()]",
    "x()",
    "pair()",
    "nothing(1)",
    "pair(1)",
    "pair(1, 'a', 2)",
    "pair(1, 2)",
    "pair(row, 'a')",
    "first(x)",
    "first(word)",
    "row(1)",
    "fixed++",
    "fixed--",
    "++fixed",
    "--fixed",
    "row++",
    "--row",
    "(x + 1)++",
    "++x++",
    "++5",
    "word[0]--",
    "(x, x)++",
    "-row",
    "+word",
    "~pair",
    "!nothing()",
    "(int)row",
    "(char)nothing()",
    "(void)x",
    "(int)pair",
    "(const void)x",
    "(fixed = 1)",
    "(row = row)",
    "(word[0] = 'a')",
    "(1 = x)",
    "(pair = 1)",
    "((x + 1) = 2)",
    "(c = 1)",
    "(c = c + c)",
    "(c = x)",
    "(x = row)",
    "(x = nothing())",
    "(row[0] = word)",
];

const BINARY_OPERATORS: [&str; 16] =
    ["*", "/", "%", "+", "-", "<", ">", "<=", ">=", "==", "!=", "&", "^", "|", "&&", "||"];

const STATEMENTS: &[&str] = &[
    "if (row) x = 1;",
    "if (nothing()) x = 1; else x = 2;",
    "while (word) break;",
    "for (; pair;) break;",
    "for (; row; x++) break;",
    "{ { int inner = 1; x = inner; } x = inner; }",
];

const DECLARATIONS: &[&str] = &[
    "const void w;",
    "void w;",
    "void w[2];",
    "int w, w;",
    "int w; char w[2];",
    "int w[0];",
    "int w[1025];",
    "const int w;",
    "const char w[2];",
    "int u = 1, w = u; const int z;",
    "char w = 1;",
    "int w = {1};",
    "int w = \"a\";",
    "int w[2] = 1;",
    "int w[2] = {1, 2, 3};",
    "char w[2] = {'a', 1};",
    "char w[2] = \"ab\";",
    "char w[2] = (\"a\");",
    "int u[1] = {1}, w[1] = u;",
    "void nothing(void) = 1;",
    "int w = u; int u;",
    "void nothing(void); int nothing(void);",
    "int first(int a[]); int first(char a[]);",
    "int pair(int a, char b); int pair(const int a, char b);",
    "int pair(int a, char a);",
    "int first(void a);",
    "int first(void a[]);",
    "int unwritten(void);",
    "int unwritten(int a);",
];

const OUTSIDE_FUNCTIONS: &[&str] = &[
    "const int w(void) { return 1; }",
    "const char w(int a) { return 'a'; }",
    "void nothing(void) { return; }",
    "int pair(int a, char b) { return 0; }",
    "int w(int a); int w(void) { return 1; }",
    "char w(int a); int w(int a) { return 1; }",
    "int w; int w(void) { return 1; }",
    "int w(int a, int b, int a) { return 1; }",
    "int w(void a) { return 1; }",
    "int w(int a) { int a; return 1; }",
    "int nothing;",
    "int w(void) { return; }",
    "char w(int a) { if (a) return; return 'a'; }",
    "void w(void) { return 1; }",
    "char w(void) { return 97; }",
    "int w(int a[]) { return a; }",
    "int w(void) { char nothing(int a); return 1; }",
    "int u(void) { return w(); } int w(void) { return 1; }",
];

const MAINS: &[&str] = &[
    "",
    "void main(void) { return; }",
    "char main(void) { return 'a'; }",
    "int main(int a) { return a; }",
    "int main;",
];

impl Generator<'_> {
    pub(super) fn choose_violation(&mut self) -> Violation {
        self.emit(CALLEES);
        match self.below(20) {
            0..7 => Violation::Expression(self.pick(EXPRESSIONS)),
            7..10 => Violation::Expression(""),
            10 => Violation::Statement(self.pick(STATEMENTS)),
            11..15 => Violation::Declaration(self.pick(DECLARATIONS)),
            15 => Violation::OutsideLoops(self.pick(&[
                "break;",
                "continue;",
                "{ while (0) x++; break; }",
                "if (x) continue;",
            ])),
            16..19 => Violation::OutsideFunctions(self.pick(OUTSIDE_FUNCTIONS)),
            _ => Violation::Main(self.pick(MAINS)),
        }
    }

    pub(super) fn maybe_violate_here(&mut self) {
        if self.violation.is_some() && self.one_in(8) {
            self.violate_at_last();
        }
    }

    /// Writes the violation as a statement, if it can be one here.
    pub(super) fn violate_at_last(&mut self) {
        let text = match self.violation {
            Some(Violation::Expression(text)) => {
                let (sign, other) =
                    (self.pick(&BINARY_OPERATORS), self.pick(&["row", "word", "pair", "nothing()", "\"s\""]));
                let operands = self.pick(&[format!("(x {sign} {other})"), format!("({other} {sign} x)")]);
                let wrong = if text.is_empty() { &operands } else { text };
                self.pick(&[
                    "@;",
                    "x = 1, @;",
                    "if (x) @;",
                    "for (@; 0;) x++;",
                    "for (; 0; @) x++;",
                    "while (0) { @; }",
                ])
                .replace('@', wrong)
            }
            Some(Violation::Statement(text)) => text.to_owned(),
            Some(Violation::Declaration(text)) => format!("{text} ;"),
            Some(Violation::OutsideLoops(text)) if self.loop_depth == 0 => text.to_owned(),
            _ => return,
        };
        self.violation = None;
        self.emit(format!("{{ {CONTEXT} {text} }}"));
    }

    pub(super) fn maybe_violate_outside_functions(&mut self) {
        match self.violation {
            Some(Violation::OutsideFunctions(text) | Violation::Declaration(text)) => self.emit(text),
            Some(Violation::Main(text)) => {
                self.emit(text);
                self.functions[self.current].name = "start".to_owned();
            }
            _ => return,
        }
        self.violation = None;
    }
}
