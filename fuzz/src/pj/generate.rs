//! Makes a PJ program as a list of lines of tokens, then perhaps damages it, and lays it out.

use ppjc_grader::Lab;
use proptest::test_runner::TestRng;

use super::test::PjTest;
use crate::dice::Dice;
use crate::feature::Feature::{self, *};
use crate::names;
use crate::options::Profile;

const FEATURES: [Feature; 17] = [
    Octal, Shadowing, Quotient, Mul, Large, Signs, Sub, Add, Loops, Nesting, Brackets, Comments, NewLines, Blanks,
    Errors, Names, BlankLines,
];
/// The names of variables. Some begin like a keyword, a register or an instruction.
const NAMES: [&str; 14] = ["x", "y", "i", "j", "n", "X", "a1", "zbroj", "zadnji", "od1", "dor", "aza", "R1", "ADD"];
const ANY_TOKEN: [&str; 13] = ["x", "7", "=", "+", "-", "*", "/", "(", ")", "za", "od", "do", "az"];

pub fn generate(rng: &mut TestRng, lab: Lab, profile: Profile, without: &[Feature], difficulty: u32) -> PjTest {
    let without = [without, &rng.to_leave_out(&FEATURES, difficulty)].concat();
    let mut writer = Writer { rng, lab, profile, without, visible: vec!["rez"], lines: Vec::new() };
    let first = writer.number();
    writer.lines.push(vec!["rez".to_owned(), "=".to_owned(), first]);
    writer.statements(difficulty as usize + 1, 0);
    if lab == Lab::Parser && writer.may(Errors, 3) {
        writer.damage();
    }
    PjTest { source: writer.text(), lab, profile }
}

struct Writer<'r> {
    rng: &'r mut TestRng,
    lab: Lab,
    profile: Profile,
    without: Vec<Feature>,
    visible: Vec<&'static str>,
    lines: Vec<Vec<String>>,
}

impl Writer<'_> {
    /// Returns true once in `odds` times, if the feature is allowed.
    fn may(&mut self, feature: Feature, odds: usize) -> bool {
        feature.is_allowed(&self.without) && self.rng.one_in(odds)
    }

    fn name(&mut self) -> &'static str {
        let may_be_unusual = Names.is_allowed(&self.without);
        self.rng.pick(&Vec::from_iter(NAMES.into_iter().filter(|name| may_be_unusual || !names::is_unusual(name))))
    }

    fn put(&mut self, token: &str) {
        self.lines.last_mut().into_iter().for_each(|line| line.push(token.to_owned()));
    }

    fn start(&mut self, tokens: &[&str]) {
        self.lines.push(tokens.iter().map(|&token| token.to_owned()).collect());
    }

    fn statements(&mut self, most: usize, depth: usize) {
        for _ in 0..=self.rng.below(most) {
            if depth < 3 && self.may(Loops, 3) && (depth == 0 || self.may(Nesting, 1)) {
                self.for_loop(most.min(3), depth);
                continue;
            }
            let name = if self.rng.one_in(3) { "rez" } else { self.name() };
            self.start(&[name, "="]);
            self.expression(2, "");
            self.visible.push(name);
        }
        // A variable is used in the result, so that what was computed shows there.
        let (name, sign) = (self.rng.pick(&self.visible), if self.may(Add, 1) { "+" } else { "-" });
        if self.may(Add, 1) || self.may(Sub, 1) {
            self.start(&["rez", "=", "rez", sign, name]);
        }
    }

    fn for_loop(&mut self, most: usize, depth: usize) {
        let counter = if self.may(Shadowing, 3) { self.rng.pick(&self.visible) } else { self.name() };
        self.start(&["za", counter]);
        let first = self.rng.below(3);
        for (keyword, number) in [("od", first), ("do", first + self.rng.below(5))] {
            self.put(keyword);
            if self.rng.one_in(4) { self.expression(1, counter) } else { self.put(&number.to_string()) }
        }
        let outer = self.visible.len();
        self.visible.push(counter);
        if !self.rng.one_in(12) {
            self.statements(most, depth + 1);
        }
        self.visible.truncate(outer);
        self.start(&["az"]);
    }

    /// Writes an expression. It does not read `counter`, unless an error is wanted.
    fn expression(&mut self, depth: usize, counter: &str) {
        self.operand(depth, counter);
        for _ in 0..self.rng.below(2 + depth) {
            let (feature, sign) = self.rng.pick(&[(Add, "+"), (Sub, "-"), (Mul, "*"), (Quotient, "/")]);
            if self.may(feature, 1) {
                self.put(sign);
                self.operand(depth, counter);
            }
        }
    }

    fn operand(&mut self, depth: usize, counter: &str) {
        while self.may(Signs, 7) {
            let sign = self.rng.pick(&["-", "-", "+"]);
            self.put(sign);
        }
        let name = self.rng.pick(&self.visible);
        if depth > 0 && self.may(Brackets, 5) {
            self.put("(");
            self.expression(depth - 1, counter);
            self.put(")");
        } else if self.lab == Lab::Semantics && self.may(Errors, 15) {
            let name = if !counter.is_empty() && self.rng.one_in(2) { counter } else { self.name() };
            self.put(name);
        } else if name != counter && self.rng.one_in(2) {
            self.put(name);
        } else {
            let number = self.number();
            self.put(&number);
        }
    }

    fn number(&mut self) -> String {
        let is_hard = self.profile != Profile::Portable;
        let number = match self.may(Large, 12) {
            true if is_hard => self.rng.pick(&[1 << 19, 1 << 30, i32::MAX as usize]),
            true => (1 << 19) + self.rng.below(1 << 24),
            false => self.rng.below(20) + usize::from(self.profile != Profile::Faults),
        };
        format!("{}{number}", if self.may(Octal, 15) { "0" } else { "" })
    }

    /// Takes a token out, puts one in, or ends the program early.
    fn damage(&mut self) {
        let line = self.rng.below(self.lines.len());
        let at = self.rng.below(self.lines[line].len());
        match self.rng.below(3) {
            0 => _ = self.lines[line].remove(at),
            1 => self.lines[line].insert(at, self.rng.pick(&ANY_TOKEN).to_owned()),
            _ => {
                self.lines[line].truncate(at);
                self.lines.truncate(line + 1);
            }
        }
    }

    fn text(&mut self) -> String {
        let (mut text, is_scanned) = (String::new(), self.lab == Lab::Lexer);
        for line in std::mem::take(&mut self.lines) {
            for token in &line {
                let is_word = |letter: char| letter.is_alphanumeric();
                let may_touch = !(text.ends_with(is_word) && token.starts_with(is_word));
                text += match () {
                    _ if text.is_empty() || text.ends_with('\n') => "",
                    _ if self.may(NewLines, 25) => "\n",
                    _ if is_scanned && self.may(Blanks, 2) => {
                        if may_touch {
                            ""
                        } else {
                            " \t"
                        }
                    }
                    _ => " ",
                };
                text += token;
            }
            if is_scanned && self.may(Comments, 3) {
                text += self.rng.pick(&[" // za x = 1", "//", "// a // b", "\n// #az $", "\n  ///"]);
            } else if self.may(NewLines, 10) {
                text.push(' ');
                continue;
            } else if self.may(BlankLines, 10) {
                text.push('\n');
            }
            text.push('\n');
        }
        if text.ends_with('\n') { text } else { text + "\n" }
    }
}
