//! Reads SSA text as a program, and verifies it. `body` reads each function.

use std::str::FromStr;

use cranelift_entity::{EntityRef, PrimaryMap};

use super::body::{Scope, TextError, read_function};
use super::spelling::{MAGIC, VERSION};
use crate::ssa::{Globals, Program, Ty, verify};
use crate::text::words::Words;
use crate::{FunctionId, GlobalId, Variable};

impl FromStr for Program {
    type Err = TextError;

    /// Each function of the program that comes back has passed [`verify()`].
    fn from_str(text: &str) -> Result<Program, TextError> {
        let words = &mut Words::new(text, "(){}[]:,=@$&<>!?");
        words.expect(MAGIC, "`ppjc-ssa` and a version")?;
        let version: u32 = words.number()?;
        if version > VERSION {
            let problem = format!("this is version {version} of the SSA format, and this ppjc reads up to {VERSION}");
            return Err(TextError::at(words, words.at - 1, problem));
        }
        let functions = words.function_names().zip(0..).map(|(name, index)| (name, FunctionId::new(index))).collect();
        let mut scope = Scope { functions, globals: Globals::new(), global_names: Default::default() };
        words.expect("entry", "`entry` and a function's name")?;
        let (entry_place, entry) = (words.at, scope.callee(words)?);

        let (mut functions, mut places) = (PrimaryMap::new(), Vec::new());
        let mut global_places = PrimaryMap::<GlobalId, usize>::new();
        while !words.peek(0).is_empty() {
            if words.eat("global") {
                scope.global_names.insert(words.peek(0), global_places.push(words.at));
                scope.globals.push(words.global()?);
            } else if !words.position()? {
                words.expect("function", "`global`, `line` or `function`")?;
                if scope.functions.get(words.peek(0)).is_some_and(|&last| last != functions.next_key()) {
                    return Err(TextError::at(words, words.at, format!("`{}` is defined twice", words.peek(0))));
                }
                let (function, own_places) = read_function(words, &scope)?;
                functions.push(function);
                places.push(own_places);
            }
        }

        crate::verify::globals(&scope.globals).map_err(|error| {
            let place = if let Some(Variable::Global(global)) = error.variable { global_places[global] } else { 0 };
            TextError::at(words, place, error.to_string())
        })?;
        let program = Program { globals: scope.globals, functions, entry };
        if !program.functions[entry].parameters().is_empty() || program.functions[entry].result != Some(Ty::Int) {
            return Err(TextError::at(words, entry_place, "the entry function must take nothing and return an `int`"));
        }
        let declarations = program.declarations();
        for (function, places) in program.functions.values().zip(places) {
            verify(&declarations, function)
                .map_err(|error| TextError::at(words, places.of(&error), error.to_string()))?;
        }
        Ok(program)
    }
}
