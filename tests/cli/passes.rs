//! Each pass on the SSA text in `tests/passes`, through `ppjc opt`.
//!
//! A file starts with `# run: FLAGS`. Comments inside a function say what must become of it:
//!
//! | Comment | Means |
//! | --- | --- |
//! | `# unchanged` | The pass must leave the function as it is. |
//! | `# N of: TEXT` | The result has the text so many times. In it, `v` and `b` stand for any value and any block. |
//! | `# N in loops: TEXT` | The same, counting only the blocks that jump to themselves. |
//!
//! The program must also give the same value before and after.

use std::collections::BTreeSet;

use crate::support::{entries, ppjc, read, root};

/// The text of the function with this name, or nothing if it has been removed.
fn function<'a>(text: &'a str, name: &str) -> &'a str {
    text.find(&format!("function {name}(")).map_or("", |start| text[start..].split("\n}").next().unwrap())
}

/// The blocks of a function that jump to themselves.
fn loops(function: &str) -> String {
    let is_loop = |block: &&str| {
        let label = format!("b{}", block.split(['(', ':', ' ']).next().unwrap());
        block.lines().last().unwrap().split([' ', '(']).any(|word| word == label)
    };
    let loops: String = function.split("\nb").skip(1).filter(is_loop).collect();
    assert!(!loops.is_empty(), "no block is a loop in\n{function}");
    loops
}

/// The text on one line, without the numbers of values and blocks.
fn without_numbers(text: &str) -> String {
    let is_numbered = |word: &str| word.starts_with(['v', 'b']) && word[1..].parse::<u32>().is_ok();
    let words = text.split_inclusive(|letter: char| !letter.is_alphanumeric()).map(|piece| {
        let word = piece.trim_end_matches(|letter: char| !letter.is_alphanumeric());
        if is_numbered(word) { format!("{}{}", &word[..1], &piece[word.len()..]) } else { piece.to_owned() }
    });
    words.collect::<String>().split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn each_pass_fires_where_it_should_and_nowhere_else() {
    let mut failures = Vec::new();
    for path in entries(root().join("tests/passes")) {
        let text = read(&path);
        let flags = text.lines().next().unwrap().strip_prefix("# run: ").unwrap();
        let (before, after) = (ppjc("--emit ssa -", &text).ok(), ppjc(&format!("opt - {flags}"), &text).ok());
        assert_eq!(ppjc("--interpret -", &after).ok(), ppjc("--interpret -", &text).ok(), "{path:?}");
        let (mut has_fired, mut has_held_back) = (false, false);
        for source in text.split("function ").skip(1) {
            let name = source.split('(').next().unwrap();
            let (old, new) = (function(&before, name), function(&after, name));
            for rule in source.lines().filter_map(|line| line.trim().strip_prefix("# ")) {
                let holds = match rule.split_once(": ").and_then(|(head, wanted)| Some((head.split_once(' ')?, wanted)))
                {
                    Some(((count, place), wanted)) => {
                        let searched = if place == "in loops" { loops(new) } else { new.to_owned() };
                        without_numbers(&searched).matches(wanted).count().to_string() == count
                    }
                    None => rule == "unchanged" && old == new,
                };
                failures.extend((!holds).then(|| format!("{path:?}: `{rule}` does not hold of\n{new}\n")));
                (has_fired, has_held_back) = (has_fired || old != new, has_held_back || rule == "unchanged");
            }
        }
        assert!(has_fired && has_held_back, "{path:?} needs a case where the pass fires, and one where it must not");
    }
    assert!(failures.is_empty(), "{}", failures.concat());
}

#[test]
fn every_listed_pass_has_a_file_of_tests() {
    let stem =
        |path: &std::path::PathBuf| path.file_name().unwrap().to_str().unwrap().split('.').next().unwrap().to_owned();
    let tested: BTreeSet<String> = entries(root().join("tests/passes")).iter().map(stem).collect();
    let list = ppjc("opt --list", "").ok();
    let passes =
        list.lines().filter(|line| !line.contains("Group:")).map(|line| line.split(' ').next().unwrap().to_owned());
    assert_eq!(passes.collect::<BTreeSet<_>>(), tested);
}
