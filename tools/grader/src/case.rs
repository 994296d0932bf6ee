//! Test cases, and the layouts in which they circulate.

use std::collections::BTreeMap;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lab {
    Lexer = 1,
    Parser,
    Semantics,
    CodeGeneration,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Case {
    pub lab: Lab,
    /// The `.lan` or `.san`, for labs 1 and 2.
    pub definition: String,
    pub input: String,
    pub expected: String,
}

impl Case {
    /// A case for lab 3 or 4. Only lab 4 expects a number.
    pub fn for_tree(tree: String, expected: String) -> Case {
        let lab = if expected.trim().parse::<i64>().is_ok() { Lab::CodeGeneration } else { Lab::Semantics };
        Case { lab, definition: String::new(), input: tree, expected }
    }
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CaseFiles {
    /// The case's path within the folder searched, without an extension.
    pub name: String,
    pub definition: Option<(Lab, PathBuf)>,
    pub input: PathBuf,
    /// `None` if the case is incomplete.
    pub expected: Option<PathBuf>,
}

impl CaseFiles {
    pub fn load<E>(&self, read: impl Fn(&Path) -> Result<String, E>) -> Result<Case, E> {
        let mut case = Case::for_tree(read(&self.input)?, self.expected.as_deref().map_or(Ok(String::new()), &read)?);
        if let Some((lab, path)) = &self.definition {
            (case.lab, case.definition) = (*lab, read(path)?);
        }
        Ok(case)
    }
}

/// Finds every `NAME.in` below `root`, in any letter case, with the `.out` and the `.lan` or `.san` of the same name.
/// A folder with one `.in` is one case whatever its files are called, and one definition may serve a whole folder.
pub fn find_cases(root: &Path) -> io::Result<Vec<CaseFiles>> {
    let mut cases = Vec::new();
    let mut seen = std::collections::HashSet::new();
    let mut pending = vec![root.to_owned()];
    while let Some(folder) = pending.pop() {
        // By extension and then by stem, both in lower case.
        let mut files: BTreeMap<String, BTreeMap<String, PathBuf>> = BTreeMap::new();
        for entry in fs::read_dir(&folder)? {
            let path = entry?.path();
            let lower = |part: Option<&std::ffi::OsStr>| part.unwrap_or_default().to_string_lossy().to_lowercase();
            // Archives made on a Mac hold a `._` twin of each file.
            if lower(path.file_name()).starts_with('.') {
            } else if !path.is_dir() {
                files.entry(lower(path.extension())).or_default().insert(lower(path.file_stem()), path);
            } else if seen.insert(fs::canonicalize(&path)?) {
                pending.push(path);
            }
        }
        let inputs = files.remove("in").unwrap_or_default();
        for (stem, input) in &inputs {
            let beside = |extension: &str, may_be_shared: bool| {
                let all = files.get(extension)?;
                all.get(stem).or(all.values().next().filter(|_| all.len() == 1 && may_be_shared)).cloned()
            };
            let definition = beside("san", true)
                .map(|path| (Lab::Parser, path))
                .or(beside("lan", true).map(|path| (Lab::Lexer, path)));
            let named = if inputs.len() == 1 && folder != root { folder.clone() } else { input.with_extension("") };
            let name = named.strip_prefix(root).unwrap_or(&named).display().to_string();
            cases.push(CaseFiles {
                name,
                definition,
                input: input.clone(),
                expected: beside("out", inputs.len() == 1),
            });
        }
    }
    cases.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(cases)
}
