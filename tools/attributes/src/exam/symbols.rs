//! Reads the symbols of a production with their variables. A subscript may have lost its mark, as in `ap <A>r {Xv}`, so
//! the variables that the rules name help to find it.

use std::collections::{BTreeMap, BTreeSet};

use ppjc_workbench::internal::{QUOTES, is_empty_alone};

use super::expression::is_in_variable;
use super::scheme::{Item, Kind};
use crate::model::Direction;

pub struct Reader<'a> {
    pub rest: &'a str,
    /// How many attributes each nonterminal has, as far as that is known.
    pub arities: &'a BTreeMap<String, usize>,
    /// The variables that the production's rules name.
    pub variables: &'a BTreeSet<String>,
}

impl<'a> Reader<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }

    fn run(&self) -> &'a str {
        &self.rest[..self.rest.find(|next| !is_in_variable(next)).unwrap_or(self.rest.len())]
    }

    fn accept(&mut self, sign: &str) -> bool {
        self.rest.strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    /// The length of the longest variable of the rules that `text` starts with.
    fn known_length(&self, text: &str) -> Option<usize> {
        self.variables.iter().filter(|name| text.starts_with(*name)).map(String::len).max()
    }

    /// Reads a variable that a terminal may follow without a blank.
    fn variable(&mut self) -> Option<String> {
        let run = Some(self.run()).filter(|run| run.starts_with(char::is_alphabetic))?;
        Some(
            self.take(
                self.known_length(run)
                    .filter(|&length| length == run.len() || !self.rest[run.len()..].starts_with([',', '↑', '↓']))
                    .unwrap_or(run.len()),
            )
            .to_owned(),
        )
    }

    /// Reads variables with commas between them, up to so many.
    fn list(&mut self, most: usize) -> Vec<String> {
        let mut all = Vec::from_iter(self.variable());
        while let Some(next) =
            self.rest.strip_prefix(',').map(str::trim_start).filter(|_| !all.is_empty() && all.len() < most)
        {
            if most == usize::MAX && self.known_length(next).is_none() {
                break;
            }
            self.rest = next;
            all.extend(self.variable());
        }
        all
    }

    /// Reads the variables after a symbol. It has `unmarked` of them at most if no `_` or arrow announces them.
    fn attach(&mut self, mut item: Item, unmarked: usize) -> Item {
        // An inherited attribute may be given a number.
        let starts_variable =
            |first: char, arrow: &str| first.is_alphabetic() || (arrow == "↓" && first.is_ascii_digit());
        while let Some(direction) = [("↓", Direction::Inherited), ("↑", Direction::Synthesized)].iter().find(|it| {
            self.rest.strip_prefix(it.0).is_some_and(|rest| rest.starts_with(|first| starts_variable(first, it.0)))
        }) {
            self.accept(direction.0);
            item.variables.push(self.take(self.run().len()).to_owned());
            item.arrows.push(direction.1);
        }
        if let Some((variables, rest)) = self.arguments(self.rest).filter(|_| item.kind == Kind::Action) {
            (item.variables, self.rest) = (variables, rest);
        } else if let Some((inside, rest)) = self.rest.strip_prefix("_{").and_then(|rest| rest.split_once('}')) {
            item.variables.extend(inside.split([',', ' ']).filter(|name| !name.is_empty()).map(str::to_owned));
            self.rest = rest;
        } else if self.accept("_")
            || (item.variables.is_empty()
                && (unmarked < usize::MAX || self.known_length(self.rest).is_some())
                && unmarked > 0)
        {
            item.variables.extend(self.list(if item.kind == Kind::Terminal { 1 } else { unmarked.max(1) }));
        }
        item
    }

    /// Reads the `(v, w)` of an output symbol that is written as a call, if the rules name one of those. Gives the rest too.
    fn arguments(&self, text: &'a str) -> Option<(Vec<String>, &'a str)> {
        let (inside, rest) = text.strip_prefix('(')?.split_once(')')?;
        let names = Vec::from_iter(inside.split(',').map(|name| name.trim().to_owned()));
        names.iter().any(|name| self.variables.contains(name)).then_some((names, rest))
    }

    fn bracketed(&self) -> Option<&'a str> {
        let inside = &self.rest[1..1 + self.rest.strip_prefix('<')?.find('>')?];
        (inside.contains(char::is_alphabetic) && !inside.contains('<')).then(|| &self.rest[..inside.len() + 2])
    }

    /// Reads a left side. All that follows its name is its variables.
    pub fn left(mut self) -> Option<Item> {
        let written = self.take(self.bracketed().unwrap_or(self.run()).len());
        let mut item = self.attach(Item::new(Kind::Nonterminal, &written.replace(' ', ""), Vec::new()), 0);
        let names = self.rest.split([',', ' ']).filter(|name| !name.is_empty());
        item.variables.extend(names.map(str::to_owned));
        (!written.is_empty() && item.variables.iter().all(|name| name.chars().all(is_in_variable))).then_some(item)
    }

    /// Reads the next symbol of a right side. A terminal may still hold several, and variables.
    pub fn next(&mut self) -> Option<Item> {
        self.rest = self.rest.trim_start();
        let first = self.rest.chars().next()?;
        let nonterminal = self
            .bracketed()
            .into_iter()
            .chain([self.run()])
            .find(|name| self.arities.contains_key(&name.replace(' ', "")));
        let closing = QUOTES.iter().find(|pair| pair.0 == first).map(|pair| pair.1);
        let quoted = closing
            .and_then(|quote| self.rest[first.len_utf8()..].split_once(quote))
            .filter(|it| !it.0.trim().is_empty());
        let braced =
            self.rest.strip_prefix('{').and_then(|rest| rest.split_once('}')).filter(|it| !it.0.trim().is_empty());
        let (item, unmarked) = match (nonterminal, quoted, braced) {
            (Some(written), ..) => {
                let name = self.take(written.len()).replace(' ', "");
                (Item::new(Kind::Nonterminal, &name, Vec::new()), self.arities[&name])
            }
            (_, Some((inside, rest)), _) => {
                self.rest = rest;
                (Item::new(Kind::Terminal, &format!("'{}'", inside.trim()), Vec::new()), 0)
            }
            (.., Some((inside, rest))) => {
                self.rest = rest;
                let call = inside.find('(').and_then(|at| {
                    let (variables, _) = self.arguments(&inside[at..]).filter(|(_, rest)| rest.trim().is_empty())?;
                    Some((&inside[..at], variables))
                });
                let (name, variables) = call.unwrap_or((inside, Vec::new()));
                (Item::new(Kind::Action, name.trim(), variables), usize::MAX)
            }
            _ => {
                let word = self
                    .rest
                    .split(char::is_whitespace)
                    .next()
                    .filter(|word| !word.contains(|it| is_in_variable(it) || "<{()'\"".contains(it)));
                let length = word.map_or(self.bracketed().unwrap_or(self.run()).len(), str::len).max(first.len_utf8());
                (Item::new(Kind::Terminal, self.take(length), Vec::new()), 0)
            }
        };
        Some(self.attach(item, unmarked))
    }
}

