//! The workbench's tables and passages, as the page draws them.

use ppjc_driver::grammar::Form;
use ppjc_workbench::Format;
use serde::{Deserialize, Serialize};
use tsify::Tsify;

use crate::wording::for_the_page;

/// The most rows of a section that the page shows, beside its heading.
pub const MAX_ROWS: usize = 2_000;
pub const SECTIONS: Form = Form::Report(Format::Sections);

#[derive(Serialize, Deserialize, Tsify)]
#[serde(rename_all = "lowercase")]
pub enum Shape {
    Records,
    /// A table whose first column names the rows.
    Matrix,
    /// Lines, with no heading.
    Passage,
}

#[derive(Serialize, Deserialize, Tsify)]
pub struct Place {
    row: usize,
    column: usize,
}

#[derive(Serialize, Deserialize, Tsify)]
pub struct Section {
    pub key: String,
    title: String,
    shape: Shape,
    rows: Vec<Vec<String>>,
    conflicts: Vec<Place>,
    #[serde(default)]
    rows_left_out: usize,
}

/// Reads an answer that was asked for in the form [`SECTIONS`].
pub fn sections(json: Option<String>) -> Vec<Section> {
    let read = |json: String| serde_json::from_str(&json).expect("the workbench writes sections in this shape");
    let mut sections: Vec<Section> = json.map(read).unwrap_or_default();
    for section in &mut sections {
        section.rows_left_out = section.rows.len().saturating_sub(MAX_ROWS + 1);
        section.rows.truncate(MAX_ROWS + 1);
        // The reasons why a grammar is not in a class are the only answers that give advice.
        for cell in section.rows.iter_mut().flatten().filter(|_| section.key == "classes") {
            *cell = for_the_page(std::mem::take(cell));
        }
    }
    sections
}
