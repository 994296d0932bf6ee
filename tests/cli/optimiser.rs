//! `ppjc opt`, SSA text, and the stages of `--emit` that show the optimiser and the textbook's pictures.

use crate::support::{Folder, entries, is_installed, ppjc, read, root, run_in};

const SUM: &str = "int a[100] = {3, 1, 4};\nint sum(int v[], int n) {\n    int i, s = 0;\n    for (i = 0; i < n; i++)\n        \
                   s = s + v[i];\n    return s;\n}\nint main(void) { return sum(a, 2) + sum(a, 100); }\n";

#[test]
fn ssa_text_reads_back_and_runs_before_and_after_each_pipeline() {
    let programs = entries(root().join("benches/programs"))
        .into_iter()
        .filter(|path| path.extension().is_some_and(|it| it == "c"));
    for source in programs.map(read) {
        let expected = ppjc("--interpret -", &source).ok();
        for (emit, opt) in [("-O1", "-O1"), ("--checked", "--target frisc"), ("--jit", "--target native")] {
            let before = ppjc(&format!("--emit ssa {emit} -"), &source).ok();
            let after = ppjc(&format!("opt - {opt}"), &before).ok();
            assert!(before.contains(" = get ") && !after.contains(" = get "));
            for text in [before, after] {
                assert_eq!(ppjc("--emit ssa -", &text).ok(), text);
                assert_eq!(ppjc("--interpret -", &text).ok(), expected, "{emit}");
            }
        }
    }
}

/// `code` has `;` for each line break.
fn main_with(code: &str) -> String {
    let declarations = "ppjc-ssa 1\nentry main\nglobal a: int[4]\nglobal c: char[4]\nglobal g: int\n";
    let callee = "function f(p: int[n], n: length) {\nb0: return\n}\n";
    format!("{declarations}{callee}function main() -> int {{\nb0:\n{}\n}}\n", code.replace("; ", "\n"))
}

#[test]
fn the_verifier_tells_arrays_from_elements_and_bytes_from_numbers() {
    for (code, line, message) in [
        ("e = element.int @a, 1; x = element.int e, 1; return 0", 12, "type `int[]`, and found one of type `&int`"),
        ("e = element.int @a, 1; call f(e, 2); return 0", 12, "type `int[]`, and found one of type `&int`"),
        ("b: bytes = shl 1, 2; e = element.int @a, b; return 0", 12, "type `int`, and found one of type `bytes`"),
        ("b = add @a, 4; return b", 11, "has the type `bytes`, and it is declared as `int`"),
        ("v = load.int @c; return v", 11, "type `&int`, and found one of type `char[]`"),
        ("v = load.int 16; return v", 11, "type `&int`, and found one of type `int`"),
        ("store.int @a, @a; return 0", 11, "type `int`"),
        ("e = advance.int @g, 0; return 0", 11, "a global scalar"),
        ("v = shl 1, 32; return v", 11, "from 0 to 31"),
        ("v = call f(@a, 4); return v", 12, "has no result"),
        ("call f(@a); return 0", 11, "expected 2 arguments"),
        ("if 1 < 2 then b1 else b2; b1:; v = add 1, 2; jump b2; b2:; return v", 16, "not defined on every path"),
        ("v = add v, 1; return v", 11, "not defined on every path"),
        ("v = add 1, 2; v = add 1, 2; return v", 12, "defined twice"),
        ("return w", 11, "does not define `w`"),
        ("jump b1(1); b1:; return 0", 11, "expected 0 arguments"),
        ("jump b0", 11, "the first block"),
        ("return 0; b1:; return 1", 12, "no path leads"),
        ("if 1 < 2 then b1 else b2; b1:; b2:; return 0", 13, "the block above must end"),
        ("v = load @g; return v", 11, "`load.int` or `load.char`"),
        ("v = i8x16.load.int @a; return 0", 11, "no such operation"),
        ("p: int[4] = opaque @a; return 0", 11, "only an array parameter"),
        ("return 0; }; function h(p: &int) {; b0: return", 13, "the address of an element"),
    ] {
        let run = Folder::new().with("a.ssa", main_with(code)).run("opt a.ssa", "");
        assert!(
            run.status == 1 && run.stderr.contains(message) && run.stderr.contains(&format!("a.ssa:{line}:")),
            "{code}\n{}",
            run.stderr
        );
    }
    ppjc("opt -", "ppjc-ssa 2 entry main").fails(1, "version 2");
}

