//! Final value replacement drops a counted loop that does nothing but compute. It finds a closed form for what each
//! variable holds when the last iteration starts, and keeps that iteration alone.
//!
//! ```text
//! for (i = 0; i < n; i++) {            i = n - 1;  s = s + c * i + i * (i - 1) / 2;
//!     s = s + c + i;           =>      s = s + c + i;
//!     last = a[i];                     last = a[i];
//! }
//! ```
//!
//! Each variable must be a polynomial in the number of the iteration. If its first increment is `d`, and the finite
//! differences of the increments are `Δd` and `Δ²d`, then by Newton's formula `k` iterations add
//! `C(k, 1)·d + C(k, 2)·Δd + C(k, 3)·Δ²d`. That has only whole numbers in it, so it is exact when arithmetic wraps.
//!
//! It is safe because the iterations that are skipped write nothing, and must end. A guard makes their bounds checks,
//! and tests that the counter does not wrap. If it fails, the original loop runs.

use cranelift_entity::EntitySet;
use rustc_hash::FxHashMap;

use crate::analysis::{Induction, Recurrence, TripCount, endless_loops};
use crate::edit::{BoundsChecks, Guard, copy_blocks, demote_to_variables, promote_variables, take_edge};
use crate::pipeline::{Change, Context, Folding, Pass};
use crate::ssa::{Arith, Block, Cursor, Edge, Function, Terminator, Ty, Value};

/// Three times this is 1 when arithmetic wraps, so multiplying by it divides a multiple of three.
const INVERSE_OF_THREE: i32 = 0xAAAA_AAAB_u32.cast_signed();

struct Plan {
    original: Induction,
    trip_count: TripCount,
    checks: BoundsChecks,
    recurrences: Vec<Recurrence>,
}

pub const FINAL_VALUE_REPLACEMENT: Pass = Pass::on_loops(
    "final-value-replacement",
    "Replaces a loop that only computes by a closed form of its results",
    replace_loops,
);

fn replace_loops(function: &mut Function, context: &Context) -> Change {
    // Where multiplying is a routine, a closed form could take stack that the loop does not.
    if context.folding != Folding::Anything || context.must_save_stack() {
        return Change::Nothing;
    }
    let loops = context.loops(function);
    // A loop must wait if one inside it may not end, or is being replaced itself.
    let mut obstacles =
        if loops.has_nests() { endless_loops(function, context.cfg(function), loops) } else { EntitySet::new() };
    let mut plans = Vec::new();
    for this in loops.inner_first.iter().filter(|this| !function[this.header].no_unroll) {
        if let Some(plan) = context.induction(function, this).and_then(|this| plan(function, context, this, &obstacles))
        {
            obstacles.insert(this.header);
            plans.push(plan);
        }
    }
    if plans.is_empty() {
        return Change::Nothing;
    }
    // The guards are written first, while they can still use the values of other loops directly.
    let entries: Vec<Block> = plans.iter().map(|plan| skip_to_last_iteration(function, plan)).collect();
    let blocks: Vec<Block> = plans.iter().flat_map(|plan| plan.original.blocks.iter().copied()).collect();
    demote_to_variables(function, &blocks);
    for (Plan { original, .. }, entry) in plans.iter().zip(entries) {
        let last = copy_blocks(function, &original.blocks);
        function[entry].terminator.edges_mut()[0].target = last[&original.header()];
        take_edge(function, last[&original.latch], 1 - original.back);
        function[original.header()].no_unroll = true;
    }
    promote_variables(function);
    Change::Structural
}

fn plan(function: &Function, context: &Context, original: Induction, obstacles: &EntitySet<Block>) -> Option<Plan> {
    let effects: Vec<Value> = original.code(function).filter(|&value| context.has_effect(&function[value])).collect();
    if original.has_side_exit
        || !function.ty(original.test(function)?.right).is_number()
        || original.blocks[1..].iter().any(|&block| obstacles.contains(block))
        || !effects.iter().all(|&value| function[value].is_check())
    {
        return None;
    }
    let recurrences = Recurrence::find_all(function, &original)?;
    let trip_count = TripCount::recognise(function, &original, context.ranges(function))?;
    let mut checks = BoundsChecks::default();
    let covers_all = checks.add_checks(function, (&original, &trip_count), None) == effects;
    (covers_all && trip_count.step.terms.is_empty()).then_some(Plan { original, trip_count, checks, recurrences })
}

