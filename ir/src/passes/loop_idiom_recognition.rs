//! Loop idiom recognition finds a loop that only fills, copies or shifts elements, and puts one *block move* in front of
//! it. The host's library does that with the widest vectors that the processor has.
//!
//! ```text
//!                                     if (n > 32 && n <= length) move(&a[0], &a[1], n - 1);
//! for (i = 1; i < n; i++)      =>     else for (i = 1; i < n; i++)
//!     a[i - 1] = a[i];                    a[i - 1] = a[i];
//! ```
//!
//! A move reads all its elements before it writes any. The loop does the same unless an iteration reads what an earlier
//! one has written, which dependence analysis or the guard rules out. The guard also checks every index, and leaves to
//! the original loop a run that would fault, or that is too short to be worth a call.

use rustc_hash::FxHashSet;

use crate::Comparison::{Le, Ne};
use crate::analysis::{Dependence, Induction, Linear, LoopAccess, Subscript, TripCount};
use crate::edit::{BoundsChecks, Guard, pass_results_as_arguments};
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Edge, Function, Op, Terminator, Ty, Value};
use crate::{Line, Scalar};

/// A loop that touches fewer bytes than this is quicker than a call.
const MIN_BYTES: u32 = 192;

pub const LOOP_IDIOM_RECOGNITION: Pass = Pass::on_loops(
    "loop-idiom-recognition",
    "Replaces a loop that fills, copies or shifts an array by a block move",
    recognise,
);

/// A loop whose only effect is one store in each iteration, to the element next to the last.
struct Idiom {
    original: Induction,
    trip_count: TripCount,
    checks: BoundsChecks,
    store: LoopAccess,
    source: Source,
    /// The line of the store.
    line: Line,
}

enum Source {
    /// Every byte gets the low byte of this invariant.
    Byte(Value),
    /// Each element comes from this load. The dependence tells whether it may read what an earlier iteration stored.
    Load(LoopAccess, Dependence),
}

fn recognise(function: &mut Function, context: &Context) -> Change {
    let loops = if context.target.has_block_moves { context.innermost_loops(function) } else { Vec::new() };
    let loops: Vec<_> = loops.into_iter().filter_map(|this| Some(find(function, context, this)?.original)).collect();
    if loops.is_empty() {
        return Change::Nothing;
    }
    // This renames values that the loops may use, so they are analysed again.
    pass_results_as_arguments(function, &loops);
    let (context, headers) = (&context.afresh(), FxHashSet::from_iter(loops.iter().map(Induction::header)));
    let loops = context.innermost_loops(function).into_iter().filter(|this| headers.contains(&this.header()));
    let idioms: Vec<_> = loops.filter_map(|this| find(function, context, this)).collect();
    let written = idioms.iter().filter_map(|idiom| write(function, idiom)).count();
    if written > 0 { Change::Structural } else { Change::Local }
}

fn find(function: &Function, context: &Context, original: Induction) -> Option<Idiom> {
    // A loop that is marked `no_unroll` does only what a faster copy has left over, so it is not worth a call.
    let header = &function[original.header()];
    if original.blocks.len() > 1 || header.no_unroll || original.counters.len() < header.parameters.len() {
        return None;
    }
    let is_work = |&value: &Value| !function[value].is_pure() && !matches!(function[value], Op::CheckIndex(..));
    let work: Vec<Value> = original.code(function).filter(is_work).collect();
    let (&last, before) = work.split_last()?;
    let Op::Store(access, stored) = function[last] else { return None };
    let store = walk(function, &original, last)?;
    let source = match *before {
        [] if original.is_invariant(stored) && has_equal_bytes(function, access.scalar, stored) => Source::Byte(stored),
        [load] if load == stored => {
            let load = walk(function, &original, load)?;
            let dependence = load.dependence_on(&store);
            let may_be_none = match &dependence {
                Dependence::Distance(distance) => distance.as_constant().is_none(),
                dependence => !matches!(dependence, Dependence::Unknown),
            };
            let is_alike = load.stride == store.stride && load.access.scalar == access.scalar;
            (may_be_none && is_alike).then_some(Source::Load(load, dependence))?
        }
        _ => return None,
    };
    let trip_count = TripCount::recognise(function, &original, context.ranges(function))?;
    let mut checks = BoundsChecks::default();
    let covered = checks.add_checks(function, (&original, &trip_count), None);
    let is_possible = trip_count.step.terms.is_empty()
        && trip_count.most_iterations >= fewest_elements(access.scalar).into()
        && original.code(function).all(|value| !function[value].is_check() || covered.contains(&value));
    is_possible.then_some(Idiom { original, trip_count, checks, store, source, line: function.line_of(last) })
}

/// The access, if it goes along an array one element at a time.
fn walk(function: &Function, this: &Induction, instruction: Value) -> Option<LoopAccess> {
    let access = LoopAccess::new(function, this, instruction)?;
    (matches!(access.stride, -1 | 1) && matches!(access.subscript, Subscript::Index(_))).then_some(access)
}

fn has_equal_bytes(function: &Function, scalar: Scalar, value: Value) -> bool {
    scalar == Scalar::Char || function.as_constant(value).is_some_and(|number| number == number.rotate_left(8))
}

fn fewest_elements(scalar: Scalar) -> i32 {
    (MIN_BYTES / scalar.bytes()) as i32
}

/// Gives `None`, and changes nothing, if the loop has a result that cannot be computed without it.
fn write(function: &mut Function, Idiom { original, trip_count, checks, store, source, line }: &Idiom) -> Option<()> {
    let exit = function[original.latch].terminator.edges()[1 - original.back].clone();
    let progression = |&result: &Value| {
        let form = original.form(function, result).filter(|_| function.ty(result).is_number())?;
        Some((original.first(function, &form), original.stride(&form)?.as_constant()?))
    };
    let results: Vec<(Linear, i32)> = exit.arguments.iter().map(progression).collect::<Option<_>>()?;

    let (mut guard, scalar) = (Guard::new(function, original), store.access.scalar);
    guard.require_iterations(trip_count, fewest_elements(scalar));
    guard.cover((original, trip_count), None, checks);
    match source {
        Source::Load(_, Dependence::IfSameArray(a, b)) => guard.require(&(*a).into(), Ne, &(*b).into()),
        Source::Load(_, Dependence::Distance(distance)) => {
            guard.require(&original.first(guard.cursor.function, distance), Le, &0.into())
        }
        _ => {}
    }
    let last = guard.last_iteration(trip_count);
    let cursor = &mut guard.cursor;
    let count = last.clone().plus(&1.into()).emit(cursor);
    let mut lowest_element = |walk: &LoopAccess| {
        let first = original.first(cursor.function, &walk.form);
        let index = if walk.stride > 0 { first } else { first.minus(&last) }.emit(cursor);
        cursor.add(Op::Element(scalar, walk.base, index), Ty::Element(scalar))
    };
    let block_move = match source {
        Source::Byte(byte) => Op::Fill(scalar, lowest_element(store), *byte, count),
        Source::Load(load, _) => Op::Move(scalar, lowest_element(store), lowest_element(load), count),
    };
    cursor.line = *line;
    cursor.add(block_move, Ty::Int);
    let finals = results.into_iter().map(|(first, stride)| first.plus(&last.clone().scaled(stride)).emit(cursor));
    let onward = Edge { target: exit.target, arguments: finals.collect() };
    cursor.function[cursor.block].terminator = Terminator::Jump(onward);
    Some(())
}
