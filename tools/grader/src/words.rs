//! Splits a solution's source into its names and signs. It knows just enough of the languages to pass over their
//! comments and literals.

/// Each literal is the one word `"`, and in Python each line's end is a word too. The first word is an empty one, so that
/// every other has one before it.
pub fn words(text: &str, is_python: bool) -> Vec<String> {
    let is_in_name = |character: char| character.is_alphanumeric() || character == '_';
    let is_blank = |character: char| character.is_whitespace() && !(is_python && character == '\n');
    let (mut words, mut rest) = (vec![String::new()], text.trim_start_matches('\u{feff}').trim_start());
    while let Some(first) = rest.chars().next() {
        let past = |start: usize, end: &str| rest[start..].find(end).map_or(rest.len(), |at| start + at + end.len());
        let is_raw =
            !is_python && words.last().is_some_and(|prefix| ["R", "LR", "uR", "UR", "u8R"].contains(&&**prefix));
        let (length, word) = match first {
            '#' if is_python => (rest.find('\n').unwrap_or(rest.len()), None),
            '/' if !is_python && rest.starts_with("//") => (past(2, "\n"), None),
            '/' if !is_python && rest.starts_with("/*") => (past(2, "*/"), None),
            // A raw string of C++ ends with its own delimiter, as in `R"x(...)x"`.
            '"' if is_raw && let Some((delimiter, _)) = rest[1..].split_once('(') => {
                (past(1, &format!("){delimiter}\"")), Some("\""))
            }
            _ if rest.starts_with("\"\"\"") || (is_python && rest.starts_with("'''")) => {
                (past(3, &rest[..3]), Some("\""))
            }
            '"' | '\'' => (literal_length(rest, first), Some("\"")),
            _ => {
                let length = rest.find(|next| !is_in_name(next)).unwrap_or(rest.len()).max(first.len_utf8());
                (length, Some(&rest[..length]))
            }
        };
        words.extend(word.map(str::to_owned));
        rest = rest[length..].trim_start_matches(is_blank);
    }
    words
}

fn literal_length(text: &str, quote: char) -> usize {
    let mut is_escaped = false;
    let ends = |&(_, character): &(usize, char)| {
        let ends = !is_escaped && (character == quote || character == '\n');
        is_escaped = !is_escaped && character == '\\';
        ends
    };
    text.char_indices().skip(1).find(ends).map_or(text.len(), |(at, _)| at + 1)
}
