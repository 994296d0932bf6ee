//! Each pass, as text in and text out. The input is stack IR, and a snapshot holds the SSA form before and after.

use ppjc_ir::passes::{self, Folding};
use ppjc_ir::ssa::{self, BuildOptions, Function, Program};
use ppjc_ir::{FunctionId, Limits, Module, interpret};

const F: &str = "function f(n: int, m: int) -> int";

/// Globals `g` and `a`, then `functions`, and a `main` that calls `f` with arguments that are not constant.
fn module(functions: &str) -> Module {
    let main = "function main() -> int { const 3 store @g  load @g  load @g  call f  return }";
    format!("ppjc-ir 1 entry main  global g: int  global a: int[16]  global fixed: int = 5  {functions} {main}")
        .parse()
        .unwrap()
}

fn build(module: &Module, opaque_variables: bool) -> Program {
    let functions = module
        .functions
        .values()
        .map(|function| ssa::build(module, function, BuildOptions { checks: true, opaque_variables }));
    Program { functions: functions.collect(), entry: module.entry }
}

fn first(program: &mut Program) -> &mut Function {
    &mut program.functions[FunctionId::from_u32(0)]
}

/// The first function, in clean SSA form and after `prepare`; then after `pass`.
fn on_program(functions: &str, prepare: fn(&mut Function), pass: impl FnOnce(&mut Program, &Module)) -> String {
    let module = module(functions);
    let mut program = build(&module, false);
    for function in program.functions.values_mut() {
        passes::tidy(function);
        prepare(function);
    }
    let before = first(&mut program).to_string();
    pass(&mut program, &module);
    ssa::check(first(&mut program), "the pass");
    let after = first(&mut program).to_string();
    assert_ne!(before, after);
    format!("{before}\n=>\n\n{after}")
}

fn clean(function: &mut Function) {
    passes::promote(function);
    passes::clean_up(function, Folding::Anything);
}

fn rotated(function: &mut Function) {
    clean(function);
    passes::rotate_loops(function);
    passes::clean_up(function, Folding::Anything);
}

fn on_body(body: &str, prepare: fn(&mut Function), pass: impl FnOnce(&mut Function)) -> String {
    on_program(&format!("{F} {{ local i: int {body} }}"), prepare, |program, _| pass(first(program)))
}

/// `for (i = 0; i < bound; i++) body; return m;`
fn counting(bound: &str, body: &str) -> String {
    format!(
        "const 0 store i  L0: load i {bound} lt jump_if_zero L1  {body}  load i const \
         1 add store i  jump L0  L1: load m return"
    )
}

const STORE_I: &str = "load @a load i load i store_element.int drop";

#[test]
fn promote() {
    insta::assert_snapshot!(on_body(&counting("load n", ""), |_| {}, passes::promote));
}

#[test]
fn simplify() {
    let body = "load n const 2 const 3 mul add const 1 sub  const 5 load n add const 8 mul  \
         xor  load m const 4 rem not  add return";
    insta::assert_snapshot!(
        on_body(body, passes::promote, |function| _ = passes::simplify(function, Folding::Anything))
    );
}

#[test]
fn the_courses_rule_hides_what_is_in_a_variable() {
    let mut program = build(
        &module(&format!("{F} {{ const 2 const 3 add store n  load n const 1 add  load m const 0 mul  add return }}")),
        true,
    );
    passes::tidy(first(&mut program));
    passes::promote(first(&mut program));
    passes::clean_up(first(&mut program), Folding::LiteralsOnly);
    assert_eq!(
        first(&mut program).to_string(),
        "b0(v0, v1):\n  v2 = opaque 5\n  v3 = add v2, 1\n  v4 = mul v1, 0\n  v5 = add v3, v4\n  return v5\n"
    );
}

#[test]
fn dead_code() {
    insta::assert_snapshot!(on_body(
        "const 1 const 2 add drop  const 1 load @g div drop  const 0 return",
        |_| {},
        passes::remove_dead_code
    ));
}

