//! Reads the cases to run, and keeps count of all else that looks like one.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::OnceLock;

use ppjc_grader::{Case, Lab, LeftOut, Search, Series, Task};

use super::text;
use crate::failure::{Failure, Outcome};
use crate::io::input::Input;
use crate::io::report::Reporter;

const MAX_GUESSES_SHOWN: usize = 5;

pub struct Cases {
    pub all: Vec<Named>,
    pub left_out: Vec<LeftOut>,
}

pub struct Named {
    pub name: String,
    pub case: Case,
    /// The program that the case was made from, if that lies beside it.
    pub source: Option<String>,
    /// The cycles of ppjc's own code on FRISC and on ARM, once they have been asked for.
    pub our_cycles: [OnceLock<Option<u64>>; 2],
}

impl Named {
    pub fn left_out(&self, reason: impl Into<String>) -> LeftOut {
        LeftOut { name: self.name.clone(), reason: reason.into() }
    }
}

impl Cases {
    /// Finds the cases to run. If it succeeds, there is at least one.
    pub fn find(path: &Path, series: Option<Series>, lab: Option<Lab>, report: &Reporter) -> Outcome<Cases> {
        if let Some(Ok(lab @ 1..=4)) = path.to_str().and_then(|name| name.strip_prefix("lab")).map(str::parse::<u8>)
            && !path.exists()
        {
            let advice = format!("`ppjc test` takes a folder of cases, and `--lab {lab}` keeps that lab's");
            return Err(Failure::Usage(format!("there is no folder named lab{lab}: {advice}")));
        }
        let unpacked = ppjc_grader::is_archive(path).then(|| ppjc_grader::unpack(path)).transpose();
        let unpacked = unpacked.map_err(|error| Failure::Usage(format!("{}: {error}", path.display())))?;
        let Search { cases: found, left_out, guesses } =
            ppjc_grader::search(unpacked.as_ref().map_or(path, |folder| folder.path()))
                .map_err(|error| Failure::file("read", path, error))?;
        guesses.iter().take(MAX_GUESSES_SHOWN).for_each(|guess| report.note(guess));

        let mut cases = Cases { all: Vec::new(), left_out };
        for files in found {
            let case = files.load(|path| Input::read(Some(path)).map(|input| input.file.text().to_owned()))?;
            let source = files.input.with_extension(if case.series == Series::Pj { "pj" } else { "c" });
            let source = Input::read(Some(&source)).ok().map(|input| input.file.text().to_owned());
            let named = Named { name: files.name, case, source, our_cycles: Default::default() };
            match () {
                _ if files.expected.is_none() => cases.left_out.push(named.left_out("a .in that has no .out")),
                _ if named.case.lacks_definition() => {
                    cases.left_out.push(named.left_out("for lab 1 or 2, but with no .lan or .san"))
                }
                _ if lab.is_some_and(|lab| lab != named.case.lab)
                    || series.is_some_and(|series| series != named.case.series) =>
                {
                    cases.left_out.push(named.left_out(format!("for {}, which was not asked for", named.case.task())))
                }
                _ => cases.all.push(named),
            }
        }
        if cases.all.is_empty() {
            let none = format!("no test case was found in {}: a case is NAME.in with NAME.out", path.display());
            return Err(Failure::Usage([vec![none], text::left_out(&cases.left_out)].concat().join("\n")));
        }
        Ok(cases)
    }

    pub fn tasks(&self) -> Vec<Task> {
        Vec::from_iter(self.all.iter().map(|named| named.case.task()).collect::<BTreeSet<_>>())
    }
}
