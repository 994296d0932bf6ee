//! The ways in which people, word processors and PDFs write the notation's signs.

/// The last two are what the fonts Symbol and Wingdings leave in copied text.
pub const ARROWS: [&str; 13] = ["-->", "->", "→", "⟶", "::=", "➔", "➝", "➞", "➜", "–>", "🡪", "\u{f0ae}", "\u{f0e0}"];
/// The empty string, wherever they stand. The last two come from PDFs.
pub const EMPTY: [&str; 9] = ["ε", "ϵ", "%empty", "epsilon", "𝜀", "𝜖", "ɛ", "\u{f065}", "\u{f}"];
/// The empty string if they are a whole alternative, and otherwise terminals.
const EMPTY_ALONE: [&str; 3] = ["$", "\"\"", "''"];
/// The same, though they make likely terminals too.
pub const DOUBTFULLY_EMPTY: [&str; 4] = ["λ", "€", "eps", "lambda"];
/// What may end a word.
pub const END_MARKS: [char; 5] = ['⊥', '⊣', '┴', '⟂', '\u{f05e}'];
/// Word processors curl them.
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
    /// `<S>`, also for `< S >` and `⟨S⟩`.
    pub name: String,
    /// As it is written.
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

    /// Where the one that ends `text` starts.
    pub fn start_in(text: &str) -> Option<usize> {
        text.rfind(OPENING)
            .filter(|&at| Bracketed::at_start_of(&text[at..]).is_some_and(|found| at + found.length == text.len()))
    }
}

/// `A`, `A'` or `A1`.
pub fn is_capital(name: &str) -> bool {
    name.strip_prefix(char::is_uppercase)
        .is_some_and(|rest| rest.chars().all(|mark| PRIMES.contains(&mark) || mark.is_numeric()))
}

pub fn is_bracketed(name: &str) -> bool {
    Bracketed::start_in(name) == Some(0)
}