#[test]
fn tidy() {
    let decide = |function: &mut Function| {
        passes::promote(function);
        passes::simplify(function, Folding::Anything);
    };
    insta::assert_snapshot!(on_body(
        "const 1 jump_if_zero L0  load m store n  L0: load n const 1 add return",
        decide,
        passes::tidy
    ));
}

#[test]
fn rotate() {
    insta::assert_snapshot!(on_body(&counting("load n", "load m load i add store m"), clean, passes::rotate_loops));
}

#[test]
fn narrow() {
    let body = counting(
        "const 16",
        &format!(
            "{STORE_I}  load i const 3 rem const 15 and store m  load @a load i const 1 add load_element.int drop"
        ),
    );
    insta::assert_snapshot!(on_body(&body, rotated, |function| passes::narrow(function, Folding::Anything)));
}

#[test]
fn hoist() {
    let body = counting(
        "const 9",
        &format!(
            "load @g load n mul  const 7 load n div  add store m  {STORE_I}  load @a load n load_element.int drop"
        ),
    );
    insta::assert_snapshot!(on_body(&body, rotated, passes::hoist_invariants));
}

#[test]
fn unroll() {
    let pass = |function: &mut Function| {
        passes::unroll_loops(function, &[]);
        passes::clean_up(function, Folding::Anything);
    };
    insta::assert_snapshot!(on_body(&counting("load n", STORE_I), rotated, pass));
}

/// The element of `a` at the index that `index` computes.
fn element(index: &str) -> String {
    format!("load @a {index} load_element.int")
}

/// A loop as a back end gets it, and as `pass` leaves it.
fn on_loop(bound: &str, body: &str, pass: impl FnOnce(&mut Function, &Module)) -> String {
    let prepare = |function: &mut Function| {
        rotated(function);
        passes::forward_memory(function, Folding::Anything);
        passes::narrow(function, Folding::Anything);
        passes::branches_to_selects(function);
        passes::clean_up(function, Folding::Anything);
    };
    on_program(&format!("{F} {{ local i: int {} }}", counting(bound, body)), prepare, |program, module| {
        pass(first(program), module);
        passes::clean_up(first(program), Folding::Anything);
    })
}

#[test]
fn the_guard_covers_a_strided_index() {
    let body = format!("load m {} add store m", element("load i load n mul"));
    insta::assert_snapshot!(on_loop("load n", &body, |function, _| assert!(passes::unroll_loops(function, &[]))));
}

#[test]
fn vectorise_a_masked_store() {
    let body = format!("{} load m gt jump_if_zero L2  {STORE_I}  L2:", element("load i"));
    insta::assert_snapshot!(on_loop("const 16", &body, |function, module| _ = passes::vectorise(function, module)));
}

#[test]
fn vectorise_a_minimum() {
    let body = format!("{0} load m lt jump_if_zero L2  {0} store m  L2:", element("load i"));
    insta::assert_snapshot!(on_loop("const 16", &body, |function, module| _ = passes::vectorise(function, module)));
}

#[test]
fn vectorise_a_division_of_every_other_element() {
    let body = format!("load m {} const 7 div add store m", element("load i const 2 mul"));
    insta::assert_snapshot!(on_loop("const 8", &body, |function, module| _ = passes::vectorise(function, module)));
}

/// `for (n = 0; n < bound; n++) body;`, to go inside `counting`.
fn inner_loop(bound: &str, body: &str) -> String {
    format!("const 0 store n  L2: load n {bound} lt jump_if_zero L3  {body}  load n const 1 add store n  jump L2  L3:")
}

#[test]
fn vectorise_a_nest() {
    let inner = inner_loop("const 2", &format!("load t {} mul store t", element("load n const 8 mul load i add")));
    let body = format!("const 1 store t {inner} load m load t add store m");
    let prepare = |function: &mut Function| {
        rotated(function);
        passes::narrow(function, Folding::Anything);
    };
    let function = format!("{F} {{ local i: int local t: int {} }}", counting("const 8", &body));
    insta::assert_snapshot!(on_program(&function, prepare, |program, module| {
        passes::vectorise_nests(first(program), module);
        passes::clean_up(first(program), Folding::Anything);
    }));
}

