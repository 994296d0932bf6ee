//! The 192 KiB of memory, which is little-endian. An access need not be aligned: it takes the bytes at its address.

use crate::isa::Width;
use crate::{LOAD_ADDRESS, MEMORY_SIZE};

#[derive(Clone)]
pub struct Memory(Box<[u8; MEMORY_SIZE as usize]>);

impl Memory {
    /// What does not fit is left out.
    pub fn new(image: &[u8]) -> Memory {
        let mut bytes = vec![0; LOAD_ADDRESS as usize];
        bytes.extend_from_slice(image);
        bytes.resize(MEMORY_SIZE as usize, 0);
        Memory(bytes.try_into().expect("the length is MEMORY_SIZE"))
    }

    /// Whether so many bytes from `address` on are all in memory.
    #[inline(always)]
    pub fn has(address: u32, bytes: u32) -> bool {
        address <= MEMORY_SIZE - bytes
    }

    #[inline(always)]
    pub fn read(&self, address: u32, width: Width) -> Option<u32> {
        Memory::has(address, width as u32).then(|| {
            let mut bytes = [0; 4];
            bytes[..width as usize].copy_from_slice(&self.0[address as usize..][..width as usize]);
            u32::from_le_bytes(bytes)
        })
    }

    /// Writes nothing unless all of it fits.
    #[inline(always)]
    pub fn write(&mut self, address: u32, width: Width, value: u32) {
        if Memory::has(address, width as u32) {
            self.0[address as usize..][..width as usize].copy_from_slice(&value.to_le_bytes()[..width as usize]);
        }
    }

    /// The addresses of the words that differ from `other`'s, in order.
    pub fn differences(&self, other: &Memory) -> Vec<u32> {
        let addresses = (0..MEMORY_SIZE).step_by(4);
        addresses.filter(|&address| self.read(address, Width::Word) != other.read(address, Width::Word)).collect()
    }
}
