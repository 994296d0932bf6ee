//! Finds a stack that grows with each iteration of a loop, as it does if the value of an expression statement is never
//! popped. Some loops push on purpose, so the warning waits to see that nothing uses the words afterwards.

use ppjc_driver::Message;

use crate::flow::{Assignment, Flow, Formula, Place};
use crate::follower::{Calls, Scene};
use crate::words::word_count;

/// A loop that grows the stack more often than an array has elements is reported at once.
const MAX_ITERATIONS: u32 = 1_100;
/// A loop of so few instructions that pushes only zeros is making room for a local array.
const MAX_FILLING_LOOP: u64 = 7;
/// A routine is taken to have no more loops running at once.
const MAX_LOOPS: usize = 8;

/// A place that a backward jump has gone to, with what the stack has done in the iterations since.
struct Loop {
    head: u32,
    /// SP before the stack began to grow, and at the start of the last iteration.
    first_sp: u32,
    sp: u32,
    time: u64,
    /// The iterations in a row that have made the stack grow.
    growths: u32,
    only_fills: bool,
    /// The instruction that pushed a word that was left, and the calls that it ran within.
    culprit: Option<(u32, Calls)>,
    /// Whether the words that are left have been read since the stack last grew.
    is_used: bool,
}

#[derive(Default)]
pub struct Leaks {
    /// The loops of the routine that is running, and those of each caller.
    loops: Vec<Loop>,
    callers: Vec<Vec<Loop>>,
    /// The instruction that the present routine ran last.
    last: Option<u32>,
    has_reported: bool,
}

impl Leaks {
    pub fn entered(&mut self) {
        self.callers.push(std::mem::take(&mut self.loops));
        self.last = None;
    }

    pub fn returned(&mut self, scene: &Scene) -> Option<Message> {
        let warning = self.unused_words(scene);
        (self.loops, self.last) = (self.callers.pop().unwrap_or_default(), None);
        warning
    }

    pub fn step(&mut self, scene: &Scene, flow: &Flow) -> Option<Message> {
        if self.last.replace(scene.pc).is_some_and(|last| last >= scene.pc) {
            self.iterate(scene);
        }
        let pops = flow.writes(Place::Register(scene.facts.stack_pointer));
        for Assignment { from, .. } in &flow.assignments {
            let Formula::Copy(Place::Memory(address, _)) = *from else { continue };
            // A callee may read an array that its caller has pushed. An epilogue pops a few words, whatever they are.
            for this in self.loops.iter_mut().chain(self.callers.last_mut().into_iter().flatten()) {
                let lowest = if pops { this.first_sp.wrapping_sub(4) } else { this.sp };
                this.is_used |= (lowest..this.first_sp).contains(&address);
            }
        }
        self.loops.iter().any(|this| this.growths == MAX_ITERATIONS).then(|| self.unused_words(scene)).flatten()
    }

    fn iterate(&mut self, scene: &Scene) {
        let (head, sp, time) = (scene.pc, scene.sp(), scene.time);
        let fresh = Loop { head, first_sp: sp, sp, time, growths: 0, only_fills: true, culprit: None, is_used: false };
        let Some(this) = self.loops.iter_mut().find(|this| this.head == head) else {
            if self.loops.len() == MAX_LOOPS {
                self.loops.retain(|this| this.growths > 0);
                self.loops.truncate(MAX_LOOPS - 1);
            }
            return self.loops.push(fresh);
        };
        if sp > this.sp {
            *this = fresh;
        } else if sp < this.sp {
            let word = Place::word(this.sp - 4);
            this.only_fills &= time - this.time <= MAX_FILLING_LOOP && scene.value(word) == 0;
            let pusher = scene.writers.get(word).filter(|writer| writer.time >= this.time);
            this.culprit.get_or_insert_with(|| (pusher.map_or(head, |writer| writer.last), scene.calls.clone()));
            (this.sp, this.time, this.growths, this.is_used) = (sp, time, this.growths + 1, false);
        } else {
            this.time = time;
        }
    }

    /// Reports a loop of the present routine whose words nothing has used.
    pub fn unused_words(&mut self, scene: &Scene) -> Option<Message> {
        let is_fill = |this: &Loop| this.only_fills && this.growths < MAX_ITERATIONS;
        let leak = self.loops.iter().find(|this| this.growths >= 2 && !this.is_used && !is_fill(this))?;
        let (culprit, calls) = leak.culprit.as_ref().filter(|_| !std::mem::replace(&mut self.has_reported, true))?;
        let words = word_count(((leak.first_sp - leak.sp) / 4).div_ceil(leak.growths));
        let help = format!(
            "it grew by {words} in each of {} iterations of the loop that starts with {}, and nothing used them\n\
             pop the value of an expression statement, the arguments of a call, and the locals of a block",
            leak.growths,
            scene.map.quote(leak.head)
        );
        let text = "the stack grows with each iteration of a loop: what this puts on it is never taken off";
        Some(scene.message(*culprit, calls.as_deref(), scene.map.warning_at(*culprit, text).help(help)))
    }
}
