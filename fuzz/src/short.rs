//! Generates programs as short as the course's own cases for lab 4, which have no room for the main generator's checksums
//! and masks. They are right by trial and not by construction: one is kept only if it is a fair test, and if each of its
//! statements matters to its result.

use proptest::test_runner::TestRng;

use crate::dice::Dice;
use crate::feature::Feature::{self, *};
use crate::options::Profile;
use crate::reference::Reference;
use crate::shrink::format;

/// The constructs that cases gain as they get harder, from the plainest on.
#[rustfmt::skip]
const STAGES: [&[Feature]; 7] = [
    &[Add, Sub, Signs, BitAnd, BitOr, Xor],
    &[Locals, Globals, Large, Complement, Chars],
    &[If, Else, Lt, Gt, Le, Ge, Eq, Ne, Not],
    &[Functions, Parameters, Postfix, Prefix, Const],
    &[For, While, Arrays, And, Or],
    &[Recursion, Void, Blocks, Shadowing, Mul, Quotient, Mod, Strings],
    &[ArrayParameters, Break, Continue, Casts, ChainedAssignments],
];
#[rustfmt::skip]
const OPERATORS: [(Feature, &str); 11] = [
    (Add, "+"), (Add, "+"), (Sub, "-"), (Sub, "-"), (Mul, "*"), (Mul, "*"), (Quotient, "/"), (Mod, "%"), (BitAnd, "&"),
    (BitOr, "|"), (Xor, "^"),
];
const COMPARISONS: [(Feature, &str); 6] = [(Lt, "<"), (Gt, ">"), (Le, "<="), (Ge, ">="), (Eq, "=="), (Ne, "!=")];
/// The one array has this many elements, and every loop as many iterations.
const LENGTH: usize = 3;

/// One try at a program. `difficulty` is from 0 to 9.
pub fn generate(rng: &mut TestRng, without: &[Feature], difficulty: u32) -> Option<String> {
    let stages = &STAGES[..STAGES.len().min(1 + difficulty as usize)];
    let allowed = stages.iter().flat_map(|stage| stage.iter().copied()).filter(|it| it.is_allowed(without)).collect();
    let mut writer =
        Writer { rng, allowed, variables: Vec::new(), constants: Vec::new(), has_array: false, call: None };
    let before = writer.globals_and_function();
    let locals = writer.locals();
    let count = if writer.variables.is_empty() { 0 } else { 1 + writer.rng.below(2) };
    let statements: Vec<String> = (0..count).map(|_| writer.statement(Depth::Outside)).collect();
    let result = writer.result();
    let locals = if statements.iter().any(|it| it.contains("i = 0")) { locals + "int i;" } else { locals };
    let program = |statements: &[String]| {
        format!("{before} int main(void) {{ {locals} {} return {result}; }}", statements.concat())
    };
    let value = |source: &str| Reference::new(source, Profile::Portable).map(|reference| reference.run.result);
    let (whole, is_call_made) = (program(&statements), |text: &str| writer.call.is_none() || text.contains("f("));
    let expected = value(&whole).filter(|&value| value != Ok(0) && is_call_made(&(statements.concat() + &result)))?;
    let matters =
        |index: usize| value(&program(&[&statements[..index], &statements[index + 1..]].concat())) != Some(expected);
    let words: Vec<&str> = whole.split([' ', '(', ')', ';']).filter(|word| !word.is_empty()).collect();
    // A term such as `x - x` would hide a wrong `x`.
    let cancels = words.array_windows().any(|[left, sign, right]| {
        left == right && !["+", "*", "="].contains(sign) && sign.starts_with(|it: char| "-/%^&|<>=!".contains(it))
    });
    (!cancels && (0..count).all(matters)).then(|| format(&whole))
}

/// The kind of the one function besides `main`.
#[derive(Clone, Copy, PartialEq)]
enum Call {
    /// It takes so many numbers, and changes nothing.
    Pure(usize),
    Recursive,
    OnArray,
    /// It takes a number, and changes a global.
    Procedure,
}

#[derive(Clone, Copy, PartialEq)]
enum Depth {
    Outside,
    InLoop,
    Innermost,
}

struct Writer<'r> {
    rng: &'r mut TestRng,
    allowed: Vec<Feature>,
    /// The names that may be assigned, and those that may only be read.
    variables: Vec<&'static str>,
    constants: Vec<&'static str>,
    has_array: bool,
    call: Option<Call>,
}

