//! The operands of the instructions that compute: data processing, multiplication and division, and the extends and
//! bit fields. Several mnemonics are only other names, such as `LSL` for a `MOV` with a shift.

use super::mnemonic::Form;
use super::operands::{Hash, R0, ZERO};
use crate::asm::draft::{Draft, Field, Hole};
use crate::asm::parser::Parser;
use crate::asm::problem::{Checked, Doubt, Flaw, Problem, Rule};
use crate::asm::settings::Version;
use crate::isa::{AluOp, Op, Operand, Reg, Shift, ShiftKind, UnaryOp, Width};

fn mov(sets_flags: bool, dest: Reg, source: Reg, shift: Shift) -> Op {
    Op::Alu { op: AluOp::Mov, sets_flags, dest, left: R0, right: Operand::Register(source, shift) }
}

impl Parser<'_> {
    pub(super) fn alu(&mut self, op: AluOp, sets_flags: bool) -> Checked<Draft> {
        let start = self.cursor.position();
        let first = self.before_comma(Self::register)?;
        let (dest, (left, (right, hole))) = match op {
            _ if op.compares() => (R0, (first, self.flexible_operand()?)),
            _ if op.moves() => (first, (R0, self.flexible_operand()?)),
            _ => (first, self.with_optional_source(first, Self::flexible_operand)?),
        };
        if let Operand::Register(reg, Shift::ByRegister(_, count)) = right
            && [dest, left, reg, count].contains(&Reg::PC)
        {
            self.warn(Doubt::UnpredictablePc, start);
        }
        Ok(Draft::new(Op::Alu { op, sets_flags: sets_flags || op.compares(), dest, left, right }, hole))
    }

    pub(super) fn compare_into_pc(&mut self, op: AluOp) -> Checked<Draft> {
        let left = self.before_comma(Self::register)?;
        let (right, hole) = self.flexible_operand()?;
        Ok(Draft::new(Op::Alu { op, sets_flags: true, dest: Reg::PC, left, right }, hole))
    }

    /// Reads `source, last`, or only `last`, in which case the destination is the source too.
    fn with_optional_source<T>(&mut self, dest: Reg, last: impl Fn(&mut Self) -> Checked<T>) -> Checked<(Reg, T)> {
        let start = self.cursor;
        let Some(source) = self.optional_register().filter(|_| self.cursor.eat(',')) else {
            self.cursor = start;
            return Ok((dest, last(self)?));
        };
        last(self).map(|operand| (source, operand)).or_else(|flaw: Flaw| {
            // In `ADD R0, R1, LSL #2`, what looked like the source is the start of the last operand.
            self.cursor = start;
            last(self).map(|operand| (dest, operand)).map_err(|_| flaw)
        })
    }

    pub(super) fn shift_instruction(&mut self, kind: ShiftKind, sets_flags: bool) -> Checked<Draft> {
        let dest = self.before_comma(Self::register)?;
        let (source, (shift, hole)) = self.with_optional_source(dest, |parser| parser.shift_count(kind))?;
        // GNU as reads a count like any other immediate, so it takes a rotation after it, and then ignores that.
        let after_count = self.cursor;
        if hole.is_some() && self.cursor.eat(',') && self.constant(Hash::Forbidden, "", 0, 30).is_ok_and(|n| n % 2 == 0)
        {
            return Err(Problem::unsupported("a rotation after the count of a shift").at(after_count.rest_span()));
        }
        self.cursor = after_count;
        Ok(Draft::new(mov(sets_flags, dest, source, shift), hole))
    }

    /// `RRX`, `NEG` and `CPY`.
    pub(super) fn two_registers(&mut self, form: Form, sets_flags: bool) -> Checked<Op> {
        let (dest, source) = (self.before_comma(Self::register)?, self.register()?);
        Ok(match form {
            Form::Negate => Op::Alu { op: AluOp::Rsb, sets_flags, dest, left: source, right: ZERO },
            Form::Rrx => mov(sets_flags, dest, source, Shift::Rrx),
            _ => mov(sets_flags, dest, source, Shift::NONE),
        })
    }

    pub(super) fn address_of(&mut self, is_far: bool) -> Checked<Draft> {
        let dest = self.before_comma(Self::register)?;
        let field = if is_far { Field::FarAddress } else { Field::NearAddress };
        let op = Op::Alu { op: AluOp::Add, sets_flags: false, dest, left: Reg::PC, right: ZERO };
        Ok(Draft::new(op, field.of(self.number(Hash::Forbidden)?)))
    }

    /// half = "#"? (":lower16:" | ":upper16:")? expression
    pub(super) fn move_half(&mut self, is_top: bool) -> Checked<Draft> {
        let dest = self.before_comma(Self::register_but_pc)?;
        self.cursor.eat('#');
        let (value, hole): (u32, Option<Hole>) = if self.cursor.eat(':') {
            let (half, what) = if is_top { ("upper16", "`:upper16:`") } else { ("lower16", "`:lower16:`") };
            let otherwise = self.cursor.expected(what);
            if !self.cursor.name().is_some_and(|name| name.eq_ignore_ascii_case(half)) || !self.cursor.eat(':') {
                return Err(otherwise);
            }
            (0, Field::Half.of(self.number(Hash::Forbidden)?))
        } else {
            (self.constant(Hash::Forbidden, "half of a word", 0, 0xFFFF)?, None)
        };
        Ok(Draft::new(Op::MoveHalf { is_top, dest, value: value as u16 }, hole))
    }

    /// `MUL`, `SDIV` and `UDIV` take two or three registers.
    fn factors(&mut self) -> Checked<(Reg, Reg, Option<Reg>)> {
        let dest = self.before_comma(Self::register_but_pc)?;
        let second = self.factor()?;
        Ok((dest, second, if self.cursor.eat(',') { Some(self.factor()?) } else { None }))
    }

    fn factor(&mut self) -> Checked<Reg> {
        match self.cursor.peek() {
            Some('#' | '0'..='9') => Err(Rule::OnlyRegisters.at(self.cursor.rest_span())),
            _ => self.register_but_pc(),
        }
    }

    fn warn_of_overlap(&mut self, overlaps: bool, start: usize) {
        if overlaps && !self.settings.promises(Version::V6) {
            self.warn(Doubt::ProductOverlaps, start);
        }
    }

    pub(super) fn multiply(&mut self, sets_flags: bool) -> Checked<Op> {
        let start = self.cursor.position();
        let (dest, left, right) = self.factors()?;
        self.warn_of_overlap(dest == left, start);
        Ok(Op::Multiply { sets_flags, dest, left, right: right.unwrap_or(dest), addend: None })
    }

    pub(super) fn multiply_add(&mut self, sets_flags: bool) -> Checked<Op> {
        let start = self.cursor.position();
        let [dest, left, right, addend] = self.registers()?;
        self.warn_of_overlap(dest == left, start);
        Ok(Op::Multiply { sets_flags, dest, left, right, addend: Some(addend) })
    }

    pub(super) fn multiply_subtract(&mut self) -> Checked<Op> {
        let [dest, left, right, minuend] = self.registers()?;
        Ok(Op::MultiplySubtract { dest, left, right, minuend })
    }

    pub(super) fn multiply_long(&mut self, is_signed: bool, accumulates: bool, sets_flags: bool) -> Checked<Op> {
        let start = self.cursor.position();
        let [low, high, left, right] = self.registers()?;
        if low == high {
            self.warn(Doubt::SameHalves, start);
        }
        self.warn_of_overlap(low == left || high == left, start);
        Ok(Op::MultiplyLong { is_signed, accumulates, sets_flags, low, high, left, right })
    }

    pub(super) fn divide(&mut self, is_signed: bool) -> Checked<Op> {
        Ok(match self.factors()? {
            (dest, left, Some(right)) => Op::Divide { is_signed, dest, left, right },
            (dest, right, None) => Op::Divide { is_signed, dest, left: dest, right },
        })
    }

    pub(super) fn unary_instruction(&mut self, op: UnaryOp) -> Checked<Op> {
        let [dest, source] = match op {
            UnaryOp::Rbit => [self.before_comma(Self::register)?, self.register()?],
            _ => self.registers()?,
        };
        Ok(Op::Unary { op, dest, source })
    }

    pub(super) fn extend(&mut self, is_signed: bool, width: Width, adds: bool) -> Checked<Op> {
        let dest = self.before_comma(Self::register_but_pc)?;
        let addend = if adds { Some(self.before_comma(Self::register_but_pc)?) } else { None };
        let source = self.register_but_pc()?;
        let rotation = if self.cursor.eat(',') { self.rotation_in_bytes()? } else { 0 };
        Ok(Op::Extend { is_signed, width, dest, addend, source, rotation })
    }

    fn rotation_in_bytes(&mut self) -> Checked<u8> {
        let start = self.cursor.position();
        if !self.cursor.rest().get(..3).is_some_and(|name| name.eq_ignore_ascii_case("ror")) {
            return Err(self.cursor.expected("`ROR`"));
        }
        self.cursor.advance(3);
        if self.cursor.follows_space() && self.cursor.peek() == Some('$') {
            return Err(self.cursor.expected("`#`"));
        }
        let bits = self.constant(Hash::Required, "a rotation", 0, 24)?;
        if bits % 8 == 0 { Ok(bits as u8 / 8) } else { Err(Rule::MultipleOf(8).at(self.cursor.since(start))) }
    }

    /// The lowest bit of a field, and how many bits it has.
    fn bit_field(&mut self) -> Checked<(u8, u8)> {
        let lowest = self.before_comma(|parser| parser.constant(Hash::Required, "the lowest bit", 0, 31))?;
        let bits = self.constant(Hash::Required, "the width of this field", 1, 32 - i64::from(lowest))?;
        Ok((lowest as u8, bits as u8))
    }

    pub(super) fn extract_field(&mut self, is_signed: bool) -> Checked<Op> {
        let (dest, source) = (self.before_comma(Self::register)?, self.before_comma(Self::register)?);
        let (lowest, bits) = self.bit_field()?;
        Ok(Op::ExtractField { is_signed, dest, source, lowest, bits })
    }

    pub(super) fn insert_field(&mut self, has_source: bool) -> Checked<Op> {
        let dest = self.before_comma(Self::register_but_pc)?;
        let source = if has_source { self.before_comma(Self::register_or_zero)? } else { None };
        let (lowest, bits) = self.bit_field()?;
        Ok(Op::InsertField { dest, source, lowest, bits })
    }

    /// `BFI` from `#0` is another way to write `BFC`.
    fn register_or_zero(&mut self) -> Checked<Option<Reg>> {
        let start = self.cursor;
        if self.optional_register().is_some() {
            self.cursor = start;
            return self.register_but_pc().map(Some);
        }
        let value = self.number(Hash::Required)?;
        if value.expr.constant() == Some(0) { Ok(None) } else { Err(Problem::Expected("a register").at(value.span)) }
    }
}
