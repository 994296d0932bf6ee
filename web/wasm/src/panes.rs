//! The stages of a compilation as text, with the source line that each of their lines comes from.

use frisc_sim::Machine;
use ppjc_driver::{File, Message, Rejection, WriteError, compile};
use ppjc_ir::Module;
use serde::{Deserialize, Serialize};
use tsify::Tsify;

use crate::notice::Notice;
use crate::source::{Optimisation, Source};

/// The most bytes of a tree that are shown. A tree is mostly indentation, and can be far larger than the page could
/// show.
const MAX_TREE_BYTES: usize = 16 << 20;

#[derive(Clone, Copy, Deserialize, Tsify)]
#[serde(rename_all = "lowercase")]
pub enum Stage {
    Tokens,
    Tree,
    Ir,
    Passes,
    Frisc0,
    Frisc1,
    Frisc2,
}

#[derive(Deserialize, Tsify)]
pub struct CompileRequest {
    source: Source,
    stages: Vec<Stage>,
}

#[derive(Default, Serialize, Tsify)]
pub struct Listing {
    text: String,
    /// For each line of the text, the source line that it comes from, or 0.
    origins: Vec<u32>,
    /// Why there is no text.
    absence: Option<String>,
}

#[derive(Serialize, Tsify)]
pub struct Compiled {
    notices: Vec<Notice>,
    /// A listing for each stage that was asked for.
    listings: Vec<Listing>,
}

pub fn compile(CompileRequest { source, stages }: CompileRequest) -> Compiled {
    let file = source.file();
    let (module, messages) = match compile::module(&file) {
        Ok(module) => (Some(module.value), module.warnings),
        Err(Rejection(errors)) => (None, errors),
    };
    let listings = stages.into_iter().map(|stage| {
        listing(stage, &source, &file, module.as_ref())
            .unwrap_or_else(|rejection| Listing { absence: Some(rejection.to_string()), ..Listing::default() })
    });
    Compiled { listings: listings.collect(), notices: Notice::all(messages, &file) }
}

fn listing(stage: Stage, source: &Source, file: &File, module: Option<&Module>) -> Result<Listing, Rejection> {
    let module = || module.ok_or_else(|| Rejection::from(Message::error("the program has errors")));
    let frisc = |level: Optimisation| {
        let assembly = compile::frisc(module()?.clone(), compile::source(file), &source.options(level))?.assembly;
        let mut origins = vec![0; assembly.text().lines().count()];
        for placement in assembly.image(Machine::default()).placements() {
            origins[placement.line as usize - 1] = assembly.line_at(placement.address).map_or(0, |line| line.0);
        }
        Ok(Listing { text: assembly.text().to_owned(), origins, absence: None })
    };
    match stage {
        Stage::Tokens => compile::tokens(file).map(of_tokens),
        Stage::Tree => tree(file).map(of_tokens),
        Stage::Ir => module().map(|module| of_ir(module.to_string())),
        Stage::Passes => {
            let passes = ppjc_driver::passes(module()?, &source.options(source.level));
            let absence = passes.warnings.first().map(|note| note.diagnostic.message.clone());
            Ok(Listing { text: passes.value, origins: Vec::new(), absence })
        }
        Stage::Frisc0 => frisc(Optimisation::O0),
        Stage::Frisc1 => frisc(Optimisation::O1),
        Stage::Frisc2 => frisc(Optimisation::O2),
    }
}

fn tree(file: &File) -> Result<String, Rejection> {
    struct Bounded(Vec<u8>);
    impl std::io::Write for Bounded {
        fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
            self.0.write(&bytes[..bytes.len().min(MAX_TREE_BYTES - self.0.len())])
        }
        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }
    let mut text = Bounded(Vec::new());
    match compile::write_tree(file, &mut text) {
        Ok(()) => Ok(String::from_utf8_lossy(&text.0).into_owned()),
        Err(WriteError::Rejected(rejection)) => Err(rejection),
        Err(WriteError::Output(_)) => {
            Err(Message::error("the tree is over 16 MiB; `ppjc --emit tree` prints it").into())
        }
    }
}

/// Makes the listing of tokens. A token's second word is its source line.
fn of_tokens(text: String) -> Listing {
    let origin = |line: &str| line.trim_ascii_start().split(' ').nth(1)?.parse().ok();
    Listing { origins: text.lines().map(|line| origin(line).unwrap_or(0)).collect(), text, absence: None }
}

/// Makes the listing of the IR. A `line N` holds until the next one, or the function's end.
fn of_ir(text: String) -> Listing {
    let origins = text.lines().scan(0, |origin, line| {
        let marked = line.trim_start().strip_prefix("line ").and_then(|number| number.parse().ok());
        *origin = marked.unwrap_or(if line == "}" { 0 } else { *origin });
        Some(*origin)
    });
    Listing { origins: origins.collect(), text, absence: None }
}
