//! The 256 KiB of memory, and what FRISCjs keeps of the writes past its end.

use std::collections::HashMap;

use super::fault::{FaultKind, OUTSIDE_WORDS};
use crate::MEMORY_SIZE;
use crate::isa::Width;

pub const WORDS: usize = MEMORY_SIZE as usize / 4;

#[derive(Clone)]
pub struct Memory {
    pub words: Box<[u32; WORDS]>,
    outside: HashMap<u32, u32>,
}

impl Memory {
    pub fn new(image: &[u8]) -> Memory {
        let mut words: Box<[u32; WORDS]> = vec![0; WORDS].try_into().expect("the length is WORDS");
        for (word, bytes) in words.iter_mut().zip(image.chunks(4)) {
            *word = bytes.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte));
        }
        Memory { words, outside: HashMap::new() }
    }

    pub fn read(&self, address: u32, width: Width) -> u32 {
        let word = self.words.get(address as usize / 4).or_else(|| self.outside.get(&(address / 4)));
        extract(word.copied().unwrap_or(0), address, width)
    }

    /// The addresses of the words that differ from `other`'s, in order.
    pub fn differences(&self, other: &Memory) -> Vec<u32> {
        let mut outside: Vec<u32> = self.outside.keys().copied().collect();
        outside.sort_unstable();
        let addresses = (0..WORDS as u32).chain(outside).map(|index| 4 * index);
        addresses.filter(|&address| self.read(address, Width::Word) != other.read(address, Width::Word)).collect()
    }

    pub fn write(&mut self, address: u32, width: Width, value: u32) -> Result<(), FaultKind> {
        let word =
            self.words.get_mut(address as usize / 4).unwrap_or_else(|| self.outside.entry(address / 4).or_default());
        insert(word, address, width, value);
        if self.outside.len() > OUTSIDE_WORDS { Err(FaultKind::TooManyStrayWrites) } else { Ok(()) }
    }
}

/// The shift and mask of an access within its word. The address is aligned down to the width.
#[inline(always)]
fn field(address: u32, width: Width) -> (u32, u32) {
    let bytes = width as u32;
    (8 * (address & (4 - bytes)), u32::MAX >> (32 - 8 * bytes))
}

#[inline(always)]
pub fn extract(word: u32, address: u32, width: Width) -> u32 {
    let (shift, mask) = field(address, width);
    word >> shift & mask
}

#[inline(always)]
pub fn insert(word: &mut u32, address: u32, width: Width, value: u32) {
    let (shift, mask) = field(address, width);
    *word = *word & !(mask << shift) | (value & mask) << shift;
}
