//! A compiled program: its text, and what ppjc knows about the addresses in it.

use std::ops::Range;

use frisc_sim::isa::{Instruction, Operand, Reg, Width};
use frisc_sim::{Content, Cpu, Dialect, Image, Machine};
use ppjc_ir::{Fault, Line, Type};
use ppjc_machine::program::{Fallback, FunctionEntry, Home, ProgramMap, Statement, Syntax, VariableEntry};

use crate::processor::reg;

pub const SYNTAX: Syntax = Syntax { comment: ';', after_label: "", comment_column: 40 };

#[derive(Clone, Debug, Default)]
pub struct Assembly {
    pub(crate) text: String,
    pub(crate) bytes: u32,
    pub(crate) map: ProgramMap,
    /// These two repeat the map's entries, with FRISC's own names for registers.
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
    pub(crate) fn new(text: String, bytes: u32, map: ProgramMap) -> Assembly {
        let variable = |VariableEntry { name, ty, home }: &VariableEntry| {
            let place = match *home {
                Home::Fixed(address) => Place::Fixed(address),
                Home::Relative(register, offset) => Place::Relative(reg(register), offset),
            };
            VariableInfo { name: name.clone(), ty: *ty, place }
        };
        let function = |FunctionEntry { name, addresses, locals }: &FunctionEntry| FunctionInfo {
            name: name.clone(),
            addresses: addresses.clone(),
            locals: locals.iter().map(variable).collect(),
        };
        let (functions, globals) =
            (map.functions.iter().map(function).collect(), map.globals.iter().map(variable).collect());
        Assembly { text, bytes, map, functions, globals, fallback: None }
    }

    /// Rebuilds an `Assembly`, except for its variables, from a program's text and image. Gives `None` if the text has
    /// none of ppjc's marks for faults, as is the case for a program that someone else wrote.
    pub fn recover(text: &str, image: &Image) -> Option<Assembly> {
        let statements = image.placements().iter().map(|placement| {
            let bytes = image.bytes().get(placement.address as usize..).and_then(<[u8]>::first_chunk);
            Statement {
                line: placement.line,
                addresses: placement.address..placement.address + placement.size,
                is_code: placement.content == Content::Code,
                stops: matches!(
                    bytes.and_then(|&word| Instruction::decode(u32::from_le_bytes(word))),
                    Some(Instruction::Halt(_))
                ),
            }
        });
        Some(Assembly::new(text.to_owned(), image.bytes().len() as u32, ProgramMap::recover(text, SYNTAX, statements)?))
    }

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
        let compared = || match Instruction::decode(cpu.read(cpu.pc() - 4, Width::Word))? {
            Instruction::Cmp(left, Operand::Reg(right)) => Some([cpu.register(left), cpu.register(right)]),
            Instruction::Cmp(left, Operand::Imm(right)) => Some([cpu.register(left), right as u32]),
            _ => None,
        };
        self.map.fault_at(cpu.pc(), compared).map_or(Ok(cpu.result()), Err)
    }

    /// The source line of the instruction at `address`. The start-up code and the helpers have none.
    pub fn line_at(&self, address: u32) -> Option<Line> {
        self.map.line_at(address)
    }

    pub fn function_at(&self, address: u32) -> Option<&FunctionInfo> {
        self.map.function_index_at(address).map(|index| &self.functions[index])
    }

    #[doc(hidden)]
    pub fn map(&self) -> &ProgramMap {
        &self.map
    }

    pub fn functions(&self) -> &[FunctionInfo] {
        &self.functions
    }

    pub fn globals(&self) -> &[VariableInfo] {
        &self.globals
    }
}
