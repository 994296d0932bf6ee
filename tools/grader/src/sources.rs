//! The source files of a solution, and what can be told from their text.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::files;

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
    words: Vec<String>,
}

/// Finds the source files, the shallowest first. The analyser is a program of its own, and is left out.
pub fn find(folder: &Path) -> Vec<Source> {
    let all = files::below(folder);
    let is_in = |path: &Path, names: &[&str]| {
        path.parent()
            .is_some_and(|parent| parent.iter().any(|part| names.iter().any(|name| part.eq_ignore_ascii_case(name))))
    };
    let mut paths: Vec<_> =
        all.iter().filter(|path| Language::of(path).is_some() && !is_in(path, &[ANALYSER_FOLDER])).collect();
    if paths.iter().any(|path| !is_in(path, &FOREIGN_FOLDERS)) {
        paths.retain(|path| !is_in(path, &FOREIGN_FOLDERS));
    }
    paths.into_iter().filter_map(|path| Source::read(folder, path)).collect()
}

impl Source {
    fn read(folder: &Path, path: &Path) -> Option<Source> {
        let (language, mut bytes) = (Language::of(path)?, Vec::new());
        File::open(folder.join(path)).ok()?.take(MAX_READ).read_to_end(&mut bytes).ok()?;
        let text = String::from_utf8_lossy(&bytes).into_owned();
        let words = if language == Language::Python { Vec::new() } else { words(&text) };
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

    /// The package of a Java file, with its dots.
    pub fn package(&self) -> Option<String> {
        let words = self
            .words
            .get(1..)
            .filter(|words| self.language == Language::Java && words.first().is_some_and(|first| first == "package"))?;
        Some(words[1..].iter().map(String::as_str).take_while(|&word| word != ";").collect())
    }
}

/// Splits a source in a language that looks like C into words. The first word is an empty one, so that every other has
/// one before it.
fn words(text: &str) -> Vec<String> {
    let is_in_name = |character: char| character.is_alphanumeric() || character == '_';
    let (mut words, mut rest) = (vec![String::new()], text.trim_start_matches('\u{feff}').trim_start());
    while let Some(first) = rest.chars().next() {
        let past = |end: &str| rest[2..].find(end).map_or(rest.len(), |at| 2 + at + end.len());
        let length = match first {
            _ if rest.starts_with("//") => past("\n"),
            _ if rest.starts_with("/*") => past("*/"),
            '"' | '\'' => literal_length(rest, first),
            _ => {
                let length = rest.find(|next| !is_in_name(next)).unwrap_or(rest.len()).max(first.len_utf8());
                words.push(rest[..length].to_owned());
                length
            }
        };
        rest = rest[length..].trim_start();
    }
    words
}

fn literal_length(text: &str, quote: char) -> usize {
    let mut is_escaped = false;
    let ends = |&(_, character): &(usize, char)| {
        let ends = !is_escaped && (character == quote || character == '\n');
        is_escaped = !is_escaped && character == '\\';
        ends
    };
    text.char_indices().skip(1).find(ends).map_or(text.len(), |(at, _)| at + 1)
}
