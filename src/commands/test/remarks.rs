//! What a teacher may want to look at in a submission. A remark states its figures, and never changes a score.

use std::collections::HashMap;

use ppjc_grader::Series;

use super::sheet::Sheet;

/// With fewer of ppjc's cycles than this, the cases compute too little to show anything.
const LEAST_CYCLES: u64 = 200;

pub fn on_identical_sources(sheets: &mut [Sheet]) {
    let mut groups = HashMap::<u64, Vec<String>>::new();
    for sheet in sheets.iter() {
        sheet.fingerprint.into_iter().for_each(|it| groups.entry(it).or_default().extend(sheet.name.clone()));
    }
    for sheet in sheets {
        let group = sheet.fingerprint.iter().flat_map(|fingerprint| &groups[fingerprint]);
        let others: Vec<&str> = group.filter(|name| Some(*name) != sheet.name.as_ref()).map(String::as_str).collect();
        sheet.remarks.extend(
            (!others.is_empty()).then(|| format!("its sources are identical to those of {}", others.join(", "))),
        );
    }
}

/// ppjc's own code keeps the course's rule on folding, and is about as fast as such code can be. For PJ it is plain
/// stack code, which a good compiler may well beat several times.
pub fn on_cycles(sheet: &Sheet, series: Series) -> Option<String> {
    let (theirs, ours) = sheet.cycles();
    let factor = if series == Series::Pj { 12 } else { 4 };
    (ours >= LEAST_CYCLES && theirs * factor < ours).then(|| {
        format!(
            "its lab 4 programs take {theirs} cycles where ppjc's take {ours}, which is far fewer than the course's \
             rule on folding seems to allow"
        )
    })
}
