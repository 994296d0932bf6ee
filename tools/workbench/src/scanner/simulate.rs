//! The textbook's simulator of a DFA. It reads on until no rule can match, and then goes back to the last match.
//!
//! | Variable | Is |
//! | --- | --- |
//! | Početak | the first character that is not yet analysed |
//! | Završetak | the last character that has been read |
//! | Posljednji | the last character of the longest match |
//! | Izraz | the number of that match's rule, or 0 |

use std::collections::BTreeSet;

use ppjc_lexgen::internal::LazyDfa;
use ppjc_lexgen::{Automaton, Mode, State};
use ppjc_render::{Cell, MAX_STEPS, Report};
use rustc_hash::FxHashMap;
use serde_json::json;

use super::drawing::Drawing;
use super::rules::{Rule, Rules};
use crate::error::Error;
use crate::notation::Message;

/// A limit on the characters read, since going back makes the simulator quadratic at worst. Each state of the DFA that
/// has to be built counts as several for each of its states of the ε-NFA.
const MAX_WORK: usize = 100_000_000;
const WORK_OF_A_NODE: usize = 4;

/// What a scan shows besides its tokens.
#[derive(Clone, Copy)]
pub enum Detail<'a> {
    Tokens,
    Steps,
    /// The steps, each with its set of states.
    Nfa(&'a Drawing<'a>),
}

pub struct Scan<'a> {
    detail: Detail<'a>,
    tokens: Vec<Token>,
    steps: Vec<Step>,
    /// The characters that start no token, each with its offset.
    pub dropped: Vec<(usize, char)>,
    /// A warning for each rule that rejects where its author probably meant it to skip.
    pub doubts: Vec<Message>,
}

struct Token {
    name: String,
    text: String,
}

struct Step {
    read: String,
    variables: [usize; 4],
    /// The states of the ε-NFA, and the accepting ones among them.
    sets: Option<[Cell; 2]>,
    action: String,
}

/// Positions are indices of characters here, and count from 1 when they are shown.
struct Simulator<'a> {
    rules: &'a Rules,
    dfa: LazyDfa,
    /// The DFA's start for each state of the scanner and list of rejected rules.
    starts: FxHashMap<(u32, Vec<usize>), State>,
    /// Each character with its offset.
    text: Vec<(usize, char)>,
    mode: Mode,
    start: usize,
    /// These two positions are one past the character that they stand for.
    read: usize,
    matched: usize,
    rule: Option<&'a Rule>,
    work: usize,
    /// The numbers of the rules that are among the scan's doubts.
    doubted: BTreeSet<usize>,
    scan: Scan<'a>,
}

impl Rules {
    /// An error is about a place in `text`.
    pub fn scan<'a>(&'a self, text: &str, detail: Detail<'a>) -> Result<Scan<'a>, Message> {
        let (tokens, steps, dropped, doubts) = Default::default();
        let mut simulator = Simulator {
            rules: self,
            dfa: LazyDfa::new(self.nfa.clone()),
            starts: FxHashMap::default(),
            text: text.char_indices().collect(),
            mode: Mode(0),
            start: 0,
            read: 0,
            matched: 1,
            rule: None,
            work: 0,
            doubted: BTreeSet::new(),
            scan: Scan { detail, tokens, steps, dropped, doubts },
        };
        let mut idle = 0;
        while simulator.start < simulator.text.len() {
            let start = simulator.start;
            simulator.next_token().map_err(|error| simulator.message(start, error.to_string()))?;
            idle = if simulator.start == start { idle + 1 } else { 0 };
            if idle > self.states.len() {
                return Err(
                    simulator.message(start, "here the rules give back all that they match, without end".to_owned())
                );
            }
        }
        Ok(simulator.scan)
    }
}

impl<'a> Simulator<'a> {
    fn message(&self, at: usize, text: String) -> Message {
        let (offset, character) = self.text[at];
        Message::new(offset..offset + character.len_utf8(), text)
    }

    fn spend(&mut self, work: usize) -> Result<(), Error> {
        self.work += work;
        if self.work > MAX_WORK {
            Err(Error::TooLarge { what: "the scan", limit: MAX_WORK, parts: "steps" })
        } else {
            Ok(())
        }
    }

