//! What users stored with a released ppjc must give the same answers for ever.
//!
//! Each folder in `tests/released` is named after a release's commit, and never changes. Its `answers.txt` has
//! commands, each after `$ `, with what that release printed on stdout, and its status unless that was 0.
//!
//! An answer leaves out what a later release may change. A command that ends in ` > any` may print anything, so only
//! its status is recorded. JSON may gain keys, and the string `"<any>"` in it stands for any value.

use std::path::Path;

use serde_json::{Value, json};

use crate::support::{PPJC, entries, is_installed, read, root, run_in};

#[test]
fn stored_files_give_the_answers_of_their_release() {
    let releases = entries(root().join("tests/released"));
    assert!(!releases.is_empty());
    for release in releases {
        let answers = format!("\n{}", read(release.join("answers.txt")).trim_end());
        assert!(answers.starts_with("\n$ "), "{release:?} has no command on its first line");
        for entry in answers.split("\n$ ").skip(1) {
            let (command, expected) = entry.split_once('\n').unwrap_or((entry, ""));
            check(&release, command, expected);
        }
    }
}

fn check(release: &Path, command: &str, expected: &str) {
    // The stored solutions are written in Python.
    if (command.contains(" --solution ") || command.contains(" --class ")) && !is_installed("python3") {
        return;
    }
    let (command, may_print_anything) = command.strip_suffix(" > any").map_or((command, false), |rest| (rest, true));
    let (arguments, stdin) = match command.split_once(" < ") {
        Some((arguments, file)) => (arguments, read(release.join(file))),
        None => (command, String::new()),
    };
    let (expected, status) = match expected.strip_suffix(']').and_then(|rest| rest.rsplit_once("[status ")) {
        Some((stdout, status)) => (stdout, status.parse().unwrap()),
        None => (expected, 0),
    };

    let run = run_in(release, PPJC, arguments.split(' '), stdin.as_bytes());
    let context = format!("{release:?}: {command}\n{}", run.stderr);
    assert_eq!(run.status, status, "{context}{}", run.stdout);
    if may_print_anything {
        return;
    }
    if arguments.contains(" --format json") {
        let [now, then] = [&*run.stdout, expected].map(|text| serde_json::from_str::<Value>(text).expect(&context));
        assert!(extends(&now, &then), "{context}printed {now:#}\nwhere the release printed {then:#}");
    } else {
        assert_eq!(run.stdout.trim_end(), expected.trim_end(), "{context}");
    }
}

/// Whether `now` is the JSON that a release printed, apart from new keys and the values that were left open.
fn extends(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (Value::Object(now), Value::Object(then)) => {
            then.iter().all(|(key, then)| now.get(key).is_some_and(|now| extends(now, then)))
        }
        (Value::Array(now), Value::Array(then)) => {
            now.len() == then.len() && now.iter().zip(then).all(|(now, then)| extends(now, then))
        }
        _ => now == then || then.as_str() == Some("<any>"),
    }
}

#[test]
fn json_may_only_gain_keys() {
    let then = json!({"cases": [{"lab": 1, "seconds": "<any>"}]});
    assert!(extends(&json!({"cases": [{"lab": 1, "seconds": 0.5, "new": true}], "total": 1}), &then));
    assert!(!extends(&json!({"cases": [{"lab": 2, "seconds": 0.5}]}), &then));
    assert!(!extends(&json!({"cases": [{"lab": 1}]}), &then));
    assert!(!extends(&json!({"cases": []}), &then));
}
