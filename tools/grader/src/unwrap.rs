//! Takes a solution out of what it has come in. A course's site puts each zip in a folder, with a file or two of its
//! own, and a student may hand in a zip of zips.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::archive::{Allowance, ArchiveError, is_archive};
use crate::files::{self, has_extension};
use crate::machine::is_machines_fault;
use crate::sources::is_own_source;

/// Zips in zips are opened to this depth.
const MAX_LAYERS: usize = 4;
/// Files that may lie beside a solution's zip, and are no part of it.
const LITTER: [&str; 10] = ["ini", "html", "htm", "txt", "md", "pdf", "docx", "db", "url", "json"];

/// A copy of a solution's files, which is removed on drop.
pub struct Unwrapped {
    pub copy: TempDir,
    pub is_from_archive: bool,
    /// The folders that each stand for one of several zips, as for `lab1.zip` to `lab4.zip`.
    pub archives: Vec<PathBuf>,
}

impl Unwrapped {
    pub fn empty() -> io::Result<Unwrapped> {
        Ok(Unwrapped { copy: files::scratch_folder()?, is_from_archive: false, archives: Vec::new() })
    }

    /// `path` is a folder or a zip. `has_command` says that the user knows how to run it, so that it may need any file.
    pub fn open(path: &Path, has_command: bool) -> Result<Unwrapped, ArchiveError> {
        let (mut this, mut allowance) = (Unwrapped::empty()?, Allowance::default());
        this.is_from_archive = is_archive(path);
        match this.is_from_archive {
            true => allowance.unpack(path, this.copy.path())?,
            false => files::copy_contents(path, this.copy.path(), &false.into())?,
        }
        for _ in 0..MAX_LAYERS {
            let top = this.copy.path().to_owned();
            let (zips, others): (Vec<_>, Vec<_>) =
                files::below(&top).into_iter().partition(|it| has_extension(it, &["zip"]));
            let is_solution =
                |path: &PathBuf| if has_command { !has_extension(path, &LITTER) } else { is_own_source(path) };
            match &zips[..] {
                _ if zips.is_empty() || (has_command && others.iter().any(is_solution)) => break,
                // They may be other labs, or of no account, so one that cannot be unpacked does no harm.
                _ if others.iter().any(is_solution) => match this.unpack_each(zips, &mut allowance) {
                    Err(ArchiveError::Io(error)) if is_machines_fault(&error) => return Err(error.into()),
                    Err(_) => break,
                    Ok(()) => {}
                },
                [only] => {
                    let inner = files::scratch_folder()?;
                    allowance.unpack(&top.join(only), inner.path())?;
                    this = Unwrapped { copy: inner, is_from_archive: true, archives: Vec::new() };
                }
                _ => this.unpack_each(zips, &mut allowance)?,
            }
        }
        Ok(this)
    }

    /// Puts a folder in the place of each zip. One that is damaged must not spoil the labs in the others.
    fn unpack_each(&mut self, zips: Vec<PathBuf>, allowance: &mut Allowance) -> Result<(), ArchiveError> {
        let (count, mut errors) = (zips.len(), Vec::new());
        for zip in zips {
            let path = self.copy.path().join(&zip);
            match allowance.unpack(&path, &path.with_extension("")) {
                Err(error @ ArchiveError::Unreadable(_)) => errors.push(error),
                unpacked => unpacked?,
            }
            fs::remove_file(path)?;
            self.archives.push(zip.with_extension(""));
        }
        if errors.len() == count { Err(errors.swap_remove(0)) } else { Ok(()) }
    }
}
