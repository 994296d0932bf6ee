//! A program on the simulator, and the names and lines that its addresses have.

use frisc_sim::inspect::Tracked;
use frisc_sim::isa::Width;
use frisc_sim::{Content, Cpu, Image};
use ppjc_backend_frisc::Assembly;
use ppjc_frontend::Diagnostic;

use crate::io::input::Input;
use crate::io::report::Reporter;

pub struct Program<'a> {
    pub image: &'a Image,
    pub assembly_lines: Vec<&'a str>,
    /// Present if ppjc compiled the program. Lines are then those of the ppjC source.
    pub compiled: Option<&'a Assembly>,
    /// The file that the user wrote, unless it is not at hand.
    pub source: Option<&'a Input>,
    source_lines: Vec<&'a str>,
}

impl<'a> Program<'a> {
    pub fn written(image: &'a Image, input: &'a Input) -> Program<'a> {
        let lines: Vec<_> = input.text.lines().collect();
        Program { image, assembly_lines: lines.clone(), compiled: None, source: Some(input), source_lines: lines }
    }

    pub fn compiled(image: &'a Image, assembly: &'a Assembly, source: Option<&'a Input>) -> Program<'a> {
        let source_lines = source.map_or(Vec::new(), |source| source.text.lines().collect());
        Program {
            image,
            assembly_lines: assembly.text().lines().collect(),
            compiled: Some(assembly),
            source,
            source_lines,
        }
    }

    pub fn line_at(&self, address: u32) -> Option<u32> {
        match self.compiled {
            Some(assembly) => assembly.line_at(address).map(|line| line.0),
            None => self.image.placement_at(address).map(|placement| placement.line),
        }
    }

    /// Inside one of the compiler's helpers, this is the line that called it.
    pub fn present_line(&self, run: &Tracked) -> Option<u32> {
        let callers =
            run.frames().iter().rev().take(if self.compiled.is_some() { 2 } else { 0 }).map(|frame| frame.call);
        std::iter::once(run.cpu.pc()).chain(callers).find_map(|address| self.line_at(address))
    }

    /// The line that one of the compiler's helpers will return to, if `cpu` is in one.
    pub fn line_after_helper(&self, cpu: &Cpu) -> Option<u32> {
        let (assembly, mut ahead) = (self.compiled?, cpu.clone());
        (0..1_000)
            .map_while(|_| ahead.step(None).ok().map(|_| ahead.pc()))
            .find_map(|pc| assembly.line_at(pc))
            .map(|line| line.0)
    }

    pub fn line_text(&self, line: u32) -> Option<String> {
        Some(printable(self.source_lines.get((line as usize).checked_sub(1)?)?.trim()))
    }

    /// The instruction at `address` as it was written, without label or comment. If the run has changed it, or the
    /// source has none there, it is disassembled.
    pub fn instruction_text(&self, cpu: &Cpu, address: u32) -> String {
        let word = cpu.read(address, Width::Word);
        let is_original =
            self.image.bytes().get(address as usize..).is_some_and(|bytes| bytes.starts_with(&word.to_le_bytes()));
        match self.image.placement_at(address).filter(|placement| placement.content == Content::Code && is_original) {
            Some(placement) => {
                let line = self.assembly_lines[placement.line as usize - 1];
                let code = line.split(';').next().unwrap_or(line);
                let unlabelled = code
                    .split_once(':')
                    .map_or(code.trim_start_matches(|c: char| !c.is_ascii_whitespace()), |(_, rest)| rest);
                unlabelled.split_ascii_whitespace().collect::<Vec<_>>().join(" ")
            }
            None => frisc_sim::disassemble(word),
        }
    }

    /// The name of the routine that starts at `address`. The code before any call is the one at 0.
    pub fn routine_name(&self, address: u32) -> String {
        let function = self.compiled.and_then(|assembly| assembly.function_at(address)).map(|function| &function.name);
        let label = || self.image.labels().iter().find(|label| label.1 == address).map(|label| &label.0);
        function
            .or_else(label)
            .cloned()
            .unwrap_or_else(|| if address == 0 { "(start)".to_owned() } else { format!("(at {address:X})") })
    }

    /// `at address 1C on line 7`
    pub fn place(&self, address: u32) -> String {
        format!(
            "at address {address:X}{}",
            self.line_at(address).map_or(String::new(), |line| format!(" on line {line}"))
        )
    }

    pub fn report(&self, report: &Reporter, line: Option<u32>, diagnostic: Diagnostic) {
        match self.source {
            Some(source) => report.on_line(source, line, diagnostic),
            None => report.diagnostic(None, &diagnostic),
        }
    }
}

/// A line of the user's, cut short and unable to drive the terminal.
pub fn printable(line: &str) -> String {
    line.chars().take(200).map(|character| if character.is_control() { ' ' } else { character }).collect()
}
