//! The verdict on one case, with what shows its cause.

use std::time::Duration;

use frisc_sim::AsmError;
use ppjc_render::visible;

use crate::echo;
use crate::files::MAX_OUTPUT;
use crate::scratch::{End, Finished};
use crate::sources::ANALYSER_FOLDER;
use crate::target::Target;

const FRISC: &str = Target::Frisc.file_name();
const ARM: &str = Target::Arm.file_name();
/// The time that the course's grader gives each program.
const COURSE_TIMEOUT: Duration = Duration::from_secs(120);

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Flaw {
    #[error("line {line} differs: expected {expected}, got {actual}")]
    WrongOutput { line: usize, expected: String, actual: String },
    #[error("wrong value: expected {expected}, got {actual}")]
    WrongValue { expected: String, actual: i32 },
    #[error("`{command}` failed ({status}){last_words}")]
    Crash { command: String, status: String, last_words: String },
    #[error("`{command}` timed out after {timeout:?}")]
    Timeout { command: String, timeout: Duration },
    #[error("`{command}` wrote more than {} MiB of output", MAX_OUTPUT >> 20)]
    TooMuchOutput { command: String },
    #[error("no {FRISC} or {ARM} was written")]
    NoAssembly,
    #[error("{FRISC} does not assemble: {error}: `{text}`")]
    BadAssembly { error: AsmError, text: String },
    #[error("{FRISC} faults: {fault}{}", line.map_or(String::new(), |line| format!(" on line {line}")))]
    Fault { fault: frisc_sim::Fault, line: Option<u32> },
    #[error("{FRISC} timed out: it was still running after {cycles} cycles")]
    EndlessProgram { cycles: u64 },
    #[error("the build failed: `{command}`{message}")]
    BuildFailed { command: String, message: String },
    #[error("the generator left no analyser in {ANALYSER_FOLDER}/: {reason}")]
    NoAnalyser { reason: String },
    /// The solution wrote no file for [`Sandbox::target`](crate::Sandbox::target), and no other counts.
    #[error("no {} was written", .0.file_name())]
    NoAssemblyFor(Target),
    #[error("{ARM} does not assemble: {error}: `{text}`")]
    BadArmAssembly { error: arm_sim::AsmError, text: String },
    #[error("{ARM} does not stop: it was still running after {cycles} cycles")]
    EndlessArmProgram { cycles: u64 },
    /// This is a flaw of ppjc's and not the solution's, so the case must not be scored.
    #[error("{ARM} cannot be graded: {what}")]
    Unsupported { what: String },
    /// This is a lack of the machine's and no flaw of the solution's, so the case must not be scored.
    #[error("{what}")]
    MissingTool { what: String },
}

impl Flaw {
    /// Whether the case could not be graded here, so that it says nothing of the solution.
    #[doc(hidden)]
    pub fn is_not_the_solutions(&self) -> bool {
        matches!(self, Flaw::Unsupported { .. } | Flaw::MissingTool { .. })
    }

    pub(crate) fn of_build(command: &str, finished: &Finished) -> Flaw {
        let message = match finished.end {
            End::TimedOut => "\nit did not finish".to_owned(),
            _ => echo::first_error(&format!("{}\n{}", finished.stdout, finished.stderr)),
        };
        Flaw::BuildFailed { command: command.to_owned(), message }
    }

    /// The flaw in how a command has ended, or `None` if it succeeded.
    pub(crate) fn of_run(command: &str, finished: &Finished, timeout: Duration) -> Option<Flaw> {
        let command = command.to_owned();
        Some(match finished.end {
            End::Exited(status) if status.success() => return None,
            End::Exited(status) => {
                Flaw::Crash { command, status: status.to_string(), last_words: echo::last_words(&finished.stderr) }
            }
            End::TimedOut => Flaw::Timeout { command, timeout },
            End::TooMuchOutput => Flaw::TooMuchOutput { command },
        })
    }
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Grade {
    /// What was wrong, or `None` for a pass.
    pub flaw: Option<Flaw>,
    /// The cycles that a lab 4 program took, if it halted.
    pub cycles: Option<u64>,
    /// Warnings about things that pass, but are probably mistakes.
    pub warnings: Vec<String>,
    /// The likely causes of the flaw, a line each.
    #[doc(hidden)]
    pub hints: Vec<String>,
    /// What else is known of the flaw.
    pub(crate) details: Vec<String>,
    /// The processor that a lab 4 solution has written for.
    pub target: Option<Target>,
    #[doc(hidden)]
    pub evidence: Evidence,
}

/// What the last command of a failed case wrote.
#[derive(Clone, Debug, Default)]
pub struct Evidence {
    pub stdout: String,
    pub stderr: String,
    pub assembly: Option<Assembly>,
}

/// The program that a lab 4 has written.
#[derive(Clone, Debug)]
pub struct Assembly {
    pub target: Target,
    pub text: String,
}

impl Grade {
    /// The flaw and what is known of its cause, in a few lines that are safe to show.
    pub fn explanation(&self) -> Option<String> {
        let text =
            [vec![self.flaw.as_ref()?.to_string()], self.hints.clone(), self.details.clone()].concat().join("\n");
        Some(text.lines().map(visible).collect::<Vec<_>>().join("\n"))
    }

    /// Whether the flaw is in what the solution's program did when it ran.
    #[doc(hidden)]
    pub fn has_run(&self) -> bool {
        use Flaw::*;
        matches!(self.flaw, Some(WrongValue { .. } | Fault { .. } | EndlessProgram { .. } | EndlessArmProgram { .. }))
    }

    /// The flags of `ppjc sim` that show what is wrong with the program, if the flaw is in that.
    #[doc(hidden)]
    pub fn flags_to_debug(&self) -> Option<&'static str> {
        let is_arm = self.target == Some(Target::Arm);
        match self.flaw.as_ref()? {
            Flaw::BadAssembly { .. } => Some("--strict"),
            Flaw::BadArmAssembly { .. } => Some("--target arm"),
            _ => self.has_run().then_some(if is_arm { "--target arm --debug" } else { "--strict --debug" }),
        }
    }

    pub(crate) fn mention_the_courses_limit(&mut self, timeout: Duration) {
        if timeout < COURSE_TIMEOUT {
            let seconds = COURSE_TIMEOUT.as_secs();
            self.hints.push(format!("the course allows {seconds} s: ask for that with `--timeout {seconds}`"));
        }
    }
}

impl From<Flaw> for Grade {
    fn from(flaw: Flaw) -> Grade {
        Grade { flaw: Some(flaw), ..Grade::default() }
    }
}
