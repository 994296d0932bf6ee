//! Runs a solution on one case, and judges what it makes of it.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ppjc_render::shortened;

use crate::analysers::Analysers;
use crate::case::Case;
use crate::compare::{compare_output, run_assembly_unless};
use crate::echo;
use crate::files::{Changes, read_capped};
use crate::flaw::{ASSEMBLY, Evidence, Flaw, Grade};
use crate::scratch::{Finished, Sandbox, Scratch};
use crate::sources::ANALYSER_FOLDER;
use crate::task::Lab;

const MAX_FILES_NAMED: usize = 8;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Commands {
    /// For labs 3 and 4.
    One(String),
    /// For labs 1 and 2: the generator reads the definition, and then the analyser reads the input.
    Two { generator: String, analyser: String },
    /// The same, with the analyser found and built once the generator has run.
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
}

impl Solution {
    /// A generated program may run for `max_cycles`, and in any case no longer than a command may.
    pub fn grade(&self, case: &Case, max_cycles: Option<u64>) -> io::Result<Grade> {
        let scratch = self.sandbox.scratch()?;
        let path = scratch.path().join(ASSEMBLY);
        // One left over in the solution's folder must not pass for new.
        _ = fs::remove_file(&path);
        let changes = (case.lab == Lab::CodeGeneration).then(|| Changes::watch(scratch.path()));
        let Attempt { finished, flaw } = self.attempt(&scratch, case)?;
        let assembly = path.is_file().then(|| read_capped(File::open(&path)?)).transpose()?;
        let mut grade = match (flaw, &assembly, changes) {
            (Some(flaw), ..) => flaw.into(),
            (None, _, None) => compare_output(&case.expected, &finished.stdout),
            (None, None, Some(changes)) => without_assembly(&changes.so_far(), &finished.stdout),
            (None, Some(text), Some(_)) => {
                let is_interrupted = || self.sandbox.check_interrupt().is_err();
                run_assembly_unless(text, &case.expected, self.sandbox.timeout, max_cycles, &is_interrupted)
            }
        };
        self.sandbox.check_interrupt()?;
        match &grade.flaw {
            None => return Ok(grade),
            Some(Flaw::Timeout { timeout, .. }) => grade.mention_the_courses_limit(*timeout),
            // A solution that catches an exception mostly prints it and goes on.
            Some(Flaw::NoAssembly | Flaw::NoAnalyser { .. } | Flaw::WrongOutput { .. } | Flaw::BadAssembly { .. }) => {
                let last_words = echo::last_words(&finished.stderr);
                grade.details.extend((!last_words.is_empty()).then(|| format!("its stderr ends:{last_words}")));
            }
            Some(_) => {}
        }
        grade.evidence = Evidence { stdout: finished.stdout, stderr: finished.stderr, assembly };
        Ok(grade)
    }

    fn attempt(&self, scratch: &Scratch, case: &Case) -> io::Result<Attempt> {
        let run = |command: &str, folder: &Path, stdin: &str| {
            let finished = scratch.run(command, &folder.to_string_lossy(), stdin)?;
            io::Result::Ok(Attempt { flaw: Flaw::of_run(command, &finished, self.sandbox.timeout), finished })
        };
        let (top, inner) = (Path::new(""), Path::new(ANALYSER_FOLDER));
        let generate = |generator: &str| {
            // If the solution has a file of that name, the analyser is missing, and that is said.
            _ = fs::create_dir(scratch.path().join(inner));
            run(generator, top, &case.definition)
        };
        match &self.commands {
            Commands::One(command) => run(command, top, &case.input),
            Commands::Two { generator, analyser } => match generate(generator)? {
                Attempt { flaw: None, finished } if !scratch.path().join(inner).is_dir() => Ok(Attempt {
                    finished,
                    flaw: Some(Flaw::NoAnalyser { reason: "there is no such folder".to_owned() }),
                }),
                Attempt { flaw: None, .. } => run(analyser, inner, &case.input),
                failed => Ok(failed),
            },
            Commands::Generator { generator, analysers } => match generate(generator)? {
                Attempt { flaw: None, finished } => {
                    match analysers.prepare(&scratch.path().join(inner), &self.sandbox)? {
                        Ok(recipe) => run(&recipe.run, &inner.join(recipe.folder), &case.input),
                        Err(flaw) => Ok(Attempt { finished, flaw: Some(flaw) }),
                    }
                }
                failed => Ok(failed),
            },
        }
    }
}

fn without_assembly(written: &[PathBuf], stdout: &str) -> Grade {
    let written = written.iter().filter(|path| !path.iter().any(|part| part == "__pycache__"));
    let names: Vec<_> = written.take(MAX_FILES_NAMED).map(|path| shortened(&path.to_string_lossy())).collect();
    let mut details = vec![match names[..] {
        [] => "it wrote no file".to_owned(),
        _ => format!("it wrote {}", names.join(", ")),
    }];
    details.extend(
        stdout.contains("HALT").then(|| "its stdout looks like the program, which belongs in the file".to_owned()),
    );
    Grade { details, ..Flaw::NoAssembly.into() }
}
