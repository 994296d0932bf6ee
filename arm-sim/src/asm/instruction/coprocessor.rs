//! The operands of the instructions that are meant for a coprocessor. The processor itself gives their fields no
//! meaning, so they are put straight into the bits of the word.

use super::memory::Written;
use super::operands::{Hash, register_word};
use crate::asm::draft::Draft;
use crate::asm::parser::Parser;
use crate::asm::problem::{Checked, Problem, Rule};
use crate::asm::settings::numbered;
use crate::isa::{Cond, Direction, Indexing, Offset, Op, Reg};

impl Parser<'_> {
    /// The coprocessor, as `p15` or `15`, in its field.
    fn coprocessor(&mut self) -> Checked<u32> {
        let otherwise = self.cursor.expected("a coprocessor, from p0 to p15");
        let word = register_word(&mut self.cursor);
        let number = numbered(word, "p", 16).or(word.parse().ok().filter(|&number| number < 16)).ok_or(otherwise)?;
        self.cursor.comma()?;
        Ok(number << 8)
    }

    fn coprocessor_register(&mut self) -> Checked<u32> {
        let otherwise = self.cursor.expected("a coprocessor's register, from c0 to c15");
        let word = register_word(&mut self.cursor);
        numbered(word, "c", 16).or(numbered(word, "cr", 16)).ok_or(otherwise)
    }

    fn opcode(&mut self, most: i64) -> Checked<u32> {
        self.constant(Hash::Optional, "this opcode", 0, most)
    }

    /// The two registers and the optional opcode that `CDP`, `MCR` and `MRC` end with.
    fn last_operands(&mut self) -> Checked<u32> {
        let registers = self.before_comma(Self::coprocessor_register)? << 16 | self.coprocessor_register()?;
        Ok(registers | if self.cursor.eat(',') { self.opcode(7)? << 5 } else { 0 })
    }

    pub(super) fn coprocessor_operation(&mut self) -> Checked<Op> {
        let head = self.coprocessor()? | self.before_comma(|parser| parser.opcode(15))? << 20;
        let dest = self.before_comma(Self::coprocessor_register)?;
        Ok(Op::Coprocessor(0x0E00_0000 | head | dest << 12 | self.last_operands()?))
    }

    pub(super) fn coprocessor_move(&mut self, direction: Direction, cond: Option<Cond>) -> Checked<Op> {
        let head = self.coprocessor()? | self.before_comma(|parser| parser.opcode(7))? << 21;
        let names_flags = direction == Direction::Load && self.cursor.eat_all("APSR_nzcv,");
        let reg = match (direction, cond) {
            _ if names_flags => Reg::PC,
            // GNU as means to refuse PC in every `MCR`, but its test works only for this condition.
            (Direction::Store, Some(Cond::Eq)) => self.before_comma(Self::register_but_pc)?,
            _ => self.before_comma(Self::register)?,
        };
        let fields = head | (direction as u32) << 20 | (reg.index() as u32) << 12 | self.last_operands()?;
        Ok(Op::Coprocessor(0x0E00_0010 | fields))
    }

    pub(super) fn coprocessor_transfer(&mut self, direction: Direction, is_long: bool) -> Checked<Draft> {
        let operands = self.coprocessor()? | self.before_comma(Self::coprocessor_register)? << 12;
        let head = 0x0C00_0000 | u32::from(is_long) << 22 | (direction as u32) << 20 | operands;
        if let Some(base) = self.base_before_option() {
            let option = self.constant(Hash::Optional, "an option", 0, 255)?;
            self.cursor.expect('}', "`}`")?;
            return Ok(Op::Coprocessor(head | 1 << 23 | (base.index() as u32) << 16 | option).into());
        }
        let Written { address, hole, span } = self.address()?;
        let indexing = match address.indexing {
            _ if matches!(address.offset, Offset::Register(..)) => {
                return Err(Problem::unsupported("a register as a coprocessor's offset").at(span));
            }
            // GNU as takes this for floating point of half precision, whose offset has another unit.
            Indexing::Offset if operands >> 8 & 15 == 9 => return Err(Problem::unsupported("coprocessor 9").at(span)),
            Indexing::Offset => 1 << 24,
            _ if address.base == Reg::PC => return Err(Rule::NoPc.at(span)),
            Indexing::Pre => 1 << 24 | 1 << 21,
            Indexing::Post | Indexing::PostAsUser => 1 << 21,
        };
        let address = indexing | u32::from(!address.subtracts) << 23 | (address.base.index() as u32) << 16;
        Ok(Draft::new(Op::Coprocessor(head | address), hole))
    }

    /// Reads the start of `[base], {option}`, or nothing.
    fn base_before_option(&mut self) -> Option<Reg> {
        self.cursor.attempt(|cursor| {
            let base = cursor.eat('[').then(|| self.settings.register(register_word(cursor)))??;
            cursor.eat_all("],{").then_some(base)
        })
    }
}
