//! `--emit three-address` must mean what its source does, so this runs it.

use std::collections::HashMap;

use ppjc_fuzz::{Profile, Programs};
use proptest::strategy::ValueTree;

/// A label, which may be empty, and the words of a statement.
type Statement<'a> = (&'a str, Vec<&'a str>);

#[derive(Default)]
struct ThreeAddress<'a> {
    /// Each function's parameters, and its statements with their labels.
    functions: HashMap<&'a str, (Vec<&'a str>, Vec<Statement<'a>>)>,
    /// A scalar is element 0 of its variable. A global belongs to activation 0.
    memory: HashMap<(usize, &'a str, i32), i32>,
    globals: Vec<&'a str>,
    activations: usize,
}

impl<'a> ThreeAddress<'a> {
    fn call(&mut self, name: &str, locals: &HashMap<&str, Vec<&str>>, arguments: Vec<(usize, &'a str, i32)>) -> i32 {
        self.activations += 1;
        let (own, (parameters, code)) = (self.activations, self.functions[name].clone());
        // An argument is a number, and also the variable that it was read from, in case that is an array.
        let arrays: HashMap<_, _> =
            parameters.iter().zip(&arguments).map(|(&name, &(owner, array, _))| (name, (owner, array))).collect();
        self.memory.extend(parameters.iter().zip(&arguments).map(|(&name, argument)| ((own, name, 0), argument.2)));
        let globals = self.globals.clone();
        let variable = |word: &'a str| match word.strip_prefix("::") {
            Some(global) => (0, global),
            None => (if globals.contains(&word) && !locals[name].contains(&word) { 0 } else { own }, word),
        };
        let array = |word: &'a str| arrays.get(word).copied().unwrap_or(variable(word));
        let scalar = |this: &Self, word: &'a str| {
            word.parse().unwrap_or_else(|_| *this.memory.get(&(variable(word).0, variable(word).1, 0)).unwrap_or(&0))
        };
        let place = |this: &Self, word: &'a str| match word.trim_end_matches(']').split_once('[') {
            Some((base, index)) => (array(base).0, array(base).1, scalar(this, index)),
            None => (variable(word).0, variable(word).1, 0),
        };
        let evaluate = |this: &Self, words: &[&'a str]| match *words {
            [word] => word.parse().unwrap_or_else(|_| *this.memory.get(&place(this, word)).unwrap_or(&0)),
            ["minus", word] => scalar(this, word).wrapping_neg(),
            [a, sign, b] => apply(scalar(this, a), sign, scalar(this, b)),
            _ => panic!("{words:?} is not three-address code"),
        };
        let (mut next, mut pending) = (0, Vec::new());
        loop {
            let mut target = None;
            match code[next].1[..] {
                ["goto", label] => target = Some(label),
                [word @ ("if" | "ifFalse"), ref test @ .., "goto", label] => {
                    target = ((evaluate(self, test) != 0) == (word == "if")).then_some(label)
                }
                ["return", ref result @ ..] => return if result.is_empty() { 0 } else { evaluate(self, result) },
                ["param", word] => pending.push((array(word).0, array(word).1, scalar(self, word))),
                ["clear", word] => self.memory.retain(|key, _| (key.0, key.1) != (own, word)),
                ["call", callee, _] => {
                    _ = self.call(callee.trim_end_matches(','), locals, std::mem::take(&mut pending))
                }
                [result, "=", ref expression @ ..] => {
                    let value = match *expression {
                        ["call", callee, _] => {
                            self.call(callee.trim_end_matches(','), locals, std::mem::take(&mut pending))
                        }
                        _ => evaluate(self, expression),
                    };
                    self.memory.insert(place(self, result), value);
                }
                _ => panic!("{:?} is not three-address code", code[next]),
            }
            next = target.map_or(next + 1, |label| code.iter().position(|line| line.0 == label).unwrap());
        }
    }
}

fn apply(a: i32, sign: &str, b: i32) -> i32 {
    match sign {
        "+" => a.wrapping_add(b),
        "-" => a.wrapping_sub(b),
        "*" => a.wrapping_mul(b),
        "/" => a.wrapping_div(b),
        "%" => a.wrapping_rem(b),
        "&" => a & b,
        "|" => a | b,
        "^" => a ^ b,
        _ => [("==", a == b), ("!=", a != b), ("<", a < b), ("<=", a <= b), (">", a > b), (">=", a >= b)]
            .contains(&(sign, true))
            .into(),
    }
}

#[test]
fn three_address_code_of_fuzzed_programs_gives_their_values() {
    for seed in 1..=300 {
        let module = ppjc_frontend::compile(&Programs::new(Profile::Full).with_seed(seed).current()).unwrap();
        let mut limits = ppjc_ir::Limits::default();
        limits.steps = Some(50_000);
        let run = ppjc_ir::interpret(&module, &limits);
        let (Ok(expected), ..1_000) = (run.result, run.stack_peak) else { continue };
        let (text, mut machine) = (ppjc_driver::optimiser::three_address_code(&module).text, ThreeAddress::default());
        for (heading, body) in text.split("\n\n").map(|function| function.split_once("):\n").unwrap()) {
            let (name, parameters) = heading.split_once('(').unwrap();
            let lines = body.lines().map(|line| line.split_once(' ').unwrap());
            let code = lines.map(|(label, rest)| (label.trim_end_matches(':'), rest.split_whitespace().collect()));
            machine.functions.insert(name, (parameters.split_terminator(", ").collect(), code.collect()));
        }
        for global in module.globals.values() {
            machine.globals.push(&global.name);
            machine
                .memory
                .extend(global.initial.iter().zip(0..).map(|(&value, index)| ((0, &*global.name, index), value)));
        }
        let locals = module
            .functions
            .values()
            .map(|f| (&*f.name, f.locals.values().map(|local| &*local.name).collect()))
            .collect();
        assert_eq!(
            machine.call(&module.functions[module.entry].name, &locals, Vec::new()),
            expected,
            "seed {seed}\n{text}"
        );
    }
}

#[test]
fn each_line_of_a_stage_has_its_source_line() {
    use ppjc_driver::compile;
    let file = ppjc_driver::File::new("p.c", "int main(void) {\n int x = 41;\n\n return x + 1;\n}");
    let (module, mut tree) = (compile::module(&file).unwrap().value, Vec::new());
    compile::write_tree(&file, &mut tree).unwrap();
    let tree =
        ppjc_ir::LinkedText { text: String::from_utf8(tree).unwrap(), origins: compile::tree_origins(&file).unwrap() };
    let three_address = ppjc_driver::optimiser::three_address_code(&module);
    for stage in [compile::linked_tokens(&file).unwrap(), tree, module.linked_text(), three_address] {
        assert_eq!(stage.text.lines().count(), stage.origins.len());
        let origin = |word: &str| stage.origins[stage.text.lines().position(|line| line.contains(word)).unwrap()];
        assert_eq!([origin("41"), origin("return")], [2, 4].map(|line| Some(ppjc_ir::Line(line))), "{}", stage.text);
    }
}
