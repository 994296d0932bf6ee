//! The command line of `ppjc grammar`.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use ppjc_workbench::Method;

#[derive(clap::Args)]
#[command(after_help = "A grammar is a .san, a .ag, or lines such as `E -> E + T | T`, with `ε` or `$` for empty.

Examples:
  echo 'S -> a S b | ε' | ppjc grammar sets -
  ppjc grammar trace examples/grammars/expression.txt --method slr 'a + a * a'
  ppjc grammar eval examples/grammars/binary.ag 1101.01")]
pub struct Args {
    #[command(subcommand)]
    pub question: Question,
    /// How to print the answer; dot is for automata, trees and dependencies
    #[arg(long, global = true, default_value = "text")]
    pub format: Format,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Text,
    Markdown,
    Json,
    Dot,
}

#[derive(clap::Args)]
pub struct File {
    /// The grammar; `-` is stdin
    pub file: PathBuf,
}

#[derive(clap::Args)]
pub struct WithMethod {
    #[command(flatten)]
    pub grammar: File,
    /// The parsing method; shift-identify is Pomakni-Pronađi, and shift-reduce is Pomakni-Reduciraj
    #[arg(long, value_parser = methods(|_| true))]
    pub method: Method,
}

fn methods(is_offered: fn(&&Method) -> bool) -> impl TypedValueParser<Value = Method> {
    let named = |name: String| Method::ALL.iter().copied().find(|method| method.name() == name).ok_or("no such method");
    PossibleValuesParser::new(Method::ALL.iter().filter(is_offered).map(|method| method.name())).try_map(named)
}

#[derive(clap::Subcommand)]
pub enum Question {
    /// Print the nullable symbols, FIRST, FOLLOW and each production's choice set
    Sets(File),
    /// Say which classes the grammar is in, and why not the others
    Classify(File),
    /// Print a method's table, and explain each conflict
    Table(WithMethod),
    /// Parse a word step by step; for a .ag, with the values on the stack
    Trace {
        #[command(flatten)]
        parser: WithMethod,
        /// Terminals, with or without blanks between them; `-` reads them from stdin
        #[arg(required = true, allow_negative_numbers = true)]
        word: Vec<String>,
    },
    /// Print the LR item sets
    Automaton {
        #[command(flatten)]
        grammar: File,
        /// The parsing method
        #[arg(long, value_parser = methods(|method| method.items().is_some()))]
        method: Method,
        /// Print the ε-NFA of single items instead of the DFA
        #[arg(long)]
        nfa: bool,
    },
    /// Remove left recursion and then left-factor, or do what the flags say
    Transform {
        #[command(flatten)]
        grammar: File,
        /// Remove left recursion, direct and indirect
        #[arg(long)]
        left_recursion: bool,
        /// Factor out common prefixes
        #[arg(long)]
        left_factor: bool,
        /// For a .ag: add the markers that an LR parser needs for inherited attributes
        #[arg(long, conflicts_with_all = ["left_recursion", "left_factor"])]
        markers: bool,
    },
    /// Print a recursive-descent parser in Rust for an LL(1) grammar
    Descent {
        #[command(flatten)]
        grammar: File,
        /// Where to write it
        #[arg(short, value_name = "PATH", default_value = "-")]
        output: PathBuf,
    },
    /// Evaluate a .ag on an input, and print its output and the root's attributes
    Eval {
        #[command(flatten)]
        grammar: File,
        /// The text itself; `-` reads it from stdin
        #[arg(allow_negative_numbers = true)]
        input: String,
        /// Also print the tree, with every attribute
        #[arg(long)]
        tree: bool,
    },
}
