//! PJ, the language of the course's lighter labs, and an example of all that a front end needs. `docs/pj.md` has more.
//!
//! ```text
//! source ─ scan ─ tokens ─ parse ─ Tree ─ translate ─ stack IR
//!          lab 1           lab 2          labs 3 and 4
//! ```
//!
//! ```
//! let module = ppjc_pj::compile("rez = 0\nza k od 1 do 10 rez = rez + k * k az").module.unwrap();
//! assert_eq!(ppjc_ir::interpret(&module, &Default::default()).result, Ok(385));
//! ```

mod explain;
mod listings;
mod parse;
mod scan;
mod scopes;
mod token;
mod translate;

pub use explain::stray_character;
pub use listings::{read_tokens, read_tree};
pub use parse::{Node, SyntaxError, Tree, parse};
use ppjc_diagnostics::Diagnostic;
pub use scan::{LAN, Scan, scan};
pub use token::{Kind, Token};
pub use translate::{Translation, translate};

/// Scans and parses a source. A character that starts no token is an error.
pub fn parse_source(source: &str) -> Result<Tree<'_>, Vec<Diagnostic>> {
    let Scan { tokens, strays } = scan(source);
    if !strays.is_empty() {
        return Err(strays.into_iter().map(|span| stray_character(source, span)).collect());
    }
    parse(tokens).map_err(|error| vec![error.explain()])
}

/// Scans, parses and translates a source.
pub fn compile(source: &str) -> Translation {
    parse_source(source).map_or_else(Translation::failed, |tree| translate(&tree))
}