#[test]
fn peel_a_short_loop() {
    let body = inner_loop("const 3", &format!("load m {} add store m", element("load i load n add")));
    insta::assert_snapshot!(on_loop("const 9", &body, |function, _| assert!(passes::peel_loops(function))));
}

#[test]
fn peel_a_first_round() {
    let body = inner_loop("const 99", "load n const 0 eq jump_if_zero L4  load i store @g  L4:");
    insta::assert_snapshot!(on_loop("const 9", &body, |function, _| {
        assert!(passes::peel_loops(function));
        passes::clean_up_fully(function);
    }));
}

#[test]
fn loop_elements() {
    let body = format!("load @a load m {} load i add store_element.int drop", element("load m"));
    insta::assert_snapshot!(on_loop("const 9", &body, |function, _| {
        passes::hoist_invariants(function);
        passes::promote_loop_elements(function);
    }));
}

#[test]
fn remainders() {
    insta::assert_snapshot!(on_body("load n load m rem  load n load m div  add return", clean, |function| {
        passes::share_divisions(function);
        passes::clean_up(function, Folding::Anything);
    }));
}

#[test]
fn thread() {
    let body = "const 0 store i  load n jump_if_zero L0  load m const 9 lt store i  L0: load i jump_if_zero L1  \
         const 7 return  L1: load m return";
    insta::assert_snapshot!(on_body(body, clean, |function| {
        passes::thread_jumps(function);
        passes::clean_up(function, Folding::Anything);
    }));
}

#[test]
fn base_case() {
    // Too long to be inlined whole.
    let work = "load @g load n xor store @g ".repeat(25);
    let function = format!(
        "{F} {{ load n jump_if_nonzero L0  load m return  L0: {work} load n const 1 sub load m call f negate return }}"
    );
    let text = on_program(&function, clean, |program, _| passes::inline(program));
    insta::assert_snapshot!(
        text.lines().filter(|line| !line.contains("&global0") && !line.contains("xor")).collect::<Vec<_>>().join("\n")
    );
}

#[test]
fn carry() {
    let body = format!("load @a load i const 1 add {} load n add store_element.int drop", element("load i"));
    insta::assert_snapshot!(on_loop("const 15", &body, |function, _| passes::carry_loads(function)));
}

#[test]
fn pointers() {
    let body = format!("load m {} add store m", element("load i const 3 mul"));
    insta::assert_snapshot!(on_loop("const 5", &body, |function, _| passes::step_pointers(function)));
}

#[test]
fn sink() {
    let body = "load n const 1 add store i  load n store @g  load m jump_if_zero L0  load i return  L0: load n return";
    let pass = |function: &mut Function| {
        passes::sink_increments(function);
        passes::remove_dead_code(function);
    };
    insta::assert_snapshot!(on_body(body, clean, pass));
}

#[test]
fn switch() {
    let case = |number| format!("load n const {number} eq jump_if_zero L{number}  const {number}0 return  L{number}: ");
    let body = [11, 12, 15, 13, 16].map(case).concat() + "load m return";
    insta::assert_snapshot!(on_body(&body, clean, |function| passes::chains_to_switches(function, 5)));
}

#[test]
fn own_arrays() {
    let functions = format!(
        "function h(p: int[]) -> int {{ local own: int[4]  load own const 0 const 7 store_element.int drop
           load p const 0 const 8 store_element.int drop  load own const 0 load_element.int return }}
         {F} {{ load @a call h return }}"
    );
    insta::assert_snapshot!(on_program(&functions, clean, |program, _| {
        passes::mark_borrowed(first(program));
        passes::forward_memory(first(program), Folding::Anything);
    }));
}

#[test]
fn forward_memory_where_paths_meet() {
    let body = "load @g load n lt jump_if_zero L0  load n store @g  L0: load @g return";
    insta::assert_snapshot!(on_body(body, clean, |function| passes::forward_memory(function, Folding::Anything)));
}

