//! An assembled program: its bytes, and which statement put what where.

use std::ops::Range;

use crate::LOAD_ADDRESS;
use crate::asm::error::AsmError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Content {
    Code,
    Data,
    /// A word of a literal pool. Its line is that of the first `LDR` that asked for it.
    Pool,
    /// Reserved by `.space` and its like, or in `.bss`.
    Space,
    /// The padding of an `.align`. Among code it is made of instructions that do nothing.
    Padding,
}

/// The bytes that one statement fills.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Placement {
    pub address: u32,
    pub size: u32,
    /// Counted from 1.
    pub line: u32,
    /// The statement in the source, without its labels and its comment.
    pub span: Range<usize>,
    pub content: Content,
}

#[derive(Clone, Debug, Default)]
pub struct Image {
    pub(crate) bytes: Vec<u8>,
    pub(crate) placements: Vec<Placement>,
    pub(crate) labels: Vec<(String, u32)>,
    pub(crate) constants: Vec<(String, u32)>,
    pub(crate) warnings: Vec<AsmError>,
}

impl Image {
    /// An image with no source, as the course's `a.bin` is.
    pub fn from_bytes(bytes: Vec<u8>) -> Image {
        Image { bytes, ..Image::default() }
    }

    /// What the course's `a.bin` holds: memory from [`LOAD_ADDRESS`] to the end of the last section that has contents.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The address after the last byte. A run stops when PC comes to it.
    pub fn end(&self) -> u32 {
        LOAD_ADDRESS + self.bytes.len() as u32
    }

    /// In order of address. Those in `.bss` lie past [`Image::end`].
    pub fn placements(&self) -> &[Placement] {
        &self.placements
    }

    pub fn placement_at(&self, address: u32) -> Option<&Placement> {
        let next = self.placements.partition_point(|placement| placement.address <= address);
        self.placements[..next].last().filter(|placement| address - placement.address < placement.size)
    }

    /// The labels that have a name, in order of address.
    pub fn labels(&self) -> &[(String, u32)] {
        &self.labels
    }

    /// The names that `.equ` and its like give to numbers, each with its last value.
    pub fn constants(&self) -> &[(String, u32)] {
        &self.constants
    }

    /// What GNU as accepts although it is probably a mistake, in order of place.
    pub fn warnings(&self) -> &[AsmError] {
        &self.warnings
    }
}
