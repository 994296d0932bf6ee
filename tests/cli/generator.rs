//! Runs `tests/solutions/generator`, a plain lab 4 that can take on a convention or a bug.

use std::path::PathBuf;

use crate::support::{Folder, entries, ppjc, read, root, run_in};

pub const TARGETS: [(&str, &str); 2] = [("", "a.frisc"), ("arm", "a.s")];

fn home() -> PathBuf {
    root().join("tests/solutions/generator")
}

/// Each bug's word, with the source that shows it.
pub fn bugs() -> Vec<(String, String)> {
    let named = |path: PathBuf| (path.file_stem().unwrap().to_str().unwrap().to_owned(), read(path));
    entries(home().join("programs")).into_iter().map(named).collect()
}

pub fn command(words: &str) -> String {
    format!("python3 -B {} {words}", ppjc_grader::quoted(home().join("GeneratorKoda.py")))
}

/// A folder with the source in `test.c`, its tree in `test.in`, and what the generator has made of that.
pub fn compiled(source: &str, words: &str) -> Folder {
    let tree = ppjc("--emit tree -", source).ok();
    let folder = Folder::new().with("test.c", source).with("test.in", &tree);
    let script = home().join("GeneratorKoda.py");
    let arguments = ["-B", script.to_str().unwrap()].into_iter().chain(words.split_whitespace());
    run_in(&folder.path(""), "python3", arguments, tree.as_bytes()).ok();
    folder
}
