//! Makes an ε-NFA of a scanner's rules, by writing them as a `.lan`.
//!
//! Each rule is in the automaton once, and the simulator starts from the first nodes of whichever rules hold.
//! A rule with a right context is `rr'`, and each half is also there alone, to find
//! where its `r` ends.

use ppjc_lexgen::internal::{LazyDfa, Nfa, Parts, parts};
use ppjc_lexgen::{Automaton, Mode};
use rustc_hash::{FxHashMap, FxHashSet};

use super::line::{self, Line, Written};
use super::pattern::Remark;
use crate::notation::{Message, span_of};

/// So many warnings of one file are given.
const MAX_WARNINGS: usize = 20;

pub struct Rules {
    pub(super) nfa: Nfa,
    /// What is known of each rule of the ε-NFA.
    pub(super) rules: Vec<Rule>,
    pub(super) entries: Vec<Entry>,
    /// The names of the scanner's states. It starts in the first.
    pub(super) states: Vec<String>,
    /// How the text was read, where it could have been read another way.
    pub notes: Vec<String>,
    pub warnings: Vec<Message>,
}

#[derive(Clone, Default)]
pub struct Rule {
    /// The rule's number in the file, counted from 1.
    pub number: usize,
    pub name: String,
    pub has_token: bool,
    pub rejects: bool,
    pub enters: Option<Mode>,
    /// How many characters of its match it keeps, if not all.
    pub keeps: Option<u32>,
    /// For a rule with a right context, the first nodes of its two halves.
    pub context: Option<[u32; 2]>,
}

/// The first node of a rule.
#[derive(Clone, Copy)]
pub struct Entry {
    pub node: u32,
    /// The state in which the rule holds, or `None` if it holds in all.
    pub state: Option<Mode>,
    /// The rule's number, if it can be rejected.
    pub number: Option<usize>,
}

impl Rules {
    /// Reads the rules. The text may also be a `.lan`.
    pub fn read(text: &str) -> Result<Rules, Message> {
        if Rules::is_lan(text) { Rules::of_lan(text) } else { Rules::of_lines(text) }
    }

    pub fn is_lan(text: &str) -> bool {
        text.lines().any(|line| line.trim_start().starts_with("%X"))
    }

    fn of_lan(text: &str) -> Result<Rules, Message> {
        let Parts { mut nfa, modes, tokens, actions } =
            parts(text).map_err(|error| Message::new(error.span, error.problem.to_string()))?;
        let rule = |(action, number): (&ppjc_lexgen::Action, usize)| {
            let name = action.token.map_or("-".to_owned(), |kind| tokens[kind.0 as usize].clone());
            Rule {
                number,
                name,
                has_token: action.token.is_some(),
                enters: action.enter,
                keeps: action.keep,
                ..Rule::default()
            }
        };
        let starts = std::mem::take(&mut nfa.starts).into_iter().zip(0..);
        let entries = starts.flat_map(|(nodes, mode)| {
            nodes.into_iter().map(move |node| Entry { node, state: Some(Mode(mode)), number: None })
        });
        let rules = actions.iter().zip(1..).map(rule).collect();
        Ok(Rules { nfa, rules, entries: entries.collect(), states: modes, notes: Vec::new(), warnings: Vec::new() })
    }

