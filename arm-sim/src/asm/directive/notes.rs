//! The directives that add no bytes. Some say how to read the rest of the file, and the others are notes for tools such
//! as a debugger, which never reach the image.

use crate::asm::problem::{Checked, Flaw, Problem};
use crate::asm::program::Program;
use crate::asm::settings::{Syntax, Version};

const FLOATING_POINT_UNITS: &str = "\
    softvfp softfpa softvfp+vfp fpa vfp vfpv2 vfpv3 vfpv3-d16 vfpv3-fp16 vfpv3-d16-fp16 vfpv3xd vfpv4 vfpv4-d16 neon \
    neon-vfpv3 neon-fp16 neon-vfpv4 fp-armv8 neon-fp-armv8 crypto-neon-fp-armv8";

impl<'a> Program<'a> {
    pub(super) fn skip(&mut self) -> Checked<()> {
        self.parser.cursor.skip_rest();
        Ok(())
    }

    pub(super) fn end(&mut self) -> Checked<()> {
        self.has_ended = true;
        self.skip()
    }

    fn word(&mut self) -> Checked<&'a str> {
        let word = self.parser.cursor.take_while(|c| !c.is_ascii_whitespace());
        if word.is_empty() { Err(self.parser.cursor.expected("a name")) } else { Ok(word) }
    }

    pub(super) fn syntax(&mut self) -> Checked<()> {
        let otherwise = self.parser.cursor.expected("`unified` or `divided`");
        self.parser.settings.syntax = match &*self.word()?.to_ascii_lowercase() {
            "unified" => Syntax::Unified,
            "divided" => Syntax::Divided,
            _ => return Err(otherwise),
        };
        Ok(())
    }

    pub(super) fn processor(&mut self, version_of: fn(&str) -> Option<Version>) -> Checked<()> {
        let (otherwise, name) = (self.parser.cursor.expected("a name such as `armv7-a` or `arm7tdmi`"), self.word()?);
        let families = ["arm", "cortex", "xscale", "iwmmxt", "strongarm", "mpcore", "fa", "marvell", "neoverse", "all"];
        match version_of(name) {
            Some(version) => self.parser.settings.version = Some(version),
            None if families.iter().any(|family| name.starts_with(family)) => {
                return self.unsupported(format!("the processor `{name}`"));
            }
            None => return Err(otherwise),
        }
        Ok(())
    }

    pub(super) fn extension(&mut self) -> Checked<()> {
        let name = self.word()?;
        match name {
            _ if !self.parser.settings.promises(Version::V7) => return self.unsupported("an extension before ARMv7"),
            "idiv" | "virt" => self.parser.settings.version = Some(Version::V7Dividing),
            "mp" | "sec" => {}
            _ => return self.unsupported(format!("the extension `{name}`")),
        }
        Ok(())
    }

    /// Naming a unit does no harm, as long as none of its instructions is used.
    pub(super) fn floating_point_unit(&mut self) -> Checked<()> {
        let name = self.word()?;
        match FLOATING_POINT_UNITS.split(' ').any(|unit| unit == name) {
            true => Ok(()),
            false => self.unsupported(format!("the floating-point unit `{name}`")),
        }
    }

    pub(super) fn code(&mut self) -> Checked<()> {
        let otherwise = self.parser.cursor.expected("32 for ARM, or 16 for Thumb");
        match self.known_number()? {
            32 => Ok(()),
            16 => self.unsupported("Thumb code"),
            _ => Err(otherwise),
        }
    }

    /// file = string | number string ...
    pub(super) fn file(&mut self) -> Checked<()> {
        match self.parser.cursor.peek() {
            Some('0'..='9') => self.skip(),
            _ => self.parser.cursor.string().map(|_| ()),
        }
    }

    /// attribute = (number | name) "," (number | string)
    pub(super) fn attribute(&mut self) -> Checked<()> {
        if self.parser.cursor.name().is_none() {
            self.known_number()?;
        }
        self.parser.cursor.comma()?;
        self.skip()
    }

    /// `.func` and `.endfunc` must take turns.
    pub(super) fn function_note(&mut self, opens: bool) -> Checked<()> {
        if std::mem::replace(&mut self.is_in_func, opens) == opens {
            let missing = if opens { "`.endfunc` before this" } else { "`.func` before this" };
            return Err(Problem::Expected(missing).at(self.span.clone()));
        }
        self.skip()
    }

    pub(super) fn frame_sections(&mut self) -> Checked<()> {
        self.has_debug_frames = self.word()? == ".debug_frame";
        if self.has_debug_frames { Ok(()) } else { self.unsupported("a table for unwinding the stack") }
    }

    pub(super) fn requested_message(&mut self) -> Flaw {
        let text = self.parser.cursor.string().unwrap_or_else(|_| b"(no text)".to_vec());
        Problem::Requested(String::from_utf8_lossy(&text).into_owned()).at(self.span.clone())
    }

    pub(super) fn requested_warning(&mut self) -> Checked<()> {
        let warning = self.requested_message();
        self.parser.warnings.push(warning);
        Ok(())
    }
}
