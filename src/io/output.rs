//! Writes results. A file is written whole or left as it was, and is never one of the inputs.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use same_file::Handle;

use super::input::{Input, is_dash};
use crate::failure::{Failure, Outcome};

/// Gives `write` a buffered stdout.
pub fn to_stdout<T>(write: impl FnOnce(&mut dyn Write) -> Outcome<T>) -> Outcome<T> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let result = write(&mut out);
    out.flush()?;
    result
}

pub fn print(text: impl std::fmt::Display) -> Outcome {
    to_stdout(|out| Ok(write!(out, "{text}")?))
}

/// `path` may be `-` for stdout.
pub fn write(path: &Path, contents: &[u8], inputs: &[&Input]) -> Outcome {
    if is_dash(path) {
        return to_stdout(|out| Ok(out.write_all(contents)?));
    }
    let is_target = |input: &&Input| {
        let handle = input.path.as_ref().map_or_else(Handle::stdin, Handle::from_path);
        handle.is_ok_and(|handle| Handle::from_path(path).is_ok_and(|target| target == handle))
    };
    if path.is_file() && inputs.iter().any(is_target) {
        return Err(Failure::Usage(format!("{} is the input, so it cannot be the output too", path.display())));
    }
    replace(path, contents).map_err(|error| Failure::file("write", path, error))
}

pub fn create_directory(path: &Path) -> Outcome {
    fs::create_dir_all(path).map_err(|error| Failure::file("create", path, error))
}

/// Writes a new file beside `path`, and then renames it.
fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    // A device, a pipe or a link to nowhere must not be replaced by a file.
    if existing.as_ref().map_or(path.is_symlink(), |metadata| !metadata.is_file()) {
        return fs::write(path, contents);
    }
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let create = |temporary: &Path| fs::File::create_new(temporary);
    // The temporary file's name would only confuse the message.
    let mut file =
        tempfile::Builder::new().make_in(path.parent().unwrap_or(&path), create).map_err(|error| error.kind())?;
    file.as_file_mut().write_all(contents)?;
    if let Some(metadata) = existing {
        fs::OpenOptions::new().append(true).open(&path)?; // a rename would ignore that the file is read-only
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.persist(&path).map(drop).map_err(|error| error.error)
}
