//! The names that trip solutions up.

const KEYWORDS: [&str; 15] = [
    "break", "char", "const", "continue", "else", "for", "if", "int", "return", "void", "while", "za", "od", "do", "az",
];

/// Whether a name begins like a keyword of either language, is spelled like a register, or has a capital or a `_`. A
/// lexer may take such a name for a keyword, and a generator may make a label of it that its assembler rejects.
pub fn is_unusual(word: &str) -> bool {
    let is_name = word.starts_with(|first: char| first.is_ascii_alphabetic()) && !KEYWORDS.contains(&word);
    let is_register = word.strip_prefix('r').is_some_and(|number| number.parse::<u8>().is_ok()) || word == "sp";
    is_name
        && (is_register
            || word.contains(|letter: char| letter == '_' || letter.is_ascii_uppercase())
            || KEYWORDS.iter().any(|keyword| word.starts_with(keyword)))
}

/// A plain name that is none of `words`.
pub fn fresh<'a>(words: impl Iterator<Item = &'a str> + Clone) -> String {
    (1..).map(|number| format!("n{number}")).find(|name| words.clone().all(|word| word != name)).unwrap_or_default()
}
