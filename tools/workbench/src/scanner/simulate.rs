//! The textbook's simulator of a DFA. It reads on until no rule can match, and then goes back to the last match.
//!
//! | Variable | Is |
//! | --- | --- |
//! | Početak | the first character that is not yet analysed |
//! | Završetak | the last character that has been read |
//! | Posljednji | the last character of the longest match |
//! | Izraz | the number of that match's rule, or 0 |

use std::ops::Range;

use ppjc_lexgen::{Automaton, Dfa, Mode, RuleId, State};
use ppjc_render::{Cell, MAX_STEPS, Report};
use serde_json::json;

use super::rules::Rules;
use crate::error::Error;
use crate::notation::Message;

/// A limit on the characters read, since going back makes the simulator quadratic at worst.
const MAX_READS: usize = 100_000_000;

pub struct Scan {
    tokens: Vec<Token>,
    steps: Option<Vec<[Cell; 6]>>,
    /// The characters that start no token.
    pub dropped: Vec<Message>,
}

struct Token {
    name: String,
    text: String,
}

/// Positions are indices of characters here, and count from 1 when they are shown.
struct Simulator<'a> {
    rules: &'a Rules,
    dfa: &'a Dfa,
    text: Vec<char>,
    start: usize,
    /// These two positions are one past the character that they stand for.
    read: usize,
    matched: usize,
    rule: Option<RuleId>,
    reads: usize,
    scan: Scan,
}

impl Rules {
    pub fn scan(&self, text: &str, with_steps: bool) -> Result<Scan, Error> {
        let dfa = self.lexer.dfa().expect("rules without one are refused");
        let scan = Scan { tokens: Vec::new(), steps: with_steps.then(Vec::new), dropped: Vec::new() };
        let mut simulator = Simulator {
            rules: self,
            dfa,
            text: text.chars().collect(),
            start: 0,
            read: 0,
            matched: 0,
            rule: None,
            reads: 0,
            scan,
        };
        let offsets: Vec<usize> = text.char_indices().map(|(at, _)| at).chain([text.len()]).collect();
        let (mut mode, mut idle) = (Mode(0), 0);
        while simulator.start < simulator.text.len() {
            let start = simulator.start;
            simulator.find_longest(mode)?;
            match simulator.rule {
                Some(rule) => mode = simulator.take(rule)?.unwrap_or(mode),
                None => simulator.drop_one(offsets[start]..offsets[start + 1]),
            }
            idle = if simulator.start == start { idle + 1 } else { 0 };
            if idle > self.lexer.mode_names().len() {
                return Err(Error::Stuck { position: start + 1 });
            }
        }
        Ok(simulator.scan)
    }
}

impl Simulator<'_> {
    fn step(&mut self, state: State, at: usize) -> Result<State, Error> {
        self.reads += 1;
        if self.reads > MAX_READS {
            return Err(Error::TooLarge { what: "the scan", limit: MAX_READS, parts: "steps" });
        }
        let next = |state, byte| if state == State::DEAD { state } else { self.dfa.step(state, byte) };
        Ok(self.text[at].encode_utf8(&mut [0; 4]).bytes().fold(state, next))
    }

    fn find_longest(&mut self, mode: Mode) -> Result<(), Error> {
        let mut state = self.dfa.start(mode);
        (self.read, self.rule) = (self.start, None);
        while self.read < self.text.len() {
            state = self.step(state, self.read)?;
            self.read += 1;
            if let Some(rule) = self.dfa.accepted(state) {
                (self.matched, self.rule) = (self.read, Some(rule));
            }
            self.write_step()?;
            if state == State::DEAD {
                break;
            }
        }
        Ok(())
    }

    /// Applies a rule, and returns the state that it enters.
    fn take(&mut self, id: RuleId) -> Result<Option<Mode>, Error> {
        let (rule, action) = (&self.rules.rules[id.0 as usize], self.rules.lexer.actions()[id.0 as usize]);
        let end = match (rule.context, action.keep) {
            (Some(halves), _) => self.end_before_context(halves)?,
            (None, keep) => keep.map_or(self.matched, |count| self.matched.min(self.start + count as usize)),
        };
        let text: String = self.text[self.start..end].iter().collect();
        self.write_action(if rule.is_skipped { format!("skip {text:?}") } else { format!("{} {text}", rule.name) });
        if !rule.is_skipped {
            self.scan.tokens.push(Token { name: rule.name.clone(), text });
        }
        self.start = end;
        Ok(action.enter)
    }

    /// For a rule with a right context, the end of the longest match of its first half after which the context matches.
    fn end_before_context(&mut self, [head, context]: [Mode; 2]) -> Result<usize, Error> {
        for end in self.match_ends(head, self.start)?.into_iter().rev() {
            if self.match_ends(context, end)?.last() == Some(&self.matched) {
                return Ok(end);
            }
        }
        unreachable!("the two halves have matched together")
    }

    fn match_ends(&mut self, mode: Mode, from: usize) -> Result<Vec<usize>, Error> {
        let mut state = self.dfa.start(mode);
        let mut ends = Vec::from_iter(self.dfa.accepted(state).map(|_| from));
        for at in from..self.matched {
            state = self.step(state, at)?;
            ends.extend(self.dfa.accepted(state).map(|_| at + 1));
        }
        Ok(ends)
    }

    fn drop_one(&mut self, span: Range<usize>) {
        let character = self.text[self.start];
        self.start += 1;
        self.write_action(format!("error: drop {character:?}"));
        // A file ends with a line end, which its author did not think of as text.
        if character != '\n' || self.start < self.text.len() {
            let text = format!("no rule matches at character {}, so {character:?} is dropped", self.start);
            self.scan.dropped.push(Message::new(span, text));
        }
    }

    fn write_step(&mut self) -> Result<(), Error> {
        let Some(steps) = &mut self.scan.steps else { return Ok(()) };
        if steps.len() == MAX_STEPS {
            return Err(Error::TooLarge { what: "the trace", limit: MAX_STEPS, parts: "steps" });
        }
        let character = self.text[self.read - 1];
        let shown = if character == ' ' { "\\_".to_owned() } else { character.to_string() };
        let number = self.rule.map_or(0, |rule| self.rules.rules[rule.0 as usize].number);
        steps.push([
            shown.into(),
            (self.start + 1).into(),
            self.read.into(),
            self.matched.into(),
            number.into(),
            String::new().into(),
        ]);
        Ok(())
    }

    fn write_action(&mut self, action: String) {
        if let Some([.., last]) = self.scan.steps.as_mut().and_then(|steps| steps.last_mut()) {
            *last = action.into();
        }
    }
}

impl Scan {
    pub fn report(&self) -> crate::Report {
        let columns = ["read", "Početak", "Završetak", "Posljednji", "Izraz", "action"];
        let report = self
            .steps
            .iter()
            .fold(Report::default(), |report, steps| report.records("steps", "", columns, steps.iter().cloned()));
        let lines = self.tokens.iter().map(|token| format!("{} {}", token.name, token.text)).collect();
        let objects = self.tokens.iter().map(|token| json!({ "name": token.name, "lexeme": token.text }));
        report.passage("tokens", "", lines, objects.collect()).into()
    }
}
