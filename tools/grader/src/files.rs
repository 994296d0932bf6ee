//! Listing, copying and reading the files of a solution.

use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};

use crate::process::between_starts;

/// The size limit for stdout, for stderr, and for each file that a command writes in the top of its folder.
pub const MAX_OUTPUT: u64 = 64 << 20;

/// Whether a file is to be ignored. Archives made on a Mac hold a `._` twin of each file, in a folder of their own.
pub fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".") || name == "__MACOSX")
}

/// What is in `folder` and not hidden, in order.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut paths: Vec<_> = paths.filter(|path| !is_hidden(path)).collect();
    paths.sort();
    paths
}

/// The files at any depth, by their paths from `folder`, the shallowest first.
pub fn below(folder: &Path) -> Vec<PathBuf> {
    let (mut files, mut level) = (Vec::new(), entries(folder));
    while !level.is_empty() {
        let (folders, others): (Vec<_>, Vec<_>) = level.into_iter().partition(|path| path.is_dir());
        files.extend(others.iter().filter_map(|path| path.strip_prefix(folder).ok()).map(Path::to_owned));
        level = folders.iter().filter(|path| !path.is_symlink()).flat_map(|path| entries(path)).collect();
    }
    files
}

/// Finds the files that are new or changed since this value was made.
pub struct Changes<'f> {
    folder: &'f Path,
    before: Vec<Stamp>,
}

#[derive(PartialEq)]
struct Stamp {
    path: PathBuf,
    modified: Option<std::time::SystemTime>,
}

impl<'f> Changes<'f> {
    pub fn watch(folder: &'f Path) -> Changes<'f> {
        let stamp = |path: PathBuf| Stamp {
            modified: fs::metadata(folder.join(&path)).and_then(|file| file.modified()).ok(),
            path,
        };
        Changes { folder, before: below(folder).into_iter().map(stamp).collect() }
    }

    pub fn so_far(&self) -> Vec<PathBuf> {
        let now = Changes::watch(self.folder).before;
        now.into_iter().filter(|stamp| !self.before.contains(stamp)).map(|stamp| stamp.path).collect()
    }
}

/// Reads a file up to the size limit, and drops its byte-order mark.
pub fn read_capped(file: File) -> io::Result<String> {
    Ok(read_as_written(file)?.trim_start_matches('\u{feff}').to_owned())
}

pub fn read_as_written(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(MAX_OUTPUT).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

pub fn largest_file(folder: &Path) -> u64 {
    fs::read_dir(folder)
        .into_iter()
        .flatten()
        .filter_map(|entry| Some(entry.ok()?.metadata().ok()?.len()))
        .max()
        .unwrap_or(0)
}

/// Copies a folder's contents. Links are followed, so that writing through one cannot change the original. `scratch` is
/// left out, in case the template is the folder that holds it.
pub fn copy_contents(from: &Path, to: &Path, scratch: &Path) -> io::Result<()> {
    let here = fs::canonicalize(from)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let Ok(source) = fs::canonicalize(entry.path()) else { continue };
        let target = to.join(entry.file_name());
        if source.is_dir() && source != scratch && !here.starts_with(&source) {
            fs::create_dir(&target)?;
            copy_contents(&entry.path(), &target, scratch)?;
        } else if source.is_file() {
            copy(&source, &target)?;
        }
    }
    Ok(())
}

pub fn copy(from: &Path, to: &Path) -> io::Result<()> {
    to.parent().map_or(Ok(()), fs::create_dir_all)?;
    between_starts(|| fs::copy(from, to)).map(drop)
}

pub fn scratch_folder() -> io::Result<tempfile::TempDir> {
    tempfile::Builder::new().prefix("ppjc-").tempdir()
}
