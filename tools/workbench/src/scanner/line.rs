//! Cuts a line into `NAME [<STATE>] REGEX [/ REGEX] [-> ACTIONS]`, and takes off what exams put around that.

use super::actions::{Actions, Fault, starts_column};
use super::pattern::{self, Remark, context_marks};
use crate::notation::find_arrow;

/// What may stand between a name and its expression.
const SEPARATORS: [&str; 7] = ["::=", ":=", "->", "→", "⇒", "=", ":"];

pub enum Line<'a> {
    /// `{name} REGEX`, as a `.lan` has it.
    Definition(String),
    Rule(Written<'a>),
}

pub struct Written<'a> {
    pub name: &'a str,
    pub state: Option<&'a str>,
    /// The expression and its context, as they were typed.
    pub source: &'a str,
    pub regex: String,
    pub context: Option<String>,
    pub actions: Actions<'a>,
}

pub fn read<'a>(line: &'a str, remarks: &mut Vec<Remark>) -> Result<Line<'a>, Fault<'a>> {
    let line = without_comment(line, remarks);
    let first_word = line.find(char::is_whitespace).unwrap_or(line.len());
    let (line, actions) = split_actions(line, first_word, remarks)?;
    if let Some((name, rest)) = line.split_once('}').filter(|_| line.starts_with('{') && actions.prints.is_none()) {
        let regex =
            pattern::read(without_separator(rest.trim_start(), remarks), remarks).map_err(|text| (line, text))?;
        return Ok(Line::Definition(format!("{name}}} {regex}")));
    }
    let (name, rest) = match actions.prints {
        Some(printed) => (printed, without_name(line, printed, remarks)),
        None => split_name(line, remarks).ok_or_else(|| (line, why_no_rule(line).to_owned()))?,
    };
    let rest = if rest.len() < line.len() { without_separator(rest, remarks) } else { rest };
    let state = rest.strip_prefix(['<', '⟨']).and_then(|inner| inner.split_once(['>', '⟩']));
    let state = state
        .map(|(state, after)| (state.trim(), after.trim_start()))
        .filter(|(state, after)| is_name(state) && !after.is_empty() && !after.starts_with('|'));
    let rest = state.map_or(rest, |(_, after)| after);
    let regex = pattern::read(rest, remarks).map_err(|text| (rest, text))?;
    let (regex, context) = match context_marks(&regex)[..] {
        [] => (regex, None),
        [at] => (regex[..at].to_owned(), Some(regex[at + 1..].to_owned())),
        _ => return Err((rest, "a rule has one right context at most: write `\\/` to match a slash".to_owned())),
    };
    Ok(Line::Rule(Written { name, source: rest, state: state.map(|found| found.0), regex, context, actions }))
}

fn why_no_rule(line: &str) -> &'static str {
    match Actions::read(line) {
        Ok(_) => "an action belongs on its rule's line, after the expression",
        Err(_) => "expected a name, a blank and a regular expression",
    }
}

/// Where each word after the first `skipped` begins.
fn word_starts(line: &str, skipped: usize) -> impl Iterator<Item = usize> {
    line.split_whitespace().skip(skipped).map(move |word| word.as_ptr().addr() - line.as_ptr().addr())
}

/// A comment needs a whole rule before it and a word in it, since `//` and `#` may be tokens too.
fn without_comment<'a>(line: &'a str, remarks: &mut Vec<Remark>) -> &'a str {
    let starts_comment = |&at: &usize| {
        let Some(text) = ["//", "#", "/*", "-- ", "; "].iter().find_map(|mark| line[at..].strip_prefix(mark)) else {
            return false;
        };
        let first_words = text.split_whitespace().take(4);
        let has_word =
            first_words.into_iter().any(|word| word.chars().take_while(|next| next.is_alphabetic()).count() > 2);
        has_word && Actions::read(text).is_err() && !line[..at].trim_end().ends_with(['|', '(', '\\'])
    };
    let Some(at) = word_starts(line, 2).find(starts_comment) else {
        let is_short_comment =
            |rest: &&str| rest.strip_prefix("// ").is_some_and(|text| text.starts_with(char::is_alphabetic));
        remarks.extend(word_starts(line, 2).map(|at| &line[at..]).find(is_short_comment).map(|rest| {
            Remark::Warning(format!(
                "`{rest}` is part of the expression: a comment after a rule needs a word of three letters"
            ))
        }));
        return line;
    };
    remarks.push(Remark::Note(
        "text after `//`, `/*`, `#`, `--` or `;` at the end of a rule is read as a comment".to_owned(),
    ));
    line[..at].trim_end()
}

