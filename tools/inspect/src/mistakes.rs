//! The classic mistakes in words.

use frisc_sim::inspect::{Mistake, MistakeFinder, Tracked};
use frisc_sim::{Content, Cpu, Status};
use ppjc_driver::Message;
use ppjc_frontend::Diagnostic;

use crate::program::Program;

/// The pushes that a message lists.
const MAX_PUSHES: usize = 8;

/// Warns of a program's mistakes as a run comes to them.
pub struct Linter<'a> {
    program: &'a Program<'a>,
    finder: MistakeFinder<'a>,
}

impl<'a> Linter<'a> {
    pub fn new(program: &'a Program<'a>) -> Linter<'a> {
        Linter { program, finder: MistakeFinder::new(program.image) }
    }

    /// To be called once before every step.
    pub fn before_step(&mut self, run: &Tracked) -> Option<Message> {
        let (address, mistake) = self.finder.before_step(run)?;
        Some(Describer { program: self.program, cpu: &run.cpu, address }.warning(mistake))
    }
}

/// Runs the first `instructions` again for their mistakes. Those of the first `known` are not told twice.
pub fn replay(program: &Program, known: u64, instructions: u64) -> Vec<Message> {
    let (mut run, mut linter) = (Tracked::new(Cpu::new(program.image)), Linter::new(program));
    let mut warnings = Vec::new();
    for index in 0..instructions {
        warnings.extend(linter.before_step(&run).filter(|_| index >= known));
        if run.step(None) != Ok(Status::Running) {
            break;
        }
    }
    warnings
}

struct Describer<'a> {
    program: &'a Program<'a>,
    cpu: &'a Cpu,
    /// Of the instruction to blame.
    address: u32,
}

impl Describer<'_> {
    fn warning(&self, mistake: Mistake) -> Message {
        let warning = match mistake {
            Mistake::ReturnWithWordsLeft { call, words, pushes } => {
                let culprits = pushes.iter().take(MAX_PUSHES).map(|&push| format!("\nleft by {}", self.quote(push)));
                let advice = "pop all that the subroutine pushes, or add to R7, before it returns";
                self.wrong_return(call, &format!("{} left on the stack", count(words)))
                    .help(advice.to_owned() + &culprits.collect::<String>())
            }
            Mistake::ReturnAfterPoppingTooMuch { call, words } => {
                self.wrong_return(call, &format!("{} too many came off the stack", count(words))).help(
                    "the return address is on top of the arguments: read them with `LOAD R0, (R7+4)`, \
                     and let the caller remove them",
                )
            }
            Mistake::ReturnAddressOverwritten { call, by } => {
                let help = by.map(|by| format!("by {}", self.quote(by)));
                self.wrong_return(call, "that has been overwritten")
                    .help(help.as_deref().unwrap_or("check every store into the frame"))
            }
            Mistake::ReturnWithoutCall => self
                .here("this `RET` has no `CALL`")
                .help("end the main program with `HALT`, so that it does not run on into a subroutine"),
            Mistake::StackNeverSet => {
                self.here("the stack is used, but R7 was never set").help("start the program with `MOVE 40000, R7`")
            }
            Mistake::StackRunsIntoProgram { target, content } => {
                let what = if content == Content::Code { "code" } else { "data" };
                self.here(&format!("the stack has run into the program's {what} (address {target:X})")).help(
                    "look for recursion that does not end, or a loop that pushes more than it pops; \
                     R7 should start at 40000",
                )
            }
            Mistake::ExecutionRunsIntoData { target } => {
                let is_data = self.program.image.placement_at(target).is_some();
                let what = if is_data { "data" } else { "memory that holds no code" };
                self.here(&format!("execution runs into {what} (address {target:X})"))
                    .help("a `HALT`, `RET` or jump is missing here, or goes astray")
            }
            Mistake::OverflowErratum { subtraction } => {
                self.here("the result depends on the FRISCjs overflow erratum").help(format!(
                    "{} subtracts 80000000, for which FRISCjs inverts the overflow flag; \
                     `--machine classic` decides otherwise",
                    self.quote(subtraction)
                ))
            }
            other => self.here(&format!("{other:?}")),
        };
        Message::on_line(self.program.source, self.program.line_at(self.address), warning)
    }

    fn here(&self, text: &str) -> Diagnostic {
        Diagnostic::warning(0..0, format!("{text}, {}", self.program.place(self.address)))
    }

    fn wrong_return(&self, call: u32, cause: &str) -> Diagnostic {
        let warning = self.here(&format!("this `RET` pops something other than its `CALL`'s address: {cause}"));
        match self.program.source.zip(self.program.line_at(call)).and_then(|(file, line)| file.line_span(line)) {
            Some(span) => warning.related(span, "called from here"),
            None => warning,
        }
    }

    fn quote(&self, address: u32) -> String {
        format!("`{}` {}", self.program.instruction_text(self.cpu, address), self.program.place(address))
    }
}

fn count(words: u32) -> String {
    if words == 1 { "1 word".to_owned() } else { format!("{words} words") }
}
