//! Replaces the characters that PDFs and word processors put in the place of plain ones.

use std::collections::BTreeMap;

use unicode_normalization::UnicodeNormalization;

use super::spelling::QUOTES;

pub struct Tidied {
    /// It has the same lines as the text that was given.
    pub text: String,
    /// Says what was replaced, if anything was.
    pub note: Option<String>,
}

/// What the character stands for, and what to call it.
fn plain(character: char) -> Option<(String, String)> {
    let code = format!("U+{:04X}", u32::from(character));
    let (plain, name) = match character {
        '∣' | '│' | '｜' | '¦' | 'ǀ' | '⏐' | '┃' | '❘' | '⎮' => ("|", format!("`{character}` ({code})")),
        '∗' => ("*", format!("`∗` ({code})")),
        '−' | '–' => ("-", format!("`{character}` ({code})")),
        '\u{a0}' | '\u{202f}' => (" ", format!("a no-break space ({code})")),
        '\u{2000}'..='\u{200a}' => (" ", format!("a typesetter's space ({code})")),
        '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}' | '\u{ad}' => {
            ("", format!("a zero-width character ({code})"))
        }
        'ℎ' | '\u{1d400}'..='\u{1d7ff}' => {
            return Some((character.nfkc().collect(), "each italic or bold letter".to_owned()));
        }
        _ => return None,
    };
    Some((plain.to_owned(), name))
}

/// A character in quotes, in a string or after a backslash is meant as it stands, and is kept.
pub fn tidy(text: &str) -> Tidied {
    let (mut tidied, mut replaced) = (String::with_capacity(text.len()), BTreeMap::new());
    for line in text.split_inclusive('\n') {
        let (mut quotes, has_strings) = (0, line.matches('"').count().is_multiple_of(2));
        for (at, character) in line.char_indices() {
            quotes += usize::from(character == '"');
            let (before, after) = (&line[..at], &line[at + character.len_utf8()..]);
            let is_kept = || {
                (has_strings && quotes % 2 == 1)
                    || before.ends_with('\\')
                    || (!character.is_whitespace()
                        && QUOTES.iter().any(|pair| before.ends_with(pair.0) && after.starts_with(pair.1)))
            };
            match (!character.is_ascii() && !is_kept()).then(|| plain(character)).flatten() {
                Some((plain, name)) => {
                    tidied += &plain;
                    replaced.insert(name, plain);
                }
                None => tidied.push(character),
            }
        }
    }
    let changes = replaced.into_iter().map(|(name, plain)| match &*plain {
        "" => format!("{name} is passed over"),
        " " => format!("{name} is read as a blank"),
        "|" | "*" | "-" => format!("{name} is read as `{plain}`"),
        _ => format!("{name} is read as a plain one"),
    });
    let note = Some(Vec::from_iter(changes).join("; ")).filter(|note| !note.is_empty());
    // A letter and a caron after it are the same as the letter with its caron.
    Tidied { text: tidied.nfc().collect(), note }
}
