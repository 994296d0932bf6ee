//! The ways in which people, word processors and PDFs write the notation's signs.

/// The spellings of the arrow. The last two are what the fonts Symbol and Wingdings leave in copied text.
pub const ARROWS: [&str; 13] = ["-->", "->", "→", "⟶", "::=", "➔", "➝", "➞", "➜", "–>", "🡪", "\u{f0ae}", "\u{f0e0}"];
/// The spellings that mean the empty string wherever they stand. The last two come from PDFs.
pub const EMPTY: [&str; 9] = ["ε", "ϵ", "%empty", "epsilon", "𝜀", "𝜖", "ɛ", "\u{f065}", "\u{f}"];
/// These mean the empty string if they are a whole alternative, and are terminals otherwise.
const EMPTY_ALONE: [&str; 3] = ["$", "\"\"", "''"];
/// These are read in the same way, though they are likely names for terminals too.
pub const DOUBTFULLY_EMPTY: [&str; 6] = ["λ", "€", "eps", "lambda", "Epsilon", "EPSILON"];
/// The marks that may stand at the end of an input word.
pub const END_MARKS: [char; 5] = ['⊥', '⊣', '┴', '⟂', '\u{f05e}'];
/// The pairs of quotes, with the curly ones that word processors make.
pub const QUOTES: [(char, char); 4] = [('\'', '\''), ('"', '"'), ('‘', '’'), ('“', '”')];
pub const PRIMES: [char; 3] = ['\'', '′', '’'];
const OPENING: [char; 4] = ['<', '⟨', '\u{2329}', '\u{3008}'];
const CLOSING: [char; 4] = ['>', '⟩', '\u{232a}', '\u{3009}'];

pub fn is_empty_alone(text: &str) -> bool {
    EMPTY.contains(&text) || EMPTY_ALONE.contains(&text) || DOUBTFULLY_EMPTY.contains(&text)
}

pub fn is_letter(character: char) -> bool {
    (character.is_alphanumeric() || character == '_') && !EMPTY.contains(&&*character.encode_utf8(&mut [0; 4]))
}

/// A name in angle brackets at the start of a text.
pub struct Bracketed {
    /// The name in the form `<S>`, even if it is written as `< S >` or `⟨S⟩`.
    pub name: String,
    /// The length of the name as it is written.
    pub length: usize,
}

impl Bracketed {
    pub fn at_start_of(text: &str) -> Option<Bracketed> {
        const MAX_LENGTH: usize = 200;
        let inside = text.strip_prefix(OPENING)?;
        let end = inside[..inside.floor_char_boundary(MAX_LENGTH)]
            .find(|next| OPENING.contains(&next) || CLOSING.contains(&next))?;
        let after = inside[end..].strip_prefix(CLOSING).filter(|_| inside[..end].contains(char::is_alphanumeric))?;
        let rest = after.trim_start_matches('\'');
        let words: Vec<_> = inside[..end].split_whitespace().collect();
        let name = format!("<{}>{}", words.join("_"), &after[..after.len() - rest.len()]);
        Some(Bracketed { name, length: text.len() - rest.len() })
    }

    /// Where the bracketed name at the end of `text` starts.
    pub fn start_in(text: &str) -> Option<usize> {
        text.rfind(OPENING)
            .filter(|&at| Bracketed::at_start_of(&text[at..]).is_some_and(|found| at + found.length == text.len()))
    }
}

/// Whether the name is like `A`, `A'` or `A1`.
pub fn is_capital(name: &str) -> bool {
    name.strip_prefix(char::is_uppercase)
        .is_some_and(|rest| rest.chars().all(|mark| PRIMES.contains(&mark) || mark.is_numeric()))
}

pub fn is_bracketed(name: &str) -> bool {
    Bracketed::start_in(name) == Some(0)
}
