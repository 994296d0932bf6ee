//! Reads the parts of one rule's line.

use std::ops::Range;

use dashu_ratio::RBig;
use ppjc_workbench::Message;
use ppjc_workbench::parts::span_of;

use super::tree::Expression;
use super::tree::Operator::{self, *};
use crate::reference::Reference;
use crate::value::Value;

/// The most operands that an expression may have, which bounds every recursion over it.
const MAX_OPERANDS: usize = 200;

/// Each operator, with its precedence. A spelling comes before any shorter one that it begins with.
const OPERATORS: [(&str, Operator, u8); 17] = [
    ("or", Or, 1),
    ("and", And, 2),
    ("==", Equal, COMPARISON),
    ("!=", NotEqual, COMPARISON),
    ("<=", AtMost, COMPARISON),
    (">=", AtLeast, COMPARISON),
    ("<", Less, COMPARISON),
    (">", Greater, COMPARISON),
    ("in", In, COMPARISON),
    ("+", Add, 4),
    ("-", Subtract, 4),
    ("*", Multiply, 5),
    ("×", Multiply, 5),
    ("/", Divide, 5),
    ("%", Remainder, 5),
    ("^", Power, POWER),
    ("[", Index, 7),
];
const COMPARISON: u8 = 3;
const POWER: u8 = 6;

pub fn spelling(operator: Operator) -> &'static str {
    OPERATORS.iter().find(|each| each.1 == operator).map_or("", |each| each.0)
}

pub fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || "_'′".contains(character)
}

type Read<T> = Result<T, Message>;

pub struct Reader<'a> {
    /// The whole file.
    text: &'a str,
    rest: &'a str,
    /// Finds what `symbol.attribute` means.
    resolve: &'a dyn Fn(&str, &str) -> Result<Reference, String>,
    operands: usize,
    /// The attributes that have been read, and where.
    pub mentions: Vec<(Range<usize>, Reference)>,
}

