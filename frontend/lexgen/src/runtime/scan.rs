//! The scanner: the longest match wins, then the earliest rule, and an unmatched character is dropped.
//!
//! To find the longest match the automaton reads past it, which is quadratic for `a*b` on a long run of `a`. So after
//! a long overshoot the scanner notes what each state it passed through leads to, and never reads that way again
//! (the idea of Reps, "Maximal-munch tokenization in linear time").

use std::collections::HashMap;
use std::ops::Range;

/// A state of the lexer, from the `%X` line. It is called a mode to tell it from a state of the automaton. The scanner
/// starts in mode 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mode(pub u32);

/// A name from the `%L` line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TokenKind(pub u32);

/// A rule's place in the definition. The lower one wins a tie.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RuleId(pub u32);

/// A state of an automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct State(pub u32);

impl State {
    /// No rule can match from here.
    pub const DEAD: State = State(0);
}

/// What a rule does with its match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Action {
    pub token: Option<TokenKind>,
    /// `NOVI_REDAK`: whether the line number goes up by one.
    pub new_line: bool,
    /// `UDJI_U_STANJE`: the mode to enter.
    pub enter: Option<Mode>,
    /// `VRATI_SE`: how many characters of the match to keep.
    pub keep: Option<u32>,
}

pub trait Automaton {
    fn start(&mut self, mode: Mode) -> State;
    fn step(&mut self, state: State, byte: u8) -> State;
    fn accepted(&self, state: State) -> Option<RuleId>;
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    Token {
        kind: TokenKind,
        line: u32,
        span: Range<usize>,
    },
    /// No rule matches here, so this character is dropped.
    Unmatched {
        mode: Mode,
        line: u32,
        span: Range<usize>,
    },
    /// `VRATI_SE 0` has led back to a mode without consuming anything. The scan ends.
    Stuck {
        rule: RuleId,
        line: u32,
    },
}

/// A rule, and where its match ends.
type Match = Option<(RuleId, usize)>;

/// The scanner takes a note once in this many bytes, and only after it has read further than that past a match.
const NOTE_SPACING: usize = 32;

pub struct Scanner<'a, A> {
    automaton: A,
    actions: &'a [Action],
    input: &'a str,
    at: usize,
    line: u32,
    mode: Mode,
    mode_entered_at: usize,
    /// The modes that the scanner has left at the offset `mode_entered_at` without consuming anything.
    modes_tried: Vec<Mode>,
    /// For a state at a position, the longest match that the automaton finds from there on.
    notes: HashMap<(State, usize), Match>,
    notes_end: usize,
}

impl<'a, A: Automaton> Scanner<'a, A> {
    pub fn new(automaton: A, actions: &'a [Action], input: &'a str) -> Self {
        let (modes_tried, notes) = (Vec::new(), HashMap::new());
        Scanner {
            automaton,
            actions,
            input,
            at: 0,
            line: 1,
            mode: Mode(0),
            mode_entered_at: 0,
            modes_tried,
            notes,
            notes_end: 0,
        }
    }

    /// The present mode, and the offset of the match that entered it.
    pub fn mode(&self) -> (Mode, usize) {
        (self.mode, self.mode_entered_at)
    }

    /// Goes on from `offset`, further along the same line, in `mode`.
    pub fn resume_at(&mut self, offset: usize, mode: Mode) {
        (self.at, self.mode, self.mode_entered_at) = (offset, mode, offset);
    }

    /// Matches in the usual case, which needs no bookkeeping: all that the automaton can read is a match, and the rule
    /// keeps all of it.
    #[inline(always)]
    fn plain_match(&mut self) -> Match {
        if self.at < self.notes_end {
            return None;
        }
        let (mut state, mut end) = (self.automaton.start(self.mode), self.at);
        while let Some(&byte) = self.input.as_bytes().get(end) {
            let next = self.automaton.step(state, byte);
            if next == State::DEAD {
                break;
            }
            state = next;
            end += 1;
        }
        let rule = self.automaton.accepted(state)?;
        (end > self.at && self.actions[rule.0 as usize].keep.is_none()).then_some((rule, end))
    }

