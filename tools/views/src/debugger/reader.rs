//! Reads an expression by recursive descent, in the language of the program at hand. In FRISC's assembly, numbers are
//! hex and brackets of either kind read memory. In ARM's and in ppjC, numbers are decimal and parentheses group.

use frisc_sim::isa::Width;
use ppjc_ir::{Scalar, Type};

use super::command::CommandError;
use super::expression::{Expression, Operator};
use crate::processor::{Notation, Processor};
use crate::source_map::SourceMap;

/// The binary operators, from the lowest precedence to the highest. A sign comes before any shorter one that it starts
/// with.
const LEVELS: [&[(&str, Operator)]; 6] = [
    &[("||", Operator::Either)],
    &[("&&", Operator::Both)],
    &[
        ("==", Operator::Equal),
        ("!=", Operator::NotEqual),
        ("<=", Operator::AtMost),
        (">=", Operator::AtLeast),
        ("=", Operator::Equal),
        ("<", Operator::Less),
        (">", Operator::Greater),
    ],
    &[("&", Operator::Mask)],
    &[("+", Operator::Plus), ("-", Operator::Minus)],
    &[("*", Operator::Times)],
];

/// The longest expression. The limit keeps the tree, and so the recursion over it, shallow.
const MAX_LENGTH: usize = 256;

pub struct Reader<'a, P> {
    map: &'a SourceMap<'a>,
    cpu: &'a P,
    /// The address of the code whose locals are visible.
    scope: u32,
    rest: &'a str,
    /// How numbers were read that could have meant something else.
    pub notes: Vec<String>,
}

