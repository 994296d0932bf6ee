//! `ppjc test --make`: turns source files into cases.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use ppjc_driver::Language;
use ppjc_driver::labs::{self, CaseError, CaseLab};
use ppjc_grader::{Case, Lab, Series, Task};
use ppjc_ir::Limits;
use ppjc_render::visible;

use crate::commands::options::LanguageChoice;
use crate::commands::solution;
use crate::failure::{Failure, Outcome};
use crate::io::output;
use crate::io::report::Reporter;

const LABS: [(Lab, CaseLab); 4] = [
    (Lab::Lexer, CaseLab::Lexer),
    (Lab::Parser, CaseLab::Parser),
    (Lab::Semantics, CaseLab::Semantics),
    (Lab::CodeGeneration, CaseLab::CodeGeneration),
];

/// Writes a case for each source. A source that makes no case does not keep the others from being written.
pub fn cases(
    folder: &Path,
    sources: &[PathBuf],
    language: &LanguageChoice,
    lab: Option<Lab>,
    timeout: Duration,
    report: &Reporter,
) -> Outcome {
    let lab = LABS.iter().find(|entry| Some(entry.0) == lab).map(|entry| entry.1);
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
        let input = language.read(Some(source))?;
        let series = if input.file.language() == Language::Pj { Series::Pj } else { Series::PpjC };
        if series == Series::PpjC && matches!(lab, Some(CaseLab::Lexer | CaseLab::Parser)) {
            return Err(Failure::Usage("cases can be made for lab 3 or 4, and only for PJ also for 1 or 2".to_owned()));
        }
        match labs::test_case(&input.file, lab, &limits) {
            Ok(made) => {
                let (made, place) = (report.warnings_of(made), folder.join(case_name(source)));
                let task = Task { series, lab: LABS[made.lab as usize].0 };
                let case = Case::new(task, String::new(), made.input, made.expected);
                solution::save_case(&place, Some(input.file.text()), &case)?;
                output::print(format_args!("{}: {task}\n", visible(&place.to_string_lossy())))?;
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

/// The name of a source's case. A `test.c` is named after its folder.
fn case_name(source: &Path) -> PathBuf {
    let stem = source.file_stem().filter(|stem| !stem.as_encoded_bytes().starts_with(b".")).unwrap_or("case".as_ref());
    source.parent().and_then(Path::file_name).filter(|_| stem == "test").unwrap_or(stem).into()
}
