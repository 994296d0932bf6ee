//! The source files of a solution, and what can be told from their text.

use std::collections::{BTreeSet, HashSet};
use std::fs::File;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::files;
use crate::words::words;

/// Where the manual puts the analyser of labs 1 and 2.
pub const ANALYSER_FOLDER: &str = "analizator";
/// The folders that tools and tests keep in a project, and that no build needs.
const FOREIGN_FOLDERS: [&str; 7] = ["test", "tests", "venv", "obj", "CMakeFiles", "site-packages", "node_modules"];
/// How much of a file is read. A generated table may be far longer than this, but shows nothing more.
const MAX_READ: u64 = 4 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Python,
    Java,
    C,
    Cpp,
    CSharp,
}

impl Language {
    pub fn of(path: &Path) -> Option<Language> {
        Some(match &*path.extension()?.to_str()?.to_ascii_lowercase() {
            "py" => Language::Python,
            "java" => Language::Java,
            "c" => Language::C,
            "cpp" | "cc" | "cxx" => Language::Cpp,
            "cs" => Language::CSharp,
            _ => return None,
        })
    }

    /// Whether the course's grader finds the entry point by its name.
    pub fn has_named_entry(self) -> bool {
        matches!(self, Language::Python | Language::Java)
    }
}

pub struct Source {
    /// The path from the solution's top folder.
    pub path: PathBuf,
    pub language: Language,
    pub text: String,
    pub is_utf8: bool,
    /// The file's names and signs, without comments and literals.
    pub words: Vec<String>,
}

fn is_in(path: &Path, folders: &[&str]) -> bool {
    let is_one = |part: &std::ffi::OsStr| folders.iter().any(|name| part.eq_ignore_ascii_case(name));
    path.parent().is_some_and(|parent| parent.iter().any(is_one))
}

/// Whether the path is that of a source file which is no tool's or test's.
pub fn is_own_source(path: &Path) -> bool {
    Language::of(path).is_some() && !is_in(path, &FOREIGN_FOLDERS) && !path.ancestors().any(files::is_hidden)
}

/// Finds the source files, the shallowest first. The analyser is a program of its own, and is left out.
pub fn find(folder: &Path) -> Vec<Source> {
    let all = files::below(folder);
    let mut paths: Vec<_> =
        all.iter().filter(|path| Language::of(path).is_some() && !is_in(path, &[ANALYSER_FOLDER])).collect();
    if paths.iter().any(|path| is_own_source(path)) {
        paths.retain(|path| is_own_source(path));
    }
    let with_cases: HashSet<&Path> =
        all.iter().filter(|path| files::has_extension(path, &["in", "out"])).filter_map(|path| path.parent()).collect();
    // A test program is in ppjC, which has no preprocessor, and no solution in C can do without an `#include`.
    let is_test = |source: &Source| {
        let has_own_case = ["in", "out"].iter().any(|end| folder.join(source.path.with_extension(end)).exists());
        let is_among_cases = has_own_case || (with_cases.contains(source.folder()) && source.folder() != Path::new(""));
        source.language == Language::C && !source.text.contains("#include") && (is_among_cases || source.can_start())
    };
    let (tests, sources): (Vec<_>, Vec<_>) =
        paths.into_iter().filter_map(|path| Source::read(folder, path)).partition(is_test);
    if sources.iter().any(Source::can_start) { sources } else { sources.into_iter().chain(tests).collect() }
}

/// A hash of the texts of all the sources, whatever their names and line ends, or `None` if there are none.
pub fn fingerprint(folder: &Path) -> Option<u64> {
    let hash = |path: PathBuf| {
        let mut bytes = std::fs::read(folder.join(path)).ok()?;
        bytes.retain(|&byte| byte != b'\r');
        Some(BuildHasherDefault::<DefaultHasher>::default().hash_one(bytes.trim_ascii()))
            .filter(|_| !bytes.trim_ascii().is_empty())
    };
    let is_code = |path: &PathBuf| is_own_source(path) || files::has_extension(path, &["h", "hpp"]);
    let hashes: BTreeSet<u64> = files::below(folder).into_iter().filter(is_code).filter_map(hash).collect();
    (!hashes.is_empty()).then(|| BuildHasherDefault::<DefaultHasher>::default().hash_one(hashes))
}

impl Source {
    fn read(folder: &Path, path: &Path) -> Option<Source> {
        let (language, mut bytes) = (Language::of(path)?, Vec::new());
        File::open(folder.join(path)).ok()?.take(MAX_READ).read_to_end(&mut bytes).ok()?;
        let text = String::from_utf8_lossy(&bytes).into_owned();
        let words = words(&text, language == Language::Python);
        Some(Source { path: path.to_owned(), language, is_utf8: text.as_bytes() == bytes, text, words })
    }

    pub fn stem(&self) -> &str {
        self.path.file_stem().and_then(|stem| stem.to_str()).unwrap_or_default()
    }

    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    /// Whether the file can be a program's entry point. Any Python file can.
    pub fn can_start(&self) -> bool {
        let is_main = |[before, name, after]: &[String; 3]| {
            name.eq_ignore_ascii_case("main") && after == "(" && !matches!(&**before, "." | "new" | "=" | "return")
        };
        self.language == Language::Python || self.words.array_windows().any(is_main)
    }

    /// Whether it is the file of that name, or in Java holds that class.
    pub fn is_named(&self, name: &str) -> bool {
        let declares = || self.words.array_windows().any(|[keyword, class]| keyword == "class" && class == name);
        self.stem() == name || (self.language == Language::Java && declares())
    }

    /// The number of the lab that the file's path names last, as `lab2.cpp` and `labos_2/main.c` do.
    pub fn lab_number(&self) -> Option<u32> {
        let number_in = |part: &std::ffi::OsStr| {
            let part = part.to_string_lossy().to_lowercase();
            let after = ["lab", "lv", "vjezba", "vježba"].iter().find_map(|word| Some(part.split_once(word)?.1))?;
            let digits = after.trim_start_matches(['o', 's', ' ', '_', '-', '0']);
            digits.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok()
        };
        self.path.iter().rev().find_map(number_in)
    }

    /// The package of a Java file, with its dots.
    pub fn package(&self) -> Option<String> {
        let words = self
            .words
            .get(1..)
            .filter(|words| self.language == Language::Java && words.first().is_some_and(|first| first == "package"))?;
        Some(words[1..].iter().map(String::as_str).take_while(|&word| word != ";").collect())
    }
}
