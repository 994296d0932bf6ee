//! The assembler. It makes the image that the course gets from GNU's `as`, `ld` and `objcopy`, byte for byte, and it
//! rejects what they reject.
//!
//! `source` cuts the text into statements. `reader` goes through them once, with the help of `instruction` and
//! `directive`, and leaves a hole wherever a value is not known yet. `link` gives everything an address and fills the
//! holes. If anything was wrong, `advice` looks for the reason.

mod advice;
mod cursor;
mod directive;
mod draft;
pub(crate) mod error;
mod evaluate;
mod instruction;
mod link;
mod operator;
mod parser;
mod problem;
mod program;
mod reader;
mod sections;
mod settings;
mod source;
mod symbols;

use std::collections::HashSet;

pub use error::AsmError;
use problem::{Flaw, Problem};
use reader::Reading;
use source::Source;

use crate::image::Image;

/// The search for a misspelt label reads every label, so only so many errors get an explanation.
const MAX_EXPLAINED: usize = 100;

/// Assembles and links a program, or gives its errors in order of place.
///
/// Either all of the errors are [unsupported](AsmError::is_unsupported) or none is. One certain mistake means that the
/// course rejects the program, whatever else it uses.
pub fn assemble(source: &str) -> Result<Image, Vec<AsmError>> {
    // GNU as takes this first line as a promise that there are no comments and no spare spaces.
    if source.starts_with("#NO_APP") {
        return Err(vec![AsmError::new(1, Problem::unsupported("`#NO_APP`").at(0..7))]);
    }
    let source = Source::new(source);
    let Reading { mut program, mut flaws, is_complete } = reader::read(&source);
    let mut image = Image::default();
    if is_complete {
        let mut later = Vec::new();
        image = link::link(&mut program, &source, &mut later);
        // A layout that could not be followed makes the distances in it meaningless.
        if later.iter().any(|flaw| flaw.problem.is_unsupported()) {
            later.retain(|flaw| flaw.problem.is_unsupported());
        }
        flaws.append(&mut later);
    }
    if flaws.is_empty() {
        image.warnings = in_order(program.parser.warnings, &source);
        return Ok(image);
    }
    if !flaws.iter().all(|flaw| flaw.problem.is_unsupported()) {
        flaws.retain(|flaw| !flaw.problem.is_unsupported());
    }
    flaws.sort_by_key(|flaw| flaw.span.start);
    for flaw in flaws.iter_mut().take(MAX_EXPLAINED) {
        *flaw = advice::explain(flaw.clone(), &source, &program.parser.symbols);
    }
    // A label that lacks its colon is reported where it stands, and not again at each use.
    let lacking: HashSet<String> = flaws.iter().filter_map(|flaw| flaw.problem.label_without_colon()).collect();
    flaws.retain(|flaw| !matches!(&flaw.problem, Problem::Undefined { name, .. } if lacking.contains(name)));
    Err(in_order(flaws, &source))
}

fn in_order(mut flaws: Vec<Flaw>, source: &Source) -> Vec<AsmError> {
    flaws.sort_by_key(|flaw| flaw.span.start);
    flaws.dedup();
    flaws.into_iter().map(|flaw| AsmError::new(source.line_of(flaw.span.start), flaw)).collect()
}