    fn step(&mut self, state: State, at: usize) -> Result<State, Error> {
        let known = self.dfa.subsets.len();
        let next = self.text[at]
            .1
            .encode_utf8(&mut [0; 4])
            .bytes()
            .fold(state, |state, byte| (&mut self.dfa).step(state, byte));
        let built: usize = self.dfa.subsets[known..].iter().map(|subset| subset.len() + self.dfa.class_count).sum();
        self.spend(1 + WORK_OF_A_NODE * built).map(|()| next)
    }

    fn accepted(&mut self, state: State) -> Option<&'a Rule> {
        Automaton::accepted(&&mut self.dfa, state).map(|id| &self.rules.rules[id.0 as usize])
    }

    /// Matches at `start` until a rule takes its text. A rule that rejects keeps its change of state, and takes nothing.
    fn next_token(&mut self) -> Result<(), Error> {
        let (mut rejected, mut first_rejection) = (Vec::new(), None::<(&Rule, usize)>);
        loop {
            self.find_longest(&rejected)?;
            let Some(rule) = self.rule else { break };
            let end = self.apply(rule)?;
            if !rule.rejects {
                // A rule that does nothing but reject has no effect, so it was written to skip.
                if let Some((idle, _)) = first_rejection.filter(|(it, _)| !it.has_token && it.enters.is_none()) {
                    self.doubt(idle, &format!("as Lex's REJECT does, so rule {} takes it", rule.number));
                }
                self.start = end;
                return Ok(());
            }
            rejected.push(rule.number);
            first_rejection.get_or_insert((rule, end));
        }
        let Some((rule, end)) = first_rejection else {
            self.drop_one();
            return Ok(());
        };
        self.write_action(format!("skip {:?}", self.lexeme(end)));
        self.doubt(rule, "and no other rule matches it, so it is skipped");
        self.start = end;
        Ok(())
    }

    fn doubt(&mut self, rule: &Rule, result: &str) {
        if self.doubted.insert(rule.number) {
            let text = format!("rule {} rejects this text {result}; write `skip` to skip it", rule.number);
            self.scan.doubts.push(self.message(self.start, text));
        }
    }

    fn start_state(&mut self, rejected: &[usize]) -> Result<State, Error> {
        let key = (self.mode.0, rejected.to_vec());
        if let Some(&state) = self.starts.get(&key) {
            return self.spend(rejected.len()).map(|()| state);
        }
        let state = self.dfa.closure(self.rules.first_nodes(self.mode, rejected));
        self.starts.insert(key, state);
        self.spend(
            self.rules.entries.len() * (1 + rejected.len()) + WORK_OF_A_NODE * self.dfa.subsets[state.0 as usize].len(),
        )
        .map(|()| state)
    }

    fn find_longest(&mut self, rejected: &[usize]) -> Result<(), Error> {
        let (mut state, mut nodes) = (self.start_state(rejected)?, BTreeSet::new());
        (self.read, self.rule) = (self.start, None);
        if let Detail::Nfa(drawing) = self.scan.detail {
            nodes = drawing.closure(self.rules.first_nodes(self.mode, rejected));
            self.write_step(String::new(), &nodes)?;
        }
        while self.read < self.text.len() && (state != State::DEAD || self.read == self.start) {
            let character = self.text[self.read].1;
            state = self.step(state, self.read)?;
            self.read += 1;
            if let Some(rule) = self.accepted(state) {
                (self.matched, self.rule) = (self.read, Some(rule));
            }
            if let Detail::Nfa(drawing) = self.scan.detail {
                nodes = character.encode_utf8(&mut [0; 4]).bytes().fold(nodes, |nodes, byte| drawing.step(nodes, byte));
            }
            if !matches!(self.scan.detail, Detail::Tokens) {
                self.write_step(if character == ' ' { "\\_".to_owned() } else { character.to_string() }, &nodes)?;
            }
        }
        Ok(())
    }

    fn lexeme(&self, end: usize) -> String {
        self.text[self.start..end].iter().map(|entry| entry.1).collect()
    }

    /// Does a rule's actions, and returns where its text ends.
    fn apply(&mut self, rule: &Rule) -> Result<usize, Error> {
        let end = match (rule.context, rule.keeps) {
            (Some(halves), _) => self.end_before_context(halves)?,
            (None, keeps) => keeps.map_or(self.matched, |count| self.matched.min(self.start + count as usize)),
        };
        let text = self.lexeme(end);
        self.write_action(match (rule.has_token, rule.rejects) {
            (true, false) => format!("{} {text}", rule.name),
            (true, true) => format!("{} {text}; reject", rule.name),
            (false, true) => format!("reject {text:?}"),
            (false, false) => format!("skip {text:?}"),
        });
        self.scan.tokens.extend(rule.has_token.then(|| Token { name: rule.name.clone(), text }));
        self.mode = rule.enters.unwrap_or(self.mode);
        Ok(end)
    }

    /// For a rule with a right context, the end of the longest match of its first half after which the context matches.
    fn end_before_context(&mut self, [head, context]: [u32; 2]) -> Result<usize, Error> {
        for end in self.match_ends(head, self.start)?.into_iter().rev() {
            if self.match_ends(context, end)?.last() == Some(&self.matched) {
                return Ok(end);
            }
        }
        unreachable!("the two halves have matched together")
    }

    fn match_ends(&mut self, first: u32, from: usize) -> Result<Vec<usize>, Error> {
        let mut state = self.dfa.closure(vec![first]);
        let mut ends = Vec::from_iter(self.accepted(state).map(|_| from));
        for at in from..self.matched {
            state = self.step(state, at)?;
            ends.extend(self.accepted(state).map(|_| at + 1));
        }
        Ok(ends)
    }

    fn drop_one(&mut self) {
        let (offset, character) = self.text[self.start];
        self.start += 1;
        self.write_action(format!("error: drop {character:?}"));
        // A file ends with a line end, which its author did not think of as text.
        if character != '\n' || self.start < self.text.len() {
            self.scan.dropped.push((offset, character));
        }
    }

    fn write_step(&mut self, read: String, nodes: &BTreeSet<u32>) -> Result<(), Error> {
        if self.scan.steps.len() == MAX_STEPS {
            return Err(Error::TooLarge { what: "the trace", limit: MAX_STEPS, parts: "steps" });
        }
        let drawing = if let Detail::Nfa(drawing) = self.scan.detail { Some(drawing) } else { None };
        let sets = drawing.map(|drawing| {
            let accepting = nodes.iter().copied().filter(|&node| drawing.accepted(node).is_some());
            [drawing.cell(read.is_empty().then_some(self.mode), nodes.iter().copied()), drawing.cell(None, accepting)]
        });
        let variables = [self.start + 1, self.read, self.matched, self.rule.map_or(0, |rule| rule.number)];
        self.scan.steps.push(Step { read, variables, sets, action: String::new() });
        // A name in a set takes about as much room as so many characters take time.
        self.spend(50 * nodes.len())
    }

    fn write_action(&mut self, action: String) {
        self.scan.steps.last_mut().into_iter().for_each(|step| step.action.clone_from(&action));
    }
}

