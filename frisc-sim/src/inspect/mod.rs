//! Tools for looking inside a run, one instruction at a time. None of them slows [`Cpu::run`] down.

mod device_mistakes;
mod mistakes;
mod pipeline;

pub use device_mistakes::DeviceMistake;
pub use mistakes::{Mistake, MistakeFinder};
pub use pipeline::{Cycle, Diversion, Fetch, Pipeline};

use crate::isa::{Instruction, Operand, Reg, Width};
use crate::{Cpu, Fault, Image, Status};

/// What the next instruction is about to do.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Intent {
    pub address: u32,
    pub instruction: Instruction,
    /// Whether the instruction acts, which it does unless its condition is false.
    pub acts: bool,
    /// The aligned address and the width of the instruction's store, if it has one.
    pub store: Option<(u32, Width)>,
}

impl Intent {
    /// Looks at the instruction at PC. Returns `None` if it is undefined.
    pub fn of(cpu: &Cpu) -> Option<Intent> {
        let instruction = cpu.next_instruction()?;
        let acts = instruction.condition().is_none_or(|cond| cpu.holds(cond));
        let store = match instruction {
            Instruction::Store(width, _, address) => Some((cpu.address(address), width)),
            Instruction::Push(_) | Instruction::Call(..) if acts => {
                Some((cpu.register(Reg::SP).wrapping_sub(4), Width::Word))
            }
            _ => None,
        };
        Some(Intent {
            address: cpu.pc(),
            instruction,
            acts,
            store: store.map(|(address, width)| (address & !(width as u32 - 1), width)),
        })
    }
}

/// A call or an interrupt that has not returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// The address of the `CALL`. For an interrupt, the word before the one that it returns to.
    pub call: u32,
    pub callee: u32,
    /// Where the return address was pushed.
    pub slot: u32,
    pub is_interrupt: bool,
}

impl Frame {
    /// The address at which the caller waits: its `CALL`, or the instruction that an interrupt has postponed.
    pub fn waits_at(&self) -> u32 {
        if self.is_interrupt { self.call.wrapping_add(4) } else { self.call }
    }
}

/// A processor, with the calls that it is inside.
#[derive(Clone)]
pub struct Tracked {
    pub cpu: Cpu,
    frames: Vec<Frame>,
}

impl Tracked {
    /// Memory has no room for more return addresses than this, so older frames cannot be returned to.
    const MAX_FRAMES: usize = 1 << 17;

    pub fn new(cpu: Cpu) -> Tracked {
        Tracked { cpu, frames: Vec::new() }
    }

    /// The calls and interrupts that have not returned, outermost first.
    pub fn frames(&self) -> &[Frame] {
        &self.frames
    }

    /// Runs a program from its start, nearly as fast as [`Cpu::run`], until it ends or is past cycle `until`.
    pub fn run(image: &Image, until: u64) -> (Tracked, Result<Status, Fault>) {
        let mut run = Tracked::new(Cpu::new(image));
        let status = run.hurry(until);
        (run, status)
    }

    /// Runs on from the present state, nearly as fast as [`Cpu::run`]. It goes past `until` by at most the time of a
    /// whole memory of code without jumps, and of an [`Aftermath`].
    ///
    /// [`Aftermath`]: crate::Aftermath
    pub fn hurry(&mut self, until: u64) -> Result<Status, Fault> {
        self.cpu.step_through_calls();
        loop {
            self.cpu.skip_ahead(until);
            let status = self.step(None);
            if status != Ok(Status::Running) || self.cpu.cycles() >= until {
                return status;
            }
        }
    }

    /// Executes one instruction as [`Cpu::step`] does, and keeps track of the calls.
    pub fn step(&mut self, max_cycles: Option<u64>) -> Result<Status, Fault> {
        let intent = Intent::of(&self.cpu).filter(|intent| intent.acts);
        let status = self.cpu.step(max_cycles)?;
        let (interrupt, top) = (self.cpu.aftermath().interrupt, self.cpu.register(Reg::SP));
        match intent {
            Some(Intent { address: call, instruction: Instruction::Call(..), .. }) => {
                let (callee, slot) =
                    interrupt.map_or((self.cpu.pc(), top), |entry| (entry.resume, top.wrapping_add(4)));
                self.enter(Frame { call, callee, slot, is_interrupt: false });
            }
            Some(Intent { instruction: Instruction::Ret(..), .. }) => _ = self.frames.pop(),
            // A routine that has popped its return address, to get at its arguments, may return by a jump.
            Some(Intent { instruction: Instruction::Jp(_, Operand::Reg(target)), .. }) => {
                self.frames.pop_if(|frame| frame.call.wrapping_add(4) == self.cpu.register(target));
            }
            _ => {}
        }
        if let Some(entry) = interrupt {
            self.enter(Frame {
                call: entry.resume.wrapping_sub(4),
                callee: entry.routine,
                slot: top,
                is_interrupt: true,
            });
        }
        Ok(status)
    }

    fn enter(&mut self, frame: Frame) {
        if self.frames.len() == Tracked::MAX_FRAMES {
            self.frames.drain(..Tracked::MAX_FRAMES / 2);
        }
        self.frames.push(frame);
    }
}
