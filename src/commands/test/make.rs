//! `ppjc test --make`: turns source files into cases for lab 3 or 4.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use ppjc_frontend::{Diagnostic, Program, Rule, Syntax, lab};
use ppjc_grader::{Case, Lab};
use ppjc_ir::Limits;

use crate::commands::{compile, solution};
use crate::failure::{Failure, Outcome};
use crate::io::input::Input;
use crate::io::kind::Kind;
use crate::io::output;
use crate::io::report::Reporter;

/// A source that makes no case does not keep the others from being written.
pub fn cases(folder: &Path, sources: &[PathBuf], lab: Option<Lab>, timeout: Duration, report: &Reporter) -> Outcome {
    if lab.is_some_and(|lab| lab < Lab::Semantics) {
        return Err(Failure::Usage("cases can be made for lab 3 or 4".to_owned()));
    }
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
        match case(&input, lab, timeout, report) {
            Ok(case) => {
                let place = folder.join(case_name(source));
                solution::save_case(&place, &input.text, &case)?;
                output::print(format_args!("{}: lab {}\n", place.display(), case.lab as u8))?;
            }
            Err(failure) => outcome = outcome.and(Err(failure)),
        }
    }
    outcome
}

/// A `test.c` is known by its folder.
fn case_name(source: &Path) -> PathBuf {
    let stem = source.file_stem().filter(|stem| !stem.as_encoded_bytes().starts_with(b".")).unwrap_or("case".as_ref());
    source.parent().and_then(Path::file_name).filter(|_| stem == "test").unwrap_or(stem).into()
}

fn case(input: &Input, lab: Option<Lab>, timeout: Duration, report: &Reporter) -> Outcome<Case> {
    let rejected = |errors: Vec<Diagnostic>| report.reject(input, Kind::Source, errors);
    let expected = match Syntax::from_source(&input.text).map_err(rejected)?.check() {
        Ok(_) if lab == Some(Lab::Semantics) => String::new(),
        Ok(program) => format!("{}\n", value(&program, input, timeout, report)?),
        Err(errors) if lab == Some(Lab::CodeGeneration) || errors[0].rule == Rule::TooDeep => {
            return Err(rejected(errors.into_iter().map(|error| error.diagnostic).collect()));
        }
        Err(errors) => format!("{}\n", errors[0].lab_output),
    };
    let mut tree = Vec::new();
    lab::tree_text(&input.text, &mut tree).map_err(rejected)??;
    Ok(Case::for_tree(String::from_utf8_lossy(&tree).into_owned(), expected))
}

/// Runs the program, and warns where a correct solution could give another value.
fn value(program: &Program, input: &Input, timeout: Duration, report: &Reporter) -> Outcome<i32> {
    let mut limits = Limits::default();
    limits.time = Some(timeout);
    let run = ppjc_ir::interpret(&program.lower(), &limits);
    for (undefined, line) in run.undefined {
        let warning =
            Diagnostic::warning(0..0, format!("the manual leaves this undefined: {undefined}, on line {line}"));
        report.on_line(input, Some(line.0), warning.help("a correct solution may give another value for this case"));
    }
    report.all(input, program.order_warnings());
    run.result.or_else(|fault| compile::finish(Err(fault), Some(input), report).and(Err(Failure::Fault)))
}
