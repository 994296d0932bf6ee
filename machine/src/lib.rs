//! The part of a back end that is the same for every processor. [`program`] has what concerns a whole program, and
//! `-O0`.
//!
//! A back end describes its processor by the trait [`Processor`], selects instructions with a [`Builder`], and lists
//! its [`MachineSteps`], which take each function through these:
//!
//! | Step | Technique | Gives |
//! | --- | --- | --- |
//! | [`VirtualCode::remove_unused`] | dead code elimination | [`VirtualCode`] |
//! | [`estimate_frequencies`] | static estimation of block frequencies | the same |
//! | [`allocate()`] | register allocation, with spilling and coalescing | an [`Allocation`] |
//! | [`share_slots`] | stack slot colouring | the same |
//! | [`pack_frames`] | shrinking the frame during a recursive call | the same |
//! | [`rewrite()`] | writing the allocation out as instructions | [`Code`] |
//! | [`shrink_wrap()`] | setting up the frame only on the paths that use it | the same |
//! | [`place_blocks`] | block placement | one list of instructions and jumps |
//!
//! [`check()`] proves an allocation right, and may run after each step that gives one. `docs/registers.md` explains
//! both the allocator and the checker.
//!
//! Every item here is for ppjc's own back ends, and may change in any release.

#![doc(hidden)]

mod allocate;
mod allocation;
mod blocks;
mod builder;
mod check;
mod code;
mod counts;
mod frame;
mod frequency;
mod liveness;
mod merge_blocks;
mod pack;
mod parallel_move;
mod place;
mod placement;
mod processor;
pub mod program;
mod registers;
mod rewrite;
mod selection;
mod share_slots;
mod shrink_wrap;
mod slot_liveness;
mod stage;
mod template;
mod text;
mod virtual_code;

pub use allocate::allocate;
pub use allocation::{Allocation, Packing, Step};
pub use blocks::{BlockId, Exit, Label};
pub use builder::Builder;
pub use check::{Flaw, Rejection, check};
pub use code::{Block, Code, Located};
pub use counts::{Count, find_counts};
pub use frame::{Frame, FrameNeeds, Slot};
pub use frequency::estimate_frequencies;
pub use merge_blocks::merge_blocks;
pub use pack::pack_frames;
pub use parallel_move::{Temporaries, sequence_moves};
pub use place::{Move, Place};
pub use placement::{Placed, place_blocks};
pub use processor::{Kind, Processor};
pub use registers::{Register, RegisterSet, registers};
pub use rewrite::rewrite;
pub use selection::{Boundary, Callee, Selector, Surroundings, array_offsets, own, select, stored_value};
pub use share_slots::share_slots;
pub use shrink_wrap::{FrameCode, shrink_wrap};
pub use stage::{MachinePass, MachineSteps};
pub use template::{Body, Constraint, Operand, OperandIndex, Recursion, Role, Template, Virtual};
pub use text::replace_words;
pub use virtual_code::{VirtualBlock, VirtualCode};
