//! The memory that a program shares with its host: a few control words, the globals, and a trail of calls.

use std::io;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use cranelift_entity::PrimaryMap;
use memmap2::MmapMut;
use ppjc_ir::{Activation, Fault, FaultKind, FunctionId, GlobalId, Line, Module, Scalar};

use crate::Error;

/// The control words, each of 64 bits.
#[derive(Clone, Copy)]
pub enum Control {
    /// A function whose frame reaches below this address faults.
    StackLimit,
    /// The host sets this when time is up.
    TimeIsUp,
    /// The index and the length of a failed bounds check.
    Index,
    Length,
    /// This word holds the line of a failed check, or of the last call of `memset` or `memmove`.
    Line,
    /// The address at which the [`Trail`] goes on.
    TrailEnd,
}

const CONTROL_WORDS: usize = 6;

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

/// Where each global is among them all.
pub struct Layout {
    pub offsets: PrimaryMap<GlobalId, u32>,
    bytes: usize,
}

impl Layout {
    pub fn new(module: &Module) -> Result<Layout, Error> {
        if module.global_bytes() > Module::MAX_GLOBAL_BYTES {
            return Err(Error::GlobalsTooLarge { bytes: module.global_bytes() });
        }
        let mut bytes: u64 = 0;
        let mut offsets = PrimaryMap::new();
        for global in module.globals.values() {
            // A vector that lies across two lines of the cache takes longer.
            bytes = bytes.next_multiple_of(if global.ty.padded_bytes() >= 64 { 16 } else { 4 });
            offsets.push(bytes as u32);
            bytes += u64::from(global.ty.padded_bytes());
        }
        Ok(Layout { offsets, bytes: bytes as usize })
    }
}

/// What generated code has as constants.
#[derive(Clone, Copy)]
pub struct Addresses {
    pub controls: u64,
    pub globals: u64,
}

pub struct Memory {
    /// Atomic, so that generated code may write them behind a shared reference, and another thread may too.
    controls: Box<[AtomicU64; CONTROL_WORDS]>,
    /// Mapped, so that a page of zeros costs nothing until it is used. The host never looks at them again.
    _globals: MmapMut,
    pub addresses: Addresses,
}

impl Memory {
    pub fn new(module: &Module, layout: &Layout) -> io::Result<Memory> {
        let mut globals = MmapMut::map_anon(layout.bytes)?;
        for (id, global) in &module.globals {
            let elements = globals[layout.offsets[id] as usize..].chunks_mut(global.ty.scalar().bytes() as usize);
            for (element, &value) in elements.zip(&global.initial) {
                match global.ty.scalar() {
                    Scalar::Int => element.copy_from_slice(&value.to_ne_bytes()),
                    Scalar::Char => element[0] = value as u8,
                }
            }
        }
        let controls = Box::<[AtomicU64; CONTROL_WORDS]>::default();
        let addresses = Addresses {
            controls: controls.as_ptr().expose_provenance() as u64,
            globals: globals.as_mut_ptr().expose_provenance() as u64,
        };
        Ok(Memory { controls, _globals: globals, addresses })
    }

    pub fn get(&self, control: Control) -> u64 {
        self.controls[control as usize].load(Relaxed)
    }

    pub fn set(&self, control: Control, value: u64) {
        self.controls[control as usize].store(value, Relaxed);
    }

    /// The line of the last failed check or call of `memset` or `memmove`.
    pub fn last_line(&self) -> Line {
        Line(self.get(Control::Line) as u32)
    }

    /// The fault that generated code has recorded, if `status` says that there is one.
    pub fn fault(&self, status: u32) -> Option<Fault> {
        let [index, length] = [Control::Index, Control::Length].map(|at| self.get(at) as u32);
        let kinds = [
            (Status::DivisionByZero, FaultKind::DivisionByZero),
            (Status::IndexOutOfBounds, FaultKind::IndexOutOfBounds { index: index as i32, length }),
            (Status::StackOverflow, FaultKind::StackOverflow),
            (Status::TimeLimit, FaultKind::TimeLimit),
        ];
        kinds.into_iter().find(|entry| entry.0 as u32 == status).map(|(_, kind)| Fault { kind, line: self.last_line() })
    }
}

/// Where a faulting run that keeps a trail writes each function that it leaves, with the line that it was on.
pub struct Trail(MmapMut);

impl Trail {
    pub const ENTRY_BYTES: usize = 8;

    /// Makes a trail with room for all the calls that fit in `stack_bytes`. Each call takes at least a return address
    /// and a frame pointer.
    pub fn new(stack_bytes: usize, memory: &Memory) -> io::Result<Trail> {
        let mut entries = MmapMut::map_anon((stack_bytes / 16 + 1) * Trail::ENTRY_BYTES)?;
        memory.set(Control::TrailEnd, entries.as_mut_ptr().expose_provenance() as u64);
        Ok(Trail(entries))
    }

    pub fn entry(Activation { function, line }: Activation) -> u64 {
        u64::from(function.as_u32()) << 32 | u64::from(line.0)
    }

    /// Gives the recorded calls, with the innermost first.
    pub fn activations(&self, memory: &Memory) -> Vec<Activation> {
        let written = &self.0[..memory.get(Control::TrailEnd) as usize - self.0.as_ptr().addr()];
        let entries = written.as_chunks().0.iter().map(|&bytes| u64::from_ne_bytes(bytes));
        let activation =
            |entry: u64| Activation { function: FunctionId::from_u32((entry >> 32) as u32), line: Line(entry as u32) };
        entries.map(activation).collect()
    }
}
