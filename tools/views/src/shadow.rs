//! Shadow memory: one fact for each register and for each word of memory, kept beside the processor's own values. See
//! Nethercote and Seward, "How to Shadow Every Byte of Memory Used by a Program" (2007).

use crate::flow::{Place, Register};

/// No processor has more registers, or more words of memory.
const REGISTERS: usize = 16;
const WORDS: usize = 1 << 16;

#[derive(Clone)]
pub struct Shadow<T> {
    pub registers: [T; REGISTERS],
    flags: T,
    /// It grows as far as facts are stored.
    memory: Vec<T>,
    /// What is known of all the other addresses.
    nothing: T,
}

impl<T: Clone + Default> Default for Shadow<T> {
    fn default() -> Shadow<T> {
        Shadow { registers: Default::default(), flags: T::default(), memory: Vec::new(), nothing: T::default() }
    }
}

impl<T: Clone + Default> Shadow<T> {
    pub fn get(&self, place: Place) -> &T {
        match place {
            Place::Register(register) => self.of(register),
            Place::Flags => &self.flags,
            Place::Memory(address, _) => self.memory.get(address as usize / 4).unwrap_or(&self.nothing),
        }
    }

    pub fn of(&self, register: Register) -> &T {
        &self.registers[register.0]
    }

    /// A fact about a byte stands for its whole word. One about an address outside memory is dropped.
    pub fn set(&mut self, place: Place, fact: T) {
        match place {
            Place::Register(register) => self.registers[register.0] = fact,
            Place::Flags => self.flags = fact,
            Place::Memory(address, _) if let word @ ..WORDS = address as usize / 4 => {
                if word >= self.memory.len() {
                    self.memory.resize(word + 1, T::default());
                }
                self.memory[word] = fact;
            }
            Place::Memory(..) => {}
        }
    }
}
