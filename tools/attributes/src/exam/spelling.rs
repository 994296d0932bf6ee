//! Gives a line of the exams' notation one spelling, however LaTeX, a PDF or a keyboard has written it.

use ppjc_workbench::internal::{QUOTES, find_arrow};

use super::expression::{find_all, is_in_variable, targets_start};

/// What LaTeX, fonts and keyboards make of the notation's signs.
#[rustfmt::skip]
const SPELLINGS: [(&str, &str); 23] = [
    ("::=", "→"), ("$$", " "), ("\\langle ", "<"), (" \\rangle", ">"), ("\\rightarrow", "→"), ("\\leftarrow", "←"),
    ("\\times", "×"), (" \\uparrow ", "↑"), (" \\downarrow ", "↓"), ("\\quad", " "), ("\\varepsilon", "ε"),
    ("\\epsilon", "ε"), ("\\lambda", "λ"), ("\\{", "{"), ("\\}", "}"), ("\\\\ ", " "), ("print\\ ", "print "), ("⟨", "<"),
    ("⟩", ">"), ("<-", "←"), ("\u{f0ac}", "←"), ("⟵", "←"), (":=", "←"),
];
const SUBSCRIPTS: [&str; 2] = ["ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ", "aehijklmnoprstuvx"];

pub fn plain(line: &str) -> String {
    // Where attributes have arrows, a subscript is part of a variable's name.
    let has_arrows = line.contains(['↑', '↓']);
    let line = outside_quotes(line, |part| {
        let part = if has_arrows { part.to_owned() } else { without_subscripts(part) };
        SPELLINGS.iter().fold(part, |part, (spelling, sign)| part.replace(spelling, sign))
    });
    let line =
        if line.contains(['←', '→']) && line.matches('$').count() > 1 { line.replace('$', " ") } else { line };
    let line = if line.contains(['↑', '↓']) { with_output_symbols(&line) } else { line };
    let line = first_equals_sign_of_rule(&line).map_or(line.clone(), |first| with_rule_arrows(&line, first));
    let unnumbered = line.trim().trim_start_matches('(').trim_start_matches(|next: char| next.is_ascii_digit());
    let is_numbered = unnumbered.len() < line.trim().trim_start_matches('(').len();
    unnumbered.strip_prefix([')', '.']).filter(|_| is_numbered).unwrap_or(&line).trim().to_owned()
}

/// Whether a symbol has a marked subscript, as `<A>_p` and `{Pisi}_{p,q}` do.
pub fn has_subscript(symbols: &str) -> bool {
    let is_subscript = |after: &str| after.trim_start_matches('{').starts_with(char::is_alphabetic);
    [">_", "}_"].iter().any(|mark| symbols.split(mark).skip(1).any(is_subscript))
}

/// Changes all of a line but its strings and its quoted terminals.
fn outside_quotes(line: &str, change: impl Fn(&str) -> String) -> String {
    let (mut changed, mut done) = (String::new(), 0);
    for (at, character) in line.char_indices() {
        let Some(&(_, closing)) = QUOTES.iter().find(|pair| pair.0 == character && at >= done) else { continue };
        let is_prime = character == '\'' && line[..at].ends_with(|last| is_in_variable(last) || last == '>');
        let inside = &line[at + character.len_utf8()..];
        let Some(length) = (!is_prime).then(|| inside.find(closing)).flatten() else { continue };
        let end = line.len() - inside.len() + length + closing.len_utf8();
        changed += &(change(&line[done..at]) + &line[at..end]);
        done = end;
    }
    changed + &change(&line[done..])
}

/// Makes `a_p` of `aₚ`.
fn without_subscripts(text: &str) -> String {
    let (mut changed, mut is_lowered) = (String::new(), false);
    for character in text.chars() {
        let plain =
            SUBSCRIPTS[0].chars().zip(SUBSCRIPTS[1].chars()).find(|pair| pair.0 == character).map(|pair| pair.1);
        changed.extend((!is_lowered && plain.is_some()).then_some('_'));
        changed.push(plain.unwrap_or(character));
        is_lowered = plain.is_some() || (is_lowered && character == ',');
    }
    changed
}

/// Makes an output symbol of each `[print c]`, and moves it before the rules.
fn with_output_symbols(line: &str) -> String {
    let mut parts = line.split('[');
    let (mut symbols, mut rules) = (parts.next().unwrap_or_default().to_owned(), String::new());
    for part in parts {
        let printed = part.strip_prefix("print ").and_then(|rest| rest.split_once(']'));
        match printed.filter(|(inside, _)| inside.trim().chars().all(is_in_variable)) {
            Some((variable, after)) => symbols += &format!(" {{print}}_{} {after}", variable.trim()),
            None => rules += &format!("[{part}"),
        }
    }
    symbols + &rules
}

/// If the line's rules assign with `=`, gives the place of the first such sign. They may follow a production.
fn first_equals_sign_of_rule(line: &str) -> Option<usize> {
    let is_marked = has_subscript(line) || line.split(['→', '>']).next()?.contains(['↑', '↓']);
    let follows_production = is_marked && find_arrow(line).is_some();
    let is_rule = |&at: &usize| {
        let (symbols, target) = line[..at].trim_end().split_at(targets_start(line, at));
        let is_variable = ["_", "_{", ",", "↑", "↓"].iter().any(|mark| symbols.contains(&format!("{mark}{target}")));
        let is_in_place =
            symbols.is_empty() || (follows_production && is_variable && symbols.ends_with([' ', '\t', '[', ';']));
        !target.is_empty() && is_in_place && !line[at..].starts_with("==")
    };
    find_all(line, "=").take(10).find(is_rule).filter(|_| !line.contains('←'))
}

/// Puts `←` for each `=` from `first` on that is no part of a comparison.
fn with_rule_arrows(line: &str, first: usize) -> String {
    let assigns =
        |&at: &usize| at >= first && !line[..at].ends_with(['<', '>', '!', '=']) && !line[at..].starts_with("==");
    let mut changed = line.to_owned();
    for at in Vec::from_iter(find_all(line, "=").filter(assigns)).into_iter().rev() {
        changed.replace_range(at..=at, "←");
    }
    changed
}
