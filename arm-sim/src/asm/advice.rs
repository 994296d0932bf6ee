//! Looks for the reason behind an error. The parser only knows where it got stuck, so this file looks at the whole
//! statement again, for a misspelt name or for a habit from FRISC. It never changes which statements are rejected.

use std::ops::Range;

use super::cursor::{Cursor, is_in_name};
use super::instruction::{look_up, suggestion};
use super::problem::{Flaw, Habit, Problem, nearest};
use super::settings::Syntax;
use super::source::Source;
use super::symbols::{Definition, Symbols};
use crate::isa::Reg;

/// What ARM has in place of a FRISC mnemonic.
fn counterpart(word: &str) -> Option<&'static str> {
    let name = word.trim_start_matches('`').to_ascii_uppercase();
    Some(match name.split('_').next()? {
        "MOVE" => "`MOV`, with the destination first, as in `MOV R0, #5`",
        "LOAD" | "LOADB" | "LOADH" => "`LDR`, `LDRB` or `LDRH`, as in `LDR R0, [R1, #4]`",
        "STORE" | "STOREB" | "STOREH" => "`STR`, `STRB` or `STRH`, as in `STR R0, [R1, #4]`",
        "JP" | "JR" => "`B`, with any condition joined to it, as in `BEQ label`",
        "CALL" => "`BL label`, which leaves the return address in LR",
        "RET" | "RETI" | "RETN" => "`BX LR` or `MOV PC, LR`",
        "HALT" => "`SWI 0`",
        "XOR" => "`EOR`",
        "OR" => "`ORR`",
        "SHL" => "`LSL`",
        "SHR" => "`LSR`",
        "ASHR" => "`ASR`",
        "ROTL" | "ROTR" => "`ROR`",
        "DW" => "`.word`",
        "DH" => "`.hword`",
        "DB" => "`.byte`",
        "DS" => "`.space`",
        "ORG" => "`.org`, or nothing, since the program is placed at 0x10000",
        "EQU" => "`.equ name, value`",
        "BASE" => "nothing, since numbers are decimal unless they start with 0",
        "END" if word.starts_with('`') => "`.end`",
        _ => return None,
    })
}

fn is_mnemonic(word: &str) -> bool {
    look_up(word, Syntax::Unified).is_some()
}

fn is_register(word: &str) -> bool {
    Reg::from_name(word).is_some()
}

/// A statement without its labels, cut up with no regard for the grammar.
struct Statement<'a> {
    span: Range<usize>,
    first_word: &'a str,
    /// All that follows the first word.
    operands: &'a str,
    /// The position of the `;` before it, if there is one.
    semicolon: Option<usize>,
}

