//! Turns a regular expression as people type it into one of a `.lan`, which has no classes, no `+` and no `…`.
//!
//! `+`, `?` and `[` are also characters that tokens have. So they are operators only where a character would make no
//! sense, and get a warning where they could be either.

use super::doubts;
use super::units::{ELLIPSES, EMPTY_UNITS, begins_alternative, range, units};
use crate::notation::span_of;

/// Repetitions inside each other double an expression's length each.
const MAX_LENGTH: usize = 1 << 20;

/// What is said about how a file was read.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Remark {
    Note(String),
    Warning(String),
}

/// The unit as a `.lan` has it.
fn spelt(unit: &str) -> &str {
    match unit {
        "\\ " => "\\_",
        _ if EMPTY_UNITS.contains(&unit) => "$",
        _ => unit,
    }
}

/// Reads `|...|z` after the units `before`. Gives the alternatives that it stands for, and how many units it has.
fn ellipsis(before: &[&str], rest: &[&str]) -> Option<(String, usize)> {
    let count = |from: usize, is: fn(&str) -> bool| rest[from..].iter().take(4).take_while(|unit| is(unit)).count();
    let start = count(0, |unit| unit == "|");
    let dots = count(start, |unit| unit == "." || ELLIPSES.contains(&unit));
    let end = start + dots + count(start + dots, |unit| unit == "|");
    let is_dots = dots > 1 || rest.get(start).is_some_and(|unit| ELLIPSES.contains(unit));
    let is_whole = matches!(rest.get(end + 1), None | Some(&"|" | &")"));
    let all = range(before.last()?, rest.get(end)?).filter(|_| is_dots && is_whole && end > dots)?;
    // In `0|2|...|8` the first two set the step.
    let step = match *before {
        [.., first, "|", second] if begins_alternative(before, before.len() - 3) => range(first, second),
        _ => None,
    };
    let step = step.map(|gap| gap.count() - 1).filter(|&step| (all.clone().count() - 1).is_multiple_of(step));
    Some((all.step_by(step.unwrap_or(1)).skip(1).flat_map(|next| ['|', next]).collect(), end + 1))
}

/// Reads `[…]`. Gives its members as alternatives, and whether a range is among them.
fn class(written: &str, bracketed: &[&str]) -> (String, bool) {
    let (mut members, mut has_range, mut inside) = (Vec::new(), false, &bracketed[1..bracketed.len() - 1]);
    // Blanks are mostly there for spacing, as in `[ a-z ]`. One inside only one of the two brackets is a member.
    let text = &written[span_of(written, bracketed[0]).end..span_of(written, bracketed[bracketed.len() - 1]).start];
    members.extend((text.starts_with(' ') != text.ends_with(' ')).then(|| "\\_".to_owned()));
    while let [first, rest @ ..] = inside {
        inside = match rest {
            ["-", last, after @ ..] if let Some(all) = range(first, last) => {
                members.extend(all.map(String::from));
                has_range = true;
                after
            }
            _ => {
                members.push(if "(){}|*$/".contains(first) { format!("\\{first}") } else { spelt(first).to_owned() });
                rest
            }
        };
    }
    (format!("({})", members.join("|")), has_range)
}

