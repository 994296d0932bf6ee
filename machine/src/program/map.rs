//! What the compiler knows about the addresses of a program: its functions, its variables, the source line of each
//! instruction, and which instructions stop it with a fault.

use std::ops::Range;

use ppjc_ir::{Fault, FaultKind, Line, Type};

use crate::registers::Register;

/// A fault that generated code can stop with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trap {
    DivisionByZero,
    /// The instruction before the one that stops compares the index with the length.
    IndexOutOfBounds,
    StackOverflow,
}

impl Trap {
    pub const ALL: [Trap; 3] = [Trap::DivisionByZero, Trap::IndexOutOfBounds, Trap::StackOverflow];

    /// Gives the comment beside the instruction that stops. `recover` reads these comments back, also from the files of
    /// earlier releases, so they must not change.
    pub fn comment(self) -> &'static str {
        match self {
            Trap::DivisionByZero => "fault: division by zero",
            Trap::IndexOutOfBounds => "fault: index out of bounds",
            Trap::StackOverflow => "fault: stack overflow",
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct ProgramMap {
    /// This list, `lines` and `traps` are sorted by address.
    pub functions: Vec<FunctionEntry>,
    pub globals: Vec<VariableEntry>,
    pub(super) lines: Vec<(u32, Line)>,
    pub(super) traps: Vec<(u32, Trap)>,
}

#[derive(Clone, Debug)]
pub struct FunctionEntry {
    pub name: String,
    pub addresses: Range<u32>,
    /// The locals are listed only at `-O0`. At the other levels a local has no one place.
    pub locals: Vec<VariableEntry>,
}

#[derive(Clone, Debug)]
pub struct VariableEntry {
    pub name: String,
    pub ty: Type,
    pub home: Home,
}

#[derive(Clone, Copy, Debug)]
pub enum Home {
    Fixed(u32),
    Relative(Register, i32),
}

impl ProgramMap {
    /// The source line of the instruction at `address`. The start-up code and the helpers have none.
    pub fn line_at(&self, address: u32) -> Option<Line> {
        self.function_at(address)?;
        self.lines[..self.lines.partition_point(|entry| entry.0 <= address)].last().map(|entry| entry.1)
    }

    pub fn function_at(&self, address: u32) -> Option<&FunctionEntry> {
        self.function_index_at(address).map(|index| &self.functions[index])
    }

    pub fn function_index_at(&self, address: u32) -> Option<usize> {
        let index = self.functions.partition_point(|function| function.addresses.end <= address);
        self.functions.get(index)?.addresses.contains(&address).then_some(index)
    }

    pub fn trap_at(&self, address: u32) -> Option<Trap> {
        self.traps.binary_search_by_key(&address, |trap| trap.0).ok().map(|index| self.traps[index].1)
    }

    pub fn has_trap(&self, wanted: Trap) -> bool {
        self.traps.iter().any(|trap| trap.1 == wanted)
    }

    /// The fault that a run has had if it has stopped at `address`. `compared` gives the two operands of the
    /// instruction before that, which for a bad index are the index and the length.
    pub fn fault_at(&self, address: u32, compared: impl FnOnce() -> Option<[u32; 2]>) -> Option<Fault> {
        let kind = match (self.trap_at(address)?, compared()) {
            (Trap::DivisionByZero, _) => FaultKind::DivisionByZero,
            (Trap::IndexOutOfBounds, Some([index, length])) => {
                FaultKind::IndexOutOfBounds { index: index as i32, length }
            }
            _ => FaultKind::StackOverflow,
        };
        Some(Fault { kind, line: self.line_at(address).unwrap_or_default() })
    }
}
