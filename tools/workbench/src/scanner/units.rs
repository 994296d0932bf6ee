//! Cuts a regular expression, as it was typed, into its smallest parts.

/// The units that stand for the empty string.
pub const EMPTY_UNITS: [&str; 3] = ["$", "ε", "ϵ"];
pub const ELLIPSES: [&str; 3] = ["…", "⋯", "···"];

/// The parts of an expression without its blanks: a character, an escaped one, or a definition's name.
pub fn units(written: &str) -> Vec<&str> {
    let (mut units, mut rest) = (Vec::new(), written.trim_start());
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '\\' => rest.ceil_char_boundary(2),
            _ if let Some(sign) = ["^+", "···"].iter().find(|sign| rest.starts_with(**sign)) => sign.len(),
            '{' => rest.find(['}', ' ']).filter(|&end| rest[end..].starts_with('}')).map_or(1, |end| end + 1),
            _ => first.len_utf8(),
        };
        units.push(&rest[..length]);
        rest = rest[length..].trim_start();
    }
    units
}

/// The characters from one unit to another, if they are digits or letters of one case, in order.
pub fn range(from: &str, to: &str) -> Option<std::ops::RangeInclusive<char>> {
    let (from, to): (char, char) = (from.parse().ok()?, to.parse().ok()?);
    let kinds = [char::is_ascii_digit, char::is_ascii_lowercase, char::is_ascii_uppercase];
    (from < to && kinds.iter().any(|is| is(&from) && is(&to))).then_some(from..=to)
}

/// Whether the unit at this index begins its alternative.
pub fn begins_alternative(units: &[&str], at: usize) -> bool {
    at == 0 || matches!(units[at - 1], "|" | "(")
}
