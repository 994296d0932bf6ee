//! FRISC as a [`Processor`].

mod devices;
mod ending;
mod flow;
mod mistakes;
mod pipeline;
mod program;

use frisc_sim::devices::{DeviceState, System};
use frisc_sim::inspect::{Intent, Pipeline, Tracked};
use frisc_sim::isa::{Instruction, Reg, Width};
use frisc_sim::{Aftermath, Cpu, Fault, FaultKind, Image, MEMORY_SIZE, Status};
pub use mistakes::guesses;

use crate::compiled::CompiledFor;
use crate::flow::Flow;
use crate::outcome::{Diagnosis, Ending, Limit, Verdict};
use crate::processor::{Cost, Edit, Effects, Facts, Frame, Notation, Processor, Register, Run, Store};
use crate::rows::{Change, OutputRow};
use crate::source_map::SourceMap;
use crate::stop::Stop;
use crate::words::flag_bits;

fn reg(register: Register) -> Reg {
    Reg::new(register.0 as u8)
}

impl Processor for Cpu {
    type Image = Image;
    type Board = System;
    type Fault = Fault;
    type Run = Tracked;
    type Linter = mistakes::FriscLinter;
    type Pipeline = Pipeline;

    const NAME: &str = "FRISC";
    const FACTS: Facts = Facts {
        memory_size: MEMORY_SIZE,
        registers: &["R0", "R1", "R2", "R3", "R4", "R5", "R6", "R7"],
        stack_pointer: Register(Reg::SP.index()),
        link: None,
        status_register: "SR",
        notation: Notation::Frisc,
        returns_can_loop: false,
    };

    fn boot(image: &Image, system: &System) -> Cpu {
        Cpu::in_system(image, system)
    }

    fn run_unless(&mut self, max_cycles: Option<u64>, should_stop: &dyn Fn(&Cpu) -> bool) -> Result<(), Fault> {
        self.run_unless(max_cycles, should_stop)
    }

    fn cycles(&self) -> u64 {
        self.cycles()
    }

    fn instructions(&self) -> u64 {
        self.instructions()
    }

    fn has_written_result(&self) -> bool {
        self.has_written_result()
    }

    fn register(&self, register: Register) -> u32 {
        self.register(reg(register))
    }

    fn register_named(name: &str) -> Option<Register> {
        Reg::from_name(name).map(|reg| Register(reg.index()))
    }

    fn pc(&self) -> u32 {
        self.pc()
    }

    fn status(&self) -> u32 {
        self.sr()
    }

    fn flag_named(&self, name: &str) -> Option<u32> {
        flag_bits(self.machine()).find(|flag| flag.1 == name).map(|flag| flag.0)
    }

    fn read(&self, address: u32, width: Width) -> u32 {
        self.read(address, width)
    }

    fn changed_words(&self, image: &Image) -> Vec<u32> {
        self.changed_words(image)
    }

    fn edit(&mut self, edit: Edit) -> bool {
        match edit {
            Edit::Register(register, value) => self.set_register(reg(register), value),
            Edit::Status(value) => self.set_sr(value),
            Edit::Pc(address) => return self.set_pc(address).is_ok(),
            Edit::Memory { address, width, value } => {
                return self.write_to_device(address, value) || self.write(address, width, value).is_ok();
            }
        }
        true
    }

    fn next_cost(&self) -> Option<Cost> {
        self.next_instruction().map(|next| Cost { class: next.class(), cycles: next.class().cycles() })
    }

    fn next_effects(&self) -> Option<Effects> {
        let Intent { instruction, store, acts, .. } = Intent::of(self)?;
        let value = match instruction {
            Instruction::Store(width, source, _) => Some(self.register(source) & u32::MAX >> (32 - 8 * width as u32)),
            _ => None,
        };
        Some(Effects {
            acts,
            stores: store.map(|(address, width)| Store { address, width, value }).into_iter().collect(),
        })
    }

    fn next_flow(&self) -> Flow {
        flow::of_next(self)
    }

    fn called_by(word: u32, _: u32) -> Option<u32> {
        flow::called_by(word)
    }

    fn change_of(register: Register, value: u32) -> Change {
        Change::Register(reg(register), value)
    }

    fn change_of_status(&self, status: u32) -> Change {
        Change::Sr(status, self.machine())
    }

    fn disassemble(word: u32) -> String {
        frisc_sim::disassemble(word)
    }

    fn stopped_by(&self, limit: Limit) -> Fault {
        let kind = match limit {
            Limit::Cycles(limit) => FaultKind::CycleLimit { limit },
            Limit::Time => FaultKind::TimeLimit,
            Limit::CtrlC => FaultKind::Interrupted,
        };
        Fault::new(self.pc(), kind)
    }

    fn limit_in(fault: Fault) -> Option<Limit> {
        match fault.kind {
            FaultKind::CycleLimit { limit } => Some(Limit::Cycles(limit)),
            FaultKind::TimeLimit => Some(Limit::Time),
            FaultKind::Interrupted => Some(Limit::CtrlC),
            _ => None,
        }
    }

    /// Only code that ppjc compiled can go astray. Anyone else's may return where it likes.
    fn has_gone_astray(&self, map: &SourceMap) -> bool {
        map.is_compiled() && self.first_stray_return().is_some()
    }

    fn has_checks(map: &SourceMap, image: &Image) -> bool {
        Cpu::checks(map, image).is_some()
    }

    fn diagnose(&self, map: &SourceMap, image: &Image, fault: Option<Fault>) -> Diagnosis {
        Stop { map, image, cpu: self, fault }.diagnose(ending::signs(self))
    }

    fn verdict(&self, map: &SourceMap, image: &Image, fault: Option<Fault>, diagnosis: &Diagnosis) -> Verdict {
        let stop = Stop { map, image, cpu: self, fault };
        stop.verdict(diagnosis, || ending::verdict(&stop, diagnosis))
    }

    fn ending(&self, map: &SourceMap, image: &Image, fault: Option<Fault>) -> Ending {
        fault.map_or_else(|| Stop { map, image, cpu: self, fault }.ending(self.result()), Ending::Failed)
    }

    fn aftermath(&self) -> Aftermath {
        self.aftermath()
    }

    fn devices(&self) -> Vec<DeviceState> {
        self.devices()
    }

    fn take_outputs(&mut self) -> Vec<OutputRow> {
        self.take_outputs().into_iter().map(OutputRow).collect()
    }
}

impl Run<Cpu> for Tracked {
    fn new(cpu: Cpu) -> Tracked {
        Tracked::new(cpu)
    }

    fn cpu(&self) -> &Cpu {
        &self.cpu
    }

    fn cpu_mut(&mut self) -> &mut Cpu {
        &mut self.cpu
    }

    fn frames(&self) -> impl DoubleEndedIterator<Item = Frame> + ExactSizeIterator {
        self.frames().iter().map(|frame| Frame {
            callee: frame.callee,
            waits_at: frame.waits_at(),
            slot: Some(frame.slot),
            is_interrupt: frame.is_interrupt,
        })
    }

    /// A stack that was never set grows down from address 0, and so from the very top.
    fn stack_words(&self) -> u32 {
        let top = self.cpu.register(Reg::SP);
        (if top > MEMORY_SIZE || top == 0 { top.wrapping_neg() } else { MEMORY_SIZE - top }) / 4
    }

    fn step(&mut self, max_cycles: Option<u64>) -> Result<Status, Fault> {
        self.step(max_cycles)
    }

    fn hurry(&mut self, until: u64) -> Result<Status, Fault> {
        self.hurry(until)
    }
}
