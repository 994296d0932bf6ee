//! Alias analysis: whether two accesses can touch the same memory. Every pass that moves or removes an access asks
//! here.
//!
//! Three facts keep accesses apart. An `int` is never reached as a `char`. Different variables do not overlap, which
//! each access records as its [`Origin`]. And two addresses that differ by a constant are different elements.

use super::Linear;
use crate::ssa::{Access, Function, Op, Origin, Region, Value, VectorOp};

/// How the places that two accesses touch are related.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overlap {
    Never,
    /// The first address is so many bytes above the second. With 0 they are the same place.
    AtDistance(i32),
    Possible,
}

impl Overlap {
    pub fn is_possible(self) -> bool {
        matches!(self, Overlap::Possible | Overlap::AtDistance(0))
    }
}

/// The memory that `pointer` leads into, as far as its definition shows.
pub fn origin_of(function: &Function, pointer: Value) -> Origin {
    match function[pointer] {
        Op::Address(region) => Origin::Region(region),
        Op::Element(_, array, _) => origin_of(function, array),
        Op::Parameter if function.parameters().contains(&pointer) => Origin::Argument,
        _ => Origin::AnyArray,
    }
}

/// Whether the two can touch the same memory at any time, whatever values their pointers then have.
pub fn may_alias(a: Access, b: Access) -> bool {
    a.scalar == b.scalar && origins_meet(a.origin, b.origin)
}

fn origins_meet(a: Origin, b: Origin) -> bool {
    match (a, b) {
        (Origin::Region(a), Origin::Region(b)) => a == b,
        // No pointer leads to a global scalar.
        (Origin::Region(Region::Variable(_)), _) | (_, Origin::Region(Region::Variable(_))) => false,
        (Origin::Region(Region::Slot(_)), Origin::Argument) | (Origin::Argument, Origin::Region(Region::Slot(_))) => {
            false
        }
        _ => true,
    }
}

/// Whether `op` can change what `access` reads, whatever values their pointers have.
pub fn may_write(op: &Op, access: Access) -> bool {
    match *op {
        Op::Store(store, _) => may_alias(store, access),
        Op::Zero(slot) => origins_meet(Origin::Region(Region::Slot(slot)), access.origin),
        Op::Fill(scalar, ..) | Op::Move(scalar, ..) => {
            scalar == access.scalar && origins_meet(Origin::AnyArray, access.origin)
        }
        Op::Call(..) | Op::Vector(VectorOp::Store(_), ..) => true,
        _ => false,
    }
}

/// Whether `op` can read or write the place of `access`, whatever values their pointers have.
pub fn may_touch(op: &Op, access: Access) -> bool {
    match *op {
        Op::Load(load) => may_alias(load, access),
        Op::Vector(VectorOp::Load(_), ..) => true,
        _ => may_write(op, access),
    }
}

/// Relates two accesses whose pointers are both at hand. `form` writes a pointer as a sum that counts bytes.
pub fn overlap(a: Access, b: Access, form: impl Fn(Value) -> Option<Linear>) -> Overlap {
    if !may_alias(a, b) {
        return Overlap::Never;
    }
    let distance = form(a.pointer).zip(form(b.pointer)).and_then(|(a, b)| a.distance_from(&b));
    distance.map_or(Overlap::Possible, Overlap::AtDistance)
}

/// Writes a pointer as a sum that counts bytes, from its last step alone. This needs no loop around the pointer.
pub fn local_form(function: &Function, pointer: Value) -> Linear {
    let (Op::Element(scalar, base, index) | Op::Advance(scalar, base, index)) = function[pointer] else {
        return Linear::split(function, pointer);
    };
    let elements = function.as_constant(index).map_or_else(|| Linear::split(function, index), Linear::from);
    elements.scaled(scalar.bytes() as i32).plus(&base.into())
}
