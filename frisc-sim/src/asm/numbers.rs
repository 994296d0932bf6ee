//! Reads numbers, and the labels that stand for them.

use std::ops::Range;

use super::cursor::{Name, Parsed, Parser, is_name};
use super::error::Problem;

/// `number`, `label` or `label+number`.
pub struct Expr<'a> {
    pub label: Option<Name<'a>>,
    pub number: i64,
    pub span: Range<usize>,
}

impl<'a> Parser<'a, '_> {
    /// Reads the operand of a directive.
    pub fn constant(&mut self) -> Parsed<Expr<'a>> {
        let expr = self.expr()?;
        if expr.label.as_ref().is_some_and(|label| u32::from_str_radix(label.text, 16).is_err()) {
            self.not_strict(expr.span.clone(), "a label as the operand of this directive", "write a number".into());
        }
        Ok(expr)
    }

    pub fn expr(&mut self) -> Parsed<Expr<'a>> {
        self.peek();
        let start = self.at;
        let Some(text) = self.eat_word(|word| is_name(word).then_some(word)) else {
            let number = self.number()?;
            return Ok(Expr { label: None, number, span: start..self.at });
        };
        let label = Some(Name { text, span: start..self.at });
        let mut number = 0;
        if self.rest().trim_ascii_start().starts_with(['+', '-']) {
            number = self.number()?;
            let fix = "`MOVE` the label to a register, then use `(register+offset)` or `ADD`".into();
            self.not_strict(start..self.at, "arithmetic on a label", fix);
        }
        Ok(Expr { label, number, span: start..self.at })
    }

    /// Reads a number: an optional base mark and sign, and then digits.
    pub fn number(&mut self) -> Parsed<i64> {
        self.peek();
        let start = self.at;
        let early_sign = self.sign();
        if self.peek() == Some('\'') {
            return Ok(early_sign.unwrap_or(1) * self.character()?);
        }
        let is_marked = self.eat('%');
        let base = if is_marked { self.base_letter()? } else { self.base };
        let mark_is_odd = is_marked && (early_sign.is_some() || !self.rest().starts_with(' '));
        let late_sign = if is_marked { self.sign() } else { None };
        let Name { text: digits, span } = self.word();
        let (digits, base) = match digits.strip_prefix("0x").or_else(|| digits.strip_prefix("0X")) {
            Some(hex) if !is_marked && !hex.is_empty() => {
                self.not_strict(span.clone(), "`0x` before a number", format!("write `%H {hex}`"));
                (hex, 16)
            }
            _ => (digits, base),
        };
        let is_bare = !is_marked && digits.len() == span.len();
        if digits.is_empty() {
            return self.expected("a number or a label");
        }
        if !digits.chars().all(|digit| digit.is_digit(base)) {
            return self.fail(span, Problem::BadNumber { digits: digits.to_owned(), base });
        }
        // FRISCjs is written in JavaScript, whose numbers are exact only up to this size.
        let Some(magnitude) = i64::from_str_radix(digits, base).ok().filter(|&magnitude| magnitude < 1 << 53) else {
            return self.fail(span, Problem::NumberTooLarge { bits: 32 });
        };
        if mark_is_odd {
            let fix = "write the mark, a space, then the sign and digits: `%D -5`".into();
            self.not_strict(start..self.at, "this spelling of a number's base", fix);
        } else if is_bare && is_name(digits) {
            self.not_strict(span, "a hex number that starts with a letter", format!("write `0{digits}`"));
        }
        Ok(magnitude * early_sign.unwrap_or(1) * late_sign.unwrap_or(1))
    }

    fn sign(&mut self) -> Option<i64> {
        if self.eat('-') { Some(-1) } else { self.eat('+').then_some(1) }
    }

    pub fn base_letter(&mut self) -> Parsed<u32> {
        let base = match self.peek().map(|letter| letter.to_ascii_uppercase()) {
            Some('B') => 2,
            Some('O') => 8,
            Some('D') => 10,
            Some('H') => 16,
            _ => return self.expected("a base: `B`, `O`, `D` or `H`"),
        };
        self.at += 1;
        Ok(base)
    }

    /// Reads a character literal, such as `'A'`.
    fn character(&mut self) -> Parsed<i64> {
        let (length, code) = match self.rest().as_bytes() {
            [b'\'', b'\\', b'n', b'\'', ..] => (4, b'\n'),
            [b'\'', b'\\', b't', b'\'', ..] => (4, b'\t'),
            [b'\'', b'\\', b'0', b'\'', ..] => (4, 0),
            [b'\'', b'\\', code @ (b'\\' | b'\''), b'\'', ..] => (4, *code),
            [b'\'', code @ b' '..=b'~', b'\'', ..] => (3, *code),
            _ => return self.expected("one ASCII character between the quotes, as in `'A'`"),
        };
        self.at += length;
        self.not_strict(self.at - length..self.at, "a character in quotes", format!("write `%D {code}`"));
        Ok(code.into())
    }
}
