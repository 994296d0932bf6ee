//! The results of `ppjc test` for scripts.

use serde_json::{Value, json};

use super::sheet::{Graded, Sheet};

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
    })
}

pub fn class(sheets: &[Sheet]) -> Value {
    let submission = |sheet: &Sheet| {
        let mut object = solution(sheet);
        object["submission"] = json!(sheet.name);
        object["reason"] = json!(sheet.reason());
        object["warnings"] = json!(sheet.warnings());
        object
    };
    json!({ "submissions": sheets.iter().map(submission).collect::<Value>() })
}
