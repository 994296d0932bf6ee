//! Works out what the end of a run means, on any processor, when the code may be ppjc's own. Such code stops at a check
//! that fails just as it does at its end, and only the address tells the two apart.

use ppjc_driver::{Message, faults};
use ppjc_frontend::Diagnostic;
use ppjc_ir::Line;

use crate::bad_index::BadIndex;
use crate::compiled::CompiledFor;
use crate::outcome::{Diagnosis, Ending, Verdict};
use crate::processor::Run;
use crate::source_map::{CodePlace, SourceMap};
use crate::traceback;

/// How far the interpreter looks for a bad index that may not be there: about a tenth of a second's worth.
const MAX_SEARCHED: u64 = 20_000_000;
/// A generous bound on how many of the interpreter's steps one instruction of optimised code stands for.
const STEPS_PER_INSTRUCTION: u64 = 1_000;
/// None of the compiler's helpers runs more instructions than this.
const LONGEST_HELPER: usize = 1_000;

/// The state in which a run has ended.
pub struct Stop<'a, P: CompiledFor> {
    pub map: &'a SourceMap<'a>,
    pub image: &'a P::Image,
    pub cpu: &'a P,
    pub fault: Option<P::Fault>,
}

/// What only the processor's own code can tell of a run.
pub struct Signs {
    /// A return has gone where no call would come back to.
    pub has_wrong_return: bool,
    /// The run has stopped as the start-up code stops it, with an empty stack.
    pub is_at_the_end: bool,
    /// The run has reached outside memory, and the processor has let it.
    pub has_strayed: bool,
}

impl<P: CompiledFor> Stop<'_, P> {
    /// Decides whether compiled code has gone astray, and looks for the bad index that would explain it.
    pub fn diagnose(&self, Signs { has_wrong_return, is_at_the_end, has_strayed }: Signs) -> Diagnosis {
        let Some(assembly) = P::compiled(self.map) else { return Diagnosis { has_strayed, ..Diagnosis::default() } };
        let has_result = self.fault.is_none() && self.cpu.outcome(assembly).is_ok();
        let is_derailed = has_wrong_return
            || self.fault.is_some_and(|fault| P::limit_in(fault).is_none())
            || (has_result && !is_at_the_end);
        let instructions = self.cpu.instructions();
        let bad_index = match () {
            _ if is_derailed => BadIndex::find(self.map, (instructions + 1).saturating_mul(STEPS_PER_INSTRUCTION)),
            _ if has_result && !has_strayed => None,
            _ => BadIndex::find(self.map, instructions.saturating_mul(8).min(MAX_SEARCHED)),
        };
        Diagnosis { bad_index, is_derailed, has_strayed }
    }

    /// A bad index that has derailed the run takes the place of the processor's `own` verdict, and any other is a
    /// warning before it.
    pub fn verdict(&self, diagnosis: &Diagnosis, own: impl FnOnce() -> Verdict) -> Verdict {
        match diagnosis.bad_index.clone() {
            Some(bad_index) if diagnosis.is_derailed => {
                Verdict { warnings: Vec::new(), result: Err(bad_index.error().into()), is_unsupported: false }
            }
            bad_index => {
                let mut verdict = own();
                verdict.warnings.splice(..0, bad_index.map(BadIndex::warning));
                verdict
            }
        }
    }

    /// The result of a run that has stopped by itself with `r6`, unless it has stopped at one of ppjc's checks.
    pub fn result(&self, r6: i32) -> Result<i32, Box<Message>> {
        let Some(checks) = P::checks(self.map, self.image) else { return Ok(r6) };
        self.cpu.outcome(&checks).map_err(|fault| self.describe(&checks, fault).into())
    }

    /// The same for the debugger.
    pub fn ending(&self, r6: i32) -> Ending {
        match P::checks(self.map, self.image).map(|checks| self.cpu.outcome(&checks)) {
            Some(Err(fault)) => Ending::Faulted(fault),
            _ => Ending::Halted { cycles: self.cpu.cycles(), result: r6 },
        }
    }

    /// An error that says `what` has happened at the instruction at `address`.
    pub fn error_at(&self, address: u32, what: &str) -> Box<Message> {
        let line = self.map.line_at(address).or_else(|| self.line_after_helper());
        let error = Diagnostic::error(0..0, format!("{what}, {}", CodePlace { address, line }));
        Box::new(Message::on_line(self.map.source, line, error))
    }

    /// The line that one of the compiler's helpers will return to, if the run has ended in one.
    fn line_after_helper(&self) -> Option<Line> {
        let (program, mut ahead) = (self.map.program()?, P::Run::new(self.cpu.clone()));
        let mut addresses = (0..LONGEST_HELPER).map_while(|_| ahead.step(None).ok().map(|_| ahead.cpu().pc()));
        addresses.find_map(|address| program.line_at(address))
    }

    fn describe(&self, checks: &P::Assembly, fault: ppjc_ir::Fault) -> Message {
        let traceback = traceback::find(self.map, self.image, checks, self.cpu, fault);
        if self.map.is_compiled() {
            return faults::describe(fault, &traceback, self.map.source);
        }
        // The file at hand is the assembly, and the fault's line is of its source.
        let described = faults::describe(fault, &traceback, None);
        let mut error = described.diagnostic.label("ppjc's code stops here");
        error.message += " of the source";
        let halt = self.map.line_at(self.cpu.pc());
        let prefix = format!("{} {}:", P::COMMENT, fault.line);
        let earlier = &self.map.assembly_lines[..halt.map_or(0, |line| line.0 as usize)];
        let comment = earlier.iter().rposition(|line| line.starts_with(&prefix));
        if let Some(span) = comment.and_then(|index| self.map.source?.line_span(Line(index as u32 + 1))) {
            error = error.related(span, "the line of the source");
        }
        let mut message = Message::on_line(self.map.source, halt, error);
        message.calls = described.calls;
        message
    }
}
