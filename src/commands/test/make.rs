//! `ppjc test --make`: turns source files into cases for lab 3 or 4.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use ppjc_driver::labs::{self, CaseError, TreeLab};
use ppjc_grader::{Case, Lab};
use ppjc_ir::Limits;
use ppjc_render::visible;

use crate::commands::solution;
use crate::failure::{Failure, Outcome};
use crate::io::input::Input;
use crate::io::output;
use crate::io::report::Reporter;

/// A source that makes no case does not keep the others from being written.
pub fn cases(folder: &Path, sources: &[PathBuf], lab: Option<Lab>, timeout: Duration, report: &Reporter) -> Outcome {
    let lab = match lab {
        None => None,
        Some(Lab::Semantics) => Some(TreeLab::Semantics),
        Some(Lab::CodeGeneration) => Some(TreeLab::CodeGeneration),
        Some(Lab::Lexer | Lab::Parser) => return Err(Failure::Usage("cases can be made for lab 3 or 4".to_owned())),
    };
    let mut limits = Limits::default();
    limits.time = Some(timeout);
    let mut named = HashMap::new();
    if let Some((first, second)) =
        sources.iter().find_map(|source| Some((named.insert(case_name(source), source)?, source)))
    {
        return Err(Failure::Usage(format!(
            "{} and {} would be the same case; rename one",
            first.display(),
            second.display()
        )));
    }
    let mut outcome = Ok(());
    for source in sources {
        let input = Input::read(Some(source))?;
        match labs::test_case(&input.file, lab, &limits) {
            Ok(made) => {
                let (made, place) = (report.warnings_of(made), folder.join(case_name(source)));
                let case = Case::for_tree(made.tree, made.expected);
                solution::save_case(&place, Some(input.file.text()), &case)?;
                output::print(format_args!("{}: lab {}\n", visible(&place.to_string_lossy()), case.lab as u8))?;
            }
            Err(error) => {
                let mut failure = match error {
                    CaseError::Rejected(rejection) => rejection.into(),
                    CaseError::Faults(messages) => Failure::Fault(messages),
                };
                report.all(&failure.take_messages());
                outcome = outcome.and(Err(failure));
            }
        }
    }
    outcome
}

/// A `test.c` is known by its folder.
fn case_name(source: &Path) -> PathBuf {
    let stem = source.file_stem().filter(|stem| !stem.as_encoded_bytes().starts_with(b".")).unwrap_or("case".as_ref());
    source.parent().and_then(Path::file_name).filter(|_| stem == "test").unwrap_or(stem).into()
}
