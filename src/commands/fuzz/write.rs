//! `ppjc fuzz --write`: writes fresh cases in the course's layout.

use std::path::Path;

use ppjc_fuzz::{Fresh, fresh_cases};
use ppjc_grader::{Lab, Series, Task};
use ppjc_render::visible;

use super::args::Args;
use crate::commands::solution;
use crate::failure::{Failure, Outcome};
use crate::io::output;

const DEFAULT_CASES: u64 = 20;
const MAX_CASES: u64 = 10_000;

pub fn cases(args: &Args, lab: Lab, folder: &Path) -> Outcome {
    let (task, seed) = (Task { series: args.language.series().unwrap_or_default(), lab }, args.first_seed());
    let count = args.cases.unwrap_or(DEFAULT_CASES);
    if count > MAX_CASES {
        return Err(Failure::Usage(format!("`--write` writes at most {MAX_CASES} cases")));
    }
    let made = fresh_cases(task, count, seed, &args.without);
    if (made.len() as u64) < count {
        let found = made.len();
        return Err(Failure::Usage(format!(
            "only {found} different cases were found; ask for fewer, or leave less out"
        )));
    }
    let (series, width) = (if task.series == Series::Pj { "pj_" } else { "" }, count.to_string().len().max(2));
    let places: Vec<_> =
        (1..=count).map(|number| folder.join(format!("{series}lab{}_{number:0width$}", lab as u8))).collect();
    // A class may have been graded on the cases that are there.
    let is_another = |(place, fresh): &(&std::path::PathBuf, &Fresh)| {
        std::fs::read(place.join("test.in")).is_ok_and(|old| old != fresh.case.input.as_bytes())
    };
    if let Some((place, _)) = places.iter().zip(&made).find(is_another) {
        return Err(Failure::Usage(format!(
            "{} holds another case; remove it, or name another folder",
            place.display()
        )));
    }
    for (place, Fresh { case, source }) in places.iter().zip(&made) {
        solution::save_case(place, source.as_deref(), case)?;
    }
    output::print(format_args!(
        "{count} cases for {task} from seed {seed}, in {}\n",
        visible(&folder.to_string_lossy())
    ))
}
