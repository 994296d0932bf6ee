//! A run that can go backwards. A run is deterministic, so an earlier state is found by going forward again from a
//! copy. The copies are thinned out as they accumulate, which keeps memory bounded however long the run.

use frisc_sim::devices::Output;
use frisc_sim::inspect::Tracked;
use frisc_sim::isa::{Reg, Width};
use frisc_sim::{Cpu, Fault, FaultKind, Status};

const MAX_COPIES: usize = 128;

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
    /// The state after every `spacing` instructions.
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
        let (outputs, time) = (self.now.cpu.take_outputs(), self.time());
        for (_, edit) in self.edits.iter().filter(|edit| edit.0 == time && status.is_ok()) {
            // It has worked before, on the same state.
            _ = edit.apply(&mut self.now.cpu);
        }
        match status {
            Ok(Status::Running) if self.time() == self.copies.len() as u64 * self.spacing => {
                self.copies.push(self.now.clone())
            }
            Ok(Status::Running) => {}
            ended => self.end = Some(ended.map(drop)),
        }
        if self.copies.len() > MAX_COPIES {
            self.copies = std::mem::take(&mut self.copies).into_iter().step_by(2).collect();
            self.spacing *= 2;
        }
        outputs
    }

    /// The future that the run had is forgotten, with the edits in it.
    pub fn edit(&mut self, edit: Edit) -> Result<(), FaultKind> {
        edit.apply(&mut self.now.cpu)?;
        let time = self.time();
        self.edits.retain(|earlier| earlier.0 <= time);
        self.edits.push((time, edit));
        self.copies.truncate(time.div_ceil(self.spacing) as usize);
        if time.is_multiple_of(self.spacing) {
            self.copies.push(self.now.clone());
        }
        Ok(())
    }

    /// `time` is no later than now.
    pub fn go_to(&mut self, time: u64) {
        (self.now, self.end) = (self.copies[((time / self.spacing) as usize).min(self.copies.len() - 1)].clone(), None);
        while self.time() < time && self.end.is_none() {
            self.forward();
        }
    }

    /// Goes back to the last time before now at which `key` had just changed to something, or else to the start.
    pub fn back_to_change<K: PartialEq>(&mut self, key: impl Fn(&Tracked) -> Option<K>) {
        let mut before = self.time();
        while before > 1 {
            let start = (before - 2) / self.spacing * self.spacing;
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
