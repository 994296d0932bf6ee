//! Reads a file however it was saved. Everything after this sees UTF-8 with `\n` between lines.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250};
use ppjc_frontend::MAX_INPUT;

use crate::failure::{Failure, Outcome};

pub struct Input {
    /// `None` for stdin.
    pub path: Option<PathBuf>,
    pub text: String,
}

impl Input {
    /// Reads stdin for `-` or no path.
    pub fn read(path: Option<&Path>) -> Outcome<Input> {
        let path = path.filter(|path| !is_dash(path));
        let bytes = match path {
            Some(path) => File::open(path).and_then(|file| read_all(&file, file.metadata()?.len())),
            None => read_all(io::stdin().lock(), 0),
        };
        let bytes = bytes.map_err(|error| Failure::file("read", path.unwrap_or(Path::new("stdin")), error))?;
        Ok(Input { path: path.map(Path::to_owned), text: decode(bytes) })
    }

    pub fn name(&self) -> String {
        self.path.as_ref().map_or("<stdin>".to_owned(), |path| path.display().to_string())
    }

    /// The place of line `number`, without the blanks around it.
    pub fn line_span(&self, number: u32) -> Option<std::ops::Range<usize>> {
        let line = self.text.lines().nth((number as usize).checked_sub(1)?)?.trim_ascii();
        let start = line.as_ptr().addr() - self.text.as_ptr().addr();
        Some(start..start + line.len())
    }
}

pub fn is_dash(path: &Path) -> bool {
    path == Path::new("-")
}

fn read_all(reader: impl Read, expected: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(expected.min(MAX_INPUT as u64) as usize + 1);
    reader.take(MAX_INPUT as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MAX_INPUT { Err(io::Error::other("it is larger than 1 GiB")) } else { Ok(bytes) }
}

/// A byte-order mark decides. Without one, zeros in every other byte mean UTF-16, and what is not UTF-8 is taken for
/// Windows-1250, Croatia's code page. A wrong guess can only change text that no format gives a meaning.
pub fn decode(mut bytes: Vec<u8>) -> String {
    let zeros_at = |first: usize| {
        4 * bytes.iter().take(256).skip(first).step_by(2).filter(|&&byte| byte == 0).count() > bytes.len().min(256)
    };
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or(match (zeros_at(0), zeros_at(1)) {
        (true, false) => (UTF_16BE, 0),
        (false, true) => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    });
    bytes.drain(..mark);
    let mut text = if encoding == UTF_8 {
        String::from_utf8(bytes)
            .unwrap_or_else(|error| WINDOWS_1250.decode_without_bom_handling(error.as_bytes()).0.into_owned())
    } else {
        encoding.decode_without_bom_handling(&bytes).0.into_owned()
    };
    // DOS editors end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    if text.contains('\r') { text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n") } else { text }
}
