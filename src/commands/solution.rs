//! What `ppjc test` and `ppjc fuzz` share: running many cases, perhaps through someone's solution.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use ppjc_driver::Message;
use ppjc_grader::{
    Assembly, Case, Lab, Overrides, Prepared, Recipe, RecipeError, Sandbox, Series, SubmissionError, Target, Task,
    is_machines_fault, quoted,
};

use super::options::{self, TargetName};
use crate::failure::{Failure, Outcome};
use crate::io::input::Input;
use crate::io::report::Reporter;
use crate::io::{output, signals};

#[derive(clap::Args)]
#[group(id = "running")]
pub struct Args {
    /// Your solution, as a folder or a zip. Each case runs in a scratch copy of it
    #[arg(long, value_name = "PATH")]
    pub solution: Option<PathBuf>,
    /// The shell command that builds it, once [default: found from its files]
    #[arg(long, value_name = "COMMAND")]
    build: Option<String>,
    /// The shell command that runs it, for a lab with one program. Then only --build builds anything
    #[arg(long, value_name = "COMMAND", conflicts_with_all = ["generator", "analyzer"])]
    cmd: Option<String>,
    /// For lab 1 or 2: the command that reads the definition
    #[arg(long, value_name = "COMMAND")]
    generator: Option<String>,
    /// For lab 1 or 2: the command that then reads the input, in analizator/
    #[arg(long, value_name = "COMMAND")]
    analyzer: Option<String>,
    /// The processor that a lab 4 must write for [default: frisc for an a.frisc, arm for an a.s]
    #[arg(long)]
    pub target: Option<TargetName>,
    /// The time limit for each command, and for each program that a lab 4 writes
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = options::seconds)]
    pub timeout: Duration,
    /// How many cases to run at once [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
}

impl Args {
    /// Whether someone's solution is tested, and not ppjc.
    pub fn has_solution(&self) -> bool {
        self.solution.is_some() || self.build.is_some() || self.has_command()
    }

    pub fn has_command(&self) -> bool {
        self.cmd.is_some() || self.generator.is_some() || self.analyzer.is_some()
    }

    pub fn overrides(&self) -> Overrides {
        let (build, command) = (self.build.clone(), self.cmd.clone());
        Overrides { build, command, generator: self.generator.clone(), analyser: self.analyzer.clone() }
    }

    /// The flags that name the solution at `path` and its commands, each after a blank.
    pub fn as_flags(&self, path: Option<&Path>) -> String {
        let commands =
            [("build", &self.build), ("cmd", &self.cmd), ("generator", &self.generator), ("analyzer", &self.analyzer)];
        let commands = commands.into_iter().map(|(flag, command)| (flag, command.as_ref().map(Path::new)));
        let given = [("solution", path)].into_iter().chain(commands);
        let target =
            self.target.map(|name| format!(" --target {}", if name == TargetName::Arm { "arm" } else { "frisc" }));
        given.filter_map(|(flag, value)| Some(format!(" --{flag} {}", quoted(value?)))).chain(target).collect()
    }

    /// Makes the sandbox. After this, Ctrl-C first ends the commands that are running and removes their folders.
    pub fn sandbox(&self) -> Outcome<Sandbox> {
        let mut sandbox = Sandbox::default();
        (sandbox.timeout, sandbox.interrupted) = (self.timeout, signals::catch_endings().map_err(failure)?);
        sandbox.target = self.target.map(Target::from);
        Ok(sandbox)
    }

    pub fn pool(&self) -> Outcome<rayon::ThreadPool> {
        let builder = rayon::ThreadPoolBuilder::new().num_threads(self.jobs.map_or(0, usize::from)).stack_size(8 << 20);
        builder.build().map_err(|error| {
            Failure::Fault(vec![Message::error(format_args!("cannot start the jobs: {error}; try fewer, with `-j`"))])
        })
    }

