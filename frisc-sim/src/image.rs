//! An assembled program: its bytes, and the source line that each of them comes from.

use crate::Machine;
use crate::asm::error::AsmError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Content {
    Code,
    Data,
    /// Space that `DS` has reserved.
    Space,
}

/// The bytes that one source line fills.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Placement {
    pub address: u32,
    pub size: u32,
    /// The number of the source line, counted from 1.
    pub line: u32,
    pub content: Content,
}

#[derive(Clone, Debug)]
pub struct Image {
    pub(crate) machine: Machine,
    pub(crate) bytes: Vec<u8>,
    pub(crate) placements: Vec<Placement>,
    pub(crate) labels: Vec<(String, u32)>,
    pub(crate) constants: Vec<(String, u32)>,
    pub(crate) warnings: Vec<AsmError>,
}

impl Image {
    /// The machine that the program was assembled for.
    pub fn machine(&self) -> Machine {
        self.machine
    }

    /// Memory from address 0 to the program's end.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Warnings about lines that assemble, but are probably mistakes.
    pub fn warnings(&self) -> &[AsmError] {
        &self.warnings
    }

    /// The bytes that each line fills, sorted by address and so also by line.
    pub fn placements(&self) -> &[Placement] {
        &self.placements
    }

    pub fn placement_at(&self, address: u32) -> Option<&Placement> {
        let next = self.placements.partition_point(|placement| placement.address <= address);
        self.placements[..next].last().filter(|placement| address < placement.address + placement.size)
    }

    /// The labels that name an address, in order of address. Constants from `EQU` are not among them.
    pub fn labels(&self) -> &[(String, u32)] {
        &self.labels
    }

    /// The names that `EQU` defines, in order of line.
    pub fn constants(&self) -> &[(String, u32)] {
        &self.constants
    }
}
