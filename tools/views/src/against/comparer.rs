//! Follows a run and the source's history together, and stops at the first difference.

use ppjc_ir::{FunctionId, Line, Scalar};
use rustc_hash::FxHashMap;

use super::arguments::Arguments;
use super::difference::{Describer, Difference};
use super::globals::{Globals, Homes};
use super::history::{Action, CallId, Event, History};
use super::matching::{Match, Matching};
use crate::conventions::{Conventions, Location};
use crate::flow::{Flow, Place, Register};
use crate::follower::{Activation, Scene, Watcher};

/// So many events of one expression are searched for a call that has come early.
const MAX_WINDOW: usize = 256;

/// How closely the run must keep to the source.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Strictness {
    Strict,
    /// An optimiser may leave calls out, and put off its stores to globals until the end.
    Lenient,
}

/// A call of the source's that is running.
struct Level {
    /// It is `None` for the start-up code.
    call: Option<CallId>,
    /// The depth of the routine that stands for it.
    depth: usize,
    /// What it has yet to do, the last first.
    pending: Vec<Event>,
    /// The expression whose calls have come in another order, although they have effects.
    disorder: Option<u32>,
    /// An argument that seemed wrong. It gets the blame if anything goes wrong before the call is over.
    suspect: Option<Difference>,
}

/// The first place at which the run has taken calls with effects in an order of its own.
#[derive(Clone, Copy)]
pub struct Doubt {
    pub calls: u64,
    pub time: u64,
    pub line: Line,
}

pub struct Comparer<'a> {
    history: &'a History,
    matching: &'a Matching,
    conventions: &'a Conventions,
    strictness: Strictness,
    functions: FxHashMap<u32, FunctionId>,
    /// Whether every result that the program uses is in R6, so that the unused ones should be too.
    returns_in_r6: bool,
    arguments: Arguments<'a>,
    globals: Globals<'a>,
    levels: Vec<Level>,
    /// The depth of a call that is not being followed, since what it should do depends on the order of evaluation.
    unfollowed: Option<usize>,
    pub doubt: Option<Doubt>,
    /// The time of the last call or return that was the source's.
    pub last_event: u64,
    /// How many calls have come as the source makes them.
    pub calls: u64,
    pub difference: Option<Difference>,
}

