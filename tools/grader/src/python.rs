//! What a solution in Python needs: the right version, and a way to import from its own folder by that folder's name.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

use crate::process::starting;
use crate::sources::{Language, Source};

/// The names that Python 3 has dropped.
const OLD_NAMES: [&str; 13] = [
    "xrange",
    "raw_input",
    "unicode",
    "unichr",
    "basestring",
    "iteritems",
    "iterkeys",
    "itervalues",
    "has_key",
    "cPickle",
    "cStringIO",
    "maxint",
    "setdefaultencoding",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Version {
    /// Python 3 cannot even read it.
    Two,
    /// It says that it is for Python 2, or uses names that only that has.
    LikelyTwo,
    /// Nothing in its text tells.
    Either,
    Three,
}

/// Whether this is how Python 3 complains of a program for Python 2.
pub fn shows_age(stderr: &str) -> bool {
    const COMPLAINTS: [&str; 7] = [
        "TabError",
        "invalid hexadecimal literal",
        "leading zeros in decimal",
        "'dict_keys' object",
        "'filter' has no len",
        "'map' object is not subscriptable",
        "'NoneType' and 'tuple'",
    ];
    let is_missed = |name: &&str| stderr.contains(&format!("'{name}'"));
    COMPLAINTS.iter().any(|it| stderr.contains(it))
        || OLD_NAMES.iter().chain(&["reduce", "Queue", "long"]).any(is_missed)
}

/// The command for Python 2, if one works here. A tool that manages versions may install a name that only complains.
pub fn second() -> Option<&'static str> {
    static FOUND: LazyLock<Option<&str>> = LazyLock::new(|| {
        let is_two = |command: &&str| runs(command, "import sys; sys.exit(sys.version_info[0] != 2)");
        ["python2", "python2.7", "python", "py -2"].into_iter().find(is_two)
    });
    *FOUND
}

fn runs(command: &str, script: &str) -> bool {
    let mut words = command.split(' ');
    let mut python = Command::new(words.next().unwrap_or(command));
    python.args(words).args(["-c", script]).current_dir(std::env::temp_dir());
    let child = starting(|| python.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn());
    child.and_then(|mut child| child.wait()).is_ok_and(|status| status.success())
}

/// The entry point, and the files that it imports, directly or not.
pub fn program<'s>(sources: &'s [Source], main: &'s Source) -> Vec<&'s Source> {
    let (mut found, mut next) = (vec![main], 0);
    while let Some(source) = found.get(next) {
        let names: BTreeSet<&str> = imports(source).flatten().collect();
        let is_new = |other: &&Source| found.iter().all(|known| known.path != other.path);
        let imported =
            sources.iter().filter(|other| other.language == Language::Python && names.contains(other.stem()));
        let imported: Vec<_> = imported.filter(|other| other.path.starts_with(main.folder())).filter(is_new).collect();
        found.extend(imported);
        next += 1;
    }
    found
}

/// The dotted name of all that a file imports. `from a.b import c, d` gives `a.b.c` and `a.b.d`.
fn imports(source: &Source) -> impl Iterator<Item = Vec<&str>> {
    statements(source).flat_map(|words| {
        let split = words.iter().position(|word| word == "import");
        let (package, items) = match (words.first().map(String::as_str), split) {
            (Some("import"), _) => (&words[..0], &words[1..]),
            (Some("from"), Some(split)) if words[1] != "." => (&words[1..split], &words[split + 1..]),
            _ => (&words[..0], &words[..0]),
        };
        items.split(|word| word == ",").filter(|item| !item.is_empty()).map(move |item| {
            let path = package.iter().chain(item.iter().take_while(|word| *word != "as"));
            path.map(String::as_str)
                .filter(|word| word.starts_with(|first: char| first.is_alphabetic() || first == '_'))
                .collect()
        })
    })
}

/// The simple statements, roughly: what stands between line ends, colons and semicolons.
fn statements(source: &Source) -> impl Iterator<Item = &[String]> {
    source.words[1..].split(|word| matches!(&**word, "\n" | ":" | ";"))
}

pub fn version(program: &[&Source]) -> Version {
    let all = || program.iter().flat_map(|source| statements(source));
    let has = |wanted: &[&str]| all().any(|words| words.windows(wanted.len()).any(|window| window == wanted));
    let is_old_statement = |words: &[String]| match words {
        [first, next, ..] if first == "print" => {
            next.starts_with(|first: char| first.is_alphanumeric() || "_\">".contains(first)) && next != "if"
        }
        [first, _, comma, _] if first == "except" => comma == ",",
        [first, _, comma, ..] if first == "raise" => comma == ",",
        _ => false,
    };
    let is_own = |name: &&str| has(&[name, "="]) || has(&["def", name]) || has(&["as", name]);
    let has_old_name = OLD_NAMES.iter().any(|name| has(&[name]) && !is_own(name));
    let is_new = has(&["f", "\""])
        || has(&["nonlocal"])
        || has(&[")", "-", ">"])
        || has(&["NameError"])
        || has(&["ImportError"]);
    let first_line = program[0].text.lines().next().filter(|line| line.starts_with("#!")).unwrap_or_default();
    match () {
        _ if all().any(is_old_statement) || has(&["<", ">"]) => Version::Two,
        _ if !is_new && (first_line.contains("python2") || (has_old_name && !first_line.contains("python3"))) => {
            Version::LikelyTwo
        }
        _ if has(&["f", "\""]) || has(&["nonlocal"]) || first_line.contains("python3") => Version::Three,
        _ => Version::Either,
    }
}

/// The packages that the program imports and that can only be its own folder, as `lab4` is in `from lab4.utils import x`.
/// An editor finds them from the project above that folder. `python` is asked, so that no real package is hidden.
pub fn own_packages(sources: &[Source], program: &[&Source], python: &str) -> BTreeSet<PathBuf> {
    let folder = program[0].folder();
    let exists = |name: &str| {
        let is_it = |path: &Path| path.starts_with(folder.join(name)) || path == folder.join(format!("{name}.py"));
        sources.iter().any(|source| is_it(&source.path))
    };
    let names = program.iter().flat_map(|source| imports(source));
    let packages =
        names.filter_map(|names| Some(PathBuf::from_iter(&names[..names.iter().position(|name| exists(name))?])));
    let mut packages: BTreeSet<PathBuf> = packages.collect();
    packages
        .retain(|it| it.iter().next().is_some_and(|top| !runs(python, &format!("import {}", top.to_string_lossy()))));
    packages
}

/// The files that make `package` stand for the folder that they are written in.
pub fn alias(package: &Path) -> impl Iterator<Item = (PathBuf, String)> {
    let up = vec!["os.pardir"; package.iter().count()].join(", ");
    let redirection = format!("import os\n__path__.append(os.path.join(os.path.dirname(__file__), {up}))\n");
    let levels = package.ancestors().filter(|level| *level != Path::new(""));
    levels.map(move |level| {
        (level.join("__init__.py"), if level == package { redirection.clone() } else { String::new() })
    })
}
