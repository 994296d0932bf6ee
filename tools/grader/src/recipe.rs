//! Finds a solution's entry point, and the commands that build and run it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::process::quoted;
use crate::sources::{Language, Source};
use crate::task::Task;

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
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RecipeError {
    #[error("it has no entry point: no {0}.py, no Java class {0}, and no `main` in C, C++ or C#")]
    NoEntry(&'static str),
    #[error("it has no entry point named {entry}, and any of these could be meant: {}", candidates.join(", "))]
    SeveralEntries { entry: &'static str, candidates: Vec<String> },
    #[error("it needs `{0}`, which is not installed")]
    NoTool(&'static str),
}

/// Finds the recipe for these sources. `entry` is the name that the manual gives the program.
pub fn find(sources: &[Source], entry: &'static str) -> Result<Recipe, RecipeError> {
    let main = entry_point(sources, entry)?;
    let mut recipe = Recipe { folder: main.folder().to_owned(), ..Recipe::default() };
    let name = if main.is_named(entry) { entry } else { main.stem() };
    if name != entry && main.language.has_named_entry() {
        let path = main.path.display();
        recipe.objections.push(format!("{path} is taken for the entry point, but the course's grader starts {entry}"));
    }
    match main.language {
        Language::Python => recipe.run = format!("{} {}", python(main)?, argument(main, &recipe.folder)),
        Language::Java => java(&mut recipe, sources, main, name)?,
        Language::C | Language::Cpp => native(&mut recipe, sources, main)?,
        Language::CSharp => c_sharp(&mut recipe, sources, main)?,
    }
    if recipe.folder != Path::new("") {
        let folder = recipe.folder.display();
        recipe
            .objections
            .push(format!("the sources are nested in {folder}/, but the course's grader wants them at the top"));
    }
    Ok(recipe)
}

fn entry_point<'s>(sources: &'s [Source], entry: &'static str) -> Result<&'s Source, RecipeError> {
    let mut mains: Vec<&Source> = sources.iter().filter(|source| source.can_start()).collect();
    let named = mains.iter().find(|main| main.is_named(entry));
    if let Some(main) = named.or(mains.iter().find(|main| main.stem().eq_ignore_ascii_case(entry))) {
        return Ok(main);
    }
    mains.retain(|main| !(main.language.has_named_entry() && Task::all().any(|task| main.is_named(task.entry()))));
    // A script beside a compiled program mostly tests it, and of several scripts the one that says so is the program.
    let rank = |main: &Source| {
        let is_script = main.language == Language::Python;
        (is_script, main.path.iter().count(), is_script && !main.text.contains("__main__"))
    };
    let best = mains.iter().map(|main| rank(main)).min().ok_or(RecipeError::NoEntry(entry))?;
    mains.retain(|main| rank(main) == best);
    match mains[..] {
        [main] => Ok(main),
        _ => {
            let candidates = mains.iter().take(5).map(|main| main.path.display().to_string()).collect();
            Err(RecipeError::SeveralEntries { entry, candidates })
        }
    }
}

fn python(main: &Source) -> Result<&'static str, RecipeError> {
    match main.text.lines().next() {
        Some(first) if first.starts_with("#!") && first.contains("python2") => tool(&["python2", "python3", "python"]),
        // On Windows, `python3` is often only a link to the Microsoft Store.
        _ if cfg!(windows) => tool(&["py", "python"]),
        _ => tool(&["python3", "python"]),
    }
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
    let encoding = if parts.iter().all(|part| part.is_utf8) { "UTF-8" } else { "windows-1250" };
    recipe.build = Some(format!("{} -encoding {encoding} -cp . -d . {patterns}", tool(&["javac"])?));
    recipe.run = format!("{} -cp . {}", tool(&["java"])?, quoted(class));
    Ok(())
}

fn native(recipe: &mut Recipe, sources: &[Source], main: &Source) -> Result<(), RecipeError> {
    let languages = [Language::C, Language::Cpp];
    let compiler = match parts(sources, &recipe.folder, &languages).iter().any(|part| part.language == Language::Cpp) {
        true => format!("{} -std=gnu++17", tool(&["g++", "c++", "clang++"])?),
        false => tool(&["gcc", "cc", "clang"])?.to_owned(),
    };
    let (program, files) = (program(main), files(sources, main, &languages));
    recipe.build = Some(format!("{compiler} -O2 -o {program} {files} -lm"));
    (recipe.run, recipe.is_native) = (program, true);
    Ok(())
}

fn c_sharp(recipe: &mut Recipe, sources: &[Source], main: &Source) -> Result<(), RecipeError> {
    let (program, files) = (program(main), files(sources, main, &[Language::CSharp]));
    recipe.build = Some(format!("{} -out:{program} {files}", tool(&["mcs", "csc"])?));
    recipe.run = if cfg!(windows) { program } else { format!("{} {program}", tool(&["mono"])?) };
    Ok(())
}

fn program(main: &Source) -> String {
    quoted(Path::new(".").join(format!("{}.exe", main.stem())))
}

/// The files that go into `main`'s program. A file with a `main` of its own is another program.
fn files(sources: &[Source], main: &Source, languages: &[Language]) -> String {
    let mut parts = parts(sources, main.folder(), languages);
    parts.retain(|part| part.path == main.path || !part.can_start());
    parts.iter().map(|part| argument(part, main.folder())).collect::<Vec<_>>().join(" ")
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
