//! The directives that choose the section for the statements after them, and those that reserve a variable in `.bss`
//! from anywhere. What a section is for is told by the start of its name, as it is in the linker's script.

use std::ops::Range;

use crate::asm::cursor::Cursor;
use crate::asm::instruction::Announced;
use crate::asm::problem::{Checked, Doubt, Problem, Rule};
use crate::asm::program::{Program, Visit};
use crate::asm::sections::{Body, Kind, Subsection, size_of_units};
use crate::asm::symbols::Definition;
use crate::image::Content;

/// The starts of other names to which GNU as or ld gives a meaning.
const SPECIAL: &str = "\
    .init .fini .preinit .ctors .dtors .got .plt .iplt .igot .rel .dyn .hash .interp .gnu .ARM .stub .eh_frame \
    .sframe .gcc_except .exception .jcr .tdata .tbss .tcommon .noinit .persistent .stack .stab .data1 .rodata1 \
    .data.rel.ro .text.sorted .glue .vfp11 .v4_bx .symtab .strtab .shstrtab .group COMMON";

/// What may follow the name in `.section`.
#[derive(Default)]
struct Attributes<'a> {
    flags: Vec<u8>,
    type_name: Option<&'a str>,
    entry_size: Option<i64>,
}

/// Gives `None` for a section that is laid out in a way that is not built here.
fn kind_of(name: &str, Attributes { flags, type_name, entry_size }: &Attributes) -> Option<Kind> {
    let is_in = |family| name.strip_prefix(family).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
    let (kind, allowed_flags) = match name {
        _ if name.starts_with(".debug") || name == ".comment" || name == ".note.GNU-stack" => return Some(Kind::Debug),
        _ if SPECIAL.split(' ').any(|start| name.starts_with(start)) => return None,
        _ if name.starts_with(".rodata.") && flags == b"aMS" && *entry_size == Some(1) => (Kind::Strings, "aMS"),
        _ if is_in(".text") => (Kind::Code, "ax"),
        _ if is_in(".rodata") => (Kind::ReadOnly, "a"),
        _ if is_in(".data") => (Kind::Data, "aw"),
        _ if is_in(".bss") => (Kind::Zeroed, "aw"),
        _ => (Kind::Unloaded, ""),
    };
    let usual_type = if kind == Kind::Zeroed { "nobits" } else { "progbits" };
    let is_usual = flags.iter().all(|flag| allowed_flags.as_bytes().contains(flag));
    (is_usual && type_name.is_none_or(|name| name == usual_type)).then_some(kind)
}

impl<'a> Program<'a> {
    fn switch_to(&mut self, subsection: Subsection) {
        self.previous_section = Some(self.sections.current());
        if subsection.section != self.sections.current().section {
            self.announced = Announced::default();
        }
        self.sections.enter(subsection);
    }

    pub(super) fn numbered_section(&mut self, name: &'a str, kind: Kind) -> Checked<()> {
        let (section, number) = (self.sections.named(name, kind), self.subsection_number()?);
        self.switch_to(Subsection { section, number });
        Ok(())
    }

    fn subsection_number(&mut self) -> Checked<i64> {
        Ok((self.known_number()? as i32).into())
    }

    /// Unlike the other directives, this one leaves `.previous` as it is.
    pub(super) fn bss(&mut self) -> Checked<()> {
        let section = self.sections.named(".bss", Kind::Zeroed);
        self.sections.enter(Subsection { section, number: 0 });
        Ok(())
    }

    pub(super) fn subsection(&mut self) -> Checked<()> {
        let number = self.subsection_number()?;
        self.switch_to(Subsection { number, ..self.sections.current() });
        Ok(())
    }

    pub(super) fn section(&mut self) -> Checked<()> {
        let name = self.section_name()?;
        self.enter_section(name, 0)
    }

    pub(super) fn push_section(&mut self) -> Checked<()> {
        let name = self.section_name()?;
        let before_digit = |cursor: &mut Cursor| (cursor.eat(',') && cursor.peek()?.is_ascii_digit()).then_some(());
        let number = if self.parser.cursor.attempt(before_digit).is_some() { self.subsection_number()? } else { 0 };
        self.pushed_sections.push(Visit { current: self.sections.current(), previous: self.previous_section });
        self.enter_section(name, number)
    }

