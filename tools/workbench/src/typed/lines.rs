//! Tells the lines of a typed table apart, and cuts one into its parts.

use crate::notation::{END_MARKS, find_arrow, span_of};

/// What a heading may have over the rows' names.
pub const CORNERS: [&str; 6] = ["", "stanje", "state", "l\\d", "l/d", "\\"];
/// The words of a line that only says what the columns or the lines below it are.
const TITLES: [&str; 10] = [
    "akcija",
    "action",
    "goto",
    "novostanje",
    "novo",
    "productions",
    "production",
    "produkcije",
    "number",
    "conflicts",
];
/// How the actions of an LR table begin.
const LR_ACTIONS: [&str; 8] = ["pomakni", "stavi", "reduc", "prihvati", "odbaci", "acc", "shift", "goto"];

/// The parts of a pushdown automaton's move.
const MOVES: [&str; 7] = ["zamijeni", "zamjeni", "izvuci", "izlaz", "pomakni", "zadrži", "zadrzi"];

/// A line such as `R1 = S -> b A`, `(1) S -> b A`, `g1 = push; add` or `#1: PUSH`.
pub struct Definition<'a> {
    pub name: &'a str,
    pub body: &'a str,
}

/// Whether the line is empty, a comment, or a rule that is drawn under a heading. `#` may also be a heading's first symbol.
pub fn is_blank(line: &str) -> bool {
    let is_rule = line.chars().all(|character| "-|:+= \t".contains(character)) && line.contains("---");
    let is_comment =
        line.trim_start().starts_with("# ") && !(line.starts_with(char::is_whitespace) && line.contains(END_MARKS));
    line.is_empty() || is_comment || is_rule || line.starts_with("###") || line.starts_with("```")
}

pub fn alphabetic_words(line: &str) -> impl Iterator<Item = String> {
    line.split(|next: char| !next.is_alphabetic()).filter(|word| !word.is_empty()).map(str::to_lowercase)
}

pub fn starts_like_title(line: &str) -> bool {
    alphabetic_words(line).take(2).any(|word| TITLES.contains(&&*word))
}

/// Whether the line has only the words of titles. A heading may have some of those among its terminals.
pub fn is_all_title(line: &str) -> bool {
    starts_like_title(line)
        && !line.contains(END_MARKS)
        && alphabetic_words(line).all(|word| TITLES.contains(&&*word) || CORNERS.contains(&&*word))
}

/// Whether the line reads like a sentence, and not like a list of symbols.
pub fn is_prose(line: &str) -> bool {
    !line.contains(END_MARKS)
        && (starts_like_title(line) || line.ends_with(':') || alphabetic_words(line).any(|word| word.len() > 6))
}

pub fn is_lr_action(text: &str) -> bool {
    let start = text.chars().take(10).collect::<String>().to_lowercase();
    LR_ACTIONS.iter().any(|action| start.starts_with(action))
}

pub fn delimited(line: &str) -> Option<Vec<&str>> {
    match line.trim_start().strip_prefix('|').filter(|rest| rest.contains('|')) {
        Some(rest) => Some(rest.strip_suffix('|').unwrap_or(rest).split('|').map(str::trim).collect()),
        None if line.contains('\t') => Some(line.split('\t').map(str::trim).collect()),
        None => (line.matches('|').count() > 1).then(|| line.split('|').map(str::trim).collect()),
    }
}

/// The words of a row. A cell such as `Zamijeni(b S); Pomakni` stays whole.
pub fn words(line: &str) -> Vec<&str> {
    let mut words: Vec<&str> = Vec::new();
    for word in line.split_whitespace() {
        let is_open = |last: &str| last.starts_with(char::is_alphabetic) && last.rfind('(') > last.rfind(')');
        let goes_on = |last: &str| {
            last.ends_with(';')
                && last.len() > 4
                && !is_lr_action(last)
                && word.len() > 4
                && last.starts_with(['Z', 'I'])
                && !last.contains("Pomakni")
                && !last.contains("Zadr")
        };
        match words.last_mut() {
            Some(last) if is_open(last) || goes_on(last) => {
                *last = &line[span_of(line, last).start..span_of(line, word).end]
            }
            _ => words.push(word),
        }
    }
    words
}

/// Reads a line that gives a name to what a cell does, as `#1: PUSH` and `(1) Izvuci; Pomakni` do.
fn legend(line: &str) -> Option<Definition<'_>> {
    let line = line.strip_prefix("- ").unwrap_or(line);
    let rest = line.trim_start_matches(['#', '(']);
    let (name, rest) = rest.split_at(rest.find(|next: char| !next.is_alphanumeric())?);
    let is_marked = line.starts_with('#') || rest.trim_start().starts_with([':', ')']);
    let body = rest.trim_start_matches([' ', '\t', ':', ')', '=', '.']);
    let is_word = |text: &str| text.chars().take_while(|next| next.is_alphabetic()).count() > 2;
    // `stavi veći` is a Co-No table's code, though it begins as `Stavi(2)` does.
    let is_sentence = name.starts_with(char::is_alphabetic)
        && !body.contains(char::is_numeric)
        && body.split(' ').nth(1).is_some_and(|second| is_word(second) && !is_lr_action(second));
    let is_code = is_sentence || (is_word(body) && (line.starts_with('#') || !is_lr_action(body)));
    (is_marked && is_code && name.ends_with(char::is_numeric)).then_some(Definition { name, body })
}

pub fn definition(line: &str) -> Option<Definition<'_>> {
    numbered(line).or_else(|| legend(line.trim()))
}

/// Reads a production that has no number, as `S → a S` does. Its text is then its name.
pub fn unnumbered(line: &str) -> Option<Definition<'_>> {
    let (line, left) = (line.trim(), line[..find_arrow(line)?.0].trim());
    let is_one_name = left.starts_with(|first: char| first.is_alphabetic() || "<⟨".contains(first))
        && !left.contains(char::is_whitespace);
    is_one_name.then_some(Definition { name: line, body: line })
}

/// Whether the line may be a further part of the pushdown automaton's move on the line above it.
pub fn continues_move(line: &str) -> bool {
    alphabetic_words(line).next().is_some_and(|word| MOVES.contains(&&*word))
        && line.trim_start().starts_with(char::is_alphabetic)
}

fn numbered(line: &str) -> Option<Definition<'_>> {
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
