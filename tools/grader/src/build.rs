//! Carries out a recipe, as far as having a program to run.

use std::fs;
use std::io;
use std::path::Path;

use encoding_rs::{UTF_8, WINDOWS_1250};

use crate::flaw::Flaw;
use crate::machine::{check_room, if_out_of_room};
use crate::recipe::{Hint, Recipe};
use crate::scratch::Sandbox;

/// Under C99 a function such as `strdup` has no declaration, so the pointer that it returns is cut to an `int`.
const LOST_POINTER: &str = "-Wint-conversion";
const MISSING_RETURN: &str = "-Wreturn-type]";

/// Adds and changes the files that the recipe asks for. `folder` is the recipe's own.
pub fn arrange_files(recipe: &Recipe, folder: &Path) -> io::Result<()> {
    for (path, text) in &recipe.files {
        fs::create_dir_all(folder.join(path.parent().unwrap_or(path))).map_err(if_out_of_room)?;
        fs::write(folder.join(path), text).map_err(if_out_of_room)?;
    }
    for path in recipe.recoded.iter().map(|path| folder.join(path)) {
        let bytes = fs::read(&path)?;
        let encoding = if str::from_utf8(&bytes).is_ok() { UTF_8 } else { WINDOWS_1250 };
        fs::write(path, &*encoding.decode(&bytes).0).map_err(if_out_of_room)?;
    }
    Ok(())
}

/// Runs the build, if there is one. The recipe is left with the command that was used, and with what that has shown.
pub fn build(recipe: &mut Recipe, folder: &Path, sandbox: &Sandbox) -> io::Result<Result<(), Flaw>> {
    let Some(mut command) = recipe.build.clone() else { return Ok(Ok(())) };
    let mut finished = sandbox.build_in(folder, &command)?;
    let is_suspect = finished.stderr.contains("implicit declaration")
        && [LOST_POINTER, "-Wint-to-pointer-cast"].iter().any(|warning| finished.stderr.contains(warning));
    let needs_another = is_suspect || !finished.has_succeeded();
    for fallback in std::mem::take(&mut recipe.fallbacks).into_iter().filter(|_| needs_another) {
        let other = sandbox.build_in(folder, &fallback.command)?;
        if other.has_succeeded() {
            recipe.objections.push(fallback.objection);
            (finished, command, recipe.build) = (other, fallback.command.clone(), Some(fallback.command));
            break;
        }
    }
    if !finished.has_succeeded() {
        check_room(&finished.stderr)?;
        return Ok(Err(Flaw::of_build(&command, &finished)));
    }
    if let Some(warning) = finished.stderr.lines().find(|line| line.contains(MISSING_RETURN)) {
        let place = warning.split(": warning").next().unwrap_or_default();
        recipe
            .hints
            .push(Hint::Crash(format!("a function can end without a `return` at {place}, which may crash under -O2")));
    }
    Ok(Ok(()))
}