impl Scan<'_> {
    pub fn report(&self) -> crate::Report {
        let cells = |step: &Step| {
            (Cell::from(step.read.clone()), step.variables.map(Cell::from), Cell::from(step.action.clone()))
        };
        let report = match self.detail {
            Detail::Tokens => Report::default(),
            Detail::Steps => {
                let rows = self
                    .steps
                    .iter()
                    .map(cells)
                    .map(|(read, [start, end, last, rule], action)| [read, start, end, last, rule, action]);
                Report::default().records(
                    "steps",
                    "",
                    ["read", "Početak", "Završetak", "Posljednji", "Izraz", "action"],
                    rows,
                )
            }
            Detail::Nfa(drawing) if self.steps.is_empty() => drawing.add_to(Report::default()),
            Detail::Nfa(drawing) => {
                let rows = self.steps.iter().filter_map(|step| {
                    let ((read, [start, end, last, rule], action), [states, accepting]) =
                        (cells(step), step.sets.clone()?);
                    Some([read, states, accepting, start, end, last, rule, action])
                });
                let title = "R is the set of states, and P the accepting ones in it";
                let columns = ["read", "R", "P", "Početak", "Završetak", "Posljednji", "Izraz", "action"];
                drawing.add_to(Report::default()).records("steps", title, columns, rows)
            }
        };
        let lines = self.tokens.iter().map(|token| format!("{} {}", token.name, token.text)).collect();
        let objects = self.tokens.iter().map(|token| json!({ "name": token.name, "lexeme": token.text }));
        report.passage("tokens", "", lines, objects.collect()).into()
    }
}
