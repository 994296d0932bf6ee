//! Maps a program's addresses to its names and its source lines.

use std::fmt::{self, Display};
use std::ops::RangeInclusive;
use std::sync::OnceLock;

use cranelift_entity::PrimaryMap;
use ppjc_driver::back_end::Generated;
use ppjc_driver::compile::Compilation;
use ppjc_driver::{CallChain, File, Message};
use ppjc_frontend::Diagnostic;
use ppjc_ir::{Activation, Line, Traceback};
use ppjc_machine::program::ProgramMap;
use ppjc_render::shortened;
use rustc_hash::FxHashMap;

use crate::flow::Frame;

/// What an assembler has made of a program.
pub struct Layout<'a> {
    /// The address of the first byte, where the run starts.
    pub origin: u32,
    pub bytes: &'a [u8],
    /// The bytes that each statement fills, sorted by address.
    pub placements: Vec<Placement<'a>>,
    /// The labels, sorted by address.
    pub labels: &'a [(String, u32)],
    pub constants: &'a [(String, u32)],
}

/// The bytes that one statement of the assembly fills.
pub struct Placement<'a> {
    pub address: u32,
    pub size: u32,
    pub line: Line,
    pub content: Content<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content<'a> {
    /// Instructions, with the statement as it was written, without label or comment.
    Code(&'a str),
    Data,
    /// A word of a literal pool, which lies apart from the line that asks for it.
    Pool,
    Space,
}

pub struct SourceMap<'a> {
    pub layout: Layout<'a>,
    pub assembly_lines: Vec<&'a str>,
    /// The compilation, if ppjc compiled the program. Lines are then those of the ppjC source.
    pub compilation: Option<&'a Compilation<dyn Generated>>,
    /// The file that the user wrote, unless it is not at hand.
    pub source: Option<&'a File>,
    source_lines: Vec<&'a str>,
    /// The lines of each function of the source, in order, once they have been asked for.
    functions: OnceLock<Vec<(RangeInclusive<Line>, String)>>,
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
    /// The line's text, which is empty if the source is not at hand.
    pub text: String,
}

impl Display for SourceLine {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}, line {}: {}", self.function, self.line, self.text)
    }
}

impl<'a> Layout<'a> {
    pub fn end(&self) -> u32 {
        self.origin + self.bytes.len() as u32
    }

    /// The image's bytes from `address` on. There are none outside the image.
    pub fn bytes_from(&self, address: u32) -> &'a [u8] {
        self.bytes.get(address.wrapping_sub(self.origin) as usize..).unwrap_or_default()
    }

    pub fn placement_at(&self, address: u32) -> Option<&Placement<'a>> {
        let next = self.placements.partition_point(|placement| placement.address <= address);
        self.placements[..next].last().filter(|placement| address - placement.address < placement.size)
    }
}

