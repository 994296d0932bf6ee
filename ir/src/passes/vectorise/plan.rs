//! Decides whether a loop can be vectorised, and with which lanes.

use rustc_hash::FxHashMap;

use super::exits::Exit;
use super::nest::Inner;
use super::reductions::{self, Reduction};
use super::streams::Streams;
use super::width;
use crate::analysis::{Induction, Range, TripCount};
use crate::edit::BoundsChecks;
use crate::pipeline::Context;
use crate::ssa::{Block, Function, Lanes, Op, Region, Terminator, Value};

const MAX_SIZE: usize = 160;

/// A loop that passes the quick tests.
pub struct Candidate {
    pub original: Induction,
    inner: Option<Induction>,
}

pub struct Plan {
    pub body: Body,
    pub trip_count: TripCount,
    pub checks: BoundsChecks,
    pub exit: Option<Exit>,
}

pub struct Body {
    pub original: Induction,
    pub inner: Option<Inner>,
    pub streams: Streams,
    pub reductions: Vec<Reduction>,
    pub lanes: Lanes,
    /// The blocks that every iteration runs.
    pub unconditional: Vec<Block>,
    /// For each division, the range of its dividend.
    pub dividends: FxHashMap<Value, Range>,
}

impl Candidate {
    pub fn new(function: &Function, original: Induction, inner: Option<Induction>) -> Option<Candidate> {
        let mut parameters = original.blocks.iter().flat_map(|&block| &function[block].parameters);
        let is_possible = !original.has_side_exit
            && original.test(function).is_some()
            && original.counters.iter().all(|counter| counter.step.terms.is_empty())
            && parameters.all(|&parameter| function.ty(parameter).is_number())
            && !original.blocks.iter().any(|&block| matches!(function[block].terminator, Terminator::Switch { .. }))
            && original
                .blocks
                .iter()
                .all(|&block| function[block].terminator.own_operands().all(|tested| function.ty(tested).is_number()))
            && original.code(function).count() <= MAX_SIZE
            && original.code(function).all(|value| has_vector_form(function, value));
        is_possible.then_some(Candidate { original, inner })
    }
}

/// Whether a vector loop can do this instruction, or can leave it out.
fn has_vector_form(function: &Function, value: Value) -> bool {
    match function[value] {
        Op::Binary(op, _, divisor) if op.divides() => function.as_constant(divisor).is_some_and(|number| number > 1),
        Op::Binary(op, ..) if op.multiplies_high() => false,
        Op::Binary(..) | Op::Compare(_) | Op::Select(..) => {
            function[value].operands().into_iter().all(|operand| function.ty(operand).is_number())
        }
        Op::Element(..) | Op::Load(_) | Op::Store(..) | Op::CheckIndex(..) => true,
        _ => false,
    }
}

pub fn plan(function: &mut Function, context: &Context, Candidate { mut original, inner }: Candidate) -> Option<Plan> {
    let (cfg, ranges) = (context.cfg(function), context.ranges(function));
    let trip_count = TripCount::recognise(function, &original, ranges)?;
    let inner = match inner {
        Some(inner) => Some(Inner::new(function, cfg, ranges, &mut original, inner)?),
        None => None,
    };
    let (level, inner_level) = ((&original, &trip_count), inner.as_ref().map(|inner| (&inner.this, &inner.trip_count)));
    let mut checks = BoundsChecks::default();
    let covered = checks.add_checks(function, level, inner_level);
    if original.code(function).any(|value| function[value].is_check() && !covered.contains(&value)) {
        return None;
    }
    let streams = Streams::find(function, cfg, &original, inner.as_ref())?;
    // A lane whose condition is false touches its element all the same, and no check has been made for that.
    for (stream, index) in streams.speculated()? {
        let length = length_of(function, context, stream.base)?;
        checks.add(function, level, inner_level, index, length).then_some(())?;
    }
    let reductions = reductions::find(function, &original)?;
    let mut gathered = reductions.iter().flat_map(|reduction| &reduction.chain);
    if inner.as_ref().is_some_and(|inner| gathered.any(|&value| inner.defines(value))) {
        return None;
    }
    let exit = Exit::find(function, &original);
    let fits = |&lanes: &Lanes| {
        trip_count.most_iterations >= i64::from(lanes.count() * if exit.is_some() { 2 } else { 3 })
            && streams.allow(lanes)
            && (inner.is_none() || lanes == Lanes::Words)
            && width::is_enough(function, ranges, &original, &reductions, lanes)
    };
    let lanes = Lanes::ALL.into_iter().find(fits)?;
    let unconditional = original.blocks.iter().copied().filter(|&block| cfg.dominates(block, original.latch)).collect();
    let dividend = |value: Value| match function[value] {
        Op::Binary(op, dividend, _) if op.divides() => Some((value, ranges.at(dividend, ranges.position(value)))),
        _ => None,
    };
    let dividends = original.code(function).filter_map(dividend).collect();
    let body = Body { original, inner, streams, reductions, lanes, unconditional, dividends };
    Some(Plan { body, trip_count, checks, exit })
}

/// How many elements an array has, if that is known.
fn length_of(function: &mut Function, context: &Context, array: Value) -> Option<Value> {
    let length = match function[array] {
        Op::Address(Region::Array(global)) => context.globals[global].ty.count(),
        Op::Address(Region::Slot(slot)) => function.slots[slot].ty.count(),
        _ => return function.lengths.get(&array).copied(),
    };
    Some(function.constant(length as i32))
}
