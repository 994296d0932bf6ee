//! A list of titled tables and passages, as aligned text, Markdown or JSON.

use serde_json::{Map, Value, json};
use unicode_width::UnicodeWidthStr;

use crate::text::visible;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    Text,
    Markdown,
    Json,
    /// JSON for a page to lay out: a list of sections with their titles and the text of each cell.
    Sections,
}

/// What a table holds in one place.
#[derive(Clone)]
#[non_exhaustive]
pub enum Cell {
    Text(String),
    Number(usize),
    Flag(bool),
    /// A set, shown as `{a, b}`.
    Set(Vec<String>),
    /// A sequence, shown as `a b`, or as `ε` if it is empty.
    Sequence(Vec<String>),
    /// A sequence that is stored in one string, with a zero after each symbol, for the many rows of a trace.
    Packed(String),
    /// The actions in a cell of a parse table, shown as `s4/r1`, with the winner first.
    Actions(Vec<String>),
}

impl From<String> for Cell {
    fn from(text: String) -> Cell {
        Cell::Text(text)
    }
}

impl From<usize> for Cell {
    fn from(number: usize) -> Cell {
        Cell::Number(number)
    }
}

impl Cell {
    pub fn packed(symbols: &[String]) -> Cell {
        Cell::Packed(symbols.iter().map(|symbol| symbol.replace('\0', "\\0") + "\0").collect())
    }

    fn text(&self) -> String {
        match self {
            Cell::Text(text) => text.clone(),
            Cell::Number(number) => number.to_string(),
            Cell::Flag(flag) => if *flag { "yes" } else { "no" }.to_owned(),
            Cell::Set(members) => format!("{{{}}}", members.join(", ")),
            Cell::Sequence(symbols) if symbols.is_empty() => "ε".to_owned(),
            Cell::Sequence(symbols) => symbols.join(" "),
            Cell::Packed(symbols) if symbols.is_empty() => "ε".to_owned(),
            Cell::Packed(symbols) => symbols[..symbols.len() - 1].replace('\0', " "),
            Cell::Actions(actions) => actions.join("/"),
        }
    }

    fn json(&self) -> Value {
        match self {
            Cell::Text(text) => json!(text),
            Cell::Number(number) => json!(number),
            Cell::Flag(flag) => json!(flag),
            Cell::Packed(symbols) => symbols.split_terminator('\0').collect(),
            Cell::Set(parts) | Cell::Sequence(parts) | Cell::Actions(parts) => json!(parts),
        }
    }
}

enum Body {
    /// A table whose columns have fixed names, which JSON can use as keys.
    Records(Vec<&'static str>, Vec<Vec<Cell>>),
    /// A table whose rows and columns are named by the grammar.
    Matrix(Vec<String>, Vec<(String, Vec<Cell>)>),
    /// Lines of text for people, with the same content as JSON for programs.
    Passage(Vec<String>, Value),
}

struct Section {
    key: &'static str,
    title: String,
    body: Body,
}

/// An answer, built up section by section. Each has a key for JSON, and a title for people that may be empty.
#[derive(Default)]
pub struct Report(Vec<Section>);

impl Report {
    /// Adds a table with fixed columns.
    pub fn records<const N: usize>(
        self,
        key: &'static str,
        title: &str,
        columns: [&'static str; N],
        rows: impl IntoIterator<Item = [Cell; N]>,
    ) -> Report {
        self.with(key, title, Body::Records(columns.into(), rows.into_iter().map(Vec::from).collect()))
    }

    /// Adds a table whose rows and columns both have names.
    pub fn matrix(
        self,
        key: &'static str,
        title: &str,
        columns: Vec<String>,
        rows: impl IntoIterator<Item = (String, Vec<Cell>)>,
    ) -> Report {
        self.with(key, title, Body::Matrix(columns, rows.into_iter().collect()))
    }

    /// Adds lines of text for people, with the same content as JSON for programs. Without lines, the section shows in
    /// JSON alone.
    pub fn passage(self, key: &'static str, title: &str, lines: Vec<String>, json: Value) -> Report {
        self.with(key, title, Body::Passage(lines, json))
    }

    fn with(mut self, key: &'static str, title: &str, body: Body) -> Report {
        self.0.push(Section { key, title: title.to_owned(), body });
        self
    }

    pub fn render(&self, format: Format) -> String {
        if format == Format::Json {
            let sections: Map<_, _> = self.0.iter().map(|section| (section.key.into(), section.body.json())).collect();
            return format!("{}\n", Value::Object(sections));
        }
        let is_blank = |body: &Body| matches!(body, Body::Passage(lines, _) if lines.is_empty());
        let sections = self.0.iter().filter(|section| !is_blank(&section.body));
        if format == Format::Sections {
            return Value::from_iter(sections.map(Section::layout)).to_string();
        }
        let render = if format == Format::Text { Section::text } else { Section::markdown };
        sections.map(render).collect::<Vec<_>>().join("\n")
    }
}

impl Section {
    fn text(&self) -> String {
        let title = if self.title.is_empty() { String::new() } else { format!("{}\n", self.title) };
        title + &aligned(&self.body.grid())
    }