/// Writes the guard and the closed forms. Gives the block that then jumps to the header with them.
fn skip_to_last_iteration(function: &mut Function, plan: &Plan) -> Block {
    let mut guard = Guard::new(function, &plan.original);
    guard.require_iterations(&plan.trip_count, 1);
    guard.cover((&plan.original, &plan.trip_count), None, &plan.checks);
    let skipped = guard.last_iteration(&plan.trip_count).emit(&mut guard.cursor);
    let cursor = &mut guard.cursor;
    let binomials = binomials(cursor, skipped);
    let increments = first_increments(cursor, plan);
    let closed_form = |(recurrence, mut differences): (&Recurrence, Vec<Value>)| {
        binomials[..recurrence.degree].iter().fold(recurrence.start, |sum, &binomial| {
            let term = cursor.binary(Arith::Mul, binomial, differences[0]);
            differences = differences.array_windows().map(|&[a, b]| cursor.binary(Arith::Sub, b, a)).collect();
            cursor.binary(Arith::Add, sum, term)
        })
    };
    let arguments = plan.recurrences.iter().zip(increments).map(closed_form).collect();
    let entry = cursor.block;
    function[entry].terminator = Terminator::Jump(Edge { target: plan.original.header(), arguments });
    entry
}

/// Computes `C(k, 1)`, `C(k, 2)` and `C(k, 3)`. No division may come after a product that has wrapped.
fn binomials(cursor: &mut Cursor, k: Value) -> [Value; Recurrence::MAX_DEGREE] {
    // Of `k` and `k - 1`, the even one is halved, and the odd one is kept.
    let (half, less_one) = (cursor.with_constant(Arith::Shr, k, 1), cursor.with_constant(Arith::Sub, k, 1));
    let odd = cursor.with_constant(Arith::Or, less_one, 1);
    let pairs = cursor.binary(Arith::Mul, half, odd);
    let less_two = cursor.with_constant(Arith::Sub, k, 2);
    let thrice_the_triples = cursor.binary(Arith::Mul, pairs, less_two);
    [k, pairs, cursor.with_constant(Arith::Mul, thrice_the_triples, INVERSE_OF_THREE)]
}

/// For each variable, writes the expressions for what the first few iterations add to it.
fn first_increments(cursor: &mut Cursor, Plan { original, recurrences, .. }: &Plan) -> Vec<Vec<Value>> {
    let mut increments = vec![Vec::new(); recurrences.len()];
    let mut variables: FxHashMap<Value, Value> = recurrences.iter().map(|it| (it.parameter, it.start)).collect();
    for _ in 0..recurrences.iter().map(|recurrence| recurrence.degree).max().unwrap_or(0) {
        let before = variables.clone();
        for (&Recurrence { parameter, next, .. }, increments) in recurrences.iter().zip(&mut increments) {
            // The next value of a variable that holds 0 is its increment.
            let mut copies = before.clone();
            copies.insert(parameter, cursor.function.constant(0));
            let increment = copy_expression(cursor, original, &mut copies, next);
            variables.insert(parameter, cursor.binary(Arith::Add, before[&parameter], increment));
            increments.push(increment);
        }
    }
    increments
}

/// Computes a value of the loop before the loop, from the `copies` that stand for its variables.
fn copy_expression(cursor: &mut Cursor, this: &Induction, copies: &mut FxHashMap<Value, Value>, value: Value) -> Value {
    if this.is_invariant(value) {
        return value;
    }
    if let Some(&copy) = copies.get(&value) {
        return copy;
    }
    let mut op = cursor.function[value].clone();
    op.map_operands(|operand| copy_expression(cursor, this, copies, operand));
    let copy = cursor.add(op, Ty::Int);
    copies.insert(value, copy);
    copy
}
