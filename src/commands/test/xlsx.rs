//! The results of `ppjc test` as a workbook. Its cells have types, so no setting of the reader's can turn a student's
//! number into another, or a text into a formula.

use ppjc_render::visible;
use rust_xlsxwriter::{Format, Workbook, XlsxError};

use super::sheet::Sheet;
use super::statistics;

/// A cell holds no more characters.
const MAX_TEXT: usize = 16_000;
const MAX_COLUMN_PIXELS: u32 = 600;

enum Cell {
    Text(String),
    Number(Option<f64>),
}

fn text(text: &str) -> Cell {
    let lines = text.split('\n').map(|line| visible(line.trim_matches(' '))).collect::<Vec<_>>().join(" | ");
    Cell::Text(lines.chars().take(MAX_TEXT).collect())
}

fn count(count: impl Into<Option<usize>>) -> Cell {
    Cell::Number(count.into().map(|count| count as f64))
}

pub fn solution(sheet: &Sheet) -> Result<Vec<u8>, XlsxError> {
    let rows = sheet.cases.iter().map(|case| {
        let (cycles, failure) = (case.cycles.map(|cycles| cycles as f64), case.failure.as_deref().unwrap_or_default());
        vec![
            text(&case.name),
            count(case.lab as usize),
            count(usize::from(case.failure.is_none())),
            Cell::Number(cycles),
            text(failure),
        ]
    });
    let mut workbook = Workbook::new();
    add_table(&mut workbook, "Cases", &["case", "lab", "passed", "cycles", "failure"], rows)?;
    workbook.save_to_buffer()
}

pub fn class(sheets: &[Sheet]) -> Result<Vec<u8>, XlsxError> {
    let (mut workbook, labs) = (Workbook::new(), statistics::several_labs(sheets));
    let of_labs: Vec<String> = labs.iter().map(|&lab| format!("lab {} percent", lab as u8)).collect();
    let of_labs: Vec<&str> = of_labs.iter().map(String::as_str).collect();
    let headings =
        [&["submission", "passed", "total", "percent"], &of_labs[..], &["reason", "warnings", "remarks"]].concat();
    let rows = sheets.iter().map(|sheet| {
        let scores = [sheet.passed(), sheet.cases.len()].map(Some).into_iter().chain([sheet.percent()]);
        let scores = scores.chain(labs.iter().map(|&lab| sheet.score_in(lab).map(|score| score.percent()))).map(count);
        let notes = [sheet.reason().unwrap_or_default(), sheet.warnings().join("\n"), sheet.remarks.join("\n")];
        let name = text(sheet.name.as_deref().unwrap_or_default());
        [name].into_iter().chain(scores).chain(notes.iter().map(|note| text(note))).collect()
    });
    add_table(&mut workbook, "Submissions", &headings, rows)?;
    let rows = statistics::cases(sheets).into_iter().map(|case| {
        let note = match () {
            _ if case.is_passed_by_nobody() => "nobody passed",
            _ if case.tells_apart() => "tells the students apart",
            _ => "",
        };
        vec![text(case.name), count(case.lab as usize), count(case.passed), count(case.failed), text(note)]
    });
    add_table(&mut workbook, "Cases", &["case", "lab", "passed", "failed", "note"], rows)?;
    workbook.save_to_buffer()
}

fn add_table(
    workbook: &mut Workbook,
    name: &str,
    headings: &[&str],
    rows: impl Iterator<Item = Vec<Cell>>,
) -> Result<(), XlsxError> {
    let table = workbook.add_worksheet().set_name(name)?.set_freeze_panes(1, 1)?;
    table.write_row_with_format(0, 0, headings.iter().copied(), &Format::new().set_bold())?;
    for (row, cells) in (1..).zip(rows) {
        for (column, cell) in (0..).zip(cells) {
            match cell {
                Cell::Text(text) => table.write_string(row, column, text).map(drop)?,
                Cell::Number(Some(number)) => table.write_number(row, column, number).map(drop)?,
                Cell::Number(None) => {}
            }
        }
    }
    table.set_autofit_max_width(MAX_COLUMN_PIXELS).autofit();
    Ok(())
}
