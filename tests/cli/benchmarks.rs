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
    for (target, file) in [("frisc", "cycles.tsv"), ("arm", "arm-cycles.tsv")] {
        let limits = rows(file);
        assert_eq!(limits.len(), rows("expected.tsv").len());
        for row in limits {
            let name = &row[0];
            for (level, limit) in ["-O0", "-O1", "-O2"].into_iter().zip(&row[1..]) {
                let stderr =
                    ppjc(&format!("--run --target {target} --stats {level} benches/programs/{name}.c"), "").stderr;
                let cycles: u64 =
                    stderr.lines().find_map(|line| line.strip_prefix("cycles: ")).unwrap().parse().unwrap();
                assert!(
                    cycles <= limit.parse().unwrap(),
                    "{name} {level} takes {cycles} cycles on {target}, up from {limit}"
                );
            }
        }
    }
}