impl<'a, P: Processor> Reader<'a, P> {
    pub fn new(map: &'a SourceMap<'a>, cpu: &'a P, scope: u32) -> Reader<'a, P> {
        Reader { map, cpu, scope, rest: "", notes: Vec::new() }
    }

    pub fn read(&mut self, text: &'a str) -> Result<Expression, CommandError> {
        if text.len() > MAX_LENGTH {
            return Err(CommandError::TooLong(MAX_LENGTH));
        }
        self.rest = text;
        let expression = self.level(0)?;
        if self.rest.trim().is_empty() { Ok(expression) } else { Err(self.expected("an operator or the end")) }
    }

    /// A name of the program's own: a variable, a function, a label or a constant.
    pub fn symbol(&self, name: &str) -> Option<Expression> {
        let in_source = self.map.program().and_then(|program| {
            let locals = program.function_at(self.scope).into_iter().flat_map(|function| &function.locals);
            let variable = locals.chain(&program.globals).find(|variable| variable.name == name);
            let function = || program.functions.iter().find(|function| function.name == name);
            variable
                .map(|variable| Expression::Variable(variable.home, variable.ty))
                .or_else(|| function().map(|function| Expression::Label(function.addresses.start)))
        });
        let among = |names: &[(String, u32)]| names.iter().find(|entry| entry.0 == name).map(|entry| entry.1);
        in_source
            .or_else(|| among(self.map.layout.labels).map(Expression::Label))
            .or_else(|| among(self.map.layout.constants).map(Expression::Number))
    }

    fn level(&mut self, level: usize) -> Result<Expression, CommandError> {
        let Some(operators) = LEVELS.get(level) else { return self.operand() };
        let mut left = self.level(level + 1)?;
        while let Some(&(_, operator)) = operators.iter().find(|(sign, _)| self.eat_operator(sign)) {
            left = Expression::binary(operator, left, self.level(level + 1)?);
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Expression, CommandError> {
        Ok(if P::FACTS.notation == Notation::Gnu && self.eat("#") {
            self.operand()?
        } else if self.eat("-") {
            Expression::binary(Operator::Minus, Expression::Number(0), self.operand()?)
        } else if self.eat("!") {
            Expression::binary(Operator::Equal, Expression::Number(0), self.operand()?)
        } else if self.eat("*") {
            Expression::Memory(Width::Word, self.operand()?.into())
        } else if self.eat("[") {
            Expression::Memory(Width::Word, self.until("]")?.into())
        } else if self.eat("(") {
            let inside = self.until(")")?;
            if self.is_frisc_assembly() { Expression::Memory(Width::Word, inside.into()) } else { inside }
        } else if self.eat("%") {
            let mut bases = [("B", 2), ("O", 8), ("D", 10), ("H", 16)].into_iter();
            let base = bases.find(|(letter, _)| self.eat(letter) || self.eat(&letter.to_lowercase()));
            let (_, base) = base.ok_or_else(|| self.expected("a base: `B`, `O`, `D` or `H`"))?;
            let (is_negative, digits) = (self.eat("-"), self.word());
            let number = u32::from_str_radix(digits, base).map_err(|_| CommandError::NoNumber(digits.to_owned()))?;
            Expression::Number(if is_negative { number.wrapping_neg() } else { number })
        } else if let [b'\'', code @ b' '..=b'~', b'\'', ..] = *self.rest.as_bytes() {
            self.rest = &self.rest[3..];
            Expression::Number(code.into())
        } else {
            let word = self.word();
            return self.named(word);
        })
    }

    fn named(&mut self, word: &str) -> Result<Expression, CommandError> {
        let symbol = self.symbol(word);
        if let Some(array @ Expression::Variable(_, Type::Array(scalar, _) | Type::Reference(scalar))) = &symbol
            && self.eat("[")
        {
            let offset = Expression::binary(Operator::Times, self.until("]")?, Expression::Number(scalar.bytes()));
            let width = if *scalar == Scalar::Int { Width::Word } else { Width::Byte };
            return Ok(Expression::Memory(width, Expression::binary(Operator::Plus, array.clone(), offset).into()));
        }
        let widths = [("byte", Width::Byte), ("half", Width::Half), ("word", Width::Word)];
        if let Some((_, width)) = widths.into_iter().find(|&(name, _)| name == word && self.eat("[")) {
            return Ok(Expression::Memory(width, self.until("]")?.into()));
        }
        let register = P::register_named(word).map(Expression::Register);
        let is_variable = matches!(symbol, Some(Expression::Variable(..)));
        let known = if is_variable { symbol } else { register.or(symbol) };
        known.or_else(|| self.part_of_processor(word)).map_or_else(|| self.number(word).map(Expression::Number), Ok)
    }

    fn part_of_processor(&self, word: &str) -> Option<Expression> {
        // In ppjC, a lower-case letter is a variable that is out of scope, and must not be taken for a flag.
        let is_exact = self.map.is_compiled() && word.len() == 1;
        Some(match &*if is_exact { word.to_owned() } else { word.to_ascii_uppercase() } {
            "PC" => Expression::Pc,
            "R15" if P::FACTS.notation == Notation::Gnu => Expression::Pc,
            name if name == P::FACTS.status_register => Expression::Status,
            name => Expression::Flag(self.cpu.flag_named(name)?),
        })
    }

    fn is_frisc_assembly(&self) -> bool {
        P::FACTS.notation == Notation::Frisc && !self.map.is_compiled()
    }

    fn number(&mut self, word: &str) -> Result<u32, CommandError> {
        let name = word.to_owned();
        match word.strip_prefix("0x") {
            _ if word.is_empty() => Err(self.expected("a name or a number")),
            Some(digits) => u32::from_str_radix(digits, 16).map_err(|_| CommandError::NoNumber(name)),
            None if self.map.is_compiled() => word.parse().map_err(|_| CommandError::UnknownName(name)),
            None if !self.is_frisc_assembly() => word.parse().map_err(|_| CommandError::UnknownSymbol(name)),
            None => {
                let number = u32::from_str_radix(word, 16).map_err(|_| CommandError::UnknownLabel(name))?;
                if word.parse().is_ok_and(|decimal: u32| decimal != number) && !word.starts_with('0') {
                    self.notes.push(format!("`{word}` is read in hex, as {number}; for decimal write `%D {word}`"));
                }
                Ok(number)
            }
        }
    }

    fn until(&mut self, bracket: &str) -> Result<Expression, CommandError> {
        let inside = self.level(0)?;
        if self.eat(bracket) { Ok(inside) } else { Err(self.expected("a closing bracket")) }
    }

    fn word(&mut self) -> &'a str {
        let text = self.rest.trim_start();
        let length = text.find(|next: char| !next.is_alphanumeric() && !"_.$".contains(next)).unwrap_or(text.len());
        self.rest = &text[length..];
        &text[..length]
    }

    fn eat_operator(&mut self, sign: &str) -> bool {
        !(sign == "&" && self.rest.trim_start().starts_with("&&")) && self.eat(sign)
    }

    fn eat(&mut self, sign: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn expected(&self, what: &'static str) -> CommandError {
        let found = if self.rest.trim().is_empty() { "nothing".to_owned() } else { format!("`{}`", self.rest.trim()) };
        CommandError::Expected { what, found }
    }
}
