//! Cuts a typed table into cells: at tabs, at Markdown's bars, or by where its words stand under the heading.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::lines::{self, CORNERS, Definition, delimited};
use super::start::Start;
use crate::notation::{END_MARKS, Message, span_of};

const EMPTY_CELLS: [&str; 11] = ["", "-", "–", "—", ".", "_", "error", "err", "odbaci", "greška", "greska"];

#[derive(Default)]
pub struct Grid<'a> {
    pub text: &'a str,
    pub columns: Vec<&'a str>,
    pub rows: Vec<Row<'a>>,
    pub definitions: Vec<Definition<'a>>,
    pub starts: Vec<Start<'a>>,
    /// What had to be guessed, such as the column of a cell that stands under none.
    pub guesses: Vec<Message>,
    /// Whether the text is as ppjc prints it, so that nothing in it need be guessed.
    pub is_printed: bool,
}

pub struct Row<'a> {
    pub name: &'a str,
    /// The row's cell in each column. `None` is an error entry.
    pub cells: Vec<Option<&'a str>>,
}

/// What a cell says, unless that is an error entry. In a cell such as `error/s4` the first action counts.
pub fn content(cell: &str) -> Option<&str> {
    let cell = cell.trim_end_matches(';').trim_end();
    let first = cell.split('/').next().unwrap_or(cell).trim_end_matches("()");
    (cell.starts_with('/') || first.len() > 10 || !EMPTY_CELLS.contains(&&*first.to_lowercase())).then_some(cell)
}

/// The places of `parts` in their line, counted in characters.
pub fn extents(line: &str, parts: &[&str]) -> Vec<Range<usize>> {
    let (mut offset, mut column) = (0, 0);
    let extent = |part: &&str| {
        let span = span_of(line, part);
        let start = column + line[offset..span.start].chars().count();
        (offset, column) = (span.end, start + part.chars().count());
        start..column
    };
    parts.iter().map(extent).collect()
}

/// Whether `part` ends the line above `line`.
fn is_next_line(text: &str, part: &str, line: &str) -> bool {
    text[span_of(text, part).end..span_of(text, line).start].trim_matches([' ', '\t']) == "\n"
}

