//! A first run of a program, which learns its conventions, and a second that lists its calls by them.

use std::fmt::{self, Display};

use frisc_sim::Status;
use ppjc_ir::Line;
use ppjc_render::visible;

use crate::checks::{Inspector, Preserved, Warning};
use crate::conventions::{Conventions, Location};
use crate::flow::Flow;
use crate::follower::{Activation, Follower, Scene, Watcher};
use crate::outcome::Harm;
use crate::processor::{Linter, Processor, Run};
use crate::program::Program;

/// How many instructions run between two calls of `should_stop`.
const SLICE: u64 = 1 << 12;
/// After a mistake that makes a run loop, it gets as many instructions as it has had, and so many more.
const GRACE: u64 = 500_000;
/// A list of calls has no more rows.
const MAX_CALLS: usize = 100_000;
/// Deeper calls are not indented further.
const MAX_INDENT: usize = 40;
/// Deeper calls are not listed, since they mostly belong to a recursion without end.
const MAX_DEPTH: usize = 1_100;

/// How far a run is followed step by step.
#[derive(Clone, Copy)]
pub struct Reach<'a> {
    pub instructions: u64,
    pub max_cycles: Option<u64>,
    pub should_stop: &'a dyn Fn() -> bool,
}

/// A run, as far as it has been followed.
pub struct Followed<P: Processor> {
    pub run: P::Run,
    pub follower: Follower,
    /// How the run has ended, if it has.
    pub end: Option<Result<(), P::Fault>>,
}

/// Runs the program under `watcher` for as long as `goes_on`, which is asked before each instruction.
pub fn follow<P: Processor, W: Watcher>(
    program: &Program<P>,
    reach: Reach,
    watcher: &mut W,
    mut goes_on: impl FnMut(&W, &P::Run) -> bool,
) -> Followed<P> {
    let (mut run, mut follower) = (program.start(), Follower::default());
    let end = loop {
        follower.before_step::<P>(&program.map, &run, watcher);
        let time = run.cpu().instructions();
        if !goes_on(watcher, &run) || time >= reach.instructions || (time % SLICE == SLICE - 1 && (reach.should_stop)())
        {
            break None;
        }
        match run.step(reach.max_cycles) {
            Ok(Status::Running) => drop(run.cpu_mut().take_outputs()),
            Err(fault) if P::limit_in(fault).is_some() => break None,
            end => break Some(end.map(drop)),
        }
    };
    Followed { run, follower, end }
}

pub struct Survey<P: Processor> {
    pub conventions: Conventions,
    /// The warnings of `--lint`, in the order of their mistakes.
    pub warnings: Vec<Warning>,
    pub followed: Followed<P>,
    /// Whether the run was given up, some time after a mistake that makes a run go on for ever.
    pub is_endless: bool,
}

impl<P: Processor> Survey<P> {
    pub fn of(program: &Program<P>, reach: Reach, preserved: Option<Preserved>) -> Survey<P> {
        let (mut conventions, mut warnings, mut last) = (Conventions::default(), Vec::new(), u64::MAX);
        let mut lint = preserved.map(|preserved| (P::Linter::new(program.image), Inspector::new(program, preserved)));
        let followed = follow(program, reach, &mut conventions, |_, run| {
            if let Some((linter, inspector)) = &mut lint {
                let finding = program.lint(linter, run);
                if finding.as_ref().is_some_and(|it| it.harm == Harm::Loops) {
                    last = last.min(2 * run.cpu().instructions() + GRACE);
                }
                warnings.extend(inspector.before_step(program, run, finding.as_ref()));
                warnings.extend(finding.map(|it| Warning { message: it.warning, time: run.cpu().instructions() }));
            }
            run.cpu().instructions() < last
        });
        let Followed { run, follower, end } = &followed;
        let is_endless = run.cpu().instructions() >= last;
        follower.with_scene(&program.map, run.cpu(), |scene| conventions.finish(scene));
        let last = lint.into_iter().flat_map(|(_, inspector)| inspector.finish(program, run, *end == Some(Ok(()))));
        warnings.extend(last);
        warnings.sort_by_key(|warning| warning.time);
        Survey { conventions, warnings, followed, is_endless }
    }
}

