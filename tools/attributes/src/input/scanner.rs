//! Builds the scanner for a grammar's tokens, by writing them as a `.lan` definition for the lexer generator.

use std::ops::RangeInclusive;

use ppjc_grammar::Terminal;
use ppjc_lexgen::{Automaton, Event, Lexer, Mode, State};
use ppjc_workbench::internal::{END_MARKS, Remark, is_empty_alone, read_pattern, tidy};
use ppjc_workbench::parts::span_of;
use ppjc_workbench::{Definition, Error, Message};

use super::Tokens;

pub struct Scanner(Lexer);

pub struct DfaState {
    /// If it accepts: the terminal, or `None` for text that is skipped.
    pub accepts: Option<Option<Terminal>>,
    /// The index of the next state, for each range of bytes that has one.
    pub moves: Vec<(RangeInclusive<u8>, usize)>,
}

impl Scanner {
    /// `lines` are the `%token`, `%define` and `%skip` lines of `text`. A terminal without one stands for its own name,
    /// and wins a tie, as a keyword should.
    pub fn new(text: &str, definition: &mut Definition, lines: &[&str]) -> Result<Scanner, Message> {
        let Definition { grammar, warnings, guesses, .. } = definition;
        let any_of =
            |characters: &mut dyn Iterator<Item = char>| characters.map(String::from).collect::<Vec<_>>().join("|");
        let nowhere = &text[..0];
        // Pieces of the definition, each with the line that it comes from.
        let mut definitions = vec![
            (format!("{{digit}} {}", any_of(&mut ('0'..='9'))), nowhere),
            (format!("{{letter}} {}", any_of(&mut ('a'..='z').chain('A'..='Z'))), nowhere),
        ];
        let (mut patterns, mut literals) = (Vec::new(), grammar.terminals().collect::<Vec<_>>());
        for &line in lines {
            let error = |message: String| Message::new(span_of(text, line), message);
            let mut remarks = Vec::new();
            let mut read = |regex: &str| read_pattern(regex, &mut remarks).map_err(error);
            match line.split_whitespace().collect::<Vec<_>>()[..] {
                ["%define", name, regex] => {
                    definitions.push((format!("{{{}}} {}", name.trim_matches(['{', '}']), read(regex)?), line))
                }
                ["%skip", regex] => patterns.push((rule(&read(regex)?, None), line)),
                ["%token", name, regex] => {
                    let terminal = grammar.terminals().find(|&terminal| grammar.name(terminal) == name);
                    let terminal =
                        terminal.ok_or_else(|| error(format!("`{name}` is not a terminal of any production")))?;
                    literals.retain(|&literal| literal != terminal);
                    let regex = read(regex)?;
                    let is_read = || ["", "1"].iter().any(|index| text.contains(&format!("{name}{index}.value")));
                    if may_be_signed(&regex) && is_read() {
                        let loss = format!("`{name}.value` leaves out a `-` or a `.` before the token's first digit");
                        warnings.push(error(format!("{loss}: make that sign a terminal of its own")));
                    }
                    patterns.push((rule(&regex, Some(terminal)), line));
                }
                _ => return Err(error(
                    "expected `%token NAME REGEX`, `%define NAME REGEX` or `%skip REGEX`; a blank in a regex is `\\_`"
                        .to_owned(),
                )),
            }
            for remark in remarks {
                match remark {
                    Remark::Note(note) => guesses.extend((!guesses.contains(&note)).then_some(note)),
                    Remark::Warning(warning) => warnings.push(error(warning)),
                }
            }
        }
        let names: String = grammar.terminals().map(|terminal| format!(" T{}", terminal.0)).collect();
        let literal = |terminal| {
            let escape =
                |character| ["\\", ""][usize::from(!"(){}|*$\\".contains(character))].chars().chain([character]);
            (rule(&grammar.name(terminal).chars().flat_map(escape).collect::<String>(), Some(terminal)), nowhere)
        };
        let mut pieces = definitions;
        pieces.push((format!("%X S\n%L{names}"), nowhere));
        pieces.extend(literals.into_iter().map(literal).chain(patterns).chain([(rule("\\_|\\t|\\n", None), nowhere)]));

        let lan: String = pieces.iter().map(|(piece, _)| format!("{piece}\n")).collect();
        Lexer::new(&lan).map(Scanner).map_err(|error| {
            let origin =
                pieces.iter().flat_map(|(piece, line)| piece.lines().map(|_| *line)).nth(error.line as usize - 1);
            Message::new(span_of(text, origin.unwrap_or(nowhere)), error.problem.to_string())
        })
    }

    /// The states of the tokens' DFA, with the start first.
    pub fn states(&self) -> Result<Vec<DfaState>, Error> {
        let mut dfa = self.0.dfa().ok_or(Error::NotInC("the DFA of the tokens is too large".to_owned()))?;
        let start = dfa.start(Mode(0));
        let states: Vec<State> = [start].into_iter().chain(dfa.states().filter(|&state| state != start)).collect();
        let describe = |&state: &State| {
            let mut steps = dfa;
            let next: Vec<_> = (0..=u8::MAX).map(|byte| (byte, steps.step(state, byte))).collect();
            let runs = next.chunk_by(|a, b| a.1 == b.1).filter(|run| run[0].1 != State::DEAD);
            let moves = runs.filter_map(|run| {
                Some((run[0].0..=run[run.len() - 1].0, states.iter().position(|&it| it == run[0].1)?))
            });
            // The kind of each token is the number of a terminal.
            let accepts =
                dfa.accepted(state).map(|rule| self.0.actions()[rule.0 as usize].token.map(|kind| Terminal(kind.0)));
            DfaState { accepts, moves: moves.collect() }
        };
        Ok(states.iter().map(describe).collect())
    }

    pub fn scan<'i>(&mut self, text: &'i str) -> Result<Tokens<'i>, Message> {
        let mut tokens = Tokens { text, terminals: Vec::new(), spans: Vec::new() };
        for event in self.0.scan(text) {
            match event {
                Event::Token { kind, span, .. } => {
                    tokens.terminals.push(Terminal(kind.0));
                    tokens.spans.push(span);
                }
                Event::Unmatched { .. } if is_empty_alone(text.trim()) => {}
                Event::Unmatched { span, .. } if text[span.start..].trim_end().strip_prefix(END_MARKS) == Some("") => {}
                Event::Unmatched { span, .. } => {
                    let (found, plain) = (&text[span.clone()], tidy(&text[span.clone()]).text);
                    let cause =
                        if plain == found { String::new() } else { format!(", which only looks like {plain:?}") };
                    return Err(Message::new(span, format!("no token begins with {found:?}{cause}")));
                }
                Event::Stuck { .. } => unreachable!("no rule gives text back"),
            }
        }
        Ok(tokens)
    }
}

/// Whether the expression is of a number that may begin with a minus or a point.
fn may_be_signed(regex: &str) -> bool {
    // A part such as `{digit}` counts as a digit, since its definition is not looked up here.
    let first_digit = regex.find(|it: char| it == '{' || it.is_ascii_digit());
    first_digit.is_some_and(|at| regex[..at].contains(['-', '.']))
}

fn rule(regex: &str, terminal: Option<Terminal>) -> String {
    format!("<S>{regex}\n{{\n{}\n}}", terminal.map_or("-".to_owned(), |terminal| format!("T{}", terminal.0)))
}
