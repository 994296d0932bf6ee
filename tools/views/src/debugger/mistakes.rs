//! Keeps the mistakes that have been found along a timeline. The linter must see each instruction once, though the run
//! may go back over it.

use ppjc_driver::Message;

use crate::processor::{Linter, Processor, Run};
use crate::program::Program;
use crate::run::MAX_REPLAYED;
use crate::timeline::Timeline;

pub struct KnownMistakes<P: Processor> {
    linter: P::Linter,
    /// The first moment of the run that the linter has not seen.
    next_time: u64,
    /// The mistakes found, with their times. There is at most one of each kind.
    found: Vec<(u64, Message)>,
}

impl<P: Processor> KnownMistakes<P> {
    /// Goes over the run once more from its start, for when an edit has made what was known of its future wrong.
    pub fn up_to_now(program: &Program<P>, timeline: &mut Timeline<P>) -> KnownMistakes<P> {
        let mut known = KnownMistakes { linter: Linter::new(program.image), next_time: 0, found: Vec::new() };
        known.catch_up(program, timeline);
        known
    }

    /// Replays what the fast loop has run, within the first `MAX_REPLAYED` instructions, and gives the mistakes there.
    pub fn catch_up(&mut self, program: &Program<P>, timeline: &mut Timeline<P>) -> Vec<Message> {
        // An instruction that faults does not add to the time, but it must be looked at too.
        let until = (timeline.time() + u64::from(timeline.end.is_some())).min(MAX_REPLAYED);
        let known = self.found.len();
        if self.next_time < until {
            timeline.revisit(self.next_time, |timeline| {
                while timeline.time() < until && timeline.end.is_none() {
                    self.at(program, timeline);
                    timeline.forward();
                }
            });
        }
        self.found[known..].iter().map(|found| found.1.clone()).collect()
    }

    /// The first mistake that the run has come to.
    pub fn first(&self) -> Option<Message> {
        self.found.first().map(|found| found.1.clone())
    }

    pub fn has_news(&self, program: &Program<P>, cpu: &P) -> bool {
        self.linter.has_news(&program.map, cpu)
    }

    pub fn reaches_past(&self, time: u64) -> bool {
        self.next_time > time + 1
    }

    /// The mistakes of the instruction that is next, or of the one that has just run.
    pub fn at(&mut self, program: &Program<P>, timeline: &Timeline<P>) -> Vec<Message> {
        let (time, run) = (timeline.time(), &timeline.now);
        if time == self.next_time && timeline.end.is_none() {
            self.next_time += 1;
            self.found.extend(program.lint(&mut self.linter, run).map(|finding| (time, finding.warning)));
        }
        self.found.extend(self.linter.noted_mistake(&program.map, run.cpu()).map(|warning| (time, warning)));
        self.found.iter().filter(|found| found.0 == time).map(|found| found.1.clone()).collect()
    }
}
