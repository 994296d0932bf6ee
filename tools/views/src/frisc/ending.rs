//! Works out the result of a finished run on FRISC, or what went wrong in it.

use std::borrow::Cow;

use frisc_sim::isa::Reg;
use frisc_sim::{Cpu, Fault, FaultKind, Image, MEMORY_SIZE};
use ppjc_backend_frisc::Assembly;
use ppjc_driver::{Message, faults};
use ppjc_frontend::Diagnostic;
use ppjc_ir::Line;

use super::mistakes::vector_help;
use super::traceback;
use crate::bad_index::BadIndex;
use crate::outcome::{Diagnosis, Verdict};
use crate::source_map::{CodePlace, SourceMap};

/// How far the interpreter looks for a bad index that may not be there: about a tenth of a second's worth.
const MAX_SEARCHED: u64 = 20_000_000;
/// A generous bound on how many of the interpreter's steps one instruction of optimised code stands for.
const STEPS_PER_INSTRUCTION: u64 = 1_000;

/// The checks that ppjc has put in the program, also if that has been saved and read back as assembly.
pub fn checks<'a>(map: &SourceMap<'a>, image: &Image) -> Option<Cow<'a, Assembly>> {
    map.assembly().map(Cow::Borrowed).or_else(|| Assembly::recover(map.source?.text(), image).map(Cow::Owned))
}

pub fn diagnose(map: &SourceMap, cpu: &Cpu, fault: Option<Fault>) -> Diagnosis {
    let has_strayed = cpu.first_stray_access().is_some();
    let Some(assembly) = map.assembly() else { return Diagnosis { has_strayed, ..Diagnosis::default() } };
    let has_result = fault.is_none() && assembly.result(cpu).is_ok();
    let is_derailed = cpu.first_stray_return().is_some()
        || fault.is_some_and(|fault| !matches!(fault.kind, FaultKind::CycleLimit { .. } | FaultKind::TimeLimit))
        || (has_result && cpu.register(Reg::SP) != MEMORY_SIZE);
    let steps = (cpu.instructions() + 1).saturating_mul(STEPS_PER_INSTRUCTION);
    let bad_index = match () {
        _ if is_derailed => BadIndex::find(map, steps),
        _ if has_result && !has_strayed => None,
        _ => BadIndex::find(map, cpu.instructions().saturating_mul(8).min(MAX_SEARCHED)),
    };
    Diagnosis { bad_index, is_derailed, has_strayed }
}

/// The state in which a run has ended.
pub struct Stop<'a> {
    pub map: &'a SourceMap<'a>,
    pub image: &'a Image,
    pub cpu: &'a Cpu,
    pub fault: Option<Fault>,
}

impl Stop<'_> {
    pub fn verdict(&self, &Diagnosis { ref bad_index, is_derailed, .. }: &Diagnosis) -> Verdict {
        if let Some(bad_index) = bad_index.clone().filter(|_| is_derailed) {
            return Verdict { warnings: Vec::new(), result: Err(bad_index.error().into()), is_unsupported: false };
        }
        let absent_device = self.cpu.first_absent_device().filter(|_| !self.map.is_compiled());
        let is_told = |access| absent_device.is_some_and(|device| (device.instruction, device.target) == access);
        let stray = self.cpu.first_stray_access().filter(|&access| !is_told(access)).map(|(address, target)| {
            self.map.message_at(address, self.map.warning_at(address, &format!("address {target:X} is outside memory")))
        });
        let warnings = bad_index.clone().map(BadIndex::warning).into_iter().chain(stray).collect();
        Verdict { warnings, result: self.result(is_derailed), is_unsupported: false }
    }

    fn result(&self, is_derailed: bool) -> Result<i32, Box<Message>> {
        let error_at = |address: u32, what: String| {
            let line = self.map.line_at(address).or_else(|| self.line_after_helper());
            let error = Diagnostic::error(0..0, format!("{what}, {}", CodePlace { address, line }));
            Box::new(Message::on_line(self.map.source, line, error))
        };
        match (self.cpu.first_stray_return().filter(|_| is_derailed), self.fault) {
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
        let Some(checks) = checks(self.map, self.image) else { return Ok(self.cpu.result()) };
        checks.result(self.cpu).map_err(|fault| self.describe(&checks, fault).into())
    }

    /// The line that one of the compiler's helpers will return to, if the run has ended in one.
    fn line_after_helper(&self) -> Option<Line> {
        let (assembly, mut ahead) = (self.map.assembly()?, self.cpu.clone());
        (0..1_000).map_while(|_| ahead.step(None).ok().map(|_| ahead.pc())).find_map(|pc| assembly.line_at(pc))
    }

    fn describe(&self, checks: &Assembly, fault: ppjc_ir::Fault) -> Message {
        let traceback = traceback::find(self.map, self.image, checks, self.cpu, fault);
        if self.map.is_compiled() {
            return faults::describe(fault, &traceback, self.map.source);
        }
        // The file at hand is the assembly, and the fault's line is of its source.
        let described = faults::describe(fault, &traceback, None);
        let mut error = described.diagnostic.label("ppjc's code stops here");
        error.message += " of the source";
        let halt = self.map.line_at(self.cpu.pc());
        let prefix = format!("; {}:", fault.line);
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
