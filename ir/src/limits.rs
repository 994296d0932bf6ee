//! When an interpreter must give up on a run.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crate::FaultKind;

/// The number of instructions between two looks at the time.
const SLICE: u64 = 1 << 16;

#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Limits {
    pub time: Option<Duration>,
    /// A number of instructions. Running out of them is reported as the time limit.
    pub steps: Option<u64>,
    /// The run ends soon after this is set.
    pub interrupt: Option<&'static AtomicBool>,
}

/// Counts the instructions of a run, and tells when it has reached a limit.
pub struct Clock {
    limits: Limits,
    deadline: Option<Instant>,
    pub steps: u64,
    next_look: u64,
}

impl Clock {
    pub fn start(limits: &Limits) -> Clock {
        // Not every platform can tell the time, so it is asked only for a run that has a time limit.
        let deadline = limits.time.and_then(|time| Instant::now().checked_add(time));
        Clock { limits: *limits, deadline, steps: 0, next_look: 0 }
    }

    /// Counts one more instruction, unless the run must stop before it.
    #[inline]
    pub fn tick(&mut self) -> Result<(), FaultKind> {
        if self.steps == self.next_look {
            if self.limits.interrupt.is_some_and(|flag| flag.load(Relaxed)) {
                return Err(FaultKind::Interrupted);
            }
            if self.limits.steps == Some(self.steps) || self.deadline.is_some_and(|deadline| Instant::now() > deadline)
            {
                return Err(FaultKind::TimeLimit);
            }
            self.next_look = self.limits.steps.unwrap_or(u64::MAX).min(self.steps + SLICE);
        }
        self.steps += 1;
        Ok(())
    }
}
