//! What the results of a whole class say of its labs and its cases.

use std::collections::{BTreeMap, BTreeSet};

use ppjc_grader::Lab;

use super::sheet::Sheet;

/// How a class has done on one case.
pub struct CaseRecord<'a> {
    pub name: &'a str,
    pub lab: Lab,
    pub passed: usize,
    pub failed: usize,
}

impl CaseRecord<'_> {
    pub fn is_passed_by_nobody(&self) -> bool {
        self.passed == 0
    }

    pub fn tells_apart(&self) -> bool {
        self.passed > 0 && self.failed > 0
    }
}

/// The record of each case, in order of name. A submission that could not be run at all says nothing of any case.
pub fn cases(sheets: &[Sheet]) -> Vec<CaseRecord<'_>> {
    let mut records = BTreeMap::new();
    for case in sheets.iter().filter(|sheet| sheet.problem.is_none()).flat_map(|sheet| &sheet.cases) {
        let record =
            records.entry(&case.name).or_insert(CaseRecord { name: &case.name, lab: case.lab, passed: 0, failed: 0 });
        *(if case.failure.is_none() { &mut record.passed } else { &mut record.failed }) += 1;
    }
    records.into_values().collect()
}

/// The labs that the cases cover, if they cover several.
pub fn several_labs(sheets: &[Sheet]) -> Vec<Lab> {
    let labs: BTreeSet<Lab> = sheets.iter().flat_map(|sheet| &sheet.cases).map(|case| case.lab).collect();
    if labs.len() > 1 { labs.into_iter().collect() } else { Vec::new() }
}