impl Writer<'_> {
    fn may(&mut self, feature: Feature, odds: usize) -> bool {
        self.allowed.contains(&feature) && self.rng.one_in(odds)
    }

    fn sign(&mut self, signs: &[(Feature, &'static str)]) -> Option<&'static str> {
        let allowed: Vec<_> = signs.iter().filter(|sign| self.allowed.contains(&sign.0)).map(|sign| sign.1).collect();
        (!allowed.is_empty()).then(|| self.rng.pick(&allowed))
    }

    fn number(&mut self) -> String {
        let number = if self.may(Large, 10) { (1 << 19) + self.rng.below(9_000_000) } else { 2 + self.rng.below(38) };
        format!("{}{number}", if self.may(Signs, 8) { "-" } else { "" })
    }

    fn array(&mut self) -> String {
        self.has_array = true;
        if self.may(Chars, 1) && self.may(Strings, 2) {
            let letters: String = (1..LENGTH).map(|_| char::from(b'a' + self.rng.below(26) as u8)).collect();
            return format!("char a[{LENGTH}] = \"{letters}\";");
        }
        format!("int a[{LENGTH}] = {{{}}};", [(); LENGTH].map(|()| self.number()).join(", "))
    }

    fn globals_and_function(&mut self) -> String {
        let mut text = String::new();
        if self.may(Globals, 2) {
            text += &if self.may(Arrays, 3) { self.array() } else { self.declare("g") };
        }
        if !self.may(Functions, 2) {
            return text;
        }
        let globals = self.constants.clone();
        let (call, heading) = match () {
            _ if !self.may(Parameters, 1) => (Call::Pure(0), "int f(void)"),
            _ if self.may(Recursion, 4) => (Call::Recursive, "int f(int n)"),
            _ if self.may(ArrayParameters, 3) && !self.has_array => (Call::OnArray, "int f(int a[], int n)"),
            _ if self.may(Void, 2) && !self.variables.is_empty() => (Call::Procedure, "void f(int n)"),
            _ if self.rng.one_in(2) => (Call::Pure(1), "int f(int n)"),
            _ => (Call::Pure(2), "int f(int n, int m)"),
        };
        self.constants.extend(["n", "m"].into_iter().filter(|name| heading.contains(&format!("int {name}"))));
        let (value, sign) = (self.expression(1), self.sign(&OPERATORS[..6]).unwrap_or("+"));
        let body = match call {
            Call::Recursive => {
                format!("if (n < 1) return {}; return f(n - 1) {sign} {};", self.number(), self.operand())
            }
            Call::OnArray => format!("return a[n] {sign} a[{}];", self.rng.below(LENGTH)),
            Call::Procedure => format!("g = g {sign} n; return;"),
            Call::Pure(2) => format!("return n {sign} m {} {};", self.sign(&OPERATORS).unwrap_or("+"), self.operand()),
            Call::Pure(_) if self.may(If, 3) => {
                format!("if ({}) return {value}; return {};", self.condition(), self.operand())
            }
            Call::Pure(_) => format!("return {value};"),
        };
        (self.call, self.constants) = (Some(call), globals);
        format!("{text} {heading} {{ {body} }}")
    }

    fn declare(&mut self, name: &'static str) -> String {
        let (is_char, is_const) = (self.may(Chars, 8), self.may(Const, 8));
        let value = if is_char { format!("'{}'", char::from(b'a' + self.rng.below(26) as u8)) } else { self.number() };
        if is_char || is_const { &mut self.constants } else { &mut self.variables }.push(name);
        format!("{}{} {name} = {value};", if is_const { "const " } else { "" }, if is_char { "char" } else { "int" })
    }

    fn locals(&mut self) -> String {
        let mut text = String::new();
        if !self.has_array && (self.call == Some(Call::OnArray) || (self.may(Locals, 1) && self.may(Arrays, 4))) {
            text += &self.array();
        }
        for (name, odds) in [("x", 1), ("y", 2)] {
            text += &if self.may(Locals, odds) { self.declare(name) } else { String::new() };
        }
        text
    }

    fn element(&mut self) -> String {
        if self.constants.contains(&"i") { "a[i]".to_owned() } else { format!("a[{}]", self.rng.below(LENGTH)) }
    }

    fn operand(&mut self) -> String {
        let names = [&self.variables[..], &self.constants].concat();
        let callable = self.call;
        match callable {
            Some(call) if call != Call::Procedure && self.rng.one_in(3) => {
                // An argument makes no call itself, which keeps the program short.
                self.call = None;
                let arguments = match call {
                    Call::Pure(count) => Vec::from_iter((0..count).map(|_| self.operand())).join(", "),
                    Call::OnArray => format!("a, {}", self.rng.below(LENGTH)),
                    _ => (2 + self.rng.below(4)).to_string(),
                };
                self.call = Some(call);
                format!("f({arguments})")
            }
            _ if self.has_array && self.rng.one_in(3) => self.element(),
            _ if names.is_empty() || self.rng.one_in(4) => self.number(),
            _ if self.may(Casts, 12) => format!("(char){}", self.rng.pick(&names)),
            _ if self.may(Complement, 12) => format!("~{}", self.rng.pick(&names)),
            _ => self.rng.pick(&names).to_owned(),
        }
    }

    fn expression(&mut self, operators: usize) -> String {
        let Some(sign) = self.sign(&OPERATORS).filter(|_| operators > 0) else { return self.operand() };
        let (left, right) = (self.operand(), self.expression(operators - 1));
        if operators > 1 && self.rng.one_in(2) {
            format!("{left} {sign} ({right})")
        } else {
            format!("{left} {sign} {right}")
        }
    }

    fn condition(&mut self) -> String {
        let (left, right) = (self.operand(), self.operand());
        let Some(sign) = self.sign(&COMPARISONS) else { return left };
        let second = self.operand();
        match self.sign(&[(And, "&&"), (Or, "||")]).filter(|_| self.rng.one_in(3)) {
            Some(joint) => format!("{left} {sign} {right} {joint} {second} {sign} {}", self.number()),
            None if self.may(Not, 8) => format!("!({left} {sign} {right})"),
            None => format!("{left} {sign} {right}"),
        }
    }

    fn statement(&mut self, nesting: Depth) -> String {
        let (target, other) = (self.rng.pick(&self.variables), self.rng.pick(&self.variables));
        let (is_outside, has_room) = (nesting == Depth::Outside, nesting != Depth::Innermost);
        match () {
            _ if is_outside && self.may(Locals, 1) && (self.may(For, 4) || self.may(While, 5)) => self.repetition(),
            _ if has_room && self.may(If, 3) => {
                let (condition, body) = (self.condition(), self.statement(Depth::Innermost));
                let otherwise = self.may(Else, 2).then(|| format!("else {}", self.statement(Depth::Innermost)));
                format!("if ({condition}) {body} {}", otherwise.unwrap_or_default())
            }
            _ if is_outside && other != target && self.may(Shadowing, 3) => {
                format!("{{ int {other} = {}; {target} = {target} + {other}; }}", self.number())
            }
            _ if self.call == Some(Call::Procedure) && self.rng.one_in(2) => format!("f({});", self.operand()),
            _ if other != target && self.may(Postfix, 6) => {
                format!("{target} = {other}{};", self.rng.pick(&["++", "--"]))
            }
            _ if other != target && self.may(Prefix, 8) => {
                format!("{target} = {}{other};", self.rng.pick(&["++", "--"]))
            }
            _ if other != target && self.may(ChainedAssignments, 8) => {
                format!("{target} = {other} = {};", self.operand())
            }
            _ if self.has_array && self.rng.one_in(3) => format!("{} = {};", self.element(), self.expression(1)),
            _ => format!("{target} = {target} {} {};", self.sign(&OPERATORS).unwrap_or("+"), self.operand()),
        }
    }

    fn repetition(&mut self) -> String {
        self.constants.push("i");
        let (step, is_for) =
            (if self.may(Postfix, 1) { "i++" } else { "i = i + 1" }, self.may(For, 2) || !self.may(While, 1));
        let jump = self
            .sign(&[(Break, "break"), (Continue, "continue")][..1 + usize::from(is_for)])
            .filter(|_| self.rng.one_in(2));
        let body = self.statement(if jump.is_some() { Depth::Innermost } else { Depth::InLoop });
        let body = jump.map_or(body.clone(), |jump| format!("if (i == 1) {jump}; {body}"));
        self.constants.pop();
        match is_for {
            true => format!("for (i = 0; i < {LENGTH}; {step}) {{ {body} }}"),
            false => format!("i = 0; while (i < {LENGTH}) {{ {body} {step}; }}"),
        }
    }

    /// Every variable goes into the result.
    fn result(&mut self) -> String {
        let mut terms: Vec<String> = self.variables.iter().map(|&name| name.to_owned()).collect();
        terms.extend(self.has_array.then(|| self.element()));
        let operators = if terms.is_empty() { 1 + self.rng.below(3) } else { 0 };
        terms.extend((terms.len() < 2 || self.rng.one_in(2)).then(|| self.expression(operators)));
        let joined =
            terms.into_iter().reduce(|sum, term| format!("{sum} {} {term}", self.sign(&OPERATORS[..4]).unwrap_or("^")));
        joined.unwrap_or_default()
    }
}
