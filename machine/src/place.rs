//! The places in which a value can be, and moves between them.

use crate::frame::Slot;
use crate::registers::Register;
use crate::template::Virtual;

/// `S` names the slots. The allocator has names of its own for them until it numbers them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place<S = Slot> {
    Register(Register),
    Slot(S),
    /// A constant is made again where it is needed, so it is only ever the source of a move.
    Constant(Virtual),
}

impl<S> Place<S> {
    pub fn register(self) -> Option<Register> {
        if let Place::Register(register) = self { Some(register) } else { None }
    }

    pub(crate) fn map_slot<T>(self, map: impl FnOnce(S) -> T) -> Place<T> {
        match self {
            Place::Register(register) => Place::Register(register),
            Place::Slot(slot) => Place::Slot(map(slot)),
            Place::Constant(value) => Place::Constant(value),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Move<S = Slot> {
    pub from: Place<S>,
    pub to: Place<S>,
}
