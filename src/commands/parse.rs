//! `ppjc parse`: lab 2.

use std::borrow::Cow;
use std::path::PathBuf;

use ppjc_frontend::{Diagnostic, lab};
use ppjc_grammar::{Automaton, Grammar, Method, Table};

use super::analyser;
use super::pictures::{self, Format};
use crate::failure::Outcome;
use crate::io::input::Input;
use crate::io::kind::Kind;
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
    let table = if args.spec.is_some() || args.stats {
        Cow::Owned(build(&spec, args.stats, report)?)
    } else {
        Cow::Borrowed(lab::table())
    };
    if let Some(directory) = &args.generate {
        return analyser::write(directory, "parser.rs", &table.analyser_source(), &spec);
    }

    let input = Input::read(args.file.as_deref())?;
    let tokens = ppjc_grammar::read_tokens(&table, &input.text).map_err(|error| {
        report.reject(&input, Kind::Tokens, [Diagnostic::error(error.span.clone(), error.to_string())])
    })?;
    let mut errors = Vec::new();
    let tree = ppjc_grammar::parse(&table, &tokens, &mut errors);
    // With no tokens at all, `--stats` is a question about the grammar alone.
    if args.stats && tokens.is_empty() && tree.is_err() {
        return Ok(());
    }
    errors.iter().for_each(|error| report.error(error.describe(&table, &tokens)));
    let tree = tree.map_err(|failure| report.refuse(failure.describe(&table)))?;
    match args.format {
        Format::Text => output::to_stdout(|out| Ok(tree.write(&table, &tokens, out)?)),
        Format::Dot => output::print(pictures::tree(&tree, &table, &tokens)),
    }
}

pub fn read_san(spec: &Input, report: &Reporter) -> Outcome<Grammar> {
    Grammar::from_san(&spec.text)
        .map_err(|error| report.reject(spec, Kind::San, [Diagnostic::error(error.span, error.problem.to_string())]))
}

fn build(spec: &Input, stats: bool, report: &Reporter) -> Outcome<Table> {
    let grammar = read_san(spec, report)?;
    let automaton = Automaton::new(&grammar, Method::Lr1).map_err(|error| report.refuse(error))?;
    let (table, conflicts) = automaton.table();
    conflicts.iter().for_each(|conflict| report.warning(conflict.describe(&grammar).join("\n")));
    if stats {
        report.statistic("states", automaton.states().len());
        report.statistic("transitions", automaton.transition_count());
        report.statistic("conflicts", conflicts.len());
    }
    Ok(table)
}
