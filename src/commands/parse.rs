//! `ppjc parse`: lab 2.

use std::path::PathBuf;

use ppjc_driver::labs::ParserDefinition;
use ppjc_frontend::lab;

use super::analyser::{self, Format};
use crate::failure::Outcome;
use crate::io::input::Input;
use crate::io::output;
use crate::io::report::Reporter;

#[derive(clap::Args)]
pub struct Args {
    /// Tokens, as `ppjc lex` prints them [default: stdin]
    file: Option<PathBuf>,
    /// The grammar [default: ppjC's]
    #[arg(long, value_name = "X.san")]
    spec: Option<PathBuf>,
    /// Print the automaton's states, transitions and conflicts on stderr
    #[arg(long)]
    stats: bool,
    /// Write a standalone analyser to DIR/parser.rs instead of parsing
    #[arg(long, value_name = "DIR", conflicts_with = "file")]
    generate: Option<PathBuf>,
    /// How to print the tree: as the lab does, or for Graphviz
    #[arg(long, default_value = "text", conflicts_with = "generate")]
    format: Format,
}

pub fn run(args: &Args, report: &Reporter) -> Outcome {
    let spec =
        analyser::definition(args.spec.as_deref(), lab::SAN, args.generate.is_none().then_some(args.file.as_deref()))?;
    let parser = if args.spec.is_some() || args.stats {
        report.warnings_of(ParserDefinition::read(&spec.file)?)
    } else {
        ParserDefinition::ppjc()
    };
    if let Some(statistics) = parser.statistics().filter(|_| args.stats) {
        report.statistic("states", statistics.states);
        report.statistic("transitions", statistics.transitions);
        report.statistic("conflicts", statistics.conflicts);
    }
    if let Some(directory) = &args.generate {
        return analyser::write(directory, "parser.rs", |name| parser.analyser(name), &spec);
    }

    let input = Input::read(args.file.as_deref())?;
    let tokens = parser.tokens(&input.file)?;
    // With no tokens at all, `--stats` is a question about the grammar alone.
    let needs_no_tree = args.stats && tokens.is_empty();
    let tree = match tokens.parse() {
        Err(_) if needs_no_tree => return Ok(()),
        tree => report.warnings_of(tree?),
    };
    match args.format {
        Format::Text => output::until_closed(|out| Ok(tree.write(out)?)),
        Format::Dot => output::print(tree.graph()),
    }
}
