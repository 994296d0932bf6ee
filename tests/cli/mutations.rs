//! Every reader gets damaged input, and must answer without a panic.

use ppjc_attributes::AttributeGrammar;
use ppjc_grammar::Grammar;
use ppjc_workbench::{Method, left_factor, read_grammar, table, trace, write_grammar};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::TestRunner;

use crate::saved_files::samples;
use crate::support::{Folder, read, root, seeded};

const PIECES: [&str; 24] = [
    "",
    "",
    " ",
    "\n",
    "\t",
    "(",
    ")",
    "{",
    "}",
    "[",
    "<",
    ">",
    "\\",
    "\"",
    "'",
    "*",
    "/*",
    ";",
    "$",
    "99999999999",
    "-",
    "č",
    "\u{1F600}",
    "\0",
];

/// Each edit replaces a few characters, by a piece or by text from elsewhere.
pub fn mutated(text: &str) -> impl Strategy<Value = String> + use<> {
    let original: Vec<char> = text.chars().collect();
    let edit = (any::<Index>(), 0..6usize, prop::option::of(prop::sample::select(&PIECES[..])), any::<Index>());
    prop::collection::vec(edit, 1..4).prop_map(move |edits| {
        let mut text = original.clone();
        for (at, length, piece, from) in edits {
            let at = at.index(text.len());
            let copied = || original.iter().skip(from.index(original.len())).take(4 * length).collect();
            let new: String = piece.map_or_else(copied, str::to_owned);
            text.splice(at..text.len().min(at + length), new.chars());
        }
        text.into_iter().collect()
    })
}

#[test]
fn no_command_panics_on_damaged_input() {
    for (command, text, stdin) in samples() {
        let check = |text: String| {
            let run = Folder::new().with("file", text).run(command, &stdin);
            prop_assert!(
                run.status == 0 || (matches!(run.status, 1 | 3) && run.stderr.contains("error")),
                "{command}: {}",
                run.stderr
            );
            Ok(())
        };
        TestRunner::new(seeded(250)).run(&mutated(&text), check).unwrap();
    }
}

/// This test runs in this process, where far more cases fit in the time.
#[test]
fn a_source_is_compiled_or_gets_an_error_with_a_place() {
    let source =
        read(root().join("examples/calculator.c")) + "int g(int a[]) { for (;;) { int k[2] = {1, 2}; break; } }";
    let check = |text: String| {
        match ppjc_frontend::compile(&text) {
            Ok(module) => prop_assert_eq!(ppjc_ir::verify(&module), Ok(())),
            Err(errors) => {
                prop_assert!(!errors.is_empty() && errors.iter().all(|error| text.get(error.span.clone()).is_some()))
            }
        }
        Ok(())
    };
    TestRunner::new(seeded(20_000)).run(&mutated(&source), check).unwrap();
}

#[test]
fn an_attribute_grammar_answers_or_gets_an_error_with_a_place() {
    for (name, input) in [("binary.ag", "10.1"), ("translation.ag", "a1 b2 a3 c4"), ("markers.ag", "aa")] {
        let check = |text: String| {
            match AttributeGrammar::read(&text) {
                Ok(grammar) => {
                    let result = grammar.evaluate(input).map(|evaluation| evaluation.results());
                    if let Ok(pass) = grammar.one_pass(Method::Ll1, input) {
                        prop_assert_eq!(pass.outcome().ok(), result.as_ref().ok());
                    }
                    prop_assert!(grammar.classify().iter().all(|verdict| verdict.holds.is_some()));
                    prop_assert!(grammar.with_markers().iter().all(|marked| AttributeGrammar::read(marked).is_ok()));
                }
                Err(errors) => prop_assert!(errors.iter().all(|error| text.get(error.span.clone()).is_some())),
            }
            Ok(())
        };
        TestRunner::new(seeded(4_000))
            .run(&mutated(&read(root().join("examples/grammars").join(name))), check)
            .unwrap();
    }
}

#[test]
fn every_method_answers_for_a_damaged_grammar() {
    let check = |text: String| {
        if let Ok(ppjc_workbench::Definition { grammar, .. }) = read_grammar(&text) {
            let word: Vec<_> = grammar.terminals().collect();
            for &method in Method::ALL {
                let can_trace = method == Method::Earley || table(&grammar, method).is_ok();
                prop_assert_eq!(trace(&grammar, method, &word).is_ok(), can_trace);
            }
            if let Ok(factored) = left_factor(&grammar) {
                let read_back = read_grammar(&write_grammar(&factored)).unwrap().grammar;
                let lengths = |grammar: &Grammar| grammar.productions().map(|(_, p)| p.right.len()).collect::<Vec<_>>();
                prop_assert_eq!(lengths(&read_back), lengths(&factored));
            }
        }
        Ok(())
    };
    TestRunner::new(seeded(1_000))
        .run(&mutated("%right =\nS -> <L> = S | '|' S'\n<L> ::= (S) | a\n  | S'\nS' → b S' | b"), check)
        .unwrap();
}
