//! The operands of loads and stores: an address in brackets, a label, a literal after `=`, or a list of registers.
//! An address is read in the same way for all of them, and each instruction then refuses what it cannot encode.

use std::ops::Range;

use super::operands::{Hash, R0};
use crate::asm::draft::{Draft, Field, Hole};
use crate::asm::parser::Parser;
use crate::asm::problem::{Checked, Doubt, Problem, Rule};
use crate::asm::symbols::{Argument, Definition};
use crate::isa::{
    Address, AluOp, BlockOrder, Direction, Immediate, Indexing, Offset, Op, Operand, Reg, RegSet, Shift, Size, Width,
};

/// An address as it is written.
pub struct Written {
    pub address: Address,
    pub hole: Option<Hole>,
    pub span: Range<usize>,
}

fn at_base(base: Reg) -> Address {
    Address { base, offset: Offset::Constant(0), subtracts: false, indexing: Indexing::Offset }
}

impl Parser<'_> {
    /// address = label | "[" register ("," offset)? "]" "!"? | "[" register "]" "," offset
    pub(super) fn address(&mut self) -> Checked<Written> {
        let start = self.cursor.position();
        if !self.cursor.eat('[') {
            let hole = Field::Label.of(self.number(Hash::Optional)?);
            return Ok(Written { address: at_base(Reg::PC), hole, span: self.cursor.since(start) });
        }
        let mut address = at_base(self.register()?);
        let is_inside = self.cursor.eat(',');
        let mut hole = if is_inside { self.offset(&mut address)? } else { None };
        self.cursor.expect(']', if is_inside { "`]`" } else { "`]`, or a comma and an offset" })?;
        if self.cursor.eat('!') {
            address.indexing = Indexing::Pre;
        } else if !is_inside && self.cursor.eat(',') {
            address.indexing = Indexing::Post;
            hole = self.offset(&mut address)?;
        }
        Ok(Written { address, hole, span: self.cursor.since(start) })
    }

    /// offset = ("+" | "-")? register ("," shift)? | number
    fn offset(&mut self, address: &mut Address) -> Checked<Option<Hole>> {
        let has_plus = self.cursor.eat('+');
        let before_minus = self.cursor;
        address.subtracts = !has_plus && self.cursor.eat('-');
        let start = self.cursor.position();
        if let Some(reg) = self.optional_register() {
            let (shift, hole) = if self.cursor.eat(',') { self.shift()? } else { (Shift::NONE, None) };
            if let Shift::ByRegister(..) = shift {
                return Err(Problem::Expected("an offset that is shifted by a number").at(self.cursor.since(start)));
            }
            address.offset = Offset::Register(reg, shift);
            return Ok(hole);
        }
        // After the brackets, GNU as overlooks a minus that has no `#` before it.
        let mut written = if address.indexing == Indexing::Post { self.cursor } else { before_minus };
        self.cursor = before_minus;
        let value = self.number(Hash::Required)?;
        // The sign is a bit of its own, so `#-0` is another instruction than `#0`.

        address.subtracts = value.expr.constant() == Some(0) && (written.eat_all("#-") || written.eat('-'));
        Ok(Field::Offset.of(value))
    }

    pub(super) fn transfer(&mut self, direction: Direction, size: Size, as_user: bool) -> Checked<Draft> {
        let start = self.cursor.position();
        let reg = match size {
            Size::Double => self.pair()?,
            Size::Word if !as_user || direction == Direction::Store => self.before_comma(Self::register)?,
            _ => self.before_comma(Self::register_but_pc)?,
        };
        if self.cursor.peek() == Some('=') {
            return match direction == Direction::Load && size != Size::Double && !as_user {
                true => self.literal(size, reg),
                false => Err(Rule::LiteralNeedsLoad.at(self.cursor.rest_span())),
            };
        }
        let Written { mut address, hole, span } = self.address()?;
        if as_user {
            let is_zero = |hole: &Hole| hole.field != Field::Label && hole.value.expr.constant() == Some(0);
            let is_bare = hole.as_ref().map_or(matches!(address.offset, Offset::Constant(_)), is_zero);
            if address.indexing != Indexing::Post && !is_bare {
                return Err(Rule::OffsetAfterBrackets.at(span));
            }
            address.indexing = Indexing::PostAsUser;
        }
        check_address(size, reg, address, hole.as_ref()).map_err(|rule| rule.at(span))?;
        let is_moved = address.base == reg || size == Size::Double && address.base.index() == reg.index() + 1;
        if is_moved && address.indexing != Indexing::Offset {
            self.warn(Doubt::BaseOverlaps, start);
        }
        Ok(Draft::new(Op::Transfer { direction, size, reg, address }, hole))
    }

    /// The two registers of `LDRD` or `STRD`, of which the second may be left out.
    fn pair(&mut self) -> Checked<Reg> {
        let start = self.cursor.position();
        let first = self.before_comma(Self::register)?;
        let second = self.optional_register();
        if first.index() % 2 != 0 || first == Reg::LR || second.is_some_and(|reg| reg.index() != first.index() + 1) {
            return Err(Rule::RegisterPair.at(self.cursor.since(start)));
        }
        second.map_or(Ok(()), |_| self.cursor.comma())?;
        Ok(first)
    }

    /// `LDR reg, =value` is a `MOV` or an `MVN` if the value is known and fits, and otherwise a load from a pool.
    fn literal(&mut self, size: Size, reg: Reg) -> Checked<Draft> {
        self.cursor.advance(1);
        let value = self.number(Hash::Optional)?;
        if let Some(number) = value.expr.constant() {
            for (op, bits) in [(AluOp::Mov, number as u32), (AluOp::Mvn, !number as u32)] {
                if let Some(right) = Immediate::of(bits).map(Operand::Immediate) {
                    return Ok(Op::Alu { op, sets_flags: false, dest: reg, left: R0, right }.into());
                }
            }
        }
        if value.expr.symbol.is_some_and(|id| matches!(self.symbols.get(id).definition, Definition::Operation(..))) {
            return Err(Rule::SimpleLiteral.at(value.span));
        }
        // GNU as writes a distance of 0 to a pool as `#-0`.
        let address = Address { subtracts: true, ..at_base(Reg::PC) };
        Ok(Draft::new(Op::Transfer { direction: Direction::Load, size, reg, address }, Field::Literal.of(value)))
    }

    pub(super) fn transfer_many(&mut self, direction: Direction, order: BlockOrder) -> Checked<Op> {
        let start = self.cursor.position();
        let (base, writes_back) = (self.register_but_pc()?, self.cursor.eat('!'));
        self.cursor.comma()?;
        let (registers, has_caret) = (self.register_list()?, self.cursor.eat('^'));
        let is_stored_first = direction == Direction::Store && registers.iter().next() == Some(base);
        if writes_back && registers.contains(base) && !is_stored_first {
            self.warn(Doubt::BaseOverlaps, start);
        }
        Ok(Op::TransferMany { direction, order, base, writes_back, registers, has_caret })
    }

    /// `PUSH` and `POP` are an `STM` and an `LDM`, but for one register an `STR` and an `LDR`.
    pub(super) fn stack(&mut self, direction: Direction) -> Checked<Op> {
        let start = self.cursor.position();
        let (registers, base) = (self.register_list()?, Reg::SP);
        if registers.contains(base) {
            self.warn(Doubt::BaseOverlaps, start);
        }
        let (order, indexing, subtracts) = match direction {
            Direction::Store => (BlockOrder::DecrementBefore, Indexing::Pre, true),
            Direction::Load => (BlockOrder::IncrementAfter, Indexing::Post, false),
        };
        Ok(match registers.iter().next() {
            Some(reg) if registers.count() == 1 && (reg != base || direction == Direction::Load) => {
                let address = Address { base, offset: Offset::Constant(4), subtracts, indexing };
                Op::Transfer { direction, size: Size::Word, reg, address }
            }
            _ => Op::TransferMany { direction, order, base, writes_back: true, registers, has_caret: false },
        })
    }

    /// list = ("{" ranges "}" | mask) (("+" | "|") list)?
    fn register_list(&mut self) -> Checked<RegSet> {
        let mut set = RegSet::default();
        loop {
            if self.cursor.eat('{') {
                self.register_ranges(&mut set)?;
                self.cursor.expect('}', "a comma or `}`")?;
            } else {
                set.0 |= self.register_mask()?;
            }
            if !self.cursor.eat('+') && !self.cursor.eat('|') {
                return Ok(set);
            }
        }
    }

    /// ranges = register (("," | "-") register)*
    fn register_ranges(&mut self, set: &mut RegSet) -> Checked<()> {
        let start = self.cursor.position();
        let (mut range_start, mut doubt): (Option<Reg>, _) = (None, None);
        loop {
            let last = self.register()?;
            if range_start.is_some_and(|first| first >= last) {
                return Err(Rule::RangeGoesUp.at(self.cursor.since(start)));
            }
            for index in range_start.map_or(last.index(), |first| first.index() + 1)..=last.index() {
                match set.0 >> index {
                    0 => {}
                    from_here if from_here & 1 != 0 => doubt = Some(Doubt::ListRepeats),
                    _ => doubt = doubt.or(Some(Doubt::ListOutOfOrder)),
                }
                set.0 |= 1 << index;
            }
            range_start = self.cursor.eat('-').then_some(last);
            if range_start.is_none() && !self.cursor.eat(',') {
                self.warnings.extend(doubt.map(|doubt| doubt.at(self.cursor.since(start))));
                return Ok(());
            }
        }
    }

    /// A list can also be given as a number, with a bit for each register.
    fn register_mask(&mut self) -> Checked<u16> {
        let (rest, otherwise) = (self.cursor.rest_span(), self.cursor.expected("a list of registers in braces"));
        if self.optional_register().is_some() {
            return Err(Problem::NoBraces(self.cursor.text(rest.clone()).to_owned()).at(rest));
        }
        let Ok(Argument { expr, .. }) = self.number(Hash::Forbidden) else { return Err(otherwise) };
        expr.constant().and_then(|mask| u16::try_from(mask).ok()).ok_or(otherwise)
    }

    pub(super) fn swap(&mut self, width: Width) -> Checked<Op> {
        let [dest, source] = self.before_comma(Self::registers)?;
        let start = self.cursor.position();
        self.cursor.expect('[', "`[`")?;
        let base = self.register_but_pc()?;
        self.cursor.expect(']', "`]`")?;
        if base == dest || base == source {
            return Err(Rule::SwapBase.at(self.cursor.since(start)));
        }
        Ok(Op::Swap { width, dest, source, base })
    }
}

fn check_address(size: Size, reg: Reg, address: Address, hole: Option<&Hole>) -> Result<(), Rule> {
    let is_shifted = matches!(address.offset, Offset::Register(_, shift) if shift != Shift::NONE || hole.is_some());
    let is_unaligned = hole.is_some_and(|hole| hole.value.expr.addend % 4 != 0) && !is_shifted;
    match address.base {
        _ if is_shifted && !matches!(size, Size::Word | Size::Byte) => Err(Rule::NoShiftedOffset),
        _ if matches!(address.offset, Offset::Register(Reg::PC, _)) => Err(Rule::NoPc),
        Reg::PC if address.indexing != Indexing::Offset => Err(Rule::NoPc),
        Reg::PC if reg == Reg::PC && is_unaligned => Err(Rule::MultipleOf(4)),
        _ => Ok(()),
    }
}
