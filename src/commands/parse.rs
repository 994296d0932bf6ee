//! `ppjc parse`: lab 2.

use std::path::PathBuf;

use ppjc_driver::labs::{ParserDefinition, pj};
use ppjc_driver::{Language, Message, Rejection};
use ppjc_frontend::lab;

use super::analyser::{self, Format};
use super::options;
use crate::failure::{Failure, Outcome};
use crate::io::input::Input;
use crate::io::output;
use crate::io::report::Reporter;

#[derive(clap::Args)]
pub struct Args {
    /// Tokens, as `ppjc lex` prints them [default: stdin]
    file: Option<PathBuf>,
    #[command(flatten)]
    language: options::LanguageChoice,
    /// The grammar [default: ppjC's]
    #[arg(long, value_name = "X.san", conflicts_with = "language")]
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
    if args.language.given() == Some(Language::Pj) {
        return parse_pj(args, report);
    }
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
    let with_advice = |mut rejection: Rejection| {
        if args.spec.is_none() && pj::lists_tokens(&input.file) {
            rejection.0.push(Message::note("these are all tokens of PJ; for its lab 2, add `--language pj`"));
        }
        rejection
    };
    let tokens = parser.tokens(&input.file).map_err(with_advice)?;
    // With no tokens at all, `--stats` is a question about the grammar alone.
    let needs_no_tree = args.stats && tokens.is_empty();
    let tree = match tokens.parse() {
        Err(_) if needs_no_tree => return Ok(()),
        tree => report.warnings_of(tree.map_err(with_advice)?),
    };
    match args.format {
        Format::Text => output::until_closed(|out| Ok(tree.write(out)?)),
        Format::Dot => output::print(tree.graph()),
    }
}

fn parse_pj(args: &Args, report: &Reporter) -> Outcome {
    if args.stats || args.generate.is_some() {
        return Err(Failure::Usage("--stats and --generate are for LR parsers, and PJ's is LL(1)".to_owned()));
    }
    let input = Input::read(args.file.as_deref())?;
    let parsed = report.warnings_of(pj::parse(&input.file)?);
    match args.format {
        Format::Text => output::until_closed(|out| Ok(write!(out, "{parsed}")?)),
        Format::Dot => output::print(parsed.graph().ok_or(Failure::FAILED_TEST)?),
    }
}
