//! Warnings about what a scanner's expression takes literally, where its author has probably meant something else.

use super::units::{ELLIPSES, EMPTY_UNITS, begins_alternative, range};
use crate::notation::is_empty_alone;

/// A warning if the unit at `at` is a character here, and would be an operator in other notations.
pub fn about_unit(units: &[&str], at: usize) -> Option<String> {
    let (before, rest) = (&units[..at], &units[at..]);
    let is_letter = |unit: &str| unit.starts_with(char::is_alphanumeric);
    let is_dots = ELLIPSES.contains(&rest[0]) || rest.starts_with(&[".", ".", "."]);
    let alternative = Vec::from_iter(rest.iter().copied().take(8).take_while(|unit| !matches!(*unit, "|" | ")")));
    let text = alternative.concat();
    match (before, rest) {
        ([.., end, "|" | ","], _)
            if is_dots && is_letter(end) && (begins_alternative(units, at - 2) || units[at - 3] == ",") =>
        {
            Some("these dots are taken literally: write bars and both ends, as in `a|b|...|z`".to_owned())
        }
        (_, [escape @ ("\\d" | "\\w" | "\\s"), ..]) => Some(format!(
            "`{escape}` is the letter {}: write `[0-9]` for a digit, `[a-zA-Z]` for a letter, and `\\_` for a blank",
            &escape[1..]
        )),
        (_, [quote @ ("\"" | "'"), inside @ ..]) if begins_alternative(units, at) => {
            let length = inside.iter().take(20).position(|unit| unit == quote).filter(|&length| length > 0)?;
            let is_plain = inside[..length].iter().all(|unit| unit.len() == 1 && !"(|*".contains(unit));
            is_plain.then(|| {
                format!(
                    "`{}` matches its quotes too: leave them out, or write `\\{quote}` if you mean them",
                    rest[..length + 2].concat()
                )
            })
        }
        ([.., "("], [from, "-", to, ")", ..] | [from, ".", ".", to, ")", ..]) if range(from, to).is_some() => {
            Some(format!("this range from `{from}` to `{to}` is taken literally: write `[{from}-{to}]`"))
        }
        (_, ["^", "*", ..]) if !begins_alternative(units, at) => {
            Some("`^*` repeats the character `^`: write `*` alone, or `\\^` if you mean the character".to_owned())
        }
        ([.., last], [";"]) if is_letter(last) || *last == "*" => {
            Some("the `;` at the end is part of the expression: leave it out, or write `\\;` if you mean it".to_owned())
        }
        _ if begins_alternative(units, at)
            && units.len() > alternative.len()
            && is_empty_alone(&text)
            && !EMPTY_UNITS.contains(&&*text)
            && text != "lambda" =>
        {
            Some(format!("`{text}` is taken literally: write `ε` for the empty string"))
        }
        // A sign that is a whole alternative is surely a token.
        _ if begins_alternative(units, at) && alternative.len() == 1 => None,
        (_, [sign, ..]) if !sign.contains(|it: char| it.is_ascii() || it.is_alphabetic()) => {
            Some(format!("`{sign}` is no operator here, and matches itself: write `\\{sign}` if you mean that"))
        }
        _ => None,
    }
}

/// Blanks are ignored in an expression, so a label, an action or a comment that was not recognised would join it unseen.
pub fn about_words(written: &str) -> Option<String> {
    let is_prose = |word: &str| {
        let letters = word.trim_start_matches('(').chars().take_while(|next| next.is_alphabetic());
        // Exams make their expressions of the alphabet's first and last letters, as in `(a|b)* abb`.
        letters.clone().count() > 2 && !letters.clone().all(|it| "abcdxyz".contains(it)) && !word.contains(['|', '*'])
    };
    let words: Vec<&str> = written.split_whitespace().collect();
    let is_doubtful = |&(at, &[first, second]): &(usize, &[&str; 2])| {
        let has_operator = first.ends_with(['|', '(', '/', '\\']) || second.starts_with(['|', ')', '/', '*', '\\']);
        let is_dash = at == 0 && first == "-" && second.starts_with(char::is_alphabetic);
        !has_operator && (is_prose(second) || (at == 0 && is_prose(first)) || is_dash)
    };
    let (_, [first, second]) = words.array_windows().enumerate().find(is_doubtful)?;
    Some(format!(
        "`{first}` and `{second}` are both parts of the expression, in which blanks are ignored: \
         leave the blank out if you mean that, or write actions after `->` and a comment after `//`"
    ))
}
