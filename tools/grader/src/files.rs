//! Listing, copying and reading the files of a solution.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use walkdir::{DirEntry, WalkDir};

use crate::machine::{if_out_of_room, of_the_temporary_folder};
use crate::process::between_starts;

/// The size limit for stdout, for stderr, and for each file that a command writes in its folder.
pub const MAX_OUTPUT: u64 = 64 << 20;
/// No solution needs a file that lies deeper, and the time to reach one grows with the square of its depth.
pub const MAX_DEPTH: usize = 32;

/// Whether a file is to be ignored. Archives made on a Mac hold a `._` twin of each file, in a folder of their own.
pub fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".") || name == "__MACOSX")
}

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}

/// What is in `folder` and not hidden, in order.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut paths: Vec<_> = paths.filter(|path| !is_hidden(path)).collect();
    paths.sort();
    paths
}

/// The files below `folder`, by their paths from it, the shallowest first.
pub fn below(folder: &Path) -> Vec<PathBuf> {
    let walk = WalkDir::new(folder).min_depth(1).max_depth(MAX_DEPTH).sort_by_file_name().into_iter();
    let files =
        walk.filter_entry(|entry| !is_hidden(entry.path())).flatten().filter(|entry| !entry.file_type().is_dir());
    let mut paths: Vec<PathBuf> =
        files.filter_map(|entry| Some(entry.path().strip_prefix(folder).ok()?.to_owned())).collect();
    paths.sort_by_cached_key(|path| path.iter().count());
    paths
}

/// Finds the files that are new or changed since this value was made.
pub struct Changes<'f> {
    folder: &'f Path,
    before: HashSet<Stamp>,
}

#[derive(PartialEq, Eq, Hash)]
struct Stamp {
    path: PathBuf,
    modified: Option<std::time::SystemTime>,
}

fn stamps(folder: &Path) -> impl Iterator<Item = Stamp> {
    let modified = move |path: &Path| fs::metadata(folder.join(path)).and_then(|file| file.modified()).ok();
    below(folder).into_iter().map(move |path| Stamp { modified: modified(&path), path })
}

impl<'f> Changes<'f> {
    pub fn watch(folder: &'f Path) -> Changes<'f> {
        Changes { folder, before: stamps(folder).collect() }
    }

    pub fn so_far(&self) -> Vec<PathBuf> {
        stamps(self.folder).filter(|stamp| !self.before.contains(stamp)).map(|stamp| stamp.path).collect()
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
    let entries = WalkDir::new(folder).max_depth(MAX_DEPTH).into_iter().flatten();
    entries.filter_map(|entry| Some(entry.metadata().ok()?.len())).max().unwrap_or(0)
}

/// Copies a folder's contents. Links are followed, so that writing through one cannot change the original. `to` is left
/// out, in case `from` holds it, and so is a link that leads nowhere or to a folder above.
pub fn copy_contents(from: &Path, to: &Path, interrupted: &AtomicBool) -> io::Result<()> {
    let (origin, scratch) = (fs::canonicalize(from)?, fs::canonicalize(to)?);
    let is_wanted = |entry: &DirEntry| {
        let leads_up = || fs::canonicalize(entry.path()).is_ok_and(|target| origin.starts_with(target));
        entry.path() != scratch && !(entry.path_is_symlink() && leads_up())
    };
    for entry in
        WalkDir::new(&origin).min_depth(1).max_depth(MAX_DEPTH).follow_links(true).into_iter().filter_entry(is_wanted)
    {
        let entry = match entry {
            _ if interrupted.load(Relaxed) => return Err(io::ErrorKind::Interrupted.into()),
            Err(error) if error.path().is_some_and(Path::is_symlink) => continue,
            entry => entry?,
        };
        let target = to.join(entry.path().strip_prefix(&origin).unwrap_or(entry.path()));
        match entry.file_type() {
            kind if kind.is_dir() => fs::create_dir(target).map_err(if_out_of_room)?,
            kind if kind.is_file() => copy(entry.path(), &target)?,
            _ => {}
        }
    }
    Ok(())
}

pub fn copy(from: &Path, to: &Path) -> io::Result<()> {
    let made = to.parent().map_or(Ok(()), fs::create_dir_all);
    made.and_then(|()| between_starts(|| fs::copy(from, to))).map(drop).map_err(if_out_of_room)
}

pub fn scratch_folder() -> io::Result<tempfile::TempDir> {
    tempfile::Builder::new().prefix("ppjc-").tempdir().map_err(of_the_temporary_folder)
}
