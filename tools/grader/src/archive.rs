//! Unpacks a zip. Only plain files and folders are made, and only below the folder given.

use std::fs::{self, File};
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use zip::ZipArchive;
use zip::result::ZipError;

use crate::files::scratch_folder;
use crate::process::between_starts;

/// The most bytes that an archive may hold once it is unpacked.
const MAX_BYTES: u64 = 256 << 20;
const MAX_ENTRIES: usize = 20_000;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ArchiveError {
    #[error("it is no zip archive that can be read: {0}")]
    Unreadable(#[from] ZipError),
    #[error("the archive is refused: `{0}` would lie outside its folder")]
    Escapes(String),
    #[error("the archive is refused: `{0}` is a link")]
    Link(String),
    #[error("the archive is refused: it unpacks to more than {} MiB or {MAX_ENTRIES} files", MAX_BYTES >> 20)]
    TooLarge,
    #[error("it cannot be unpacked: {0}")]
    Io(#[from] io::Error),
}

/// Whether the file is a zip, judged by its name or else by its first bytes.
pub fn is_archive(path: &Path) -> bool {
    let mut mark = [0; 4];
    path.is_file()
        && (path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("zip"))
            || File::open(path).and_then(|mut file| file.read_exact(&mut mark)).is_ok() && mark == *b"PK\x03\x04")
}

/// Unpacks a zip into a folder that is removed on drop.
pub fn unpack(path: &Path) -> Result<TempDir, ArchiveError> {
    let (mut archive, folder) = (ZipArchive::new(BufReader::new(File::open(path)?))?, scratch_folder()?);
    if archive.len() > MAX_ENTRIES || archive.decompressed_size().is_some_and(|size| size > MAX_BYTES.into()) {
        return Err(ArchiveError::TooLarge);
    }
    // The sizes that an archive states may be false.
    let mut room = MAX_BYTES;
    for index in 0..archive.len() {
        let entry = archive.by_index(index)?;
        let name = entry.name()?.into_owned();
        let target = folder.path().join(inner_path(&name).ok_or_else(|| ArchiveError::Escapes(name.clone()))?);
        if entry.is_symlink() {
            return Err(ArchiveError::Link(name));
        } else if name.ends_with(['/', '\\']) {
            fs::create_dir_all(target)?;
        } else {
            let is_program = entry.unix_mode().is_some_and(|mode| mode & 0o100 != 0);
            let size = write(&target, entry.take(room + 1), is_program)?;
            room = room.checked_sub(size).ok_or(ArchiveError::TooLarge)?;
        }
    }
    Ok(folder)
}

/// The path of an entry inside the folder. Windows' own tools separate folders by `\`, so that is accepted too.
fn inner_path(name: &str) -> Option<PathBuf> {
    let parts = name.split(['/', '\\']).filter(|part| !matches!(*part, "" | "."));
    // Windows drops the dots and blanks that end a name, and a colon there starts a drive or a stream.
    let is_inside =
        |part: &&str| !(part.trim_end_matches(['.', ' ']).is_empty() || cfg!(windows) && part.contains(':'));
    let is_absolute = name.starts_with(['/', '\\']) || name.get(1..2) == Some(":");
    parts.map(|part| Some(part).filter(is_inside)).collect::<Option<PathBuf>>().filter(|_| !is_absolute)
}

fn write(target: &Path, mut contents: impl Read, is_program: bool) -> io::Result<u64> {
    target.parent().map_or(Ok(()), fs::create_dir_all)?;
    let mut options = File::options();
    options.write(true).create(true).truncate(true);
    if is_program {
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o755);
    }
    between_starts(|| io::copy(&mut contents, &mut options.open(target)?))
}
