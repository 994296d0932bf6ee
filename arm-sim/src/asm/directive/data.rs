//! The directives that spell out data: numbers of several sizes, and strings. None of them aligns what it writes.

use crate::asm::problem::{Checked, Doubt, Problem};
use crate::asm::program::Program;
use crate::asm::sections::{Body, fits};
use crate::asm::symbols::{Argument, Expr};
use crate::image::Content;

impl Program<'_> {
    /// numbers = (expression ("," expression)*)?
    pub(super) fn numbers(&mut self, size: i64) -> Checked<()> {
        let mut has_more = !self.parser.cursor.is_at_end();
        while has_more {
            self.parser.here = self.sections.here();
            let value = self.value_or_zero()?;
            if size == 4 && value.expr.symbol.is_some() && self.parser.cursor.peek() == Some('(') {
                return self.unsupported("a relocation in brackets");
            }
            let body = self.body_of(value, size);
            self.sections.append_data(size, Content::Data, body, self.span.clone())?;
            has_more = self.parser.cursor.eat(',');
        }
        Ok(())
    }

    pub(super) fn value_or_zero(&mut self) -> Checked<Argument> {
        let span = self.parser.cursor.next_span();
        Ok(self.parser.optional_expression()?.unwrap_or_else(|| {
            self.parser.warnings.push(Doubt::MissingValue.at(span.clone()));
            Argument { expr: Expr::number(0), span }
        }))
    }

    /// The bytes of a value, if it is known already.
    pub(super) fn body_of(&mut self, value: Argument, size: i64) -> Body {
        let Some(number) = value.expr.constant() else { return Body::Value(value) };
        if !fits(number, size) {
            self.parser.warnings.push(Doubt::Truncated { bits: 8 * size }.at(value.span));
        }
        Body::Bytes(number.to_le_bytes()[..size as usize].to_vec())
    }

    /// `.inst` gives instructions by their words.
    pub(super) fn raw_instructions(&mut self) -> Checked<()> {
        let mut has_more = !self.parser.cursor.is_at_end();
        while has_more {
            let value = self.parser.expression()?;
            value.expr.constant().ok_or(Problem::NotYetKnown.at(value.span.clone()))?;
            let body = self.body_of(value, 4);
            self.sections.begin_instruction();
            self.sections.append_data(4, Content::Code, body, self.span.clone())?;
            has_more = self.parser.cursor.eat(',');
        }
        Ok(())
    }

    /// strings = (string+ | "<" expression ">" | ",")*
    pub(super) fn strings(&mut self, ends_in_zero: bool) -> Checked<()> {
        // GNU as would go on to look for a string on the next line.
        if self.parser.cursor.is_at_end() {
            return self.unsupported("this directive with no string");
        }
        let mut bytes = Vec::new();
        while !self.parser.cursor.is_at_end() {
            if self.parser.cursor.peek() == Some('<') {
                return self.unsupported("a character in angle brackets");
            } else if !self.parser.cursor.eat(',') {
                bytes.extend(self.string()?);
                // Strings with no comma between them are one string.
                if ends_in_zero && self.parser.cursor.peek() != Some('"') {
                    bytes.push(0);
                }
            }
        }
        self.sections.append_data(bytes.len() as i64, Content::Data, Body::Bytes(bytes), self.span.clone())
    }

    fn string(&mut self) -> Checked<Vec<u8>> {
        let start = self.parser.cursor.position();
        let bytes = self.parser.cursor.string()?;
        let text = self.parser.cursor.text(self.parser.cursor.since(start));
        if text.contains("\\\n") || text.contains('\0') {
            return self.unsupported("a string with a NUL, or with a backslash at the end of a line,");
        } else if let Some(line_end) = text.find('\n') {
            self.parser.warnings.push(Doubt::OpenString.at(start..start + line_end));
        }
        Ok(bytes)
    }
}
