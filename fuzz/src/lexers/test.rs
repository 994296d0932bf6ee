//! One test for lab 1: its text, its answer, what it uses, and how it shrinks.

use std::collections::BTreeSet;
use std::fmt::Write;

use ppjc_driver::File;
use ppjc_driver::labs::{self, Question};
use ppjc_grader::{Case, Lab, Series, Task};
use ppjc_lexgen::{Event, Lexer};

use super::regex::{Regex, definition_name, letters};
use crate::feature::Feature;

#[derive(Clone, Debug)]
pub struct Rule {
    pub state: usize,
    pub regex: Regex,
    /// The token that the rule makes, or `None` for `-`.
    pub token: Option<usize>,
    pub new_line: bool,
    pub enter: Option<usize>,
    pub keep: Option<usize>,
}

/// A lexer's definition with an input. Besides its `rules`, every state has one that skips a line end. The input ends
/// with a line end, as a text file does.
#[derive(Clone, Debug)]
pub struct LexerTest {
    pub rules: Vec<Rule>,
    /// Whether the rule for a line end has `NOVI_REDAK`.
    pub counts_lines: bool,
    pub input: Vec<char>,
}

impl LexerTest {
    fn definition(&self) -> String {
        let mentioned = self.rules.iter().flat_map(|rule| [rule.state, rule.enter.unwrap_or(0)]);
        let states: BTreeSet<usize> = mentioned.chain([0]).collect();
        let mut tokens: BTreeSet<usize> = self.rules.iter().filter_map(|rule| rule.token).collect();
        tokens.extend(tokens.is_empty().then_some(0));
        let (state, token) =
            (|state| format!("S_{}", letters(state).to_lowercase()), |token| format!("T_{}", letters(token)));
        let (mut definitions, mut rules) = (Vec::new(), String::new());
        for rule in &self.rules {
            let mut lines =
                vec![format!("<{}>{}", state(rule.state), rule.regex.spell(&mut definitions)), "{".to_owned()];
            lines.push(rule.token.map_or("-".to_owned(), token));
            lines.extend(rule.new_line.then(|| "NOVI_REDAK".to_owned()));
            lines.extend(rule.enter.map(|next| format!("UDJI_U_STANJE {}", state(next))));
            lines.extend(rule.keep.map(|count| format!("VRATI_SE {count}")));
            rules += &(lines.join("\n") + "\n}\n");
        }
        for &each in &states {
            _ = write!(
                rules,
                "<{}>\\n\n{{\n-\n{}}}\n",
                state(each),
                if self.counts_lines { "NOVI_REDAK\n" } else { "" }
            );
        }
        let definitions: String = definitions
            .iter()
            .enumerate()
            .map(|(index, text)| format!("{} {text}\n", definition_name(index)))
            .collect();
        let (states, tokens): (Vec<_>, Vec<_>) =
            (states.into_iter().map(state).collect(), tokens.into_iter().map(token).collect());
        format!("{definitions}%X {}\n%L {}\n{rules}", states.join(" "), tokens.join(" "))
    }

    /// The test as a case for lab 1. There is none where the manual is silent: on an empty match or token, on going
    /// back past the match, and on a scanner that never moves on. Nor is there one if a token starts or ends with a
    /// blank, since a blank at the end of a token could not be told from one at the end of a line.
    pub fn case(&self) -> Option<Case> {
        let is_sound = |rule: &Rule| {
            rule.regex.least() > 0
                && rule.keep.is_none_or(|count| count <= rule.regex.least() && (count > 0 || rule.token.is_none()))
        };
        let (definition, input) = (self.definition(), self.input.iter().chain(['\n'].iter()).collect::<String>());
        let mut lexer = Lexer::new(&definition).ok().filter(|_| self.rules.iter().all(is_sound))?;
        let is_fair = |event: Event| match event {
            Event::Token { span, .. } => input[span.clone()].trim() == &input[span],
            Event::Unmatched { .. } => true,
            Event::Stuck { .. } => false,
        };
        if !lexer.scan(&input).all(is_fair) {
            return None;
        }
        let (lan, text) = (File::new("the definition", &definition), File::new("the input", &input));
        let expected = labs::answer(Question::Lexer { definition: &lan, input: &text }).ok()?.text;
        Some(Case::new(Task { series: Series::PpjC, lab: Lab::Lexer }, definition, input, expected))
    }

