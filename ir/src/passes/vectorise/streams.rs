//! The loads and stores of a loop, each of which must walk along an array or stay in one place.
//!
//! A vector iteration does the first access for all its lanes, then the second, and so on. That is wrong only if an
//! access touches what a *later* one in the source has touched in an *earlier* lane, and one of the two is a store.

use super::nest::Inner;
use crate::analysis::{Cfg, Dependence, Induction, LoopAccess, Subscript};
use crate::edit::Guard;
use crate::ssa::{Function, Lanes, Value};
use crate::{Comparison, Scalar};

struct Stream {
    instruction: Value,
    /// Its stride is -1, 0 or 1. A load of `int`s may also have 2, and a store may not have 0.
    access: LoopAccess,
    is_conditional: bool,
}

pub struct Streams {
    all: Vec<Stream>,
    /// The dependences that may or may not leave room for vectors.
    dependences: Vec<Dependence>,
    /// The lanes hold the iterations from the last to the first, as the elements lie in memory.
    pub go_down: bool,
}

impl Streams {
    pub fn find(function: &Function, cfg: &Cfg, this: &Induction, inner: Option<&Inner>) -> Option<Streams> {
        let mut all = Vec::new();
        for &block in &this.blocks {
            for &instruction in function[block].code.iter().filter(|&&value| function[value].access().is_some()) {
                let mut access = LoopAccess::new(function, this, instruction).filter(has_vector_stride)?;
                access.is_inner = inner.is_some_and(|inner| {
                    inner.contains(block) || access.form.terms.iter().any(|term| inner.defines(term.value))
                });
                all.push(Stream { instruction, access, is_conditional: !cfg.dominates(block, this.latch) });
            }
        }
        let mut dependences = Vec::new();
        for (position, first) in all.iter().enumerate() {
            for second in &all[position + 1..] {
                match first.access.dependence_on(&second.access) {
                    Dependence::None => {}
                    Dependence::Unknown => return None,
                    dependence => dependences.push(dependence),
                }
            }
        }
        Some(Streams { go_down: all.iter().map(|stream| stream.access.stride).sum::<i32>() < 0, all, dependences })
    }

    pub fn get(&self, instruction: Value) -> &LoopAccess {
        &self.all.iter().find(|stream| stream.instruction == instruction).expect("each access is a stream").access
    }

    /// The streams whose element not every iteration touches, each with the index that the guard must check. Gives
    /// `None` if such an element has no index to check.
    pub fn speculated(&self) -> Option<Vec<(&LoopAccess, Value)>> {
        let is_touched_anyway = |stream: &LoopAccess| {
            self.all.iter().any(|other| !other.is_conditional && other.access.access.pointer == stream.access.pointer)
        };
        let streams = self.all.iter().map(|stream| &stream.access);
        streams
            .filter(|stream| stream.subscript != Subscript::First && !is_touched_anyway(stream))
            .map(|stream| if let Subscript::Index(index) = stream.subscript { Some((stream, index)) } else { None })
            .collect()
    }

    /// Whether the distances that are known by now leave room for so many lanes.
    pub fn allow(&self, lanes: Lanes) -> bool {
        self.dependences.iter().all(|dependence| match dependence {
            Dependence::Distance(distance) => distance.as_constant().is_none_or(|distance| distance >= lanes.count()),
            _ => true,
        })
    }

    pub fn require_no_overlap(&self, guard: &mut Guard, this: &Induction, lanes: Lanes) {
        for dependence in &self.dependences {
            match dependence {
                Dependence::IfSameArray(a, b) => guard.require(&(*a).into(), Comparison::Ne, &(*b).into()),
                Dependence::Distance(distance) => {
                    // Adding this much wraps the distances from 1 up around to the smallest of all numbers. One test
                    // then accepts both the distances that are not above 0 and those that are large enough.
                    let shifted = this.first(guard.cursor.function, distance).plus(&i32::MAX.into());
                    let least = lanes.count().wrapping_add(i32::MAX);
                    guard.require(&shifted, Comparison::Ge, &least.into());
                }
                Dependence::None | Dependence::Unknown => unreachable!("`find` keeps neither"),
            }
        }
    }
}

fn has_vector_stride(stream: &LoopAccess) -> bool {
    matches!(
        (stream.stride, stream.is_store, stream.access.scalar),
        (-1 | 1, ..) | (0, false, _) | (2, false, Scalar::Int)
    )
}
