//! A run that can go backwards. A run is deterministic, so an earlier state is found by going forward again from a
//! copy. The copies are thinned out as they accumulate, which keeps memory bounded however long the run.

use frisc_sim::devices::Output;
use frisc_sim::inspect::Tracked;
use frisc_sim::isa::{Reg, Width};
use frisc_sim::{Cpu, Fault, FaultKind, MEMORY_SIZE, Status};

const MAX_COPIES: usize = 128;
/// More cycles than the fast loop can overrun by.
const OVERRUN: u64 = MEMORY_SIZE as u64 / 2 + 8;

/// A change that the user makes to the state.
#[derive(Clone, Copy)]
pub enum Edit {
    Register(Reg, u32),
    Pc(u32),
    Sr(u32),
    Memory { address: u32, width: Width, value: u32 },
}

impl Edit {
    fn apply(self, cpu: &mut Cpu) -> Result<(), FaultKind> {
        match self {
            Edit::Register(reg, value) => cpu.set_register(reg, value),
            Edit::Pc(address) => cpu.set_pc(address)?,
            Edit::Sr(value) => cpu.set_sr(value),
            Edit::Memory { address, width, value } => cpu.write(address, width, value)?,
        }
        Ok(())
    }
}

pub struct Timeline {
    pub now: Tracked,
    /// How the run has ended, if it has.
    pub end: Option<Result<(), Fault>>,
    /// Earlier states, in order, about `spacing` instructions apart. The first is the start.
    copies: Vec<Tracked>,
    spacing: u64,
    /// With their times, in order. Each is made again whenever the run comes to it.
    edits: Vec<(u64, Edit)>,
    max_cycles: Option<u64>,
}

impl Timeline {
    pub fn new(cpu: Cpu, max_cycles: Option<u64>) -> Timeline {
        let now = Tracked::new(cpu);
        Timeline { copies: vec![now.clone()], now, end: None, edits: Vec::new(), spacing: 1 << 14, max_cycles }
    }

    /// The instructions executed so far.
    pub fn time(&self) -> u64 {
        self.now.cpu.instructions()
    }

    /// One instruction. Gives the words that it has sent out.
    pub fn forward(&mut self) -> Vec<Output> {
        let status = self.now.step(self.max_cycles);
        self.arrive(status)
    }

    /// At least one instruction and at most `most`, in the fast loop if there is room for that.
    pub fn hurry(&mut self, most: u64) -> Vec<Output> {
        let (time, cycles) = (self.time(), self.now.cpu.cycles());
        let to_edit = self.edits.iter().find(|edit| edit.0 > time).map(|edit| edit.0 - time);
        let to_limit = self.max_cycles.map(|limit| limit.saturating_sub(cycles));
        // An instruction takes at least a cycle, so what is safe in cycles is safe in instructions.
        match [to_edit, to_limit].into_iter().flatten().fold(most, u64::min).checked_sub(OVERRUN) {
            Some(room) => {
                let status = self.now.hurry(cycles + room);
                self.arrive(status)
            }
            None => self.forward(),
        }
    }

    fn arrive(&mut self, status: Result<Status, Fault>) -> Vec<Output> {
        let (outputs, time) = (self.now.cpu.take_outputs(), self.time());
        if status != Ok(Status::Running) {
            self.end = Some(status.map(drop));
            return outputs;
        }
        for (_, edit) in self.edits.iter().filter(|edit| edit.0 == time) {
            // It has worked before, on the same state.
            _ = edit.apply(&mut self.now.cpu);
        }
        if self.copies.last().is_some_and(|last| time >= last.cpu.instructions() + self.spacing) {
            self.copies.push(self.now.clone());
        }
        if self.copies.len() > MAX_COPIES {
            self.copies = std::mem::take(&mut self.copies).into_iter().step_by(2).collect();
            self.spacing = self.spacing.max(time / MAX_COPIES as u64 * 2);
        }
        outputs
    }

    /// The future that the run had is forgotten, with the edits in it.
    pub fn edit(&mut self, edit: Edit) -> Result<(), FaultKind> {
        edit.apply(&mut self.now.cpu)?;
        let time = self.time();
        self.edits.retain(|earlier| earlier.0 <= time);
        self.edits.push((time, edit));
        self.copies.retain(|copy| copy.cpu.instructions() < time);
        self.copies.push(self.now.clone());
        Ok(())
    }

    /// `time` is no later than now.
    pub fn go_to(&mut self, time: u64) {
        (self.now, self.end) = (self.copy_before(time).clone(), None);
        while self.time() < time && self.end.is_none() {
            self.hurry(time - self.time());
        }
    }

    /// The last one from `time` or earlier.
    fn copy_before(&self, time: u64) -> &Tracked {
        &self.copies[self.copies.partition_point(|copy| copy.cpu.instructions() <= time) - 1]
    }

    /// Goes back to the last time before now at which `key` had just changed to something, or else to the start.
    pub fn back_to_change<K: PartialEq>(&mut self, key: impl Fn(&Tracked) -> Option<K>) {
        let mut before = self.time();
        while before > 1 {
            let start = self.copy_before(before - 2).cpu.instructions();
            self.go_to(start);
            let (mut previous, mut found) = (key(&self.now), None);
            while self.time() + 1 < before && self.end.is_none() {
                self.forward();
                let next = key(&self.now);
                found = if next.is_some() && next != previous { Some(self.time()) } else { found };
                previous = next;
            }
            if let Some(time) = found {
                return self.go_to(time);
            }
            before = start + 1;
        }
        self.go_to(0);
    }
}
