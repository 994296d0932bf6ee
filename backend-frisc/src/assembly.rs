//! A compiled program: its text, and what ppjc knows about the addresses in it.

use std::ops::Range;

use frisc_sim::isa::{Instruction, Operand, Reg, Width};
use frisc_sim::{Cpu, Dialect, Image, Machine};
use ppjc_ir::{Fault, FaultKind, Line, Type};

use crate::code::Trap;
use crate::interface::Fallback;

#[derive(Clone, Debug, Default)]
pub struct Assembly {
    pub(crate) text: String,
    pub(crate) bytes: u32,
    /// This list and the next two are sorted by address.
    pub(crate) lines: Vec<(u32, Line)>,
    pub(crate) traps: Vec<(u32, Trap)>,
    pub(crate) functions: Vec<FunctionInfo>,
    pub(crate) globals: Vec<VariableInfo>,
    pub(crate) fallback: Option<Fallback>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FunctionInfo {
    pub name: String,
    pub addresses: Range<u32>,
    /// The locals are listed only at `-O0`. At the other levels a local has no one place.
    pub locals: Vec<VariableInfo>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct VariableInfo {
    pub name: String,
    pub ty: Type,
    pub place: Place,
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Place {
    Fixed(u32),
    Relative(Reg, i32),
}

impl Assembly {
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The size of the code and the data, without the stack.
    pub fn bytes(&self) -> u32 {
        self.bytes
    }

    /// Says so if the program was compiled at a lower level than was asked for.
    pub fn fallback(&self) -> Option<&Fallback> {
        self.fallback.as_ref()
    }

    /// Assembles the text, as strictly as the course's simulator would.
    pub fn image(&self, machine: Machine) -> Image {
        frisc_sim::assemble(&self.text, Dialect::Strict, machine)
            .unwrap_or_else(|errors| panic!("ppjc wrote bad assembly: {}", errors[0]))
    }

    /// Gives the outcome once `cpu` has halted, which is main's value or the fault that the `HALT` stands for.
    pub fn result(&self, cpu: &Cpu) -> Result<i32, Fault> {
        let Ok(index) = self.traps.binary_search_by_key(&cpu.pc(), |trap| trap.0) else { return Ok(cpu.result()) };
        let kind = match (self.traps[index].1, Instruction::decode(cpu.read(cpu.pc() - 4, Width::Word))) {
            (Trap::DivisionByZero, _) => FaultKind::DivisionByZero,
            (Trap::IndexOutOfBounds, Some(Instruction::Cmp(index, length))) => {
                let length = match length {
                    Operand::Reg(reg) => cpu.register(reg),
                    Operand::Imm(length) => length as u32,
                };
                FaultKind::IndexOutOfBounds { index: cpu.register(index) as i32, length }
            }
            _ => FaultKind::StackOverflow,
        };
        Err(Fault { kind, line: self.line_at(cpu.pc()).unwrap_or_default() })
    }

    /// The source line of the instruction at `address`. The start-up code and the helpers have none.
    pub fn line_at(&self, address: u32) -> Option<Line> {
        self.function_at(address)?;
        self.lines[..self.lines.partition_point(|entry| entry.0 <= address)].last().map(|entry| entry.1)
    }

    pub fn function_at(&self, address: u32) -> Option<&FunctionInfo> {
        let index = self.functions.partition_point(|function| function.addresses.end <= address);
        self.functions.get(index).filter(|function| function.addresses.contains(&address))
    }

    pub fn functions(&self) -> &[FunctionInfo] {
        &self.functions
    }

    pub fn globals(&self) -> &[VariableInfo] {
        &self.globals
    }
}
