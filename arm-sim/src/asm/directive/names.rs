//! The directives that give names to values and to registers, and those that say something about a name.

use std::ops::Range;

use crate::asm::cursor::is_in_name;
use crate::asm::problem::{Checked, Doubt, Problem};
use crate::asm::program::Program;
use crate::asm::settings::is_foreign_register;
use crate::asm::symbols::{Definition, Symbol};

impl<'a> Program<'a> {
    fn name(&mut self) -> Checked<&'a str> {
        self.parser.cursor.name().ok_or_else(|| self.parser.cursor.expected("a name"))
    }

    fn name_and_comma(&mut self) -> Checked<(&'a str, Range<usize>)> {
        let span = self.parser.cursor.next_span();
        let name = self.name()?;
        self.parser.cursor.expect(',', "a comma and a value")?;
        Ok((name, span))
    }

    pub(super) fn equate(&mut self) -> Checked<()> {
        let (name, span) = self.name_and_comma()?;
        self.assign(name, span)
    }

    /// Reads the value of `name = value`. Assigning to `.` moves on to that place.
    pub fn assign(&mut self, name: &'a str, span: Range<usize>) -> Checked<()> {
        let value = self.parser.expression()?;
        if name == "." {
            self.move_to(value, 0);
        } else {
            self.parser.symbols.assign(name, span, value.expr)?;
        }
        Ok(())
    }

    pub(super) fn equate_once(&mut self) -> Checked<()> {
        let (name, span) = self.name_and_comma()?;
        self.assign_once(name, span)
    }

    fn assign_once(&mut self, name: &'a str, span: Range<usize>) -> Checked<()> {
        let id = self.parser.symbols.mention(name);
        if self.parser.symbols.get(id).definition != Definition::Missing {
            return Err(Problem::Duplicate(name.to_owned()).at(span));
        }
        self.assign(name, span)?;
        self.parser.symbols.get_mut(id).is_variable = false;
        Ok(())
    }

    pub(super) fn eqv(&mut self) -> Checked<()> {
        let (name, span) = self.name_and_comma()?;
        self.equate_lazily(name, span)
    }

    /// `.eqv` and `==` work their expression out anew at each use. That makes no difference if it has no names.
    pub fn equate_lazily(&mut self, name: &'a str, span: Range<usize>) -> Checked<()> {
        let mut words = self.parser.cursor.rest().split(|c| !is_in_name(c));
        if words.any(|word| word.starts_with(|c: char| !c.is_ascii_digit())) {
            return self.unsupported("`.eqv` or `==` with a name in its value");
        }
        self.assign_once(name, span)
    }

    /// names = name ("," name)* ","?
    pub(super) fn declare(&mut self, mark: fn(&mut Symbol)) -> Checked<()> {
        loop {
            let name = self.name()?;
            let id = self.parser.symbols.mention(name);
            mark(self.parser.symbols.get_mut(id));
            if !self.parser.cursor.eat(',') || self.parser.cursor.is_at_end() {
                return Ok(());
            }
        }
    }

    /// type = name ","? ("%" | "#")? word
    pub(super) fn symbol_type(&mut self) -> Checked<()> {
        let name = self.name()?;
        let (id, cursor) = (self.parser.symbols.mention(name), &mut self.parser.cursor);
        cursor.eat(',');
        _ = cursor.eat('%') || cursor.eat('#');
        let otherwise = cursor.expected("`%function` or `%object`; on ARM, `@` starts a comment");
        self.parser.symbols.get_mut(id).is_function =
            match cursor.name().unwrap_or_else(|| cursor.take_while(is_in_name)) {
                "function" | "STT_FUNC" | "2" => true,
                "object" | "STT_OBJECT" | "1" | "notype" | "STT_NOTYPE" | "0" => false,
                "tls_object"
                | "STT_TLS"
                | "common"
                | "STT_COMMON"
                | "gnu_indirect_function"
                | "STT_GNU_IFUNC"
                | "gnu_unique_object" => return self.unsupported("this type of symbol"),
                _ => return Err(otherwise),
            };
        Ok(())
    }

    pub(super) fn symbol_size(&mut self) -> Checked<()> {
        let (name, _) = self.name_and_comma()?;
        self.parser.symbols.mention(name);
        self.sizes.push(self.parser.expression()?);
        Ok(())
    }

    /// Reads the register of `name .req register`. The name then works as written, in capitals and in small letters.
    pub fn alias(&mut self, name: &str) -> Checked<()> {
        let target = self.parser.cursor.text(self.parser.cursor.rest_span());
        self.parser.cursor.skip_rest();
        if is_foreign_register(target) {
            return self.unsupported("a name for a coprocessor's register");
        }
        let Some(reg) = self.parser.settings.register(target) else {
            self.parser.warn(Doubt::Ignored, self.span.start);
            return Ok(());
        };
        for (index, spelling) in spellings(name).into_iter().enumerate() {
            match self.parser.settings.register(&spelling) {
                None if !is_foreign_register(&spelling) => _ = self.parser.settings.aliases.insert(spelling, reg),
                _ if index > 0 && spelling == name => {}
                Some(old) if old == reg => break,
                _ => {
                    self.parser.warn(Doubt::AliasTaken, self.span.start);
                    break;
                }
            }
        }
        Ok(())
    }

    pub(super) fn remove_alias(&mut self) -> Checked<()> {
        let otherwise = self.parser.cursor.expected("a name that `.req` has given");
        let name = self.name()?;
        if self.parser.settings.aliases.contains_key(name) {
            spellings(name).iter().for_each(|spelling| _ = self.parser.settings.aliases.remove(spelling));
        } else if self.parser.settings.register(name).is_some() || is_foreign_register(name) {
            self.parser.warn(Doubt::Ignored, self.span.start);
        } else {
            return Err(otherwise);
        }
        Ok(())
    }
}

fn spellings(name: &str) -> [String; 3] {
    [name.to_owned(), name.to_ascii_uppercase(), name.to_ascii_lowercase()]
}
