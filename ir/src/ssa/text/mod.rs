//! The text of the SSA form, which `docs/ssa.md` describes. Users keep these files, so a change to the format needs a
//! new version number, and the parser must go on reading the old ones.

mod body;
mod parse;
mod print;
mod spelling;

pub use body::TextError;
pub use print::Listing;

/// Whether `text` claims to be in SSA form.
pub fn is_ssa_text(text: &str) -> bool {
    crate::text::words::starts_with(text, spelling::MAGIC)
}
