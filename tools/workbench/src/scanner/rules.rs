//! Reads lines of `NAME [<STATE>] REGEX [/ REGEX] [-> ACTIONS]`, by writing them as a `.lan`.
//!
//! A rule with a right context becomes `rr'`. To find where its `r` ends, each half also gets a state of its own.

use ppjc_lexgen::{Automaton, Lexer, Mode};

use crate::notation::{Message, find_arrow, span_of};

const ENTER: [&str; 5] = ["enter", "uđi", "udji", "udi", "udji_u_stanje"];
const LEAVE: [&str; 5] = ["leave", "izađi", "izadji", "izadi", "izadji_iz_stanja"];
const SKIP: [&str; 6] = ["skip", "odbaci", "zanemari", "preskoči", "preskoci", "-"];
/// The words that carry no meaning in an action such as "uđi u stanje S" or "izađi iz stanja S".
const FILLERS: [&str; 6] = ["u", "stanje", "iz", "stanja", "state", "i"];

pub struct Rules {
    pub(super) lexer: Lexer,
    /// What is known of each of the lexer's rules.
    pub(super) rules: Vec<Rule>,
}

#[derive(Clone)]
pub struct Rule {
    /// The rule's number in the file, counted from 1.
    pub number: usize,
    pub name: String,
    pub is_skipped: bool,
    /// For a rule with a right context, the lexer states that match its two halves.
    pub context: Option<[Mode; 2]>,
}

/// A rule as it is written on one line.
struct Written<'a> {
    line: &'a str,
    name: &'a str,
    state: Option<&'a str>,
    regex: String,
    context: Option<String>,
    actions: Actions<'a>,
}

#[derive(Default)]
struct Actions<'a> {
    /// The state that the rule enters, if any. `Some(None)` goes back to the start state.
    enters: Option<Option<&'a str>>,
    skips: bool,
}

impl Rules {
    /// Reads the rules. The text may also be a `.lan`.
    pub fn read(text: &str) -> Result<Rules, Message> {
        let rules = if text.lines().any(|line| line.trim_start().starts_with("%X")) {
            Rules::of_lan(text)
        } else {
            Rules::of_lines(text)
        }?;
        match rules.lexer.dfa() {
            Some(_) => Ok(rules),
            None => Err(Message::new(0..0, "the DFA of these rules is too large to build whole")),
        }
    }

    fn of_lan(text: &str) -> Result<Rules, Message> {
        let lexer = Lexer::new(text).map_err(|error| Message::new(error.span, error.problem.to_string()))?;
        let rule = |(action, number): (&ppjc_lexgen::Action, usize)| {
            let name = action.token.map_or("-".to_owned(), |kind| lexer.token_names()[kind.0 as usize].clone());
            Rule { number, name, is_skipped: action.token.is_none(), context: None }
        };
        Ok(Rules { rules: lexer.actions().iter().zip(1..).map(rule).collect(), lexer })
    }

    fn of_lines(text: &str) -> Result<Rules, Message> {
        let error = |part: &str, message: String| Message::new(span_of(text, part), message);
        let lines = text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
        let (definitions, lines): (Vec<_>, Vec<_>) = lines.partition(|line| line.starts_with('{'));
        let written = lines.iter().map(|line| Written::read(line).map_err(|(part, message)| error(part, message)));
        let written: Vec<Written> = written.collect::<Result<_, _>>()?;
        if written.is_empty() {
            return Err(error(&text[..0], "expected a rule, such as `NUMBER (0|1)(0|1)*`".to_owned()));
        }
        // State 0 is the start, which has no name.
        let mut states = vec![None];
        for state in written.iter().filter_map(|rule| rule.actions.enters) {
            states.extend((!states.contains(&state)).then_some(state));
        }
        if let Some(state) = written.iter().filter_map(|rule| rule.state).find(|state| !states.contains(&Some(state))) {
            return Err(error(
                state,
                format!(
                    "no rule enters `{state}`: add `-> enter {state}` to one. \
                     A rule without a state holds from the start"
                ),
            ));
        }

        // The pieces of the `.lan`, each with the line that it comes from.
        let definition = |line: &str| {
            line.split_once('}')
                .map_or(line.to_owned(), |(name, regex)| format!("{name}}} {}\n", without_blanks(regex)))
        };
        let mut pieces: Vec<_> = definitions.iter().map(|line| (definition(line), *line)).collect();
        let modes = states.len() + 2 * written.iter().filter(|rule| rule.context.is_some()).count();
        pieces.push((format!("%X{}\n%L\n", (0..modes).map(|mode| format!(" {mode}")).collect::<String>()), &text[..0]));
        let (mut rules, mut free_mode) = (Vec::new(), states.len() as u32);
        for (one, number) in written.iter().zip(1..) {
            let context = one.context.as_ref().map(|_| [Mode(free_mode), Mode(free_mode + 1)]);
            free_mode += if context.is_some() { 2 } else { 0 };
            let rule = Rule { number, name: one.name.to_owned(), is_skipped: one.actions.skips, context };
            let enters = one.actions.enters.and_then(|next| states.iter().position(|state| *state == next));
            let action = enters.map_or(String::new(), |mode| format!("UDJI_U_STANJE {mode}\n"));
            let whole = one.context.as_ref().map_or(one.regex.clone(), |after| format!("({})({after})", one.regex));
            let own = (0..states.len())
                .filter(|&mode| one.state.is_none() || states[mode] == one.state)
                .map(|mode| (mode as u32, &whole));
            let halves =
                context.into_iter().flatten().map(|mode| mode.0).zip([&one.regex].into_iter().chain(&one.context));
            for (mode, regex) in halves.chain(own) {
                pieces.push((format!("<{mode}>{regex}\n{{\n-\n{action}}}\n"), one.line));
                rules.push(rule.clone());
            }
        }
        let lexer = Lexer::new(&pieces.iter().map(|piece| &*piece.0).collect::<String>()).map_err(|wrong| {
            let origin =
                pieces.iter().flat_map(|(piece, line)| piece.lines().map(|_| *line)).nth(wrong.line as usize - 1);
            error(origin.unwrap_or(&text[..0]), wrong.problem.to_string())
        })?;
        let has_empty_head = |rule: &&Rule| {
            lexer.dfa().zip(rule.context).is_some_and(|(mut dfa, [head, _])| {
                let start = dfa.start(head);
                dfa.accepted(start).is_some()
            })
        };
        match rules.iter().find(has_empty_head) {
            Some(rule) => {
                Err(error(lines[rule.number - 1], "what comes before `/` must not match the empty string".to_owned()))
            }
            None => Ok(Rules { lexer, rules }),
        }
    }
}

