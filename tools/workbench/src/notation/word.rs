//! Reads a word of a grammar's terminals.

use ppjc_grammar::{Grammar, Terminal};
use ppjc_render::clip_end;

use super::message::{Message, span_of};
use super::spelling::{END_MARKS, is_empty_alone};
use super::tidy::tidy;

const MAX_LISTED: usize = 30;

/// Reads terminals with or without blanks between them; the longest name wins. `ε` and `$` are the empty word, and a
/// `⊥` at the end is not part of the word.
pub fn read_word(grammar: &Grammar, text: &str) -> Result<Vec<Terminal>, Message> {
    read_exactly(grammar, text).or_else(|error| read_exactly(grammar, &tidy(text).text).map_err(|_| error))
}

fn read_exactly(grammar: &Grammar, text: &str) -> Result<Vec<Terminal>, Message> {
    let (mut word, mut rest) = (Vec::new(), text.trim());
    while let Some(first) = rest.chars().next() {
        let fitting = grammar.terminals().filter(|&terminal| rest.starts_with(grammar.name(terminal)));
        let length = match fitting.max_by_key(|&terminal| grammar.name(terminal).len()) {
            Some(terminal) => {
                word.push(terminal);
                grammar.name(terminal).len()
            }
            None if rest.len() == first.len_utf8() && (END_MARKS.contains(&first) || first == '$') => break,
            None if word.is_empty() && is_empty_alone(rest.trim_end_matches(END_MARKS).trim_end()) => break,
            None => {
                let (span, place) = (span_of(text, &rest[..first.len_utf8()]), word.len() + 1);
                let unknown = rest.split_whitespace().next().unwrap_or(rest).chars().take(40).collect::<String>();
                let all = clip_end(grammar.terminals().map(|it| grammar.name(it).to_owned()), MAX_LISTED).join(" ");
                let text = format!("symbol {place} of the word, `{unknown}`, is not a terminal of the grammar");
                return Err(Message::new(span, if all.is_empty() { text } else { format!("{text}, which has {all}") }));
            }
        };
        rest = rest[length..].trim_start();
    }
    Ok(word)
}
