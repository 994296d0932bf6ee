//! The layout of a function's stack frame, from the highest address down:
//!
//! ```text
//! the arguments that came on the stack    slots 0, 1, …, from the lowest address up
//! the return address
//! local arrays
//! spilled values                          the other slots, from the highest address down
//! arguments for calls                     from the stack pointer up
//! ```

use cranelift_entity::entity_impl;

/// A word of the frame that holds a value which has no register.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(u32);
entity_impl!(Slot, "slot");

/// What a frame must hold besides the spilled values.
#[derive(Clone, Copy, Debug)]
pub struct FrameNeeds {
    /// How many of the function's arguments come on the stack.
    pub incoming: u32,
    /// The bytes that the return address takes, with any registers that are saved beside it.
    pub saved_bytes: u32,
    pub array_bytes: u32,
    /// The most arguments that any call passes on the stack.
    pub outgoing: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub needs: FrameNeeds,
    /// The number of slots, including those of the incoming arguments.
    pub slots: u32,
}

impl Frame {
    /// The distance from the stack pointer to the return address.
    pub fn bytes(self) -> u32 {
        self.arrays_offset() + self.needs.array_bytes
    }

    /// The distance from the stack pointer to the first local array.
    pub fn arrays_offset(self) -> u32 {
        4 * (self.needs.outgoing + self.slots - self.needs.incoming)
    }

    /// The distance from the stack pointer to a slot.
    pub fn offset(self, slot: Slot) -> i32 {
        match slot.0.checked_sub(self.needs.incoming) {
            None => (self.bytes() + self.needs.saved_bytes + 4 * slot.0) as i32,
            Some(below) => (self.arrays_offset() - 4 - 4 * below) as i32,
        }
    }

    /// The bytes of stack that the function holds, without outgoing arguments, if it keeps only its first `slots`.
    pub(crate) fn held_bytes(self, slots: u32) -> u32 {
        self.needs.saved_bytes + self.needs.array_bytes + 4 * slots
    }
}
