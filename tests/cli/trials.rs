//! Programs that a released ppjc got wrong. Each must give the interpreter's result on every engine and level.

use std::path::{Path, PathBuf};

use crate::support::{CHECKED_ENGINES, ENGINES, entries, ppjc, read, root, shared};

/// These recurse through most of FRISC's memory, and ARM's stack has less than half of that.
const TOO_DEEP_FOR_ARM: [&str; 2] = ["frame-grows.c", "values-across-a-call.c"];

fn programs(folder: impl AsRef<Path>) -> impl Iterator<Item = PathBuf> {
    entries(folder).into_iter().filter(|path| path.is_file())
}

fn engines() -> impl Iterator<Item = &'static str> {
    ENGINES.into_iter().chain(CHECKED_ENGINES).chain(["--jit --cpu baseline"])
}

fn assert_gives(engines: impl Iterator<Item = &'static str>, source: &str, expected: &str) {
    for engine in engines {
        assert_eq!(ppjc(&format!("{engine} --verify -"), source).ok().trim(), expected, "{engine}\n{source}");
    }
}

/// A file that states its right value is held to that.
#[test]
fn every_trial_gives_its_value_on_every_engine() {
    for path in programs(root().join("tests/data/trials")).chain(shared("trials").into_iter().flat_map(programs)) {
        let source = read(&path);
        let stated = source.split_once("Right value: ").and_then(|(_, rest)| rest.split_once('.'));
        let expected = stated.map_or_else(|| ppjc("--interpret -", &source).ok(), |(value, _)| value.to_owned());
        let suits_arm = !TOO_DEEP_FOR_ARM.iter().any(|name| path.ends_with(name));
        assert_gives(
            engines().filter(|engine| suits_arm || !engine.contains("--target arm")),
            &source,
            expected.trim(),
        );
    }
}

/// `dirty` leaves large numbers on the stack, where the frame of `f` will be.
fn after_a_dirty_call(body: &str) -> String {
    format!(
        "ppjc-ir 1 entry main global no: int global yes: int = 1
        function dirty(n: int) {{ local a: int[64]  clear a
            L0: load a load n const 63 and const 123456 store_element.int drop
            load n const 1 sub dup store n jump_if_nonzero L0  load a const 0 load_element.int store @yes  return }}
        function f() -> int {{ {body} }}
        function main() -> int {{ const 64 call dirty  call f  return }}"
    )
}

#[test]
fn a_local_of_typed_ir_starts_as_zero_without_a_declare() {
    let crowd: String = (0..40).map(|n| format!("local v{n}: int ")).collect();
    let sum: String = (0..80).map(|n| format!("load v{} add ", n % 40)).collect();
    let element = |index: u32| format!("load a const {index} load_element.int");
    let set = |index: u32, value: &str| format!("load a const {index} {value} store_element.int drop");
    for body in [
        "local x: int  load x return".to_owned(),
        "local x: int  load @no jump_if_zero L1  const 5 store x  L1: load x return".to_owned(),
        "local x: int  load @yes jump_if_nonzero L2  const 5 store x  L1: load x return  L2: jump L1".to_owned(),
        format!("{crowd} const 0 {sum} return"),
        format!("local a: int[9]  {} return", element(7)),
        format!("local a: int[2]  {} {} return", set(0, "const 1"), element(1)),
        format!("local a: int[2]  {} {} {} return", set(0, &element(1)), set(1, "const 1"), element(0)),
        format!(
            "local a: int[2]  {} load @yes jump_if_nonzero L1 {} L1: {} return",
            set(0, "const 1"),
            set(1, "const 1"),
            element(1)
        ),
        format!("local a: int[1]  load @yes jump_if_nonzero L1 {} L1: {} return", set(0, "const 1"), element(0)),
    ] {
        assert_gives(engines(), &after_a_dirty_call(&body), "0");
    }
}

#[test]
fn globals_past_the_limit_are_refused_and_those_below_it_cost_only_what_is_used() {
    let program = |count: u32| {
        let globals: String = (0..count).map(|n| format!("global g{n}: int[16777216] = 7 ")).collect();
        format!(
            "ppjc-ir 1 entry main {globals} function main() -> int {{
             load @g1 const 0 load_element.int  load @g1 const 16777215 load_element.int  add return }}"
        )
    };
    for engine in ["--interpret -", "--jit -"] {
        ppjc(engine, program(65)).fails(1, "the program's globals take 4362076160 bytes, and the limit is 1 GiB");
        assert_eq!(ppjc(engine, program(16)).ok(), "7\n");
    }
}