    fn of_lines(text: &str) -> Result<Rules, Message> {
        let error = |part: &str, message: String| Message::new(span_of(text, part), message);
        // The pieces of the `.lan`, each with the line that it comes from.
        let (mut pieces, mut written, mut notes, mut warnings) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut told = FxHashSet::default();
        for line in text
            .lines()
            .map(str::trim)
            .filter(|line| !line.is_empty() && !line.starts_with('#') && !line.starts_with("// "))
        {
            let mut remarks = Vec::new();
            match line::read(line, &mut remarks).map_err(|(part, message)| error(part, message))? {
                Line::Definition(definition) => pieces.push((definition + "\n", line)),
                Line::Rule(rule) => written.push((rule, line)),
            }
            for remark in remarks.into_iter().filter(|remark| told.len() < MAX_WARNINGS && told.insert(remark.clone()))
            {
                match remark {
                    Remark::Note(note) => notes.push(note),
                    Remark::Warning(warning) => warnings.push(error(line, warning)),
                }
            }
        }
        if written.is_empty() {
            return Err(error(&text[..0], "expected a rule, such as `NUMBER (0|1)(0|1)*`".to_owned()));
        }
        warnings.extend(names_in_expressions(&written).take(MAX_WARNINGS).map(|name| {
            error(name, format!("these are the letters `{name}`: to use that rule as a part, write `{{{name}}}` here and before its expression"))
        }));
        // The start has no name.
        let (mut states, mut modes) = (vec![String::new()], FxHashMap::from_iter([(None, Mode(0))]));
        for state in written.iter().filter_map(|(rule, _)| rule.actions.enters?) {
            modes.entry(Some(state)).or_insert_with(|| {
                states.push(state.to_owned());
                Mode(states.len() as u32 - 1)
            });
        }
        if let Some(state) =
            written.iter().filter_map(|(rule, _)| rule.state).find(|state| !modes.contains_key(&Some(state)))
        {
            let advice = format!("add `-> enter {state}` to one. A rule without a state holds from the start");
            return Err(error(state, format!("no rule enters `{state}`: {advice}")));
        }
        let with_rules: FxHashSet<&str> = written.iter().filter_map(|(rule, _)| rule.state).collect();
        let entered = written.iter().filter_map(|(rule, _)| rule.actions.enters?);
        warnings.extend(entered.filter(|state| !with_rules.contains(state)).take(MAX_WARNINGS).map(|state| {
            error(
                state,
                format!("no rule is marked with the state `{state}`: write `<{state}>` between a rule's name and its expression"),
            )
        }));
        let mut nfa = automaton(text, pieces, &written)?;
        let mut firsts = std::mem::take(&mut nfa.starts).into_iter().flatten();
        let (mut rules, mut entries, mut dfa) = (Vec::new(), Vec::new(), LazyDfa::new(nfa.clone()));
        for ((Written { name, state, context, actions, .. }, line), number) in written.iter().zip(1..) {
            let mut first = || firsts.next().expect("each expression has a first node");
            entries.push(Entry { node: first(), state: state.map(|_| modes[state]), number: Some(number) });
            let context = context.as_ref().map(|_| [first(), first()]);
            let empty_head = context
                .map(|[head, _]| dfa.closure(vec![head]))
                .and_then(|start| Automaton::accepted(&&mut dfa, start));
            if empty_head.is_some() {
                return Err(error(line, "what comes before `/` must not match the empty string".to_owned()));
            }
            let (has_token, enters) = (
                actions.prints.is_some() || !(actions.skips || actions.rejects),
                actions.enters.map(|next| modes[&next]),
            );
            let rule = Rule {
                number,
                name: (*name).to_owned(),
                has_token,
                rejects: actions.rejects,
                enters,
                keeps: None,
                context,
            };
            rules.extend(std::iter::repeat_n(rule, if context.is_some() { 3 } else { 1 }));
        }
        Ok(Rules { nfa, rules, entries, states, notes, warnings })
    }

    /// The first nodes of the rules that hold in `state`, apart from the `rejected` ones.
    pub(super) fn first_nodes(&self, state: Mode, rejected: &[usize]) -> Vec<u32> {
        let holds = |entry: &&Entry| {
            entry.state.is_none_or(|own| own == state) && entry.number.is_none_or(|it| !rejected.contains(&it))
        };
        self.entries.iter().filter(holds).map(|entry| entry.node).collect()
    }
}

/// The words of expressions that name another rule, as they do where definitions have no braces.
fn names_in_expressions<'a>(written: &[(Written<'a>, &str)]) -> impl Iterator<Item = &'a str> {
    let rules = written.iter().map(|(rule, _)| rule);
    let parts = rules.clone().filter(|rule| rule.name.len() > 2 && !rule.source.contains(rule.name));
    let mut names: FxHashSet<&str> = parts.map(|rule| rule.name).collect();
    let words = rules.flat_map(|rule| rule.source.split(|next: char| !next.is_alphanumeric() && !"_{}".contains(next)));
    words.filter(move |word| names.remove(word))
}

/// The ε-NFA of each rule's whole expression, and then of its halves if it has any. `pieces` has the definitions.
fn automaton<'a>(
    text: &'a str,
    mut pieces: Vec<(String, &'a str)>,
    written: &[(Written, &'a str)],
) -> Result<Nfa, Message> {
    pieces.push(("%X S\n%L\n".to_owned(), &text[..0]));
    for (Written { regex, context, .. }, line) in written {
        let all = context
            .as_ref()
            .map_or(vec![regex.clone()], |after| vec![format!("({regex})({after})"), regex.clone(), after.clone()]);
        pieces.extend(all.iter().map(|regex| (format!("<S>{regex}\n{{\n-\n}}\n"), *line)));
    }
    let parts = parts(&pieces.iter().map(|piece| &*piece.0).collect::<String>()).map_err(|wrong| {
        let origin = pieces.iter().flat_map(|(piece, line)| piece.lines().map(|_| *line)).nth(wrong.line as usize - 1);
        Message::new(span_of(text, origin.unwrap_or(&text[..0])), wrong.problem.to_string())
    });
    Ok(parts?.nfa)
}