impl<'a> Comparer<'a> {
    pub fn new(
        history: &'a History,
        matching: &'a Matching,
        homes: &'a Homes,
        conventions: &'a Conventions,
        strictness: Strictness,
    ) -> Comparer<'a> {
        let functions: FxHashMap<u32, FunctionId> =
            matching.0.keys().filter_map(|function| Some((matching.routine_of(function)?, function))).collect();
        let with_results = functions.iter().filter(|(_, id)| history.module.functions[**id].result.is_some());
        let results: Vec<Location> = with_results.filter_map(|(&routine, _)| conventions.result_of(routine)).collect();
        let pending = vec![Event { expression: 0, action: Action::Call(CallId::from_u32(0)) }];
        Comparer {
            history,
            matching,
            conventions,
            strictness,
            functions,
            returns_in_r6: results.iter().all(|&it| it == Location::Register(Register::RESULT)) && !results.is_empty(),
            arguments: Arguments::new(history, homes),
            globals: Globals::new(&history.module, homes),
            levels: vec![Level { call: None, depth: 0, pending, disorder: None, suspect: None }],
            unfollowed: None,
            doubt: None,
            last_event: 0,
            calls: 0,
            difference: None,
        }
    }

    fn level(&mut self) -> &mut Level {
        self.levels.last_mut().expect("the start-up code never returns")
    }

    fn found(&mut self, difference: Difference) {
        let suspect = self.levels.iter_mut().find_map(|level| level.suspect.take());
        self.difference
            .get_or_insert(suspect.map_or(difference.clone(), |it| Difference { time: difference.time, ..it }));
    }

    /// Goes on in the source to its next call that has a routine, and gives that call. It goes into the other calls, as
    /// if their code were their caller's. With `skips_all`, it goes into every call.
    fn advance(&mut self, skips_all: bool) -> Option<CallId> {
        let (history, matching) = (self.history, self.matching);
        while let Some(event) = self.level().pending.pop() {
            match event.action {
                Action::Store(store) => self.globals.expect(store),
                Action::Call(id) => {
                    let call = &history.calls[id];
                    if matching.0[call.function] != Match::None && !skips_all {
                        self.level().pending.push(event);
                        return Some(id);
                    }
                    self.level().pending.extend(call.events.iter().rev());
                }
            }
        }
        None
    }

    /// The index in `pending` of the call that the run is making. It may be any call of the present expression.
    fn find_call(&self, function: FunctionId, scene: &Scene, call: &Activation) -> Option<(usize, CallId)> {
        let (pending, convention) = (&self.levels.last()?.pending, self.conventions.of(call.frame.callee)?);
        let expression = pending.last()?.expression;
        let window = pending.iter().enumerate().rev().take_while(|(_, event)| event.expression == expression);
        let calls = window.take(MAX_WINDOW).filter_map(|(index, event)| match event.action {
            Action::Call(id) if self.history.calls[id].function == function => Some((index, id)),
            _ => None,
        });
        calls.min_by_key(|&(_, id)| self.arguments.misses(id, convention, scene, call))
    }

    fn has_exact_call(&self, function: FunctionId, scene: &Scene, call: &Activation) -> bool {
        let found = self.find_call(function, scene, call).zip(self.conventions.of(call.frame.callee));
        found.is_some_and(|((_, id), convention)| self.arguments.misses(id, convention, scene, call) == 0)
    }

    /// Whether the call at `index` comes in an order that may change what the source does.
    fn is_out_of_order(&self, index: usize) -> bool {
        let Some(Level { pending, disorder, .. }) = self.levels.last() else { return false };
        let has_effects = |event: &Event| match event.action {
            Action::Call(id) => self.history.calls[id].has_effects,
            Action::Store(_) => true,
        };
        *disorder == Some(pending[index].expression)
            || (index + 1 < pending.len() && pending[index..].iter().any(has_effects))
    }

    /// Puts the stores of the call at `index` in its place, and lets the run do the call unwatched.
    fn leave_unfollowed(&mut self, index: usize, id: CallId, call: &Activation) {
        let (history, expression) = (self.history, self.level().pending[index].expression);
        let (mut stores, mut pending) = (Vec::new(), history.calls[id].events.clone());
        while let Some(event) = pending.pop() {
            match event.action {
                Action::Call(inner) => pending.extend(&history.calls[inner].events),
                Action::Store(_) => stores.push(Event { expression, ..event }),
            }
        }
        self.level().pending.splice(index..=index, stores);
        (self.level().disorder, self.unfollowed) = (Some(expression), Some(call.depth));
        self.doubt.get_or_insert(Doubt { calls: self.calls, time: call.time, line: history.calls[id].line });
    }

    fn compare_globals(&mut self, scene: &Scene, call: Option<&Activation>, moment: impl FnOnce() -> String) {
        if let Some(wrong) = self.globals.difference(scene) {
            self.found(Describer { history: self.history, scene }.wrong_global(wrong, call, &moment()));
        }
    }

    /// The source's call that is running, or else its first.
    fn running(&self) -> CallId {
        self.levels.last().and_then(|level| level.call).unwrap_or(self.history.main())
    }

    /// The run has ended by itself.
    pub fn halted(&mut self, scene: &Scene) {
        let (history, is_lenient) = (self.history, self.strictness == Strictness::Lenient);
        let describer = Describer { history, scene };
        // Many compilers end the run at the end of `main`, and do not return from it.
        if self.running() != history.main() {
            return self.found(describer.unfinished(self.running(), "ends the run instead"));
        }
        if let Some(due) = self.advance(is_lenient) {
            self.found(describer.missing_call(due, scene.calls.as_deref(), "ends the run"));
        }
        self.compare_globals(scene, scene.calls.as_deref(), || "at the end".to_owned());
        if scene.values[Register::RESULT.0] as i32 != history.result {
            let place = Place::Register(Register::RESULT);
            self.found(describer.wrong_result(history.main(), history.result, None, place, "in R6"));
        }
    }

    /// The run has come to a fault or goes on for too long, as `ending` says.
    pub fn failed(&mut self, scene: &Scene, ending: &str) {
        self.found(Describer { history: self.history, scene }.unfinished(self.running(), ending));
    }
}

