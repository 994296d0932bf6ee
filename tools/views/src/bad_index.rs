//! Finds the array index that was out of bounds in a run that went wrong. Without `--checked`, a bad index reads or
//! overwrites whatever lies there, and shows only later if at all. So the interpreter runs the program again, and names
//! the index.

use ppjc_driver::{Message, faults};
use ppjc_frontend::Severity;
use ppjc_ir::{FaultKind, Limits, Op, interpret_watching};

use crate::source_map::SourceMap;

#[derive(Clone)]
pub struct BadIndex {
    /// The message that `--checked` would have given.
    message: Message,
    processor: &'static str,
    pub is_store: bool,
}

impl BadIndex {
    /// Finds the first bad index within this many steps of the interpreter.
    pub fn find(map: &SourceMap, steps: u64) -> Option<BadIndex> {
        let compilation = map.compilation.filter(|compilation| !compilation.options.checked)?;
        let (mut limits, mut last) = (Limits::default(), None);
        limits.steps = Some(steps);
        let run = interpret_watching(&compilation.module, &limits, |instruction| last = Some(instruction.op));
        let fault = run.result.err().filter(|fault| matches!(fault.kind, FaultKind::IndexOutOfBounds { .. }))?;
        let message = faults::describe(fault, &run.traceback, map.source);
        Some(BadIndex {
            message,
            processor: compilation.assembly.processor(),
            is_store: matches!(last, Some(Op::StoreElement(_))),
        })
    }

    /// Reports the index as the reason why a run was stopped.
    pub fn error(mut self) -> Message {
        let help =
            format!("without `--checked`, {} did not stop here, and the run went astray after it", self.processor);
        self.message.diagnostic.help = Some(help);
        self.message
    }

    /// Reports the index as the likely cause of something else.
    pub fn warning(mut self) -> Message {
        self.message.diagnostic.severity = Severity::Warning;
        self.message.diagnostic.help = Some(format!("{} stops at a bad index only with `--checked`", self.processor));
        self.message
    }
}
