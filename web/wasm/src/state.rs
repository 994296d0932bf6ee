//! What the FRISC view shows of one moment of a run.

use frisc_sim::isa::Width;
use ppjc_views::debugger::{Command, Debugger, MemoryWord, Reply};
use ppjc_views::{CycleRow, Registers};
use serde::Serialize;
use tsify::Tsify;

const STACK_WORDS: u32 = 12;
const MEMORY_WORDS: u32 = 16;
const PIPELINE_CYCLES: usize = 6;

#[derive(Serialize, Tsify)]
pub struct Flag {
    name: &'static str,
    is_set: bool,
}

#[derive(Serialize, Tsify)]
pub struct Word {
    address: u32,
    value: u32,
    /// The word's label, or the call whose return address it is.
    remark: String,
}

#[derive(Serialize, Tsify)]
pub struct Stages {
    cycle: u64,
    fetch: String,
    execute: String,
}

#[derive(Serialize, Tsify)]
pub struct DeviceView {
    kind: String,
    address: u32,
    registers: Vec<u32>,
    state: String,
}

#[derive(Serialize, Tsify)]
pub struct MachineState {
    /// The line of the next instruction.
    line: Option<u32>,
    /// R0 to R7.
    registers: Vec<u32>,
    pc: u32,
    sr: u32,
    flags: Vec<Flag>,
    cycles: u64,
    instructions: u64,
    stack: Vec<Word>,
    memory: Vec<Word>,
    /// Why `memory` is empty.
    memory_error: Option<String>,
    pipeline: Vec<Stages>,
    devices: Vec<DeviceView>,
}

impl MachineState {
    /// Reads the state. Memory is shown from `place`, which is any expression of the debugger's.
    pub fn of(debugger: &mut Debugger, place: String) -> MachineState {
        let mut words = |command: Command| match debugger.execute(&command, &|| false)?.value {
            Reply::Memory(words) => Ok(words.iter().map(word).collect()),
            _ => Ok::<_, ppjc_views::debugger::CommandError>(Vec::new()),
        };
        let stack = words(Command::Stack { words: STACK_WORDS }).unwrap_or_default();
        let memory = words(Command::Memory { place, count: MEMORY_WORDS, width: Width::Word });
        let recent = debugger.recent_cycles(PIPELINE_CYCLES as u64);
        let stages =
            |row: &CycleRow| Stages { cycle: row.cycle.number, fetch: row.fetch_stage(), execute: row.execute_stage() };
        let cpu = debugger.cpu();
        let Registers { general, pc, sr, cycles, instructions, .. } = Registers::of(cpu);
        let bits = ppjc_views::flag_bits(cpu.machine()).map(|(mask, name)| Flag { name, is_set: sr & mask != 0 });
        let devices = cpu.devices().into_iter().map(|device| DeviceView {
            kind: device.kind.to_string(),
            address: device.address,
            state: device.to_string(),
            registers: device.registers,
        });
        MachineState {
            line: debugger.position().line.map(|line| line.0),
            registers: general,
            pc,
            sr,
            flags: bits.chain([Flag { name: "IIF", is_set: cpu.iif() }]).collect(),
            cycles,
            instructions,
            stack,
            memory_error: memory.as_ref().err().map(ToString::to_string),
            memory: memory.unwrap_or_default(),
            pipeline: recent[recent.len().saturating_sub(PIPELINE_CYCLES)..].iter().map(stages).collect(),
            devices: devices.collect(),
        }
    }
}

fn word(word: &MemoryWord) -> Word {
    Word { address: word.address, value: word.value, remark: word.remark() }
}
