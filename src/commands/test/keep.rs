//! `--keep`: saves a failure as a case of its own, with all that the solution wrote for it.

use std::path::PathBuf;

use ppjc_grader::{Case, Evidence, Flaw, Grade, quoted};

use crate::commands::solution;
use crate::failure::Outcome;
use crate::io::output;

pub struct Keeper {
    pub folder: PathBuf,
    /// Those that name the solution.
    pub flags: String,
}

impl Keeper {
    /// Gives the commands that show the failure.
    pub fn keep(&self, name: &str, case: &Case, grade: &Grade) -> Outcome<Vec<String>> {
        let (folder, Evidence { stdout, stderr, assembly }) = (self.folder.join(name), &grade.evidence);
        solution::save_case(&folder, None, case)?;
        output::write(&folder.join("stdout.txt"), stdout.as_bytes(), &[])?;
        output::write(&folder.join("stderr.txt"), stderr.as_bytes(), &[])?;
        match assembly {
            Some(assembly) => output::write(&folder.join("a.frisc"), assembly.as_bytes(), &[])?,
            // One from an earlier run would mislead.
            None => _ = std::fs::remove_file(folder.join("a.frisc")),
        }
        let file = |name: &str| quoted(folder.join(name));
        let look = match grade.flaw {
            Some(Flaw::WrongOutput { .. }) => Some(format!(
                "{} {} {}",
                if cfg!(windows) { "fc" } else { "diff" },
                file("test.out"),
                file("stdout.txt")
            )),
            Some(Flaw::BadAssembly { .. }) => Some(format!("ppjc sim --strict {}", file("a.frisc"))),
            Some(Flaw::WrongValue { .. } | Flaw::Fault { .. } | Flaw::EndlessProgram { .. }) => {
                Some(format!("ppjc sim --strict --debug {}", file("a.frisc")))
            }
            _ => None,
        };
        Ok(look.into_iter().chain([format!("ppjc test {}{}", quoted(&folder), self.flags)]).collect())
    }
}
