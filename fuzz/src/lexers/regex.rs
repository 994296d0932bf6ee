//! The regular expressions of a test. They are matched here by their definition, with no automaton.

use std::collections::BTreeSet;

use crate::feature::Feature;

/// The characters that a `.lan` must escape.
pub const SPECIAL: &str = "(){}|*$\\";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Regex {
    Character(char),
    Empty,
    Sequence(Vec<Regex>),
    Choice(Vec<Regex>),
    Star(Box<Regex>),
    /// A part that is written as `{name}`, with a line that defines it.
    Named(Box<Regex>),
}

/// Offsets into a text.
type Offsets = BTreeSet<usize>;

impl Regex {
    pub fn parts(&self) -> &[Regex] {
        match self {
            Regex::Character(_) | Regex::Empty => &[],
            Regex::Sequence(parts) | Regex::Choice(parts) => parts,
            Regex::Star(part) | Regex::Named(part) => std::slice::from_ref(part),
        }
    }

    pub fn parts_mut(&mut self) -> &mut [Regex] {
        match self {
            Regex::Character(_) | Regex::Empty => &mut [],
            Regex::Sequence(parts) | Regex::Choice(parts) => parts,
            Regex::Star(part) | Regex::Named(part) => std::slice::from_mut(part),
        }
    }

    /// The length of the expression's shortest match.
    pub fn least(&self) -> usize {
        match self {
            Regex::Character(_) => 1,
            Regex::Empty | Regex::Star(_) => 0,
            Regex::Choice(parts) => parts.iter().map(Regex::least).min().unwrap_or(0),
            _ => self.parts().iter().map(Regex::least).sum(),
        }
    }

    /// The offsets at which a match that begins at any of `starts` can end. `furthest` is raised to the last offset
    /// that the expression could read up to.
    pub fn ends(&self, text: &[char], starts: &Offsets, furthest: &mut usize) -> Offsets {
        match self {
            Regex::Character(wanted) => {
                let ends: Offsets =
                    starts.iter().filter(|&&at| text.get(at) == Some(wanted)).map(|at| at + 1).collect();
                *furthest = ends.last().map_or(*furthest, |&last| last.max(*furthest));
                ends
            }
            Regex::Choice(parts) => parts.iter().flat_map(|part| part.ends(text, starts, furthest)).collect(),
            Regex::Star(part) => {
                let (mut all, mut new) = (starts.clone(), starts.clone());
                while !new.is_empty() {
                    new = &part.ends(text, &new, furthest) - &all;
                    all.extend(&new);
                }
                all
            }
            _ => self.parts().iter().fold(starts.clone(), |starts, part| part.ends(text, &starts, furthest)),
        }
    }

    /// Writes the expression as a `.lan` spells it. The text of each named part is added to `definitions`, after the
    /// parts that it uses.
    pub fn spell(&self, definitions: &mut Vec<String>) -> String {
        let mut parts = self.parts().iter().map(|part| match part.spell(definitions) {
            text if self.brackets(part) => format!("({text})"),
            text => text,
        });
        match self {
            Regex::Character(' ') => "\\_".to_owned(),
            Regex::Character('\t') => "\\t".to_owned(),
            Regex::Character(special) if SPECIAL.contains(*special) => format!("\\{special}"),
            Regex::Character(plain) => plain.to_string(),
            Regex::Empty => "$".to_owned(),
            Regex::Sequence(_) => parts.collect(),
            Regex::Choice(_) => parts.collect::<Vec<_>>().join("|"),
            Regex::Star(_) => parts.collect::<String>() + "*",
            Regex::Named(_) => {
                let text = parts.next().unwrap_or_default();
                if !definitions.contains(&text) {
                    definitions.push(text.clone());
                }
                definition_name(definitions.iter().position(|known| *known == text).unwrap_or(0))
            }
        }
    }

    fn brackets(&self, part: &Regex) -> bool {
        match (self, part) {
            (Regex::Sequence(_), Regex::Choice(_)) => true,
            (Regex::Star(_), part) => !matches!(part, Regex::Character(_) | Regex::Named(_)),
            _ => false,
        }
    }

    pub fn features(&self, found: &mut Vec<Feature>) {
        found.extend(match self {
            Regex::Character(' ' | '\t') => Some(Feature::Blanks),
            Regex::Character('\\') => Some(Feature::Backslash),
            Regex::Character(character) => SPECIAL.contains(*character).then_some(Feature::Escapes),
            Regex::Empty => Some(Feature::Epsilon),
            Regex::Sequence(_) => None,
            Regex::Choice(_) => Some(Feature::Choice),
            Regex::Star(_) => Some(Feature::Star),
            Regex::Named(_) => Some(Feature::Definitions),
        });
        for part in self.parts() {
            found.extend(self.brackets(part).then_some(Feature::Brackets));
            part.features(found);
        }
    }

    /// The expressions that are one step simpler than this one.
    pub fn smaller(&self) -> Vec<Regex> {
        let mut all = self.parts().to_vec();
        for (index, part) in self.parts().iter().enumerate() {
            let mut fewer = self.clone();
            if let Regex::Sequence(parts) | Regex::Choice(parts) = &mut fewer
                && parts.len() > 2
            {
                parts.remove(index);
                all.push(fewer);
            }
            all.extend(part.smaller().into_iter().map(|part| {
                let mut changed = self.clone();
                changed.parts_mut()[index] = part;
                changed
            }));
        }
        all
    }

    pub fn rename(&mut self, old: char, new: char) {
        match self {
            Regex::Character(character) if *character == old => *character = new,
            _ => self.parts_mut().iter_mut().for_each(|part| part.rename(old, new)),
        }
    }
}

/// Writes a number in letters, since the manual allows only letters in a name.
pub fn letters(number: usize) -> String {
    let last = char::from(b'A' + (number % 26) as u8);
    if number < 26 { last.to_string() } else { format!("{}{last}", letters(number / 26 - 1)) }
}

pub fn definition_name(index: usize) -> String {
    format!("{{part{}}}", letters(index))
}
