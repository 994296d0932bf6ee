//! Writes results. A file is written whole or left as it was, and is never one of the inputs.

use std::fs;
use std::io::ErrorKind::BrokenPipe;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::input::{Input, is_dash};
use crate::failure::{Failure, Outcome};

/// Gives `write` a buffered stdout, and ends the command if its reader goes away. So a command must not decide its
/// status after this.
pub fn until_closed<T>(write: impl FnOnce(&mut dyn Write) -> Outcome<T>) -> Outcome<T> {
    buffered(io::stdout().lock(), write)
}

/// Gives `write` a buffered stdout as [`until_closed`] does, but the command goes on to its own status even if nobody
/// reads.
pub fn to_stdout<T>(write: impl FnOnce(&mut dyn Write) -> Outcome<T>) -> Outcome<T> {
    buffered(IgnoringClosed(io::stdout().lock()), write)
}

fn buffered<T>(stream: impl Write, write: impl FnOnce(&mut dyn Write) -> Outcome<T>) -> Outcome<T> {
    let mut out = BufWriter::with_capacity(1 << 16, stream);
    let result = write(&mut out)?;
    out.flush()?;
    Ok(result)
}

struct IgnoringClosed<W>(W);

impl<W: Write> Write for IgnoringClosed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).or_else(|error| if error.kind() == BrokenPipe { Ok(bytes.len()) } else { Err(error) })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush().or_else(|error| if error.kind() == BrokenPipe { Ok(()) } else { Err(error) })
    }
}

pub fn print(text: impl std::fmt::Display) -> Outcome {
    to_stdout(|out| Ok(write!(out, "{text}")?))
}

/// Writes `contents` to `path`, which may be `-` for stdout.
pub fn write(path: &Path, contents: &[u8], inputs: &[&Input]) -> Outcome {
    let write_all = |out: &mut dyn Write| Ok(out.write_all(contents)?);
    if is_dash(path) {
        return to_stdout(write_all);
    }
    let is_target = |input: &&Input| {
        let handle = input.path.as_ref().map_or_else(Handle::stdin, Handle::from_path);
        handle.is_ok_and(|handle| Handle::from_path(path).is_ok_and(|target| target == handle))
    };
    if path.is_file() && inputs.iter().any(is_target) {
        return Err(Failure::Usage(format!("{} is the input, so it cannot be the output too", path.display())));
    }
    let written = match descriptor(path) {
        Some(1) => return to_stdout(write_all),
        Some(2) => io::stderr().write_all(contents),
        Some(_) => fs::File::options().append(true).open(path).and_then(|mut file| file.write_all(contents)),
        None => replace(path, contents),
    };
    written.map_err(|error| Failure::file("write", path, error))
}

/// The number of the open file that a path such as `/dev/stdout` stands for. The shell has opened that, perhaps to
/// append to it, so it is not ours to replace.
fn descriptor(path: &Path) -> Option<u32> {
    const MAX_LINKS: usize = 40;
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(std::path::absolute(path).ok(), follow).take(MAX_LINKS).find_map(|path| {
        let folder = fs::canonicalize(path.parent()?).ok()?;
        let holds_descriptors =
            folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"));
        path.file_name().filter(|_| holds_descriptors)?.to_str()?.parse().ok()
    })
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
