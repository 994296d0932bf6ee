//! The optimiser as a thing to look at: its SSA text, passes run on that by name, and the pictures that a textbook
//! draws.

mod activations;
mod graphs;
mod history;
mod three_address;

pub use activations::activation_tree;
pub use graphs::{control_flow_graph, dominator_tree};
pub use history::{history, passes, passes_of};
use ppjc_diagnostics::Misspelling;
use ppjc_frontend::Diagnostic;
use ppjc_ir::pipeline::{Pass, Settings, to_ssa};
use ppjc_ir::ssa::{Program, TextError, is_ssa_text};
pub use three_address::three_address_code;

use crate::compile;
use crate::file::File;
use crate::kind::Kind;
use crate::message::{Message, Rejection, Warned};

/// Reads SSA text, or else translates a source or the stack IR into SSA form, with no pass run on it.
pub fn ssa(file: &File, settings: Settings) -> Result<Warned<Program>, Rejection> {
    if is_ssa_text(file.text()) || file.name().to_ascii_lowercase().ends_with(".ssa") {
        return read_ssa(file).map(Warned::clean);
    }
    compile::module(file).map(|Warned { value, warnings }| Warned { value: to_ssa(&value, settings), warnings })
}

pub fn read_ssa(file: &File) -> Result<Program, Rejection> {
    file.text().parse().map_err(|error: TextError| Rejection::of(file, Kind::Ssa, [error]))
}

/// The pass among `known` that has this name.
pub fn pass_named(name: &str, known: &[&'static Pass]) -> Result<&'static Pass, Box<Message>> {
    if let Some(pass) = known.iter().find(|pass| pass.name == name) {
        return Ok(pass);
    }
    let words = name.to_ascii_lowercase().replace(['-', '_'], " ");
    let initials = |pass: &Pass| pass.name.split('-').filter_map(|word| word.chars().next()).collect::<String>();
    let is_meant = |pass: &&&Pass| {
        initials(pass) == words
            || (words.len() > 2
                && [&pass.name.replace('-', " "), pass.summary]
                    .iter()
                    .any(|text| text.to_ascii_lowercase().contains(&words)))
    };
    let nearest =
        (name.len() < 100).then(|| Misspelling::new(name).nearest(known.iter().map(|pass| pass.name))).flatten();
    let help = match nearest.or_else(|| Some(known.iter().find(is_meant)?.name)) {
        Some(meant) => format!("did you mean `{meant}`? `ppjc opt --list` names them all"),
        None => "`ppjc opt --list` names them all".to_owned(),
    };
    Err(Box::new(Diagnostic::error(0..0, format!("there is no pass `{name}`")).help(help).into()))
}
