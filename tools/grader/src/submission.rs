//! A solution as it is handed in: a folder or a zip, from which the labs that it solves and their commands are found.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use crate::analysers::Analysers;
use crate::archive::{ArchiveError, is_archive};
use crate::build;
use crate::case::Case;
use crate::files::{self, Changes};
use crate::flaw::{Flaw, Grade};
use crate::grade::{Commands, Solution};
use crate::machine::is_machines_fault;
use crate::process::quoted;
use crate::python;
use crate::recipe::{self, Hint, Recipe, RecipeError};
use crate::scratch::Sandbox;
use crate::sources::{self, ANALYSER_FOLDER, Language, Source};
use crate::target::Target;
use crate::task::{Lab, Series, Task};
use crate::unwrap::Unwrapped;

/// Commands that the user gave, which are then not looked for.
#[derive(Clone, Debug, Default)]
pub struct Overrides {
    pub build: Option<String>,
    pub command: Option<String>,
    pub generator: Option<String>,
    pub analyser: Option<String>,
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SubmissionError {
    #[error(transparent)]
    Archive(#[from] ArchiveError),
    #[error("it is neither a folder nor a zip archive")]
    WrongKind,
    #[error(transparent)]
    Recipe(#[from] RecipeError),
    #[error("{0}")]
    Build(Flaw),
    #[error("the build did not make exactly one program")]
    NoProgram,
    #[error("it solves none of the labs that the cases are for")]
    OtherLabs,
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// A copy of a solution's files, which is removed on drop.
pub struct Submission {
    files: Unwrapped,
    sources: Vec<Source>,
    /// It is the same for two submissions whose sources are identical.
    pub fingerprint: Option<u64>,
    overrides: Overrides,
    /// The builds that have run, each by its folder and its command, with the recipe as it has left that.
    built: Vec<((PathBuf, Option<String>), Recipe)>,
}

/// The tasks that a submission is to be run on.
#[derive(Debug)]
pub struct Choice {
    pub tasks: Vec<Task>,
    /// Whether the choice is a guess, since no entry point's name has settled it.
    pub is_guess: bool,
}

/// A solution that is ready to run. It works only while its [`Submission`] lives.
pub struct Prepared {
    pub solution: Solution,
    pub recipe: Recipe,
}

impl Prepared {
    /// How the analyser was built and run, once a generator has left one.
    pub fn analyser(&self) -> Option<Recipe> {
        if let Commands::Generator { analysers, .. } = &self.solution.commands { analysers.recipe() } else { None }
    }

    /// Grades one case, and adds what the sources suggest as the cause of a crash.
    pub fn grade(&self, case: &Case) -> io::Result<Grade> {
        let mut grade = self.solution.grade(case, None)?;
        if let Some(second_try) = self.with_the_other_python(case, &grade)? {
            return Ok(second_try);
        }
        for recipe in [self.recipe.clone()].into_iter().chain(self.analyser()) {
            grade.hints.extend(recipe.hints.into_iter().filter_map(|hint| match (hint, grade.flaw.as_ref()?) {
                (Hint::Status(text) | Hint::Crash(text), Flaw::Crash { command, .. })
                | (Hint::Crash(text), Flaw::Timeout { command, .. })
                    if *command == recipe.run =>
                {
                    Some(text)
                }
                _ => None,
            }));
        }
        Ok(grade)
    }

    /// The text of a program does not always tell which Python it is for. So a case that has failed is tried with the
    /// other, and that grade is given if it is a pass.
    fn with_the_other_python(&self, case: &Case, first: &Grade) -> io::Result<Option<Grade>> {
        let Some(script) = self.recipe.script.as_ref().filter(|script| !script.is_sure) else { return Ok(None) };
        let last_words = match &first.flaw {
            None | Some(Flaw::Timeout { .. } | Flaw::TooMuchOutput { .. }) => return Ok(None),
            Some(Flaw::Crash { last_words, .. }) => last_words,
            Some(_) => "",
        };
        let Some(python) = (if script.is_run_by_third { python::second() } else { script.third }) else {
            let what = RecipeError::NoTool("python2").to_string();
            return Ok(
                (script.is_run_by_third && python::shows_age(last_words)).then(|| Flaw::MissingTool { what }.into())
            );
        };
        let run = format!("{python} {}", script.file);
        let commands = match &self.solution.commands {
            Commands::Generator { analysers, .. } => {
                Commands::Generator { generator: run, analysers: Arc::new(analysers.with_python(python)) }
            }
            Commands::Two { analyser, .. } => Commands::Two { generator: run, analyser: analyser.clone() },
            _ => Commands::One(run),
        };
        let mut grade = Solution { commands, sandbox: self.solution.sandbox.clone() }.grade(case, None)?;
        grade.warnings.push(format!("it passes only with `{python}`, so it is graded with that"));
        Ok(grade.flaw.is_none().then_some(grade))
    }
}

impl Submission {
    /// Copies or unpacks the solution at `path`. Without a `path`, commands run in an empty folder.
    pub fn open(path: Option<&Path>, overrides: &Overrides) -> Result<Submission, SubmissionError> {
        let has_command = [&overrides.build, &overrides.command, &overrides.generator].iter().any(|it| it.is_some());
        let files = match path {
            Some(file) if fs::metadata(file)?.is_file() && !is_archive(file) => return Err(SubmissionError::WrongKind),
            Some(path) => Unwrapped::open(path, has_command).map_err(|error| match error {
                ArchiveError::Io(error) if is_machines_fault(&error) || !is_archive(path) => SubmissionError::Io(error),
                error => error.into(),
            })?,
            None => Unwrapped::empty()?,
        };
        let (sources, fingerprint) = (sources::find(files.copy.path()), sources::fingerprint(files.copy.path()));
        Ok(Submission { files, sources, fingerprint, overrides: overrides.clone(), built: Vec::new() })
    }

    /// Chooses the tasks among `wanted` that the submission solves.
    pub fn choose(&self, wanted: &[Task]) -> Choice {
        let Overrides { command, generator, analyser, .. } = &self.overrides;
        let series = self.series();
        let mut tasks: Vec<Task> = wanted.to_vec();
        tasks.retain(|task| series.is_none_or(|series| task.series == series));
        if command.is_some() || generator.is_some() || analyser.is_some() {
            tasks.retain(|task| task.analyser_entry().is_none() == command.is_some());
            return Choice { tasks, is_guess: false };
        }
        let has_names = Task::all().any(|task| self.has_entry(task));
        let is_numbered = |task: Task| {
            let is_own = |source: &&Source| source.can_start() && !(has_names && source.language.has_named_entry());
            self.sources.iter().filter(is_own).any(|source| source.lab_number() == Some(task.lab as u32))
        };
        let is_guess = !has_names && tasks.len() > 1;
        if has_names || (is_guess && tasks.iter().any(|&task| is_numbered(task))) {
            tasks.retain(|&task| self.has_entry(task) || is_numbered(task));
        } else if is_guess {
            tasks.retain(|task| task.lab == self.likely_lab());
        }
        Choice { tasks, is_guess }
    }

    fn has_entry(&self, task: Task) -> bool {
        let is_entry =
            |source: &Source| source.is_named(task.entry()) || source.stem().eq_ignore_ascii_case(task.entry());
        self.sources.iter().any(|source| source.language.has_named_entry() && source.can_start() && is_entry(source))
    }

    fn mentions(&self, words: &[&str]) -> bool {
        let in_source =
            |word: &str| self.sources.iter().any(|source| source.text.contains(word) || source.stem() == word);
        let in_command = |word: &str| self.overrides.command.as_ref().is_some_and(|command| command.contains(word));
        words.iter().any(|word| in_source(word) || in_command(word))
    }

    /// The series that the submission is for, or `None` if nothing tells. Lab 3 has the same entry point in both
    /// series, so the words of the grammars count too.
    fn series(&self) -> Option<Series> {
        let is_named_for = |series: Series| {
            let mut tasks = Task::all().filter(|task| task.series == series && task.lab != Lab::Semantics);
            tasks.any(|task| match &self.overrides.command {
                Some(command) => command.contains(task.entry()),
                None => self.has_entry(task),
            })
        };
        let by_name = (is_named_for(Series::PpjC), is_named_for(Series::Pj));
        let by_words = (
            self.mentions(&["prijevodna_jedinica", "primarni_izraz", "%Syn", "UDJI_U_STANJE"]),
            self.mentions(&["KR_ZA", "KR_AZ", "za_petlja"]),
        );
        [by_name, by_words].into_iter().find_map(|evidence| match evidence {
            (true, false) => Some(Series::PpjC),
            (false, true) => Some(Series::Pj),
            _ => None,
        })
    }

    fn likely_lab(&self) -> Lab {
        let has_analyser =
            files::below(self.files.copy.path()).iter().any(|path| path.iter().any(|part| part == ANALYSER_FOLDER));
        match () {
            _ if self.mentions(&[Target::Frisc.file_name(), "\"a.s\"", "GeneratorKoda", "FRISCGenerator"]) => {
                Lab::CodeGeneration
            }
            _ if self.mentions(&["%X", "UDJI_U_STANJE", "GLA", "LeksickiAnalizator"]) => Lab::Lexer,
            _ if self.mentions(&["%Syn", "GSA", "SintaksniAnalizator"]) || has_analyser => Lab::Parser,
            // Of PJ's labs, only the second must know every nonterminal, and only the first every token.
            _ if self.mentions(&["E_lista"]) && self.mentions(&["L_ZAGRADA"]) => Lab::Parser,
            _ if self.series() == Some(Series::Pj) && self.mentions(&["OP_PUTA"]) && self.mentions(&["L_ZAGRADA"]) => {
                Lab::Lexer
            }
            _ => Lab::Semantics,
        }
    }

    /// Finds the commands for `task`, and builds what they need. The solution gets the limits of `sandbox`.
    pub fn prepare(&mut self, task: Task, sandbox: &Sandbox) -> Result<Prepared, SubmissionError> {
        let mut recipe = self.recipe(task)?;
        let folder = self.files.copy.path().join(&recipe.folder);
        let changes = Changes::watch(&folder);
        let asked = (folder.clone(), recipe.build.clone());
        match self.built.iter().find(|(known, _)| *known == asked) {
            Some((_, done)) => (recipe.build, recipe.hints) = (done.build.clone(), done.hints.clone()),
            None => {
                build::arrange_files(&recipe, &folder)?;
                build::build(&mut recipe, &folder, sandbox)?.map_err(SubmissionError::Build)?;
                self.built.extend(recipe.build.is_some().then(|| (asked, recipe.clone())));
            }
        }
        if recipe.run.is_empty() {
            let programs: Vec<_> = changes.so_far().into_iter().filter(|path| is_program(&folder.join(path))).collect();
            let [program] = &programs[..] else { return Err(SubmissionError::NoProgram) };
            recipe.run = quoted(Path::new(".").join(program));
            // A second task does not need the program built again.
            self.overrides.command = task.analyser_entry().is_none().then(|| recipe.run.clone());
        }
        let run = recipe.run.clone();
        let commands = match (task.analyser_entry(), self.overrides.analyser.clone()) {
            (None, _) => Commands::One(run),
            (Some(_), Some(analyser)) => Commands::Two { generator: run, analyser },
            (Some(entry), None) => {
                if !folder.join(ANALYSER_FOLDER).is_dir() {
                    recipe
                        .objections
                        .push(format!("the course's grader wants a folder {ANALYSER_FOLDER}/, even if it is empty"));
                }
                Commands::Generator { generator: run, analysers: Arc::new(Analysers::new(entry, task.lab)) }
            }
        };
        let sandbox = Sandbox { template: Some(folder), ..sandbox.clone() };
        Ok(Prepared { solution: Solution { commands, sandbox }, recipe })
    }

    /// The recipe for `task`. Its `run` is empty if the program to run is whatever the user's own build makes.
    fn recipe(&self, task: Task) -> Result<Recipe, RecipeError> {
        let Overrides { build, command, generator, .. } = self.overrides.clone();
        if let Some(run) = command.or(generator) {
            return Ok(Recipe { folder: self.wrapper(&run), build, run, ..Recipe::default() });
        }
        let found = recipe::find(&self.sources, task.entry(), task.lab);
        match (found.map(|recipe| recipe.objecting_to_nesting(&self.files.archives)), build) {
            (found, None) => found,
            (Ok(recipe), build) if !recipe.is_native => Ok(Recipe { build, fallbacks: Vec::new(), ..recipe }),
            (_, Some(build)) => Ok(Recipe { folder: self.wrapper(&build), build: Some(build), ..Recipe::default() }),
        }
    }

    /// The folder that wraps all of an archive's contents, unless the user's `command` goes into that folder by itself.
    fn wrapper(&self, command: &str) -> PathBuf {
        let name = match &files::entries(self.files.copy.path())[..] {
            [only] if only.is_dir() && self.files.is_from_archive => only.file_name().map(PathBuf::from),
            _ => None,
        };
        let is_meant = |name: &PathBuf| {
            [format!("{}/", name.display()), format!("cd {}", name.display())].iter().any(|way| command.contains(way))
        };
        name.filter(|name| name != Path::new(ANALYSER_FOLDER) && !is_meant(name)).unwrap_or_default()
    }
}

fn is_program(path: &Path) -> bool {
    Language::of(path).is_none() && which::which(path).is_ok()
}
