//! What a run leaves behind in the host.

use ppjc_backend_cranelift::{Error, Options, run};
use ppjc_ir::{FaultKind, Module, Op};

fn overflowing() -> Module {
    "ppjc-ir 1 entry f  function f() -> int { local a: int[1000] declare a  call f const 1 add return }"
        .parse()
        .unwrap()
}

#[test]
fn a_module_that_does_not_verify_is_never_run() {
    let mut module = overflowing();
    module.functions[module.entry].code[0].op = Op::Drop;
    assert!(matches!(run(&module, &Options::default()), Err(Error::Invalid(_))));
}

#[test]
fn the_callers_stack_does_not_matter() {
    let on_small_stack =
        std::thread::Builder::new().stack_size(512 << 10).spawn(|| run(&overflowing(), &Options::default()));
    assert_eq!(on_small_stack.unwrap().join().unwrap().unwrap().result.unwrap_err().kind, FaultKind::StackOverflow);
}

#[test]
#[cfg(target_os = "linux")]
fn code_is_freed_after_a_run() {
    let module: Module = "ppjc-ir 1 entry f  function f() -> int { const 1 return }".parse().unwrap();
    (0..200).for_each(|_| assert_eq!(run(&module, &Options::default()).unwrap().result, Ok(1)));
    let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
    let anonymous_code = maps.lines().filter(|line| line.contains(" r-xp ") && line.trim_end().ends_with(" 0"));
    // Another test may be in the middle of a run.
    assert!(anonymous_code.count() <= 2);
}
