//! Cuts a text into productions and declarations. Their right sides stay text, until every left side is known.

use ppjc_grammar::ProductionId;
use rustc_hash::FxHashSet;

use super::line_ends::{take_last_numbers, take_punctuation};
use super::spelling::{ARROWS, Bracketed, PRIMES, is_bracketed, is_capital, is_letter};

const DIRECTIVES: [&str; 5] = ["%left", "%right", "%nonassoc", "%start", "%terminals"];

/// A line that is no part of the plain notation, for a notation that extends it.
#[non_exhaustive]
pub struct Extra<'a> {
    pub line: &'a str,
    /// The production that comes before the line.
    pub after: Option<ProductionId>,
}

pub enum Line<'a> {
    Directive {
        keyword: &'a str,
        rest: &'a str,
    },
    Production(Written<'a>),
    /// More alternatives, or a line of another notation.
    Other(&'a str),
}

#[derive(Clone, Copy)]
pub struct Written<'a> {
    pub number: Option<u32>,
    pub left: &'a str,
    pub right: &'a str,
    pub source: &'a str,
}

/// What to make of a second arrow on a line, where nothing shows whether it is a terminal, as in `T -> T * T -> T`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Doubtful {
    IsTerminal,
    StartsProduction,
}

pub struct Lines<'a> {
    pub all: Vec<Line<'a>>,
    /// The doubtful arrows that were taken for terminals.
    pub arrows: Vec<&'a str>,
    /// What was taken off the lines' ends.
    pub guesses: Vec<&'static str>,
}

pub fn read(text: &str, doubtful: Doubtful) -> Lines<'_> {
    let lines = text
        .lines()
        .map(str::trim)
        .filter(|line| !(line.is_empty() || line.starts_with('#') || line.starts_with("//")));
    let mut whole: Vec<Line> = lines.map(classify).collect();
    let mut rights = Vec::from_iter(whole.iter_mut().filter_map(|line| match line {
        Line::Production(written) => Some(&mut written.right),
        Line::Other(more) if more.starts_with('|') => Some(more),
        _ => None,
    }));
    let guesses = [take_last_numbers(&mut rights), take_punctuation(&mut rights)].into_iter().flatten().collect();
    let productions =
        || whole.iter().filter_map(|line| if let Line::Production(written) = line { Some(written) } else { None });
    let lefts: FxHashSet<String> = productions().map(|written| name(written.left)).collect();
    // A file that surely has two productions on one line may well have more such lines.
    let is_packed =
        productions().any(|written| later_arrows(written).iter().any(|later| later.is_sure(written, &lefts)));
    let mut lines = Lines { all: Vec::new(), arrows: Vec::new(), guesses };
    for line in whole {
        match line {
            Line::Production(written) if is_packed || doubtful == Doubtful::StartsProduction => {
                lines.all.extend(unpack(written).into_iter().map(Line::Production))
            }
            Line::Production(written) => {
                lines.arrows.extend(later_arrows(&written).iter().map(|later| later.arrow));
                lines.all.push(line);
            }
            _ => lines.all.push(line),
        }
    }
    lines
}

/// The name of the nonterminal that is written so.
pub fn name(left: &str) -> String {
    Bracketed::at_start_of(left).filter(|found| found.length == left.len()).map_or(left.to_owned(), |found| found.name)
}

/// The first arrow: where it is, and its length.
pub fn find_arrow(text: &str) -> Option<(usize, usize)> {
    text.char_indices()
        .find_map(|(at, _)| Some((at, ARROWS.iter().find(|arrow| text[at..].starts_with(**arrow))?.len())))
}

/// Whether the line looks like a rule of an attribute grammar.
pub fn is_rule(line: &str) -> bool {
    let before_arrow = &line[..find_arrow(line).map_or(line.len(), |(at, _)| at)];
    let defines = ["=", "←", "<-"]
        .iter()
        .any(|sign| before_arrow.split_once(sign).is_some_and(|(target, _)| target.contains('.')));
    defines
        || ["print ", "check "]
            .iter()
            .any(|start| before_arrow.strip_prefix(start).is_some_and(|rest| !rest.trim().is_empty()))
}

