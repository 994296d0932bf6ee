//! `--keep`: saves a failure as a case of its own, with all that the solution wrote for it.

use std::path::PathBuf;

use ppjc_grader::{Evidence, Flaw, Grade, quoted};

use super::cases::Named;
use crate::commands::solution;
use crate::failure::Outcome;
use crate::io::output;

pub struct Keeper {
    pub folder: PathBuf,
    /// The flags that name the solution.
    pub flags: String,
}

impl Keeper {
    /// Saves a failure, and returns the commands that show it.
    pub fn keep(&self, Named { name, case, source, .. }: &Named, grade: &Grade) -> Outcome<Vec<String>> {
        let (folder, Evidence { stdout, stderr, assembly }) = (self.folder.join(name), &grade.evidence);
        solution::save_case(&folder, source.as_deref(), case)?;
        output::write(&folder.join("stdout.txt"), stdout.as_bytes(), &[])?;
        output::write(&folder.join("stderr.txt"), stderr.as_bytes(), &[])?;
        let debug = solution::save_assembly(&folder, assembly.as_ref(), grade.flags_to_debug())?;
        let file = |name: &str| quoted(folder.join(name));
        let look = match grade.flaw {
            Some(Flaw::WrongOutput { .. }) => Some(format!(
                "{} {} {}",
                if cfg!(windows) { "fc" } else { "diff" },
                file("test.out"),
                file("stdout.txt")
            )),
            _ => debug,
        };
        Ok(look.into_iter().chain([format!("ppjc test {}{}", quoted(&folder), self.flags)]).collect())
    }
}
