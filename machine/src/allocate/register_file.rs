//! What each register holds at one point of the code. The textbook calls this the register descriptor.

use crate::liveness::{DEAD, Distance};
use crate::registers::{Register, RegisterSet};
use crate::template::Virtual;

/// A value that is in a register.
#[derive(Clone, Copy)]
pub struct Held {
    pub value: Virtual,
    /// Whether the value is also in its slot, or is a constant. Spilling it then needs no store.
    pub is_saved: bool,
    pub next_use: Distance,
}

/// No value is in two registers at once.
#[derive(Clone, Copy, Default)]
pub struct RegisterFile {
    contents: [Option<Held>; Register::LIMIT],
    occupied: RegisterSet,
}

impl RegisterFile {
    pub fn get(&self, register: Register) -> Option<Held> {
        self.contents[register.index()]
    }

    pub fn set(&mut self, register: Register, held: Option<Held>) {
        self.contents[register.index()] = held;
        match held {
            Some(_) => self.occupied = self.occupied.with(register),
            None => self.occupied.remove(register),
        }
    }

    pub fn occupied(&self) -> RegisterSet {
        self.occupied
    }

    pub fn iter(&self) -> impl Iterator<Item = (Register, Held)> {
        self.occupied.iter().filter_map(|register| Some((register, self.get(register)?)))
    }

    pub fn register_of(&self, value: Virtual) -> Option<Register> {
        self.iter().find(|(_, held)| held.value == value).map(|(register, _)| register)
    }

    pub fn held(&self, value: Virtual) -> Option<Held> {
        self.get(self.register_of(value)?)
    }

    /// Whether a live value could do without a register at no cost, because it has none or is saved.
    pub fn is_saved(&self, value: Virtual) -> bool {
        self.held(value).is_none_or(|held| held.is_saved)
    }

    /// Frees the registers of the values that will not be read again.
    pub fn drop_dead(&mut self) {
        for register in self.occupied.iter() {
            self.set(register, self.get(register).filter(|held| held.next_use != DEAD));
        }
    }
}