    pub fn features(&self) -> Vec<Feature> {
        let mut found = Vec::from_iter(self.counts_lines.then_some(Feature::NewLines));
        for rule in &self.rules {
            rule.regex.features(&mut found);
            let actions = [
                (Feature::Skips, rule.token.is_none()),
                (Feature::NewLines, rule.new_line),
                (Feature::States, rule.state > 0 || rule.enter.is_some()),
                (Feature::GoBack, rule.keep.is_some()),
            ];
            found.extend(actions.iter().filter(|entry| entry.1).map(|entry| entry.0));
        }
        self.features_of_the_scan(&mut found);
        found
    }

    fn features_of_the_scan(&self, found: &mut Vec<Feature>) {
        let (mut at, mut state, mut seen) = (0, 0, BTreeSet::new());
        while at < self.input.len() && seen.insert((at, state)) {
            let (mut furthest, mut matches) = (at, Vec::new());
            for rule in self.rules.iter().filter(|rule| rule.state == state) {
                let ends = rule.regex.ends(&self.input, &[at].into(), &mut furthest);
                matches.extend(ends.into_iter().map(|end| (end, rule)));
            }
            let Some(&(end, rule)) = matches.iter().rev().max_by_key(|(end, _)| *end) else {
                found.extend((self.input[at] != '\n').then_some(Feature::Errors));
                found.extend((furthest > at).then_some(Feature::Overshoot));
                at += 1;
                continue;
            };
            let longest = matches.iter().filter(|other| other.0 == end).count();
            let happened = [
                (Feature::Ties, longest > 1),
                (Feature::Longest, longest < matches.len()),
                (Feature::Overshoot, furthest > end),
            ];
            found.extend(happened.iter().filter(|entry| entry.1).map(|entry| entry.0));
            (at, state) = (rule.keep.map_or(end, |count| at + count), rule.enter.unwrap_or(state));
        }
    }

    /// Smaller versions of the test, with the largest cuts first. No series of these steps comes back to where it
    /// started.
    pub fn smaller(&self) -> Vec<LexerTest> {
        let mut all = Vec::new();
        let mut propose = |change: &dyn Fn(&mut LexerTest)| {
            let mut test = self.clone();
            change(&mut test);
            all.push(test);
        };
        let length = self.input.len();
        for size in [length / 2, length / 4, 3, 2, 1].into_iter().filter(|size| (1..length).contains(size)) {
            let starts = (0..=length - size).step_by(if size > 3 { size } else { 1 });
            starts.for_each(|start| propose(&|test| _ = test.input.drain(start..start + size)));
        }
        (0..self.rules.len()).for_each(|index| propose(&|test| _ = test.rules.remove(index)));
        for state in self.rules.iter().map(|rule| rule.state).filter(|&state| state > 0).collect::<BTreeSet<_>>() {
            propose(&|test| test.start_in(state));
        }
        if self.counts_lines {
            propose(&|test| test.counts_lines = false);
        }
        for (index, rule) in self.rules.iter().enumerate() {
            let plainer = [
                rule.keep.map(|_| Rule { keep: None, ..rule.clone() }),
                rule.enter.map(|_| Rule { enter: None, ..rule.clone() }),
                rule.new_line.then(|| Rule { new_line: false, ..rule.clone() }),
                rule.token.is_none().then(|| Rule { token: Some(0), ..rule.clone() }),
            ];
            let shorter = rule.regex.smaller().into_iter().map(|regex| Rule { regex, ..rule.clone() });
            plainer
                .into_iter()
                .flatten()
                .chain(shorter)
                .for_each(|rule| propose(&|test| test.rules[index] = rule.clone()));
        }
        let unusual: BTreeSet<char> =
            self.input.iter().copied().filter(|one| !one.is_ascii_lowercase() && *one != '\n').collect();
        if let Some(unused) = ('p'..='z').find(|letter| !self.input.contains(letter)) {
            unusual.into_iter().for_each(|old| propose(&|test| test.rename(old, unused)));
        }
        all
    }

    /// Makes `state` the initial state, and drops the rules of the old one.
    fn start_in(&mut self, state: usize) {
        self.rules.retain(|rule| rule.state != 0);
        for rule in &mut self.rules {
            [&mut rule.state].into_iter().chain(&mut rule.enter).filter(|one| **one == state).for_each(|one| *one = 0);
        }
    }

    fn rename(&mut self, old: char, new: char) {
        self.rules.iter_mut().for_each(|rule| rule.regex.rename(old, new));
        self.input.iter_mut().filter(|character| **character == old).for_each(|character| *character = new);
    }
}
