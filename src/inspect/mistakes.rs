//! The classic mistakes in words.

use frisc_sim::inspect::{Mistake, MistakeFinder, Tracked};
use frisc_sim::{Content, Cpu, Status};
use ppjc_frontend::Diagnostic;

use super::program::Program;
use crate::io::report::Reporter;

/// Runs the first `instructions` again, and warns of their mistakes. Those of the first `known` are not told twice.
pub fn replay(program: &Program, known: u64, instructions: u64, report: &Reporter) {
    let (mut run, mut finder) = (Tracked::new(Cpu::new(program.image)), MistakeFinder::new(program.image));
    for index in 0..instructions {
        finder
            .before_step(&run)
            .filter(|_| index >= known)
            .into_iter()
            .for_each(|found| warn(program, &run.cpu, found, report));
        if run.step(None) != Ok(Status::Running) {
            break;
        }
    }
}

pub fn warn(program: &Program, cpu: &Cpu, (address, mistake): (u32, Mistake), report: &Reporter) {
    let quote = |address| format!("`{}` {}", program.instruction_text(cpu, address), program.place(address));
    let words = |count| if count == 1 { "1 word".to_owned() } else { format!("{count} words") };
    let wrong_return = "this `RET` pops something other than its `CALL`'s address";
    let (message, related, help) = match mistake {
        Mistake::ReturnWithWordsLeft { call, words: count, pushes } => {
            let left: String = pushes.iter().take(8).map(|&push| format!("\nleft by {}", quote(push))).collect();
            (format!("{wrong_return}: {} left on the stack", words(count)), Some(call), format!("pop all that the subroutine pushes, or add to R7, before it returns{left}"))
        }
        Mistake::ReturnAfterPoppingTooMuch { call, words: count } => {
            (format!("{wrong_return}: {} too many came off the stack", words(count)), Some(call), "the return address is on top of the arguments: read them with `LOAD R0, (R7+4)`, and let the caller remove them".to_owned())
        }
        Mistake::ReturnAddressOverwritten { call, by } => {
            (format!("{wrong_return}: that has been overwritten"), Some(call), by.map_or("check every store into the frame".to_owned(), |by| format!("by {}", quote(by))))
        }
        Mistake::ReturnWithoutCall => ("this `RET` has no `CALL`".to_owned(), None, "end the main program with `HALT`, so that it does not run on into a subroutine".to_owned()),
        Mistake::StackNeverSet => ("the stack is used, but R7 was never set".to_owned(), None, "start the program with `MOVE 40000, R7`".to_owned()),
        Mistake::StackRunsIntoProgram { target, content } => {
            let what = if content == Content::Code { "code" } else { "data" };
            (format!("the stack has run into the program's {what} (address {target:X})"), None, "look for recursion that does not end, or a loop that pushes more than it pops; R7 should start at 40000".to_owned())
        }
        Mistake::ExecutionRunsIntoData { target } => {
            let what = if program.image.placement_at(target).is_some() { "data" } else { "memory that holds no code" };
            (format!("execution runs into {what} (address {target:X})"), None, "a `HALT`, `RET` or jump is missing here, or goes astray".to_owned())
        }
        Mistake::OverflowErratum { subtraction } => {
            let help = format!("{} subtracts 80000000, for which FRISCjs inverts the overflow flag; `--machine classic` decides otherwise", quote(subtraction));
            ("the result depends on the FRISCjs overflow erratum".to_owned(), None, help)
        }
        other => (format!("{other:?}"), None, String::new()),
    };
    let mut warning = Diagnostic::warning(0..0, format!("{message}, {}", program.place(address))).help(help);
    if let Some(span) = related.and_then(|call| program.source?.line_span(program.line_at(call)?)) {
        warning = warning.related(span, "called from here");
    }
    program.report(report, program.line_at(address), warning);
}
