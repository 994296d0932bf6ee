//! What users stored with a released ppjc must give the same answers for ever.
//!
//! Each folder in `tests/released` is named after a release's commit, and never changes. Its `answers.txt` has
//! commands, each after `$ `, with what that release printed on stdout, and its status unless that was 0.

use crate::support::{PPJC, entries, read, root, run_in};

#[test]
fn stored_files_give_the_answers_of_their_release() {
    let releases = entries(root().join("tests/released"));
    assert!(!releases.is_empty());
    for release in releases {
        let answers = format!("\n{}", read(release.join("answers.txt")).trim_end());
        for entry in answers.split("\n$ ").skip(1) {
            let (command, expected) = entry.split_once('\n').unwrap();
            let (arguments, stdin) = match command.split_once(" < ") {
                Some((arguments, file)) => (arguments, read(release.join(file))),
                None => (command, String::new()),
            };
            let run = run_in(&release, PPJC, arguments.split(' '), stdin.as_bytes());
            let status = if run.status == 0 { String::new() } else { format!("[status {}]", run.status) };
            assert_eq!((run.stdout + &status).trim_end(), expected, "{command}\n{}", run.stderr);
        }
    }
}
