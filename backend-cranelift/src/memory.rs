//! The block of memory that a program shares with its host: a few control words, then the globals.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use cranelift_entity::PrimaryMap;
use ppjc_ir::{Fault, FaultKind, GlobalId, Line, Module, Scalar};

use crate::Error;

const MAX_BYTES: u64 = 1 << 30;

/// The control words, each of 64 bits.
#[derive(Clone, Copy)]
pub enum Control {
    /// A function whose frame reaches below this address faults.
    StackLimit,
    /// The host sets this when time is up.
    Interrupt,
    /// The index and the length of a failed bounds check.
    Index,
    Length,
    Line,
}

const CONTROL_WORDS: usize = 5;

impl Control {
    pub fn offset(self) -> u32 {
        8 * self as u32
    }
}

/// What a function that can fault returns beside its result.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Status {
    Fine,
    DivisionByZero,
    IndexOutOfBounds,
    StackOverflow,
    TimeLimit,
}

/// Where each global is in the block.
pub struct Layout {
    pub offsets: PrimaryMap<GlobalId, u32>,
    bytes: usize,
}

impl Layout {
    pub fn new(module: &Module) -> Result<Layout, Error> {
        let mut bytes = 8 * CONTROL_WORDS as u64;
        let mut offsets = PrimaryMap::new();
        for global in module.globals.values() {
            offsets.push(bytes as u32);
            bytes += u64::from(global.ty.padded_bytes());
        }
        if bytes > MAX_BYTES {
            Err(Error::GlobalsTooLarge { bytes })
        } else {
            Ok(Layout { offsets, bytes: bytes as usize })
        }
    }
}

/// Atomic, so that generated code may write it behind a shared reference, and another thread may interrupt.
pub struct Memory(Box<[AtomicU64]>);

impl Memory {
    pub fn new(module: &Module, layout: &Layout) -> Memory {
        let mut bytes = vec![0; layout.bytes.next_multiple_of(8)];
        for (id, global) in &module.globals {
            let elements = bytes[layout.offsets[id] as usize..].chunks_mut(global.ty.scalar().bytes() as usize);
            for (element, &value) in elements.zip(&global.initial) {
                match global.ty.scalar() {
                    Scalar::Int => element.copy_from_slice(&value.to_ne_bytes()),
                    Scalar::Char => element[0] = value as u8,
                }
            }
        }
        Memory(bytes.as_chunks().0.iter().map(|&word| u64::from_ne_bytes(word).into()).collect())
    }

    pub fn address(&self) -> u64 {
        self.0.as_ptr().expose_provenance() as u64
    }

    pub fn set(&self, control: Control, value: u64) {
        self.0[control as usize].store(value, Relaxed);
    }

    /// The fault that generated code has recorded, if `status` says that there is one.
    pub fn fault(&self, status: u32) -> Option<Fault> {
        let [index, length, line] =
            [Control::Index, Control::Length, Control::Line].map(|at| self.0[at as usize].load(Relaxed) as u32);
        let kinds = [
            (Status::DivisionByZero, FaultKind::DivisionByZero),
            (Status::IndexOutOfBounds, FaultKind::IndexOutOfBounds { index: index as i32, length }),
            (Status::StackOverflow, FaultKind::StackOverflow),
            (Status::TimeLimit, FaultKind::TimeLimit),
        ];
        kinds.into_iter().find(|entry| entry.0 as u32 == status).map(|(_, kind)| Fault { kind, line: Line(line) })
    }
}
