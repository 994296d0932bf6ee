//! A row for each instruction, with what it changed; or a row for each cycle, with both stages of the pipeline.

use std::fmt::{self, Display};

use frisc_sim::devices::Output;
use frisc_sim::inspect::{Cycle, Diversion, Fetch, Intent};
use frisc_sim::isa::{Instruction, Reg};
use frisc_sim::{Cpu, Interrupt, Machine};

use crate::program::Program;

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PlacedInstruction {
    pub address: u32,
    pub text: String,
}

impl PlacedInstruction {
    pub(crate) fn new(program: &Program, cpu: &Cpu, address: u32) -> PlacedInstruction {
        PlacedInstruction { address, text: program.instruction_text(cpu, address) }
    }
}

impl Display for PlacedInstruction {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(&format!("{:08X}  {}", self.address, self.text))
    }
}

/// Something that an instruction did, with the new value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Change {
    Register(Reg, u32),
    Sr(u32, Machine),
    Memory {
        address: u32,
        value: u32,
    },
    /// Its condition did not hold.
    NotTaken,
}

impl Display for Change {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Change::Register(reg, new) => write!(out, "{reg}={}", show_word(new)),
            Change::Sr(sr, machine) => write!(out, "flags={}", show_flags(sr, machine)),
            Change::Memory { address, value } => write!(out, "[{address:X}]={}", show_word(value)),
            Change::NotTaken => out.write_str("not taken"),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TraceRow {
    /// The one in which the instruction is fetched.
    pub cycle: u64,
    pub instruction: PlacedInstruction,
    pub changes: Vec<Change>,
}

impl TraceRow {
    pub const HEADING: &str = "   cycle  address   instruction                   changes";
}

impl Display for TraceRow {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let changes: Vec<_> = self.changes.iter().map(Change::to_string).collect();
        out.write_str(format!("{:>8}  {:<38}  {}", self.cycle, self.instruction, changes.join("  ")).trim_end())
    }
}

/// Cycles between two instructions.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PauseRow {
    Dma { cycle: u64, cycles: u64 },
    Interrupt { cycle: u64, entry: Interrupt, routine: String },
}

impl PauseRow {
    /// Those after the instruction that `cpu` has just run.
    pub(crate) fn all(program: &Program, cpu: &Cpu) -> impl Iterator<Item = PauseRow> + use<> {
        let (aftermath, next) = (cpu.aftermath(), cpu.cycles() + 1);
        let dma = PauseRow::Dma { cycle: next - aftermath.cycles(), cycles: aftermath.stolen_cycles };
        let interrupt = aftermath.interrupt.map(|entry| PauseRow::Interrupt {
            cycle: next - entry.cycles(),
            entry,
            routine: program.routine_name(entry.routine),
        });
        (aftermath.stolen_cycles > 0).then_some(dma).into_iter().chain(interrupt)
    }
}

impl Display for PauseRow {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            PauseRow::Dma { cycle, cycles } => write!(out, "{cycle:>8}  {cycles} cycles stolen by the DMA"),
            PauseRow::Interrupt { cycle, entry, routine } => {
                let Interrupt { line, resume, .. } = entry;
                write!(out, "{cycle:>8}  interrupt on line {line}: to {routine}, and then back to {resume:X}")
            }
        }
    }
}

/// A word that has gone out to a device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutputRow(pub Output);

impl Display for OutputRow {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Output { cycle, address, value, .. } = self.0;
        write!(out, "cycle {cycle}: output {address:08X} <- {value:08X} ({})", value as i32)
    }
}

/// The state that an instruction starts from.
pub struct Before {
    cycle: u64,
    instruction: PlacedInstruction,
    intent: Option<Intent>,
    registers: Vec<u32>,
    sr: u32,
}

impl Before {
    pub fn new(program: &Program, cpu: &Cpu) -> Before {
        Before {
            cycle: cpu.cycles() + 1,
            instruction: PlacedInstruction::new(program, cpu, cpu.pc()),
            intent: Intent::of(cpu),
            registers: Reg::all().map(|reg| cpu.register(reg)).collect(),
            sr: cpu.sr(),
        }
    }

