//! The 192 KiB of memory, which is little-endian. An access need not be aligned: it takes the bytes at its address.

use crate::isa::Width;
use crate::{LOAD_ADDRESS, MEMORY_SIZE};

/// The course's simulator divides memory into pages of so many bytes.
pub const PAGE: u32 = 1024;

#[derive(Clone)]
pub struct Memory(Box<[u8; MEMORY_SIZE as usize]>);

impl Memory {
    /// What does not fit is left out.
    pub fn new(image: &[u8]) -> Memory {
        let mut bytes = vec![0; MEMORY_SIZE as usize];
        let fitting = &image[..image.len().min((MEMORY_SIZE - LOAD_ADDRESS) as usize)];
        bytes[LOAD_ADDRESS as usize..][..fitting.len()].copy_from_slice(fitting);
        Memory(bytes.try_into().expect("the length is MEMORY_SIZE"))
    }

    /// Whether so many bytes from `address` on are all in memory.
    #[inline(always)]
    pub fn has(address: u32, bytes: u32) -> bool {
        address <= MEMORY_SIZE - bytes
    }

    #[inline(always)]
    pub fn read(&self, address: u32, width: Width) -> Option<u32> {
        let rest = self.0.get(address as usize..)?;
        Some(match width {
            Width::Byte => (*rest.first()?).into(),
            Width::Half => u16::from_le_bytes(*rest.first_chunk()?).into(),
            Width::Word => u32::from_le_bytes(*rest.first_chunk()?),
        })
    }

    /// All of it must fit.
    #[inline(always)]
    pub fn write(&mut self, address: u32, width: Width, value: u32) {
        let rest = &mut self.0[address as usize..];
        match width {
            Width::Byte => rest[0] = value as u8,
            Width::Half => rest[..2].copy_from_slice(&(value as u16).to_le_bytes()),
            Width::Word => rest[..4].copy_from_slice(&value.to_le_bytes()),
        }
    }

    /// They must all be in memory.
    pub fn bytes(&self, address: u32, count: u32) -> &[u8] {
        &self.0[address as usize..][..count as usize]
    }

    /// The addresses of the words that differ from `other`'s, in order.
    pub fn differences(&self, other: &Memory) -> Vec<u32> {
        let differs = |address: u32, bytes: u32| self.bytes(address, bytes) != other.bytes(address, bytes);
        let pages = (0..MEMORY_SIZE).step_by(PAGE as usize).filter(|&page| differs(page, PAGE));
        pages.flat_map(|page| (page..page + PAGE).step_by(4)).filter(|&address| differs(address, 4)).collect()
    }
}