#[test]
fn forward_memory() {
    let element = |offset| format!("load @a load n const {offset} add");
    let body = format!(
        "{0} const 7 store_element.int drop  {1} const 8 store_element.int drop  {0} \
         load_element.int  load @a load m const 9 store_element.int \
         drop  {1} load_element.int add return",
        element(1),
        element(2)
    );
    insta::assert_snapshot!(on_body(&body, clean, |function| passes::forward_memory(function, Folding::Anything)));
}

#[test]
fn loop_globals() {
    insta::assert_snapshot!(on_body(
        &counting("const 9", "load @g load i add store @g"),
        rotated,
        passes::promote_loop_globals
    ));
}

#[test]
fn select() {
    let body = "load n load m lt jump_if_zero L0  load m const 1 add store n  L0: load n const 2 add return";
    insta::assert_snapshot!(on_body(body, clean, passes::branches_to_selects));
}

#[test]
fn tail_calls() {
    let body = "load n jump_if_nonzero L0  const 1 return  L0: load n  load n const 1 sub load m call f  mul return";
    insta::assert_snapshot!(on_body(body, clean, |function| passes::tail_calls_to_loops(
        function,
        FunctionId::from_u32(0)
    )));
}

#[test]
fn inline() {
    let functions = format!(
        "{F} {{ load n call abs const 1 add return }} function abs(x: \
         int) -> int {{ load x const 0 lt jump_if_zero L0 load x negate return L0: load x return }}"
    );
    insta::assert_snapshot!(on_program(&functions, clean, |program, _| passes::inline(program)));
}

#[test]
fn arguments() {
    let functions = format!(
        "function get(array: int[], i: int) -> int {{ load array load i load_element.int return }} \
         {F} {{ load @a load n call get return }}"
    );
    insta::assert_snapshot!(on_program(&functions, clean, |program, _| passes::propagate_arguments(program)));
}

#[test]
fn constant_globals() {
    insta::assert_snapshot!(on_program(
        &format!("{F} {{ load @g load @fixed add return }}"),
        clean,
        passes::fold_constant_globals
    ));
}

#[test]
fn split() {
    let body = counting(
        "const 5",
        "clear c  load c const 1 const 9 store_element.char  load n jump_if_zero L2 const 1 jump L3 \
         L2: const 0 L3: add load m add store m",
    );
    let whole = module(&format!("{F} {{ local i: int local c: char[2] {body} }}"));
    for piece in 1..20 {
        let text = passes::split_functions(&whole, 20, piece).unwrap().to_string();
        assert!(text.contains("function f..5("), "{text}");
        assert_eq!(interpret(&text.parse().unwrap(), &Limits::default()).result, Ok(53));
    }
}

/// FRISC's passes write the address of `a[1]` as `a + 4`.
#[test]
fn forward_memory_knows_an_element_from_its_offset_in_bytes() {
    use ssa::{Access, Arith, Cursor, Op, Terminator, Ty};
    let loads_left = |bytes: i32| {
        let mut function = Function::new("f".to_owned(), ppjc_ir::Line(1), Some(Ty::Int));
        let array = function.add_parameter(Function::ENTRY, Ty::Pointer);
        let (one, int) = (function.constant(1), ppjc_ir::Scalar::Int);
        let mut cursor = Cursor { line: function.line, function: &mut function, block: Function::ENTRY };
        let by_bytes = Access::new(int, None, cursor.with_constant(Arith::Add, array, bytes));
        let by_index = Access::new(int, None, cursor.add(Op::Element(int, array, one), Ty::Pointer));
        let [.., last] =
            [Op::Load(by_bytes), Op::Store(by_index, one), Op::Load(by_bytes)].map(|op| cursor.add(op, Ty::Int));
        function[Function::ENTRY].terminator = Terminator::Return(Some(last));
        passes::forward_memory(&mut function, Folding::Anything);
        function.to_string().matches("load").count()
    };
    assert_eq!([4, 8].map(loads_left), [2, 1]);
}
