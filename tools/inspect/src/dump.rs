//! What a run leaves behind: its registers, and the memory that it has changed.

use std::fmt::{self, Display, Formatter};

use frisc_sim::Cpu;
use frisc_sim::isa::{Reg, Width};

use crate::program::Program;
use crate::trace::show_flags;

/// A label also names this many bytes past the program's end, where results are often left without a `DS`.
const REACH: u32 = 0x1000;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Registers {
    /// R0 to R7.
    pub general: Vec<u32>,
    pub pc: u32,
    pub sr: u32,
    /// SR's bits by name.
    pub flags: String,
    pub cycles: u64,
    pub instructions: u64,
}

impl Registers {
    pub fn of(cpu: &Cpu) -> Registers {
        Registers {
            general: Reg::all().map(|reg| cpu.register(reg)).collect(),
            pc: cpu.pc(),
            sr: cpu.sr(),
            flags: show_flags(cpu.sr(), cpu.machine()),
            cycles: cpu.cycles(),
            instructions: cpu.instructions(),
        }
    }
}

impl Display for Registers {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        for (reg, &value) in Reg::all().zip(&self.general) {
            writeln!(out, "{reg}  {value:08X}  {}", value as i32)?;
        }
        writeln!(out, "PC  {:08X}\nSR  {:08X}  {}", self.pc, self.sr, self.flags)?;
        write!(out, "{} cycles, {} instructions", self.cycles, self.instructions)
    }
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ChangedWord {
    pub address: u32,
    pub old: u32,
    pub new: u32,
    /// The labels in it, or the last one before it with the distance. Empty if none is near.
    pub name: String,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Dump {
    pub registers: Registers,
    pub memory: Vec<ChangedWord>,
}

impl Dump {
    pub fn new(program: &Program, cpu: &Cpu) -> Dump {
        let start = Cpu::new(program.image);
        let word = |address: u32| ChangedWord {
            address,
            old: start.read(address, Width::Word),
            new: cpu.read(address, Width::Word),
            name: name_of(program, address),
        };
        Dump { registers: Registers::of(cpu), memory: cpu.changed_words(program.image).into_iter().map(word).collect() }
    }
}

fn name_of(program: &Program, address: u32) -> String {
    let (labels, end) = (program.image.labels(), program.image.bytes().len() as u32);
    let (before, rest) = labels.split_at(labels.partition_point(|label| label.1 < address));
    let inside = rest.iter().take_while(|label| label.1 - address < 4);
    // A constant that equals an address in the program is more likely a count.
    let constants = program.image.constants().iter().filter(|constant| constant.1 == address && address >= end);
    let names: Vec<&str> = inside.chain(constants).map(|(name, _)| &**name).collect();
    match before.last() {
        Some((name, at))
            if names.is_empty() && (address < end || address - at < REACH && program.compiled.is_none()) =>
        {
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