fn classify(line: &str) -> Line<'_> {
    let (keyword, rest) = line.split_once(char::is_whitespace).unwrap_or((line, &line[line.len()..]));
    if DIRECTIVES.contains(&keyword) {
        return Line::Directive { keyword, rest };
    }
    let production = |number, text| {
        let (at, length) = find_arrow(text)?;
        let left = str::trim(&text[..at]);
        let is_one_name = left.split_whitespace().count() == 1 || is_bracketed(left);
        is_one_name.then_some(Line::Production(Written { number, left, right: &text[at + length..], source: line }))
    };
    let unbulleted = line.strip_prefix(['-', '•']).filter(|rest| rest.starts_with(' ')).map_or(line, str::trim_start);
    let numbered = numbering(unbulleted).and_then(|(number, rest)| production(Some(number), rest));
    let found = numbered.or_else(|| production(None, line)).filter(|_| !line.starts_with(['|', '%']) && !is_rule(line));
    found.unwrap_or(Line::Other(line))
}

/// Splits a line into its number, written as `1.`, `1)` or `(1)`, and what follows.
fn numbering(text: &str) -> Option<(u32, &str)> {
    let digits = text.strip_prefix('(').unwrap_or(text);
    let rest = digits.trim_start_matches(|digit: char| digit.is_ascii_digit());
    Some((digits[..digits.len() - rest.len()].parse().ok()?, rest.strip_prefix(['.', ')'])?))
}

/// An arrow in a right side, with a nonterminal in front of it and something in front of that.
struct LaterArrow<'a> {
    /// The right side up to this production, from the last one.
    before: &'a str,
    separator: Option<char>,
    number: Option<u32>,
    left: &'a str,
    arrow: &'a str,
    after: &'a str,
}

impl LaterArrow<'_> {
    fn is_sure(&self, line: &Written, lefts: &FxHashSet<String>) -> bool {
        let is_glued = |left: &str, right: &str| {
            find_arrow(&line.source[left.as_ptr().addr() + left.len() - line.source.as_ptr().addr()..])
                .is_some_and(|(at, _)| at == 0)
                && !right.starts_with(char::is_whitespace)
        };
        let is_open = self.before.matches(['(', '[']).count() > self.before.matches([')', ']']).count();
        self.number.is_some()
            || !lefts.contains(&name(self.left)) && line.source.matches(self.left).count() > 1
            || !is_open
                && (self.separator.is_some() || is_glued(line.left, line.right) && is_glued(self.left, self.after))
    }
}

fn later_arrows<'a>(line: &Written<'a>) -> Vec<LaterArrow<'a>> {
    let (text, mut found) = (line.right, Vec::new());
    let (mut start, mut searched) = (0, 0);
    while let Some((offset, length)) = find_arrow(&text[searched..]) {
        let at = searched + offset;
        let head = text[searched..at].trim_end();
        let bare = head.trim_end_matches(PRIMES).trim_end_matches(is_letter).len();
        let left_at = searched + Bracketed::start_in(head).unwrap_or(bare);
        let left = &text[left_at..searched + head.len()];
        searched = at + length;

        let is_apart = text[start..left_at].ends_with(|last: char| last.is_whitespace() || ";,.)".contains(last));
        let mut before = text[start..left_at].trim_end();
        let last_word = before.rsplit([' ', '\t', ';', ',']).next().unwrap_or_default();
        let number =
            numbering(last_word).filter(|(_, rest)| rest.is_empty() && line.number.is_some()).map(|found| found.0);
        before = before[..before.len() - number.map_or(0, |_| last_word.len())].trim_end();
        let separator = before.chars().next_back().filter(|last| ";,".contains(*last));
        before = before[..before.len() - separator.map_or(0, char::len_utf8)].trim_end();
        let is_like_first = is_capital(left)
            || is_bracketed(left)
            || left.starts_with(char::is_alphabetic) && !is_capital(line.left) && !is_bracketed(line.left);
        if is_apart && is_like_first && !before.trim_start().is_empty() && !before.ends_with('|') {
            found.push(LaterArrow {
                before,
                separator,
                number,
                left,
                arrow: &text[at..searched],
                after: &text[searched..],
            });
            start = searched;
        }
    }
    found
}

/// Splits a line such as `S→aA; A→b` into its productions.
fn unpack(line: Written) -> Vec<Written> {
    let (mut all, mut last, mut last_separator) = (Vec::new(), line, None);
    for LaterArrow { before, separator, number, left, after, .. } in later_arrows(&line) {
        all.push(Written { right: before, ..last });
        (last, last_separator) = (Written { number, left, right: after, source: line.source }, separator);
    }
    let right = last_separator.and_then(|separator| last.right.strip_suffix([separator, '.']));
    all.push(Written { right: right.unwrap_or(last.right), ..last });
    all
}
