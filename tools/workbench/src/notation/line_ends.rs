//! Takes off what exams print after a production. Each function gets the right side of every line, and says what it took.

use super::spelling::EMPTY;

/// A production's number may stand in the right margin, as in `S → ε   (2)`.
pub fn take_last_numbers(rights: &mut [&mut &str]) -> Option<&'static str> {
    let is_numbered = |(right, number): (&&mut &str, usize)| {
        right.strip_suffix(&format!("({number})")).is_some_and(|rest| rest.ends_with(char::is_whitespace))
    };
    if rights.len() < 2 || !rights.iter().zip(1..).all(is_numbered) {
        return None;
    }
    for right in rights {
        **right = right.trim_end_matches(|last: char| !last.is_whitespace()).trim_end();
    }
    Some("a number such as `(1)` at the end of each production is passed over")
}

/// Nobody writes a terminal right after ε, so the sign in `ε;` is only punctuation. If every line ends in such a sign, then
/// each of them is punctuation too.
pub fn take_punctuation(rights: &mut [&mut &str]) -> Option<&'static str> {
    const SIGNS: [char; 3] = [';', ',', '.'];
    let follows_empty = |right: &str| {
        let last_alternative = right.strip_suffix(SIGNS).and_then(|rest| rest.rsplit('|').next());
        last_alternative.is_some_and(|last| EMPTY.contains(&last.trim_start()))
    };
    rights.iter().find(|right| follows_empty(right))?;
    let is_on_all = rights.iter().all(|right| right.ends_with(SIGNS));
    for right in rights.iter_mut().filter(|right| is_on_all || follows_empty(right)) {
        **right = right[..right.len() - 1].trim_end();
    }
    Some(match is_on_all {
        true => "the `;`, `,` or `.` at the end of each line is passed over",
        false => "the `;`, `,` or `.` after ε is passed over; at the end of another line it is a terminal",
    })
}
