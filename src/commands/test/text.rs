//! The results of `ppjc test` for people.

use std::collections::BTreeMap;

use ppjc_grader::LeftOut;
use ppjc_render::{shortened, visible};

use super::sheet::{Graded, Sheet};

/// This many failures are explained in full. Later ones get one line each.
const MAX_EXPLAINED: usize = 20;
const MAX_NAMES: usize = 3;
const MAX_NAME_WIDTH: usize = 40;

pub fn solution(sheet: &Sheet) -> String {
    let cycles = |case: &Graded| case.cycles.zip(case.ppjc_cycles).filter(|_| case.failure.is_none() && !sheet.is_ours);
    let (mut lines, mut failures) = (Vec::new(), 0);
    for case in &sheet.cases {
        let name = shortened(&case.name);
        lines.extend(cycles(case).map(|(theirs, ours)| format!("ok   {name}: {theirs} cycles, ppjc {ours}")));
        let Some(failure) = &case.failure else { continue };
        failures += 1;
        let mut explanation = failure.lines().map(visible);
        lines.push(format!("FAIL {name}: {}", explanation.next().unwrap_or_default()));
        if failures <= MAX_EXPLAINED {
            let commands = case.debug.iter().map(|command| format!("$ {}", visible(command)));
            let cause = case.explanation.iter().map(|line| visible(line));
            lines.extend(explanation.chain(cause).chain(commands).map(|line| format!("     {line}")));
        }
    }
    if failures > MAX_EXPLAINED {
        lines.push(format!("only the first {MAX_EXPLAINED} failures are explained; name one case to see more of it"));
    }
    if failures > 0 && !sheet.is_ours && sheet.cases.iter().all(|case| case.debug.is_empty()) {
        lines.push("`--keep DIR` saves each failure, and shows the command that debugs it".to_owned());
    }
    let (theirs, ours) =
        sheet.cases.iter().filter_map(cycles).fold((0, 0), |sum, cycles| (sum.0 + cycles.0, sum.1 + cycles.1));
    if ours > 0 {
        lines.push(format!(
            "cycles in the passed cases: {theirs}, ppjc {ours} ({:.1} times as many)",
            theirs as f64 / ours as f64
        ));
    }
    lines.extend(left_out(&sheet.left_out));
    let passed = sheet.passed();
    lines.push(format!(
        "score: {passed}/{} ({})\n{passed} passed, {failures} failed\n",
        sheet.cases.len(),
        percent(sheet)
    ));
    lines.join("\n")
}

fn percent(sheet: &Sheet) -> String {
    sheet.percent().map_or("-".to_owned(), |percent| format!("{percent}%"))
}

/// Describes the cases that are left out, with a line for each reason.
pub fn left_out(all: &[LeftOut]) -> Vec<String> {
    let mut by_reason = BTreeMap::<&str, Vec<&str>>::new();
    all.iter().for_each(|one| by_reason.entry(&one.reason).or_default().push(&one.name));
    let line = |(reason, names): (&str, Vec<&str>)| {
        let shown = names.iter().take(MAX_NAMES).map(|name| shortened(name));
        let shown: Vec<_> = shown.chain((names.len() > MAX_NAMES).then(|| "...".to_owned())).collect();
        format!("{} left out: {} ({})", names.len(), visible(reason), shown.join(", "))
    };
    by_reason.into_iter().map(line).collect()
}

pub fn class(sheets: &[Sheet], not_run: &[LeftOut]) -> String {
    let name = |sheet: &Sheet| shortened(sheet.name.as_deref().unwrap_or_default());
    let width =
        sheets.iter().map(|sheet| name(sheet).chars().count()).fold("submission".len(), usize::max).min(MAX_NAME_WIDTH);
    let mut lines = vec![format!("{:width$}  passed  total  score  remarks", "submission")];
    for sheet in sheets {
        let others = left_out(&sheet.left_out[not_run.len()..]);
        let debug = sheet.cases.iter().find_map(|case| case.debug.first()).map(|command| format!("$ {command}"));
        let reason = sheet.reason().unwrap_or_default();
        // The line that names a failure, and the one that most often gives its cause.
        let cause = if sheet.problem.is_some() {
            reason.lines().skip(1).find(|line| line.contains("error"))
        } else {
            // Java and C# list the calls under the exception.
            reason
                .lines()
                .skip(1)
                .filter(|line| !["at ", "... "].iter().any(|call| line.trim_start().starts_with(call)))
                .last()
        };
        let reason = reason.lines().take(1).chain(cause).map(|line| line.trim().to_owned());
        let mut remarks = reason
            .chain(debug)
            .chain(sheet.warnings().into_iter().map(|warning| format!("warning: {warning}")))
            .chain(others);
        let score =
            format!("{:width$}  {:6}  {:5}  {:>5}", name(sheet), sheet.passed(), sheet.cases.len(), percent(sheet));
        lines.push(remarks.next().map_or(score.clone(), |first| format!("{score}  {}", shortened(&first))));
        lines.extend(remarks.map(|remark| format!("{:indent$}{}", "", shortened(&remark), indent = width + 24)));
    }
    lines.extend(left_out(not_run));
    let perfect = sheets.iter().filter(|sheet| sheet.is_perfect()).count();
    lines.push(format!("{perfect} of {} submissions pass every case\n", sheets.len()));
    lines.join("\n")
}
