//! What the Assembly view shows of one moment of a run.

use frisc_sim::isa::Width;
use ppjc_views::debugger::{Command, Debugger, MemoryWord, Reply};
use ppjc_views::{Processor, Registers};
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
pub struct NamedRegister {
    name: &'static str,
    value: u32,
    /// Whether it may hold a number, as all but PC and the status register do.
    is_general: bool,
}

#[derive(Serialize, Tsify)]
pub struct Stages {
    cycle: u64,
    /// What each stage of the pipeline does.
    stages: Vec<String>,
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
    registers: Vec<NamedRegister>,
    pc: u32,
    flags: Vec<Flag>,
    cycles: u64,
    instructions: u64,
    stack: Vec<Word>,
    memory: Vec<Word>,
    /// Why `memory` is empty.
    memory_error: Option<String>,
    stage_names: &'static [&'static str],
    pipeline: Vec<Stages>,
    devices: Vec<DeviceView>,
}

/// What the two processors show differently.
pub trait Shown: Processor {
    const STAGES: &[&str];

    fn flags(&self) -> Vec<Flag>;
    fn recent_cycles(debugger: &mut Debugger<Self>) -> Vec<Stages>;
}

impl Shown for frisc_sim::Cpu {
    const STAGES: &[&str] = &["fetch", "execute"];

    fn flags(&self) -> Vec<Flag> {
        let bits =
            ppjc_views::flag_bits(self.machine()).map(|(mask, name)| Flag { name, is_set: self.status() & mask != 0 });
        bits.chain([Flag { name: "IIF", is_set: self.iif() }]).collect()
    }

    fn recent_cycles(debugger: &mut Debugger<Self>) -> Vec<Stages> {
        let rows = debugger.recent_cycles(PIPELINE_CYCLES as u64).into_iter();
        rows.map(|row| Stages { cycle: row.cycle.number, stages: vec![row.fetch_stage(), row.execute_stage()] })
            .collect()
    }
}

impl Shown for arm_sim::Cpu {
    const STAGES: &[&str] = &["fetch", "decode", "execute"];

    fn flags(&self) -> Vec<Flag> {
        let is_set = |name| self.flag_named(name).is_some_and(|mask| self.status() & mask != 0);
        ["N", "Z", "C", "V"].map(|name| Flag { name, is_set: is_set(name) }).into()
    }

    fn recent_cycles(debugger: &mut Debugger<Self>) -> Vec<Stages> {
        let rows = debugger.recent_stages(PIPELINE_CYCLES as u64).into_iter();
        rows.map(|row| Stages {
            cycle: row.cycle,
            stages: [row.fetch, row.decode, row.execute].map(|it| it.to_string()).into(),
        })
        .collect()
    }
}

impl MachineState {
    /// Reads the state. Memory is shown from `place`, which is any expression of the debugger's.
    pub fn of<P: Shown>(debugger: &mut Debugger<P>, place: String) -> MachineState {
        let mut words = |command: Command| match debugger.execute(&command, &|| false)?.value {
            Reply::Memory(words) => Ok(words.iter().map(word).collect()),
            _ => Ok::<_, ppjc_views::debugger::CommandError>(Vec::new()),
        };
        let stack = words(Command::Stack { words: STACK_WORDS }).unwrap_or_default();
        let memory = words(Command::Memory { place, count: MEMORY_WORDS, width: Width::Word });
        let mut recent = P::recent_cycles(debugger);
        let cpu = debugger.cpu();
        let registers = Registers::of_any(cpu);
        let named = |(index, (name, value))| NamedRegister { name, value, is_general: index < registers.general.len() };
        let devices = cpu.devices().into_iter().map(|device| DeviceView {
            kind: device.kind.to_string(),
            address: device.address,
            state: device.to_string(),
            registers: device.registers,
        });
        MachineState {
            line: debugger.position().line.map(|line| line.0),
            registers: registers.named().enumerate().map(named).collect(),
            pc: registers.pc,
            flags: Shown::flags(cpu),
            cycles: registers.cycles,
            instructions: registers.instructions,
            stack,
            memory_error: memory.as_ref().err().map(ToString::to_string),
            memory: memory.unwrap_or_default(),
            stage_names: P::STAGES,
            pipeline: recent.split_off(recent.len().saturating_sub(PIPELINE_CYCLES)),
            devices: devices.collect(),
        }
    }
}

fn word(word: &MemoryWord) -> Word {
    Word { address: word.address, value: word.value, remark: word.remark() }
}
