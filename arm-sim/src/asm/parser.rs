//! The state in which one statement is read, and the reading of expressions by precedence climbing: a loop takes the
//! operators that bind more tightly than its caller's, and calls itself for each right operand.

use super::cursor::{Cursor, escaped_letter, is_in_name};
use super::operator::Operator;
use super::problem::{Checked, Doubt, Flaw, Problem};
use super::settings::Settings;
use super::source::character_length;
use super::symbols::{Argument, Definition, Expr, Place, Symbols};

/// Each level of an expression takes room on the stack, so there has to be a limit.
const MAX_DEPTH: u32 = 200;

pub struct Parser<'a> {
    pub cursor: Cursor<'a>,
    /// What `.` stands for.
    pub here: Place,
    pub symbols: Symbols<'a>,
    pub settings: Settings,
    pub warnings: Vec<Flaw>,
}

impl<'a> Parser<'a> {
    /// Warns about the text from `start` to the cursor.
    pub fn warn(&mut self, doubt: Doubt, start: usize) {
        self.warnings.push(doubt.at(self.cursor.since(start)));
    }

    pub fn expression(&mut self) -> Checked<Argument> {
        self.optional_expression()?.ok_or_else(|| self.cursor.expected("a number or a label"))
    }

    /// Gives `None` before a comma and at the end of the statement.
    pub fn optional_expression(&mut self) -> Checked<Option<Argument>> {
        let start = self.cursor.position();
        Ok(self.binary(0, 0)?.map(|expr| Argument { expr, span: self.cursor.since(start) }))
    }

    /// binary = operand (operator binary)*
    fn binary(&mut self, above: u8, depth: u32) -> Checked<Option<Expr>> {
        let start = self.cursor.position();
        let Some(mut left) = self.operand(depth)? else { return Ok(None) };
        while let Some(operator) = self.operator(above) {
            let right = self.binary(operator.precedence(), depth + 1)?.unwrap_or_else(|| {
                self.warn(Doubt::MissingValue, start);
                Expr::number(0)
            });
            if let Some(doubt) = left.constant().and(right.constant()).and_then(|right| operator.doubt(right)) {
                self.warn(doubt, start);
            }
            left = self.symbols.combine(operator, left, right);
        }
        Ok(Some(left))
    }

    fn operator(&mut self, above: u8) -> Option<Operator> {
        self.cursor.attempt(|cursor| {
            let (_, operator) = Operator::SPELLINGS.into_iter().find(|(spelling, _)| cursor.eat_all(spelling))?;
            (operator.precedence() > above).then_some(operator)
        })
    }

    /// operand = number | character | name | "(" binary ")" | "[" binary "]" | ("+" | "-" | "~" | "!") operand
    fn operand(&mut self, depth: u32) -> Checked<Option<Expr>> {
        if depth > MAX_DEPTH {
            return Err(Problem::unsupported("an expression that is nested so deeply").at(self.cursor.next_span()));
        }
        Ok(Some(match self.cursor.peek() {
            None | Some(',') => return Ok(None),
            Some('0'..='9') => self.number_or_local_label()?,
            Some('\'') => self.character()?,
            Some(opening @ ('(' | '[')) => {
                self.cursor.advance(1);
                let inner = self.binary(0, depth + 1)?.ok_or_else(|| self.cursor.expected("a number or a label"))?;
                self.cursor.expect(if opening == '(' { ')' } else { ']' }, "a closing bracket")?;
                inner
            }
            Some(sign @ ('+' | '-' | '~' | '!')) => {
                self.cursor.advance(1);
                return Ok(self.operand(depth + 1)?.map(|operand| self.unary(sign, operand)));
            }
            Some(_) => match self.cursor.name() {
                Some(".") => Expr::of(self.symbols.unnamed(Definition::Label(self.here))),
                Some(name) => self.symbols.value_of(name),
                None => return Err(self.cursor.expected("a number or a label")),
            },
        }))
    }

    fn unary(&mut self, sign: char, operand: Expr) -> Expr {
        let zero = Expr::number(0);
        match sign {
            '-' => self.symbols.combine(Operator::Subtract, Expr { is_negated: true, ..zero }, operand),
            '~' => self.symbols.combine(Operator::BitXor, operand, Expr::number(-1)),
            '!' => {
                let all_ones_if_zero = self.symbols.combine(Operator::Equal, operand, zero);
                self.symbols.combine(Operator::BitAnd, all_ones_if_zero, Expr::number(1))
            }
            _ => operand,
        }
    }

    fn number_or_local_label(&mut self) -> Checked<Expr> {
        let span = self.cursor.next_span();
        let word = self.cursor.take_while(is_in_name);
        let local = |suffix| word.strip_suffix(suffix).and_then(|digits| number(digits).ok());
        let expr = match (number(word), local('b'), local('f')) {
            (Ok(value), ..) => Ok(Expr::number(value)),
            (_, Some(label), _) => match self.symbols.previous_local(label) {
                Some(id) => Ok(Expr::of(id)),
                None => Err(Problem::Undefined { name: word.to_owned(), near: None }),
            },
            (_, _, Some(label)) => Ok(Expr::of(self.symbols.next_local(label, word))),
            (Err(problem), ..) => Err(problem),
        };
        expr.map_err(|problem| problem.at(span))
    }

    fn character(&mut self) -> Checked<Expr> {
        let start = self.cursor.position();
        let code = match *self.cursor.advance(character_length(self.cursor.rest())).as_bytes() {
            [_, b'\\', digit @ b'0'..=b'9', ..] => {
                self.warn(Doubt::EscapedDigit, start);
                Some(digit)
            }
            [_, b'\\', letter, ..] => Some(escaped_letter(letter)),
            [_, byte, ..] => Some(byte),
            _ => None,
        };
        let span = self.cursor.since(start);
        // GNU as pastes the code into the line in decimal, so digits after it would join that number.
        let is_joined = self.cursor.peek().is_some_and(|next| next.is_ascii_digit() || next == '\'');
        match code {
            Some(128..) => Err(Problem::Expected("a character of ASCII").at(span)),
            Some(code) if !is_joined => Ok(Expr::number(code.into())),
            _ => Err(Problem::unsupported("a character constant of this form").at(span)),
        }
    }
}

/// A number is written as in C, or in binary after `0b`.
fn number(word: &str) -> Result<i64, Problem> {
    let lower = word.to_ascii_lowercase();
    let bare = lower.trim_end_matches('l');
    let bare = bare.strip_suffix('u').unwrap_or(bare);
    let (digits, base) = match bare.as_bytes() {
        [b'0', b'x', ..] => (&bare[2..], 16),
        [b'0', b'b', _, ..] => (&bare[2..], 2),
        // A lone 0 takes no suffix.
        [b'0'] => (&*lower, 8),
        [b'0', ..] => (bare, 8),
        _ => (bare, 10),
    };
    let is_in_base = |digits: &str| digits.chars().all(|digit| digit.is_digit(base));
    match u64::from_str_radix(digits, base) {
        Ok(value) => Ok(value as i64),
        Err(_) if is_in_base(digits.trim_end_matches('$')) || base == 16 && is_in_base(&digits.replace('_', "")) => {
            Err(Problem::unsupported(format!("the number `{word}`")))
        }
        Err(_) => Err(Problem::BadNumber(word.to_owned())),
    }
}
