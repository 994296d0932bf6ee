//! The benchmark programs' results, and their cycle counts, which are exact.

use crate::support::{ENGINES, ppjc, read, root};

fn rows(file: &str) -> Vec<Vec<String>> {
    read(root().join("benches").join(file))
        .lines()
        .skip(1)
        .map(|row| row.split('\t').map(str::to_owned).collect())
        .collect()
}

#[test]
fn every_engine_gives_the_expected_results() {
    for row in rows("programs/expected.tsv") {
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

/// These run too long for any other engine. Their results are gcc's.
#[test]
fn native_code_gives_the_results_of_the_long_programs() {
    for folder in ["kernels", "patterns"] {
        for row in rows(&format!("{folder}/expected.tsv")) {
            let run = ppjc(&format!("--jit --verify --max-array 16000000 benches/{folder}/{}.c", row[0]), "");
            assert_eq!(run.ok().trim(), row[1], "{}", row[0]);
        }
    }
}

#[test]
fn no_cycle_count_rises() {
    for (target, file) in [("frisc", "programs/cycles.tsv"), ("arm", "programs/arm-cycles.tsv")] {
        let limits = rows(file);
        assert_eq!(limits.len(), rows("programs/expected.tsv").len());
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