    /// Why the solution cannot be run at all.
    pub fn refusal(&self, error: SubmissionError) -> Failure {
        let name = self.solution.as_ref().map_or("the solution".to_owned(), |path| path.display().to_string());
        match error {
            SubmissionError::Io(error) if error.kind() == io::ErrorKind::Interrupted => failure(error),
            SubmissionError::Io(error) if is_machines_fault(&error) => failure(error),
            SubmissionError::Recipe(RecipeError::NoTool(_)) => Failure::Usage(format!("{name}: {error}")),
            SubmissionError::Io(error) => Failure::io(format!("cannot read {name}"), &error),
            SubmissionError::Build(_) | SubmissionError::Archive(_) => {
                Failure::Rejected(vec![Message::error(format_args!("{name}: {error}"))])
            }
            SubmissionError::WrongKind => Failure::Usage(format!("{name}: {error}; name the folder that holds it")),
            _ => Failure::Usage(format!(
                "{name}: {error}\nsay how to run it with --cmd, or for labs 1 and 2 with --generator and --analyzer"
            )),
        }
    }
}

/// Says which commands were chosen, and what the course's grader would refuse.
pub fn announce(task: Task, recipe: &Recipe, report: &Reporter) {
    describe(&task.to_string(), recipe, report);
}

/// Says which commands were chosen for the analyser, which is known only once a generator has run.
pub fn announce_analyser(task: Task, prepared: &Prepared, report: &Reporter) {
    prepared.analyser().iter().for_each(|recipe| describe(&format!("{task}'s analyser"), recipe, report));
}

fn describe(program: &str, Recipe { build, run, objections, .. }: &Recipe, report: &Reporter) {
    let built = build.as_ref().map_or(String::new(), |build| format!("built with `{build}` and "));
    report.note(format_args!("{program} is {built}run with `{run}`"));
    objections.iter().for_each(|objection| report.warning(objection));
}

pub fn failure(error: io::Error) -> Failure {
    match error.kind() {
        io::ErrorKind::Interrupted => Failure::Usage("interrupted".to_owned()),
        io::ErrorKind::Unsupported if error.get_ref().is_some() => Failure::Unsupported(vec![Message::error(error)]),
        _ => Failure::io("cannot run a case", &error),
    }
}

/// Makes a progress bar, which is drawn only on a terminal.
pub fn progress_bar(length: Option<u64>) -> ProgressBar {
    let template = if length.is_some() { "{wide_bar} {pos}/{len} {elapsed}" } else { "{spinner} {pos} {elapsed}" };
    let style = ProgressStyle::with_template(template).expect("the template is valid");
    let bar = length.map_or_else(ProgressBar::new_spinner, ProgressBar::new).with_style(style);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(200));
    }
    bar
}

/// Saves a case in the course's layout, with the `source` that it was made from.
pub fn save_case(folder: &Path, source: Option<&str>, case: &Case) -> Outcome {
    let definition = Some(&*case.definition).filter(|definition| !definition.is_empty());
    let files = [
        (if case.series == Series::Pj { "test.pj" } else { "test.c" }, source),
        (if case.lab == Lab::Lexer { "test.lan" } else { "test.san" }, definition),
        ("test.in", Some(&case.input)),
        ("test.out", Some(&case.expected)),
    ];
    output::create_directory(folder)?;
    for (path, text) in files.into_iter().filter_map(|(name, text)| Some((folder.join(name), text?))) {
        // The source may be that very file, saved in another encoding.
        if !Input::read(Some(&path)).is_ok_and(|old| old.file.text() == text) {
            output::write(&path, text.as_bytes(), &[])?;
        }
    }
    Ok(())
}

/// Saves the program that a solution has written for the case in `folder`. With `flags` for `ppjc sim`, it gives the
/// command that debugs it.
pub fn save_assembly(folder: &Path, assembly: Option<&Assembly>, flags: Option<&str>) -> Outcome<Option<String>> {
    // An assembly file from an earlier run would mislead, so it is removed.
    [Target::Frisc, Target::Arm].iter().for_each(|target| _ = std::fs::remove_file(folder.join(target.file_name())));
    let Some(Assembly { target, text }) = assembly else { return Ok(None) };
    let path = folder.join(target.file_name());
    output::write(&path, text.as_bytes(), &[])?;
    Ok(flags.map(|flags| format!("ppjc sim {flags} {}", quoted(&path))))
}
