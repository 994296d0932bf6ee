//! Unpacks a zip. Only plain files and folders are made, and only below the folder given. A link is passed over.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use yore::code_pages::CP852;
use zip::ZipArchive;
use zip::result::ZipError;

use crate::files::{MAX_DEPTH, has_extension, scratch_folder};
use crate::machine::if_out_of_room;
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

/// These folders are left in the archive, since they may hold thousands of files that no solution needs.
const TOOL_FOLDERS: [&str; 5] = ["venv", ".venv", "site-packages", "node_modules", ".git"];
/// Files of these kinds are zips inside, and are nobody's submission.
const DOCUMENTS: [&str; 9] = ["docx", "docm", "xlsx", "xlsm", "pptx", "odt", "ods", "odp", "epub"];

/// Whether the file is a zip, judged by its name or else by its first bytes.
pub fn is_archive(path: &Path) -> bool {
    let mut mark = [0; 4];
    let mut is_marked =
        || File::open(path).and_then(|mut file| file.read_exact(&mut mark)).is_ok() && mark == *b"PK\x03\x04";
    path.is_file() && (has_extension(path, &["zip"]) || (!has_extension(path, &DOCUMENTS) && is_marked()))
}

/// Unpacks a zip into a folder that is removed on drop.
pub fn unpack(path: &Path) -> Result<TempDir, ArchiveError> {
    let folder = scratch_folder()?;
    Allowance::default().unpack(path, folder.path())?;
    Ok(folder)
}

/// What may still be unpacked. The archives of one submission share it, so that zips in a zip cannot multiply it.
pub struct Allowance {
    bytes: u64,
    entries: usize,
}

impl Default for Allowance {
    fn default() -> Allowance {
        Allowance { bytes: MAX_BYTES, entries: MAX_ENTRIES }
    }
}

impl Allowance {
    pub fn unpack(&mut self, path: &Path, folder: &Path) -> Result<(), ArchiveError> {
        let mut archive = ZipArchive::new(BufReader::new(File::open(path)?))?;
        let (mut link, mut has_files) = (None, false);
        for index in 0..archive.len() {
            let entry = archive.by_index(index)?;
            // A name that is not UTF-8 is in the code page of the Windows that made the archive, which here is 852.
            let name = str::from_utf8(entry.name_raw()).map_or_else(|_| CP852.decode(entry.name_raw()), Cow::Borrowed);
            let name = name.into_owned();
            let inner = inner_path(&name).ok_or_else(|| ArchiveError::Escapes(name.clone()))?;
            match () {
                _ if entry.is_symlink() => link = Some(name),
                _ if inner.iter().count() > MAX_DEPTH
                    || inner.iter().any(|part| TOOL_FOLDERS.iter().any(|it| part == *it)) =>
                {
                    continue;
                }
                _ if self.entries == 0 || entry.size() > self.bytes => return Err(ArchiveError::TooLarge),
                _ if name.ends_with(['/', '\\']) => fs::create_dir_all(folder.join(inner)).map_err(if_out_of_room)?,
                _ => {
                    // The sizes that an archive states may be false.
                    let is_program = entry.unix_mode().is_some_and(|mode| mode & 0o100 != 0);
                    let size =
                        write(&folder.join(inner), entry.take(self.bytes + 1), is_program).map_err(if_out_of_room)?;
                    (self.bytes, has_files) = (self.bytes.checked_sub(size).ok_or(ArchiveError::TooLarge)?, true);
                }
            }
            self.entries = self.entries.saturating_sub(1);
        }
        link.filter(|_| !has_files).map_or(Ok(()), |name| Err(ArchiveError::Link(name)))
    }
}

/// The path of an entry inside the folder. Windows' own tools separate folders by `\`, so that is accepted too.
fn inner_path(name: &str) -> Option<PathBuf> {
    let parts = name.split(['/', '\\']).filter(|part| !matches!(*part, "" | "."));
    // Windows drops the dots and blanks that end a name, and a colon there starts a drive or a stream.
    let is_inside =
        |part: &&str| !(part.trim_end_matches(['.', ' ']).is_empty() || cfg!(windows) && part.contains(':'));
    // Dropbox gives the top folder itself an entry, named `/`.
    let is_absolute = (name.starts_with(['/', '\\']) && name.len() > 1) || name.get(1..2) == Some(":");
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
