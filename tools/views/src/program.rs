//! A program that is ready to run on a processor.

use ppjc_driver::CallChain;
use ppjc_ir::Line;

use crate::outcome::Finding;
use crate::processor::{Linter, Processor, Run};
use crate::source_map::{Content, SourceMap};

/// An image, with the names and lines that its addresses have.
pub struct Program<'a, P: Processor = frisc_sim::Cpu> {
    pub(crate) image: &'a P::Image,
    pub(crate) board: P::Board,
    pub(crate) map: SourceMap<'a>,
}

impl<P: Processor> Program<'_, P> {
    /// The size of the code and the data, without the stack.
    pub fn bytes(&self) -> usize {
        self.map.compilation.map_or(self.map.layout.bytes.len(), |compilation| compilation.assembly.bytes() as usize)
    }

    /// Gives each line of the assembly that puts something in memory, with the address at which it does.
    pub fn addresses(&self) -> impl Iterator<Item = (Line, u32)> {
        let placements =
            self.map.layout.placements.iter().filter(|placement| !matches!(placement.content, Content::Pool));
        placements.map(|placement| (placement.line, placement.address))
    }

    /// The run before its first instruction.
    pub(crate) fn start(&self) -> P::Run {
        Run::new(P::boot(self.image, &self.board))
    }

    /// The source line that is running. Inside one of the compiler's helpers, it is the line that called the helper.
    pub(crate) fn present_line(&self, run: &P::Run) -> Option<Line> {
        let callers = run.frames().rev().take(if self.map.is_compiled() { 2 } else { 0 }).map(|frame| frame.waits_at);
        std::iter::once(run.cpu().pc()).chain(callers).find_map(|address| self.map.line_at(address))
    }

    /// What `linter` finds before the next step of `run`, with the calls that have led there.
    pub(crate) fn lint(&self, linter: &mut P::Linter, run: &P::Run) -> Option<Finding> {
        let mut finding = linter.before_step(&self.map, self.image, run)?;
        let place = finding.warning.file.as_ref().map(|file| file.position(finding.warning.diagnostic.span.start));
        finding.warning.calls = self.calls(run, place.map(|place| Line(place.line as u32)));
        Some(finding)
    }

    /// The calls of hand-written code that have not returned, with the innermost routine on `line`.
    pub(crate) fn calls(&self, run: &P::Run, line: Option<Line>) -> CallChain {
        self.map.call_chain(run.frames().rev(), line)
    }
}
