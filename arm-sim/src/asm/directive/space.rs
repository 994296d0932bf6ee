//! The directives that leave room or pad: `.space`, `.fill`, `.align` and `.org`. They record a size and a pattern, and
//! no bytes are made before the whole image is known to fit, so a huge size costs nothing.

use crate::asm::problem::{Checked, Doubt, Problem, Rule};
use crate::asm::program::Program;
use crate::asm::sections::{Body, Extent, Gap, Kind, size_of_units};
use crate::asm::symbols::{Argument, Expr};
use crate::image::Content;

/// How the operand of an alignment is meant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Bytes,
    /// As a power of 2.
    Power,
    /// The same, but 0 asks for a word.
    PowerOrWord,
}

impl Program<'_> {
    /// space = count ("," value)?
    pub(super) fn space(&mut self, unit: i64) -> Checked<()> {
        let count = self.count()?;
        let mut filling = Body::Bytes(vec![0]);
        if self.parser.cursor.eat(',') {
            let value = self.value_or_zero()?;
            if value.expr.constant().is_none() || unit > 1 && self.sections.kind() == Kind::Zeroed {
                return self.unsupported("a filling that is not known here");
            } else if value.expr.addend != 0 && unit > 1 && count.expr.constant().is_none_or(|count| count <= 0) {
                return Err(Problem::Expected("a count above 0 that is known here").at(count.span));
            }
            filling = self.body_of(value, unit);
        }
        self.repeat(count, unit, filling)
    }

    /// fill = count ("," size ("," value)?)?
    pub(super) fn fill(&mut self) -> Checked<()> {
        let count = self.count()?;
        let size = self.further_number()?.unwrap_or(1).min(8);
        // Only four bytes of the value count, even if the size is larger.
        let value = u64::from(self.further_number()?.unwrap_or(0) as u32);
        if size <= 0 {
            self.parser.warn(Doubt::Ignored, self.span.start);
            return Ok(());
        } else if value != 0 && self.sections.kind() == Kind::Zeroed && count.expr.constant().is_none_or(|n| n > 0) {
            return Err(Rule::OnlyZeros.at(self.span.clone()));
        }
        self.repeat(count, size, Body::Bytes(value.to_le_bytes()[..size as usize].to_vec()))
    }

    fn count(&mut self) -> Checked<Argument> {
        Ok(self.parser.optional_expression()?.unwrap_or(Argument { expr: Expr::number(0), span: self.span.clone() }))
    }

    fn repeat(&mut self, count: Argument, unit: i64, filling: Body) -> Checked<()> {
        let span = self.span.clone();
        match count.expr.constant() {
            Some(..0) => self.parser.warnings.push(Doubt::Ignored.at(span)),
            Some(number) => {
                let size = size_of_units(number, unit).map_err(|problem| problem.at(count.span))?;
                let is_zero = matches!(&filling, Body::Bytes(bytes) if bytes.iter().all(|&byte| byte == 0));
                self.sections.append(size, if is_zero { Content::Space } else { Content::Data }, filling, span);
            }
            None => self.sections.append_gap(Gap { extent: Extent::Count { count, unit }, filling, span }),
        }
        Ok(())
    }

    /// align = (amount ("," pattern? ("," limit)?)?)?
    pub(super) fn align(&mut self, unit: Unit, pattern_size: usize) -> Checked<()> {
        let span = self.span.clone();
        let multiple = match (unit, self.known_number()?) {
            (Unit::PowerOrWord, 0) => 4,
            (Unit::Bytes, bytes) if bytes.count_ones() > 1 => return Err(Rule::PowerOfTwo.at(span)),
            (Unit::Bytes, bytes @ 0..=0x1_0000) => bytes,
            (Unit::Power | Unit::PowerOrWord, power @ 0..=16) => 1 << power,
            // The load address itself is not so well aligned, so the image would no longer start there.
            _ => return self.unsupported("an alignment of more than 64 KiB"),
        };
        let has_pattern = self.parser.cursor.eat(',') && self.parser.cursor.peek() != Some(',');
        let filling = match self.sections.kind() {
            _ if has_pattern => Body::Bytes(self.known_number()?.to_le_bytes()[..pattern_size].to_vec()),
            Kind::Code => Body::Nops,
            _ => Body::Bytes(vec![0]),
        };
        let filling = if self.sections.kind() == Kind::Zeroed { Body::Bytes(vec![0]) } else { filling };
        let limit = self.further_number()?.map(|limit| i64::from(limit as u32)).filter(|&limit| limit > 0);
        if multiple > 1 {
            if matches!(filling, Body::Nops) && limit.is_some_and(|limit| limit > 63) {
                return Err(Rule::PaddingLimit.at(span));
            }
            self.sections.append_gap(Gap { extent: Extent::Align { multiple, limit }, filling, span });
        }
        Ok(())
    }

    pub(super) fn even(&mut self) -> Checked<()> {
        self.sections.align_with_zeros(2, self.span.clone());
        Ok(())
    }

    /// origin = offset ("," byte)?
    pub(super) fn origin(&mut self) -> Checked<()> {
        let target = self.parser.expression()?;
        let byte = self.further_number()?.unwrap_or(0) as u8;
        self.move_to(target, byte);
        Ok(())
    }

    pub(super) fn move_to(&mut self, target: Argument, byte: u8) {
        let (filling, span) = (Body::Bytes(vec![byte]), self.span.clone());
        self.sections.append_gap(Gap { extent: Extent::Until(target), filling, span });
    }

    pub(super) fn pool(&mut self) -> Checked<()> {
        self.sections.place_pool(&mut self.parser.symbols);
        Ok(())
    }
}
