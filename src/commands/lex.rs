//! `ppjc lex`: lab 1.

use std::path::PathBuf;

use ppjc_driver::Language;
use ppjc_driver::labs::{self, LexerDefinition, TokenForm};
use ppjc_frontend::lab;

use super::analyser::{self, Format};
use super::options;
use crate::failure::{Failure, Outcome};
use crate::io::input::Input;
use crate::io::output;
use crate::io::report::Reporter;

#[derive(clap::Args)]
pub struct Args {
    /// The text to scan [default: stdin]
    file: Option<PathBuf>,
    #[command(flatten)]
    language: options::LanguageChoice,
    /// The lexer's definition [default: ppjC's]
    #[arg(long, value_name = "X.lan", conflicts_with = "language")]
    spec: Option<PathBuf>,
    /// Print each token with its index in the symbol table, then a blank line and the table (manual, 2.2.6)
    #[arg(long)]
    symbols: bool,
    /// The same with the textbook's three tables: KROS, IDN and KON
    #[arg(long, conflicts_with = "symbols")]
    tables: bool,
    /// Write a standalone analyser to DIR/lexer.rs instead of scanning
    #[arg(long, value_name = "DIR", conflicts_with_all = ["file", "symbols", "tables"])]
    generate: Option<PathBuf>,
    /// With dot, print the lexer's minimal DFA for Graphviz instead of scanning
    #[arg(long, default_value = "text", conflicts_with = "generate")]
    format: Format,
}

pub fn run(args: &Args, report: &Reporter) -> Outcome {
    let scans = args.generate.is_none() && args.format == Format::Text;
    let form = match (args.symbols, args.tables) {
        (true, _) => TokenForm::SymbolIndex,
        (_, true) => TokenForm::TableIndex,
        _ => TokenForm::Text,
    };
    if args.spec.is_none() && scans {
        let input = args.language.read(args.file.as_deref())?;
        if input.file.language() == Language::Pj {
            return match form {
                TokenForm::Text => output::print(report.warnings_of(labs::pj::scan(&input.file)?)),
                _ => Err(Failure::Usage("PJ's lab has no symbol tables".to_owned())),
            };
        }
        report.all(&output::to_stdout(|out| Ok(labs::scan_ppjc(&input.file, form, out)?))?);
        return Ok(());
    }
    let built_in = if args.language.given() == Some(Language::Pj) { ppjc_pj::LAN } else { lab::LAN };
    let spec = analyser::definition(args.spec.as_deref(), built_in, scans.then_some(args.file.as_deref()))?;
    let mut lexer = LexerDefinition::read(&spec.file)?;
    if let Some(directory) = &args.generate {
        return analyser::write(directory, "lexer.rs", |name| lexer.analyser(name), &spec);
    }
    if args.format == Format::Dot {
        return output::print(lexer.graph()?);
    }
    let input = Input::read(args.file.as_deref())?;
    report.all(&output::to_stdout(|out| Ok(lexer.scan(&input.file, form, out)?))?);
    Ok(())
}
