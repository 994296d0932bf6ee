//! What the user's words for a place mean.

use frisc_sim::isa::{Reg, Width};
use frisc_sim::{Content, Cpu, MEMORY_SIZE};
use ppjc_backend_frisc::{Place, VariableInfo};

use super::Debugger;

pub enum Watched {
    Register(Reg),
    Sr,
    Word(u32),
}

impl Watched {
    pub fn read(&self, cpu: &Cpu) -> u32 {
        match *self {
            Watched::Register(reg) => cpu.register(reg),
            Watched::Sr => cpu.sr(),
            Watched::Word(address) => cpu.read(address, Width::Word),
        }
    }
}

impl Debugger<'_> {
    /// A plain number is a line. The compiler may have put a line's code in several places.
    pub(super) fn code_addresses(&self, place: &str) -> Result<Vec<u32>, String> {
        let program = self.program;
        let Ok(wanted) = place.parse::<u32>() else {
            let function = program
                .compiled
                .and_then(|assembly| assembly.functions().iter().find(|function| function.name == place));
            let address = function.map_or_else(|| self.label_or_hex(place), |function| Ok(function.addresses.start))?;
            return if address < MEMORY_SIZE {
                Ok(vec![address & !3])
            } else {
                Err(format!("address {address:X} is outside memory"))
            };
        };
        let code = program.image.placements().iter().filter(|placement| placement.content == Content::Code);
        let lines: Vec<(u32, u32)> =
            code.filter_map(|placement| Some((placement.address, program.line_at(placement.address)?))).collect();
        let line = lines
            .iter()
            .map(|entry| entry.1)
            .filter(|&line| line >= wanted)
            .min()
            .ok_or(format!("there is no code from line {wanted} on"))?;
        Ok(lines.chunk_by(|a, b| a.1 == b.1).filter(|run| run[0].1 == line).map(|run| run[0].0).collect())
    }

    /// A register stands for the address in it.
    pub(super) fn data_address(&self, place: &str) -> Result<u32, String> {
        let register = Reg::from_name(place).map(|reg| self.timeline.now.cpu.register(reg));
        register
            .or_else(|| self.variable(place).map(|(address, _)| address))
            .map_or_else(|| self.label_or_hex(place), Ok)
    }

    pub(super) fn watched(&self, what: &str) -> Result<Watched, String> {
        match Reg::from_name(what) {
            Some(reg) => Ok(Watched::Register(reg)),
            None if what.eq_ignore_ascii_case("SR") => Ok(Watched::Sr),
            None => self.data_address(what).map(Watched::Word),
        }
    }

    /// A local of the present function, or else a global, with its address.
    pub(super) fn variable(&self, name: &str) -> Option<(u32, &VariableInfo)> {
        let (assembly, cpu) = (self.program.compiled?, &self.timeline.now.cpu);
        let locals = assembly.function_at(cpu.pc()).into_iter().flat_map(|function| &function.locals);
        let variable = locals.chain(assembly.globals()).find(|variable| variable.name == name)?;
        match variable.place {
            Place::Fixed(address) => Some((address, variable)),
            Place::Relative(base, offset) => {
                // The frame pointer is set by a function's first two instructions. Until then, the call tells where it will be.
                let frame =
                    self.timeline.now.frames().last().map_or(cpu.register(base), |frame| frame.slot.wrapping_sub(4));
                Some((frame.wrapping_add_signed(offset), variable))
            }
            _ => None,
        }
    }

    fn label_or_hex(&self, place: &str) -> Result<u32, String> {
        let bare = place.trim_matches(['*', '(', ')', '[', ']']);
        let label = self.program.image.labels().iter().find(|label| label.0 == bare).map(|label| label.1);
        let hint = if self.program.compiled.is_some() { "; locals and inlined functions need -O0" } else { "" };
        label
            .or_else(|| u32::from_str_radix(bare.trim_start_matches("0x"), 16).ok())
            .ok_or(format!("`{place}` is no known name and no address in hex{hint}"))
    }
}
