//! The results of `ppjc test` for scripts.

use ppjc_grader::Lab;
use serde_json::{Value, json};

use super::sheet::{Graded, Score, Sheet};
use super::statistics::{self, CaseRecord};

pub fn solution(sheet: &Sheet) -> Value {
    let case = |case: &Graded| {
        json!({
            "name": case.name, "lab": case.lab as u8, "passed": case.failure.is_none(), "failure": case.failure,
            "cycles": case.cycles, "ppjc_cycles": case.ppjc_cycles, "seconds": case.time.as_secs_f64(),
            "explanation": case.explanation, "warnings": case.warnings, "debug": case.debug,
        })
    };
    let left_out = sheet.left_out.iter().map(|one| json!({ "name": one.name, "reason": one.reason }));
    json!({
        "total": sheet.cases.len(), "passed": sheet.passed(), "failed": sheet.failed(),
        "cases": sheet.cases.iter().map(case).collect::<Value>(), "left_out": left_out.collect::<Value>(),
        "remarks": sheet.remarks,
    })
}

pub fn class(sheets: &[Sheet]) -> Value {
    let submission = |sheet: &Sheet| {
        let mut object = solution(sheet);
        object["submission"] = json!(sheet.name);
        object["reason"] = json!(sheet.reason());
        object["warnings"] = json!(sheet.warnings());
        let lab = |lab: Lab| {
            let score @ Score { passed, total } = sheet.score_in(lab)?;
            Some(json!({ "lab": lab as u8, "passed": passed, "total": total, "percent": score.percent() }))
        };
        object["labs"] = Lab::ALL.into_iter().filter_map(lab).collect();
        object
    };
    let records = statistics::cases(sheets);
    let record = |case: &CaseRecord| json!({ "name": case.name, "lab": case.lab as u8, "passed": case.passed, "failed": case.failed });
    let names = |is_wanted: fn(&CaseRecord) -> bool| {
        records.iter().filter(|case| is_wanted(case)).map(|case| case.name).collect::<Value>()
    };
    json!({
        "submissions": sheets.iter().map(submission).collect::<Value>(),
        "cases": records.iter().map(record).collect::<Value>(),
        "nobody_passed": names(|case| case.is_passed_by_nobody()), "tell_apart": names(|case| case.tells_apart()),
    })
}
