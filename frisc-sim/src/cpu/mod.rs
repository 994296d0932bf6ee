//! The simulator: the processor's state, and how a run starts and ends. `step` has the instructions.

mod alu;
mod bus;
mod events;
mod fast;
mod fault;
mod interrupts;
mod memory;
mod predecode;
mod step;

use std::time::Instant;

use alu::Flags;
pub use events::{Accessor, Aftermath, DeviceAccess, Interrupt};
pub use fault::{Fault, FaultKind, Status};
use memory::Memory;

use crate::devices::{Attached, DeviceState, Output, System, UNMASKABLE};
use crate::isa::{Cond, Instruction, Reg, Width};
use crate::{Image, MEMORY_SIZE, Machine};

/// The bit of SR that enables line 0. Those of lines 1 and 2 follow it.
const FIRST_ENABLE: u32 = 1 << 4;
/// The bit of SR that shows the level of line 0. Those of lines 1 and 2 follow it.
const FIRST_LEVEL: u32 = 1 << 8;

#[derive(Clone)]
pub struct Cpu {
    machine: Machine,
    /// R0 to R7, then the two pseudo-registers of `predecode`. Any `u8` is a valid index, which saves a bounds check.
    registers: [u32; 256],
    pc: u32,
    flags: Flags,
    /// The bits of SR above the four flags.
    interrupt_bits: u32,
    /// The IIF flag. While it is clear, no interrupt is taken.
    iif: bool,
    memory: Memory,
    devices: Attached,
    aftermath: Aftermath,
    /// How often the processor has used the bus since a DMA last had its turn, not counting the fetch of an instruction.
    bus_uses: u32,
    cache: predecode::Cache,
    first_stray_access: Option<(u32, u32)>,
    stray_accessor: Accessor,
    first_stray_return: Option<u32>,
    first_absent_device: Option<DeviceAccess>,
    has_written_result: bool,
    has_had_gie: bool,
    instructions: u64,
    /// Cycles in which no instruction was fetched: one for each memory or control instruction, and those that
    /// devices took.
    bubbles: u64,
}

impl Cpu {
    /// A processor at reset, with `image` in its memory.
    pub fn new(image: &Image) -> Cpu {
        Cpu::in_system(image, &System::default())
    }

    /// A processor at reset, with `image` in its memory and the devices of `system` attached.
    pub fn in_system(image: &Image, system: &System) -> Cpu {
        Cpu {
            iif: true,
            devices: Attached::new(system, image.machine()),
            aftermath: Aftermath::default(),
            bus_uses: 0,
            first_absent_device: None,
            has_written_result: false,
            has_had_gie: false,
            machine: image.machine(),
            registers: [0; 256],
            pc: 0,
            flags: Flags::from_bits(0),
            interrupt_bits: 0,
            memory: Memory::new(image.bytes()),
            cache: predecode::Cache::default(),
            first_stray_access: None,
            stray_accessor: Accessor::Instruction,
            first_stray_return: None,
            instructions: 0,
            bubbles: 0,
        }
    }

    /// Runs to a `HALT`, where PC stays, or until the next instruction would end after cycle `max_cycles`.
    /// After a cycle limit the run can go on under a higher one.
    pub fn run(&mut self, max_cycles: Option<u64>) -> Result<(), Fault> {
        let limit = max_cycles.unwrap_or(u64::MAX);
        // The fast loop looks at the clock only when it jumps, so it must stop early by as many cycles as a whole
        // memory of code without jumps could take.
        let fast_until = limit.saturating_sub(u64::from(MEMORY_SIZE));
        if self.run_past(fast_until)? == Status::Halted {
            return Ok(());
        }
        while self.step(max_cycles)? == Status::Running {}
        Ok(())
    }

    /// As [`Cpu::run`], but also stops soon after `deadline`.
    pub fn run_until(&mut self, max_cycles: Option<u64>, deadline: Option<Instant>) -> Result<(), Fault> {
        self.run_unless(max_cycles, |_| deadline.is_some_and(|deadline| Instant::now() > deadline))
    }

    /// Runs as [`Cpu::run`] does, but calls `should_stop` every few million cycles. If that returns true, the run ends
    /// as at a time limit.
    pub fn run_unless(&mut self, max_cycles: Option<u64>, should_stop: impl Fn(&Cpu) -> bool) -> Result<(), Fault> {
        const SLICE: u64 = 1 << 22;
        while max_cycles.is_none_or(|limit| self.cycles() + 2 * SLICE < limit) {
            if self.run_past(self.cycles() + SLICE)? == Status::Halted {
                return Ok(());
            } else if should_stop(self) {
                return Err(Fault { address: self.pc, kind: FaultKind::TimeLimit });
            }
        }
        self.run(max_cycles)
    }

    /// Executes one instruction, unless it would end after cycle `max_cycles`, and then its [`Aftermath`].
    pub fn step(&mut self, max_cycles: Option<u64>) -> Result<Status, Fault> {
        if let Some(limit) = max_cycles
            && self.cycles() + self.next_instruction().map_or(0, |next| next.class().cycles()) > limit
        {
            return Err(Fault { address: self.pc, kind: FaultKind::CycleLimit { limit } });
        }
        let bubbles = self.bubbles;
        let mut status = self.execute();
        match status {
            _ if self.devices.len() == 0 => {}
            Ok(Status::Running) => status = self.serve_devices(self.bubbles == bubbles).and(status),
            _ => self.aftermath = Aftermath::default(),
        }
        status.map_err(|kind| Fault { address: self.pc, kind })
    }