/// One call of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CallRow {
    /// It is 0 for a call from the start-up code.
    pub depth: usize,
    pub routine: String,
    /// The values that the routine takes from its caller: those in registers, and then those on the stack, in the order
    /// in which they were pushed.
    pub arguments: Vec<i32>,
    pub has_returned: bool,
    /// The result, if some caller uses this routine's.
    pub result: Option<i32>,
    /// The line of the call.
    pub line: Option<Line>,
    /// How many instructions had run when the routine began.
    pub step: u64,
}

impl Display for CallRow {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let arguments = Vec::from_iter(self.arguments.iter().map(i32::to_string)).join(", ");
        write!(out, "{:indent$}{}({arguments})", "", visible(&self.routine), indent = 2 * self.depth.min(MAX_INDENT))?;
        match (self.result, self.has_returned) {
            (Some(result), _) => write!(out, " = {result}")?,
            (None, false) => out.write_str(" has not returned")?,
            (None, true) => {}
        }
        self.line.map_or(Ok(()), |line| write!(out, ", called on line {line}"))
    }
}

/// The first calls of a run, in the order in which they began.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CallList {
    pub rows: Vec<CallRow>,
    /// Whether the run may have more calls than these.
    pub is_cut_short: bool,
}

/// Lists the calls within the first `instructions` of a run, with their arguments and results.
pub fn calls<P: Processor>(
    program: &Program<P>,
    instructions: u64,
    max_cycles: Option<u64>,
    should_stop: &dyn Fn() -> bool,
) -> CallList {
    let survey = Survey::of(program, Reach { instructions, max_cycles, should_stop }, None);
    let reach = Reach { instructions: survey.followed.run.cpu().instructions(), max_cycles, should_stop: &|| false };
    let mut lister = Lister { conventions: &survey.conventions, list: CallList::default(), running: Vec::new() };
    follow(program, reach, &mut lister, |_, _| true);
    CallList { is_cut_short: lister.list.is_cut_short || survey.followed.end.is_none(), ..lister.list }
}

struct Lister<'a> {
    conventions: &'a Conventions,
    list: CallList,
    /// The row of each call that has not returned, if it has one.
    running: Vec<Option<usize>>,
}

impl Watcher for Lister<'_> {
    fn entered(&mut self, scene: &Scene, call: &Activation) {
        let row = Some(self.list.rows.len()).filter(|&row| row < MAX_CALLS && call.depth <= MAX_DEPTH);
        self.running.push(row);
        let Some(convention) = self.conventions.of(call.frame.callee).filter(|_| row.is_some()) else {
            self.list.is_cut_short = true;
            return;
        };
        let (registers, stack): (Vec<Location>, Vec<Location>) =
            convention.inputs.keys().partition(|location| matches!(location, Location::Register(_)));
        let inputs = registers.into_iter().chain(stack.into_iter().rev());
        self.list.rows.push(CallRow {
            depth: call.depth - 1,
            routine: scene.routine(call),
            arguments: inputs.map(|location| scene.value(location.in_call(call)) as i32).collect(),
            has_returned: false,
            result: None,
            line: scene.map.line_at(call.frame.waits_at),
            step: call.time,
        });
    }

    fn returned(&mut self, scene: &Scene, call: &Activation) {
        let Some(row) = self.running.pop().flatten().and_then(|row| self.list.rows.get_mut(row)) else { return };
        let location = self.conventions.result_of(call.frame.callee);
        (row.has_returned, row.result) = (true, location.map(|location| scene.value(location.in_call(call)) as i32));
    }

    fn step(&mut self, _: &Scene, _: &Flow) {}
}
