//! A rope is a string that can be joined to another without copying either. A tree keeps the attributes of all its
//! nodes, so a text that grows at each node would otherwise take memory quadratic in its length.

use std::rc::Rc;

/// A rope keeps at least this many bytes of its start in one piece, so that a long text can be shown quickly.
const HEAD: usize = 64;

#[derive(Clone)]
pub struct Rope {
    /// The start of the text, or all of it if the rope has no `halves`.
    head: Rc<str>,
    length: usize,
    halves: Option<Rc<[Rope; 2]>>,
}

impl Rope {
    pub fn len(&self) -> usize {
        self.length
    }

    pub fn head(&self) -> &str {
        &self.head
    }

    pub fn join(left: Rope, right: Rope) -> Rope {
        let length = left.length + right.length;
        let head: Rc<str> = match left.length {
            ..HEAD => [left.head(), &right.head[..right.head.ceil_char_boundary(HEAD)]].concat().into(),
            _ => left.head.clone(),
        };
        Rope { halves: (head.len() < length).then(|| Rc::new([left, right])), head, length }
    }

    pub fn whole(&self) -> Rc<str> {
        let (mut text, mut pending) = (String::new(), vec![self]);
        while let Some(rope) = pending.pop() {
            match &rope.halves {
                Some(halves) => pending.extend(halves.iter().rev()),
                None => text += &rope.head,
            }
        }
        text.into()
    }
}

impl From<&str> for Rope {
    fn from(text: &str) -> Rope {
        Rope { head: text.into(), length: text.len(), halves: None }
    }
}

impl PartialEq for Rope {
    fn eq(&self, other: &Rope) -> bool {
        let is_copy = self.halves.as_ref().zip(other.halves.as_ref()).is_some_and(|(a, b)| Rc::ptr_eq(a, b));
        is_copy || (self.length == other.length && self.whole() == other.whole())
    }
}

impl Eq for Rope {}

impl std::fmt::Debug for Rope {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.whole().fmt(out)
    }
}

/// A rope is as deep as it has parts, which is too deep for a recursive drop.
impl Drop for Rope {
    fn drop(&mut self) {
        let mut pending = Vec::from_iter(self.halves.take());
        while let Some(halves) = pending.pop() {
            pending.extend(Rc::into_inner(halves).into_iter().flatten().filter_map(|mut half| half.halves.take()));
        }
    }
}
