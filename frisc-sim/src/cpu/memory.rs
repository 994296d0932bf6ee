//! Memory, and the decoded form of the words that have been executed.
//!
//! A store marks its word's decoded form stale, so a program may rewrite its own code.

use std::collections::HashMap;

use super::FaultKind;
use super::predecode::{Decoded, Op};
use crate::isa::Width;
use crate::{MEMORY_SIZE, Machine};

const WORDS: usize = MEMORY_SIZE as usize / 4;
/// How many words past the end of memory FRISCjs's behaviour is kept up for.
pub const OUTSIDE_WORDS: usize = 1 << 20;

#[derive(Clone)]
pub struct Memory {
    words: Box<[u32; WORDS]>,
    /// By word, and only as far as execution has reached, so that a store to the stack has nothing to mark.
    pub decoded: Vec<Decoded>,
    outside: HashMap<u32, u32>,
    pub first_stray_access: Option<(u32, u32)>,
}

impl Memory {
    pub fn new(image: &[u8]) -> Memory {
        let mut words: Box<[u32; WORDS]> = vec![0; WORDS].try_into().expect("the length is WORDS");
        for (word, bytes) in words.iter_mut().zip(image.chunks(4)) {
            *word = bytes.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte));
        }
        Memory { words, decoded: Vec::new(), outside: HashMap::new(), first_stray_access: None }
    }

    pub fn peek(&self, address: u32, width: Width) -> u32 {
        let word = self.words.get(address as usize / 4).or_else(|| self.outside.get(&(address / 4)));
        extract(word.copied().unwrap_or(0), address, width)
    }

    /// A load by the instruction at `pc`.
    #[inline(always)]
    pub fn load(&mut self, address: u32, width: Width, machine: Machine, pc: u32) -> Result<u32, FaultKind> {
        match self.words.get(address as usize / 4) {
            Some(&word) => Ok(extract(word, address, width)),
            None => self.stray(address, machine, pc).map(|()| self.peek(address, width)),
        }
    }

    /// A store by the instruction at `pc`.
    #[inline(always)]
    pub fn store(
        &mut self,
        address: u32,
        width: Width,
        value: u32,
        machine: Machine,
        pc: u32,
    ) -> Result<(), FaultKind> {
        let index = address as usize / 4;
        let Some(word) = self.words.get_mut(index) else {
            return self.store_outside(address, width, value, machine, pc);
        };
        insert(word, address, width, value);
        if let Some(decoded) = self.decoded.get_mut(index) {
            decoded.op = Op::Stale;
        }
        Ok(())
    }

    #[cold]
    fn store_outside(&mut self, at: u32, width: Width, value: u32, machine: Machine, pc: u32) -> Result<(), FaultKind> {
        self.stray(at, machine, pc)?;
        if self.outside.len() == OUTSIDE_WORDS && !self.outside.contains_key(&(at / 4)) {
            return Err(FaultKind::TooManyStrayWrites);
        }
        insert(self.outside.entry(at / 4).or_default(), at, width, value);
        Ok(())
    }

    #[cold]
    fn stray(&mut self, address: u32, machine: Machine, pc: u32) -> Result<(), FaultKind> {
        if machine == Machine::Classic {
            return Err(FaultKind::AccessOutsideMemory { target: address });
        }
        self.first_stray_access.get_or_insert((pc, address));
        Ok(())
    }
}

/// The shift and mask of an access within its word. The address is aligned down to the width.
#[inline(always)]
fn field(address: u32, width: Width) -> (u32, u32) {
    let bytes = width as u32;
    (8 * (address & (4 - bytes)), u32::MAX >> (32 - 8 * bytes))
}

#[inline(always)]
fn extract(word: u32, address: u32, width: Width) -> u32 {
    let (shift, mask) = field(address, width);
    word >> shift & mask
}

#[inline(always)]
fn insert(word: &mut u32, address: u32, width: Width, value: u32) {
    let (shift, mask) = field(address, width);
    *word = *word & !(mask << shift) | (value & mask) << shift;
}
