//! Puts a loop on vectors in front of an innermost counted loop. Each lane does one round of the original.
//!
//! | File | Finds or writes |
//! | --- | --- |
//! | `streams` | the arrays that the loop walks along, and whether its rounds may go side by side |
//! | `reductions` | the sums, counts, minima and maxima |
//! | `width` | the narrowest lanes that give the same results |
//! | `round` | the body, with masks in place of branches, through a `builder` |
//!
//! The original loop always does the last round, so the code after it finds its values where they were.

mod builder;
mod reductions;
mod round;
mod streams;
mod width;

use builder::Builder;
use reductions::Reduction;
use round::{Body, Round};
use streams::Streams;

use super::guard::{Counted, Guard, Reaches};
use crate::Comparison;
use crate::ssa::VectorOp;
use crate::ssa::{Arith, Block, Cfg, Edge, Function, Induction, Lanes, Loops, Op, Ranges, Terminator, Test, Ty, Value};
use crate::{GlobalId, Module};

/// Instructions in a round of the unrolled vector loop.
const MAX_UNROLLED: usize = 64;
const MAX_SIZE: usize = 100;

struct Plan {
    body: Body,
    counted: Counted,
    reaches: Reaches,
}

/// Gives the headers of the loops that now do only the last few rounds.
pub fn vectorise(function: &mut Function, module: &Module) -> Vec<Block> {
    let (cfg, loops) = Loops::with_preheaders(function);
    let mut candidates = Induction::innermost(function, &cfg, &loops);
    candidates.retain(|this| !this.has_side_exit && this.code(function).all(|value| round::can_write(function, value)));
    if candidates.is_empty() {
        return Vec::new();
    }
    let ranges = Ranges::new(function, &cfg);
    let length = |global: GlobalId| module.globals[global].ty.count();
    let plans: Vec<_> =
        candidates.into_iter().filter_map(|this| plan(function, &cfg, &ranges, this, &length)).collect();
    plans.iter().for_each(|plan| write(function, plan));
    plans.iter().map(|plan| plan.body.original.header()).collect()
}

fn plan(
    function: &mut Function,
    cfg: &Cfg,
    ranges: &Ranges,
    original: Induction,
    length: &dyn Fn(GlobalId) -> u32,
) -> Option<Plan> {
    let counted = Counted::recognise(function, &original, ranges)?;
    let has_plain_steps = original.counters.iter().all(|counter| counter.step.terms.is_empty());
    if !has_plain_steps || original.code(function).count() > MAX_SIZE {
        return None;
    }
    let mut reaches = Reaches::default();
    let covered = reaches.add_checks(function, &original, &counted);
    if original.code(function).any(|value| function[value].is_check() && !covered.contains(&value)) {
        return None;
    }
    let streams = Streams::find(function, cfg, &original)?;
    // A lane whose condition is false touches its element all the same, and no check has been made for that.
    for (stream, index) in streams.speculated() {
        let length = function.length_of(stream.array, stream.access.scalar, length)?;
        reaches.add(function, &original, &counted, index, length).then_some(())?;
    }
    let reductions = reductions::find(function, &original)?;
    let fits = |&lanes: &Lanes| {
        counted.most_rounds >= 3 * i64::from(lanes.count())
            && streams.allow(lanes)
            && width::is_enough(function, ranges, &original, &reductions, lanes)
    };
    let lanes = [Lanes::Bytes, Lanes::Halves, Lanes::Words].into_iter().find(fits)?;
    let unconditional = original.blocks.iter().copied().filter(|&block| cfg.dominates(block, original.latch)).collect();
    Some(Plan { body: Body { original, streams, reductions, lanes, unconditional }, counted, reaches })
}

/// What goes from one round of a vector loop to the next.
#[derive(Clone)]
struct State {
    /// How many rounds of the original are left, less the last.
    spare: Value,
    /// Each counter of the original, for the first of the rounds.
    counters: Vec<Value>,
    /// The same, for each lane.
    ramps: Vec<Value>,
    /// For each reduction, four words that have yet to be combined.
    partials: Vec<Value>,
}

impl State {
    fn values(&mut self) -> impl Iterator<Item = &mut Value> {
        [&mut self.spare].into_iter().chain(&mut self.counters).chain(&mut self.ramps).chain(&mut self.partials)
    }

    fn edge_to(&self, target: Block) -> Edge {
        Edge { target, arguments: self.clone().values().map(|value| *value).collect() }
    }

