//! Runs ppjc's own generators on `ppjc.lan` and `ppjc.san`, so that the compiler starts with its tables ready.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

use ppjc_grammar::{Automaton, Grammar, Method};
use ppjc_lexgen::{Action, Lexer, Mode, dfa_source, rules_source};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=ppjc.lan\ncargo::rerun-if-changed=ppjc.san");
    let lexer = Lexer::new(&fs::read_to_string("ppjc.lan")?)?;
    let grammar = Grammar::from_san(&fs::read_to_string("ppjc.san")?)?;
    let (table, _dangling_else) = Automaton::new(&grammar, Method::Lr1)?.table();
    let tokens = lexer.token_names();
    assert!(grammar.terminals().map(|terminal| grammar.name(terminal)).eq(tokens), "`%L` and `%T` must agree");

    // The course's rule for strings reads `"\\", "a"` as a single string. The lab commands keep that flaw. The compiler
    // enters another lexer state, whose rule ends a string at its first unescaped quote.
    let mode = |name| lexer.mode_names().iter().position(|mode| mode == name).map(|index| Mode(index as u32));
    let for_source = |action: &Action| {
        if action.enter == mode("S_courseString") {
            Action { enter: mode("S_sourceString"), ..*action }
        } else {
            *action
        }
    };
    let source_actions: Vec<_> = lexer.actions().iter().map(for_source).collect();

    let productions: Vec<_> =
        grammar.productions().map(|(id, _)| grammar.show(id, None).replace("->", "::=")).collect();
    let constant = |name| mode(name).map(|mode| format!("{mode:?}")).ok_or("a state is missing");
    let items = [
        format!("pub static DFA: Dfa = {}", dfa_source(lexer.dfa().ok_or("ppjC's DFA is too large")?)),
        format!("pub static LAB_ACTIONS: &[Action] = {}", rules_source(lexer.actions())),
        format!("pub static SOURCE_ACTIONS: &[Action] = {}", rules_source(&source_actions)),
        format!("pub const IN_CODE: Mode = {}", constant("S_code")?),
        format!("pub const IN_LINE_COMMENT: Mode = {}", constant("S_lineComment")?),
        format!("pub const IN_BLOCK_COMMENT: Mode = {}", constant("S_blockComment")?),
        format!("pub const TOKEN_NAMES: &[&str] = &{tokens:?}"),
        format!("pub static TABLE: Table = {}", table.source()),
        format!("pub const PRODUCTIONS: &[&str] = &{productions:?}"),
    ];
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("tables.rs"), items.join(";\n") + ";\n")?)
}
