//! The simulator: the processor's state, and how a run starts and ends.
//!
//! It is an interpreter with two speeds. `step` fetches, decodes and executes any one instruction. `fast` runs the
//! common instructions from a cache of predecoded ones, and leaves everything else to `step`. A run ends at its first
//! fault, and `course` finds what the course's simulator would go on to do.

mod alu;
mod bits;
mod block;
mod course;
mod execute;
mod fast;
mod fault;
mod memory;
mod operands;
mod predecode;
mod registers;
mod step;
mod thumb;
mod timing;
mod transfer;
mod unbuilt;

use alu::TruthTable;
use block::{Chain, OldCode};
pub use course::{Ending, Outcome};
pub use fault::{Fault, FaultKind, Status};
use memory::Memory;
pub use operands::Access;
use predecode::Cache;
use registers::{PRIVILEGED_BITS, Registers, USER_BITS};

use crate::isa::{Cond, Reg, Width};
use crate::{Image, LOAD_ADDRESS};

/// How many cycles a run goes on before it asks whether to stop.
const SLICE: u64 = 1 << 22;

/// The processor and its memory.
#[derive(Clone)]
pub struct Cpu {
    registers: Registers,
    /// The address of the instruction that runs next, or is running.
    pc: u32,
    /// Where the running instruction will leave PC.
    next_pc: u32,
    /// The end of the image, where a run stops.
    end: u32,
    memory: Memory,
    /// What is being executed, if a store may have changed the running block.
    old_code: Option<OldCode>,
    chain: Chain,
    cache: Cache,
    counts: Counts,
}

#[derive(Clone, Copy, Default)]
struct Counts {
    instructions: u64,
    cycles: u64,
    are_estimated: bool,
}

impl Cpu {
    /// A processor at reset, with `image` in its memory.
    pub fn new(image: &Image) -> Cpu {
        let mut cpu = Cpu {
            registers: Registers::at_reset(),
            pc: 0,
            next_pc: 0,
            end: image.end(),
            memory: Memory::new(image.bytes()),
            old_code: None,
            chain: Chain::default(),
            cache: Cache::default(),
            counts: Counts::default(),
        };
        cpu.go_to(LOAD_ADDRESS);
        cpu
    }

    /// Runs to an `SWI`, where PC stays, or to the end of the image, or until the next instruction would end after
    /// cycle `max_cycles`. After a limit the run can go on under a higher one.
    pub fn run(&mut self, max_cycles: Option<u64>) -> Result<(), Fault> {
        self.run_unless(max_cycles, |_| false)
    }

    /// As [`Cpu::run`], but asks `should_stop` every few million cycles, and takes a yes for the time limit.
    pub fn run_unless(&mut self, max_cycles: Option<u64>, should_stop: impl Fn(&Cpu) -> bool) -> Result<(), Fault> {
        while self.run_past(self.cycles() + SLICE, max_cycles)? == Status::Running {
            if should_stop(self) {
                return Err(Fault { address: self.pc, kind: FaultKind::TimeLimit });
            }
        }
        Ok(())
    }

    /// Runs until it halts, or until soon after cycle `until`.
    #[doc(hidden)]
    pub fn run_past(&mut self, until: u64, max_cycles: Option<u64>) -> Result<Status, Fault> {
        while self.cycles() < until {
            self.run_fast(until, max_cycles);
            if self.step(max_cycles)? == Status::Halted {
                return Ok(Status::Halted);
            }
        }
        Ok(Status::Running)
    }

    /// R6, as the course's simulator prints it.
    pub fn result(&self) -> i32 {
        self.register(Reg::RESULT) as i32
    }

    /// For PC it is the address of the next instruction, without the 8 that an instruction sees added.
    pub fn register(&self, reg: Reg) -> u32 {
        if reg == Reg::PC { self.pc } else { self.registers[reg] }
    }

    /// Does nothing for PC, which has [`Cpu::set_pc`].
    pub fn set_register(&mut self, reg: Reg, value: u32) {
        if reg != Reg::PC {
            self.registers.set(reg, value);
        }
    }

    /// It is even, but a jump can leave it half way through a word, and the course's processor then fetches from there.
    pub fn pc(&self) -> u32 {
        self.pc
    }

    /// Goes to the start of the word that `address` is in.
    pub fn set_pc(&mut self, address: u32) -> Result<(), FaultKind> {
        if !Memory::has(address, 1) {
            return Err(FaultKind::PcOutsideMemory { target: address });
        }
        self.old_code = None;
        self.go_to(address & !3);
        Ok(())
    }

    pub fn cpsr(&self) -> u32 {
        self.registers.cpsr()
    }

    /// Writes the flags, the masks of interrupts and the mode. Another mode brings its own SP and LR.
    pub fn set_cpsr(&mut self, value: u32) {
        self.registers.write_cpsr(value, USER_BITS | PRIVILEGED_BITS);
    }

    /// Whether `cond` holds with the present flags.
    pub fn holds(&self, cond: Cond) -> bool {
        TruthTable::of(cond).holds(self.registers.flags)
    }

    /// Gives 0 outside memory.
    pub fn read(&self, address: u32, width: Width) -> u32 {
        self.memory.read(address, width).unwrap_or(0)
    }

    /// Unlike a store by the program, this changes even the very next instruction.
    pub fn write(&mut self, address: u32, width: Width, value: u32) -> Result<(), FaultKind> {
        if !Memory::has(address, width as u32) {
            return Err(FaultKind::AccessOutsideMemory { target: address });
        }
        self.cache.forget(address, width as u32);
        self.memory.write(address, width, value);
        self.old_code = None;
        Ok(())
    }

    /// Those whose condition failed count too.
    pub fn instructions(&self) -> u64 {
        self.counts.instructions
    }

    pub fn cycles(&self) -> u64 {
        self.counts.cycles
    }

    /// Whether an instruction that the ARM7TDMI lacks has run.
    pub fn are_cycles_estimated(&self) -> bool {
        self.counts.are_estimated
    }

    /// Whether anything has had R6 as its destination.
    pub fn has_written_result(&self) -> bool {
        self.registers.is_written(Reg::RESULT)
    }

    /// The addresses of the words that differ from `image`'s, in order.
    pub fn changed_words(&self, image: &Image) -> Vec<u32> {
        self.memory.differences(&Memory::new(image.bytes()))
    }
}
