//! A run that can go backwards. A run is deterministic, so an earlier state is found by going forward again from a
//! copy. The copies are thinned out as they accumulate, which keeps memory bounded however long the run.

use frisc_sim::Status;

use crate::processor::{Edit, Processor, Run};
use crate::rows::OutputRow;

const MAX_COPIES: usize = 128;

/// How a search of the past has ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Search {
    Found,
    NotFound,
    Interrupted,
}

pub struct Timeline<P: Processor> {
    pub now: P::Run,
    /// How the run has ended, if it has.
    pub end: Option<Result<(), P::Fault>>,
    /// Earlier states, in order, about `spacing` instructions apart. The first is the start.
    copies: Vec<P::Run>,
    spacing: u64,
    /// The user's edits with their times, in order. Each is made again whenever the run comes to it.
    edits: Vec<(u64, Edit)>,
    max_cycles: Option<u64>,
}

impl<P: Processor> Timeline<P> {
    /// A number of cycles that the fast loop cannot overrun its limit by.
    const OVERRUN: u64 = P::FACTS.memory_size as u64 / 2 + 8;

    pub fn new(now: P::Run, max_cycles: Option<u64>) -> Timeline<P> {
        Timeline { copies: vec![now.clone()], now, end: None, edits: Vec::new(), spacing: 1 << 14, max_cycles }
    }

    /// The instructions executed so far.
    pub fn time(&self) -> u64 {
        self.now.cpu().instructions()
    }

    /// Executes one instruction, and returns the words that it has sent out.
    pub fn forward(&mut self) -> Vec<OutputRow> {
        let status = self.now.step(self.max_cycles);
        self.arrive(status)
    }

    /// Executes at least one instruction and at most `most`, in the fast loop if there is room for that.
    pub fn hurry(&mut self, most: u64) -> Vec<OutputRow> {
        let (time, cycles) = (self.time(), self.now.cpu().cycles());
        let to_edit = self.edits.iter().find(|edit| edit.0 > time).map(|edit| edit.0 - time);
        let to_limit = self.max_cycles.map(|limit| limit.saturating_sub(cycles));
        // An instruction takes at least a cycle, so what is safe in cycles is safe in instructions.
        match [to_edit, to_limit].into_iter().flatten().fold(most, u64::min).checked_sub(Self::OVERRUN) {
            Some(room) => {
                let status = self.now.hurry(cycles + room);
                self.arrive(status)
            }
            None => self.forward(),
        }
    }

    fn arrive(&mut self, status: Result<Status, P::Fault>) -> Vec<OutputRow> {
        let (outputs, time) = (self.now.cpu_mut().take_outputs(), self.time());
        if status != Ok(Status::Running) {
            self.end = Some(status.map(drop));
            return outputs;
        }
        for &(_, edit) in self.edits.iter().filter(|edit| edit.0 == time) {
            // The edit cannot fail, since it has worked before on the same state.
            self.now.cpu_mut().edit(edit);
        }
        if self.copies.last().is_some_and(|last| time >= last.cpu().instructions() + self.spacing) {
            self.copies.push(self.now.clone());
        }
        if self.copies.len() > MAX_COPIES {
            self.copies = std::mem::take(&mut self.copies).into_iter().step_by(2).collect();
            self.spacing = self.spacing.max(time / MAX_COPIES as u64 * 2);
        }
        outputs
    }

    /// Makes an edit, and forgets the future that the run had, with the edits in it. Returns whether the edit could be
    /// made.
    pub fn edit(&mut self, edit: Edit) -> bool {
        if !self.now.cpu_mut().edit(edit) {
            return false;
        }
        let time = self.time();
        self.edits.retain(|earlier| earlier.0 <= time);
        self.edits.push((time, edit));
        self.copies.retain(|copy| copy.cpu().instructions() < time);
        self.copies.push(self.now.clone());
        true
    }

    /// Goes back to `time`, which must be no later than now.
    pub fn go_to(&mut self, time: u64) {
        (self.now, self.end) = (self.copy_before(time).clone(), None);
        while self.time() < time && self.end.is_none() {
            self.hurry(time - self.time());
        }
    }

    /// Goes back to `time`, lets `replay` go on from there, and then returns to the present.
    pub fn revisit(&mut self, time: u64, replay: impl FnOnce(&mut Timeline<P>)) {
        let present = (self.now.clone(), self.end);
        self.go_to(time);
        replay(self);
        (self.now, self.end) = present;
    }

    /// The last copy from `time` or earlier.
    fn copy_before(&self, time: u64) -> &P::Run {
        &self.copies[self.copies.partition_point(|copy| copy.cpu().instructions() <= time) - 1]
    }

    /// Searches backwards for an instruction, and goes to just before it. `is_wanted` gets what `observe` sees before an
    /// instruction and after it. If none is found, the run stays where it is.
    ///
    /// The search covers the times up to `before`, and lowers that as it goes, so that an interrupted one can go on.
    pub fn back_to_step<K>(
        &mut self,
        before: &mut u64,
        observe: impl Fn(&P::Run) -> K,
        is_wanted: impl Fn(&K, &K) -> bool,
        should_stop: &dyn Fn() -> bool,
    ) -> Search {
        let present = (self.now.clone(), self.end);
        while *before > 0 {
            let start = self.copy_before(*before - 1).cpu().instructions();
            self.go_to(start);
            let (mut previous, mut found) = (observe(&self.now), None);
            while self.time() < *before && self.end.is_none() {
                let time = self.time();
                self.forward();
                let next = observe(&self.now);
                found = if is_wanted(&previous, &next) { Some(time) } else { found };
                previous = next;
            }
            if let Some(time) = found {
                self.go_to(time);
                return Search::Found;
            }
            *before = start;
            if should_stop() {
                break;
            }
        }
        (self.now, self.end) = present;
        if *before == 0 { Search::NotFound } else { Search::Interrupted }
    }

    /// Goes back to the last time before now at which `key` had just changed to something, or else to the start.
    pub fn back_to_change<K: PartialEq>(&mut self, key: impl Fn(&P::Run) -> Option<K>) {
        let mut before = self.time();
        while before > 1 {
            let start = self.copy_before(before - 2).cpu().instructions();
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