impl<'a> Grid<'a> {
    /// Reads a table that has so many lines of title above its heading.
    pub fn read(text: &'a str, mut titles: usize) -> Result<Grid<'a>, Message> {
        let (mut grid, mut names) = (Grid { text, ..Grid::default() }, FxHashSet::default());
        let (mut heading, mut places, mut is_in_table) = (None, Vec::new(), false);
        for line in text.lines().map(str::trim_end) {
            // In the table itself, `4  Reduciraj(B -> b)` is a row.
            let is_row = is_in_table
                && line.split_whitespace().next().is_some_and(|name| name.parse::<u32>().is_ok())
                && line.split_whitespace().any(lines::is_lr_action);
            if lines::is_blank(line) {
                is_in_table &= !line.is_empty();
            } else if let Some(start) = Start::of_stack(line).or(Start::in_sentence(line).filter(|_| !is_in_table)) {
                grid.starts.push(start);
            } else if let Some(definition) = lines::definition(line).filter(|_| !is_row) {
                grid.definitions.push(definition);
            } else if let Some(production) = lines::unnumbered(line).filter(|_| !grid.rows.is_empty()) {
                grid.definitions.push(production);
                let guess =
                    format!("this production has no number, and is taken for number {}", grid.definitions.len());
                grid.guesses.push(grid.error(line, guess));
            } else if let Some(last) = grid
                .definitions
                .last_mut()
                .filter(|last| is_next_line(text, last.body, line) && lines::continues_move(line))
            {
                last.body = &text[span_of(text, last.body).start..span_of(text, line).end];
            } else if heading.is_some() && lines::starts_like_title(line) && line.to_lowercase().contains("conflicts") {
                break;
            } else if lines::is_all_title(line) || (heading.is_some() && !is_in_table && lines::starts_like_title(line))
            {
                continue;
            } else if heading.is_some() {
                let row = grid.row(line, &places)?;
                if !names.insert(row.name) {
                    return Err(grid.error(row.name, format!("there are two rows for `{}`", row.name)));
                }
                grid.rows.push(row);
            } else if let Some(fewer) = titles.checked_sub(1) {
                titles = fewer;
            } else {
                grid.columns = delimited(line).unwrap_or_else(|| line.split_whitespace().collect());
                grid.columns.retain(|column| !column.is_empty());
                grid.columns.drain(
                    ..usize::from(grid.columns.first().is_some_and(|first| CORNERS.contains(&&*first.to_lowercase()))),
                );
                (heading, places, is_in_table) = (Some(line), extents(line, &grid.columns), true);
            }
        }
        if grid.rows.is_empty() || grid.columns.is_empty() {
            let place = heading.unwrap_or(&text[..0]);
            return Err(grid.error(place, "expected a table: a line of symbols, then a row for each state or operator"));
        }
        Ok(grid)
    }

    /// How many lines of title the text seems to have.
    pub fn likely_titles(text: &str) -> usize {
        let is_candidate = |line: &&str| {
            !lines::is_blank(line)
                && lines::definition(line).is_none()
                && !lines::is_all_title(line)
                && Start::of_stack(line).or(Start::in_sentence(line)).is_none()
        };
        text.lines().map(str::trim_end).filter(is_candidate).take_while(|line| lines::is_prose(line)).count()
    }

    pub fn error(&self, part: &str, text: impl Into<String>) -> Message {
        Message::new(span_of(self.text, part), text)
    }

    /// What a cell does: the text of the legend that it names, or else its own.
    pub fn meaning(&self, cell: &'a str) -> &'a str {
        let name = cell.trim_matches(['#', '(', ')']);
        self.definitions.iter().find(|one| one.name == name && !self.is_printed).map_or(cell, |one| one.body)
    }

    fn row(&mut self, line: &'a str, places: &[Range<usize>]) -> Result<Row<'a>, Message> {
        let (words, phrases) =
            (lines::words(line), Vec::from_iter(line.split("  ").map(str::trim).filter(|part| !part.is_empty())));
        let full = [phrases.clone(), words.clone()].into_iter().find(|cells| cells.len() == self.columns.len() + 1);
        let is_run_together = |phrase: &&str| {
            lines::words(phrase)
                .iter()
                .filter(|word| lines::is_lr_action(word) || word.ends_with(char::is_numeric))
                .count()
                > 1
        };
        let mut cells = match delimited(line).or(full) {
            Some(cells) => cells,
            None if phrases[0] == words[0] && !phrases.iter().any(is_run_together) => {
                self.aligned(line, &phrases, places)?
            }
            None => self.aligned(line, &words, places)?,
        };
        if let Some(extra) = cells.iter().skip(self.columns.len() + 1).find(|cell| !cell.is_empty()) {
            return Err(
                self.error(extra, format!("this cell has no column: the heading has only {}", self.columns.join(" ")))
            );
        }
        cells.resize(self.columns.len() + 1, "");
        Ok(Row { name: cells[0], cells: cells[1..].iter().map(|cell| content(cell)).collect() })
    }

    /// Assigns each part of a line to the column whose name it stands under, or else to the nearest.
    fn aligned(&mut self, line: &'a str, parts: &[&'a str], places: &[Range<usize>]) -> Result<Vec<&'a str>, Message> {
        let (mut cells, mut free) = (vec![""; self.columns.len() + 1], 0);
        cells[0] = parts[0];
        for (&part, own) in parts.iter().zip(extents(line, parts)).skip(1) {
            let first = places.partition_point(|place| place.end <= own.start).max(free);
            let under = first..places.partition_point(|place| place.start < own.end).max(first);
            let distance = |at: &usize| places[*at].start.abs_diff(own.start);
            let mut near: Vec<usize> =
                (under.start.saturating_sub(1).max(free)..(under.end + 1).min(places.len())).collect();
            near.sort_by_key(distance);
            let is_accepting = ["prihvati", "acc"].iter().any(|word| part.to_lowercase().starts_with(word));
            let end = near
                .iter()
                .copied()
                .find(|&at| is_accepting && (self.columns[at].starts_with(END_MARKS) || self.columns[at] == "$"));
            let column = match (end, &near[..]) {
                (Some(end), _) => end,
                _ if under.len() == 1 || (under.len() > 1 && distance(&under.start) == 0) => under.start,
                (_, [best, others @ ..]) if others.first().is_none_or(|next| distance(next) > distance(best)) => {
                    let guess =
                        format!("this cell is not lined up, and is taken to be under `{}`", self.columns[*best]);
                    self.guesses.push(self.error(part, guess));
                    *best
                }
                _ => {
                    return Err(self.error(
                        part,
                        "this cell stands under no one column: line it up, or write `-` in each empty cell",
                    ));
                }
            };
            (cells[column + 1], free) = (part, column + 1);
        }
        Ok(cells)
    }
}