    fn layout(&self) -> Value {
        let (shape, conflicts) = match &self.body {
            Body::Records(..) => ("records", Vec::new()),
            Body::Passage(..) => ("passage", Vec::new()),
            Body::Matrix(_, rows) => {
                let cells = rows
                    .iter()
                    .zip(1..)
                    .flat_map(|((_, cells), row)| cells.iter().zip(1..).map(move |cell| (row, cell)));
                let contested = cells.filter(|(_, (cell, _))| matches!(cell, Cell::Actions(all) if all.len() > 1));
                ("matrix", contested.map(|(row, (_, column))| json!({ "row": row, "column": column })).collect())
            }
        };
        let rows = self.body.grid();
        json!({ "key": self.key, "title": self.title, "shape": shape, "rows": rows, "conflicts": conflicts })
    }

    fn markdown(&self) -> String {
        let title = if self.title.is_empty() { String::new() } else { format!("### {}\n\n", self.title) };
        let grid = self.body.grid();
        if let Body::Passage(..) = self.body {
            let text = aligned(&grid);
            let fence = "`".repeat(text.split(|character| character != '`').map(str::len).fold(2, usize::max) + 1);
            return format!("{title}{fence}text\n{text}{fence}\n");
        }
        let row =
            |cells: &Vec<String>| cells.iter().map(|cell| format!("| {} ", escape(cell))).collect::<String>() + "|\n";
        let body: String = grid[1..].iter().map(row).collect();
        format!("{title}{}{}|\n{body}", row(&grid[0]), "| --- ".repeat(grid[0].len()))
    }
}

impl Body {
    /// A table's first row is its heading.
    fn grid(&self) -> Vec<Vec<String>> {
        let texts = |cells: &[Cell]| cells.iter().map(|cell| visible(&cell.text())).collect::<Vec<_>>();
        match self {
            Body::Records(columns, rows) => {
                let heading = columns.iter().map(|&column| column.to_owned()).collect();
                [heading].into_iter().chain(rows.iter().map(|cells| texts(cells))).collect()
            }
            Body::Matrix(columns, rows) => {
                let heading = [String::new()].into_iter().chain(columns.iter().map(|name| visible(name))).collect();
                let rows = rows.iter().map(|(name, cells)| [visible(name)].into_iter().chain(texts(cells)).collect());
                [heading].into_iter().chain(rows).collect()
            }
            Body::Passage(lines, _) => lines.iter().map(|line| vec![visible(line)]).collect(),
        }
    }

    fn json(&self) -> Value {
        match self {
            Body::Records(columns, rows) => rows
                .iter()
                .map(|cells| Value::from_iter(columns.iter().copied().zip(cells.iter().map(Cell::json))))
                .collect(),
            Body::Matrix(columns, rows) => {
                let row = |(name, cells): &(String, Vec<Cell>)| {
                    Value::from_iter([("name", json!(name)), ("cells", cells.iter().map(Cell::json).collect())])
                };
                Value::from_iter([("columns", json!(columns)), ("rows", rows.iter().map(row).collect())])
            }
            Body::Passage(_, json) => json.clone(),
        }
    }
}

fn aligned(grid: &[Vec<String>]) -> String {
    let mut widths = vec![0; grid.first().map_or(0, Vec::len)];
    for row in grid {
        widths.iter_mut().zip(row).for_each(|(width, cell)| *width = cell.width().max(*width));
    }
    let mut text = String::new();
    for row in grid {
        let mut owed = 0;
        for (cell, width) in row.iter().zip(&widths) {
            if !cell.is_empty() {
                text += &" ".repeat(std::mem::take(&mut owed));
                text += cell;
            }
            owed += width - cell.width() + 2;
        }
        text.push('\n');
    }
    text
}

fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        escaped.extend("\\|*_<[]`&~$".contains(character).then_some('\\'));
        escaped.push(character);
    }
    escaped
}
