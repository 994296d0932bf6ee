//! ppjc's ARM code passes the course's own tools.

use ppjc_fuzz::{Profile, Programs, test_case};
use proptest::strategy::ValueTree;

use crate::course_tools::{Trial, assert_all_pass};
use crate::support::{entries, read, shared};

#[test]
fn on_the_courses_cases() {
    let trial = |case: std::path::PathBuf| Trial {
        name: case.display().to_string(),
        source: read(case.join("test.c")),
        expected: read(case.join("test.out")),
    };
    assert_all_pass(&shared("course/codegen").into_iter().flat_map(entries).map(trial).collect::<Vec<_>>());
}

#[test]
fn on_fuzzed_programs() {
    let count = std::env::var("PPJC_CASES").map_or(60, |count| count.parse().unwrap());
    let trial = |seed: u64| {
        let source = Programs::new(Profile::Portable).with_seed(seed).current();
        Some(Trial { name: format!("seed {seed}"), expected: test_case(&source, Profile::Portable)?.expected, source })
    };
    assert_all_pass(&(1..).filter_map(trial).take(count).collect::<Vec<_>>());
}
