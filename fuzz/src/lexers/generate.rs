//! Makes a test for lab 1. Few characters are used, so that rules overlap, and the input is made of their matches.

use proptest::test_runner::TestRng;

use super::regex::{Regex, SPECIAL};
use super::test::{LexerTest, Rule};
use crate::dice::Dice;
use crate::feature::Feature::{self, *};

const OPTIONAL: [Feature; 12] =
    [GoBack, States, NewLines, Definitions, Blanks, Escapes, Backslash, Epsilon, Star, Choice, Skips, Errors];

struct Generator<'a> {
    rng: &'a mut TestRng,
    without: Vec<Feature>,
    alphabet: Vec<char>,
}

/// Generates a test. It may be unfair, or have features of `without` that show only when its input is scanned.
pub fn generate(rng: &mut TestRng, without: &[Feature], difficulty: u32) -> LexerTest {
    let without = [without, &rng.to_leave_out(&OPTIONAL, difficulty)].concat();
    let mut this = Generator { rng, without, alphabet: vec!['a', 'b', 'c'] };
    let specials: Vec<char> = SPECIAL.chars().filter(|&special| special != '\\').collect();
    let extras = [(Escapes, this.rng.pick(&specials)), (Backslash, '\\'), (Blanks, this.rng.pick(&[' ', ' ', '\t']))];
    for (feature, character) in extras {
        if this.maybe(feature, 2) {
            this.alphabet.push(character);
        }
    }
    // These characters are special in other dialects of regular expressions, or after a backslash, but not here.
    this.alphabet.extend((difficulty > 2).then(|| this.rng.pick(&['n', 't', '_', '.', '+', '[', '-', '<', '>', '1'])));

    let size = 1 + difficulty as usize / 2;
    let states = if States.is_allowed(&this.without) { 1 + this.rng.below(size.min(2) + 1) } else { 1 };
    let count = states + this.rng.below(2 * size);
    let rules: Vec<Rule> = (0..count).map(|index| this.rule(index, states, size.min(3))).collect();
    let input = this.input(&rules, 2 + 2 * size);
    LexerTest { rules, counts_lines: NewLines.is_allowed(&this.without), input }
}

impl Generator<'_> {
    fn maybe(&mut self, feature: Feature, one_in: usize) -> bool {
        feature.is_allowed(&self.without) && self.rng.one_in(one_in)
    }

    fn rule(&mut self, index: usize, states: usize, depth: usize) -> Rule {
        let mut regex = self.regex(depth);
        if regex.least() == 0 {
            regex = Regex::Sequence(vec![self.regex(0), regex]);
        }
        let state = index % states;
        let enter = (states > 1 && self.rng.one_in(2)).then(|| self.rng.below(states));
        let may_stand_still = enter.is_some_and(|next| next != state);
        let keep = self.maybe(GoBack, 3).then(|| self.rng.below(regex.least() + 1).max(usize::from(!may_stand_still)));
        let has_blank = regex.spell(&mut Vec::new()).starts_with("\\_");
        let token = (keep != Some(0) && !has_blank && !self.maybe(Skips, 5)).then_some(index);
        Rule { state, regex, token, new_line: self.maybe(NewLines, 8), enter, keep }
    }

    fn regex(&mut self, depth: usize) -> Regex {
        let Some(depth) = depth.checked_sub(1) else { return Regex::Character(self.rng.pick(&self.alphabet)) };
        let count = 2 + usize::from(self.rng.one_in(3));
        match self.rng.below(9) {
            0 | 1 if self.maybe(Choice, 1) => {
                let part = |_| if self.maybe(Epsilon, 4) { Regex::Empty } else { self.regex(depth) };
                Regex::Choice((0..count).map(part).collect())
            }
            2 | 3 if self.maybe(Star, 1) => Regex::Star(self.regex(depth).into()),
            4 if self.maybe(Definitions, 1) => Regex::Named(self.regex(depth + 1).into()),
            5 | 6 => self.regex(0),
            _ => Regex::Sequence((0..count).map(|_| self.regex(depth)).collect()),
        }
    }

    /// Generates an input of this many pieces. Most of them match a rule of the state that the previous piece led to.
    fn input(&mut self, rules: &[Rule], pieces: usize) -> Vec<char> {
        let (mut text, mut state) = (Vec::new(), 0);
        for _ in 0..1 + self.rng.below(pieces) {
            let rule = self.rng.pick(&Vec::from_iter(rules.iter().filter(|rule| rule.state == state)));
            self.sample(&rule.regex, &mut text);
            state = rule.enter.unwrap_or(state);
            match self.rng.below(8) {
                0 if self.maybe(Errors, 1) => text.push(self.rng.pick(&self.alphabet)),
                1 if self.maybe(Errors, 1) => text.push('?'),
                2 if self.maybe(Overshoot, 1) && text.len() > 1 => _ = text.pop(),
                3 | 4 => text.push('\n'),
                _ => {}
            }
        }
        text
    }

    fn sample(&mut self, regex: &Regex, text: &mut Vec<char>) {
        match regex {
            Regex::Character(character) => text.push(*character),
            Regex::Choice(parts) => {
                let index = self.rng.below(parts.len());
                self.sample(&parts[index], text)
            }
            Regex::Star(part) => (0..self.rng.below(4)).for_each(|_| self.sample(part, text)),
            _ => regex.parts().iter().for_each(|part| self.sample(part, text)),
        }
    }
}
