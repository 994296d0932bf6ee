//! Makes users' text safe to show. All of ppjc does so through this file.

/// Writes out the characters that would move a terminal's cursor, or the text around them.
pub fn visible(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\0'..' ' | '\u{7f}'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
                shown.extend(character.escape_default());
            }
            _ => shown.push(character),
        }
    }
    shown
}

/// Escapes a line as [`visible`] does, and cuts it short if it would fill more than a few rows.
pub fn shortened(line: &str) -> String {
    const MAX_CHARACTERS: usize = 200;
    match line.char_indices().nth(MAX_CHARACTERS) {
        Some((end, _)) => visible(&line[..end]) + "...",
        None => visible(line),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_that_drives_a_terminal_gets_through() {
        assert_eq!(visible("č\u{1b}[2J\t\u{9b}\u{202e}"), r"č\u{1b}[2J\t\u{9b}\u{202e}");
        assert_eq!(shortened(&"ž".repeat(200)), "ž".repeat(200));
        assert_eq!(shortened(&"\r".repeat(201)), r"\r".repeat(200) + "...");
    }
}
