//! The checks of `--lint` that follow values through a run. They serve both processors. Each reports only what no
//! convention of calls explains, since a warning on right code would teach students to ignore the others.
//!
//! | File | Finds |
//! | --- | --- |
//! | `bad_values` | a value that was never set, is out of date or is a return address, once that value matters |
//! | `clobbers` | a caller's register that its callee has overwritten |
//! | `preserved` | a register that a routine was to preserve, and has not |
//! | `bounds` | an access that runs past its label's data |
//! | `fall_through` | a routine that runs on into the next one |
//! | `leaks` | a stack that grows with each iteration of a loop |

mod bad_values;
mod bounds;
mod clobbers;
mod fall_through;
mod leaks;
mod objects;
mod preserved;
mod suspicion;

pub use objects::Objects;
use ppjc_driver::Message;
pub use preserved::{Preserved, UnknownRegister};
pub use suspicion::Warning;

use crate::flow::Flow;
use crate::follower::{Activation, Follower, Scene, Watcher};
use crate::outcome::{Finding, Harm};
use crate::processor::{Processor, Run};
use crate::program::Program;
use crate::routines::Routines;
use crate::source_map::SourceMap;

/// Runs the checks along a run.
pub struct Inspector {
    follower: Follower,
    /// There are none once the run has gone astray, since whatever it then does follows from that.
    checks: Option<Checks>,
}

impl Inspector {
    pub fn new<P: Processor>(program: &Program<P>, preserved: Preserved) -> Inspector {
        Inspector { follower: Follower::default(), checks: Some(Checks::new::<P>(&program.map, preserved)) }
    }

    /// The warnings that are due before the next step. `finding` is what the processor's own linter has found there.
    pub fn before_step<P: Processor>(
        &mut self,
        program: &Program<P>,
        run: &P::Run,
        finding: Option<&Finding>,
    ) -> Vec<Warning> {
        let Some(checks) = &mut self.checks else { return Vec::new() };
        if run.cpu().aftermath().stolen_cycles > 0 {
            checks.bad_values.trust_the_stack();
        }
        self.follower.before_step::<P>(&program.map, run, checks);
        if finding.is_none_or(|finding| finding.harm == Harm::Silent) {
            return std::mem::take(&mut checks.warnings);
        }
        self.follower.with_scene(&program.map, run.cpu(), |scene| checks.finish(scene, false));
        self.checks.take().map_or(Vec::new(), |checks| checks.warnings)
    }

    /// The warnings that are due at the end of the run. `has_result` says that it has ended by itself.
    pub fn finish<P: Processor>(self, program: &Program<P>, run: &P::Run, has_result: bool) -> Vec<Warning> {
        let Some(mut checks) = self.checks else { return Vec::new() };
        self.follower.with_scene(&program.map, run.cpu(), |scene| checks.finish(scene, has_result));
        checks.warnings
    }
}

/// One mistake causes many more of its kind, so each check reports a kind once.
struct Checks {
    bad_values: bad_values::BadValues,
    clobbers: clobbers::Clobbers,
    preserved: preserved::Preservation,
    bounds: bounds::Bounds,
    fall_through: fall_through::FallThrough,
    leaks: leaks::Leaks,
    warnings: Vec<Warning>,
}

impl Checks {
    fn new<P: Processor>(map: &SourceMap, preserved: Preserved) -> Checks {
        Checks {
            bad_values: bad_values::BadValues::new(&P::FACTS),
            clobbers: Default::default(),
            preserved: preserved::Preservation::new(preserved),
            bounds: bounds::Bounds::new(map),
            fall_through: fall_through::FallThrough::new(Routines::find::<P>(map), map),
            leaks: Default::default(),
            warnings: Vec::new(),
        }
    }

    /// The run has ended or gone astray here. `has_result` says that R6 is now taken for its result.
    fn finish(&mut self, scene: &Scene, has_result: bool) {
        self.warnings.extend(at_present(scene, self.leaks.unused_words(scene)));
        self.warnings.extend(has_result.then(|| self.bad_values.in_result(scene)).flatten());
    }
}

impl Watcher for Checks {
    fn entered(&mut self, scene: &Scene, call: &Activation) {
        self.bad_values.entered(scene, call);
        self.clobbers.entered();
        self.leaks.entered();
    }

    fn returned(&mut self, scene: &Scene, call: &Activation) {
        self.warnings.extend(at_present(scene, self.leaks.returned(scene)));
        self.warnings.extend(at_present(scene, self.preserved.returned(scene, call)));
        let mut clobbered = self.clobbers.returned(scene, call);
        // The user's own list says which registers are the caller's, so there is nothing to guess.
        clobbered.retain(|_| !self.preserved.is_wanted());
        self.bad_values.returned(scene, call, clobbered);
    }

    fn step(&mut self, scene: &Scene, flow: &Flow) {
        self.warnings.extend(at_present(scene, self.fall_through.step(scene)));
        self.warnings.extend(self.bad_values.step(scene, flow));
        self.warnings.extend(at_present(scene, self.bounds.step(scene, flow)));
        self.warnings.extend(at_present(scene, self.leaks.step(scene, flow)));
        self.clobbers.step(scene, flow);
    }
}

fn at_present(scene: &Scene, messages: impl IntoIterator<Item = Message>) -> impl Iterator<Item = Warning> {
    messages.into_iter().map(|message| Warning { message, time: scene.time })
}
