//! Reads what a rule does, in English or in the exams' Croatian.

const ENTER: [&str; 9] =
    ["enter", "begin", "uđi", "udji", "udi", "prijeđi", "prijedi", "udji_u_stanje", "uđi_u_stanje"];
const LEAVE: [&str; 6] = ["leave", "izađi", "izadji", "izadi", "izadji_iz_stanja", "izađi_iz_stanja"];
const SKIP: [&str; 5] = ["skip", "zanemari", "preskoči", "preskoci", "-"];
const REJECT: [&str; 2] = ["reject", "odbaci"];
const PRINT: [&str; 4] = ["ispiši", "ispisi", "print", "printf"];
/// The words that carry no meaning in an action such as "uđi u stanje S" or "izađi iz stanja S".
const FILLERS: [&str; 6] = ["u", "stanje", "iz", "stanja", "state", "i"];

/// An error, with the part of the line that it is about.
pub type Fault<'a> = (&'a str, String);

#[derive(Default)]
pub struct Actions<'a> {
    /// The state that the rule enters, if any. `Some(None)` goes back to the start state.
    pub enters: Option<Option<&'a str>>,
    pub skips: bool,
    /// Lex's `REJECT`: the text is matched again without this rule.
    pub rejects: bool,
    /// The text of an `ispiši("…")`, which names the token.
    pub prints: Option<&'a str>,
}

fn is_in(list: &[&str], word: &str) -> bool {
    // A PDF in the wrong code page has `ð` for `đ`.
    list.contains(&&*word.to_lowercase().replace('ð', "đ"))
}

/// Splits `ispiši("r1") …` into the text that is printed and the rest.
fn print_at(text: &str) -> Option<(&str, &str)> {
    const QUOTES: [char; 6] = ['"', '\'', '„', '“', '”', '’'];
    let (word, rest) = text.split_at(text.find(|next: char| !next.is_alphabetic())?);
    let inside = rest.trim_start().strip_prefix('(').filter(|_| is_in(&PRINT, word))?.trim_start();
    let Some(quoted) = inside.strip_prefix(QUOTES) else {
        // `print(x)` may well be an expression, but `ispiši(x)` is none.
        let (name, rest) = inside.split_once(')').filter(|_| word.starts_with(['i', 'I']))?;
        let name = name.trim().trim_matches(['»', '«']);
        return (!name.is_empty() && name.chars().all(|next| next.is_alphanumeric() || next == '_'))
            .then_some((name, rest));
    };
    let (printed, rest) = quoted.split_once(QUOTES)?;
    Some((printed, rest.trim_start().strip_prefix(')')?))
}

/// Whether a column of actions starts here, with no arrow before it. Only words that no expression would have count.
pub fn starts_column(text: &str) -> bool {
    let (is_braced, text) = (text.starts_with('{'), text.trim_start_matches(['{', ' ']));
    let words: Vec<&str> = text.split([' ', '\t', ';', '}']).filter(|word| !word.is_empty()).take(3).collect();
    match words[..] {
        ["ODBACI" | "REJECT", ..] => true,
        ["BEGIN", _, ..] => is_braced,
        [verb, ..] if verb.contains('_') => is_in(&ENTER, verb) || is_in(&LEAVE, verb),
        [verb, _, "stanje" | "stanja"] if is_in(&ENTER, verb) || is_in(&LEAVE, verb) => true,
        _ => print_at(text).is_some(),
    }
}

impl<'a> Actions<'a> {
    pub fn read(text: &'a str) -> Result<Actions<'a>, Fault<'a>> {
        let (mut actions, mut parts) = (Actions::default(), [text, &text[text.len()..]]);
        if let Some((at, (printed, rest))) = PRINT.iter().find_map(|word| {
            let at = text.find(word).or_else(|| text.find(&word.replacen('i', "I", 1)))?;
            Some((at, print_at(&text[at..])?))
        }) {
            (actions.prints, parts) = (Some(printed), [&text[..at], rest]);
        }
        let is_action = |word: &&str| [&ENTER[..], &LEAVE, &SKIP, &REJECT].iter().any(|list| is_in(list, word));
        let words = parts.into_iter().flat_map(|part| part.split([' ', '\t', ',', ';', '(', ')', '<', '>', '{', '}']));
        let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
        if let Some(first) = words.first().filter(|first| !is_action(first)) {
            return Err((
                first,
                "expected the action `enter STATE`, `leave`, `skip`, `reject` or `print(\"…\")`".to_owned(),
            ));
        }
        for action in words.chunk_by(|_, next| !is_action(next)) {
            // The last word is the state, even if it is called U.
            let mut names: Vec<_> = action[1..].iter().copied().filter(|word| !is_in(&FILLERS, word)).collect();
            names.extend(
                action[1..]
                    .last()
                    .filter(|last| names.is_empty() && last.chars().all(char::is_uppercase) && last.len() == 1),
            );
            match (action[0], &names[..]) {
                ("BEGIN" | "begin", ["0" | "INITIAL"]) => actions.enters = Some(None),
                (word, &[state]) if is_in(&ENTER, word) => actions.enters = Some(Some(state)),
                (word, [] | [_]) if is_in(&LEAVE, word) => actions.enters = Some(None),
                (word, []) if is_in(&SKIP, word) => actions.skips = true,
                (word, []) if is_in(&REJECT, word) => actions.rejects = true,
                (word, _) => {
                    return Err((
                        word,
                        "expected `enter` with one state, or `leave`, `skip` or `reject` with nothing after it"
                            .to_owned(),
                    ));
                }
            }
        }
        Ok(actions)
    }
}
