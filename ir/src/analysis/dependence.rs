//! Dependence analysis: whether an access in a loop can touch what another access has touched in an earlier iteration.
//! It extends alias analysis with the indices of the two, which it compares as linear forms.

use super::{Induction, Linear, alias};
use crate::ssa::{Access, Function, Op, Ty, Value};

/// What is known of the element that an access touches.
#[derive(Clone, Copy, PartialEq)]
pub enum Subscript {
    /// The base is the start of an array, and this is the index.
    Index(Value),
    /// The base is a scalar or the start of an array, and is the place itself. No array is empty, so it is safe to
    /// read.
    First,
    /// The base is the address of some element. It may be in the middle of any array, or outside them all.
    Unknown,
}

/// A load or a store whose place moves by a constant number of elements in each iteration.
pub struct LoopAccess {
    pub access: Access,
    pub is_store: bool,
    /// An invariant pointer, from which `form` counts elements.
    pub base: Value,
    pub subscript: Subscript,
    pub form: Linear,
    pub stride: i32,
    /// The access is in an inner loop, or its index moves with one, so one iteration touches many places.
    pub is_inner: bool,
}

/// How an access depends on one that comes later in the loop's body.
pub enum Dependence {
    /// The first never touches what the second has touched in an earlier iteration, or both are loads.
    None,
    /// The first touches what the second has touched so many iterations before. If that is not above 0, it never does.
    Distance(Linear),
    /// They depend on each other only if these two arrays are the same.
    IfSameArray(Value, Value),
    Unknown,
}

impl LoopAccess {
    pub fn new(function: &Function, this: &Induction, instruction: Value) -> Option<LoopAccess> {
        let (access, is_store) = (function[instruction].access()?, function[instruction].has_effect());
        let is_start = function[access.pointer].floats() || matches!(function.ty(access.pointer), Ty::Array(_));
        let (base, subscript, form) = match function[access.pointer] {
            Op::Element(_, array, index) => (array, Subscript::Index(index), this.form(function, index)?),
            _ if is_start => (access.pointer, Subscript::First, 0.into()),
            _ => (access.pointer, Subscript::Unknown, 0.into()),
        };
        let stride = this.stride(&form)?.as_constant()?;
        this.is_invariant(base).then_some(LoopAccess {
            access,
            is_store,
            base,
            subscript,
            form,
            stride,
            is_inner: false,
        })
    }

    /// `second` comes after `self` in the loop's body.
    pub fn dependence_on(&self, second: &LoopAccess) -> Dependence {
        if !(self.is_store || second.is_store) || !alias::may_alias(self.access, second.access) {
            return Dependence::None;
        }
        if self.subscript == Subscript::Unknown || second.subscript == Subscript::Unknown {
            return Dependence::Unknown;
        }
        let move_together = self.stride == second.stride && self.stride.unsigned_abs() == 1;
        let distance = (move_together && !self.is_inner && !second.is_inner)
            .then(|| second.form.clone().minus(&self.form).scaled(self.stride));
        match distance {
            Some(distance) if distance.as_constant().is_some_and(|distance| distance <= 0) => Dependence::None,
            _ if self.base != second.base => Dependence::IfSameArray(self.base, second.base),
            Some(distance) => Dependence::Distance(distance),
            None => Dependence::Unknown,
        }
    }
}
