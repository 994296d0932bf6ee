//! Cuts a typed table into cells: at tabs, at Markdown's bars, or by where its words stand under the heading.

use crate::notation::{Message, find_arrow, span_of};

/// What a heading may have over the rows' names.
const CORNERS: [&str; 6] = ["", "stanje", "state", "l\\d", "l/d", "\\"];
/// The words of a line that only says what the columns or the lines below it are.
const TITLES: [&str; 8] =
    ["akcija", "action", "goto", "novostanje", "productions", "produkcije", "number", "conflicts"];
const EMPTY_CELLS: [&str; 11] = ["", "-", "–", "—", ".", "_", "error", "err", "odbaci", "greška", "greska"];

pub struct Grid<'a> {
    pub text: &'a str,
    pub columns: Vec<&'a str>,
    pub rows: Vec<Row<'a>>,
    /// Lines such as `R1 = S -> b A`, `(1) S -> b A` and `g1 = push; add`.
    pub definitions: Vec<Definition<'a>>,
}

pub struct Row<'a> {
    pub name: &'a str,
    /// The row's cell in each column. `None` is an error entry.
    pub cells: Vec<Option<&'a str>>,
}

pub struct Definition<'a> {
    pub name: &'a str,
    pub body: &'a str,
}

impl<'a> Grid<'a> {
    pub fn read(text: &'a str) -> Result<Grid<'a>, Message> {
        let mut grid = Grid { text, columns: Vec::new(), rows: Vec::new(), definitions: Vec::new() };
        let mut heading = None;
        for line in text.lines().map(str::trim_end) {
            let is_rule = line.chars().all(|character| "-|:+= \t".contains(character)) && line.contains("---");
            if line.is_empty()
                || line.trim_start().starts_with("# ")
                || line.starts_with("###")
                || line.starts_with("```")
                || is_rule
            {
                continue;
            } else if let Some(definition) = definition(line) {
                grid.definitions.push(definition);
            } else if is_title(line) && !grid.rows.is_empty() && line.to_lowercase().contains("conflicts") {
                break;
            } else if is_title(line) {
                continue;
            } else if let Some(heading) = heading {
                grid.add_row(line, heading)?;
            } else {
                grid.columns = delimited(line).unwrap_or_else(|| line.split_whitespace().collect());
                grid.columns.retain(|column| !column.is_empty());
                grid.columns.drain(
                    ..usize::from(grid.columns.first().is_some_and(|first| CORNERS.contains(&&*first.to_lowercase()))),
                );
                heading = Some(line);
            }
        }
        if grid.rows.is_empty() || grid.columns.is_empty() {
            let place = heading.unwrap_or(&text[..0]);
            return Err(grid.error(place, "expected a table: a line of symbols, then a row for each state or operator"));
        }
        Ok(grid)
    }

    pub fn error(&self, part: &str, text: impl Into<String>) -> Message {
        Message::new(span_of(self.text, part), text)
    }

    fn add_row(&mut self, line: &'a str, heading: &str) -> Result<(), Message> {
        let (words, phrases): (Vec<_>, Vec<_>) = (
            line.split_whitespace().collect(),
            line.split("  ").map(str::trim).filter(|part| !part.is_empty()).collect(),
        );
        let full = [phrases.clone(), words.clone()].into_iter().find(|cells| cells.len() == self.columns.len() + 1);
        let mut cells = match delimited(line).or(full) {
            Some(cells) => cells,
            None => self.aligned(line, if phrases[0] == words[0] { &phrases } else { &words }, heading)?,
        };
        if let Some(extra) = cells.iter().skip(self.columns.len() + 1).find(|cell| !cell.is_empty()) {
            return Err(
                self.error(extra, format!("this cell has no column: the heading has only {}", self.columns.join(" ")))
            );
        } else if self.rows.iter().any(|row| row.name == cells[0]) {
            return Err(self.error(cells[0], format!("there are two rows for `{}`", cells[0])));
        }
        cells.resize(self.columns.len() + 1, "");
        let content = |cell: &&'a str| Some(*cell).filter(|cell| !EMPTY_CELLS.contains(&&*cell.to_lowercase()));
        self.rows.push(Row { name: cells[0], cells: cells[1..].iter().map(content).collect() });
        Ok(())
    }

    /// Assigns each part of a line to the column whose name it stands under.
    fn aligned(&self, line: &'a str, parts: &[&'a str], heading: &str) -> Result<Vec<&'a str>, Message> {
        let extent = |line: &str, part: &str| {
            let start = line[..span_of(line, part).start].chars().count();
            start..start + part.chars().count()
        };
        let mut cells = vec![""; self.columns.len() + 1];
        cells[0] = parts[0];
        for &part in &parts[1..] {
            let own = extent(line, part);
            let under: Vec<usize> = (0..self.columns.len())
                .filter(|&at| {
                    let column = extent(heading, self.columns[at]);
                    column.start < own.end && own.start < column.end
                })
                .collect();
            match under[..] {
                [column] if cells[column + 1].is_empty() => cells[column + 1] = part,
                _ => {
                    return Err(self.error(
                        part,
                        "this cell stands under no one column: line it up, or write `-` in each empty cell",
                    ));
                }
            }
        }
        Ok(cells)
    }
}

fn delimited(line: &str) -> Option<Vec<&str>> {
    match line.trim_start().strip_prefix('|').filter(|rest| rest.contains('|')) {
        Some(rest) => Some(rest.strip_suffix('|').unwrap_or(rest).split('|').map(str::trim).collect()),
        None if line.contains('\t') => Some(line.split('\t').map(str::trim).collect()),
        None => (line.matches('|').count() > 1).then(|| line.split('|').map(str::trim).collect()),
    }
}

fn is_title(line: &str) -> bool {
    let words: Vec<String> =
        line.split(|next: char| !next.is_alphabetic()).filter(|word| !word.is_empty()).map(str::to_lowercase).collect();
    let is_title = |word: &String| TITLES.contains(&&**word);
    words.iter().take(2).any(is_title)
}

fn definition(line: &str) -> Option<Definition<'_>> {
    let line = line.trim().trim_matches('|').trim();
    let (name, rest) =
        line.trim_start_matches('(').split_at(line.trim_start_matches('(').find(|next: char| !next.is_alphanumeric())?);
    let body = rest.trim_start_matches([' ', '\t', '.', ')', ':', '|']);
    let is_production = name.ends_with(char::is_numeric) && find_arrow(body).is_some();
    match body.strip_prefix('=') {
        Some(body)
            if name.starts_with(char::is_alphabetic)
                && !name.eq_ignore_ascii_case("state")
                && !name.eq_ignore_ascii_case("stanje")
                && (is_production || !body.contains('\t') && !body.contains("  ")) =>
        {
            Some(Definition { name, body: body.trim() })
        }
        _ => is_production.then_some(Definition { name, body }),
    }
}