    /// `cpu` has run the instruction.
    pub fn row(self, cpu: &Cpu) -> TraceRow {
        // The entry into an interrupt has its own row.
        let interrupt = cpu.aftermath().interrupt;
        let new = |reg: Reg| cpu.register(reg).wrapping_add(if reg == Reg::SP && interrupt.is_some() { 4 } else { 0 });
        let sr = interrupt.map_or(cpu.sr(), |entry| entry.sr);
        let changed = Reg::all().filter(|&reg| new(reg) != self.registers[reg.index()]);
        let mut changes: Vec<_> = changed.map(|reg| Change::Register(reg, new(reg))).collect();
        changes.extend((sr != self.sr).then(|| Change::Sr(sr, cpu.machine())));
        if let Some(Intent { instruction, store, acts, .. }) = self.intent {
            changes.extend(store.map(|(address, width)| {
                let value = match instruction {
                    // A device does not give back what was stored.
                    Instruction::Store(_, reg, _) => new(reg) & u32::MAX >> (32 - 8 * width as u32),
                    _ => cpu.read(address, width),
                };
                Change::Memory { address, value }
            }));
            changes.extend((!acts).then_some(Change::NotTaken));
        }
        TraceRow { cycle: self.cycle, instruction: self.instruction, changes }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CycleRow {
    pub cycle: Cycle,
    /// `None` in a bubble, whose cause `cycle` has.
    pub fetched: Option<PlacedInstruction>,
    pub executed: Option<PlacedInstruction>,
}

impl CycleRow {
    pub const HEADING: &str = "   cycle  fetch                                   execute";

    pub(crate) fn new(program: &Program, cpu: &Cpu, cycle: Cycle) -> CycleRow {
        let placed = |address| PlacedInstruction::new(program, cpu, address);
        let fetched = if let Fetch::At(address) = cycle.fetch { Some(placed(address)) } else { None };
        CycleRow { cycle, fetched, executed: cycle.execute.map(placed) }
    }

    pub fn fetch_stage(&self) -> String {
        match (&self.fetched, self.cycle.diversion, self.cycle.fetch) {
            (Some(instruction), ..) => instruction.to_string(),
            (_, Some(diversion), _) => describe(diversion),
            (.., Fetch::StructuralHazard) => "bubble: structural hazard".to_owned(),
            _ => "bubble: control hazard".to_owned(),
        }
    }

    pub fn execute_stage(&self) -> String {
        self.executed.as_ref().map_or("-".to_owned(), PlacedInstruction::to_string)
    }
}

impl Display for CycleRow {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:>8}  {:<38}  {}", self.cycle.number, self.fetch_stage(), self.execute_stage())
    }
}

fn describe(diversion: Diversion) -> String {
    match diversion {
        Diversion::FetchDiscarded { line } => format!("interrupt on line {line}: fetch discarded"),
        Diversion::PushesPc => "interrupt: PC is pushed".to_owned(),
        Diversion::ReadsVector => "interrupt: the vector is read".to_owned(),
        Diversion::DmaReads => "stolen: the DMA reads".to_owned(),
        _ => "stolen: the DMA writes".to_owned(),
    }
}

/// In hex, and in decimal where that differs.
pub fn show_word(word: u32) -> String {
    if word < 10 { word.to_string() } else { format!("{word:X} ({})", word as i32) }
}

/// The flags that are set, by letter.
pub fn show_flags(sr: u32, machine: Machine) -> String {
    let (flags, enables): (Vec<_>, Vec<_>) = flag_bits(machine).partition(|&(mask, _)| mask < 0x10);
    let letters: String = flags.iter().map(|&(mask, letter)| if sr & mask != 0 { letter } else { "-" }).collect();
    enables.iter().filter(|(mask, _)| sr & mask != 0).fold(letters, |text, (_, name)| text + " " + name)
}

/// The mask and the name of each bit of SR, from the highest.
pub fn flag_bits(machine: Machine) -> impl Iterator<Item = (u32, &'static str)> {
    let below_gie = [(0x40, "EINT2"), (0x20, "EINT1"), (0x10, "EINT0"), (8, "Z"), (4, "V"), (2, "C"), (1, "N")];
    [(machine.gie(), "GIE")].into_iter().chain(below_gie.into_iter().filter(move |bit| bit.0 < machine.gie()))
}
