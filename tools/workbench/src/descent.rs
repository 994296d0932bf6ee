//! Writes a recursive-descent parser in Rust: a function for each nonterminal, and in it an arm for each production.

use ppjc_grammar::{Grammar, Nonterminal, Sets, Symbol, Terminal};
use ppjc_render::visible;
use rustc_hash::FxHashSet;

use crate::methods::objection;
use crate::{Error, Method};

/// Writes the parser's source, which builds with plain `rustc`. The grammar's symbols appear only in string literals
/// and in comments.
pub fn descent(grammar: &Grammar) -> Result<String, Error> {
    if let Some(reason) = objection(grammar, Method::Ll1)? {
        return Err(Error::NotLl1(reason));
    }
    let (sets, functions) = (Sets::new(grammar), function_names(grammar));
    let literal = |terminal: Terminal| {
        if terminal == grammar.end() { "END".to_owned() } else { format!("{:?}", grammar.name(terminal)) }
    };
    let list = |terminals: &[Terminal], between| {
        terminals.iter().map(|&terminal| literal(terminal)).collect::<Vec<_>>().join(between)
    };

    let mut source = include_str!("descent.rs.in").replace("START", &functions[0]);
    source += &format!("\nconst TERMINALS: &[&str] = &[{}];\n", list(&grammar.terminals().collect::<Vec<_>>(), ", "));
    let is_written = |&left: &Nonterminal| {
        left == Grammar::START
            || !grammar.alternatives(left).is_empty()
            || grammar.productions().any(|(_, p)| p.right.contains(&left.into()))
    };
    for left in grammar.nonterminals().filter(is_written) {
        let (mut arms, mut expected) = (String::new(), Vec::new());
        for &id in grammar.alternatives(left) {
            let production = ppjc_grammar::Production { left, right: grammar.right(id).to_vec() };
            let choice: Vec<_> = sets.choice(&production).iter().collect();
            let call = |symbol: &Symbol| match *symbol {
                Symbol::Terminal(terminal) => format!("            parser.expect({})?;\n", literal(terminal)),
                Symbol::Nonterminal(inner) => format!("            {}(parser)?;\n", functions[inner.index()]),
            };
            let calls: String = production.right.iter().map(call).collect();
            let body =
                if calls.is_empty() { "parser.note(\"ε\"),".to_owned() } else { format!("{{\n{calls}        }}") };
            if !choice.is_empty() {
                arms += &format!(
                    "        // {}\n        {} => {body}\n",
                    visible(&grammar.show(id, None)),
                    list(&choice, " | ")
                );
            }
            expected.extend(choice);
        }
        source += &format!(
            "\nfn {}(parser: &mut Parser) -> Outcome {{\n    parser.enter({:?})?;\n    \
             match parser.peek() {{\n{arms}        \
             _ => parser.reject(&[{}])?,\n    }}\n    parser.leave()\n}}\n",
            functions[left.index()],
            grammar.name(left),
            list(&expected, ", "),
        );
    }
    Ok(source)
}

/// The name of each nonterminal's function.
pub fn function_names(grammar: &Grammar) -> Vec<String> {
    let mut taken = FxHashSet::default();
    let name = |nonterminal: Nonterminal| {
        let spelt = grammar.name(nonterminal).replace('\'', " prime ").to_ascii_lowercase();
        let parts = spelt.split(|character: char| !character.is_ascii_alphanumeric()).filter(|part| !part.is_empty());
        let mut name = parts.fold("parse".to_owned(), |name, part| name + "_" + part);
        while !taken.insert(name.clone()) {
            name += &format!("_{}", nonterminal.0);
        }
        name
    };
    grammar.nonterminals().map(name).collect()
}
