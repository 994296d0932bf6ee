//! `ppjc lex`: lab 1.

use std::collections::HashMap;
use std::io::Write;
use std::path::PathBuf;

use ppjc_frontend::{Diagnostic, lab};
use ppjc_lexgen::{Event, Lexer};

use super::analyser;
use super::pictures::{self, Format};
use crate::failure::{Failure, Outcome};
use crate::io::input::Input;
use crate::io::kind::Kind;
use crate::io::output;
use crate::io::report::Reporter;

/// Many definitions rely on dropping characters, so only the first few are shown.
const MAX_UNMATCHED_SHOWN: usize = 20;

#[derive(clap::Args)]
pub struct Args {
    /// The text to scan [default: stdin]
    file: Option<PathBuf>,
    /// The lexer's definition [default: ppjC's]
    #[arg(long, value_name = "X.lan")]
    spec: Option<PathBuf>,
    /// Print each token with its index in the symbol table, then a blank line and the table (manual, 2.2.6)
    #[arg(long)]
    symbols: bool,
    /// Write a standalone analyser to DIR/lexer.rs instead of scanning
    #[arg(long, value_name = "DIR", conflicts_with_all = ["file", "symbols"])]
    generate: Option<PathBuf>,
    /// With dot, print the lexer's minimal DFA for Graphviz instead of scanning
    #[arg(long, default_value = "text", conflicts_with = "generate")]
    format: Format,
}

pub fn run(args: &Args, report: &Reporter) -> Outcome {
    let scans = args.generate.is_none() && args.format == Format::Text;
    if args.spec.is_none() && scans {
        let input = Input::read(args.file.as_deref())?;
        if matches!(Kind::of(&input.text), Some(Kind::Lan | Kind::San | Kind::Tree | Kind::Binary)) {
            return Err(report.reject(&input, Kind::Source, []));
        }
        return print(lab::scan(&input.text), lab::token_names(), &input, args.symbols, report).map(drop);
    }
    let spec = analyser::definition(args.spec.as_deref(), lab::LAN, scans.then_some(args.file.as_deref()))?;
    let mut lexer = Lexer::new(&spec.text)
        .map_err(|error| report.reject(&spec, Kind::Lan, [Diagnostic::error(error.span, error.problem.to_string())]))?;
    if let Some(directory) = &args.generate {
        return analyser::write(directory, "lexer.rs", &lexer.analyser_source(), &spec);
    }
    if args.format == Format::Dot {
        return output::print(
            pictures::dfa(&lexer).ok_or_else(|| report.refuse("this definition's DFA is too large to build whole"))?,
        );
    }
    let input = Input::read(args.file.as_deref())?;
    let names = lexer.token_names().to_vec();
    let Some(Event::Stuck { rule, line }) = print(lexer.scan(&input.text), &names, &input, args.symbols, report)?
    else {
        return Ok(());
    };
    let (heading, spec_line) = lexer.rule_heading(rule);
    let error = Diagnostic::error(
        0..0,
        format!("the rule `{heading}` loops without consuming input, on line {line} of {}", input.name()),
    );
    report.on_line(
        &spec,
        Some(spec_line),
        error.help("with `VRATI_SE 0`, a rule must enter a state in which some rule consumes the text"),
    );
    Err(Failure::Rejected)
}

/// Prints the tokens, and gives the event that ended the scan early, if one did.
fn print(
    events: impl Iterator<Item = Event>,
    names: &[impl AsRef<str>],
    input: &Input,
    with_symbols: bool,
    report: &Reporter,
) -> Outcome<Option<Event>> {
    let (mut symbols, mut unmatched, mut stop) = (HashMap::new(), 0, None);
    // Most tokens are on the line of the one before, and formatting its number again would cost more than scanning.
    let mut numbered = (0, String::new());
    output::to_stdout(|out: &mut dyn Write| {
        for event in events {
            match event {
                Event::Token { kind, line, span } => {
                    if numbered.0 != line {
                        numbered = (line, format!(" {line} "));
                    }
                    let (name, text) = (names[kind.0 as usize].as_ref(), &input.text[span]);
                    if with_symbols {
                        let next = symbols.len();
                        writeln!(out, "{name} {line} {}", symbols.entry((name, text)).or_insert(next))?;
                    } else {
                        [name, &numbered.1, text, "\n"].iter().try_for_each(|part| out.write_all(part.as_bytes()))?;
                    }
                }
                Event::Unmatched { line, span, .. } => {
                    unmatched += 1;
                    if unmatched <= MAX_UNMATCHED_SHOWN {
                        let message =
                            format!("no rule matches {:?} on line {line}, so it is dropped", &input.text[span.clone()]);
                        report.diagnostic(Some(input), &Diagnostic::error(span, message));
                    }
                }
                Event::Stuck { .. } => stop = Some(event),
            }
        }
        let mut table: Vec<_> = symbols.iter().map(|(symbol, index)| (index, symbol)).collect();
        table.sort_unstable();
        out.write_all(if with_symbols { b"\n" } else { b"" })?;
        Ok(table.into_iter().try_for_each(|(index, (name, text))| writeln!(out, "{index} {name} {text}"))?)
    })?;
    if unmatched > MAX_UNMATCHED_SHOWN {
        report.error(format_args!("{} more characters were dropped", unmatched - MAX_UNMATCHED_SHOWN));
    }
    Ok(stop)
}
