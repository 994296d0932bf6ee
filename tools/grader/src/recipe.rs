//! Finds the commands that build and run a solution.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::entry::{self, Entry};
use crate::process::quoted;
use crate::python::{self, Version};
use crate::sources::{Language, Source};
use crate::task::Lab;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Recipe {
    /// The folder in which both commands run, relative to the solution's top folder.
    pub folder: PathBuf,
    pub build: Option<String>,
    pub run: String,
    /// The things that work here, but that the course's grader would refuse.
    pub objections: Vec<String>,
    /// Whether the build makes a native executable.
    pub(crate) is_native: bool,
    /// The builds to try in turn if `build` fails.
    pub(crate) fallbacks: Vec<Fallback>,
    pub(crate) script: Option<Script>,
    /// The files to add to the folder, and those to save again as UTF-8, before anything runs.
    pub(crate) files: Vec<(PathBuf, String)>,
    pub(crate) recoded: Vec<PathBuf>,
    pub(crate) hints: Vec<Hint>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fallback {
    pub command: String,
    /// The warning for a solution that needs it.
    pub objection: String,
}

/// A program in Python, whose version may have been guessed wrongly.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Script {
    pub file: String,
    pub third: Option<&'static str>,
    pub is_run_by_third: bool,
    pub is_sure: bool,
}

