//! Runs a solution on one case, and judges its output.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ppjc_render::shortened;

use crate::analysers::Analysers;
use crate::case::Case;
use crate::compare::compare_output;
use crate::echo;
use crate::files::{Changes, read_as_written, read_capped};
use crate::flaw::{Assembly, Evidence, Flaw, Grade};
use crate::machine::check_room;
use crate::scratch::{Finished, Sandbox, Scratch};
use crate::simulate::Trial;
use crate::sources::ANALYSER_FOLDER;
use crate::target::Target;
use crate::task::Lab;

const MAX_FILES_NAMED: usize = 8;
const RIGHT_OUTPUT: &str = "its output was right, but a program must also end with the status 0";

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Commands {
    /// A single command, for labs 3 and 4.
    One(String),
    /// For labs 1 and 2: the generator reads the definition, and then the analyser reads the input.
    Two { generator: String, analyser: String },
    /// As `Two`, but the analyser is found and built once the generator has run.
    #[doc(hidden)]
    Generator { generator: String, analysers: Arc<Analysers> },
}

#[derive(Clone, Debug)]
pub struct Solution {
    pub commands: Commands,
    pub sandbox: Sandbox,
}

/// The last command that ran, and what was wrong with it or after it.
struct Attempt {
    finished: Finished,
    flaw: Option<Flaw>,
    /// Whether it was the command that gives the answer, and not a generator.
    is_last: bool,
}

impl Solution {
    /// Grades the solution on one case. A generated program may run for `max_cycles`, and in any case no longer than a
    /// command may.
    pub fn grade(&self, case: &Case, max_cycles: Option<u64>) -> io::Result<Grade> {
        let scratch = self.sandbox.scratch()?;
        // An assembly file that is left over in the solution's folder must not be taken for a new one.
        Target::ALL.iter().for_each(|target| _ = fs::remove_file(scratch.path().join(target.file_name())));
        let changes = (case.lab == Lab::CodeGeneration).then(|| Changes::watch(scratch.path()));
        let Attempt { finished, flaw, is_last } = self.attempt(&scratch, case)?;
        let mut written = self.programs_in(scratch.path())?.into_iter();
        let assembly = written.next();
        let judge = || match (&assembly, &changes) {
            (_, None) => compare_output(&case.expected, &finished.stdout),
            (None, Some(changes)) => without_assembly(self.sandbox.target, &changes.so_far(), &finished.stdout),
            (Some(Assembly { target, text }), Some(_)) => {
                let (expected, timeout) = (&case.expected, self.sandbox.timeout);
                let is_interrupted = &|| self.sandbox.check_interrupt().is_err();
                Trial { text, expected, timeout, max_cycles, is_interrupted }.run(*target)
            }
        };
        let mut grade = flaw.map_or_else(judge, Grade::from);
        // A program that dies before it prints anything has not given the right answer, even if that is no output.
        let has_answered =
            assembly.is_some() || !finished.stdout.trim().is_empty() || finished.stderr.trim().is_empty();
        if matches!(grade.flaw, Some(Flaw::Crash { .. })) && is_last && has_answered && judge().flaw.is_none() {
            grade.hints.push(RIGHT_OUTPUT.to_owned());
        }
        grade.target = assembly.as_ref().map(|assembly| assembly.target);
        if written.next().is_some() {
            grade
                .warnings
                .push("both a.frisc and a.s were written, and a.frisc is run; `--target arm` runs a.s".to_owned());
        }
        self.sandbox.check_interrupt()?;
        match &grade.flaw {
            None => return Ok(grade),
            Some(Flaw::Timeout { timeout, .. }) => grade.mention_the_courses_limit(*timeout),
            // A solution that catches an exception mostly prints it and goes on.
            Some(
                Flaw::NoAssembly
                | Flaw::NoAssemblyFor(_)
                | Flaw::NoAnalyser { .. }
                | Flaw::WrongOutput { .. }
                | Flaw::BadAssembly { .. }
                | Flaw::BadArmAssembly { .. },
            ) => {
                let last_words = echo::last_words(&finished.stderr);
                grade.details.extend((!last_words.is_empty()).then(|| format!("its stderr ends:{last_words}")));
            }
            Some(_) => {}
        }
        // A solution that has filled the disk itself must not pass that off as the machine's fault.
        if !matches!(grade.flaw, Some(Flaw::TooMuchOutput { .. } | Flaw::Timeout { .. })) {
            check_room(&finished.stderr)?;
        }
        grade.evidence = Evidence { stdout: finished.stdout, stderr: finished.stderr, assembly };
        Ok(grade)
    }

