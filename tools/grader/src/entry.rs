//! Finds the file that a solution starts from.

use crate::sources::{Language, Source};
use crate::task::Task;

/// A folder with one of these in its name holds a version that was not meant to be graded.
const DISCARDED: [&str; 6] = ["old", "star", "backup", "bak", "copy", "kopija"];

pub enum Entry<'s> {
    /// The entry point, and the other files that have just as good a name for one.
    Found(&'s Source, Vec<&'s Source>),
    Several(Vec<&'s Source>),
    None,
}

/// `name` is the name that the manual gives the program, and `lab` its lab's number.
pub fn find<'s>(sources: &'s [Source], name: &str, lab: u32) -> Entry<'s> {
    let mut mains: Vec<&Source> = sources.iter().filter(|source| source.can_start()).collect();
    let mut named: Vec<&Source> = mains.iter().copied().filter(|main| main.is_named(name)).collect();
    if named.is_empty() {
        named.extend(mains.iter().filter(|main| main.stem().eq_ignore_ascii_case(name)));
    }
    if named.is_empty() {
        mains.retain(|main| !(main.language.has_named_entry() && Task::all().any(|task| main.is_named(task.entry()))));
    } else {
        mains.clone_from(&named);
    }
    if mains.iter().any(|main| main.lab_number() == Some(lab)) {
        mains.retain(|main| main.lab_number().is_none_or(|number| number == lab));
    }
    // A script beside a compiled program mostly tests it, and of several scripts the one that says so is the program.
    let rank = |main: &Source| {
        let is_script = named.is_empty() && main.language == Language::Python;
        let folder = main.folder().to_string_lossy().to_lowercase();
        let is_discarded = folder
            .split(|letter: char| !letter.is_alphabetic())
            .any(|word| DISCARDED.iter().any(|it| word.starts_with(it) && word.len() <= it.len() + 1));
        (
            main.lab_number() != Some(lab),
            is_script,
            is_discarded,
            main.path.iter().count(),
            is_script && !main.text.contains("__main__"),
        )
    };
    mains.sort_by_key(|main| rank(main));
    match mains[..] {
        [] => Entry::None,
        [first, second, ..] if named.is_empty() && rank(first) == rank(second) => {
            Entry::Several(mains.iter().copied().filter(|main| rank(main) == rank(first)).collect())
        }
        [first, ref others @ ..] => {
            let is_twin = |other: &&Source| !named.is_empty() || other.path.file_name() == first.path.file_name();
            Entry::Found(first, others.iter().copied().filter(is_twin).collect())
        }
    }
}
