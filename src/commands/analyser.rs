//! What labs 1 and 2 share: a definition to read, and a standalone analyser to write.

use std::path::Path;

use crate::failure::{Failure, Outcome};
use crate::io::input::{Input, is_dash};
use crate::io::output;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Text,
    Dot,
}

/// The file of `--spec`, or else ppjC's own definition. `file` is the other input, if one will be read.
pub fn definition(spec: Option<&Path>, built_in: &str, file: Option<Option<&Path>>) -> Outcome<Input> {
    match spec {
        None => Ok(Input::named("<ppjC>", built_in)),
        Some(spec) if is_dash(spec) && file.is_some_and(|file| file.is_none_or(is_dash)) => {
            Err(Failure::Usage("the definition and the input cannot both be stdin".to_owned()))
        }
        spec => Input::read(spec),
    }
}

/// Writes an analyser into `directory`. `source` gives the text for a file of that name.
pub fn write(directory: &Path, name: &str, source: impl FnOnce(&str) -> String, spec: &Input) -> Outcome {
    output::create_directory(directory)?;
    output::write(&directory.join(name), source(name).as_bytes(), &[spec])
}