fn split_actions<'a>(
    line: &'a str,
    first_word: usize,
    remarks: &mut Vec<Remark>,
) -> Result<(&'a str, Actions<'a>), Fault<'a>> {
    // An arrow may also be part of the expression, but not with a blank before it and a word after it.
    let start = line.len() - line[first_word..].trim_start().len();
    let mut arrows = line.char_indices().rev().filter_map(|(at, _)| {
        Some((at, find_arrow(&line[at..line.ceil_char_boundary(at + 4)]).filter(|found| found.0 == 0)?.1))
    });
    if let Some((at, length)) = arrows.find(|&(at, _)| at > start && !line[at..].starts_with("-->")) {
        let after = line[at + length..].trim_start();
        match Actions::read(after) {
            Ok(actions) if !after.is_empty() => return Ok((&line[..at], actions)),
            Err(fault)
                if line[..at].ends_with(char::is_whitespace)
                    && after.starts_with(char::is_alphabetic)
                    && !is_label(&line[..first_word]) =>
            {
                return Err(fault);
            }
            _ => {}
        }
    }
    // In `KEYWORD ODBACI` the second word is the expression.
    let is_alternative = |at: usize| at > start + 2 && line[..at].trim_end().ends_with(" |");
    let is_column =
        |&at: &usize| starts_column(&line[at..]) && (at > start || line[at..].contains('(')) && !is_alternative(at);
    let Some(at) = word_starts(line, 1).find(is_column) else { return Ok((line, Actions::default())) };
    remarks.push(Remark::Note("the last column is read as actions, and what a rule prints names its token".to_owned()));
    Ok((&line[..at], Actions::read(&line[at..])?))
}

/// Whether the word is like `1.`, `(1)` or `r1:`.
fn is_label(word: &str) -> bool {
    let core = word.trim_start_matches('(').trim_end_matches(['.', ')', ':']);
    !word.ends_with(char::is_alphanumeric) && core.trim_start_matches(['r', 'R', 'p', 'P']).parse::<u32>().is_ok()
}

fn is_name(word: &str) -> bool {
    !word.is_empty() && word.chars().all(|next| next.is_alphanumeric() || next == '_')
}

/// Whether the word marks an item of a list, as a label, `1`, `a)` and `•` do.
fn is_bullet(word: &str) -> bool {
    is_label(word) || word.parse::<u32>().is_ok() || word == "•" || word.strip_prefix(char::is_lowercase) == Some(")")
}

/// Whether the word is like `BROJ` or `OP_2`.
fn is_token_name(word: &str) -> bool {
    word.len() > 1
        && word.chars().all(|next| next.is_uppercase() || next.is_numeric() || next == '_')
        && word.starts_with(char::is_alphabetic)
}

fn split_word(text: &str) -> Option<(&str, &str)> {
    text.trim().split_once(char::is_whitespace).map(|(word, rest)| (word, rest.trim_start()))
}

/// Gives the line from its expression on. A rule that prints needs no name, so its first word may also be the start of its expression.
fn without_name<'a>(line: &'a str, printed: &str, remarks: &mut Vec<Remark>) -> &'a str {
    let unlabelled = split_word(line).filter(|(first, _)| is_label(first)).map(|(_, rest)| rest);
    let line = unlabelled.unwrap_or(line);
    let Some((first, rest)) = split_word(line) else { return line };
    let name = first.trim_end_matches([':', '=']);
    if !is_name(name) || rest.starts_with(['/', '|', '*']) {
        return line;
    }
    let is_marked = name != first || split_word(rest).is_some_and(|(sign, _)| SEPARATORS.contains(&sign));
    let is_surely_name = is_marked || name.eq_ignore_ascii_case(printed) || is_token_name(name);
    if !is_surely_name && unlabelled.is_some() {
        return line;
    }
    if !is_marked && !name.eq_ignore_ascii_case(printed) {
        remarks.push(Remark::Note(format!(
            "`{first}` is taken for a rule's name; write `({first})` if it is part of the expression"
        )));
    }
    rest
}

fn split_name<'a>(line: &'a str, remarks: &mut Vec<Remark>) -> Option<(&'a str, &'a str)> {
    let glued = || line.split_once('=').filter(|(name, regex)| is_token_name(name) && !regex.is_empty());
    let Some((first, rest)) = split_word(line) else {
        remarks.push(Remark::Note("`=` after a name is no part of its expression".to_owned()));
        return glued();
    };
    let is_rule_name = |word: &str| is_token_name(word) || (word.starts_with('r') && is_label(&format!("{word}:")));
    if is_bullet(first)
        && let Some(named) =
            split_word(rest).filter(|named| is_rule_name(named.0.trim_end_matches(':')) && !named.1.starts_with('|'))
    {
        remarks.push(Remark::Note("a label such as `1.` or `r1:` before a rule's name is passed over".to_owned()));
        return Some((named.0.trim_end_matches(':'), named.1));
    }
    let bare =
        if is_label(first) { first.trim_matches(['(', ')', '.', ':']) } else { first.trim_end_matches([':', '=']) };
    if bare != first && !bare.is_empty() {
        remarks.push(Remark::Note("the sign after a rule's name is no part of that name".to_owned()));
        return Some((bare, rest));
    }
    Some((first, rest))
}

/// `=` or `->` after a name only separates it from an expression, unless the two together are an operator such as `==`.
fn without_separator<'a>(rest: &'a str, remarks: &mut Vec<Remark>) -> &'a str {
    let after =
        |sign: &&'static str| Some((*sign, rest.strip_prefix(sign)?.strip_prefix(char::is_whitespace)?.trim_start()));
    let is_expression = |text: &str| {
        !text.starts_with(['|', '/', '*']) && text.contains(|next: char| next.is_alphanumeric() || next == '|')
    };
    let Some((sign, expression)) = SEPARATORS.iter().find_map(after).filter(|found| is_expression(found.1)) else {
        return rest;
    };
    remarks
        .push(Remark::Note(format!("`{sign}` after a name is no part of its expression; write `({sign})` if it is")));
    expression
}
