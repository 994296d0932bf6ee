//! Reads one instruction. Its mnemonic is looked up in a table, which gives its form, and each form has a function that
//! reads its operands. These functions accept and refuse what GNU as does, which is not always what ARM's manual says.

mod arithmetic;
mod control;
mod coprocessor;
mod memory;
mod mnemonic;
mod operands;

use std::collections::VecDeque;

pub use control::MOV_R0_R0;
use mnemonic::{Form, Mnemonic};
pub use mnemonic::{look_up, suggestion};

use super::cursor::is_in_name;
use super::draft::Draft;
use super::parser::Parser;
use super::problem::{Checked, Problem, Rule};
use super::settings::Syntax;
use crate::isa::{Cond, Op};

/// The conditions that an `IT` has announced for the instructions to come, by their encoding.
#[derive(Default)]
pub struct Announced(VecDeque<u8>);

impl Parser<'_> {
    /// Gives `None` for `IT`, which has no word.
    pub fn instruction(&mut self, announced: &mut Announced) -> Checked<Option<Draft>> {
        let span = self.cursor.next_span();
        let word = self.cursor.take_while(is_in_name);
        let announced_cond = announced.0.pop_front();
        let unknown = || Err(Problem::UnknownMnemonic { name: word.to_owned(), near: None });
        let mnemonic = look_up(word, self.settings.syntax).unwrap_or_else(unknown);
        let mnemonic = mnemonic.map_err(|problem| problem.at(span.clone()))?;
        if !self.cursor.follows_space() && !self.cursor.is_at_end() {
            return Err(self.cursor.expected("a space after the instruction's name"));
        } else if !self.settings.allows(mnemonic.since) {
            return Err(Problem::NotOnProcessor.at(span));
        }
        let mut draft = self.operands(mnemonic, word, announced)?;
        self.cursor.end()?;
        let cond = mnemonic.cond.unwrap_or(Cond::Always);
        let has_wrong_condition = match draft.as_ref().map(|draft| draft.instruction.op) {
            None | Some(Op::Breakpoint(_)) => mnemonic.cond.is_some(),
            Some(Op::CallThumb { .. }) => cond != Cond::Always,
            _ => false,
        };
        if has_wrong_condition {
            return Err(Rule::NoCondition.at(span));
        } else if announced_cond.is_some_and(|announced| cond == Cond::Always || announced != cond as u8) {
            return Err(Rule::ConditionOfBlock.at(span));
        }
        draft.iter_mut().for_each(|draft| draft.instruction.cond = cond);
        Ok(draft)
    }

    fn operands(&mut self, mnemonic: Mnemonic, word: &str, announced: &mut Announced) -> Checked<Option<Draft>> {
        let Mnemonic { form, sets_flags, .. } = mnemonic;
        Ok(Some(match form {
            Form::Alu(op) => self.alu(op, sets_flags)?,
            Form::CompareIntoPc(op) => self.compare_into_pc(op)?,
            Form::Shift(kind) => self.shift_instruction(kind, sets_flags)?,
            Form::Rrx | Form::Negate | Form::Copy => self.two_registers(form, sets_flags)?.into(),
            Form::MoveHalf { is_top } => self.move_half(is_top)?,
            Form::Address { is_far } => self.address_of(is_far)?,
            Form::Multiply => self.multiply(sets_flags)?.into(),
            Form::MultiplyAdd => self.multiply_add(sets_flags)?.into(),
            Form::MultiplySubtract => self.multiply_subtract()?.into(),
            Form::MultiplyLong { is_signed, accumulates } => {
                self.multiply_long(is_signed, accumulates, sets_flags)?.into()
            }
            Form::Divide { is_signed } => self.divide(is_signed)?.into(),
            Form::Unary(op) => self.unary_instruction(op)?.into(),
            Form::Extend { is_signed, width, adds } => self.extend(is_signed, width, adds)?.into(),
            Form::ExtractField { is_signed } => self.extract_field(is_signed)?.into(),
            Form::InsertField | Form::ClearField => self.insert_field(form == Form::InsertField)?.into(),
            Form::Transfer { direction, size, as_user } => self.transfer(direction, size, as_user)?,
            Form::TransferMany(direction, order) => self.transfer_many(direction, order)?.into(),
            Form::Stack(direction) => self.stack(direction)?.into(),
            Form::Swap(width) => self.swap(width)?.into(),
            Form::Branch { links } => self.branch(links)?,
            Form::BranchExchange { links } => self.branch_exchange(links)?,
            Form::ReadStatus => self.read_status()?.into(),
            Form::WriteStatus => self.write_status()?,
            Form::Swi => self.software_interrupt()?,
            Form::Breakpoint => self.breakpoint()?.into(),
            Form::Nop => self.nop()?.into(),
            Form::CoprocessorOperation => self.coprocessor_operation()?.into(),
            Form::CoprocessorMove(direction) => self.coprocessor_move(direction, mnemonic.cond)?.into(),
            Form::CoprocessorTransfer { direction, is_long } => self.coprocessor_transfer(direction, is_long)?,
            Form::IfThen => return self.if_then(word, announced).map(|()| None),
        }))
    }

    /// Each `T` in the mnemonic stands for the condition, and each `E` for its opposite, which differs in the lowest
    /// bit. GNU as holds the next instructions to them only in unified syntax.
    fn if_then(&mut self, word: &str, announced: &mut Announced) -> Checked<()> {
        let otherwise = self.cursor.expected("a condition");
        let name = self.cursor.take_while(is_in_name).to_ascii_lowercase();
        let cond = mnemonic::condition(&name).ok_or(otherwise)? as u8;
        if self.settings.syntax == Syntax::Unified {
            let letters = word.to_ascii_lowercase();
            announced.0 = letters[1..].chars().map(|c| cond ^ u8::from(c == 'e')).collect();
        }
        Ok(())
    }
}
