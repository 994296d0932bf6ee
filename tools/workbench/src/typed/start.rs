//! Reads the line of a typed table that says where its parser starts.

use super::lines::alphabetic_words;
use crate::names::BOTTOM;
use crate::notation::{END_MARKS, find_arrow};

pub const BOTTOMS: [&str; 4] = [BOTTOM, "▽", "⛛", "\\nabla"];
const WORDS: [&str; 4] = ["početn", "pocetn", "početku", "pocetku"];
const BEGINNINGS: [&str; 6] = ["%start ", "initial ", "start symbol", "start:", "stog:", "stack:"];

#[derive(Clone, Copy)]
pub struct Start<'a> {
    pub line: &'a str,
    /// The part of the line that should be the start symbol or the start state.
    pub name: &'a str,
    /// A line that is not sure may also be a title.
    pub is_sure: bool,
}

impl<'a> Start<'a> {
    /// Reads `Početni stog: ∇S`.
    pub fn of_stack(line: &'a str) -> Option<Start<'a>> {
        let (words, stack) = line.split_once([':', '='])?;
        let words = words.trim().to_lowercase();
        let is_it = ["početn", "pocetn", "initial"].iter().any(|word| words.starts_with(word))
            && ["stog", "stack"].iter().any(|word| words.contains(word));
        let name = BOTTOMS.iter().fold(stack.trim_matches([' ', '\t', '.', ';']), |rest, bottom| {
            rest.trim_start_matches(bottom).trim_end_matches(bottom).trim()
        });
        is_it.then_some(Start { line, name, is_sure: true })
    }

    /// Reads a sentence such as `Na početku je na stogu ∇S` or `Početno stanje je 0`.
    pub fn in_sentence(line: &'a str) -> Option<Start<'a>> {
        let is_about_it = alphabetic_words(line).any(|word| WORDS.iter().any(|stem| word.starts_with(stem)))
            || BEGINNINGS.iter().any(|start| line.trim().to_lowercase().starts_with(start));
        let stack = line.split_once(BOTTOM).map(|(_, stack)| stack);
        let words = |text: &'a str| text.split([' ', '\t', ':', '=', ',', '.', ';', ')']).filter(|it| !it.is_empty());
        let name = stack.map_or_else(|| words(line).next_back(), |stack| words(stack).next())?;
        let is_heading = stack.is_none() && line.contains(END_MARKS);
        (is_about_it && !is_heading && find_arrow(line).is_none()).then_some(Start { line, name, is_sure: false })
    }
}
