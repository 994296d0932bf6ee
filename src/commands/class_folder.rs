//! Finds the submissions in the folder of a class, for `ppjc test` and `ppjc fuzz`.

use std::fs;
use std::path::{Path, PathBuf};

use crate::failure::{Failure, Outcome};
use crate::io::report::Reporter;

/// An archive of one of these kinds is someone's submission too, though the course takes none of them.
const OTHER_ARCHIVES: [&str; 6] = ["rar", "7z", "tar", "gz", "tgz", "xz"];

pub struct HandedIn {
    pub name: String,
    pub path: PathBuf,
}

pub fn submissions(folder: &Path, report: &Reporter) -> Outcome<Vec<HandedIn>> {
    let entries = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = entries.map_err(|error| Failure::file("read", folder, error))?;
    paths.sort();
    paths.retain(|path| {
        path.file_name().is_some_and(|name| !name.as_encoded_bytes().starts_with(b".") && name != "__MACOSX")
    });
    let is_other_archive = |path: &Path| {
        path.extension().is_some_and(|end| OTHER_ARCHIVES.iter().any(|other| end.eq_ignore_ascii_case(other)))
    };
    let (paths, others): (Vec<_>, Vec<_>) =
        paths.into_iter().partition(|path| path.is_dir() || ppjc_grader::is_archive(path) || is_other_archive(path));
    others.iter().for_each(|path| {
        report.warning(format_args!("{} is left out: it is neither a zip nor a folder", path.display()))
    });
    match paths.is_empty() {
        true => Err(Failure::Usage(format!("{} holds no zip and no folder", folder.display()))),
        false => Ok(paths.iter().map(|path| HandedIn { name: name(path, &paths), path: path.clone() }).collect()),
    }
}

/// A submission's name. It leaves out `.zip`, unless that is all that tells it from another.
fn name(path: &Path, all: &[PathBuf]) -> String {
    let short =
        |path: &Path| if path.is_dir() { path.file_name() } else { path.file_stem() }.map(|name| name.to_owned());
    let is_unique =
        all.iter().filter(|other| other.file_stem() == path.file_stem() || short(other) == short(path)).count() == 1;
    let name = if is_unique { short(path) } else { path.file_name().map(|name| name.to_owned()) };
    name.unwrap_or_default().to_string_lossy().into_owned()
}
