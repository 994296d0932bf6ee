//! Reading an answer back from its JSON.

use ppjc_grammar::Grammar;
use ppjc_workbench::*;
use serde_json::Value;

pub fn grammar(text: &str) -> Grammar {
    read_grammar(text).unwrap().grammar
}

pub fn json(report: Report) -> Value {
    serde_json::from_str(&report.render(Format::Json)).unwrap()
}

pub fn strings(list: &Value) -> Vec<&str> {
    list.as_array().unwrap().iter().map(|item| item.as_str().unwrap()).collect()
}

/// A column of records. A list's members are joined by blanks.
pub fn column(records: &Value, key: &str) -> Vec<String> {
    let text = |cell: &Value| match cell {
        Value::Array(_) => strings(cell).join(" "),
        other => other.as_str().map_or(other.to_string(), str::to_owned),
    };
    records.as_array().unwrap().iter().map(|record| text(&record[key])).collect()
}

/// Each row as `name: column=cell ...`, without its empty cells.
pub fn rows(matrix: &Value) -> Vec<String> {
    let row = |row: &Value| {
        let cells = strings(&matrix["columns"]).into_iter().zip(row["cells"].as_array().unwrap());
        let cells = cells.filter(|(_, cell)| !strings(cell).is_empty());
        let cells: String = cells.map(|(column, cell)| format!(" {column}={}", strings(cell).join("/"))).collect();
        format!("{}:{cells}", row["name"].as_str().unwrap())
    };
    matrix["rows"].as_array().unwrap().iter().map(row).collect()
}
