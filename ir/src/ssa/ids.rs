//! The indices into a function's arenas.

use cranelift_entity::entity_impl;

/// An instruction, a parameter of a block, a constant or an address.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(u32);
entity_impl!(Value, "v");

/// A basic block.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Block(pub(super) u32);
entity_impl!(Block, "b");

/// A local that lives in the frame, which is mostly an array.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Slot(u32);
entity_impl!(Slot, "slot");

/// A variable that can be assigned many times, until SSA construction replaces it by values.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Var(u32);
entity_impl!(Var, "var");
