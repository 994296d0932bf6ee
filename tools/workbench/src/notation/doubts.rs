//! Finds what the plain notation takes for terminals, where its author has probably meant something else.

use rustc_hash::FxHashSet;

use super::spelling::{is_bracketed, is_capital, is_letter};
use super::words::Word;

/// `∈` and `←` are good terminals in some alternatives, and likely mistakes in others.
pub fn about_sign(words: &[Word]) -> Option<&'static str> {
    let has = |signs: &[char]| words.iter().any(|word| !word.is_quoted && word.source.contains(signs));
    match words {
        [Word { source: "∈", .. }] => Some("`∈` is taken for a terminal; the empty string is `ε`"),
        _ if has(&['←', '⟵']) && has(&['{', '_']) => Some(
            "`←` is taken for a terminal; an attribute's rule must set a variable that a symbol has, as `<A>_v` has `v`",
        ),
        _ => None,
    }
}

/// Warns of a terminal that looks like something else. `start` shows how this grammar spells its nonterminals.
pub fn about_terminal(terminal: &str, start: &str, lefts: &FxHashSet<String>) -> Option<String> {
    let mut capitals = terminal.matches(char::is_uppercase).peekable();
    let cause = if terminal.starts_with('#') || terminal.starts_with("//") {
        "is a terminal, since a comment is a whole line;"
    } else if [is_capital, is_bracketed].iter().any(|looks| looks(terminal) && looks(start)) {
        "has no production, so it is a terminal;"
    } else if capitals.peek().is_some() && capitals.all(|capital| lefts.contains(capital)) {
        "is one terminal; put blanks between symbols, or"
    } else if terminal.starts_with('ε') {
        "is a terminal, and not the empty string ε;"
    } else if matches!(terminal, "‖" | "∥") {
        "is a terminal, and not the bar `|` between alternatives;"
    } else {
        return None;
    };
    Some(format!("`{terminal}` {cause} write '{terminal}' if you mean that"))
}

/// Finds the `E.v` of a rule that is written inside a right side, as textbooks write `E -> n { E.v = 1 }`.
pub fn rule_inside<'a>(right: &'a str, lefts: &FxHashSet<String>) -> Option<&'a str> {
    right.split_inclusive(['=', '←']).find_map(|piece| {
        let before = piece.strip_suffix(['=', '←'])?.trim_end_matches([':', ' ', '\t']);
        let target = before.rsplit([' ', '\t', '{', '[', ';']).next()?;
        let (symbol, attribute) = target.split_once('.')?;
        let is_nonterminal = [symbol, symbol.trim_end_matches(char::is_numeric)].iter().any(|&it| lefts.contains(it));
        let is_attribute = attribute.starts_with(char::is_lowercase) && attribute.chars().all(is_letter);
        // A right side that starts so, as in `S -> E.id = E`, is an assignment in the language that is being defined.
        let is_first = target.as_ptr() == right.as_ptr();
        (is_nonterminal && is_attribute && !lefts.contains(attribute) && !is_first).then_some(target)
    })
}

/// Finds the `E1` of `E -> E1 + T`. Textbooks number a symbol so that a rule can tell it from the left side. A right side
/// of one word, as in `S -> S1`, is left alone, since exams write the two symbols `S 1` in that way.
pub fn indexed_left<'a>(left: &str, words: &[Word<'a>], lefts: &FxHashSet<String>) -> Option<&'a str> {
    let is_indexed = |word: &&str| {
        let index = word.strip_prefix(left).map(|rest| rest.trim_start_matches('_'));
        matches!(index, Some("1" | "2" | "₁" | "₂")) && !lefts.contains(*word)
    };
    words.iter().map(|word| word.source).find(is_indexed).filter(|_| words.len() > 1)
}
