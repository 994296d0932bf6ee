//! ARM as a [`Processor`].

mod calls;
mod ending;
mod flow;
mod messages;
mod mistakes;
mod pipeline;
mod program;

use arm_sim::isa::{Direction, Instruction, Op};
use arm_sim::{Cpu, Fault, FaultKind, Image, MEMORY_SIZE, Reg};
use frisc_sim::isa::{Class, Width};

use crate::compiled::CompiledFor;
use crate::flow::Flow;
use crate::outcome::{Diagnosis, Ending, Limit, Verdict};
use crate::processor::{Cost, Edit, Effects, Facts, Notation, Processor, Register, Store};
use crate::rows::Change;
use crate::source_map::SourceMap;
use crate::stop::Stop;
use crate::words::ARM_FLAGS;

fn reg(register: Register) -> Reg {
    Reg::new(register.0 as u32)
}

fn arm_width(width: Width) -> arm_sim::Width {
    match width {
        Width::Byte => arm_sim::Width::Byte,
        Width::Half => arm_sim::Width::Half,
        Width::Word => arm_sim::Width::Word,
    }
}

impl Processor for Cpu {
    type Image = Image;
    type Board = ();
    type Fault = Fault;
    type Run = calls::Tracked;
    type Linter = mistakes::MistakeFinder;
    type Pipeline = pipeline::ThreeStages;

    const NAME: &str = "ARM";
    const FACTS: Facts = Facts {
        memory_size: MEMORY_SIZE,
        registers: &["R0", "R1", "R2", "R3", "R4", "R5", "R6", "R7", "R8", "R9", "R10", "R11", "R12", "SP", "LR"],
        stack_pointer: Register(Reg::SP.index()),
        link: Some(Register(Reg::LR.index())),
        status_register: "CPSR",
        notation: Notation::Gnu,
        returns_can_loop: true,
    };

    fn boot(image: &Image, (): &()) -> Cpu {
        Cpu::new(image)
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

    fn are_cycles_estimated(&self) -> bool {
        self.are_cycles_estimated()
    }

    fn has_written_result(&self) -> bool {
        self.has_written_result()
    }

    fn register(&self, register: Register) -> u32 {
        self.register(reg(register))
    }

    fn register_named(name: &str) -> Option<Register> {
        Reg::from_name(name).filter(|&reg| reg != Reg::PC).map(|reg| Register(reg.index()))
    }

    fn pc(&self) -> u32 {
        self.pc()
    }

    fn status(&self) -> u32 {
        self.cpsr()
    }

    fn flag_named(&self, name: &str) -> Option<u32> {
        ARM_FLAGS.iter().find(|flag| flag.1 == name).map(|flag| flag.0)
    }

    fn read(&self, address: u32, width: Width) -> u32 {
        self.read(address, arm_width(width))
    }

    fn changed_words(&self, image: &Image) -> Vec<u32> {
        self.changed_words(image)
    }

    fn edit(&mut self, edit: Edit) -> bool {
        match edit {
            Edit::Register(register, value) => self.set_register(reg(register), value),
            Edit::Status(value) => self.set_cpsr(value),
            Edit::Pc(address) => return self.set_pc(address).is_ok(),
            Edit::Memory { address, width, value } => return self.write(address, arm_width(width), value).is_ok(),
        }
        true
    }

    /// An instruction keeps its class when its condition fails, and a load into PC counts as a load.
    fn next_cost(&self) -> Option<Cost> {
        let class = match self.next_instruction().map(|next| next.op) {
            Some(op) if calls::base_of(op).is_some() => Class::Memory,
            Some(op) if calls::writes(op, Reg::PC) || matches!(op, Op::Swi(_)) => Class::Control,
            _ => Class::Alu,
        };
        Some(Cost { class, cycles: self.next_cycles() })
    }

    fn next_effects(&self) -> Option<Effects> {
        let acts = self.holds(self.next_instruction()?.cond);
        let stores =
            self.next_access().filter(|access| access.direction == Direction::Store).into_iter().flat_map(|access| {
                let width = [Width::Byte, Width::Half]
                    .into_iter()
                    .find(|&width| width as u32 == access.bytes)
                    .unwrap_or(Width::Word);
                (0..access.bytes).step_by(4).map(move |offset| Store {
                    address: access.address.wrapping_add(offset),
                    width,
                    value: None,
                })
            });
        Some(Effects { acts, stores: stores.collect() })
    }

    fn next_flow(&self) -> Flow {
        flow::of_next(self)
    }

    fn called_by(word: u32, address: u32) -> Option<u32> {
        flow::called_by(word, address)
    }

    fn change_of(register: Register, value: u32) -> Change {
        Change::ArmRegister(reg(register), value)
    }

    fn change_of_status(&self, status: u32) -> Change {
        Change::Cpsr(status)
    }

    fn disassemble(word: u32) -> String {
        Instruction::decode(word).map_or_else(|| format!(".word 0x{word:08X}"), |instruction| instruction.to_string())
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

    fn has_checks(map: &SourceMap, image: &Image) -> bool {
        Cpu::checks(map, image).is_some()
    }

    fn diagnose(&self, map: &SourceMap, image: &Image, fault: Option<Fault>) -> Diagnosis {
        Stop { map, image, cpu: self, fault }.diagnose(ending::signs(map, image, self))
    }

    fn verdict(&self, map: &SourceMap, image: &Image, fault: Option<Fault>, diagnosis: &Diagnosis) -> Verdict {
        let stop = Stop { map, image, cpu: self, fault };
        stop.verdict(diagnosis, || ending::verdict(&stop))
    }

    fn ending(&self, map: &SourceMap, image: &Image, fault: Option<Fault>) -> Ending {
        fault.map_or_else(|| Stop { map, image, cpu: self, fault }.ending(self.result()), Ending::FailedOnArm)
    }
}
