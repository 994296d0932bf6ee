//! The benchmark programs' results, and their cycle counts, which are exact.

use crate::support::{ENGINES, ppjc, read, root};

fn rows(file: &str) -> Vec<Vec<String>> {
    read(root().join("benches/programs").join(file))
        .lines()
        .skip(1)
        .map(|row| row.split('\t').map(str::to_owned).collect())
        .collect()
}

#[test]
fn every_engine_gives_the_expected_results() {
    for row in rows("expected.tsv") {
        for engine in ENGINES {
            assert_eq!(
                ppjc(&format!("{engine} benches/programs/{}.c", row[0]), "").ok().trim(),
                row[1],
                "{} {engine}",
                row[0]
            );
        }
    }
}

#[test]
fn no_cycle_count_rises() {
    let limits = rows("cycles.tsv");
    assert_eq!(limits.len(), rows("expected.tsv").len());
    for row in limits {
        for (level, limit) in ["-O0", "-O1", "-O2"].into_iter().zip(&row[1..]) {
            let stderr = ppjc(&format!("--run --stats {level} benches/programs/{}.c", row[0]), "").stderr;
            let cycles: u64 = stderr.lines().find_map(|line| line.strip_prefix("cycles: ")).unwrap().parse().unwrap();
            assert!(cycles <= limit.parse().unwrap(), "{} {level} takes {cycles} cycles, up from {limit}", row[0]);
        }
    }
}
