//! The exams' expressions, which are kept as text and differ from those of a `.ag` only in their variables.

const KEYWORDS: [&str; 10] = ["if", "then", "else", "and", "or", "not", "in", "true", "false", "put"];

pub fn is_in_variable(character: char) -> bool {
    character.is_alphanumeric() || "'′".contains(character)
}

/// Cuts an expression into strings, numbers, names and single signs.
fn parts(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let first = rest.chars().next()?;
        let run = |goes_on: fn(char) -> bool| rest.find(|next| !goes_on(next)).unwrap_or(rest.len());
        let closing = || rest.match_indices('"').skip(1).find(|(at, _)| !rest[..*at].ends_with('\\'));
        let length = match first {
            '"' => closing().map_or(rest.len(), |(at, _)| at + 1),
            _ if first.is_ascii_digit() => run(|next| next.is_ascii_digit() || next == '.'),
            _ if first.is_alphabetic() => run(is_in_variable),
            _ => first.len_utf8(),
        };
        let part;
        (part, rest) = rest.split_at(length);
        Some(part)
    })
}

fn is_variable(part: &str) -> bool {
    part.starts_with(char::is_alphabetic) && !KEYWORDS.contains(&part)
}

pub fn variables(expression: &str) -> impl Iterator<Item = &str> {
    parts(expression).filter(|part| is_variable(part))
}

/// Whether the expression is one variable or one number, so that a rule only copies it.
pub fn is_copy(expression: &str) -> bool {
    parts(expression).count() == 1
}

/// Whether `name` stands in the expression as a function or an operator does, as in `max(p, q)` and `p mod q`.
pub fn is_call(expression: &str, name: &str) -> bool {
    let all: Vec<&str> = ["", ""].into_iter().chain(parts(expression).filter(|part| !part.trim().is_empty())).collect();
    let is_operand = |part: &str| is_variable(part) || part.starts_with(|first: char| first.is_ascii_digit());
    all.array_windows()
        .any(|&[before, own, after]| own == name && (after == "(" || is_operand(before) && is_operand(after)))
}

/// Where `sign` stands outside strings.
pub fn find_all<'a>(text: &'a str, sign: &'a str) -> impl Iterator<Item = usize> {
    parts(text).filter(move |part| *part == sign).map(move |part| part.as_ptr().addr() - text.as_ptr().addr())
}

pub fn substitute<E>(expression: &str, mut value: impl FnMut(&str) -> Result<String, E>) -> Result<String, E> {
    parts(expression).map(|part| if is_variable(part) { value(part) } else { Ok(part.to_owned()) }).collect()
}

/// Spells out what mathematics leaves short: `2v` is a product, and `2^{n}` has braces for brackets.
pub fn spelt_out(expression: &str) -> String {
    let (mut text, mut last) = (String::new(), "");
    for part in parts(expression.trim()) {
        text += match part {
            _ if is_variable(part) && last.starts_with(|first: char| first.is_ascii_digit()) => " * ",
            _ => "",
        };
        text += match part {
            "·" | "⋅" => "*",
            "{" if !expression.contains("{}") => "(",
            "}" if !expression.contains("{}") => ")",
            _ => part,
        };
        last = part;
    }
    text
}

/// Where the targets of the assignment whose `←` is at `arrow` begin. There may be several, as in `(v, w) ← p`.
pub fn targets_start(text: &str, arrow: usize) -> usize {
    let head = text[..arrow].trim_end();
    let is_in_list = |character| is_in_variable(character) || character == ',' || character == ' ';
    if let Some(before) = head.strip_suffix(')').and_then(|rest| rest.trim_end_matches(is_in_list).strip_suffix('(')) {
        return before.len();
    }
    let last = head.trim_end_matches(is_in_variable);
    let mut first = last;
    while let Some(earlier) = first.trim_end().strip_suffix(',').filter(|it| it.ends_with(is_in_variable)) {
        first = earlier.trim_end_matches(is_in_variable);
    }
    // In `a←b, c←d` the `b` is no target.
    let outside_strings = first.rsplit('"').step_by(2);
    let last_sign = outside_strings.flat_map(|part| part.chars().rev()).find(|sign| [';', '[', '←'].contains(sign));
    let starts_rule = (first.is_empty() || first.ends_with([' ', '\t', ';', '['])) && last_sign != Some('←');
    if starts_rule { first.len() } else { last.len() }
}

/// The variables in the text that [`targets_start`] has found.
pub fn targets(text: &str) -> impl Iterator<Item = &str> {
    text.split(',').map(|target| target.trim_matches([' ', '\t', '(', ')']))
}

/// The variables that some symbol has with a mark, and that an output symbol has in brackets, as in `a_p {Ispiši(p)}`.
pub fn printed_variables(symbols: &str) -> impl Iterator<Item = &str> {
    let calls = symbols.split_inclusive(")}").filter_map(|part| part.strip_suffix(")}")?.rsplit_once('('));
    let lists = || {
        ["}_{", ">_{"]
            .into_iter()
            .flat_map(|start| symbols.split(start).skip(1))
            .filter_map(|rest| rest.split('}').next())
    };
    let is_marked = move |name: &&str| {
        let has_mark = ["_", "↑", "↓"].iter().any(|mark| symbols.contains(&format!("{mark}{name}")));
        is_variable(name) && (has_mark || lists().flat_map(|list| list.split([',', ' '])).any(|it| it == *name))
    };
    calls.take(10).flat_map(|(_, list)| targets(list).take(10)).filter(is_marked)
}