    fn section_name(&mut self) -> Checked<&'a str> {
        let cursor = &mut self.parser.cursor;
        let name = match cursor.peek() {
            Some('"') => cursor.name(),
            _ => Some(cursor.take_while(|c| !matches!(c, ' ' | '\t' | '\r' | ','))),
        };
        name.filter(|name| !name.is_empty()).ok_or_else(|| cursor.expected("the name of a section"))
    }

    /// attributes = ("," string ("," "%" type ("," size)?)?)?
    fn attributes(&mut self) -> Checked<Attributes<'a>> {
        let mut attributes = Attributes::default();
        if self.parser.cursor.eat(',') {
            if self.parser.cursor.peek() == Some('#') {
                return self.unsupported("this way to give a section's flags");
            }
            attributes.flags = self.parser.cursor.string()?;
            if self.parser.cursor.eat(',') {
                self.parser.cursor.expect('%', "a type such as `%progbits`; on ARM, `@` starts a comment")?;
                attributes.type_name = self.parser.cursor.name();
                attributes.entry_size = if attributes.flags.contains(&b'M') { self.further_number()? } else { None };
            }
        }
        if self.parser.cursor.peek() == Some(',') {
            self.unsupported("a further attribute of a section")
        } else {
            Ok(attributes)
        }
    }

    fn enter_section(&mut self, name: &'a str, number: i64) -> Checked<()> {
        let attributes = self.attributes()?;
        let Some(kind) = kind_of(name, &attributes) else {
            return self.unsupported(format!("the section `{name}` with these attributes"));
        };
        if kind == Kind::Unloaded {
            self.parser.warn(Doubt::SectionNotLoaded, self.span.start);
        }
        let section = self.sections.named(name, kind);
        if self.sections.all[section.0].kind != kind && !attributes.flags.is_empty() {
            return self.unsupported("changing the attributes of a section");
        }
        self.switch_to(Subsection { section, number });
        Ok(())
    }

    pub(super) fn pop_section(&mut self) -> Checked<()> {
        match self.pushed_sections.pop() {
            Some(Visit { current, previous }) => {
                self.sections.enter(current);
                self.previous_section = previous;
            }
            None => self.parser.warn(Doubt::Ignored, self.span.start),
        }
        Ok(())
    }

    pub(super) fn previous(&mut self) -> Checked<()> {
        match self.previous_section {
            Some(subsection) => self.switch_to(subsection),
            None => self.parser.warn(Doubt::Ignored, self.span.start),
        }
        Ok(())
    }

    /// variable = name ","? size
    fn variable(&mut self) -> Checked<Variable<'a>> {
        let span = self.parser.cursor.next_span();
        let name = self.parser.cursor.name().ok_or_else(|| self.parser.cursor.expected("a name"))?;
        self.parser.cursor.eat(',');
        if self.parser.cursor.is_at_end() {
            return Err(self.parser.cursor.expected("a size in bytes"));
        }
        match size_of_units(self.known_number()?, 1) {
            Ok(size) => Ok(Variable { name, span, size }),
            Err(_) => self.unsupported("a variable of this size"),
        }
    }

    /// `.lcomm` aligns a variable to the largest power of 2 in its size, up to 8.
    pub(super) fn local_common(&mut self) -> Checked<()> {
        let variable = self.variable()?;
        let alignment = 1 << variable.size.clamp(1, 8).ilog2();
        self.reserve_locally(variable, alignment)
    }

    pub(super) fn common(&mut self) -> Checked<()> {
        let variable = self.variable()?;
        let alignment = self.further_number()?.filter(|&alignment| alignment != 0);
        let id = self.parser.symbols.mention(variable.name);
        let symbol = self.parser.symbols.get_mut(id);
        let is_common = |place| symbol.is_global && self.sections.is_common(place);
        match alignment {
            Some(bytes @ 1..) if bytes.count_ones() > 1 && symbol.is_declared_local => {
                Err(Rule::PowerOfTwo.at(self.span.clone()))
            }
            Some(bytes) if bytes.count_ones() > 1 || !(1..=1 << 30).contains(&bytes) => {
                self.unsupported("this alignment")
            }
            _ if symbol.is_declared_local => self.reserve_locally(variable, alignment.unwrap_or(1)),
            _ if variable.size == 0 || matches!(symbol.definition, Definition::Label(place) if is_common(place)) => {
                self.unsupported("a `.comm` that is empty or repeated")
            }
            _ => {
                symbol.is_global = true;
                // Each variable is a subsection of its own, so that they come out in the linker's order.
                let number = (hash_bucket(variable.name) << 32) - id.0 as i64;
                let section = self.sections.named("COMMON", Kind::Common);
                let natural = (variable.size.min(16) as u64).next_power_of_two() as i64;
                self.reserve(Subsection { section, number }, variable, alignment.unwrap_or(natural))
            }
        }
    }

    fn reserve_locally(&mut self, variable: Variable<'a>, alignment: i64) -> Checked<()> {
        let section = self.sections.named(".bss", Kind::Zeroed);
        self.reserve(Subsection { section, number: 1 }, variable, alignment)
    }

    fn reserve(&mut self, subsection: Subsection, variable: Variable<'a>, alignment: i64) -> Checked<()> {
        let Variable { name, span, size } = variable;
        let id = self.parser.symbols.mention(name);
        let symbol = self.parser.symbols.get(id);
        if symbol.definition != Definition::Missing && !symbol.is_variable {
            return Err(Problem::Duplicate(name.to_owned()).at(span));
        }
        let before = self.sections.current();
        self.sections.enter(subsection);
        self.sections.align_with_zeros(alignment, self.span.clone());
        let place = self.sections.here();
        self.sections.append(size, Content::Space, Body::Bytes(vec![0]), self.span.clone());
        self.sections.enter(before);
        self.parser.symbols.define(name, span, Definition::Label(place)).map(|_| ())
    }
}

struct Variable<'a> {
    name: &'a str,
    span: Range<usize>,
    size: i64,
}

/// GNU ld places the variables of `.comm` as it meets them in its hash table of names: by bucket, and in one bucket
/// from the newest. To give them the same addresses, we need the same hash.
fn hash_bucket(name: &str) -> i64 {
    const BUCKETS: u64 = 4051;
    let mix = |hash: u64, number: u64| {
        let sum = hash.wrapping_add(number + (number << 17));
        sum ^ sum >> 2
    };
    (mix(name.bytes().map(u64::from).fold(0, mix), name.len() as u64) % BUCKETS) as i64
}