impl<'a> Statement<'a> {
    fn around(position: usize, source: &'a Source) -> Statement<'a> {
        let whole = source.statement_at(position);
        let semicolon = source.text[..whole.start].strip_suffix(';').map(str::len);
        let mut cursor = Cursor::new(&source.text, whole);
        while cursor.attempt(|cursor| cursor.name().filter(|_| cursor.eat(':'))).is_some() {}
        let span = cursor.rest_span();
        let first_word = cursor.take_while(|c| is_in_name(c) || c == '`');
        Statement { span, first_word, operands: cursor.text(cursor.rest_span()), semicolon }
    }

    fn semicolon_comment(&self) -> Option<Flaw> {
        let mut words = self.operands.split(|c| !is_in_name(c));
        let has_operands = self.operands.contains([',', '{']) && words.any(is_register) || self.operands.is_empty();
        let is_code = self.first_word.starts_with('.') || is_mnemonic(self.first_word) && has_operands;
        let start = self.semicolon.filter(|_| !is_code)?;
        Some(Problem::Frisc(Habit::SemicolonComment).at(start..self.span.end.max(start + 1)))
    }

    fn frisc_word(&self, symbols: &Symbols) -> Option<Flaw> {
        let (name, second) = (self.first_word, self.operands.split_whitespace().next());
        if name.is_empty() || is_mnemonic(name) {
            return None;
        }
        let is_label = match second {
            Some(next) => next.starts_with('.') || is_mnemonic(next) || counterpart(next).is_some(),
            None => symbols.has(name),
        };
        let habit = match counterpart(name) {
            Some(instead) => Habit::Mnemonic { name: name.to_owned(), instead },
            None if second.is_some_and(|next| next.trim_start_matches('`').eq_ignore_ascii_case("EQU")) => {
                Habit::Mnemonic { name: "EQU".to_owned(), instead: counterpart("EQU")? }
            }
            None if is_label || second.is_none() && !name.starts_with('.') && suggestion(name).is_none() => {
                Habit::NoColon(name.to_owned())
            }
            None => return None,
        };
        Some(Problem::Frisc(habit).at(self.span.start..self.span.start + name.len()))
    }

    fn base_prefix(&self) -> Option<Flaw> {
        let start = self.span.end - self.operands.len();
        self.operands.match_indices('%').find_map(|(index, _)| match self.operands.as_bytes()[index + 1..] {
            [base, b' ' | b'-' | b'0'..=b'9', ..] if b"DHBO".contains(&base.to_ascii_uppercase()) => {
                Some(Problem::Frisc(Habit::BasePrefix(base.into())).at(start + index..start + index + 2))
            }
            _ => None,
        })
    }

    fn round_brackets(&self) -> Option<Flaw> {
        let opening = self.operands.find('(')?;
        let inside = self.operands[opening + 1..].trim_start().split(|c| !is_in_name(c)).next()?;
        let is_transfer = matches!(&*self.first_word.get(..2)?.to_ascii_lowercase(), "ld" | "st");
        let span = self.span.end - self.operands.len() + opening..self.span.end;
        (is_transfer && is_register(inside)).then(|| Problem::Frisc(Habit::RoundBrackets).at(span))
    }

    /// On ARM, no number comes before the last register of an instruction that computes.
    fn destination_last(&self) -> Option<Flaw> {
        let is_number = |operand: &str| operand.starts_with(|c: char| c == '#' || c == '-' || c.is_ascii_digit());
        let hashed = |number: &str| format!("#{}", number.trim_start_matches('#'));
        let name = self.first_word.to_ascii_lowercase();
        let operands = match *self.operands.split(',').map(str::trim).collect::<Vec<_>>() {
            _ if !is_mnemonic(&name) || ["cm", "ts", "te", "ld", "st"].contains(&name.get(..2)?) => return None,
            [number, dest] if is_number(number) && is_register(dest) => format!("{dest}, {}", hashed(number)),
            [left, number, dest] if is_register(left) && is_number(number) && is_register(dest) => {
                format!("{dest}, {left}, {}", hashed(number))
            }
            _ => return None,
        };
        let fixed = format!("{} {operands}", self.first_word);
        (!name.starts_with("mul")).then(|| Problem::Frisc(Habit::DestinationLast { fixed }).at(self.span.clone()))
    }
}

/// A character that looks like a space or like ASCII, but is taken for a part of a name.
fn stray_character(flaw: &Flaw, source: &Source) -> Option<Flaw> {
    let is_stray = |c: char| !c.is_alphanumeric() && !c.is_ascii_graphic() && !matches!(c, ' ' | '\t' | '\r' | '\n');
    let (index, stray) = source.text[flaw.span.clone()].char_indices().find(|&(_, c)| is_stray(c))?;
    let start = flaw.span.start + index;
    Some(Problem::StrayCharacter(stray).at(start..start + stray.len_utf8()))
}

/// Gives the same error with a better explanation, if there is one.
pub fn explain(flaw: Flaw, source: &Source, symbols: &Symbols) -> Flaw {
    use Problem::*;
    let is_misread = matches!(
        flaw.problem,
        Expected(_)
            | Junk
            | UnknownMnemonic { .. }
            | UnknownDirective { .. }
            | NoHash(_)
            | NoBraces(_)
            | BadNumber(_)
            | Undefined { .. }
            | NotYetKnown
            | Broken(_)
    );
    if !is_misread {
        return flaw;
    }
    let statement = Statement::around(flaw.span.start, source);
    let is_unknown = matches!(flaw.problem, UnknownMnemonic { .. } | UnknownDirective { .. } | Expected(_));
    let is_complete = matches!(flaw.problem, Undefined { .. }) && !statement.operands.contains(' ');
    let better = statement.semicolon_comment().filter(|_| !is_complete);
    let better = better.or_else(|| stray_character(&flaw, source));
    let better = better.or_else(|| {
        let is_directive = statement.first_word.starts_with('.') && !matches!(flaw.problem, UnknownDirective { .. });
        statement.frisc_word(symbols).filter(|_| is_unknown && !is_directive)
    });
    let better = better.or_else(|| statement.base_prefix()).or_else(|| statement.round_brackets());
    better
        .or_else(|| statement.destination_last())
        .unwrap_or_else(|| Flaw { problem: spell(flaw.problem, symbols), ..flaw })
}

fn spell(problem: Problem, symbols: &Symbols) -> Problem {
    match problem {
        Problem::UnknownMnemonic { name, .. } => Problem::UnknownMnemonic { near: suggestion(&name), name },
        Problem::Undefined { name, .. } if is_register(&name) => Problem::RegisterForLabel(name),
        Problem::Undefined { name, .. } => {
            let defined = symbols.named().filter(|(_, symbol)| symbol.definition != Definition::Missing);
            Problem::Undefined { near: nearest(&name, defined.map(|(_, symbol)| symbol.name)), name }
        }
        _ => problem,
    }
}
