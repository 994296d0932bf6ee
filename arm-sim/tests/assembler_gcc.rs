//! What gcc makes of the benchmarks must give the image that GNU's tools give, and the result that the benchmark has.

mod gnu;

use std::path::Path;

use arm_sim::{Cpu, assemble};

fn check(name: &str, c_source: &str, flags: &[&str], expected: i32) {
    let source = gnu::with_runtime(&gnu::gcc_assembly(c_source, flags));
    let image = assemble(&source).unwrap_or_else(|errors| panic!("{name} {flags:?}: {}", errors[0]));
    assert_eq!(gnu::difference(image.bytes(), &gnu::image_of(&source).unwrap()), None, "{name} {flags:?}");
    let mut cpu = Cpu::new(&image);
    assert_eq!(cpu.run(Some(1_000_000_000)), Ok(()), "{name} {flags:?}");
    assert_eq!(cpu.result(), expected, "{name} {flags:?}");
}

fn check_benchmarks(processor: &str) {
    if !gnu::is_installed() {
        return;
    }
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("../benches/programs");
    let table = std::fs::read_to_string(directory.join("expected.tsv")).unwrap();
    assert!(table.lines().count() > 1);
    for row in table.lines().skip(1) {
        let [name, result, ..] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("a short row: {row}") };
        let c_source = std::fs::read_to_string(directory.join(format!("{name}.c"))).unwrap();
        for level in gnu::LEVELS {
            check(name, &c_source, &[processor, level], result.parse().unwrap());
        }
    }
}

#[test]
fn benchmarks_for_the_arm7tdmi() {
    check_benchmarks(gnu::PROCESSORS[0]);
}

#[test]
fn benchmarks_for_an_armv7() {
    check_benchmarks(gnu::PROCESSORS[1]);
}

/// The benchmarks have no string constants, no `switch` and no static variables.
#[test]
fn strings_tables_and_other_flags() {
    const PROGRAM: &str = r#"
        int zeros[5]; char flag; short halves[3] = {1, -2, 3};
        const char *words[] = {"overflow", "flow", "", "low", "tab\t\"q\"", "flow"};
        __attribute__((noinline)) int pick(int n) {
            static int calls;
            switch (n) { case 0: return 7; case 1: return ++calls; case 2: return flag++; case 3: return zeros[2]--;
                         case 4: return halves[1]; default: return 100; }
        }
        int main(void) {
            int i, sum = 0; const char *p;
            for (i = 0; i < 6; i++) for (p = words[i]; *p; p++) sum += pick(i);
            return sum;
        }"#;
    if !gnu::is_installed() {
        return;
    }
    // The six words have 8, 4, 0, 3, 7 and 4 characters.
    let expected = 8 * 7 + (1 + 2 + 3 + 4) - (1 + 2) - 7 * 2 + 4 * 100;
    for flags in [
        ["-O0", "-fcommon"],
        ["-O2", "-fcommon"],
        ["-Os", "-fverbose-asm"],
        ["-O2", "-g"],
        ["-O1", "-ffunction-sections"],
    ] {
        for processor in gnu::PROCESSORS {
            check("the program", PROGRAM, &[&[processor], &flags[..]].concat(), expected);
        }
    }
}
