//! Builds the analyser of lab 1 or 2, which may exist only once the generator has run.
//!
//! Most generators write a table and leave the analyser's sources as they are. So a build is kept, and is used again
//! for the same sources.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{fs, io};

use tempfile::TempDir;

use crate::build;
use crate::files::{self, Changes};
use crate::flaw::Flaw;
use crate::recipe::{self, Recipe, RecipeError};
use crate::scratch::Sandbox;
use crate::sources::{self, Language};
use crate::task::Lab;

/// The most builds that are kept. A generator that writes new sources each time would otherwise fill the disk while it
/// is fuzzed.
const MAX_KEPT: usize = 8;

/// The files that a build made, or why it made none. It is empty until the build has run.
type Build = Arc<Mutex<Option<Result<TempDir, Flaw>>>>;

#[derive(Debug)]
pub struct Analysers {
    entry: &'static str,
    lab: Lab,
    /// The command for an analyser in Python, if that is not to be guessed.
    python: Option<&'static str>,
    /// The builds, by a hash of their sources.
    builds: Mutex<HashMap<u64, Build>>,
    first_recipe: Mutex<Option<Recipe>>,
}

impl Analysers {
    pub(crate) fn new(entry: &'static str, lab: Lab) -> Analysers {
        Analysers { entry, lab, python: None, builds: Mutex::default(), first_recipe: Mutex::default() }
    }

    /// How the first analyser was built and run.
    pub fn recipe(&self) -> Option<Recipe> {
        lock(&self.first_recipe).clone()
    }

    /// Makes the analyser in `folder` ready to run.
    pub(crate) fn prepare(&self, folder: &Path, sandbox: &Sandbox) -> io::Result<Result<Recipe, Flaw>> {
        let mut recipe = match recipe::find(&sources::find(folder), self.entry, self.lab) {
            Ok(recipe) => recipe.objecting_to_nesting(&[]),
            Err(error @ RecipeError::NoTool(_)) => return Ok(Err(Flaw::MissingTool { what: error.to_string() })),
            Err(error) => return Ok(Err(Flaw::NoAnalyser { reason: error.to_string() })),
        };
        if let (Some(python), Some(script)) = (self.python, &recipe.script) {
            recipe.run = format!("{python} {}", script.file);
        }
        let own_folder = folder.join(&recipe.folder);
        build::arrange_files(&recipe, &own_folder)?;
        if recipe.build.is_none() {
            return Ok(Ok(self.noting(recipe)));
        }
        let build = self.build_for(fingerprint(folder)?);
        // Other cases with the same sources wait here for the first.
        let mut build = lock(&build);
        match &*build {
            Some(Ok(made)) => copy(&files::below(made.path()), made.path(), folder)?,
            Some(Err(_)) => {}
            None => {
                let (changes, made) = (Changes::watch(folder), files::scratch_folder()?);
                let built = build::build(&mut recipe, &own_folder, sandbox)?;
                copy(&changes.so_far(), folder, made.path())?;
                recipe = if built.is_ok() { self.noting(recipe) } else { recipe };
                *build = Some(built.map(|()| made));
            }
        }
        Ok(if let Some(Err(flaw)) = &*build { Err(flaw.clone()) } else { Ok(recipe) })
    }

    pub(crate) fn with_python(&self, python: &'static str) -> Analysers {
        Analysers { python: Some(python), ..Analysers::new(self.entry, self.lab) }
    }

    fn noting(&self, recipe: Recipe) -> Recipe {
        lock(&self.first_recipe).get_or_insert_with(|| recipe.clone());
        recipe
    }

    fn build_for(&self, fingerprint: u64) -> Build {
        let mut builds = lock(&self.builds);
        if builds.len() >= MAX_KEPT && !builds.contains_key(&fingerprint) {
            builds.clear();
        }
        builds.entry(fingerprint).or_default().clone()
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn copy(paths: &[std::path::PathBuf], from: &Path, to: &Path) -> io::Result<()> {
    paths.iter().try_for_each(|path| files::copy(&from.join(path), &to.join(path)))
}

/// A hash of all that a compiler can read: the sources, and what they `#include`, whatever that is called and wherever
/// it is.
fn fingerprint(folder: &Path) -> io::Result<u64> {
    let sources = files::below(folder).into_iter().filter(|path| Language::of(path).is_some());
    let (mut pending, mut seen) = (Vec::from_iter(sources.map(|path| folder.join(path))), Vec::new());
    let mut hasher = DefaultHasher::new();
    while let Some(path) = pending.pop() {
        let Some(path) = fs::canonicalize(path).ok().filter(|path| path.is_file() && !seen.contains(path)) else {
            continue;
        };
        let bytes = fs::read(&path)?;
        (path.file_name(), &bytes).hash(&mut hasher);
        let text = String::from_utf8_lossy(&bytes);
        let included =
            text.lines().filter(|line| line.trim_start().starts_with('#')).filter_map(|line| line.split('"').nth(1));
        pending.extend(included.map(|name| path.with_file_name(name)));
        seen.push(path);
    }
    Ok(hasher.finish())
}
