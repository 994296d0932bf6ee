//! Runs a PJ program straight from its tokens. It shares nothing with the translation to the IR, so it checks that. It
//! also notices what the handouts leave open.

use std::collections::HashMap;

use ppjc_pj::{Kind, Token};

const MAX_STEPS: u32 = 50_000;
/// A bound on the operands of a portable program's products and quotients, since a student's code may multiply by
/// adding in a loop, and divide by subtracting.
const MAX_ITERATIONS: u32 = 20_000;

pub struct Evaluation {
    /// The program's result, or `None` after a division by zero.
    pub result: Option<i32>,
    /// Whether the run had no loop with an empty range and no overflow, and is quick by any method of multiplying and
    /// dividing.
    pub is_portable: bool,
}

/// Runs a program, which must be valid. Returns `None` if it takes too long.
pub fn evaluate(tokens: &[Token]) -> Option<Evaluation> {
    let mut run = Run { tokens, at: 0, scopes: vec![HashMap::new()], steps: 0, is_portable: true };
    match run.statements() {
        Ok(()) => Some(Evaluation { result: Some(*run.scopes[0].get("rez")?), is_portable: run.is_portable }),
        Err(Stop::DivisionByZero) => Some(Evaluation { result: None, is_portable: false }),
        Err(Stop::TooLong) => None,
    }
}

enum Stop {
    DivisionByZero,
    TooLong,
}

struct Run<'a> {
    tokens: &'a [Token<'a>],
    at: usize,
    scopes: Vec<HashMap<&'a str, i32>>,
    steps: u32,
    is_portable: bool,
}

impl<'a> Run<'a> {
    fn statements(&mut self) -> Result<(), Stop> {
        while let Some(first) = self.tokens.get(self.at).filter(|first| first.kind != Kind::Az) {
            if first.kind == Kind::Za {
                self.for_loop()?;
            } else {
                self.at += 2;
                let value = self.expression(0)?;
                *self.variable(first.text) = value;
            }
        }
        Ok(())
    }

    fn for_loop(&mut self) -> Result<(), Stop> {
        let name = self.tokens[self.at + 1].text;
        self.at += 3;
        let mut counter = self.expression(0)?;
        let limit_at = self.at + 1;
        for iteration in 0.. {
            self.at = limit_at;
            let is_in_range = counter <= self.expression(0)?;
            self.is_portable &= is_in_range || iteration > 0;
            if !is_in_range && iteration > 0 {
                break;
            }
            self.scopes.push(HashMap::from([(name, counter)]));
            self.statements()?;
            let last = *self.variable(name);
            counter = self.narrowed(i64::from(last) + 1);
            self.scopes.pop();
        }
        let mut open = 1;
        while open > 0 {
            open += i32::from(self.tokens[self.at].kind == Kind::Za) - i32::from(self.tokens[self.at].kind == Kind::Az);
            self.at += 1;
        }
        Ok(())
    }

    /// Evaluates an expression by precedence climbing: it takes the operators that bind tighter than `level`.
    fn expression(&mut self, level: u8) -> Result<i32, Stop> {
        let mut left = self.operand()?;
        loop {
            let (operator, binds) = match self.tokens.get(self.at).map(|token| token.kind) {
                Some(kind @ (Kind::Plus | Kind::Minus)) if level < 1 => (kind, 1),
                Some(kind @ (Kind::Times | Kind::Divide)) if level < 2 => (kind, 2),
                _ => return Ok(left),
            };
            self.at += 1;
            let right = self.expression(binds)?;
            self.is_portable &= binds == 1 || left.unsigned_abs().max(right.unsigned_abs()) <= MAX_ITERATIONS;
            let (a, b) = (i64::from(left), i64::from(right));
            left = self.narrowed(match operator {
                Kind::Plus => a + b,
                Kind::Minus => a - b,
                Kind::Times => a * b,
                _ => a.checked_div(b).ok_or(Stop::DivisionByZero)?,
            });
        }
    }

    fn operand(&mut self) -> Result<i32, Stop> {
        let token = self.tokens[self.at];
        (self.at, self.steps) = (self.at + 1, self.steps + 1);
        match token.kind {
            _ if self.steps > MAX_STEPS => Err(Stop::TooLong),
            Kind::Name => Ok(*self.variable(token.text)),
            Kind::Number => Ok(self.narrowed(token.text.parse().unwrap_or_default())),
            Kind::Plus => self.operand(),
            Kind::Minus => self.operand().map(|value| self.narrowed(-i64::from(value))),
            _ => self.expression(0).inspect(|_| self.at += 1),
        }
    }

    /// Looks a variable up. One that does not exist yet is created in the innermost scope.
    fn variable(&mut self, name: &'a str) -> &mut i32 {
        let depth = self.scopes.iter().rposition(|scope| scope.contains_key(name)).unwrap_or(self.scopes.len() - 1);
        self.scopes[depth].entry(name).or_default()
    }

    /// Cuts a value to 32 bits. A portable program stays within 30, where even the subtraction that compares two values
    /// cannot overflow.
    fn narrowed(&mut self, value: i64) -> i32 {
        self.is_portable &= value.abs() < 1 << 30;
        value as i32
    }
}
