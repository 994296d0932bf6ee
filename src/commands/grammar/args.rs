//! The command line of `ppjc grammar`.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use ppjc_driver::grammar::Form;
use ppjc_workbench::Method;

#[derive(clap::Args)]
#[command(
    after_help = "A grammar is a .san, a .y, a .ag, or lines such as `E -> E + T | T`, with `ε` or `$` for empty.

Examples:
  echo 'S -> a S b | ε' | ppjc grammar sets -
  ppjc grammar trace examples/grammars/expression.txt --method slr 'a + a * a'
  ppjc grammar eval examples/grammars/binary.ag 1101.01"
)]
pub struct Args {
    #[command(subcommand)]
    pub question: Question,
    /// How to print the answer; dot is for sets, automata, trees and dependencies
    #[arg(long, global = true, default_value = "text")]
    pub format: Format,
    /// How to write tables, traces and automata
    #[arg(long, global = true, default_value = "standard")]
    pub notation: Notation,
    /// Keep the productions that take part in no word
    #[arg(long, global = true)]
    pub keep_useless: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Notation {
    /// s2, r1, acc
    Standard,
    /// As the exams do: P2, R1, S2 for a goto, Prihvati, and q0 in an ε-NFA
    Course,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Text,
    Markdown,
    Json,
    Dot,
}

impl From<Format> for Form {
    fn from(format: Format) -> Form {
        match format {
            Format::Text => Form::Report(ppjc_workbench::Format::Text),
            Format::Markdown => Form::Report(ppjc_workbench::Format::Markdown),
            Format::Json => Form::Report(ppjc_workbench::Format::Json),
            Format::Dot => Form::Dot,
        }
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Language {
    Rust,
    /// Short C
    C,
    /// As the exams write it
    Pseudocode,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Source {
    /// BNF with [ ], { } and ( | )
    Ebnf,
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
    #[arg(long, value_parser = methods(|method| **method != Method::Earley))]
    pub method: Method,
}

#[derive(clap::Args)]
pub struct Trace {
    /// The grammar; `-` is stdin. A --table that lists its productions needs none
    pub file: PathBuf,
    /// Terminals, with or without blanks between them; `-` reads them from stdin
    #[arg(required_unless_present = "table", allow_negative_numbers = true)]
    pub word: Vec<String>,
    /// The parsing method; shift-identify is Pomakni-Pronađi, and shift-reduce is Pomakni-Reduciraj
    #[arg(long, value_parser = methods(|_| true), required_unless_present = "table")]
    pub method: Option<Method>,
    /// Run this LR, pushdown or Co-No table instead
    #[arg(long, value_name = "FILE")]
    pub table: Option<PathBuf>,
    /// At an error, insert, delete or replace a symbol, and go on
    #[arg(long)]
    pub repair: bool,
    /// At an error, skip to one of these terminals, and go on
    #[arg(long, value_name = "SYMBOLS", conflicts_with_all = ["repair", "table"], allow_hyphen_values = true)]
    pub sync: Option<String>,
}

fn methods(is_offered: fn(&&Method) -> bool) -> impl TypedValueParser<Value = Method> {
    let named = |name: String| Method::ALL.iter().copied().find(|method| method.name() == name).ok_or("no such method");
    PossibleValuesParser::new(Method::ALL.iter().filter(is_offered).map(|method| method.name())).try_map(named)
}

#[derive(clap::Subcommand)]
pub enum Question {
    /// Print the nullable symbols, FIRST, FOLLOW and each production's choice set
    Sets(File),
    /// Print ZapočinjeZnakom, Kraj, Ispred, IspodZnaka and ReduciranZnakom as matrices
    Relations(File),
    /// Say which classes the grammar is in, and why not the others
    Classify(File),
    /// Print a method's table, and explain each conflict
    Table(WithMethod),
    /// Parse a word step by step; for a .ag, with the values on the stack
    Trace(Trace),
    /// Split a text into tokens, by rules such as `NAME [<STATE>] REGEX [/ REGEX] [-> ACTIONS]` or by a .lan
    Scan {
        /// `-` is stdin
        rules: PathBuf,
        /// The text itself; `-` reads it from stdin
        #[arg(allow_hyphen_values = true, required_unless_present = "nfa")]
        text: Option<String>,
        /// Show Početak, Završetak, Posljednji and Izraz for each character
        #[arg(long)]
        steps: bool,
        /// Show the ε-NFA, and its set of states at each step; --format dot draws it
        #[arg(long)]
        nfa: bool,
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
        /// Remove ε-productions
        #[arg(long)]
        epsilon: bool,
        /// Also substitute nonterminals, show each step, and say whether the result is LL(1)
        #[arg(long)]
        ll1: bool,
        /// For a .ag: add the markers that an LR parser needs for inherited attributes
        #[arg(long, conflicts_with_all = ["left_recursion", "left_factor", "epsilon", "ll1"])]
        markers: bool,
        /// For attributes: add action symbols so that every rule is a copy, and show the stack
        #[arg(long, conflicts_with_all = ["left_recursion", "left_factor", "epsilon", "ll1", "markers", "from"])]
        actions: bool,
        /// Read this notation, and make plain productions of it
        #[arg(long, value_name = "NOTATION", conflicts_with = "markers")]
        from: Option<Source>,
    },
    /// Print a recursive-descent parser for an LL(1) grammar; for a .ag, with its rules
    Descent {
        #[command(flatten)]
        grammar: File,
        /// Where to write it
        #[arg(short, value_name = "PATH", default_value = "-")]
        output: PathBuf,
        /// What to write it in
        #[arg(long, default_value = "rust")]
        language: Language,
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
