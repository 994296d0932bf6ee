//! The operands that many instructions share: registers, numbers, shifts and the flexible second operand. Each
//! function reads one of them at the cursor, and leaves the comma after it to its caller.

use crate::asm::cursor::Cursor;
use crate::asm::draft::{Field, Hole};
use crate::asm::parser::Parser;
use crate::asm::problem::{Checked, Problem, Rule};
use crate::asm::settings::{Syntax, is_in_one_case};
use crate::asm::symbols::Argument;
use crate::isa::{Immediate, Operand, Reg, Shift, ShiftKind};

pub const R0: Reg = Reg::new(0);
/// Stands in an instruction until its number is known.
pub const ZERO: Operand = Operand::Immediate(Immediate { byte: 0, rotation: 0 });

/// What divided syntax says about the `#` before a number. Unified syntax always leaves the choice.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Hash {
    Required,
    Optional,
    Forbidden,
}

/// A word that could name a register. GNU as allows a `%` in front of it.
pub fn register_word<'a>(cursor: &mut Cursor<'a>) -> &'a str {
    cursor.eat('%');
    cursor.take_while(|c| c.is_ascii_alphanumeric() || c == '_')
}

impl Parser<'_> {
    pub(super) fn optional_register(&mut self) -> Option<Reg> {
        self.cursor.attempt(|cursor| self.settings.register(register_word(cursor)))
    }

    pub(super) fn register(&mut self) -> Checked<Reg> {
        self.refuse_mixed_case()?;
        self.optional_register().ok_or_else(|| self.cursor.expected("a register, from R0 to R15"))
    }

    fn refuse_mixed_case(&self) -> Checked<()> {
        let word = register_word(&mut { self.cursor });
        match Reg::from_name(word).is_some() && self.settings.register(word).is_none() {
            true => Err(Problem::MixedCase(word.to_owned()).at(self.cursor.next_span())),
            false => Ok(()),
        }
    }

    pub(super) fn register_but_pc(&mut self) -> Checked<Reg> {
        let start = self.cursor.position();
        Some(self.register()?).filter(|&reg| reg != Reg::PC).ok_or_else(|| Rule::NoPc.at(self.cursor.since(start)))
    }

    /// So many registers other than PC, with commas between them.
    pub(super) fn registers<const N: usize>(&mut self) -> Checked<[Reg; N]> {
        let mut registers = [self.register_but_pc()?; N];
        for reg in &mut registers[1..] {
            self.cursor.comma()?;
            *reg = self.register_but_pc()?;
        }
        Ok(registers)
    }

    /// Reads an operand, and the comma that must follow it.
    pub(super) fn before_comma<T>(&mut self, read: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let operand = read(self)?;
        self.cursor.comma()?;
        Ok(operand)
    }

    /// number = ("#" | "$")? expression
    pub(super) fn number(&mut self, hash: Hash) -> Checked<Argument> {
        let hash = if self.settings.syntax == Syntax::Unified { Hash::Optional } else { hash };
        let has_hash = hash != Hash::Forbidden && (self.cursor.eat('#') || self.cursor.eat('$'));
        if self.cursor.peek() == Some(':')
            && [":pc_g", ":sb_g"].iter().any(|group| self.cursor.rest().starts_with(group))
        {
            return Err(Problem::unsupported("a group relocation").at(self.cursor.rest_span()));
        }
        if has_hash || hash != Hash::Required {
            return self.expression();
        }
        self.refuse_mixed_case()?;
        let otherwise = self.cursor.expected("a register, or `#` and a number");
        match self.expression() {
            Ok(Argument { expr, span }) if expr.constant().is_some() => {
                Err(Problem::NoHash(self.cursor.text(span.clone()).to_owned()).at(span))
            }
            _ => Err(otherwise),
        }
    }

    /// A number that must be known on this line.
    pub(super) fn constant(&mut self, hash: Hash, what: &'static str, least: i64, most: i64) -> Checked<u32> {
        let Argument { expr, span } = self.number(hash)?;
        let value = expr.constant().ok_or(Problem::NotYetKnown);
        match value.and_then(|value| Problem::unless_within(what, value, least, most)) {
            Ok(value) => Ok(value as u32),
            Err(problem) => Err(problem.at(span)),
        }
    }

    /// shift = "RRX" | ("LSL" | "ASL" | "LSR" | "ASR" | "ROR") (register | number)
    pub(super) fn shift(&mut self) -> Checked<(Shift, Option<Hole>)> {
        let unknown = self.cursor.expected("a shift: LSL, LSR, ASR, ROR or RRX, all in one letter case");
        let name = self.cursor.take_while(|c| c.is_ascii_alphabetic());
        let kind = match &*name.to_ascii_lowercase() {
            _ if !is_in_one_case(name) => return Err(unknown),
            "lsl" | "asl" => ShiftKind::Lsl,
            "lsr" => ShiftKind::Lsr,
            "asr" => ShiftKind::Asr,
            "ror" => ShiftKind::Ror,
            "rrx" => return Ok((Shift::Rrx, None)),
            _ => return Err(unknown),
        };
        self.shift_count(kind)
    }

    pub(super) fn shift_count(&mut self, kind: ShiftKind) -> Checked<(Shift, Option<Hole>)> {
        Ok(match self.optional_register() {
            Some(count) => (Shift::ByRegister(kind, count), None),
            None => (Shift::NONE, Field::ShiftCount(kind).of(self.number(Hash::Required)?)),
        })
    }

    /// flexible = register ("," shift)? | number ("," rotation)?
    pub(super) fn flexible_operand(&mut self) -> Checked<(Operand, Option<Hole>)> {
        if let Some(reg) = self.optional_register() {
            let (shift, hole) = if self.cursor.eat(',') { self.shift()? } else { (Shift::NONE, None) };
            return Ok((Operand::Register(reg, shift), hole));
        }
        let value = self.number(Hash::Required)?;
        if !self.cursor.eat(',') {
            return Ok((ZERO, Field::Immediate.of(value)));
        }
        let start = self.cursor.position();
        let rotation = self.constant(Hash::Forbidden, "a rotation", 0, 30)?;
        if rotation % 2 != 0 {
            return Err(Rule::MultipleOf(2).at(self.cursor.since(start)));
        }
        let byte = value.expr.constant().ok_or(Problem::NotYetKnown);
        let byte = byte.and_then(|byte| Problem::unless_within("a number that is rotated", byte, 0, 255));
        let byte = byte.map_err(|problem| problem.at(value.span))? as u8;
        Ok((Operand::Immediate(Immediate { byte, rotation: rotation as u8 / 2 }), None))
    }
}