    /// A new block, and this state as its parameters.
    fn receiver(&self, function: &mut Function) -> (Block, State) {
        let (block, mut state) = (function.add_block(Terminator::Return(None), function.line), self.clone());
        for value in state.values() {
            let ty = if let Ty::Vector(lanes) = function.ty(*value) { Ty::Vector(lanes) } else { Ty::Int };
            *value = function.add_parameter(block, ty);
        }
        (block, state)
    }
}

fn write(function: &mut Function, Plan { body, counted, reaches }: &Plan) {
    let Body { original, reductions, lanes, .. } = body;
    let mut guard = Guard::new(function, original, counted, lanes.count() + 1);
    guard.cover(original, counted, reaches);
    body.streams.require_no_overlap(&mut guard, original, *lanes);
    let spare = guard.last_round(counted).emit(&mut guard.cursor);
    let Guard { cursor, original: mut rest } = guard;

    let mut out = Builder { cursor, lanes: *lanes };
    let ramps =
        original.counters.iter().map(|counter| out.ramp(counter.start, counter.step.constant, body.streams.go_down));
    let ramps = ramps.collect();
    let partials = reductions.iter().map(|reduction| out.words().constant(reduction.kind.identity())).collect();
    let counters = original.counters.iter().map(|counter| counter.start).collect();
    let mut state = State { spare, counters, ramps, partials };

    let size = original.code(out.cursor.function).count();
    let is_worth = |&copies: &i32| {
        copies as usize * size <= MAX_UNROLLED && counted.most_rounds > i64::from(4 * copies * lanes.count())
    };
    for copies in [4, 2].into_iter().find(is_worth).into_iter().chain([1]) {
        state = write_loop(&mut out, body, &state, copies);
    }

    let parameters = out.cursor.function[original.header()].parameters.clone();
    for (parameter, argument) in parameters.into_iter().zip(&mut rest.arguments) {
        if let Some(index) = original.counters.iter().position(|counter| counter.parameter == parameter) {
            *argument = state.counters[index];
        } else if let Some(index) = reductions.iter().position(|reduction| reduction.parameter == parameter) {
            *argument = combine_lanes(&mut out, &reductions[index], state.partials[index], *argument);
        }
    }
    out.cursor.function[out.cursor.block].terminator = Terminator::Jump(rest);
}

/// A loop whose rounds do `copies` vectors each, for as long as there are that many. Leaves `out` behind it.
fn write_loop(out: &mut Builder, body: &Body, entering: &State, copies: i32) -> State {
    let ((header, mut state), (exit, leaving)) =
        (entering.receiver(out.cursor.function), entering.receiver(out.cursor.function));
    let (count, line) = (body.lanes.count(), out.cursor.line);
    let go_on_if_enough = |out: &mut Builder, state: &State| {
        let test =
            Test { comparison: Comparison::Ge, left: state.spare, right: out.cursor.function.constant(copies * count) };
        let block = &mut out.cursor.function[out.cursor.block];
        (block.terminator, block.line) = (Terminator::Branch(test, [state.edge_to(header), state.edge_to(exit)]), line);
    };
    go_on_if_enough(out, entering);
    out.cursor.block = header;
    for _ in 0..copies {
        Round::new(out, body, &state.counters, &state.ramps).write(&mut state.partials);
        for (index, counter) in body.original.counters.iter().enumerate() {
            let step = counter.step.constant.wrapping_mul(count);
            state.counters[index] = out.cursor.with_constant(Arith::Add, state.counters[index], step);
            let step = out.constant(step);
            state.ramps[index] = out.binary(Arith::Add, state.ramps[index], step);
        }
    }
    state.spare = out.cursor.with_constant(Arith::Add, state.spare, -copies * count);
    go_on_if_enough(out, &state);
    out.cursor.block = exit;
    leaving
}

/// The reduction's value after the vector loops, from its value before them.
fn combine_lanes(out: &mut Builder, reduction: &Reduction, partial: Value, start: Value) -> Value {
    let cursor = &mut out.cursor;
    let total = (0..4).fold(start, |total, lane| {
        let word = cursor.add(Op::Vector(VectorOp::Lane(lane), Lanes::Words, [partial].into()), Ty::Int);
        cursor.add(reduction.kind.scalar(total, word), Ty::Int)
    });
    reduction.mask.map_or(total, |mask| cursor.with_constant(Arith::And, total, mask))
}
