//! The results of `ppjc test` for people.

use std::collections::{BTreeMap, HashMap};

use ppjc_grader::{Lab, LeftOut};
use ppjc_render::{shortened, visible};

use super::sheet::{Graded, Sheet};
use super::statistics::{self, CaseRecord};

/// This many failures are explained in full. Later ones get one line each.
const MAX_EXPLAINED: usize = 20;
const MAX_NAMES: usize = 3;
const MAX_CASES_NAMED: usize = 20;
const MAX_NAME_WIDTH: usize = 40;

pub fn solution(sheet: &Sheet) -> String {
    let cycles = |case: &Graded| case.cycles.zip(case.ppjc_cycles).filter(|_| case.failure.is_none() && !sheet.is_ours);
    let (mut lines, mut failures, mut explained) = (Vec::new(), 0, HashMap::new());
    for case in &sheet.cases {
        let name = shortened(&case.name);
        lines.extend(cycles(case).map(|(theirs, ours)| format!("ok   {name}: {theirs} cycles, ppjc {ours}")));
        let Some(failure) = &case.failure else { continue };
        failures += 1;
        let mut explanation = failure.lines().map(visible);
        lines.push(format!("FAIL {name}: {}", explanation.next().unwrap_or_default()));
        let first = *explained.entry((failure, &case.explanation)).or_insert(&case.name);
        if *first != case.name && failure.contains('\n') && case.debug.is_empty() {
            lines.extend((failures <= MAX_EXPLAINED).then(|| format!("     the same as {}", shortened(first))));
        } else if failures <= MAX_EXPLAINED {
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
    let (theirs, ours) = sheet.cycles();
    if ours > 0 {
        lines.push(format!(
            "cycles in the passed cases: {theirs}, ppjc {ours} ({:.1} times as many)",
            theirs as f64 / ours as f64
        ));
    }
    lines.extend(sheet.remarks.iter().map(|remark| format!("remark: {remark}")));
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
    let labs = statistics::several_labs(sheets);
    let of_labs: String = labs.iter().map(|&lab| format!("  lab {}", lab as u8)).collect();
    let mut lines = vec![format!("{:width$}  passed  total  score{of_labs}  remarks", "submission")];
    for sheet in sheets {
        let others = left_out(&sheet.left_out[not_run.len()..]).into_iter().filter(|_| sheet.problem.is_none());
        let debug = sheet.cases.iter().find_map(|case| case.debug.first()).map(|command| format!("$ {command}"));
        let reason = sheet.reason().unwrap_or_default();
        let causes = error_in(&reason).into_iter().chain(sheet.hints().iter().map(String::as_str));
        let reason = reason.lines().take(1).chain(causes).map(|line| shortened(line.trim()));
        let mut remarks = reason
            .chain(debug.map(|command| shortened(&command)))
            .chain(sheet.warnings().into_iter().map(|warning| shortened(&format!("warning: {warning}"))))
            .chain(sheet.remarks.iter().map(|remark| visible(&format!("remark: {remark}"))))
            .chain(others.map(|line| shortened(&line)));
        let mut score =
            format!("{:width$}  {:6}  {:5}  {:>5}", name(sheet), sheet.passed(), sheet.cases.len(), percent(sheet));
        let in_lab = |&lab: &Lab| sheet.score_in(lab).map_or("-".to_owned(), |score| format!("{}%", score.percent()));
        score.extend(labs.iter().map(|lab| format!("  {:>5}", in_lab(lab))));
        lines.push(remarks.next().map_or(score.clone(), |first| format!("{score}  {first}")));
        lines.extend(remarks.map(|remark| format!("{:indent$}{remark}", "", indent = width + of_labs.len() + 24)));
    }
    let mut records = statistics::cases(sheets);
    lines.extend(named("nobody passed", records.iter().filter(|case| case.is_passed_by_nobody()), |_| String::new()));
    // A case tells most when it splits the class in two halves.
    records.sort_by_key(|case| case.passed.abs_diff(case.failed));
    let passes = |case: &CaseRecord| format!(" ({} of {} passed)", case.passed, case.passed + case.failed);
    lines.extend(named("these tell the students apart", records.iter().filter(|case| case.tells_apart()), passes));
    lines.extend(left_out(not_run));
    let perfect = sheets.iter().filter(|sheet| sheet.is_perfect()).count();
    lines.push(format!("{perfect} of {} submissions pass every case\n", sheets.len()));
    lines.join("\n")
}

/// The line of a failure, after the first, in which a program or a compiler names its error.
fn error_in(reason: &str) -> Option<&str> {
    let mut details = reason.lines().skip(1);
    let names_an_error = |line: &&str| {
        let name = line.split([':', '(']).next().unwrap_or_default();
        name.ends_with("Error") || name.contains("Exception") || line.starts_with("Segmentation fault")
    };
    details.clone().filter(names_an_error).last().or_else(|| details.find(|line| line.contains("error:")))
}

fn named<'a>(
    heading: &str,
    cases: impl Iterator<Item = &'a CaseRecord<'a>>,
    note: impl Fn(&CaseRecord) -> String,
) -> Option<String> {
    let mut names: Vec<String> = cases.map(|case| shortened(case.name) + &note(case)).collect();
    if let Some(more @ 1..) = names.len().checked_sub(MAX_CASES_NAMED) {
        names.splice(MAX_CASES_NAMED.., [format!("and {more} more")]);
    }
    (!names.is_empty()).then(|| format!("{heading}: {}", names.join(", ")))
}
