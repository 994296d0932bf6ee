//! The results of `ppjc test`, for people, for scripts, and for CI servers.

use std::time::Duration;

use ppjc_grader::Lab;
use ppjc_render::visible;
use serde_json::json;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Format {
    Text,
    Json,
    Junit,
}

pub struct Graded {
    pub name: String,
    pub lab: Lab,
    /// `None` for a pass.
    pub failure: Option<String>,
    pub cycles: Option<u64>,
    pub ppjc_cycles: Option<u64>,
    /// ppjc itself was tested.
    pub is_ours: bool,
    pub time: Duration,
}

pub fn render(cases: &[Graded], format: Format) -> String {
    let failed = cases.iter().filter(|case| case.failure.is_some()).count();
    match format {
        Format::Text => text(cases, failed),
        Format::Json => {
            let case = |case: &Graded| {
                json!({
                    "name": case.name, "lab": case.lab as u8, "passed": case.failure.is_none(), "failure": case.failure,
                    "cycles": case.cycles, "ppjc_cycles": case.ppjc_cycles, "seconds": case.time.as_secs_f64(),
                })
            };
            let (total, cases) = (cases.len(), cases.iter().map(case).collect::<Vec<_>>());
            format!("{:#}\n", json!({ "total": total, "passed": total - failed, "failed": failed, "cases": cases }))
        }
        Format::Junit => junit(cases, failed),
    }
}

fn text(cases: &[Graded], failed: usize) -> String {
    let cycles = |case: &Graded| case.cycles.zip(case.ppjc_cycles).filter(|_| case.failure.is_none() && !case.is_ours);
    let row = |case: &Graded| match (&case.failure, cycles(case)) {
        (Some(failure), _) => Some(format!("FAIL {}: {}\n", visible(&case.name), failure.replace('\n', "\n     "))),
        (None, cycles) => {
            cycles.map(|(theirs, ours)| format!("ok   {}: {theirs} cycles, ppjc {ours}\n", visible(&case.name)))
        }
    };
    let mut text: String = cases.iter().filter_map(row).collect();
    let (theirs, ours) =
        cases.iter().filter_map(cycles).fold((0, 0), |sum, cycles| (sum.0 + cycles.0, sum.1 + cycles.1));
    if ours > 0 {
        text += &format!(
            "cycles in the passed cases: {theirs}, ppjc {ours} ({:.1} times as many)\n",
            theirs as f64 / ours as f64
        );
    }
    // Rounded down, so that only a full score reads as 100.
    let passed = cases.len() - failed;
    text + &format!(
        "score: {passed}/{} ({}%)\n{passed} passed, {failed} failed\n",
        cases.len(),
        100 * passed / cases.len()
    )
}

fn junit(cases: &[Graded], failed: usize) -> String {
    let case = |case: &Graded| {
        let failure = case.failure.as_deref().map(|failure| {
            format!(
                "<failure message=\"{}\">{}</failure>",
                escape(failure.lines().next().unwrap_or_default()),
                escape(failure)
            )
        });
        let (name, lab, seconds) = (escape(&case.name), case.lab as u8, case.time.as_secs_f64());
        format!(
            "    <testcase name=\"{name}\" classname=\"lab{lab}\" time=\"{seconds:.3}\">{}</testcase>\n",
            failure.unwrap_or_default()
        )
    };
    let counts = format!("tests=\"{}\" failures=\"{failed}\" errors=\"0\"", cases.len());
    let cases: String = cases.iter().map(case).collect();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <testsuites {counts}>\n  <testsuite name=\"ppjc test\" {counts}>\n{cases}  </testsuite>\n</testsuites>\n"
    )
}

/// XML cannot hold most control characters, even escaped.
fn escape(text: &str) -> String {
    let escape = |character: char| match character {
        '&' | '<' | '>' | '"' | '\'' | '\t' | '\n' => format!("&#{};", u32::from(character)),
        '\0'..' ' | '\u{fffe}' | '\u{ffff}' => "\u{fffd}".to_owned(),
        _ => character.to_string(),
    };
    text.chars().map(escape).collect()
}
