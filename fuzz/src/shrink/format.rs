//! Lays out a program with a statement on each line.

use ppjc_frontend::lab;

/// `source` must have no lexical error.
pub fn format(source: &str) -> String {
    let tokens = lab::source_tokens(source).expect("the generator writes only ppjC's tokens");
    format_words(&tokens.iter().map(|token| token.text).collect::<Vec<_>>())
}

pub fn format_words(words: &[&str]) -> String {
    let mut text = String::new();
    let (mut depth, mut parens, mut is_in_initializer, mut is_glued) = (0usize, 0, false, false);
    // For each open bracket, whether what follows its `)` starts an operand or a statement.
    let mut opens_heading = Vec::new();
    let mut ends_operand = false;
    for (index, &word) in words.iter().enumerate() {
        let (before, after) =
            (index.checked_sub(1).map_or("", |before| words[before]), words.get(index + 1).copied().unwrap_or(""));
        is_in_initializer |= word == "{" && before == "=";
        let is_block_brace = matches!(word, "{" | "}") && !is_in_initializer;
        depth = depth.saturating_sub(usize::from(is_block_brace && word == "}"));

        let clings = matches!(word, ")" | "]" | "," | "[")
            || (word == ";" && (before != ")" || ends_operand))
            || (word == "}" && is_in_initializer);
        let is_postfix = ends_operand && matches!(word, "(" | "++" | "--");
        let would_merge =
            matches!((before.chars().last(), word.chars().next()), (Some('+'), Some('+')) | (Some('-'), Some('-')));
        if text.is_empty() || text.ends_with('\n') {
            text += &"    ".repeat(depth);
        } else if would_merge || !(is_glued || clings || is_postfix) {
            text.push(' ');
        }
        text += word;

        let is_prefix = !ends_operand && matches!(word, "+" | "-" | "~" | "!" | "++" | "--");
        is_glued = is_prefix || matches!(word, "(" | "[") || (word == "{" && is_in_initializer);
        let is_keyword = matches!(word, "if" | "else" | "for" | "while" | "return" | "int" | "char" | "void" | "const");
        ends_operand = match word {
            "(" => {
                opens_heading.push(
                    matches!(before, "if" | "for" | "while")
                        || (!ends_operand && matches!(after, "int" | "char" | "const" | "void")),
                );
                parens += 1;
                false
            }
            ")" => {
                parens -= 1;
                is_glued = matches!(before, "int" | "char");
                !opens_heading.pop().unwrap_or(false)
            }
            "]" | "++" | "--" => !is_prefix,
            _ => !is_keyword && word.starts_with(|first: char| first.is_ascii_alphanumeric() || "_'\"".contains(first)),
        };
        depth += usize::from(is_block_brace && word == "{");
        is_in_initializer &= word != "}";
        if (word == ";" && parens == 0) || (is_block_brace && (word, after) != ("}", "else")) {
            text.push('\n');
        }
    }
    text
}
