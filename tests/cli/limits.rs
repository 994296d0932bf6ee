//! Long programs compile like any others, and one that is past a limit gets a short error.

use crate::shapes::{SHAPES, Shape};
use crate::support::ppjc;

const ENGINES: [&str; 6] =
    ["--interpret", "--jit", "--run", "--run -O2", "--run --target arm", "--run -O2 --target arm"];

fn program(body: &str) -> String {
    format!("int g; int main(void) {{ int x = ++g; {body} }}")
}

#[test]
fn long_and_deep_programs_compile() {
    let chain: String = (0..2_000).rev().map(|n| format!("if (x == {n}) return {n} + 6; else ")).collect();
    let loops: String = (0..256).map(|n| format!("{{ int i{n}; for (i{n} = 0; i{n} < 1; i{n}++) ")).collect();
    for (body, expected) in [
        (format!("return x{};", " + x".repeat(19_999)), 20_000),
        (chain + "return 0;", 7),
        (format!("{loops} x = {}x + 1{}; {} return x;", "(".repeat(256), ")".repeat(256), "}".repeat(256)), 2),
    ] {
        for engine in ENGINES {
            assert_eq!(ppjc(&format!("{engine} -"), program(&body)).ok(), format!("{expected}\n"), "{engine}");
        }
    }
}

#[test]
fn a_hundred_thousand_statements_run_natively_and_are_too_many_for_frisc() {
    let source = program(&format!("{} return x;", "if (x & 1) x = x + 3; x = x ^ g;\n".repeat(50_000)));
    let expected = ppjc("--interpret -", &source).ok();
    assert_eq!(ppjc("--jit -", &source).ok(), expected);
    ppjc("--run -O0 -", &source).fails(1, "bytes, and FRISC has 262144");
    ppjc("--run -", &source).fails(1, "more than twice the 262144 bytes");
}

#[test]
fn a_huge_function_that_comes_to_little_compiles_to_little() {
    let reducible = ["lines of `s = s + x + 1`", "a sum of `x + g`", "unused locals"];
    for Shape { name, source, .. } in reducible.map(|name| SHAPES.iter().find(|shape| shape.name == name).unwrap()) {
        let source = source(12_000);
        let expected = ppjc("--interpret -", &source).ok();
        for engine in ["--jit", "--run -O2", "--run -O2 --target arm"] {
            let run = ppjc(&format!("{engine} --stats -"), &source);
            let bytes: u32 = run.stderr.lines().find_map(|line| line.strip_prefix("bytes: ")).unwrap().parse().unwrap();
            assert!(run.stdout == expected && bytes < 300, "{name} {engine}: {}{}", run.stdout, run.stderr);
        }
    }
}

#[test]
fn data_that_cannot_fit_frisc_is_refused_with_its_size() {
    let arrays: String = (0..64).map(|n| format!("int a{n}[1024];")).collect();
    ppjc("--run -", format!("{arrays} int main(void) {{ return 0; }}")).fails(1, "the program needs 262156 bytes");
    let local = format!("int main(void) {{ {arrays} return a63[5]; }}");
    ppjc("--run -", &local).fails(1, "a call of `main` needs 262144 bytes of stack");
    assert_eq!(ppjc("--jit -", &local).ok(), "0\n");
}

#[test]
fn a_frame_larger_than_the_native_stack_is_a_fault() {
    let arrays: String = (0..40_000).map(|n| format!("int a{n}[1024];")).collect();
    for engine in ["--jit", "--interpret"] {
        ppjc(&format!("{engine} -"), format!("int main(void) {{ {arrays} return 1; }}")).fails(3, "stack overflow");
    }
}

#[test]
fn a_million_brackets_get_one_short_message() {
    let million = |text: &str| text.repeat(1_000_000);
    for body in [
        format!("return {}1{};", million("("), million(")")),
        format!("{};{}", million("{"), million("}")),
        million("("),
    ] {
        let run = ppjc("--check -", program(&body));
        assert_eq!((run.status, run.stderr.matches("error").count()), (1, 1));
        assert!(run.stderr.len() < 1_000, "{}", run.stderr);
    }
}

/// The benchmarks measure the time. This test measures the size of the code, which shows the work too, and is exact.
#[test]
fn awkward_shapes_run_and_their_code_grows_in_proportion() {
    for Shape { name, size, source } in SHAPES {
        // FRISC has no room for more.
        let size = size.min(10_000);
        let sources = [source(size / 20), source(size / 5)];
        let expected = sources.each_ref().map(|source| ppjc("--interpret -", source).ok());
        for engine in ["--jit -O0", "--jit", "--run", "--run -O2", "--run --target arm", "--run -O2 --target arm"] {
            let [small, large] = [0, 1].map(|index| {
                let run = ppjc(&format!("{engine} --stats -"), &sources[index]);
                assert_eq!(run.stdout, expected[index], "{name} {engine}: {}", run.stderr);
                run.stderr.lines().find_map(|line| line.strip_prefix("bytes: ")).unwrap().parse::<u32>().unwrap()
            });
            // A small function may fold to nearly nothing, where a large one is optimised in pieces. The large one is
            // then measured by its source.
            let has_folded = (small as usize) < sources[0].len();
            let bound = (10 * small).max(if has_folded { 16 * sources[1].len() as u32 } else { 0 });
            assert!(large < bound, "{name} {engine}: from {small} bytes to {large}");
        }
    }
}
