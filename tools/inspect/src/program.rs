//! A program on the simulator, and the names and lines that its addresses have.

use std::borrow::Cow;
use std::fmt::{self, Display};

use frisc_sim::devices::System;
use frisc_sim::inspect::Tracked;
use frisc_sim::isa::Width;
use frisc_sim::{Content, Cpu, Image};
use ppjc_backend_frisc::Assembly;
use ppjc_driver::File;
use ppjc_driver::compile::Compilation;
use ppjc_ir::Line;
use ppjc_render::shortened;

pub struct Program<'a> {
    pub(crate) image: &'a Image,
    pub(crate) assembly_lines: Vec<&'a str>,
    /// Present if ppjc compiled the program. Lines are then those of the ppjC source.
    pub(crate) compiled: Option<&'a Assembly>,
    pub(crate) compilation: Option<&'a Compilation>,
    /// The file that the user wrote, unless it is not at hand.
    pub(crate) source: Option<&'a File>,
    source_lines: Vec<&'a str>,
    pub(crate) system: System,
}

/// An instruction's address, and the user's line for it: `at address 1C on line 7`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CodePlace {
    pub address: u32,
    pub line: Option<Line>,
}

impl Display for CodePlace {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "at address {:X}", self.address)?;
        self.line.map_or(Ok(()), |line| write!(out, " on line {line}"))
    }
}

/// A line of a ppjC source, with the function that is running it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SourceLine {
    pub function: String,
    pub line: Line,
    /// Empty if the source is not at hand.
    pub text: String,
}

impl Display for SourceLine {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}, line {}: {}", self.function, self.line, self.text)
    }
}

impl<'a> Program<'a> {
    /// Anyone's assembly, and its image.
    pub fn written(image: &'a Image, file: &'a File) -> Program<'a> {
        let lines: Vec<_> = file.text().lines().collect();
        Program {
            image,
            assembly_lines: lines.clone(),
            compiled: None,
            compilation: None,
            source: Some(file),
            source_lines: lines,
            system: System::default(),
        }
    }

    /// What ppjc has just compiled, and its image.
    pub fn compiled(image: &'a Image, compilation: &'a Compilation) -> Program<'a> {
        let (assembly, source) = (&compilation.assembly, compilation.source.as_ref());
        Program {
            image,
            assembly_lines: assembly.text().lines().collect(),
            compiled: Some(assembly),
            compilation: Some(compilation),
            source,
            source_lines: source.map_or(Vec::new(), |source| source.text().lines().collect()),
            system: System::default(),
        }
    }

    /// The same program, with devices around it.
    pub fn in_system(self, system: System) -> Program<'a> {
        Program { system, ..self }
    }

    /// The processor at reset.
    pub(crate) fn boot(&self) -> Cpu {
        Cpu::in_system(self.image, &self.system)
    }

    /// Of code and data, without the stack.
    pub fn bytes(&self) -> usize {
        self.compiled.map_or(self.image.bytes().len(), |assembly| assembly.bytes() as usize)
    }

    /// The checks that ppjc has put in the program, also if that has been saved and read back as assembly.
    pub(crate) fn checks(&self) -> Option<Cow<'a, Assembly>> {
        self.compiled.map(Cow::Borrowed).or_else(|| Assembly::recover(self.source?.text(), self.image).map(Cow::Owned))
    }

    pub(crate) fn line_at(&self, address: u32) -> Option<Line> {
        match self.compiled {
            Some(assembly) => assembly.line_at(address),
            None => self.image.placement_at(address).map(|placement| Line(placement.line)),
        }
    }

    pub(crate) fn place(&self, address: u32) -> CodePlace {
        CodePlace { address, line: self.line_at(address) }
    }

    /// Inside one of the compiler's helpers, this is the line that called it.
    pub(crate) fn present_line(&self, run: &Tracked) -> Option<Line> {
        let callers =
            run.frames().iter().rev().take(if self.compiled.is_some() { 2 } else { 0 }).map(|frame| frame.call);
        std::iter::once(run.cpu.pc()).chain(callers).find_map(|address| self.line_at(address))
    }

    /// The line that one of the compiler's helpers will return to, if `cpu` is in one.
    pub(crate) fn line_after_helper(&self, cpu: &Cpu) -> Option<Line> {
        let (assembly, mut ahead) = (self.compiled?, cpu.clone());
        (0..1_000).map_while(|_| ahead.step(None).ok().map(|_| ahead.pc())).find_map(|pc| assembly.line_at(pc))
    }

    pub(crate) fn line_text(&self, line: Line) -> Option<String> {
        Some(printable(self.source_lines.get((line.0 as usize).checked_sub(1)?)?.trim()))
    }

    pub(crate) fn source_line(&self, function: String, line: Line) -> SourceLine {
        SourceLine { function, line, text: self.line_text(line).unwrap_or_default() }
    }

    /// The instruction at `address` as it was written, without label or comment. If the run has changed it, or the
    /// source has none there, it is disassembled.
    pub(crate) fn instruction_text(&self, cpu: &Cpu, address: u32) -> String {
        let word = cpu.read(address, Width::Word);
        let is_original =
            self.image.bytes().get(address as usize..).is_some_and(|bytes| bytes.starts_with(&word.to_le_bytes()));
        match self.image.placement_at(address).filter(|placement| placement.content == Content::Code && is_original) {
            Some(placement) => {
                let line = self.assembly_lines[placement.line as usize - 1];
                let unquoted = |mark: char| {
                    let is_quoted = |at: usize| line[..at].ends_with('\'') && line[at + 1..].starts_with('\'');
                    line.match_indices(mark).map(|(at, _)| at).find(|&at| !is_quoted(at))
                };
                let code = &line[..unquoted(';').unwrap_or(line.len())];
                let unlabelled = unquoted(':')
                    .and_then(|colon| code.get(colon + 1..))
                    .unwrap_or(code.trim_start_matches(|c: char| !c.is_ascii_whitespace()));
                unlabelled.split_ascii_whitespace().collect::<Vec<_>>().join(" ")
            }
            None => frisc_sim::disassemble(word),
        }
    }

    pub(crate) fn label_at(&self, address: u32) -> Option<&String> {
        self.image.labels().iter().find(|(_, at)| *at == address).map(|(name, _)| name)
    }

    /// The name of the routine that starts at `address`. The code before any call is the one at 0.
    pub(crate) fn routine_name(&self, address: u32) -> String {
        let function = self.compiled.and_then(|assembly| assembly.function_at(address)).map(|function| &function.name);
        function
            .or_else(|| self.label_at(address))
            .cloned()
            .unwrap_or_else(|| if address == 0 { "(start)".to_owned() } else { format!("(at {address:X})") })
    }
}

/// A line of a program, in which a tab is just a blank.
pub fn printable(line: &str) -> String {
    shortened(&line.replace('\t', " "))
}