#[test]
fn the_interpreter_catches_what_types_cannot() {
    for (code, message) in [
        ("e = element.int @a, 4; v = load.int e; return v", "outside its array"),
        ("e = element.int @a, 1073741824; v = load.int e; return v", "outside its array"),
        ("e = element.int @a, 1; v = i32x4.load.int e; return 0", "outside its array"),
        ("b: bytes = add @a, 16; v = load.char b in @a; return v", "not in the memory that it says"),
        ("v = div 1, 0; return v", "no check before it"),
        ("store.char @c, 256; return 0", "a `char` holds 256"),
        ("call f(@a, 0); return 0", "a `length` holds 0"),
        ("n: length = add 16777216, 1; return 0", "a `length` holds 16777217"),
        ("b: small_bytes = shl 1, 29; return 0", "a `small_bytes` holds 536870912"),
        ("v = call h(); return v; }; function h() -> char {; b0: return 300", "a `char` holds 300"),
        ("b: bytes = add @c, 4; store.int b, 9; return 0", "not in the memory that it says"),
        (
            "v = call h(); return v; }; function h() -> int {; local s: char[5]; b0: e = element.char $s, 5; v = load.char e; return v",
            "outside its array",
        ),
        ("call f(@a, 5); return 0", "shorter than the length 5"),
        ("check_index 4, 4; return 0", "index 4 is out of bounds"),
        ("v = call main(); return v", "stack overflow"),
    ] {
        ppjc("--interpret -", main_with(code)).fails(3, message);
    }
    ppjc("--interpret --timeout 0.1 -", main_with("jump b1; b1:; jump b1")).fails(3, "time limit");
}

#[test]
fn value_numbering_keeps_an_address_an_address() {
    for zero in ["sub p, p", "xor p, p", "mul p, 0", "and p, 0"] {
        let code = format!("p: bytes = add @a, 4; q: bytes = {zero}; r: bytes = add q, 16; v = load.int r; return v");
        let after = ppjc("opt - --passes value-numbering", main_with(&code)).ok();
        assert_eq!(ppjc("--interpret -", after).ok(), "0\n");
    }
}

/// Quadratic time would be minutes.
#[test]
fn a_switch_with_many_edges_into_one_block_is_optimised_quickly() {
    let cases: Vec<_> = (0..50_000).map(|case| format!("{case}: b1({case})")).collect();
    let switch = format!("x = load.int @g; switch x [{}] else b1(0)", cases.join(", "));
    let text = main_with(&format!("{switch}; b1(r): if r < 9 then b2 else b3; b2: return 1; b3: return 2"));
    for pass in ["range-propagation", "jump-threading"] {
        let start = std::time::Instant::now();
        ppjc(&format!("opt - --passes {pass}"), &text).ok();
        assert!(start.elapsed().as_secs() < 20, "{pass}");
    }
}

/// Nothing may panic, and whatever the verifier lets through must survive every pass.
#[test]
fn damaged_ssa_text_is_rejected_or_optimised() {
    let (frisc, native) = (&ppjc_backend_frisc::PIPELINE, &ppjc_backend_cranelift::PIPELINE);
    let mut texts: Vec<String> = entries(root().join("tests/passes")).iter().map(read).collect();
    texts.extend(["frisc", "native"].map(|target| ppjc(&format!("opt - --target {target}"), SUM).ok()));
    let (mut random, mut accepted) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..std::env::var("PPJC_CASES").map_or(20_000, |count| count.parse().unwrap()) {
        let mut words: Vec<&str> = texts[random.usize(..texts.len())].split_inclusive([' ', '\n', '(', ',']).collect();
        let (from, to) = (random.usize(..words.len()), random.usize(..words.len()));
        let edge = ["-2147483648 ", "2147483647 ", "0 ", "@a ", "bytes ", ""][random.usize(..6)];
        words[to] = if random.bool() { words[from] } else { edge };
        let text = words.concat();
        let Ok(program) = text.parse::<ppjc_ir::ssa::Program>() else { continue };
        let mut limits = ppjc_ir::Limits::default();
        (limits.steps, accepted) = (Some(20_000), accepted + 1);
        let expected = ppjc_ir::ssa::interpret(&program, &limits);
        limits.steps = Some(2_000_000);
        for (steps, target) in [(frisc.ssa, frisc.target), (native.ssa, native.target)] {
            let settings = ppjc_ir::pipeline::Settings { level: ppjc_ir::OptLevel::O2, checks: true, verify: true };
            let mut program = program.clone();
            if let Err(broken) = ppjc_ir::pipeline::run_steps(&mut program, steps, target, settings, None) {
                // An address that is forged from a plain number shows as one when its arithmetic is simplified.
                assert!(
                    text.contains("bytes") && broken.problem.contains("found one of type `int`"),
                    "{broken}\n{text}"
                );
                continue;
            }
            assert!(
                expected.is_err() || ppjc_ir::ssa::interpret(&program, &limits) == expected,
                "{}\n{text}",
                target.name
            );
        }
    }
    assert!(accepted > 1_000, "{accepted}");
}

