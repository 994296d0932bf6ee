//! Assembles and runs the program that a lab 4 has written, as the course would, and compares R6.

use std::fmt::Display;
use std::time::{Duration, Instant};

use arm_sim::Ending;
use frisc_sim::{Dialect, Machine};
use ppjc_render::shortened;

use crate::flaw::{Flaw, Grade};
use crate::target::Target;

const MAX_WARNINGS: usize = 3;

/// Assembles and runs a FRISC program as the course's simulator would, and compares R6.
pub fn run_assembly(text: &str, expected: &str, timeout: Duration, max_cycles: Option<u64>) -> Grade {
    run_on(Target::Frisc, text, expected, timeout, max_cycles)
}

/// The same for either processor.
pub fn run_on(target: Target, text: &str, expected: &str, timeout: Duration, max_cycles: Option<u64>) -> Grade {
    Trial { text, expected, timeout, max_cycles, is_interrupted: &|| false }.run(target)
}

/// A program, the value that it should give, and its limits.
pub struct Trial<'a> {
    pub text: &'a str,
    pub expected: &'a str,
    pub timeout: Duration,
    pub max_cycles: Option<u64>,
    pub is_interrupted: &'a dyn Fn() -> bool,
}

impl Trial<'_> {
    pub fn run(&self, target: Target) -> Grade {
        match target {
            Target::Frisc => self.on_frisc(),
            Target::Arm => self.on_arm(),
        }
    }

    fn on_frisc(&self) -> Grade {
        use frisc_sim::FaultKind::{CycleLimit, TimeLimit};
        let image = match frisc_sim::assemble(self.text, Dialect::Strict, Machine::FriscJs) {
            Ok(image) => image,
            Err(mut errors) => {
                let error = errors.swap_remove(0);
                return with_help(error.problem.help(), Flaw::BadAssembly { text: self.quote(error.line), error });
            }
        };
        let (mut cpu, should_stop) = (frisc_sim::Cpu::new(&image), self.start_the_clock());
        let mut grade = match cpu.run_unless(self.max_cycles, |_| should_stop()) {
            Ok(()) => self.compare(cpu.result(), cpu.cycles()),
            Err(fault) if matches!(fault.kind, CycleLimit { .. } | TimeLimit) => {
                self.endless(Flaw::EndlessProgram { cycles: cpu.cycles() }, fault.kind == TimeLimit)
            }
            Err(fault) => {
                Flaw::Fault { fault, line: image.placement_at(fault.address).map(|placed| placed.line) }.into()
            }
        };
        for warning in image.warnings().iter().take(MAX_WARNINGS) {
            add_warning(
                &mut grade,
                Target::Frisc,
                &warning.problem,
                Some(warning).filter(|_| !warning.span.is_empty()),
            );
        }
        grade
    }

    /// The course reads R6 however the run has stopped, so a fault is only a warning.
    fn on_arm(&self) -> Grade {
        use arm_sim::FaultKind::{CycleLimit, TimeLimit, Unsupported};
        let image = match arm_sim::assemble(self.text) {
            Ok(image) => image,
            Err(mut errors) => {
                let error = errors.swap_remove(errors.iter().position(|error| error.is_unsupported()).unwrap_or(0));
                let (help, text) = (error.help(), self.quote(error.line));
                return match error.is_unsupported() {
                    true => Flaw::Unsupported { what: error.message() }.into(),
                    false => with_help(help, Flaw::BadArmAssembly { error, text }),
                };
            }
        };
        let (mut cpu, should_stop) = (arm_sim::Cpu::new(&image), self.start_the_clock());
        let outcome = cpu.run_as_the_course(self.max_cycles, |_| should_stop());
        let placement = outcome.fault.and_then(|fault| image.placement_at(fault.address));
        let fault = outcome.fault.filter(|fault| !matches!(fault.kind, CycleLimit { .. } | TimeLimit));
        let mut grade = match (outcome.ending, fault.map(|fault| fault.kind)) {
            (Ending::Never, _) => {
                let is_out_of_time = outcome.fault.is_some_and(|fault| fault.kind == TimeLimit);
                self.endless(Flaw::EndlessArmProgram { cycles: cpu.cycles() }, is_out_of_time)
            }
            // An instruction that the source has, and not data that the run has strayed into.
            (_, Some(kind @ Unsupported { .. }))
                if placement.is_some_and(|placed| placed.content == arm_sim::Content::Code) =>
            {
                return Flaw::Unsupported { what: kind.to_string() }.into();
            }
            _ => self.compare(outcome.result, cpu.cycles()),
        };
        if let Some(fault) = fault {
            let line = placement.map_or(String::new(), |placed| format!(" on line {}", placed.line));
            let summary = match outcome.ending {
                Ending::Stops => "the run ends in a fault, and the course reads R6 all the same",
                Ending::Never => "the run goes wrong, and the course's simulator then never stops",
                Ending::Unknown => "the run ends in a fault, after which the course's simulator may yet change R6",
            };
            add_warning(&mut grade, Target::Arm, summary, Some(format!("{fault}{line}")));
        }
        for warning in image.warnings().iter().take(MAX_WARNINGS) {
            add_warning(&mut grade, Target::Arm, warning.message(), Some(warning));
        }
        grade
    }

    /// Gives the function that says when to stop.
    fn start_the_clock(&self) -> impl Fn() -> bool {
        let deadline = Instant::now() + self.timeout;
        move || (self.is_interrupted)() || Instant::now() > deadline
    }

    fn compare(&self, actual: i32, cycles: u64) -> Grade {
        let expected = shortened(self.expected.trim());
        let flaw = (expected.parse() != Ok(actual)).then_some(Flaw::WrongValue { expected, actual });
        Grade { flaw, cycles: Some(cycles), ..Grade::default() }
    }

    fn endless(&self, flaw: Flaw, is_out_of_time: bool) -> Grade {
        let mut grade = Grade::from(flaw);
        if is_out_of_time {
            grade.mention_the_courses_limit(self.timeout);
        }
        grade
    }

    fn quote(&self, line: u32) -> String {
        let text = self.text.lines().nth(line.saturating_sub(1) as usize).unwrap_or_default();
        shortened(&text.trim().replace('\t', " "))
    }
}

fn with_help(help: Option<String>, flaw: Flaw) -> Grade {
    Grade { details: Vec::from_iter(help.map(|help| format!("help: {}", shortened(&help)))), ..flaw.into() }
}

/// The `summary` has no place, so that it can be counted over many cases. A failure also gets the `detail`.
fn add_warning(grade: &mut Grade, target: Target, summary: impl Display, detail: Option<impl Display>) {
    let file = target.file_name();
    grade.warnings.push(format!("{file}: {summary}"));
    grade.details.extend(detail.filter(|_| grade.flaw.is_some()).map(|detail| format!("{file}, {detail}")));
}
