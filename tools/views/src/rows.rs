//! What a run shows as it goes: a row for each instruction, with what it changed, or a row for each cycle, with every
//! stage of the pipeline.

use std::fmt::{self, Display};

use frisc_sim::devices::Output;
use frisc_sim::inspect::{Cycle, Diversion, Fetch};
use frisc_sim::isa::Reg;
use frisc_sim::{Interrupt, Machine};
use ppjc_driver::Message;

use crate::source_map::SourceLine;
use crate::words::{ARM_FLAGS, letters, show_flags, show_word};

/// What a run shows as it goes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    Mistake(Message),
    /// Under a view, the ppjC line of the rows that follow.
    Line(SourceLine),
    Instruction(TraceRow),
    Pause(PauseRow),
    Cycle(CycleRow),
    Output(OutputRow),
    ThreeStages(ThreeStageRow),
    /// How far the run has come, and the line that it is on if that is known.
    Progress {
        cycles: u64,
        line: Option<ppjc_ir::Line>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PlacedInstruction {
    pub address: u32,
    pub text: String,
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
    /// The instruction did nothing, since its condition did not hold.
    NotTaken,
    ArmRegister(arm_sim::Reg, u32),
    Cpsr(u32),
}

impl Change {
    /// The flags by name, if this is a change of the status register.
    pub(crate) fn flags(self) -> Option<String> {
        match self {
            Change::Sr(sr, machine) => Some(show_flags(sr, machine)),
            Change::Cpsr(cpsr) => Some(letters(cpsr, &ARM_FLAGS)),
            _ => None,
        }
    }
}

impl Display for Change {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Change::Register(reg, new) => write!(out, "{reg}={}", show_word(new)),
            Change::Memory { address, value } => write!(out, "[{address:X}]={}", show_word(value)),
            Change::NotTaken => out.write_str("not taken"),
            Change::ArmRegister(reg, new) => write!(out, "{}={}", reg.name(), show_word(new)),
            Change::Sr(..) | Change::Cpsr(_) => write!(out, "flags={}", self.flags().unwrap_or_default()),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TraceRow {
    /// The first cycle that the instruction takes.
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

/// A cycle of FRISC's pipeline.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CycleRow {
    pub cycle: Cycle,
    /// The instruction that is fetched, or `None` in a bubble, whose cause `cycle` has.
    pub fetched: Option<PlacedInstruction>,
    pub executed: Option<PlacedInstruction>,
}

impl CycleRow {
    pub const HEADING: &str = "   cycle  fetch                                   execute";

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

/// A cycle of ARM's pipeline.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ThreeStageRow {
    /// The number of the cycle, counted from 1.
    pub cycle: u64,
    pub fetch: Stage,
    pub decode: Stage,
    pub execute: Stage,
}

/// What one stage does in a cycle.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    Holds(PlacedInstruction),
    /// The stage waits, because the execute stage has the bus.
    StructuralHazard,
    /// The stage waits, because the execute stage needs another cycle to compute.
    Stalled,
    /// The stage is empty, because a jump has thrown away what was fetched after it.
    ControlHazard,
}

impl Display for Stage {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Stage::Holds(instruction) => instruction.fmt(out),
            Stage::StructuralHazard => out.pad("bubble: structural hazard"),
            Stage::Stalled => out.pad("bubble: execute is busy"),
            Stage::ControlHazard => out.pad("bubble: control hazard"),
        }
    }
}

impl ThreeStageRow {
    pub const HEADING: &str =
        "   cycle  fetch                               decode                              execute";
}

impl Display for ThreeStageRow {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:>8}  {:<34}  {:<34}  {}", self.cycle, self.fetch, self.decode, self.execute)
    }
}
