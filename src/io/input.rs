//! Reads a file, or stdin.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use ppjc_driver::File;
use ppjc_frontend::MAX_INPUT;
use same_file::Handle;

use crate::failure::{Failure, Outcome};

pub struct Input {
    /// The file's path, or `None` for stdin.
    pub path: Option<PathBuf>,
    pub file: File,
}

impl Input {
    /// Reads stdin for `-` or no path.
    pub fn read(path: Option<&Path>) -> Outcome<Input> {
        let path = path.filter(|path| !is_dash(path));
        let bytes = match path {
            Some(path) => fs::File::open(path).and_then(|file| read_all(&file, size(&file))),
            None => read_all(io::stdin().lock(), Handle::stdin().map_or(0, |stdin| size(stdin.as_file()))),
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

/// The file's size, which is 0 for a pipe.
fn size(file: &fs::File) -> u64 {
    file.metadata().map_or(0, |metadata| metadata.len())
}

fn read_all(reader: impl Read, expected: u64) -> io::Result<Vec<u8>> {
    let too_large = || io::Error::other("it is larger than 1 GiB");
    if expected > MAX_INPUT as u64 {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(expected as usize + 1);
    reader.take(MAX_INPUT as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MAX_INPUT { Err(too_large()) } else { Ok(bytes) }
}
