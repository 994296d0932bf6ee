//! The results of `ppjc test` for CI servers.

use super::sheet::{Graded, Sheet};
use super::text;

/// Writes a test suite for each sheet.
pub fn suites(sheets: &[Sheet]) -> String {
    let suites: String = sheets.iter().map(suite).collect();
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {}>\n{suites}</testsuites>\n", counts(sheets))
}

fn counts(sheets: &[Sheet]) -> String {
    let (tests, failures): (usize, usize) =
        (sheets.iter().map(|sheet| sheet.cases.len()).sum(), sheets.iter().map(Sheet::failed).sum());
    format!("tests=\"{tests}\" failures=\"{failures}\" errors=\"0\"")
}

fn suite(sheet: &Sheet) -> String {
    let prefix = sheet.name.as_ref().map_or(String::new(), |name| escape(name) + ".");
    let cases: String = sheet.cases.iter().map(|one| case(one, &prefix)).collect();
    let remarks = [Vec::from_iter(sheet.problem.clone()), sheet.warnings(), text::left_out(&sheet.left_out)].concat();
    let remarks = if remarks.is_empty() {
        String::new()
    } else {
        format!("    <system-out>{}</system-out>\n", escape(&remarks.join("\n")))
    };
    let (name, counts) = (escape(sheet.name.as_deref().unwrap_or("ppjc test")), counts(std::slice::from_ref(sheet)));
    format!("  <testsuite name=\"{name}\" {counts}>\n{cases}{remarks}  </testsuite>\n")
}

fn case(case: &Graded, prefix: &str) -> String {
    let failure = case.failure.as_deref().map_or(String::new(), |failure| {
        let message = escape(failure.lines().next().unwrap_or_default());
        format!("<failure message=\"{message}\">{}</failure>", escape(failure))
    });
    let (name, lab, seconds) = (escape(&case.name), case.lab as u8, case.time.as_secs_f64());
    format!("    <testcase name=\"{name}\" classname=\"{prefix}lab{lab}\" time=\"{seconds:.3}\">{failure}</testcase>\n")
}

/// Escapes text for XML, which cannot hold most control characters even when they are escaped.
fn escape(text: &str) -> String {
    let escape = |character: char| match character {
        '&' | '<' | '>' | '"' | '\'' | '\t' | '\n' => format!("&#{};", u32::from(character)),
        '\0'..' ' | '\u{7f}'..='\u{9f}' | '\u{fffe}' | '\u{ffff}' => "\u{fffd}".to_owned(),
        _ => character.to_string(),
    };
    text.chars().map(escape).collect()
}