/// Finds the variables that no symbol has yet: at the end of an output symbol's name, or after a terminal's.
pub fn place_the_rest(
    items: Vec<Item>,
    variables: &BTreeSet<String>,
    is_assigned: impl Fn(&str) -> bool,
    is_compact: bool,
) -> Vec<Item> {
    let is_placed = |name: &&String| items.iter().any(|item| item.variables.contains(name));
    let mut left: Vec<&String> = variables.iter().filter(|name| !is_placed(name)).collect();
    left.sort_by_key(|name| std::cmp::Reverse(name.len()));
    let mut all: Vec<Item> = Vec::new();
    for mut item in items.clone() {
        let is_bare = item.variables.is_empty() && item.name.starts_with(char::is_alphanumeric);
        match item.kind {
            Kind::Action if is_bare => {
                let marked = item.name.rsplit_once('_').map(|(name, list)| (name, list.trim_matches(['{', '}'])));
                let glued =
                    || left.iter().find_map(|variable| Some((item.name.strip_suffix(&***variable)?, &***variable)));
                let is_list = |&(name, list): &(&str, &str)| {
                    !name.is_empty() && list.split(',').all(|it| variables.contains(it.trim()))
                };
                if let Some((name, list)) = marked.filter(is_list).or_else(|| glued().filter(is_list)) {
                    item = Item::new(Kind::Action, name, list.split(',').map(|it| it.trim().to_owned()).collect());
                }
            }
            Kind::Terminal
                if is_empty_alone(&item.name) && items.iter().filter(|it| it.kind != Kind::Action).count() == 2 =>
            {
                continue;
            }
            Kind::Terminal if is_bare => {
                let mut rest = &*item.name;
                while let Some((at, index)) = rest.char_indices().find_map(|(at, _)| {
                    let has_owner = at > 0
                        || all.last().is_some_and(|last| last.kind == Kind::Terminal && last.variables.is_empty());
                    let fits = |name: &&String| {
                        has_owner
                            && !is_assigned(name)
                            && if at == 0 {
                                rest == **name
                            } else if is_compact {
                                rest[at..].starts_with(*name)
                            } else {
                                rest[at..] == ***name
                            }
                    };
                    Some((at, left.iter().position(fits)?))
                }) {
                    all.extend((at > 0).then(|| Item::new(Kind::Terminal, &rest[..at], Vec::new())));
                    rest = &rest[at + left[index].len()..];
                    all.last_mut().expect("it has an owner").variables.push(left.remove(index).clone());
                }
                let letters = rest.split_inclusive(|_| is_compact && rest.len() < 3);
                all.extend(letters.map(|name| Item::new(Kind::Terminal, name, Vec::new())));
                continue;
            }
            _ => {}
        }
        all.push(item);
    }
    for item in
        all.iter_mut().filter(|item| item.kind == Kind::Terminal && item.name.len() > 2 && item.name.starts_with('\''))
    {
        item.name = item.name[1..item.name.len() - 1].to_owned();
    }
    all
}
