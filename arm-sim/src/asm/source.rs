//! The source, cut into statements. Comments are overwritten with spaces rather than removed, so every later step can
//! ignore them, and a position in the cleaned text is also a position in the file.

use std::ops::Range;

pub struct Source {
    /// The file with its comments blanked.
    pub text: String,
    /// Each with its labels. A statement ends at a line's end or at a `;`.
    pub statements: Vec<Range<usize>>,
    line_starts: Vec<usize>,
}

/// How far a statement has come. A `#` starts a comment only before anything but labels.
#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Start,
    FirstWord,
    AfterFirstWord,
    Operands,
}

impl Source {
    pub fn new(file: &str) -> Source {
        let (mut text, mut statements) = (String::with_capacity(file.len()), Vec::new());
        let (mut start, mut progress) = (0, Progress::Start);
        while let Some(next) = file[text.len()..].chars().next() {
            let rest = &file[text.len()..];
            if let Some(length) = comment_length(rest, progress) {
                text.extend(std::iter::repeat_n(' ', length));
                continue;
            }
            let length = match next {
                '"' => string_length(rest),
                '\'' => character_length(rest),
                _ => next.len_utf8(),
            };
            progress = match (next, progress) {
                ('\n' | ';' | '\0', _) => {
                    statements.push(start..text.len());
                    start = text.len() + 1;
                    Progress::Start
                }
                (':', Progress::FirstWord | Progress::AfterFirstWord) => Progress::Start,
                (' ' | '\t' | '\r', Progress::FirstWord) => Progress::AfterFirstWord,
                (' ' | '\t' | '\r', _) => progress,
                (_, Progress::Start | Progress::FirstWord) => Progress::FirstWord,
                _ => Progress::Operands,
            };
            text.push_str(&rest[..length]);
        }
        statements.push(start..text.len());
        let line_starts = std::iter::once(0).chain(file.match_indices('\n').map(|(end, _)| end + 1)).collect();
        Source { text, statements, line_starts }
    }

    /// Counted from 1.
    pub fn line_of(&self, position: usize) -> u32 {
        self.line_starts.partition_point(|&start| start <= position) as u32
    }

    pub fn statement_at(&self, position: usize) -> Range<usize> {
        self.statements[self.statements.partition_point(|statement| statement.start <= position) - 1].clone()
    }
}

fn comment_length(rest: &str, progress: Progress) -> Option<usize> {
    match rest.as_bytes() {
        [b'/', b'*', ..] => Some(rest[2..].find("*/").map_or(rest.len(), |inside| inside + 4)),
        [b'#', ..] if progress != Progress::Start => None,
        [b'@' | b'#', ..] | [b'/', b'/', ..] => Some(rest.find('\n').unwrap_or(rest.len())),
        _ => None,
    }
}

/// With both quotes. A string that is never closed takes the rest of the text.
fn string_length(rest: &str) -> usize {
    let mut bytes = rest.bytes().enumerate().skip(1);
    while let Some((index, byte)) = bytes.next() {
        match byte {
            b'"' => return index + 1,
            b'\\' => _ = bytes.next(),
            _ => {}
        }
    }
    rest.len()
}

/// The length of a constant such as `'a'` or `'\n'`, whose closing quote may be left out.
pub fn character_length(rest: &str) -> usize {
    let opening = if rest[1..].starts_with('\\') { 2 } else { 1 };
    let end = opening + rest[opening..].chars().next().map_or(0, char::len_utf8);
    end + usize::from(rest[end..].starts_with('\''))
}
