//! Reads assembly one line at a time, in the relaxed dialect.
//!
//! Each spelling that FRISCjs would reject is noted as `Problem::NotStrict` with its fix, and the caller drops those
//! notes unless it is strict. So both dialects are one parser, and cannot give a line two meanings.

use std::ops::Range;

use super::cursor::{Name, Parsed, Parser, is_name};
use super::error::{AsmError, Problem};
use super::numbers::Expr;
use crate::isa::{ALU_OPS, Address, CONDITIONS, Instruction, Operand, Reg, ReturnKind, Width};

/// FRISCjs keeps labels in a JavaScript object, which already has these keys.
const JAVASCRIPT_KEYS: [&str; 7] =
    ["constructor", "hasOwnProperty", "isPrototypeOf", "propertyIsEnumerable", "toLocaleString", "toString", "valueOf"];

pub enum Statement<'a> {
    Empty,
    Instruction(Instruction<Expr<'a>>),
    Data { width: Width, values: Vec<Expr<'a>>, is_aligned: bool },
    Org(Expr<'a>),
    Equ(Expr<'a>),
    Space(Expr<'a>),
}

pub struct Line<'a> {
    pub number: u32,
    pub span: Range<usize>,
    pub label: Option<Name<'a>>,
    pub statement: Statement<'a>,
}

/// Parses the lines up to `END`. A faulty line keeps its label, so that uses of the label cause no further errors.
pub fn lines<'a>(source: &'a str, errors: &mut Vec<AsmError>) -> Vec<Line<'a>> {
    let mut parser = Parser { source, at: 0, end: 0, line: 0, base: 16, has_ended: false, errors };
    let mut lines = Vec::new();
    let mut start = 0;
    for text in source.split('\n') {
        let code = without_comment(text).trim_ascii_end();
        (parser.at, parser.end, parser.line) = (start, start + code.len(), parser.line + 1);
        start += text.len() + 1;
        if !code.is_empty() {
            lines.push(parser.line());
        }
        if parser.has_ended {
            break;
        }
    }
    lines
}

/// A `;` starts a comment, unless it is the character `';'`.
fn without_comment(line: &str) -> &str {
    let is_quoted = |at: usize| line[..at].ends_with('\'') && line[at..].starts_with(";'");
    line.match_indices(';').find(|&(at, _)| !is_quoted(at)).map_or(line, |(at, _)| &line[..at])
}

impl<'a> Parser<'a, '_> {
    fn line(&mut self) -> Line<'a> {
        let span = self.at..self.end;
        let label = self.label();
        let statement = self.statement(label.as_ref()).and_then(|statement| match self.peek() {
            None => Ok(statement),
            Some(_) => self.expected("the end of the line"),
        });
        Line { number: self.line, span, label, statement: statement.unwrap_or(Statement::Empty) }
    }

    fn label(&mut self) -> Option<Name<'a>> {
        let start = self.at;
        let name = self.word();
        let has_colon = self.rest().starts_with(':');
        if !is_name(name.text) || (!has_colon && (name.span.start != start || self.is_directive(name.text))) {
            self.at = start;
            return None;
        }
        if has_colon {
            self.at += 1;
            let fix = format!("write `{}` in column 1, with no colon", name.text);
            self.not_strict(name.span.start..self.at, "a colon after a label", fix);
        }
        if name.text.starts_with('_') || JAVASCRIPT_KEYS.contains(&name.text) {
            let what = "a label that starts with `_` or is a JavaScript built-in";
            self.not_strict(name.span.clone(), what, format!("rename it, say to `L_{}`", name.text));
        }
        Some(name)
    }

    /// Whether a word in column 1 starts a directive after all. FRISCjs takes `ORG` for a label, and so rejects the
    /// line unless it goes on as a statement.
    fn is_directive(&self, word: &str) -> bool {
        let next = self.rest().split_ascii_whitespace().next();
        ["ORG", "MACRO"].iter().any(|directive| directive.eq_ignore_ascii_case(word))
            && next
                .is_some_and(|next| !is_mnemonic(next) && !next.starts_with('`') && !next.eq_ignore_ascii_case("EQU"))
    }

    fn statement(&mut self, label: Option<&Name>) -> Parsed<Statement<'a>> {
        let Some(first) = self.peek() else { return Ok(Statement::Empty) };
        let start = self.at;
        let after_mark = &self.rest()[first.len_utf8()..];
        let is_named = |name: &&str| after_mark.get(..name.len()).is_some_and(|start| start.eq_ignore_ascii_case(name));
        if "'‘’´".contains(first) && ["EQU", "ORG", "DW", "DS", "BASE", "END"].iter().any(is_named) {
            return self.fail(start..start + first.len_utf8(), Problem::ApostropheForBacktick);
        }
        let has_backtick = self.eat('`');
        let word = self.word();
        let span = start..self.at;
        let upper = word.text.to_ascii_uppercase();
        let first_note = self.errors.len();
        if upper != word.text {
            self.not_strict(word.span.clone(), "a mnemonic in lower case", format!("write `{upper}`"));
        }
        if has_backtick && label.is_none() && (start == 0 || self.source[..start].ends_with('\n')) {
            self.not_strict(span.clone(), "a directive in column 1", "indent it".into());
        }
        if let Some(statement) = self.directive(&upper, has_backtick, &span)? {
            return match statement {
                Statement::Equ(_) if label.is_none() => self.fail(span, Problem::EquWithoutLabel),
                _ => Ok(statement),
            };
        }
        if !has_backtick && let Some(instruction) = self.instruction(&upper, &span)? {
            return Ok(Statement::Instruction(instruction));
        }
        self.errors.truncate(first_note);
        match label {
            Some(label) if is_mnemonic(label.text) => {
                self.fail(label.span.clone(), Problem::NotIndented(label.text.to_owned()))
            }
            _ if first == '`' || is_name(word.text) => {
                self.fail(span.clone(), Problem::UnknownMnemonic(self.source[span].to_owned()))
            }
            _ => {
                self.at = start;
                self.expected("a label, an instruction or a directive")
            }
        }
    }

    fn directive(&mut self, name: &str, has_backtick: bool, span: &Range<usize>) -> Parsed<Option<Statement<'a>>> {
        let statement = match name {
            "DW" if has_backtick => return self.data(Width::Byte, false).map(Some),
            "DW" => return self.data(Width::Word, true).map(Some),
            "DH" | "DB" => {
                if has_backtick {
                    self.not_strict(span.clone(), "a backtick before `DH` or `DB`", "remove the backtick".into());
                }
                return self.data(if name == "DH" { Width::Half } else { Width::Byte }, true).map(Some);
            }
            "ORG" => Statement::Org(self.constant()?),
            "EQU" => Statement::Equ(self.constant()?),
            "DS" => Statement::Space(self.constant()?),
            "BASE" => {
                self.base = self.base_letter()?;
                Statement::Empty
            }
            "MACRO" => {
                self.has_ended = true;
                return self.fail(span.clone(), Problem::Macro);
            }
            "END" => {
                self.has_ended = true;
                Statement::Empty
            }
            _ => return Ok(None),
        };
        if !has_backtick {
            let fix = format!("put a backtick in front: `{name}");
            self.not_strict(span.clone(), "a directive without its backtick", fix);
        }
        Ok(Some(statement))
    }

    fn data(&mut self, width: Width, is_aligned: bool) -> Parsed<Statement<'a>> {
        let mut values = vec![self.expr()?];
        while self.peek().is_some() {
            let previous_end = values[values.len() - 1].span.end;
            if self.at != previous_end {
                let what = "data values that a space separates, or a space before their comma";
                self.not_strict(previous_end..self.at, what, "write the values as `1, 2`".into());
            }
            if !self.eat(',') && self.at == previous_end {
                return self.expected("`,`");
            }
            if self.peek().is_some() {
                values.push(self.expr()?);
            }
        }
        Ok(Statement::Data { width, values, is_aligned })
    }

    fn instruction(&mut self, name: &str, span: &Range<usize>) -> Parsed<Option<Instruction<Expr<'a>>>> {
        use Instruction::*;
        let (stem, suffix) = name.split_at(name.find('_').unwrap_or(name.len()));
        let width = match name.as_bytes().last() {
            Some(b'B') => Width::Byte,
            Some(b'H') => Width::Half,
            _ => Width::Word,
        };
        if CONTROL.contains(&stem) {
            let Some(&(_, cond)) = CONDITIONS.iter().find(|entry| entry.0 == suffix) else {
                return self.fail(span.clone(), Problem::UnknownCondition(suffix.to_owned()));
            };
            return Ok(Some(match stem {
                "JP" => Jp(cond, self.target()?),
                "CALL" => Call(cond, self.target()?),
                "JR" => Jr(cond, self.expr()?),
                "RET" => Ret(cond, ReturnKind::Subroutine),
                "RETI" => Ret(cond, ReturnKind::Interrupt),
                "RETN" => Ret(cond, ReturnKind::NonMaskable),
                _ => Halt(cond),
            }));
        }
        Ok(Some(match name {
            // FRISCjs takes this for a move of 0 to SR.
            "MOVE" if self.eat_sr() => match self.comma()?.eat_sr() {
                true => MoveToSr(Operand::Imm(Expr { label: None, number: 0, span: span.clone() })),
                false => MoveFromSr(self.register()?),
            },
            "MOVE" => {
                let source = self.operand()?;
                if let Operand::Imm(expr) = &source {
                    self.note_prefix(expr, |start| start.eq_ignore_ascii_case("SR"));
                }
                if self.comma()?.eat_sr() { MoveToSr(source) } else { Move(source, self.register()?) }
            }
            "CMP" => Cmp(self.register()?, self.comma()?.operand()?),
            "PUSH" => Push(self.register()?),
            "POP" => Pop(self.register()?),
            "LOAD" | "LOADB" | "LOADH" => Load(width, self.register()?, self.comma()?.address()?),
            "STORE" | "STOREB" | "STOREH" => Store(width, self.register()?, self.comma()?.address()?),
            _ => match ALU_OPS.iter().find(|entry| entry.0 == name) {
                Some(&(_, op)) => Alu(op, self.register()?, self.comma()?.operand()?, self.comma()?.register()?),
                None => return Ok(None),
            },
        }))
    }

    /// Reads the target of a jump or a call: `address` or `(register)`.
    fn target(&mut self) -> Parsed<Operand<Expr<'a>>> {
        if !self.eat('(') {
            return self.expr().map(Operand::Imm);
        }
        let reg = self.register()?;
        self.close_bracket(false)?;
        Ok(Operand::Reg(reg))
    }

    /// Reads the operand of a load or a store: `(address)`, `(register)` or `(register+offset)`.
    fn address(&mut self) -> Parsed<Address<Expr<'a>>> {
        if !self.eat('(') {
            return self.expected("an address in brackets, as in `(LABEL)` or `(R1+4)`");
        }
        let base = self.eat_word(Reg::from_name);
        let before_sign = self.at;
        let offset = if base.is_none() {
            self.expr()?
        } else if self.eat('-') {
            let number = -self.number()?;
            Expr { label: None, number, span: before_sign..self.at }
        } else if self.eat('+') {
            let offset = self.expr()?;
            if offset.label.is_some() {
                let fix = "`ADD` the label to a register first, then use `(register)`".into();
                self.not_strict(offset.span.clone(), "a label as an offset", fix);
            }
            offset
        } else {
            self.at = before_sign;
            Expr { label: None, number: 0, span: self.at..self.at }
        };
        // FRISCjs skips blanks while it looks for an offset.
        self.close_bracket(offset.span.is_empty())?;
        Ok(Address { base, offset })
    }

    fn close_bracket(&mut self, may_have_space: bool) -> Parsed<()> {
        let start = self.at;
        if !self.eat(')') {
            return self.expected("`)`");
        }
        if self.at != start + 1 && !may_have_space {
            self.not_strict(start..self.at - 1, "a space before `)`", "remove the space".into());
        }
        Ok(())
    }

    fn operand(&mut self) -> Parsed<Operand<Expr<'a>>> {
        match self.eat_word(Reg::from_name) {
            Some(reg) => Ok(Operand::Reg(reg)),
            None => {
                let expr = self.expr()?;
                self.note_prefix(&expr, |start| Reg::from_name(start).is_some());
                Ok(Operand::Imm(expr))
            }
        }
    }

    /// Notes a label that starts like a register. Where a register could stand, FRISCjs reads one from the start of
    /// such a label, and then fails on the rest.
    fn note_prefix(&mut self, expr: &Expr, is_register: fn(&str) -> bool) {
        if let Some(Name { text, span }) =
            expr.label.as_ref().filter(|label| label.text.get(..2).is_some_and(is_register))
        {
            let what = "a label that begins like a register, where a register could stand";
            self.not_strict(span.clone(), what, format!("rename it, say to `L_{text}`"));
        }
    }

    fn register(&mut self) -> Parsed<Reg> {
        self.eat_word(Reg::from_name).map_or_else(|| self.expected("a register: R0 to R7, or SP"), Ok)
    }

    fn eat_sr(&mut self) -> bool {
        self.eat_word(|word| word.eq_ignore_ascii_case("SR").then_some(())).is_some()
    }

    fn comma(&mut self) -> Parsed<&mut Self> {
        if self.eat(',') { Ok(self) } else { self.expected("`,` and another operand") }
    }
}

/// The mnemonics that take a condition.
const CONTROL: [&str; 7] = ["JP", "CALL", "JR", "RET", "RETI", "RETN", "HALT"];

/// Whether the word is a whole instruction by itself.
pub fn needs_no_operand(word: &str) -> bool {
    let upper = word.to_ascii_uppercase();
    let (stem, suffix) = upper.split_at(upper.find('_').unwrap_or(upper.len()));
    ["HALT", "RET", "RETI", "RETN"].contains(&stem) && CONDITIONS.iter().any(|entry| entry.0 == suffix)
}

fn is_mnemonic(word: &str) -> bool {
    let stem = word.split('_').next().unwrap_or(word).to_ascii_uppercase();
    let others = "MOVE CMP PUSH POP LOAD LOADB LOADH STORE STOREB STOREH DW DH DB DS ORG".split(' ');
    others.chain(CONTROL).chain(ALU_OPS.map(|entry| entry.0)).any(|mnemonic| mnemonic == stem)
}
