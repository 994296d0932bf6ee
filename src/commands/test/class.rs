//! `--class`: grades all the submissions in a folder.

use std::path::Path;

use rayon::prelude::*;

use super::marking::Marker;
use super::remarks;
use super::sheet::Sheet;
use crate::commands::class_folder::{HandedIn, submissions};
use crate::commands::solution;
use crate::failure::{Failure, Outcome};
use crate::io::report::Reporter;

/// The submissions that were graded to the end, and what has kept the others from that.
pub struct Class {
    pub sheets: Vec<Sheet>,
    pub trouble: Option<Failure>,
}

pub fn grade(folder: &Path, marker: &Marker, report: &Reporter) -> Outcome<Class> {
    let (all, sandbox) = (submissions(folder, report)?, marker.sandbox()?);
    let bar = solution::progress_bar(Some((all.len() * marker.cases.all.len()) as u64));
    let grade = |HandedIn { name, path }: &HandedIn| marker.submission(name, path, &sandbox, &bar);
    let results: Vec<Outcome<Sheet>> = marker.pool.install(|| all.par_iter().with_max_len(1).map(grade).collect());
    bar.finish_and_clear();
    let (mut sheets, mut unfinished, mut cause) = (Vec::new(), Vec::new(), None);
    for (submission, result) in all.iter().zip(results) {
        match result {
            Ok(sheet) => sheets.push(sheet),
            Err(failure) => {
                unfinished.push(&*submission.name);
                cause.get_or_insert(failure);
            }
        }
    }
    remarks::on_identical_sources(&mut sheets);
    let trouble = cause.map(|mut cause| {
        let causes: Vec<String> = cause.take_messages().into_iter().map(|message| message.diagnostic.message).collect();
        let (count, names) = (unfinished.len(), unfinished.join(", "));
        Failure::Usage(format!(
            "{}\n{count} of {} submissions are not graded, and have no row: {names}",
            causes.join("\n"),
            all.len()
        ))
    });
    Ok(Class { sheets, trouble })
}
