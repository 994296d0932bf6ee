//! Writes the guard and the vector loops of a plan.

use super::builder::Builder;
use super::iteration::Iteration;
use super::plan::{Body, Plan};
use super::reductions::Reduction;
use crate::Comparison;
use crate::edit::Guard;
use crate::ssa::{Arith, Block, Edge, Function, Lanes, Op, Terminator, Test, Ty, Value, VectorOp};

/// The most instructions in an iteration of the unrolled vector loop.
const MAX_UNROLLED: usize = 64;

/// What goes from one iteration of a vector loop to the next.
#[derive(Clone)]
struct State {
    /// How many more iterations of the original may be done on vectors.
    spare: Value,
    /// Each counter of the original, for the first of the iterations.
    counters: Vec<Value>,
    /// Each counter again, as a vector with its value for each lane.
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

pub fn write(function: &mut Function, Plan { body, trip_count, checks, exit }: &Plan) {
    let Body { original, reductions, lanes, .. } = body;
    let reserved = i32::from(exit.is_none());
    let mut guard = Guard::new(function, original);
    guard.require_iterations(trip_count, lanes.count() + reserved);
    let inner = body.inner.as_ref().map(|inner| &inner.trip_count);
    inner.into_iter().for_each(|inner| guard.require_iterations(inner, 1));
    guard.cover((original, trip_count), inner, checks);
    body.streams.require_no_overlap(&mut guard, original, *lanes);
    let spare = guard.last_iteration(trip_count).plus(&(1 - reserved).into()).emit(&mut guard.cursor);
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
        inner.is_none()
            && copies as usize * size <= MAX_UNROLLED
            && trip_count.most_iterations > i64::from(4 * copies * lanes.count())
    };
    let mut headers = vec![original.header()];
    headers.extend(body.inner.as_ref().map(|inner| inner.this.header()));
    for copies in [4, 2].into_iter().find(is_worth).into_iter().chain([1]) {
        // A known number that is left spares the tests after this loop.
        let known = out.cursor.function.as_constant(state.spare);
        let header;
        (header, state) = write_loop(&mut out, body, &state, copies);
        headers.push(header);
        if let Some(known) = known {
            state.spare = out.cursor.function.constant(known % (copies * lanes.count()));
        }
    }

    let parameters = out.cursor.function[original.header()].parameters.clone();
    for (parameter, argument) in parameters.into_iter().zip(&mut rest.arguments) {
        if let Some(index) = original.counters.iter().position(|counter| counter.parameter == parameter) {
            *argument = state.counters[index];
        } else if let Some(index) = reductions.iter().position(|reduction| reduction.parameter == parameter) {
            *argument = combine_lanes(&mut out, &reductions[index], state.partials[index], *argument);
        }
    }
    let any_left = Test { comparison: Comparison::Ne, left: state.spare, right: out.cursor.function.constant(0) };
    out.cursor.function[out.cursor.block].terminator = match exit.as_ref().map(|exit| exit.instead_of(&rest)) {
        Some(out) => Terminator::Branch(any_left, [rest, out]),
        None => Terminator::Jump(rest),
    };
    // The new loops are unrolled already, and the original now does only the last few iterations.
    headers.into_iter().for_each(|header| out.cursor.function[header].no_unroll = true);
}

/// A loop whose iterations do `copies` vectors each, for as long as there are that many. Leaves `out` behind it, and
/// gives its header and the state after it.
fn write_loop(out: &mut Builder, body: &Body, entering: &State, copies: i32) -> (Block, State) {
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
        Iteration::new(out, body, &state.counters, &state.ramps).write(&mut state.partials);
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
    (header, leaving)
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