#[test]
fn opt_chooses_its_passes_and_says_what_it_guesses() {
    let vectorised = ppjc("opt - --passes into-ssa,clean-up,scalar-optimisations,loop-vectorisation", SUM);
    assert!(vectorised.stdout.contains("i32x4.load") && vectorised.stderr.contains("the target is `native`"));
    let plain = ppjc("opt - --target frisc --passes into-ssa,scalar-optimisations,loop-vectorisation", SUM);
    assert!(!plain.stdout.contains("i32x4") && plain.stderr.contains("does not run `loop-vectorisation`"));
    ppjc("opt - --passes licm", SUM).fails(2, "did you mean `loop-invariant-code-motion`");
    ppjc("opt - --passes constant-folding", SUM).fails(2, "did you mean `value-numbering`");
    assert!(!ppjc("opt --list --target frisc", "").ok().contains("vectorisation"));
    let text = ppjc("--emit ssa -", SUM).ok();
    ppjc("--jit -", &text).fails(1, "ppjc opt");
    Folder::new().with("a.ssa", &text).run("opt a.ssa -o a.ssa", "").fails(2, "is the input");
}

#[test]
fn emit_passes_shows_each_back_end() {
    let (frisc, native) =
        (ppjc("--emit passes --verify --target frisc -", SUM).ok(), ppjc("--emit passes --jit -", SUM).ok());
    assert!(frisc.contains(": register-allocation\n") && !frisc.contains("vectorisation"));
    assert!(native.contains("loop-vectorisation\n") && native.contains("i32x4.add"));
    ppjc("--emit tokens --jit -", SUM).fails(2, "--emit passes");
    ppjc("--jit -o x -", SUM).fails(2, "writes no file");
}

#[test]
fn the_graphs_have_the_source_lines_and_are_valid_dot() {
    let source = SUM.replace("s = s + v[i];", "s = s + v[i]; /* \"<b>\" \\l & */");
    let (cfg, dominators) = (ppjc("--emit cfg -", &source).ok(), ppjc("--emit dominators -", &source).ok());
    let edges = |dot: &str| -> Vec<String> {
        dot.lines()
            .filter(|line| line.contains(" -> "))
            .map(|line| line.split(" [").next().unwrap().trim().to_owned())
            .collect()
    };
    assert_eq!(edges(&cfg), ["n0 -> n1", "n1 -> n2", "n1 -> n3", "n2 -> n1"]);
    assert_eq!(edges(&dominators), ["n0 -> n1", "n1 -> n2", "n1 -> n3"]);
    for dot in [cfg, dominators].iter().filter(|_| is_installed("dot")) {
        let drawn = run_in(root(), "dot", ["-Tsvg"], dot.as_bytes()).ok();
        assert!(drawn.contains("line 5: s = s + v[i]; /* &quot;&lt;b&gt;&quot; \\l &amp; */"), "{drawn}");
    }
}

#[test]
fn the_activation_tree_has_arguments_and_results() {
    let source = "int g[2];\nvoid set(int a[], int i) { a[i] = 1; }\nint fib(int n) { if (n < 2) return n; return fib(n - 1) + fib(n - 2); }\n\
                  int main(void) { int own[2]; set(own, 0); set(g, fib(2)); set(g, 2); return 0; }";
    let run = ppjc("--interpret --activations -", source);
    let tree = "main() does not return\n  set(own, 0)\n  fib(2) = 1\n    fib(1) = 1\n    fib(0) = 0\n  set(g, 1)\n  set(g, 2) does not return\n";
    assert!(run.status == 3 && run.stderr.starts_with(tree), "{}", run.stderr);
    let long = ppjc(
        "--interpret --activations -",
        "int f(int n) { if (n) f(n - 1); return n; } int main(void) { return f(200000); }",
    );
    assert!(
        long.stdout == "200000\n"
            && long.stderr.contains("[depth 41] f(199960) = 199960")
            && long.stderr.ends_with("not shown\n")
    );
}