/// What may be the cause, if the program ends in a certain way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Hint {
    /// It ends with a status that is not 0.
    Status(String),
    /// It ends so, or is killed, or does not end.
    Crash(String),
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RecipeError {
    #[error("it has no entry point: no {0}.py, no Java class {0}, and no `main` in C, C++ or C#")]
    NoEntry(&'static str),
    #[error("it has no entry point named {entry}, and any of these could be meant: {}", candidates.join(", "))]
    SeveralEntries { entry: &'static str, candidates: Vec<String> },
    /// This is a lack of the machine's, so the solution must not be scored.
    #[error("it needs `{0}`, which is not installed")]
    NoTool(&'static str),
}

/// Finds the recipe for these sources. `entry` is the name that the manual gives the program in this `lab`.
pub fn find(sources: &[Source], entry: &'static str, lab: Lab) -> Result<Recipe, RecipeError> {
    let paths =
        |sources: Vec<&Source>| sources.iter().take(5).map(|it| it.path.display().to_string()).collect::<Vec<_>>();
    let (main, others) = match entry::find(sources, entry, lab as u32) {
        Entry::Found(main, others) => (main, paths(others)),
        Entry::Several(mains) => return Err(RecipeError::SeveralEntries { entry, candidates: paths(mains) }),
        Entry::None => return Err(RecipeError::NoEntry(entry)),
    };
    let mut recipe = Recipe { folder: main.folder().to_owned(), ..Recipe::default() };
    let (name, path) = (if main.is_named(entry) { entry } else { main.stem() }, main.path.display());
    if !others.is_empty() {
        recipe.objections.push(format!("{path} is taken for the entry point, and not {}", others.join(" or ")));
    }
    if name != entry && main.language.has_named_entry() {
        recipe.objections.push(format!("{path} is taken for the entry point, but the course's grader starts {entry}"));
    }
    match main.language {
        Language::Python => python(&mut recipe, sources, main)?,
        Language::Java => java(&mut recipe, sources, main, name)?,
        Language::C | Language::Cpp => native(&mut recipe, sources, main)?,
        Language::CSharp => c_sharp(&mut recipe, sources, main)?,
    }
    Ok(recipe)
}

impl Recipe {
    /// `command` makes a build of some flags. It gets the course's, and then those to fall back on.
    fn set_builds(&mut self, flags: [&'static str; 2], command: impl Fn(&str) -> String) {
        let [strict, lenient] = flags.map(|flag| command(format!("{flag} ").trim_start()));
        let objection =
            format!("it does not build with the course's `{}`, so it is graded without that flag", flags[0]);
        (self.build, self.fallbacks) = (Some(strict), vec![Fallback { command: lenient, objection }]);
    }

    /// Adds a build that leaves out the files which may be no part of the program.
    fn add_narrow_build(&mut self, command: String) {
        let objection =
            "it does not build with all its source files, so it is graded without the stray ones".to_owned();
        self.fallbacks.push(Fallback { command, objection });
    }

    /// Objects to the recipe's folder, unless it is one of the `tops`, each of which was handed in as a zip.
    pub(crate) fn objecting_to_nesting(mut self, tops: &[PathBuf]) -> Recipe {
        if self.folder != Path::new("") && !tops.contains(&self.folder) {
            let folder = self.folder.display();
            self.objections
                .push(format!("the sources are nested in {folder}/, but the course's grader wants them at the top"));
        }
        self
    }
}

fn python(recipe: &mut Recipe, sources: &[Source], main: &Source) -> Result<(), RecipeError> {
    let program = python::program(sources, main);
    // On Windows, `python3` is often only a link to the Microsoft Store.
    let third = || tool(if cfg!(windows) { &["py", "python"] } else { &["python3", "python"] });
    let version = python::version(&program);
    let command = match (version, (matches!(version, Version::Two | Version::LikelyTwo)).then(python::second).flatten())
    {
        (_, Some(second)) => second,
        (Version::Two, None) => return Err(RecipeError::NoTool("python2")),
        _ => third()?,
    };
    let is_sure = matches!(version, Version::Two | Version::Three);
    recipe.script = Some(Script {
        file: argument(main, &recipe.folder),
        third: third().ok(),
        is_run_by_third: third() == Ok(command),
        is_sure,
    });
    for package in python::own_packages(sources, &program, command) {
        let name = Vec::from_iter(package.iter().map(|part| part.to_string_lossy())).join(".");
        recipe
            .objections
            .push(format!("it imports its own files from `{name}`, which the course's grader does not have"));
        recipe.files.extend(python::alias(&package));
    }
    recipe.run = format!("{command} {}", argument(main, &recipe.folder));
    Ok(())
}

fn java(recipe: &mut Recipe, sources: &[Source], main: &Source, class: &str) -> Result<(), RecipeError> {
    let mut class = class.to_owned();
    if let Some(package) = main.package() {
        recipe
            .objections
            .push(format!("{class} is in the package {package}, where the course's grader does not find it"));
        let as_folders: PathBuf = package.split('.').collect();
        if recipe.folder.ends_with(&as_folders) {
            as_folders.iter().for_each(|_| _ = recipe.folder.pop());
        }
        class = format!("{package}.{class}");
    }
    let parts = parts(sources, &recipe.folder, &[Language::Java]);
    // One pattern for each folder keeps the command short.
    let pattern = |part: &&Source| match part.folder().strip_prefix(&recipe.folder) {
        Ok(inner) if inner != Path::new("") => format!("{}/*.java", quoted(Path::new(".").join(inner))),
        _ => "./*.java".to_owned(),
    };
    let patterns = Vec::from_iter(parts.iter().map(pattern).collect::<BTreeSet<_>>()).join(" ");
    // javac reads all its files in one encoding, and takes a byte-order mark for a stray character.
    for part in parts.iter().filter(|part| !part.is_utf8 || part.text.starts_with('\u{feff}')) {
        recipe.recoded.push(part.path.strip_prefix(&recipe.folder).unwrap_or(&part.path).to_owned());
    }
    // Java takes the encoding of the files' names from the locale, and a class has the name of its file.
    let has_own_letters =
        parts.iter().any(|part| !part.stem().is_ascii() || part.words.iter().any(|word| !word.is_ascii()));
    let locale = if has_own_letters && cfg!(target_os = "linux") { "LC_ALL=C.UTF-8 " } else { "" };
    let javac = tool(&["javac"])?;
    recipe.set_builds(["--release 11", ""], |flags| {
        format!("{locale}{javac} {flags}-encoding UTF-8 -cp . -d . {patterns}")
    });
    let entry = argument(main, &recipe.folder);
    recipe.add_narrow_build(format!("{locale}{javac} -encoding UTF-8 -cp . -sourcepath . -d . {entry}"));
    recipe.run = format!("{locale}{} -cp . {}", tool(&["java"])?, quoted(class));
    Ok(())
}

fn native(recipe: &mut Recipe, sources: &[Source], main: &Source) -> Result<(), RecipeError> {
    let languages = [Language::C, Language::Cpp];
    let (compiler, standards) = match files(sources, main, &languages).iter().any(|part| part.language == Language::Cpp)
    {
        true => (tool(&["g++", "c++", "clang++"])?, ["-std=c++17", "-std=gnu++17"]),
        false => (tool(&["gcc", "cc", "clang"])?, ["-std=c99", ""]),
    };
    let (program, files) = (program(main), arguments(sources, main, &languages));
    recipe.set_builds(standards, |flags| format!("{compiler} {flags}-O2 -Wreturn-type -o {program} {files} -lm"));
    let (near, far): (Vec<_>, Vec<_>) =
        self::files(sources, main, &languages).into_iter().partition(|it| it.folder() == main.folder());
    if !far.is_empty() {
        let files = Vec::from_iter(near.iter().map(|part| argument(part, main.folder()))).join(" ");
        recipe.add_narrow_build(format!("{compiler} -O2 -Wreturn-type -o {program} {files} -lm"));
    }
    if main.words.array_windows().any(|[result, name, open]| (&**result, &**name, &**open) == ("void", "main", "(")) {
        recipe.hints.push(Hint::Status(
            "`void main` leaves the exit status to chance: write `int main`, and return 0".to_owned(),
        ));
    }
    (recipe.run, recipe.is_native) = (program, true);
    Ok(())
}

fn c_sharp(recipe: &mut Recipe, sources: &[Source], main: &Source) -> Result<(), RecipeError> {
    let (program, files) = (program(main), arguments(sources, main, &[Language::CSharp]));
    recipe.build = Some(format!("{} -out:{program} {files}", tool(&["mcs", "csc"])?));
    recipe.run = if cfg!(windows) { program } else { format!("{} {program}", tool(&["mono"])?) };
    Ok(())
}

fn program(main: &Source) -> String {
    quoted(Path::new(".").join(format!("{}.exe", main.stem())))
}

/// The files that go into `main`'s program. A file with a `main` of its own is another program, and one that
/// another includes is compiled with that.
fn files<'s>(sources: &'s [Source], main: &Source, languages: &[Language]) -> Vec<&'s Source> {
    let mut parts = parts(sources, main.folder(), languages);
    parts.retain(|part| part.path == main.path || !part.can_start());
    let includes =
        parts.iter().flat_map(|part| part.text.lines()).filter(|line| line.trim_start().starts_with("#include"));
    let included: BTreeSet<_> = includes.filter_map(|line| Path::new(line.split('"').nth(1)?).file_name()).collect();
    parts.retain(|part| part.path == main.path || part.path.file_name().is_none_or(|name| !included.contains(name)));
    parts
}

fn arguments(sources: &[Source], main: &Source, languages: &[Language]) -> String {
    files(sources, main, languages).iter().map(|part| argument(part, main.folder())).collect::<Vec<_>>().join(" ")
}

fn parts<'s>(sources: &'s [Source], folder: &Path, languages: &[Language]) -> Vec<&'s Source> {
    sources.iter().filter(|source| languages.contains(&source.language) && source.path.starts_with(folder)).collect()
}

/// The file's path from `folder`, written so that no tool takes it for a flag.
fn argument(source: &Source, folder: &Path) -> String {
    let path = source.path.strip_prefix(folder).unwrap_or(&source.path);
    if path.to_string_lossy().starts_with(char::is_alphanumeric) {
        quoted(path)
    } else {
        quoted(Path::new(".").join(path))
    }
}

/// The first of these that is installed.
fn tool(names: &[&'static str]) -> Result<&'static str, RecipeError> {
    names.iter().copied().find(|name| which::which(name).is_ok()).ok_or(RecipeError::NoTool(names[0]))
}
