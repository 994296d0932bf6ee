//! What a finished run has come to.

use frisc_sim::{Cpu, Fault};
use ppjc_driver::{Message, faults};
use ppjc_frontend::Diagnostic;

use crate::profile::Profile;
use crate::program::{CodePlace, Program};

/// A run that can go no further.
#[derive(Clone)]
#[non_exhaustive]
pub struct Ended {
    pub cpu: Cpu,
    /// `None` after a `HALT`.
    pub fault: Option<Fault>,
    /// If one was asked for.
    pub profile: Option<Profile>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict {
    pub warnings: Vec<Message>,
    /// R6, or why that is no result.
    pub result: Result<i32, Box<Message>>,
}

impl Ended {
    pub fn verdict(&self, program: &Program) -> Verdict {
        let stray = self.cpu.first_stray_access().map(|(address, target)| {
            let text = format!("address {target:X} is outside memory, {}", program.place(address));
            Message::on_line(program.source, program.line_at(address), Diagnostic::warning(0..0, text))
        });
        Verdict { warnings: stray.into_iter().collect(), result: self.result(program) }
    }

    fn result(&self, program: &Program) -> Result<i32, Box<Message>> {
        if let Some(Fault { address, kind, .. }) = self.fault {
            let line = program.line_at(address).or_else(|| program.line_after_helper(&self.cpu));
            let error = Diagnostic::error(0..0, format!("{kind}, {}", CodePlace { address, line }));
            return Err(Message::on_line(program.source, line, error).into());
        }
        let result = program.compiled.map_or(Ok(self.cpu.result()), |assembly| assembly.result(&self.cpu));
        result.map_err(|fault| faults::describe(fault, program.source).into())
    }
}