    /// Matches in any case. Returns the rule to apply and the end of the text that it keeps, or else the event that
    /// reports why there is no match.
    #[inline(never)]
    fn any_match(&mut self) -> Result<(RuleId, usize), Event> {
        let (start, line) = (self.at, self.line);
        let (best, stop) = self.longest_match();
        let end = match best {
            Some((rule, end)) => self.actions[rule.0 as usize].keep.map_or(end, |n| self.after_characters(n, end)),
            None => self.after_characters(1, self.input.len()),
        };
        if stop > end + NOTE_SPACING {
            self.take_notes(best, stop);
        }
        let Some((rule, _)) = best else {
            self.at = end;
            return Err(Event::Unmatched { mode: self.mode, line, span: start..end });
        };
        if end == start && !self.may_stand_still(self.actions[rule.0 as usize].enter.unwrap_or(self.mode)) {
            self.at = self.input.len();
            return Err(Event::Stuck { rule, line });
        }
        Ok((rule, end))
    }

    /// The longest match at the present position, and how far the automaton read.
    fn longest_match(&mut self) -> (Match, usize) {
        let has_notes = self.at < self.notes_end;
        let mut state = self.automaton.start(self.mode);
        let (mut best, mut at) = (None, self.at);
        while let Some(&byte) = self.input.as_bytes().get(at) {
            state = self.automaton.step(state, byte);
            if state == State::DEAD {
                break;
            }
            at += 1;
            if let Some(rule) = self.automaton.accepted(state) {
                best = Some((rule, at));
            }
            let note = if has_notes && at % NOTE_SPACING == 0 { self.notes.get(&(state, at)) } else { None };
            if let Some(ahead) = note {
                return (ahead.or(best), at);
            }
        }
        (best, at)
    }

    /// Reads again as far as `stop`, noting that `best` is the last match on the way.
    #[cold]
    fn take_notes(&mut self, best: Match, stop: usize) {
        let mut state = self.automaton.start(self.mode);
        for at in self.at + 1..=stop {
            state = self.automaton.step(state, self.input.as_bytes()[at - 1]);
            if at % NOTE_SPACING == 0 {
                self.notes.insert((state, at), best.filter(|&(_, end)| end >= at));
            }
        }
        self.notes_end = self.notes_end.max(stop);
    }

    /// The offset after `count` characters, or `end` if that comes first.
    fn after_characters(&self, count: u32, end: usize) -> usize {
        self.input[self.at..end].char_indices().nth(count as usize).map_or(end, |(offset, _)| self.at + offset)
    }

    /// Leaves the present mode without consuming input. Returns false if `next` has already been tried at this
    /// position, since the scanner would then loop for ever.
    fn may_stand_still(&mut self, next: Mode) -> bool {
        if self.mode_entered_at != self.at {
            self.modes_tried.clear();
        }
        self.modes_tried.push(self.mode);
        !self.modes_tried.contains(&next)
    }
}

impl<A: Automaton> Iterator for Scanner<'_, A> {
    type Item = Event;

    #[inline(always)]
    fn next(&mut self) -> Option<Event> {
        while self.at < self.input.len() {
            let (start, line) = (self.at, self.line);
            let (rule, end) = match self.plain_match().map_or_else(|| self.any_match(), Ok) {
                Ok(found) => found,
                Err(event) => return Some(event),
            };
            let action = &self.actions[rule.0 as usize];
            self.at = end;
            self.line += u32::from(action.new_line);
            if let Some(mode) = action.enter {
                (self.mode, self.mode_entered_at) = (mode, start);
            }
            if let Some(kind) = action.token {
                return Some(Event::Token { kind, line, span: start..end });
            }
        }
        None
    }
}
