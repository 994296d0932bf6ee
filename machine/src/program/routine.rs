//! The form in which every level hands a function's code over to be written as text.

use cranelift_entity::PrimaryMap;
use ppjc_ir::{FunctionId, GlobalId, Line, LocalId};

/// The address of each global. The globals are placed before any code is made, so that code can count on their
/// addresses.
pub type Addresses = PrimaryMap<GlobalId, u32>;

/// An instruction or a label, with what the listing says about its origin.
#[derive(Clone, Copy, Debug)]
pub struct Entry<I> {
    pub item: I,
    pub line: Line,
    /// The variable that the instruction reaches through the frame. The listing names it in a comment.
    pub about: Option<LocalId>,
}

/// The finished code of one function.
pub struct Routine<I> {
    pub function: FunctionId,
    pub code: Vec<Entry<I>>,
    /// The bytes of stack that a call needs for its locals and its temporary values.
    pub frame_bytes: u32,
    /// The offset of each local from the frame pointer. Only `-O0` has a frame pointer, so other levels leave this
    /// empty.
    pub locals: Vec<(LocalId, i32)>,
}