impl<'a> Written<'a> {
    /// Reads one line. An error comes with the part of the line that it is about.
    fn read(line: &'a str) -> Result<Written<'a>, (&'a str, String)> {
        let (name, rest) = line
            .split_once(char::is_whitespace)
            .ok_or((line, "expected a name, a blank and a regular expression".to_owned()))?;
        let mut rest = rest.trim_start();
        let is_name = |text: &str| !text.is_empty() && text.chars().all(|next| next.is_alphanumeric() || next == '_');
        let state = rest.strip_prefix('<').and_then(|inner| inner.split_once('>'));
        let state = state
            .map(|(state, after)| (state.trim(), after.trim_start()))
            .filter(|(state, after)| is_name(state) && !after.is_empty());
        rest = state.map_or(rest, |(_, after)| after);

        // An arrow may also be part of the expression, but not with a blank before it and a word after it.
        let mut actions = Actions::default();
        let arrows = rest.char_indices().filter_map(|(at, _)| {
            Some((at, find_arrow(&rest[at..rest.ceil_char_boundary(at + 4)]).filter(|found| found.0 == 0)?.1))
        });
        if let Some((at, length)) = arrows.rev().find(|&(at, _)| at > 0 && !rest[at..].starts_with("-->")) {
            let after = rest[at + length..].trim_start();
            match Actions::read(after) {
                Ok(read) if !after.is_empty() => (actions, rest) = (read, &rest[..at]),
                Err(error) if rest[..at].ends_with(char::is_whitespace) && after.starts_with(char::is_alphabetic) => {
                    return Err(error);
                }
                _ => {}
            }
        }
        let regex = without_blanks(rest);
        let (regex, context) = match context_marks(&regex)[..] {
            [] => (regex, None),
            [at] => (regex[..at].to_owned(), Some(regex[at + 1..].to_owned())),
            _ => return Err((rest, "a rule has one right context at most: write `\\/` to match a slash".to_owned())),
        };
        Ok(Written { line, name, state: state.map(|found| found.0), regex, context, actions })
    }
}

impl<'a> Actions<'a> {
    fn read(text: &'a str) -> Result<Actions<'a>, (&'a str, String)> {
        let is_in = |list: &[&str], word: &str| list.contains(&&*word.to_lowercase());
        let is_action = |word: &&str| [&ENTER[..], &LEAVE, &SKIP].iter().any(|list| is_in(list, word));
        let words: Vec<_> =
            text.split([' ', '\t', ',', ';', '(', ')', '<', '>']).filter(|word| !word.is_empty()).collect();
        if let Some(first) = words.first().filter(|first| !is_action(first)) {
            return Err((first, "expected the action `enter STATE`, `leave` or `skip`".to_owned()));
        }
        let mut actions = Actions::default();
        for action in words.chunk_by(|_, next| !is_action(next)) {
            // The last word is the state, even if it is called U.
            let mut names: Vec<_> = action[1..].iter().copied().filter(|word| !is_in(&FILLERS, word)).collect();
            names.extend(
                action[1..]
                    .last()
                    .filter(|last| names.is_empty() && last.chars().all(char::is_uppercase) && last.len() == 1),
            );
            match (action[0], &names[..]) {
                (word, &[state]) if is_in(&ENTER, word) => actions.enters = Some(Some(state)),
                (word, [] | [_]) if is_in(&LEAVE, word) => actions.enters = Some(None),
                (word, []) if is_in(&SKIP, word) => actions.skips = true,
                (word, _) => {
                    return Err((
                        word,
                        "expected `enter` with one state, `leave`, or `skip` with nothing after it".to_owned(),
                    ));
                }
            }
        }
        Ok(actions)
    }
}

/// Removes the blanks from an expression, except for escaped ones, and turns `ε` into `$`.
fn without_blanks(regex: &str) -> String {
    let (mut kept, mut characters) = (String::new(), regex.chars());
    while let Some(character) = characters.next() {
        match character {
            '\\' => kept
                .extend(['\\'].into_iter().chain(characters.next().map(|next| if next == ' ' { '_' } else { next }))),
            'ε' => kept.push('$'),
            _ if character.is_whitespace() => {}
            _ => kept.push(character),
        }
    }
    kept
}

/// The slashes that stand between two expressions. Any other is the character itself.
fn context_marks(regex: &str) -> Vec<usize> {
    let (mut marks, mut depth, mut previous, mut characters) = (Vec::new(), 0, '|', regex.char_indices());
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' => _ = characters.next(),
            '(' => depth += 1,
            ')' => depth -= 1,
            '/' if depth == 0
                && !"|/".contains(previous)
                && regex[at + 1..].starts_with(|next| !"|/*".contains(next)) =>
            {
                marks.push(at)
            }
            _ => {}
        }
        previous = character;
    }
    marks
}