impl<'a> SourceMap<'a> {
    /// Makes the map for assembly that anyone has written.
    pub fn written(layout: Layout<'a>, file: &'a File) -> SourceMap<'a> {
        let lines: Vec<_> = file.text().lines().collect();
        SourceMap {
            layout,
            functions: OnceLock::new(),
            assembly_lines: lines.clone(),
            compilation: None,
            source: Some(file),
            source_lines: lines,
        }
    }

    /// Makes the map for what ppjc has just compiled.
    pub fn compiled(layout: Layout<'a>, compilation: &'a Compilation<dyn Generated>) -> SourceMap<'a> {
        let source = compilation.source.as_ref();
        SourceMap {
            layout,
            functions: OnceLock::new(),
            assembly_lines: compilation.assembly.text().lines().collect(),
            compilation: Some(compilation),
            source,
            source_lines: source.map_or(Vec::new(), |source| source.text().lines().collect()),
        }
    }

    pub fn is_compiled(&self) -> bool {
        self.compilation.is_some()
    }

    /// What the compiler knows of the program's functions, variables and lines.
    pub fn program(&self) -> Option<&'a ProgramMap> {
        self.compilation.map(|compilation| compilation.assembly.map())
    }

    pub fn line_at(&self, address: u32) -> Option<Line> {
        match self.program() {
            Some(program) => program.line_at(address),
            None => self.layout.placement_at(address).map(|placement| placement.line),
        }
    }

    pub fn place(&self, address: u32) -> CodePlace {
        CodePlace { address, line: self.line_at(address) }
    }

    pub fn line_text(&self, line: Line) -> Option<String> {
        Some(printable(self.source_lines.get((line.0 as usize).checked_sub(1)?)?.trim()))
    }

    pub fn source_line(&self, function: String, line: Line) -> SourceLine {
        SourceLine { function, line, text: self.line_text(line).unwrap_or_default() }
    }

    /// The statement that made the instruction at `address`, if that is still `word`.
    pub fn instruction_text(&self, address: u32, word: u32) -> Option<String> {
        let placement = self.layout.placement_at(address).filter(|placement| placement.size == 4)?;
        let Content::Code(statement) = placement.content else { return None };
        let is_original = self.layout.bytes_from(address).starts_with(&word.to_le_bytes());
        is_original.then(|| printable(&statement.split_ascii_whitespace().collect::<Vec<_>>().join(" ")))
    }

    pub fn label_at(&self, address: u32) -> Option<&String> {
        let labels = self.layout.labels;
        labels
            .get(labels.partition_point(|label| label.1 < address))
            .filter(|label| label.1 == address)
            .map(|label| &label.0)
    }

    /// The name of the routine that starts at `address`. `None` stands for the code before any call.
    pub fn routine_name(&self, address: Option<u32>) -> String {
        let address = address.unwrap_or(self.layout.origin);
        let function = self.program().and_then(|program| program.function_at(address)).map(|function| &function.name);
        let unnamed = || if address == self.layout.origin { "(start)".to_owned() } else { format!("(at {address:X})") };
        function.or_else(|| self.nearest_label(address)).cloned().unwrap_or_else(unnamed)
    }

    /// The function of the source that `line` is in, where that line's code lies in the function `host`. The two differ
    /// if the line has been inlined.
    pub fn function_with<'s>(&'s self, line: Line, host: &'s str) -> &'s str {
        let functions = self.functions.get_or_init(|| {
            let all = self.compilation.into_iter().flat_map(|compilation| compilation.module.functions.values());
            let lines = |it: &ppjc_ir::Function| {
                it.line..=it.code.iter().map(|instruction| instruction.line).max().unwrap_or(it.line)
            };
            let mut all = Vec::from_iter(all.map(|function| (lines(function), function.name.clone())));
            all.sort_by_key(|(lines, _)| *lines.start());
            all
        });
        let earlier = functions[..functions.partition_point(|(lines, _)| *lines.start() <= line)].iter().rev();
        let mut owners = earlier.take_while(|(lines, _)| lines.contains(&line)).map(|(_, name)| &**name);
        owners.clone().find(|&name| name == host).or_else(|| owners.next()).unwrap_or(host)
    }

    /// Of the labels of an address, the one that is written last. An earlier one mostly marks the end of what is above.
    pub fn nearest_label(&self, address: u32) -> Option<&'a String> {
        const MAX_LINES_ABOVE: usize = 16;
        let all = self.layout.labels;
        let here =
            &all[all.partition_point(|label| label.1 < address)..all.partition_point(|label| label.1 <= address)];
        let line = self.layout.placement_at(address).filter(|_| here.len() > 1).map_or(0, |it| it.line.0 as usize);
        let above = self.assembly_lines.iter().take(line).rev().take(MAX_LINES_ABOVE);
        let mut starts = above.filter_map(|line| names_in(line).next());
        let nearest = starts.find_map(|word| here.iter().find(|label| label.0 == word));
        nearest.or(here.first()).map(|label| &label.0)
    }

    /// The chain of calls in hand-written code. The `frames` come innermost first, and the run is on `line`.
    pub fn call_chain(&self, frames: impl Iterator<Item = Frame>, mut line: Option<Line>) -> CallChain {
        if self.is_compiled() {
            return CallChain::default();
        }
        let (mut names, mut ids, mut activations) = (PrimaryMap::new(), FxHashMap::default(), Vec::new());
        for frame in frames.map(Some).chain([None]) {
            let routine = frame.map(|frame| frame.callee);
            let function = *ids.entry(routine).or_insert_with(|| names.push(self.routine_name(routine)));
            activations.extend(line.map(|line| Activation { function, line }));
            line = frame.and_then(|frame| self.line_at(frame.waits_at));
        }
        CallChain::of_assembly(&Traceback { names, activations })
    }

    /// The statement of the instruction at `address`, as it was written.
    pub fn statement_at(&self, address: u32) -> Option<&'a str> {
        if let Content::Code(statement) = self.layout.placement_at(address)?.content { Some(statement) } else { None }
    }

    /// Names an instruction for a message: `` `PUSH R0` on line 7 ``.
    pub fn quote(&self, address: u32) -> String {
        let place = self.line_at(address).map_or(format!("at address {address:X}"), |line| format!("on line {line}"));
        match self.statement_at(address) {
            Some(text) => format!("`{}` {place}", printable(&text.split_whitespace().collect::<Vec<_>>().join(" "))),
            None => format!("the word {place}"),
        }
    }

    /// Puts `diagnostic` on the line of the instruction at `address`.
    pub fn message_at(&self, address: u32, diagnostic: Diagnostic) -> Message {
        Message::on_line(self.source, self.line_at(address), diagnostic)
    }

    /// A warning whose text ends with the place of the instruction at `address`.
    pub fn warning_at(&self, address: u32, text: &str) -> Diagnostic {
        Diagnostic::warning(0..0, format!("{text}, {}", self.place(address)))
    }

    /// Makes `diagnostic` also point at the line of the instruction at `address`, if that has one.
    pub fn related(&self, diagnostic: Diagnostic, address: u32, label: &str) -> Diagnostic {
        match self.source.zip(self.line_at(address)).and_then(|(file, line)| file.line_span(line)) {
            Some(span) => diagnostic.related(span, label),
            None => diagnostic,
        }
    }
}

/// A line of a program, in which a tab is just a blank.
pub fn printable(line: &str) -> String {
    shortened(&line.replace('\t', " "))
}

/// The words of a statement that could be labels.
pub fn names_in(statement: &str) -> impl Iterator<Item = &str> {
    statement.split(|letter: char| !letter.is_alphanumeric() && !"_.$".contains(letter)).filter(|word| !word.is_empty())
}
