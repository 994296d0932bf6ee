//! The passes that only FRISC has, as text in and text out. A snapshot holds the SSA form before and after.

use cranelift_entity::EntitySet;
use ppjc_ir::passes::{self, Folding};
use ppjc_ir::ssa::{self, BuildOptions, Function};
use ppjc_ir::{FunctionId, Module};

use super::{erratum, pointers, truth};

/// `body` is stack IR, in a function with the parameters `n` and `m`, the local `i`, and the global array `a`.
fn on_body(body: &str, pass: impl FnOnce(&mut Function)) -> String {
    let module: Module = format!(
        "ppjc-ir 1 entry main  global a: int[16]  function f(n: int, m: int) -> int {{ local i: int {body} }} \
         function main() -> int {{ const 0 return }}"
    )
    .parse()
    .unwrap();
    let options = BuildOptions { checks: false, opaque_variables: false };
    let function = &mut ssa::build(&module, &module.functions[FunctionId::from_u32(0)], options);
    passes::tidy(function);
    passes::promote(function);
    passes::clean_up(function, Folding::Anything);
    passes::rotate_loops(function);
    passes::clean_up(function, Folding::Anything);
    let before = function.to_string();
    pass(function);
    ssa::check(function, "the pass");
    let after = function.to_string();
    assert_ne!(before, after);
    format!("{before}\n=>\n\n{after}")
}

/// `for (i = first; i test; i = i + step) body; return m;`
fn counting(first: &str, test: &str, step: i32, body: &str) -> String {
    format!(
        "{first} store i  L0: load i {test} jump_if_zero L1  {body}  load i const {step} add store i  jump L0 \
         L1: load m return"
    )
}

#[test]
fn a_pointer_takes_the_place_of_the_counter() {
    let body = counting("const 0", "load n lt", 1, "load @a load i load m store_element.int drop");
    insta::assert_snapshot!(on_body(&body, |function| pointers::step_pointers(function, &EntitySet::new())));
}

#[test]
fn a_product_is_stepped() {
    let body = counting("const 0", "const 9 lt", 1, "load m load i load n mul xor store m");
    insta::assert_snapshot!(on_body(&body, pointers::step_products));
}

#[test]
fn a_count_down_by_one_ends_on_equality() {
    insta::assert_snapshot!(on_body(&counting("load n", "load m gt", -1, ""), erratum::count_down_to_equality));
}

#[test]
fn any_other_count_down_complements_its_bound_once() {
    let body = counting("load n", "load m ge", -2, "");
    insta::assert_snapshot!(on_body(&body, |function| _ = erratum::hoist_complements(function)));
}

#[test]
fn a_comparison_of_small_numbers_is_a_sign_bit() {
    insta::assert_snapshot!(on_body(
        "load n const 255 and  load m const 255 and  lt return",
        truth::expand_comparisons
    ));
}