impl Watcher for Comparer<'_> {
    fn entered(&mut self, scene: &Scene, call: &Activation) {
        let Some(&function) = self.functions.get(&call.frame.callee).filter(|_| self.unfollowed.is_none()) else {
            return;
        };
        let (history, is_lenient) = (self.history, self.strictness == Strictness::Lenient);
        let (describer, mut due) = (Describer { history, scene }, self.advance(false));
        while is_lenient && let Some(skipped) = due.filter(|_| !self.has_exact_call(function, scene, call)) {
            self.level().pending.pop();
            self.level().pending.extend(history.calls[skipped].events.iter().rev());
            due = self.advance(false);
        }
        self.last_event = scene.time;
        let Some((index, id)) = self.find_call(function, scene, call) else {
            let is_this =
                |event: &Event| matches!(event.action, Action::Call(id) if history.calls[id].function == function);
            let difference = match due.filter(|_| self.level().pending.iter().any(is_this)) {
                Some(due) => {
                    describer.missing_call(due, scene.calls.as_deref(), &format!("calls {}", scene.routine(call)))
                }
                None => describer.unexpected_call(call, self.level().call, due),
            };
            return self.found(difference);
        };
        self.calls += 1;
        if self.is_out_of_order(index) {
            return self.leave_unfollowed(index, id, call);
        }
        self.level().pending.remove(index);
        // Some compilers give the globals their initial values at the start of `main`.
        if !is_lenient && self.levels.len() > 1 {
            self.compare_globals(scene, scene.calls.as_deref(), || {
                format!("when line {} calls {}", history.calls[id].line, history.spell(id))
            });
        }
        let convention = self.conventions.of(call.frame.callee);
        let wrong = convention.and_then(|convention| self.arguments.check(id, convention, scene, call));
        if let Some(wrong) = wrong.as_ref().filter(|wrong| wrong.is_sure) {
            self.found(wrong.difference.clone());
        }
        let (pending, suspect) =
            (history.calls[id].events.iter().rev().copied().collect(), wrong.map(|it| it.difference));
        self.levels.push(Level { call: Some(id), depth: call.depth, pending, disorder: None, suspect });
    }

    fn returned(&mut self, scene: &Scene, call: &Activation) {
        self.unfollowed.take_if(|depth| *depth == call.depth);
        let Some(id) = self.levels.last().filter(|level| level.depth == call.depth).and_then(|level| level.call) else {
            return;
        };
        let (history, is_lenient) = (self.history, self.strictness == Strictness::Lenient);
        let describer = Describer { history, scene };
        self.last_event = scene.time;
        if let Some(due) = self.advance(is_lenient) {
            self.found(describer.missing_call(due, Some(call), "returns"));
        }
        if !is_lenient {
            self.compare_globals(scene, Some(call), || format!("when {} returns", history.spell(id)));
        }
        let usual = (self.returns_in_r6 && !is_lenient).then_some(Location::Register(Register::RESULT));
        if let (Some((expected, _)), Some(location)) =
            (history.calls[id].result, self.conventions.result_of(call.frame.callee).or(usual))
        {
            let is_char = history.module.functions[history.calls[id].function].result == Some(Scalar::Char);
            let (place, mask) = (location.in_call(call), if is_char { 0xFF } else { -1 });
            if (scene.value(place) as i32 ^ expected) & mask != 0 {
                self.found(describer.wrong_result(id, expected, Some(call), place, &location.describe(scene)));
            }
        }
        self.levels.pop();
    }

    fn step(&mut self, _: &Scene, flow: &Flow) {
        flow.assignments.iter().filter_map(|it| it.to.address()).for_each(|address| self.globals.note_store(address));
    }
}
