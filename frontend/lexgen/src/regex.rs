//! Parses the manual's regular expressions (2.1.1): `|`, `*`, brackets, `$` for the empty string, and `{definitions}`.

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use crate::error::{MAX_DEPTH, Problem};
use crate::runtime::lazy::ByteSet;

pub struct Regex {
    pub shape: Shape,
    /// The number of nodes once the definitions are written out, which can be exponential in the length of the text.
    pub size: u64,
    depth: u32,
}

pub enum Shape {
    Bytes(ByteSet),
    Sequence(Vec<Rc<Regex>>),
    Choice(Vec<Rc<Regex>>),
    Repeat(Rc<Regex>),
}

pub type Definitions<'a> = HashMap<&'a str, Rc<Regex>>;

/// What has been read so far inside an open bracket, or of the whole expression.
#[derive(Default)]
struct Group {
    opened_at: usize,
    choices: Vec<Rc<Regex>>,
    sequence: Vec<Rc<Regex>>,
}

impl Group {
    fn end_choice(&mut self) {
        let parts = std::mem::take(&mut self.sequence);
        self.choices.push(node(Shape::Sequence(parts)));
    }

    /// Ends the group. Alternatives of one byte become one set, so that `a|b|...|z` is a single step of the automaton.
    fn close(mut self) -> Rc<Regex> {
        self.end_choice();
        let mut set = ByteSet::default();
        self.choices.retain(|choice| {
            let Shape::Bytes(bytes) = choice.shape else { return true };
            set.0 = std::array::from_fn(|word| set.0[word] | bytes.0[word]);
            false
        });
        self.choices.extend((set != ByteSet::default()).then(|| node(Shape::Bytes(set))));
        node(Shape::Choice(self.choices))
    }
}

/// Parses a regular expression. The range of an error is relative to `text`.
pub fn parse(text: &str, definitions: &Definitions) -> Result<Rc<Regex>, (Problem, Range<usize>)> {
    let mut outer = Vec::new();
    let mut group = Group::default();
    let mut characters = text.char_indices();
    while let Some((at, character)) = characters.next() {
        let here = |problem| (problem, at..at + character.len_utf8());
        let part = match character {
            '(' => {
                outer.push(std::mem::replace(&mut group, Group { opened_at: at, ..Group::default() }));
                continue;
            }
            '|' => {
                group.end_choice();
                continue;
            }
            ')' => std::mem::replace(&mut group, outer.pop().ok_or_else(|| here(Problem::Unbalanced(')')))?).close(),
            '*' => node(Shape::Repeat(group.sequence.pop().ok_or_else(|| here(Problem::NothingToRepeat))?)),
            '$' => node(Shape::Sequence(Vec::new())),
            '{' => {
                let (end, _) = characters.find(|next| next.1 == '}').ok_or_else(|| here(Problem::Unbalanced('{')))?;
                let name = &text[at + 1..end];
                definitions.get(name).ok_or_else(|| (Problem::UnknownDefinition(name.to_owned()), at..end + 1))?.clone()
            }
            '}' => return Err(here(Problem::Unbalanced('}'))),
            '\\' => match characters.next().ok_or_else(|| here(Problem::DanglingEscape))?.1 {
                'n' => literal('\n'),
                't' => literal('\t'),
                '_' => literal(' '),
                escaped => literal(escaped),
            },
            _ => literal(character),
        };
        if part.depth > MAX_DEPTH {
            return Err(here(Problem::TooDeep));
        }
        group.sequence.push(part);
    }
    if outer.is_empty() {
        Ok(group.close())
    } else {
        Err((Problem::Unbalanced('('), group.opened_at..group.opened_at + 1))
    }
}

fn literal(character: char) -> Rc<Regex> {
    let single = |byte: u8| {
        let mut set = ByteSet::default();
        set.0[usize::from(byte / 64)] = 1 << (byte % 64);
        node(Shape::Bytes(set))
    };
    node(Shape::Sequence(character.encode_utf8(&mut [0; 4]).bytes().map(single).collect()))
}

fn node(shape: Shape) -> Rc<Regex> {
    let parts = match &shape {
        Shape::Bytes(_) => &[],
        Shape::Sequence(parts) | Shape::Choice(parts) if parts.len() == 1 => return parts[0].clone(),
        Shape::Sequence(parts) | Shape::Choice(parts) => &parts[..],
        Shape::Repeat(part) => std::slice::from_ref(part),
    };
    let size = parts.iter().fold(1u64, |size, part| size.saturating_add(part.size));
    let depth = 1 + parts.iter().map(|part| part.depth).max().unwrap_or(0);
    Rc::new(Regex { shape, size, depth })
}
