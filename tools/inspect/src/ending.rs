//! What a finished run has come to.

use frisc_sim::isa::Reg;
use frisc_sim::{Cpu, Fault, FaultKind, MEMORY_SIZE};
use ppjc_backend_frisc::Assembly;
use ppjc_driver::{Message, faults};
use ppjc_frontend::Diagnostic;
use ppjc_ir::Line;

use crate::bad_index::BadIndex;
use crate::mistakes::vector_help;
use crate::profile::Profile;
use crate::program::{CodePlace, Program};
use crate::traceback;

/// How far the interpreter looks for a bad index that may not be there: about a tenth of a second's worth.
const MAX_SEARCHED: u64 = 20_000_000;
/// Optimised code does no more steps of the interpreter than this in an instruction, by far.
const STEPS_PER_INSTRUCTION: u64 = 1_000;

/// A run that can go no further.
#[derive(Clone)]
#[non_exhaustive]
pub struct Ended {
    pub cpu: Cpu,
    /// `None` after a `HALT`.
    pub fault: Option<Fault>,
    /// If one was asked for.
    pub profile: Option<Profile>,
    pub(crate) bad_index: Option<BadIndex>,
    /// Compiled code has left its rails, so that neither its result nor its fault means anything.
    pub(crate) is_derailed: bool,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict {
    pub warnings: Vec<Message>,
    /// R6, or why that is no result.
    pub result: Result<i32, Box<Message>>,
}

impl Ended {
    pub(crate) fn new(program: &Program, cpu: Cpu, fault: Option<Fault>) -> Ended {
        let Some(assembly) = program.compiled else {
            return Ended { cpu, fault, profile: None, bad_index: None, is_derailed: false };
        };
        let has_result = fault.is_none() && assembly.result(&cpu).is_ok();
        let is_derailed = cpu.first_stray_return().is_some()
            || fault.is_some_and(|fault| !matches!(fault.kind, FaultKind::CycleLimit { .. } | FaultKind::TimeLimit))
            || (has_result && cpu.register(Reg::SP) != MEMORY_SIZE);
        let steps = (cpu.instructions() + 1).saturating_mul(STEPS_PER_INSTRUCTION);
        let bad_index = match () {
            _ if is_derailed => BadIndex::find(program, steps),
            _ if has_result && cpu.first_stray_access().is_none() => None,
            _ => BadIndex::find(program, cpu.instructions().saturating_mul(8).min(MAX_SEARCHED)),
        };
        Ended { cpu, fault, profile: None, bad_index, is_derailed }
    }

    pub fn verdict(&self, program: &Program) -> Verdict {
        if let Some(bad_index) = self.bad_index.clone().filter(|_| self.is_derailed) {
            return Verdict { warnings: Vec::new(), result: Err(bad_index.error().into()) };
        }
        let absent_device = self.cpu.first_absent_device().filter(|_| program.compiled.is_none());
        let is_told = |access| absent_device.is_some_and(|device| (device.instruction, device.target) == access);
        let stray = self.cpu.first_stray_access().filter(|&access| !is_told(access)).map(|(address, target)| {
            let text = format!("address {target:X} is outside memory, {}", program.place(address));
            Message::on_line(program.source, program.line_at(address), Diagnostic::warning(0..0, text))
        });
        let warnings = self.bad_index.clone().map(BadIndex::warning).into_iter().chain(stray).collect();
        Verdict { warnings, result: self.result(program) }
    }

    /// Whether the program has halted with R6 as it was at reset, so that its result lies elsewhere.
    pub fn has_no_result(&self, program: &Program) -> bool {
        self.fault.is_none() && !self.cpu.has_written_result() && program.checks().is_none()
    }

    fn result(&self, program: &Program) -> Result<i32, Box<Message>> {
        let error_at = |address: u32, what: String| {
            let line = program.line_at(address).or_else(|| program.line_after_helper(&self.cpu));
            let error = Diagnostic::error(0..0, format!("{what}, {}", CodePlace { address, line }));
            Box::new(Message::on_line(program.source, line, error))
        };
        match (self.cpu.first_stray_return().filter(|_| self.is_derailed), self.fault) {
            (Some(address), _) => return Err(error_at(address, "a return address has been overwritten".to_owned())),
            (None, Some(fault)) => {
                let mut error = error_at(fault.address, fault.kind.to_string());
                if let FaultKind::VectorOutsideMemory { vector, .. } = fault.kind {
                    error.diagnostic.help = Some(vector_help(vector).to_owned());
                }
                return Err(error);
            }
            (None, None) => {}
        }
        let Some(checks) = program.checks() else { return Ok(self.cpu.result()) };
        checks.result(&self.cpu).map_err(|fault| self.describe(program, &checks, fault).into())
    }

    fn describe(&self, program: &Program, checks: &Assembly, fault: ppjc_ir::Fault) -> Message {
        let traceback = traceback::find(program, checks, &self.cpu, fault);
        if program.compiled.is_some() {
            return faults::describe(fault, &traceback, program.source);
        }
        // The file at hand is the assembly, and the fault's line is of its source.
        let described = faults::describe(fault, &traceback, None);
        let mut error = described.diagnostic.label("ppjc's code stops here");
        error.message += " of the source";
        let halt = program.line_at(self.cpu.pc());
        let prefix = format!("; {}:", fault.line);
        let earlier = &program.assembly_lines[..halt.map_or(0, |line| line.0 as usize)];
        let comment = earlier.iter().rposition(|line| line.starts_with(&prefix));
        if let Some(span) = comment.and_then(|index| program.source?.line_span(Line(index as u32 + 1))) {
            error = error.related(span, "the line of the source");
        }
        let mut message = Message::on_line(program.source, halt, error);
        message.calls = described.calls;
        message
    }
}