    /// The programs that the solution has written, for the processors that count.
    fn programs_in(&self, folder: &Path) -> io::Result<Vec<Assembly>> {
        let is_written = |target: &Target| {
            self.sandbox.target.is_none_or(|wanted| wanted == *target) && folder.join(target.file_name()).is_file()
        };
        let read = |target: Target| {
            let file = File::open(folder.join(target.file_name()))?;
            // GNU as rejects a byte-order mark, so ARM's assembler must see it.
            Ok(Assembly {
                target,
                text: if target == Target::Arm { read_as_written(file)? } else { read_capped(file)? },
            })
        };
        Target::ALL.into_iter().filter(is_written).map(read).collect()
    }

    fn attempt(&self, scratch: &Scratch, case: &Case) -> io::Result<Attempt> {
        let run = |command: &str, folder: &Path, stdin: &str| {
            let finished = scratch.run(command, &folder.to_string_lossy(), stdin)?;
            io::Result::Ok(Attempt {
                flaw: Flaw::of_run(command, &finished, self.sandbox.timeout),
                finished,
                is_last: true,
            })
        };
        let (top, inner) = (Path::new(""), Path::new(ANALYSER_FOLDER));
        let generate = |generator: &str| {
            // If the solution has a file of that name, the analyser is missing, and that is said.
            _ = fs::create_dir(scratch.path().join(inner));
            run(generator, top, &case.definition).map(|attempt| Attempt { is_last: false, ..attempt })
        };
        match &self.commands {
            Commands::One(command) => run(command, top, &case.input),
            Commands::Two { generator, analyser } => match generate(generator)? {
                Attempt { flaw: None, finished, is_last } if !scratch.path().join(inner).is_dir() => Ok(Attempt {
                    finished,
                    is_last,
                    flaw: Some(Flaw::NoAnalyser { reason: "there is no such folder".to_owned() }),
                }),
                Attempt { flaw: None, .. } => run(analyser, inner, &case.input),
                failed => Ok(failed),
            },
            Commands::Generator { generator, analysers } => match generate(generator)? {
                Attempt { flaw: None, finished, is_last } => {
                    match analysers.prepare(&scratch.path().join(inner), &self.sandbox)? {
                        Ok(recipe) => run(&recipe.run, &inner.join(recipe.folder), &case.input),
                        Err(flaw) => Ok(Attempt { finished, flaw: Some(flaw), is_last }),
                    }
                }
                failed => Ok(failed),
            },
        }
    }
}

fn without_assembly(wanted: Option<Target>, written: &[PathBuf], stdout: &str) -> Grade {
    let written = written.iter().filter(|path| !path.iter().any(|part| part == "__pycache__"));
    let names: Vec<_> = written.take(MAX_FILES_NAMED).map(|path| shortened(&path.to_string_lossy())).collect();
    let hints = vec![match names[..] {
        [] => "it wrote no file".to_owned(),
        _ => format!("it wrote {}", names.join(", ")),
    }];
    let is_program = ["HALT", "SWI ", "swi ", "SVC ", "svc "].iter().any(|word| stdout.contains(word));
    let details =
        Vec::from_iter(is_program.then(|| "its stdout looks like the program, which belongs in the file".to_owned()));
    Grade { hints, details, ..wanted.map_or(Flaw::NoAssembly, Flaw::NoAssemblyFor).into() }
}
