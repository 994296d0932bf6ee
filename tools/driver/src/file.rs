//! Decodes a user's file, however it was saved. Everything after this sees UTF-8 with `\n` between lines.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250};
use ppjc_ir::Line;

/// A text, with the name that messages call it by. A clone shares both.
#[derive(Clone, Debug)]
pub struct File {
    contents: Arc<Contents>,
    language: Language,
    saved_as: SavedAs,
    max_array: Option<u32>,
}

/// What a file was before it was decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SavedAs {
    Utf8,
    /// UTF-8 with a byte-order mark.
    MarkedUtf8,
    Utf16,
    Windows1250,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    PpjC,
    Pj,
}

#[derive(Debug)]
struct Contents {
    name: String,
    text: String,
    /// The offset of each line, once a position has been asked for.
    line_starts: OnceLock<Vec<usize>>,
}

/// A place in a file. Both numbers count from 1, and the column counts characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

impl File {
    /// Makes a file of `text`, which must have `\n` between its lines.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> File {
        let contents = Contents { name: name.into(), text: text.into(), line_starts: OnceLock::new() };
        let is_pj =
            contents.name.to_ascii_lowercase().ends_with(".pj") || contents.text.trim_start().starts_with("<program>");
        File {
            contents: Arc::new(contents),
            language: if is_pj { Language::Pj } else { Language::PpjC },
            saved_as: SavedAs::Utf8,
            max_array: None,
        }
    }

    /// The file's language. Unless it has been set, it is PJ for a `.pj` file and for a tree with PJ's root, and ppjC
    /// otherwise.
    pub fn language(&self) -> Language {
        self.language
    }

    pub fn in_language(self, language: Language) -> File {
        File { language, ..self }
    }

    /// Lets the arrays of a ppjC source have `length` elements. The message for a longer one then offers the command's
    /// flag `--max-array`. The labs keep to the manual's limit.
    pub fn with_max_array(self, length: u32) -> File {
        File { max_array: Some(length), ..self }
    }

    pub(crate) fn max_array(&self) -> Option<u32> {
        self.max_array
    }

    /// Decodes a file from UTF-8, UTF-16 or Windows-1250, with any line ends.
    pub fn decode(name: impl Into<String>, bytes: Vec<u8>) -> File {
        let (text, saved_as) = decode(bytes);
        File { saved_as, ..File::new(name, text) }
    }

    pub(crate) fn saved_as(&self) -> SavedAs {
        self.saved_as
    }

    pub fn name(&self) -> &str {
        &self.contents.name
    }

    pub fn text(&self) -> &str {
        &self.contents.text
    }

    /// The byte offsets of a line, without the blanks around it.
    pub fn line_span(&self, line: Line) -> Option<Range<usize>> {
        let text = self.text().lines().nth((line.0 as usize).checked_sub(1)?)?.trim_ascii();
        let start = text.as_ptr().addr() - self.text().as_ptr().addr();
        Some(start..start + text.len())
    }

    /// Names the place of a character in words. In a text of one line, the line goes unsaid.
    #[doc(hidden)]
    pub fn place(&self, offset: usize) -> String {
        let Position { line, column } = self.position(offset);
        if self.text().trim_end().contains('\n') {
            format!("line {line}, column {column}")
        } else {
            format!("character {column}")
        }
    }

    /// Where the character at this byte offset is.
    pub fn position(&self, offset: usize) -> Position {
        let after_line_ends = || self.text().match_indices('\n').map(|(end, _)| end + 1);
        let starts = self.contents.line_starts.get_or_init(|| [0].into_iter().chain(after_line_ends()).collect());
        let line = starts.partition_point(|&start| start <= offset);
        Position { line, column: self.text()[starts[line - 1]..offset].chars().count() + 1 }
    }
}

/// A byte-order mark decides the encoding, and without one zeros in every other of the first bytes mean UTF-16. In UTF-8, each
/// byte that is not valid is read as Windows-1250, Croatia's code page. That serves a whole file in that code page, and a
/// stray byte then spoils nothing else.
fn decode(mut bytes: Vec<u8>) -> (String, SavedAs) {
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or(match bytes[..] {
        [0, 1..=255, 0, 1..=255, ..] => (UTF_16BE, 0),
        [1..=255, 0, 1..=255, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    });
    bytes.drain(..mark);
    let decoded =
        |encoding: &'static Encoding, bytes: &[u8]| encoding.decode_without_bom_handling(bytes).0.into_owned();
    let (mut text, saved_as) = match (encoding == UTF_8, String::from_utf8(bytes)) {
        (true, Ok(text)) => (text, if mark > 0 { SavedAs::MarkedUtf8 } else { SavedAs::Utf8 }),
        (true, Err(error)) => {
            let chunks = error.as_bytes().utf8_chunks();
            (
                chunks.map(|it| it.valid().to_owned() + &decoded(WINDOWS_1250, it.invalid())).collect(),
                SavedAs::Windows1250,
            )
        }
        (false, read) => {
            (decoded(encoding, &read.map_or_else(|error| error.into_bytes(), String::into_bytes)), SavedAs::Utf16)
        }
    };
    // DOS editors end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    (text, saved_as)
}