/// Gives the expression as a `.lan` has it, and adds to `remarks` how it was read.
pub fn read(written: &str, remarks: &mut Vec<Remark>) -> Result<String, String> {
    let (units, mut regex, mut at) = (units(written), String::new(), 0);
    // Where each open bracket is in `regex`, and where the last operand starts if it is more than a character.
    let (mut open, mut group, mut is_class) = (Vec::new(), None::<usize>, false);
    remarks.extend(doubts::about_words(written).map(Remark::Warning));
    while let Some(&unit) = units.get(at) {
        let (before, rest) = (at.checked_sub(1).map_or("|", |at| units[at]), &units[at..]);
        let is_alternative = at > 0 && begins_alternative(&units, at - 1);
        let closing = || rest.iter().take(200).position(|&unit| unit == "]").filter(|&end| unit == "[" && end > 1);
        let (operand, follows_class) = (group.take(), std::mem::take(&mut is_class));
        let ends_here = matches!(rest.get(1), None | Some(&"|" | &")" | &"/" | &"." | &"\\."))
            || matches!(rest, [_, "(", "." | "\\.", ..]);
        let mut length = 1;
        match unit {
            _ if is_alternative && let Some((alternatives, count)) = ellipsis(&units[..at], rest) => {
                remarks.push(Remark::Note(format!("`...` is read as `{before}{alternatives}`")));
                (regex, length) = (regex + &alternatives, count);
            }
            "[" if let Some(end) = closing() => {
                let shown = rest[..=end].concat();
                match class(written, &rest[..=end]) {
                    (_, true) if rest[1] == "^" => {
                        return Err(format!("`{shown}` is not supported: list the characters that may come"));
                    }
                    (class, true) => {
                        let has_blank =
                            written[span_of(written, unit).start..span_of(written, rest[end]).end].contains(' ');
                        let blank = if has_blank && !class.contains("\\_") {
                            ", without the blank, which is `\\_`"
                        } else {
                            ""
                        };
                        remarks.push(Remark::Note(format!(
                            "`{shown}` is read as a class of characters{blank}; `\\[` is the bracket itself"
                        )));
                        (group, is_class, length) = (Some(regex.len()), true, end + 1);
                        regex += &class;
                    }
                    _ if rest[1..end].contains(&"|") && end < 4 => regex += unit,
                    (class, false) => {
                        let advice = match rest[1] {
                            "^" => "list the characters that may come".to_owned(),
                            _ => format!("write `{class}` for one of the characters"),
                        };
                        remarks.push(Remark::Warning(format!(
                            "`{shown}` matches its brackets too: {advice}, or `\\[` if you mean the bracket"
                        )));
                        regex += unit;
                    }
                }
            }
            "⁺" | "^+"
                if let Some(start) =
                    operand.or((!"|(*/".contains(before)).then(|| regex.len() - spelt(before).len())) =>
            {
                remarks.push(Remark::Note(format!("`{unit}` is read as \"once or more\"")));
                let operand = regex.split_off(start);
                (regex, group) = (regex + &once_or_more(&operand), Some(start));
            }
            "+" | "?" if let Some(start) = operand.filter(|_| ends_here || follows_class) => {
                let (operand, meaning) =
                    (regex.split_off(start), if unit == "+" { "once or more" } else { "optional" });
                remarks.push(Remark::Note(format!(
                    "`{unit}` after a bracket is read as \"{meaning}\"; `\\{unit}` is the character"
                )));
                regex += &if unit == "+" { once_or_more(&operand) } else { format!("({operand}|$)") };
                group = Some(start);
            }
            "+" | "?" if operand.is_some() || !matches!(before, "|" | "(" | "*" | "/" | "+" | "?") => {
                let last = operand.map_or(before, |start| &regex[start..]);
                let last = if last.len() > 40 { "(…)" } else { last };
                let other = if unit == "+" {
                    format!("`{last}{last}*` for once or more")
                } else {
                    format!("`({last}|$)` for an optional part")
                };
                remarks.push(Remark::Warning(format!(
                    "the `{unit}` after `{last}` is the character itself: write {other}, or `\\{unit}` if you mean the character"
                )));
                regex += unit;
            }
            _ => {
                remarks.extend(doubts::about_unit(&units, at).map(Remark::Warning));
                match unit {
                    "(" => open.push(regex.len()),
                    ")" => group = open.pop(),
                    _ if unit.len() > 2 && unit.starts_with('{') => group = Some(regex.len()),
                    _ => {}
                }
                regex += spelt(unit);
            }
        }
        at += length;
        if regex.len() > MAX_LENGTH + 16 * written.len() {
            return Err("this expression is too long once its repetitions are written out".to_owned());
        }
    }
    Ok(regex)
}

fn once_or_more(operand: &str) -> String {
    format!("({operand}{operand}*)")
}

/// The slashes that stand between two expressions. Any other is the character itself.
pub fn context_marks(regex: &str) -> Vec<usize> {
    let (mut marks, mut depth, mut previous, mut characters) = (Vec::new(), 0, '|', regex.char_indices());
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' => _ = characters.next(),
            '(' => depth += 1,
            ')' => depth -= 1,
            '/' if depth == 0
                && !"|/".contains(previous)
                && regex[at + 1..].starts_with(|next| !"|/*".contains(next)) =>
            {
                marks.push(at)
            }
            _ => {}
        }
        previous = character;
    }
    marks
}
