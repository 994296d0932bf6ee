//! Reads a file, or stdin.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use ppjc_driver::File;
use ppjc_frontend::MAX_INPUT;

use crate::failure::{Failure, Outcome};

pub struct Input {
    /// `None` for stdin.
    pub path: Option<PathBuf>,
    pub file: File,
}

impl Input {
    /// Reads stdin for `-` or no path.
    pub fn read(path: Option<&Path>) -> Outcome<Input> {
        let path = path.filter(|path| !is_dash(path));
        let bytes = match path {
            Some(path) => fs::File::open(path).and_then(|file| read_all(&file, file.metadata()?.len())),
            None => read_all(io::stdin().lock(), 0),
        };
        let bytes = bytes.map_err(|error| Failure::file("read", path.unwrap_or(Path::new("stdin")), error))?;
        let name = path.map_or("<stdin>".to_owned(), |path| path.display().to_string());
        Ok(Input { path: path.map(Path::to_owned), file: File::decode(name, bytes) })
    }

    /// A text that comes from no file, though messages need a name for it.
    pub fn named(name: &str, text: &str) -> Input {
        Input { path: Some(name.into()), file: File::new(name, text) }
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
