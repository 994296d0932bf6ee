//! Reads type expressions: names, variables, `Polje(s, t)`, `Kazaljka(t)`, `s × t` and `s → t`.

use rustc_hash::FxHashMap;

use crate::notation::{Message, find_arrow, span_of};

const MAX_DEPTH: usize = 200;
pub const PRODUCT: &str = "×";
pub const FUNCTION: &str = "→";
/// The constructors, with how many types each takes.
const CONSTRUCTORS: [(&str, usize); 2] = [("Polje", 2), ("Kazaljka", 1)];

/// An index into [`Types`]. Two types of the same structure have the same index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(usize);

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Node {
    pub name: String,
    pub parts: Vec<Type>,
}

impl Node {
    pub fn is_variable(&self) -> bool {
        let is_greek = |rest: &str| rest.chars().all(|next| next.is_numeric() || "'′_".contains(next));
        self.name.starts_with('?') || self.name.strip_prefix(|first| ('Α'..='ω').contains(&first)).is_some_and(is_greek)
    }
}

#[derive(Default)]
pub struct Types {
    nodes: Vec<Node>,
    ids: FxHashMap<Node, Type>,
}

impl Types {
    pub fn read(&mut self, text: &str) -> Result<Type, Message> {
        let mut reader = Reader { types: self, text, rest: text.trim_start() };
        let whole = reader.function(0)?;
        if reader.rest.is_empty() { Ok(whole) } else { Err(reader.expected("`×`, `→` or the end of the type")) }
    }

    pub(super) fn get(&self, id: Type) -> &Node {
        &self.nodes[id.0]
    }

    fn add(&mut self, name: &str, parts: Vec<Type>) -> Type {
        *self.ids.entry(Node { name: name.to_owned(), parts }).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            Type(self.nodes.len() - 1)
        })
    }
}

struct Reader<'a> {
    types: &'a mut Types,
    text: &'a str,
    rest: &'a str,
}

impl Reader<'_> {
    fn expected(&self, what: &str) -> Message {
        Message::new(span_of(self.text, &self.rest[..self.rest.ceil_char_boundary(1)]), format!("expected {what}"))
    }

    fn accept(&mut self, signs: &[char]) -> bool {
        self.rest.strip_prefix(signs).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    /// `→` groups to the right, and binds less tightly than `×`, which groups to the left.
    fn function(&mut self, depth: usize) -> Result<Type, Message> {
        if depth == MAX_DEPTH {
            return Err(self.expected(&format!("a type that is nested at most {MAX_DEPTH} deep")));
        }
        let mut left = self.simple(depth)?;
        while self.accept(&['×', '*', '∗']) {
            let right = self.simple(depth)?;
            left = self.types.add(PRODUCT, vec![left, right]);
        }
        let Some((0, length)) = find_arrow(&self.rest[..self.rest.ceil_char_boundary(4)]) else { return Ok(left) };
        self.rest = self.rest[length..].trim_start();
        let right = self.function(depth + 1)?;
        Ok(self.types.add(FUNCTION, vec![left, right]))
    }

    fn simple(&mut self, depth: usize) -> Result<Type, Message> {
        let length =
            self.rest.find(|next: char| !next.is_alphanumeric() && !"?_.'′…".contains(next)).unwrap_or(self.rest.len());
        let (name, mut parts) = (&self.rest[..length], Vec::new());
        self.rest = self.rest[length..].trim_start();
        if self.accept(&['(']) {
            parts.push(self.function(depth + 1)?);
            while !name.is_empty() && self.accept(&[',']) {
                parts.push(self.function(depth + 1)?);
            }
            if !self.accept(&[')']) {
                return Err(self.expected("`)`"));
            }
        }
        let error = |text: String| Err(Message::new(span_of(self.text, name), text));
        match (CONSTRUCTORS.iter().find(|known| known.0.eq_ignore_ascii_case(name)), &parts[..]) {
            (_, []) if name.is_empty() => Err(self.expected("a type, such as `int`, `?a` or `Kazaljka(int)`")),
            (_, [inner]) if name.is_empty() => Ok(*inner),
            (Some(&(name, count)), _) if count == parts.len() => Ok(self.types.add(name, parts)),
            (Some((name, count)), _) => {
                error(format!("`{name}` takes {count} in its brackets, and has {}", parts.len()))
            }
            (None, []) => Ok(self.types.add(name, parts)),
            (None, _) => error(format!("`{name}` is no constructor: there are `Polje(s, t)` and `Kazaljka(t)`")),
        }
    }
}