    /// Runs to a `HALT`, or past cycle `until`. It may go further by the time that a whole memory of code without jumps
    /// takes.
    fn run_past(&mut self, until: u64) -> Result<Status, Fault> {
        while self.cycles() < until {
            self.skip_ahead(until);
            if self.step(None)? == Status::Halted {
                return Ok(Status::Halted);
            }
        }
        Ok(Status::Running)
    }

    /// Runs the fast loop up to the next instruction that needs `step`.
    pub(crate) fn skip_ahead(&mut self, until: u64) {
        // The fast loop may overrun `until` by all the code that it has decoded, if that has no jumps, at two cycles a
        // word.
        let overrun = 2 * (self.cache.code().len() as u64 + 1);
        let undisturbed = self.undisturbed_until().saturating_sub(overrun);
        if self.cycles() < undisturbed {
            self.run_fast(until.min(undisturbed));
        }
        self.cache.learn(&self.memory.words, self.pc, self.machine);
    }

    /// Makes the fast loop leave every call and return to `step`.
    pub(crate) fn step_through_calls(&mut self) {
        self.cache.leave_calls_to_step();
    }

    pub fn next_instruction(&self) -> Option<Instruction> {
        Instruction::decode(self.memory.read(self.pc, Width::Word))
    }

    pub fn machine(&self) -> Machine {
        self.machine
    }

    /// The program's result, which is R6 as the course's simulator prints it.
    pub fn result(&self) -> i32 {
        self.register(Reg::RESULT) as i32
    }

    pub fn register(&self, reg: Reg) -> u32 {
        self.registers[reg.index()]
    }

    pub fn pc(&self) -> u32 {
        self.pc
    }

    /// The bits of SR that a program can write.
    pub fn sr(&self) -> u32 {
        self.interrupt_bits | self.flags.bits()
    }

    /// SR as a program reads it. Before 2014, that also shows the levels of the maskable lines.
    fn sr_with_levels(&self) -> u32 {
        let shown = self.devices.requests().filter(|&line| line != UNMASKABLE && self.machine != Machine::Frisc3);
        shown.fold(self.sr(), |sr, line| sr | FIRST_LEVEL << line)
    }

    pub fn set_register(&mut self, reg: Reg, value: u32) {
        self.registers[reg.index()] = value;
        self.has_written_result |= reg == Reg::RESULT;
    }

    pub fn set_pc(&mut self, address: u32) -> Result<(), FaultKind> {
        if address >= MEMORY_SIZE {
            return Err(FaultKind::PcOutsideMemory { target: address });
        }
        self.pc = address & !3;
        Ok(())
    }

    /// Sets SR, whose highest bit is GIE.
    pub fn set_sr(&mut self, value: u32) {
        self.flags = Flags::from_bits(value);
        self.interrupt_bits = value & (2 * self.machine.gie() - 1) & !0xF;
        self.has_had_gie |= value & self.machine.gie() != 0;
    }

    /// The flag outside SR that an unmaskable interrupt clears, and `RETN` sets.
    pub fn iif(&self) -> bool {
        self.iif
    }

    /// Whether GIE has ever been set.
    pub fn has_had_gie(&self) -> bool {
        self.has_had_gie
    }

    /// Whether a request on this line would be served now.
    pub fn listens_to(&self, line: u8) -> bool {
        let has_gie = self.interrupt_bits & self.machine.gie() != 0;
        let is_enabled =
            self.machine == Machine::Frisc3 || self.interrupt_bits & FIRST_ENABLE << line.min(UNMASKABLE) != 0;
        self.iif && (line == UNMASKABLE || (has_gie && is_enabled))
    }

    /// Whether `cond` holds with the present flags.
    pub fn holds(&self, cond: Cond) -> bool {
        self.flags.satisfy(cond, self.machine)
    }

    pub fn instructions(&self) -> u64 {
        self.instructions
    }

    pub fn cycles(&self) -> u64 {
        self.instructions + self.bubbles
    }

    /// The first access past the end of memory, which FRISCjs allows: the instruction's address and the one it used.
    pub fn first_stray_access(&self) -> Option<(u32, u32)> {
        self.first_stray_access
    }

    /// What made the first access past the end of memory, whether that was allowed or a fault.
    pub fn stray_accessor(&self) -> Accessor {
        self.stray_accessor
    }

    /// The first access to a device's address that had nothing attached.
    pub fn first_absent_device(&self) -> Option<DeviceAccess> {
        self.first_absent_device
    }

    /// Whether any instruction has had R6 as its destination. The fast loop need not track this, since each word goes
    /// through `step` the first time that it runs.
    pub fn has_written_result(&self) -> bool {
        self.has_written_result
    }

    /// The addresses of the words that differ from `image`'s, in order.
    pub fn changed_words(&self, image: &Image) -> Vec<u32> {
        self.memory.differences(&Memory::new(image.bytes()))
    }

    /// What happened after the instruction of the last step.
    pub fn aftermath(&self) -> Aftermath {
        self.aftermath
    }

    pub fn devices(&self) -> Vec<DeviceState> {
        self.devices.states(self.cycles())
    }

    /// The words written to outputs, which pile up until they are taken.
    pub fn outputs(&self) -> &[Output] {
        &self.devices.outputs
    }

    pub fn take_outputs(&mut self) -> Vec<Output> {
        std::mem::take(&mut self.devices.outputs)
    }

    /// The address of the first `RET` that went to a place with no `CALL` before it.
    pub fn first_stray_return(&self) -> Option<u32> {
        self.first_stray_return
    }
}
