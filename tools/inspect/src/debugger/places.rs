//! What the user's words for a place mean, at one moment of a run.

use frisc_sim::inspect::Tracked;
use frisc_sim::isa::Reg;
use frisc_sim::{Content, MEMORY_SIZE};
use ppjc_backend_frisc::Place;
use ppjc_ir::{Line, Type};

use super::command::CommandError;
use super::stops::Watched;
use crate::program::{CodePlace, Program};

#[derive(Clone, Copy)]
pub struct Moment<'a> {
    pub program: &'a Program<'a>,
    pub run: &'a Tracked,
}

/// Of a ppjC program.
pub struct Variable {
    pub address: u32,
    pub ty: Type,
}

impl Moment<'_> {
    /// A plain number is a line.
    pub fn code_addresses(self, place: &str) -> Result<Vec<u32>, CommandError> {
        if let Ok(line) = place.parse() {
            return self.line_addresses(Line(line));
        }
        let mut functions = self.program.compiled.into_iter().flat_map(|assembly| assembly.functions());
        let function = functions.find(|function| function.name == place);
        match function.map_or_else(|| self.label_or_hex(place), |function| Ok(function.addresses.start))? {
            address @ ..MEMORY_SIZE => Ok(vec![address & !3]),
            address => Err(CommandError::OutsideMemory(address)),
        }
    }

    /// Of the first line from `wanted` on that has code. The compiler may have put that in several places.
    fn line_addresses(self, wanted: Line) -> Result<Vec<u32>, CommandError> {
        let code = self.program.image.placements().iter().filter(|placement| placement.content == Content::Code);
        let places: Vec<CodePlace> =
            code.map(|placement| self.program.place(placement.address)).filter(|place| place.line.is_some()).collect();
        let line = places.iter().map(|place| place.line).filter(|&line| line >= Some(wanted)).min();
        let line = line.ok_or(CommandError::NoCodeFrom(wanted))?;
        let starts = places.chunk_by(|a, b| a.line == b.line).map(|run| run[0]);
        Ok(starts.filter(|start| start.line == line).map(|start| start.address).collect())
    }

    /// A register stands for the address in it.
    pub fn data_address(self, place: &str) -> Result<u32, CommandError> {
        let register = Reg::from_name(place).map(|reg| self.run.cpu.register(reg));
        let known = register.or_else(|| self.variable(place).map(|variable| variable.address));
        known.map_or_else(|| self.label_or_hex(place), Ok)
    }

    pub fn watched(self, what: &str) -> Result<Watched, CommandError> {
        match Reg::from_name(what) {
            Some(reg) => Ok(Watched::Register(reg)),
            None if what.eq_ignore_ascii_case("SR") => Ok(Watched::Sr),
            None => self.data_address(what).map(Watched::Word),
        }
    }

    /// A local of the present function, or else a global.
    pub fn variable(self, name: &str) -> Option<Variable> {
        let (assembly, cpu) = (self.program.compiled?, &self.run.cpu);
        let locals = assembly.function_at(cpu.pc()).into_iter().flat_map(|function| &function.locals);
        let variable = locals.chain(assembly.globals()).find(|variable| variable.name == name)?;
        let address = match variable.place {
            Place::Fixed(address) => address,
            Place::Relative(base, offset) => {
                // A function's first two instructions set the frame pointer. Until then, the call tells where it will
                // be.
                let frame = self.run.frames().last().map_or(cpu.register(base), |frame| frame.slot.wrapping_sub(4));
                frame.wrapping_add_signed(offset)
            }
            _ => return None,
        };
        Some(Variable { address, ty: variable.ty })
    }

    fn label_or_hex(self, place: &str) -> Result<u32, CommandError> {
        let bare = place.trim_matches(['*', '(', ')', '[', ']']);
        let label = self.program.image.labels().iter().find(|(name, _)| name == bare).map(|&(_, address)| address);
        let unknown =
            if self.program.compiled.is_some() { CommandError::UnknownName } else { CommandError::UnknownLabel };
        label
            .or_else(|| u32::from_str_radix(bare.trim_start_matches("0x"), 16).ok())
            .ok_or_else(|| unknown(place.to_owned()))
    }
}
