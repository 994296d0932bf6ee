//! The text form and the verifier.

use ppjc_ir::{Limits, Module, Undefined, interpret};

fn parse(body: &str) -> Result<Module, String> {
    format!("ppjc-ir 1 entry main global g: char[2] = 7 function main() -> int {{ local x: int local c: char {body} }}")
        .parse()
        .map_err(|error| format!("{error}"))
}

#[test]
fn a_module_prints_and_parses_back() {
    let module =
        parse("line 4 load @g const 0 load_element.char L7: dup store x # a comment\n const -3 mul return").unwrap();
    assert_eq!(module.to_string().parse(), Ok(module.clone()));
    assert_eq!(interpret(&module, &Limits::default()).result, Ok(-21));
}

#[test]
fn the_verifier_rejects_what_an_engine_could_trip_over() {
    for (body, message) in [
        ("add return", "the stack is empty"),
        ("const 1 const 2 return", "values are left on the stack"),
        ("const 1", "runs past the function's end"),
        ("const 256 store c const 0 return", "expected char on the stack, found int"),
        ("load @g const 1 add return", "expected int on the stack, found char[]"),
        ("const 9 const 0 load_element.int return", "expected int[] on the stack"),
        ("load @g const 0 load_element.int return", "expected int[] on the stack, found char[]"),
        ("const 1 store @g const 0 return", "one of the wrong kind"),
        ("clear x const 0 return", "one of the wrong kind"),
        ("jump L1", "L1 must be defined exactly once"),
        ("L1: L1: return_default", "L1 must be defined exactly once"),
        ("load x jump_if_zero L1 const 1 L1: return", "the stack differs between the ways into L1"),
        ("const 1 L1: jump L1", "values are left on the stack"),
        ("local x: int return_default", "the name `x` is malformed or used twice"),
        ("local a: int[] return_default", "`a` cannot have its type"),
        ("load y return", "expected a local of this function"),
    ] {
        let error = parse(body).unwrap_err();
        assert!(error.contains(message), "{body}: {error}");
    }
}

#[test]
fn the_interpreter_notes_what_the_manual_leaves_undefined() {
    for (body, expected) in [
        ("const 2147483647 const 1 add return", Some(Undefined::Overflow)),
        ("const 256 to_char return", Some(Undefined::CharOutOfRange)),
        ("const -7 const 2 div return", Some(Undefined::NegativeDivision)),
        ("declare x load x return", Some(Undefined::UnsetRead)),
        ("local a: int[1] declare a load a const 0 load_element.int return", Some(Undefined::UnsetLocalElement)),
        ("return_default", Some(Undefined::MissingReturn)),
        ("const -8 const 2 div store x load x return", None),
    ] {
        let noted = interpret(&parse(body).unwrap(), &Limits::default()).undefined;
        assert_eq!(noted.iter().map(|note| note.0).collect::<Vec<_>>(), Vec::from_iter(expected), "{body}");
    }
}

#[test]
fn an_error_in_a_declaration_points_at_its_name() {
    let main = "function main() -> int { return_default }";
    for (text, message) in [
        (format!("global g: int global ?g: int {main}"), "used twice"),
        (format!("global g: int global ?c: char = 256 {main}"), "`c` cannot start as 256"),
        (format!("global ?a: int[1] = 1, 2 {main}"), "more initial values than elements"),
        (format!("global ?a: int[0] {main}"), "1 to 16777216 elements"),
        (format!("{main} function f(n: int, ?a: int[2]) {{ return }}"), "an array parameter has no length"),
        (format!("{main} function f() {{ local x: int local ?x: char return }}"), "used twice"),
        (format!("{main} function f() {{ return }} function ?f() {{ return }}"), "used twice"),
        ("function ?main(n: int) -> int { return_default }".to_owned(), "must take nothing"),
    ] {
        let marked = format!("ppjc-ir 1 entry main {text}");
        let error = marked.replace('?', "").parse::<Module>().unwrap_err();
        assert!(Some(error.span().start) == marked.find('?') && error.to_string().contains(message), "{text}: {error}");
    }
}