impl<'a> Reader<'a> {
    pub fn new(
        text: &'a str,
        line: &'a str,
        resolve: &'a dyn Fn(&str, &str) -> Result<Reference, String>,
    ) -> Reader<'a> {
        Reader { text, rest: line, resolve, operands: 0, mentions: Vec::new() }
    }

    /// Where the next part begins.
    pub fn offset(&self) -> usize {
        span_of(self.text, self.rest).start
    }

    /// All that is left of the line.
    pub fn take_rest(&mut self) -> &'a str {
        self.take(self.rest.len())
    }

    pub fn expected(&self, what: &str) -> Message {
        let next = self.rest.split(char::is_whitespace).next().unwrap_or(self.rest);
        Message::new(span_of(self.text, next), format!("expected {what}"))
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest.trim_start();
        taken
    }

    /// Whether `token` comes next. A keyword does not count if it goes on as a name, or has an attribute.
    fn sees(&self, token: &str) -> bool {
        let goes_on = |after: &str| after.starts_with(|next| is_in_name(next) || next == '.');
        self.rest.strip_prefix(token).is_some_and(|after| !(token.ends_with(is_in_name) && goes_on(after)))
    }

    pub fn accept(&mut self, token: &str) -> bool {
        self.sees(token) && !self.take(token.len()).is_empty()
    }

    pub fn expect(&mut self, token: &str) -> Read<()> {
        if self.accept(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    pub fn expect_assignment(&mut self) -> Read<()> {
        if ["←", "<-", ":=", "\u{f0ac}"].iter().any(|sign| self.accept(sign)) { Ok(()) } else { self.expect("=") }
    }

    pub fn end(&self) -> Read<()> {
        if self.rest.is_empty() || self.rest.starts_with('#') {
            Ok(())
        } else {
            Err(self.expected("an operator, or the end of the line"))
        }
    }

    /// Reads a reference to an attribute: `E1.value`, `<expression>.value` or `$1.value`.
    pub fn reference(&mut self, what: &str) -> Read<(Range<usize>, Reference)> {
        let name_end = |text: &str| text.find(|next| !is_in_name(next) && !"$<>".contains(next)).unwrap_or(text.len());
        let (symbol, after) = self.rest.split_at(name_end(self.rest));
        let after = after.strip_prefix('.').filter(|_| !symbol.is_empty()).ok_or_else(|| self.expected(what))?;
        let attribute = &after[..after.find(|next| !is_in_name(next)).unwrap_or(after.len())];
        let span = span_of(self.text, self.take(symbol.len() + 1 + attribute.len()));
        let reference = (self.resolve)(symbol, attribute).map_err(|text| Message::new(span.clone(), text))?;
        Ok((span, reference))
    }

    pub fn expression(&mut self) -> Read<Expression> {
        self.binding_at_least(0)
    }

    fn binding_at_least(&mut self, least: u8) -> Read<Expression> {
        let mut left = self.operand()?;
        while let Some(&(token, operator, level)) =
            OPERATORS.iter().find(|each| self.sees(each.0)).filter(|each| each.2 >= least)
        {
            self.accept(token);
            let right = match operator {
                Index => self.before("]")?,
                Power => self.binding_at_least(POWER)?,
                _ => self.binding_at_least(level + 1)?,
            };
            left = Expression::Binary(operator, Box::new([left, right]));
        }
        Ok(left)
    }

    fn before(&mut self, closing: &str) -> Read<Expression> {
        let expression = self.expression()?;
        self.expect(closing).map(|()| expression)
    }

    fn operand(&mut self) -> Read<Expression> {
        self.operands += 1;
        let constant = |value| Ok(Expression::Constant(value));
        if self.operands > MAX_OPERANDS {
            Err(self.expected(&format!("at most {MAX_OPERANDS} operands in one rule")))
        } else if self.accept("(") {
            self.before(")")
        } else if self.accept("-") {
            let zero = Expression::Constant(Value::Number(RBig::ZERO.into()));
            Ok(Expression::Binary(Subtract, Box::new([zero, self.binding_at_least(POWER)?])))
        } else if self.accept("not") {
            Ok(Expression::Not(Box::new(self.binding_at_least(COMPARISON)?)))
        } else if self.accept("if") {
            Ok(Expression::If(Box::new([self.before("then")?, self.before("else")?, self.expression()?])))
        } else if self.accept("put") {
            self.expect("(")?;
            Ok(Expression::Put(Box::new([self.before(",")?, self.before(",")?, self.before(")")?])))
        } else if self.accept("{}") {
            constant(Value::Map(Default::default()))
        } else if let Some(truth) = [true, false].into_iter().find(|truth| self.accept(&truth.to_string())) {
            constant(Value::Boolean(truth))
        } else if self.rest.starts_with('"') {
            constant(Value::Text(self.string()?.as_str().into()))
        } else if let Some((number, length)) =
            Value::numeral_in(self.rest).filter(|_| self.rest.as_bytes()[0].is_ascii_digit())
        {
            self.take(length);
            constant(Value::Number(number.into()))
        } else {
            let (span, reference) =
                self.reference("a value: a number, a \"string\", or an attribute such as `E.value`")?;
            self.mentions.push((span, reference));
            Ok(Expression::Attribute(reference))
        }
    }

    fn string(&mut self) -> Read<String> {
        let (mut string, mut characters) = (String::new(), self.rest.char_indices().skip(1));
        while let Some((at, character)) = characters.next() {
            match character {
                '"' => {
                    self.take(at + 1);
                    return Ok(string);
                }
                '\\' => {
                    string.extend(characters.next().map(|(_, escaped)| if escaped == 'n' { '\n' } else { escaped }))
                }
                _ => string.push(character),
            }
        }
        Err(self.expected("a closing `\"` on this line"))
    }
}
