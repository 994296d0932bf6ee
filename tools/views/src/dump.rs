//! What a run leaves behind: its registers, and the memory that it has changed.

use std::fmt::{self, Display, Formatter};

use frisc_sim::isa::Width;

use crate::processor::{Processor, Register};
use crate::program::Program;
use crate::source_map::SourceMap;

/// A label also names this many bytes past the program's end, where results are often left without a `DS`.
const REACH: u32 = 0x1000;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Registers {
    /// All registers but PC: R0 to R7 on FRISC, and R0 to LR on ARM.
    pub general: Vec<u32>,
    pub pc: u32,
    /// The status register.
    pub sr: u32,
    /// The status register's bits, by name.
    pub flags: String,
    pub cycles: u64,
    pub instructions: u64,
    names: &'static [&'static str],
    status_name: &'static str,
}

impl Registers {
    /// Reads the registers of a FRISC.
    pub fn of(cpu: &frisc_sim::Cpu) -> Registers {
        Registers::of_any(cpu)
    }

    /// Each register with its name: the general ones, PC, and the status register.
    pub fn named(&self) -> impl Iterator<Item = (&'static str, u32)> {
        self.names
            .iter()
            .copied()
            .zip(self.general.iter().copied())
            .chain([("PC", self.pc), (self.status_name, self.sr)])
    }

    /// Reads the registers of any processor.
    pub fn of_any<P: Processor>(cpu: &P) -> Registers {
        Registers {
            names: P::FACTS.registers,
            status_name: P::FACTS.status_register,
            general: (0..P::FACTS.registers.len()).map(|index| cpu.register(Register(index))).collect(),
            pc: cpu.pc(),
            sr: cpu.status(),
            flags: cpu.change_of_status(cpu.status()).flags().unwrap_or_default(),
            cycles: cpu.cycles(),
            instructions: cpu.instructions(),
        }
    }
}

impl Display for Registers {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let width = self.status_name.len();
        for (name, &value) in self.names.iter().zip(&self.general) {
            writeln!(out, "{name:width$}  {value:08X}  {}", value as i32)?;
        }
        writeln!(out, "{:width$}  {:08X}\n{}  {:08X}  {}", "PC", self.pc, self.status_name, self.sr, self.flags)?;
        write!(out, "{} cycles, {} instructions", self.cycles, self.instructions)
    }
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ChangedWord {
    pub address: u32,
    pub old: u32,
    pub new: u32,
    /// The labels in the word, or else the last label before it with the distance. It is empty if no label is near.
    pub name: String,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Dump {
    pub registers: Registers,
    pub memory: Vec<ChangedWord>,
}

impl Dump {
    /// Makes the dump of a run on FRISC. [`Ended::dump`](crate::Ended::dump) serves every processor.
    pub fn new(program: &Program, cpu: &frisc_sim::Cpu) -> Dump {
        Dump::of_any(program, cpu)
    }

    pub(crate) fn of_any<P: Processor>(program: &Program<P>, cpu: &P) -> Dump {
        let start = P::boot(program.image, &Default::default());
        let word = |address: u32| ChangedWord {
            address,
            old: start.read(address, Width::Word),
            new: cpu.read(address, Width::Word),
            name: name_of(&program.map, address),
        };
        Dump {
            registers: Registers::of_any(cpu),
            memory: cpu.changed_words(program.image).into_iter().map(word).collect(),
        }
    }
}

fn name_of(map: &SourceMap, address: u32) -> String {
    let (labels, end) = (map.layout.labels, map.layout.end());
    let (before, rest) = labels.split_at(labels.partition_point(|label| label.1 < address));
    let inside = rest.iter().take_while(|label| label.1 - address < 4);
    // A constant that equals an address in the program is more likely a count.
    let constants = map.layout.constants.iter().filter(|constant| constant.1 == address && address >= end);
    let names: Vec<&str> = inside.chain(constants).map(|(name, _)| &**name).collect();
    match before.last() {
        Some((name, at)) if names.is_empty() && (address < end || address - at < REACH && !map.is_compiled()) => {
            format!("{name}+{:X}", address - at)
        }
        _ => names.join(", "),
    }
}

impl Display for Dump {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        writeln!(out, "{}", self.registers)?;
        if self.memory.is_empty() {
            return writeln!(out, "memory is as it was");
        }
        writeln!(out, "address   was       is            decimal  label")?;
        self.memory.iter().try_for_each(|ChangedWord { address, old, new, name }| {
            writeln!(out, "{}", format!("{address:08X}  {old:08X}  {new:08X}  {:>11}  {name}", *new as i32).trim_end())
        })
    }
}
