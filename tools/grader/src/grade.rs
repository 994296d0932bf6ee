//! Judges what a solution makes of one case.

use std::fs::{self, File};
use std::io;
use std::time::{Duration, Instant};

use frisc_sim::{AsmError, Cpu, Dialect, FaultKind, Machine, assemble};
use ppjc_render::shortened;

use crate::scratch::{MAX_OUTPUT, read_capped};
use crate::{Case, End, Finished, Lab, Sandbox};

/// Where the manual puts the analyser of labs 1 and 2.
const ANALYSER_FOLDER: &str = "analizator";
const ASSEMBLY: &str = "a.frisc";

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Commands {
    /// For labs 3 and 4.
    One(String),
    /// For labs 1 and 2: the generator reads the definition, and then the analyser reads the input.
    Two { generator: String, analyser: String },
}

#[derive(Clone, Debug)]
pub struct Solution {
    pub commands: Commands,
    pub sandbox: Sandbox,
}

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
    #[error("no {ASSEMBLY} was written")]
    NoAssembly,
    #[error("{ASSEMBLY} does not assemble: {error}: `{text}`")]
    BadAssembly { error: AsmError, text: String },
    #[error("{ASSEMBLY} faults: {fault}{}", line.map_or(String::new(), |line| format!(" on line {line}")))]
    Fault { fault: frisc_sim::Fault, line: Option<u32> },
    #[error("{ASSEMBLY} timed out: it was still running after {cycles} cycles")]
    EndlessProgram { cycles: u64 },
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Grade {
    /// `None` for a pass.
    pub flaw: Option<Flaw>,
    /// Of a lab 4 program that halted.
    pub cycles: Option<u64>,
}

impl From<Flaw> for Grade {
    fn from(flaw: Flaw) -> Grade {
        Grade { flaw: Some(flaw), cycles: None }
    }
}

impl Solution {
    /// A generated program may run for `max_cycles`, and in any case no longer than a command may.
    pub fn grade(&self, case: &Case, max_cycles: Option<u64>) -> io::Result<Grade> {
        let scratch = self.sandbox.scratch()?;
        let assembly = scratch.path().join(ASSEMBLY);
        // One left over in the solution's folder must not pass for new.
        _ = fs::remove_file(&assembly);
        let steps = match &self.commands {
            Commands::One(command) => vec![(command, "", &case.input)],
            Commands::Two { generator, analyser } => {
                fs::create_dir_all(scratch.path().join(ANALYSER_FOLDER))?;
                vec![(generator, "", &case.definition), (analyser, ANALYSER_FOLDER, &case.input)]
            }
        };
        let mut output = String::new();
        for (command, folder, stdin) in steps {
            match self.stdout(command, scratch.run(command, folder, stdin)?) {
                Ok(stdout) => output = stdout,
                Err(flaw) => return Ok(flaw.into()),
            }
        }
        Ok(match case.lab {
            Lab::CodeGeneration if !assembly.is_file() => Flaw::NoAssembly.into(),
            Lab::CodeGeneration => {
                run_assembly(&read_capped(File::open(assembly)?)?, &case.expected, self.sandbox.timeout, max_cycles)
            }
            _ => compare_output(&case.expected, &output),
        })
    }

    fn stdout(&self, command: &str, finished: Finished) -> Result<String, Flaw> {
        let command = command.to_owned();
        match finished.end {
            End::Exited(status) if status.success() => Ok(finished.stdout),
            End::Exited(status) => {
                let lines: Vec<_> = finished.stderr.lines().filter(|line| !line.trim().is_empty()).collect();
                // Java names its exception first, and Python last.
                let shown =
                    if lines.len() > 4 { [&lines[..2], &["..."], &lines[lines.len() - 2..]].concat() } else { lines };
                let last_words =
                    shown.into_iter().map(|line| format!("\n{}", shortened(&line.replace('\t', " ")))).collect();
                Err(Flaw::Crash { command, status: status.to_string(), last_words })
            }
            End::TimedOut => Err(Flaw::Timeout { command, timeout: self.sandbox.timeout }),
            End::TooMuchOutput => Err(Flaw::TooMuchOutput { command }),
        }
    }
}

/// Line ends, blanks at the end of a line, and blank lines at the end do not count.
pub fn compare_output(expected: &str, actual: &str) -> Grade {
    let [mut expected, mut actual] =
        [expected, actual].map(|text| text.trim_ascii_end().lines().map(str::trim_ascii_end));
    let show =
        |line: Option<&str>| line.map_or("the end of the output".to_owned(), |line| format!("`{}`", shortened(line)));
    let pairs = std::iter::repeat_with(|| (expected.next(), actual.next())).take_while(|pair| *pair != (None, None));
    let difference = pairs.zip(1..).find(|((expected, actual), _)| expected != actual);
    Grade {
        flaw: difference.map(|((expected, actual), line)| Flaw::WrongOutput {
            line,
            expected: show(expected),
            actual: show(actual),
        }),
        cycles: None,
    }
}

/// Assembles and runs a program as the course's simulator would, and compares R6.
pub fn run_assembly(text: &str, expected: &str, timeout: Duration, max_cycles: Option<u64>) -> Grade {
    let image = match assemble(text, Dialect::Strict, Machine::FriscJs) {
        Ok(image) => image,
        Err(mut errors) => {
            let error = errors.swap_remove(0);
            return Flaw::BadAssembly {
                text: shortened(
                    &text.lines().nth(error.line as usize - 1).unwrap_or_default().trim().replace('\t', " "),
                ),
                error,
            }
            .into();
        }
    };
    let mut cpu = Cpu::new(&image);
    match cpu.run_until(max_cycles, Some(Instant::now() + timeout)) {
        Ok(()) => {
            let (expected, actual) = (expected.trim().to_owned(), cpu.result());
            Grade {
                flaw: (expected.parse() != Ok(actual)).then_some(Flaw::WrongValue { expected, actual }),
                cycles: Some(cpu.cycles()),
            }
        }
        Err(fault) if matches!(fault.kind, FaultKind::CycleLimit { .. } | FaultKind::TimeLimit) => {
            Flaw::EndlessProgram { cycles: cpu.cycles() }.into()
        }
        Err(fault) => {
            Flaw::Fault { fault, line: image.placement_at(fault.address).map(|placement| placement.line) }.into()
        }
    }
}
