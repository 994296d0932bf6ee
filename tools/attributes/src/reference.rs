//! How a rule names an attribute.

/// What every token has, as synthesized attributes.
pub const TOKEN_ATTRIBUTES: [&str; 2] = ["text", "value"];

/// An attribute of a symbol in a production.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Reference {
    /// 0 is the left side, and the right side counts from 1.
    pub place: usize,
    /// An index into the symbol's attributes.
    pub attribute: usize,
}
