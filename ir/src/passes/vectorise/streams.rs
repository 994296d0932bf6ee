//! The loads and stores of a loop, each of which must walk along an array or stay in one place.
//!
//! A vector round does the first access for all its lanes, then the second, and so on. That is wrong only if an access
//! touches what a *later* one in the source has touched in an *earlier* lane, and one of the two is a store.

use super::super::guard::Guard;
use super::nest::Inner;
use crate::ssa::{Access, Cfg, Function, Induction, Lanes, Linear, Op, Value};
use crate::{Comparison, Scalar};

pub struct Stream {
    pub instruction: Value,
    pub access: Access,
    /// The pointer that `form` counts elements from.
    pub base: Value,
    place: Place,
    pub form: Linear,
    /// -1, 0 or 1; or 2, for a load of `int`s.
    pub stride: i32,
    is_conditional: bool,
    is_store: bool,
    /// It is in the loop inside, or its index moves with that.
    is_inner: bool,
}

/// What is known of the element that a stream touches.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    /// The base is the start of an array, and this is the index.
    Indexed(Value),
    /// The base is a global scalar or the start of an array. No array is empty, so it is always safe to read.
    First,
    /// The base has come through a block parameter. It may point into the middle of any array, or outside them all.
    Unknown,
}

/// How two accesses may get in each other's way.
enum Conflict {
    /// If they are this many rounds apart, and that is fewer than there are lanes.
    Rounds(Linear),
    /// If the two arrays are one. Both pointers are to the start of an array, so there is no other overlap.
    SameArray(Value, Value),
}

pub struct Streams {
    all: Vec<Stream>,
    conflicts: Vec<Conflict>,
    /// The lanes hold the rounds from the last to the first, as the elements lie in memory.
    pub go_down: bool,
}

impl Streams {
    pub fn find(function: &Function, cfg: &Cfg, this: &Induction, inner: Option<&Inner>) -> Option<Streams> {
        let mut all = Vec::new();
        for &block in &this.blocks {
            for &instruction in &function[block].code {
                let Some(access) = function[instruction].access() else { continue };
                let (base, place, form) = match function[access.pointer] {
                    Op::Element(_, array, index) => (array, Place::Indexed(index), this.form(function, index)?),
                    _ if function.starts_a_region(access.pointer) => (access.pointer, Place::First, 0.into()),
                    _ => (access.pointer, Place::Unknown, 0.into()),
                };
                let (stride, is_store) = (this.stride(&form)?.as_constant()?, function[instruction].has_effect());
                let is_near =
                    matches!((stride, is_store, access.scalar), (-1 | 1, ..) | (0, false, _) | (2, false, Scalar::Int));
                if !this.is_invariant(base) || !is_near {
                    return None;
                }
                let is_conditional = !cfg.dominates(block, this.latch);
                let is_inner = inner.is_some_and(|inner| {
                    inner.contains(block) || form.terms.iter().any(|term| inner.defines(term.value))
                });
                all.push(Stream { instruction, access, base, place, form, stride, is_conditional, is_store, is_inner });
            }
        }
        let mut conflicts = Vec::new();
        for (position, first) in all.iter().enumerate() {
            let may_meet =
                |second: &&Stream| (first.is_store || second.is_store) && first.access.may_overlap(second.access);
            for second in all[position + 1..].iter().filter(may_meet) {
                if first.place == Place::Unknown || second.place == Place::Unknown {
                    return None;
                }
                let rounds = (first.stride == second.stride && !first.is_inner && !second.is_inner)
                    .then(|| second.form.clone().minus(&first.form).scaled(first.stride));
                match rounds {
                    Some(rounds) if rounds.as_constant().is_some_and(|rounds| rounds <= 0) => {}
                    _ if first.base != second.base => conflicts.push(Conflict::SameArray(first.base, second.base)),
                    rounds => conflicts.push(Conflict::Rounds(rounds?)),
                }
            }
        }
        Some(Streams { go_down: all.iter().map(|stream| stream.stride).sum::<i32>() < 0, all, conflicts })
    }

    pub fn get(&self, instruction: Value) -> &Stream {
        self.all.iter().find(|stream| stream.instruction == instruction).expect("each access is a stream")
    }

    /// The streams whose element not every round touches, each with the index that the guard must check. `None` if
    /// such an element has no index to check.
    pub fn speculated(&self) -> Option<Vec<(&Stream, Value)>> {
        let is_touched_anyway = |stream: &Stream| {
            self.all.iter().any(|other| !other.is_conditional && other.access.pointer == stream.access.pointer)
        };
        self.all
            .iter()
            .filter(|stream| stream.place != Place::First && !is_touched_anyway(stream))
            .map(|stream| if let Place::Indexed(index) = stream.place { Some((stream, index)) } else { None })
            .collect()
    }

    /// Whether the conflicts that are known by now leave room for so many lanes.
    pub fn allow(&self, lanes: Lanes) -> bool {
        let is_too_near = |rounds: &Linear| rounds.as_constant().is_some_and(|rounds| rounds < lanes.count());
        !self.conflicts.iter().any(|conflict| matches!(conflict, Conflict::Rounds(rounds) if is_too_near(rounds)))
    }

    pub fn require_no_overlap(&self, guard: &mut Guard, this: &Induction, lanes: Lanes) {
        for conflict in &self.conflicts {
            match conflict {
                Conflict::SameArray(a, b) => guard.require(&(*a).into(), Comparison::Ne, &(*b).into()),
                Conflict::Rounds(rounds) => {
                    // Adding this much makes the distances from 1 up the smallest of all numbers.
                    let shifted = this.first(guard.cursor.function, rounds).plus(&i32::MAX.into());
                    let least = lanes.count().wrapping_add(i32::MAX);
                    guard.require(&shifted, Comparison::Ge, &least.into());
                }
            }
        }
    }
}
