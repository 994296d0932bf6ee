//! The results of `ppjc test` for spreadsheets.

use ppjc_render::visible;

use super::sheet::Sheet;

pub fn solution(sheet: &Sheet) -> String {
    let rows = sheet.cases.iter().map(|case| {
        let (lab, passed) = ((case.lab as u8).to_string(), u8::from(case.failure.is_none()).to_string());
        let cycles = case.cycles.map_or(String::new(), |cycles| cycles.to_string());
        [text(&case.name), lab, passed, cycles, text(case.failure.as_deref().unwrap_or_default())]
    });
    table(["case", "lab", "passed", "cycles", "failure"], rows)
}

pub fn class(sheets: &[Sheet]) -> String {
    let rows = sheets.iter().map(|sheet| {
        let [passed, total] = [sheet.passed(), sheet.cases.len()].map(|count| count.to_string());
        let percent = sheet.percent().map_or(String::new(), |percent| percent.to_string());
        let (name, reason) = (sheet.name.as_deref().unwrap_or_default(), sheet.reason().unwrap_or_default());
        [text(name), passed, total, percent, text(&reason), text(&sheet.warnings().join("\n"))]
    });
    table(["submission", "passed", "total", "percent", "reason", "warnings"], rows)
}

fn table<const N: usize>(header: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let mut writer = ::csv::Writer::from_writer(Vec::new());
    let written = [header.map(str::to_owned)].into_iter().chain(rows).try_for_each(|row| writer.write_record(row));
    let bytes = written.ok().and(writer.into_inner().ok()).expect("memory takes every write");
    String::from_utf8_lossy(&bytes).into_owned()
}

/// Writes a cell on one line, and so that it is never taken for a formula. A spreadsheet set to Croatian splits cells
/// at `;`, so a formula could start there too.
fn text(cell: &str) -> String {
    let line = cell.split('\n').map(|line| visible(line.trim_matches(' '))).collect::<Vec<_>>().join(" | ");
    let guard = |part: &str| {
        if part.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@']) {
            format!("'{part}")
        } else {
            part.to_owned()
        }
    };
    line.split(';').map(guard).collect::<Vec<_>>().join(";")
}
