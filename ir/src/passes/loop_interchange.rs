//! Loop interchange swaps the two loops of a nest whose inner loop leaps down the columns of a matrix. It then walks
//! along the rows, which suits the cache and the vectoriser.
//!
//! ```text
//! for (j = 0; j < n; j++) {                      for (k = 0; k < n; k++)
//!     s = 0;                                         for (j = 0; j < n; j++) {
//!     for (k = 0; k < n; k++)             =>             s = k == 0 ? 0 : z[j];
//!         s = s + x[k] * y[k * n + j];                   s = s + x[k] * y[k * n + j];
//!     z[j] = s;                                          z[j] = s;
//! }                                                  }
//! ```
//!
//! The code before and after the inner loop joins its body. A variable that is stored after the inner loop waits in
//! that element from one row to the next. The only other variables may be counters, and sums over the whole nest.
//!
//! It is safe because each element is still read and written in the same order, and no check can fail. A guard tests
//! the bounds, that the arrays differ, and that the rows do not overlap. If it fails, the original nest runs. See Allen
//! and Kennedy, "Automatic Loop Interchange" (1984).

use cranelift_entity::SecondaryMap;

use crate::Comparison::{Eq, Ge, Le, Lt, Ne};
use crate::Scalar;
use crate::analysis::{Induction, Linear, TripCount, alias};
use crate::edit::{BoundsChecks, Guard, copy_blocks, demote_to_variables, drop_copies, promote_variables, take_edge};
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Access, Arith, Block, Cursor, Edge, Function, Op, Terminator, Test, Ty, Value};

const MAX_SIZE: usize = 100;
/// With fewer iterations of the outer loop, the rows are too short to be worth walking along.
const MIN_COLUMNS: i32 = 16;

struct Level {
    this: Induction,
    trip_count: TripCount,
}

/// A load or a store, with the number of elements by which its index moves in each of the two loops.
struct Walk {
    instruction: Value,
    access: Access,
    array: Value,
    index: Linear,
    outer_stride: Linear,
    inner_stride: Linear,
}

/// A variable of the inner loop whose last value is stored after that loop.
struct Accumulator {
    /// Its place among the parameters of the inner header.
    place: usize,
    store: Walk,
}

struct Plan {
    outer: Level,
    inner: Level,
    checks: BoundsChecks,
    /// The checks that the guard makes, which are all of them.
    covered: Vec<Value>,
    conditions: Conditions,
    /// The places of the counters among the parameters of the inner header.
    inner_counters: Vec<usize>,
    /// The places of the sums among the parameters of the outer header.
    sums: Vec<usize>,
    accumulator: Option<Accumulator>,
}

/// What the guard must test so that no element's accesses change their order.
#[derive(Default)]
struct Conditions {
    different_arrays: Vec<[Value; 2]>,
    /// The distances between the rows that are written. None may be shorter than a row.
    pitches: Vec<Linear>,
}

pub const LOOP_INTERCHANGE: Pass =
    Pass::on_loops("loop-interchange", "Swaps two nested loops, so that the inner one walks along rows", interchange);

fn interchange(function: &mut Function, context: &Context) -> Change {
    let uses = function.use_counts();
    let pairs = context.loops(function).pairs().into_iter();
    let pairs = pairs.map(|pair| pair.map(|this| context.induction(function, this)));
    let plans: Vec<Plan> = pairs.filter_map(|[outer, inner]| plan(function, context, outer?, inner?, &uses)).collect();
    if plans.is_empty() {
        return Change::Nothing;
    }
    // The guards are written first, while they can still use the values of other loops directly.
    let beginnings: Vec<Beginning> = plans.iter().map(|plan| begin_nest(function, plan)).collect();
    let blocks: Vec<Block> = plans.iter().flat_map(|plan| plan.outer.this.blocks.iter().copied()).collect();
    demote_to_variables(function, &blocks);
    plans.iter().zip(beginnings).for_each(|(plan, beginning)| finish_nest(function, plan, beginning));
    promote_variables(function);
    Change::Structural
}

fn plan(
    function: &Function,
    context: &Context,
    mut outer: Induction,
    inner: Induction,
    uses: &SecondaryMap<Value, u32>,
) -> Option<Plan> {
    if !is_simple_nest(function, &outer, &inner) {
        return None;
    }
    let trip_count = |this| TripCount::recognise(function, this, context.ranges(function));
    let (outer_count, inner_count) = (trip_count(&outer)?, trip_count(&inner)?);
    let is_rectangle = outer.is_fixed(&inner_count.start) && outer.is_fixed(&inner_count.bound);
    let has_constant_steps = outer_count.step.terms.is_empty() && inner_count.step.terms.is_empty();
    if !is_rectangle || !has_constant_steps || outer_count.most_iterations < MIN_COLUMNS.into() {
        return None;
    }
    let is_counter = |value| inner.counter(value).is_some_and(|it| outer.is_invariant(it.start) && is_unit(&it.step));
    let inner_parameters = &function[inner.header()].parameters;
    let (inner_counters, mut others): (Vec<usize>, Vec<usize>) =
        (0..inner_parameters.len()).partition(|&place| is_counter(inner_parameters[place]));
    outer.inner_counters = inner_counters.iter().map(|&place| inner_parameters[place]).collect();

    let is_memory = |&value: &Value| function[value].access().is_some();
    let walks = outer.code(function).filter(is_memory).map(|value| Walk::new(function, &outer, &inner, value));
    let mut walks: Vec<Walk> = walks.collect::<Option<_>>()?;
    let down_columns = walks.iter().filter(|it| is_unit(&it.outer_stride) && leaps(&it.inner_stride)).count();
    let along_rows = walks.iter().filter(|it| leaps(&it.outer_stride)).count();
    if down_columns <= along_rows {
        return None;
    }

    let mut sums = Vec::new();
    for (place, &parameter) in function[outer.header()].parameters.iter().enumerate() {
        if !outer.counter(parameter).is_some_and(|counter| counter.step.terms.is_empty()) {
            let inner_place =
                others.iter().position(|&other| is_sum(function, [&outer, &inner], [place, other], uses))?;
            others.remove(inner_place);
            sums.push(place);
        }
    }
    let is_after = |walk: &Walk| function[outer.latch].code.contains(&walk.instruction);
    let store_after = walks.iter().position(|walk| is_after(walk) && function[walk.instruction].has_effect());
    let accumulator = match (&others[..], store_after) {
        ([], None) => None,
        (&[place], Some(store)) => Some(Accumulator::new(function, &inner, place, walks.remove(store))?),
        _ => return None,
    };
    let conditions = Conditions::new(function, &inner, &walks, accumulator.as_ref())?;

    let (outer, inner) =
        (Level { this: outer, trip_count: outer_count }, Level { this: inner, trip_count: inner_count });
    let mut checks = BoundsChecks::default();
    let covered = checks.add_checks(function, (&outer.this, &outer.trip_count), Some((&inner.this, &inner.trip_count)));
    let covers_all = outer.this.code(function).filter(|&value| function[value].is_check()).count() == covered.len();
    (covers_all && !inner_counters.is_empty()).then_some(Plan {
        outer,
        inner,
        checks,
        covered,
        conditions,
        inner_counters,
        sums,
        accumulator,
    })
}

/// Whether the outer loop is one block before the inner loop and one after it, and nothing but a store has an effect.
fn is_simple_nest(function: &Function, outer: &Induction, inner: &Induction) -> bool {
    let is_plain = |op: &Op| op.is_pure() || op.access().is_some() || op.is_check();
    // What follows the inner loop will run in each of its iterations, where its last test has not failed yet.
    let may_run_early = |op: &Op| !matches!(*op, Op::Load(_)) && !matches!(*op, Op::Binary(op, ..) if op.divides());
    outer.blocks.len() == inner.blocks.len() + 2
        && inner.preheader == outer.header()
        && !(outer.has_side_exit || inner.has_side_exit)
        && outer.code(function).count() <= MAX_SIZE
        && outer.code(function).all(|value| is_plain(&function[value]))
        && function[outer.latch].code.iter().all(|&value| may_run_early(&function[value]))
}

fn is_unit(stride: &Linear) -> bool {
    matches!(stride.as_constant(), Some(1 | -1))
}

fn leaps(stride: &Linear) -> bool {
    stride.as_constant().is_none_or(|stride| stride.unsigned_abs() >= MIN_COLUMNS as u32)
}

/// Whether the parameters at these places of the two headers are one sum, which the nest only adds to.
fn is_sum(
    function: &Function,
    [outer, inner]: [&Induction; 2],
    [outer_place, inner_place]: [usize; 2],
    uses: &SecondaryMap<Value, u32>,
) -> bool {
    let (start, next) =
        (inner.entry(function).arguments[inner_place], inner.back_edge(function).arguments[inner_place]);
    let is_handed_on = start == function[outer.header()].parameters[outer_place]
        && next == outer.back_edge(function).arguments[outer_place];
    // Nothing but the two back edges and the code after the nest may see a partial sum.
    let read = outer.code(function).flat_map(|value| function[value].operands());
    let tested = outer.blocks.iter().flat_map(|&block| function[block].terminator.own_operands());
    let edges = outer.blocks.iter().flat_map(|&block| function[block].terminator.edges());
    let passed = edges.filter(|edge| outer.blocks.contains(&edge.target)).flat_map(|edge| edge.arguments.clone());
    let is_private = read.chain(tested).chain(passed).filter(|&value| value == next).count() == 2;
    let variable = function[inner.header()].parameters[inner_place];
    is_handed_on && is_private && uses[start] == 1 && adds_to(function, inner, next, variable, uses)
}

/// Whether `value` is `variable` plus other terms, through values that have no other use.
fn adds_to(
    function: &Function,
    inner: &Induction,
    value: Value,
    variable: Value,
    uses: &SecondaryMap<Value, u32>,
) -> bool {
    let leads_there =
        |operand| uses[operand] == 1 && (operand == variable || adds_to(function, inner, operand, variable, uses));
    match function[value] {
        _ if inner.is_invariant(value) => false,
        Op::Binary(Arith::Add, a, b) => leads_there(a) || leads_there(b),
        Op::Binary(Arith::Sub, a, _) => leads_there(a),
        _ => false,
    }
}

impl Walk {
    fn new(function: &Function, outer: &Induction, inner: &Induction, instruction: Value) -> Option<Walk> {
        let access = function[instruction].access()?;
        let (array, index) = match function[access.pointer] {
            Op::Element(_, array, index) => (array, outer.form(function, index)?),
            _ => (access.pointer, 0.into()),
        };
        let (outer_stride, inner_stride) = (outer.stride(&index)?, inner.stride(&index)?);
        let is_array = outer.is_invariant(array) && matches!(function.ty(array), Ty::Array(_));
        is_array.then_some(Walk { instruction, access, array, index, outer_stride, inner_stride })
    }
}

impl Accumulator {
    /// The store must be of the variable's last value, whole, and into a new element in each outer iteration.
    fn new(function: &Function, inner: &Induction, place: usize, store: Walk) -> Option<Accumulator> {
        let is_of_variable =
            function[store.instruction] == Op::Store(store.access, inner.back_edge(function).arguments[place]);
        let moves_on = is_unit(&store.outer_stride) && store.inner_stride == 0.into();
        (is_of_variable && moves_on && store.access.scalar == Scalar::Int).then_some(Accumulator { place, store })
    }
}

impl Conditions {
    /// `walks` does not have the accumulator's store, whose array nothing else may touch.
    fn new(function: &Function, inner: &Induction, walks: &[Walk], accumulator: Option<&Accumulator>) -> Option<Self> {
        let mut conditions = Conditions::default();
        let is_inside = |walk: &Walk| !inner.is_invariant(walk.instruction);
        let stores = walks.iter().filter(|walk| function[walk.instruction].has_effect());
        for store in stores.clone() {
            match (store.outer_stride.as_constant(), store.inner_stride.as_constant()) {
                _ if !is_inside(store) => return None,
                (Some(1 | -1), Some(0)) | (Some(0), Some(1 | -1)) => {}
                (Some(1 | -1), _) => conditions.pitches.push(store.inner_stride.clone()),
                _ => return None,
            }
        }
        for store in stores.chain(accumulator.map(|accumulator| &accumulator.store)) {
            for other in walks.iter().filter(|other| alias::may_alias(store.access, other.access)) {
                if store.array != other.array {
                    conditions.different_arrays.push([store.array, other.array]);
                } else if store.index != other.index || !is_inside(store) || !is_inside(other) {
                    return None;
                }
            }
        }
        Some(conditions)
    }
}

/// The part of the new nest that is written before the original's values are demoted.
struct Beginning {
    /// The header of the new outer loop. Its parameters are the original's inner counters, and then its sums.
    header: Block,
    /// The address of the accumulator's element, which has been added to the original outer header.
    element: Option<Value>,
}

fn begin_nest(function: &mut Function, plan: &Plan) -> Beginning {
    let Plan { outer, inner, conditions, .. } = plan;
    let mut guard = Guard::new(function, &outer.this);
    guard.require_iterations(&outer.trip_count, MIN_COLUMNS);
    guard.require_iterations(&inner.trip_count, 1);
    guard.cover((&outer.this, &outer.trip_count), Some(&inner.trip_count), &plan.checks);
    conditions.different_arrays.iter().for_each(|&[a, b]| guard.require(&a.into(), Ne, &b.into()));
    for pitch in &conditions.pitches {
        guard.require(pitch, Ge, &outer.trip_count.distance());
        // An index must not wrap round to an earlier row either.
        guard.require(pitch, Lt, &TripCount::SMALL.into());
        guard.require(&inner.trip_count.distance(), Le, &TripCount::SMALL.into());
    }
    let Guard { cursor: Cursor { block: entry, line, .. }, original: mut into_row } = guard;

    let header = function.add_block(Terminator::Return(None), line);
    let counters = plan.inner_counters.iter().map(|&place| inner.this.entry(function).arguments[place]);
    let arguments = counters.chain(plan.sums.iter().map(|&place| into_row.arguments[place])).collect();
    function[entry].terminator = Terminator::Jump(Edge { target: header, arguments });
    plan.inner_counters.iter().for_each(|_| _ = function.add_parameter(header, Ty::Int));
    plan.sums.iter().for_each(|&place| into_row.arguments[place] = function.add_parameter(header, Ty::Int));
    function[header].terminator = Terminator::Jump(into_row);

    let element = plan.accumulator.as_ref().map(|Accumulator { store, .. }| {
        let mut cursor = inner.this.before(function);
        // The index may name inner counters that cancel, and those do not exist yet.
        let index = inner.this.first(cursor.function, &store.index).emit(&mut cursor);
        cursor.add(Op::Element(Scalar::Int, store.array, index), Ty::Element(Scalar::Int))
    });
    Beginning { header, element }
}

/// Copies the nest. In the copy, the inner loop no longer goes round, and its test closes the new outer loop.
fn finish_nest(function: &mut Function, plan: &Plan, Beginning { header, element }: Beginning) {
    let (outer, inner) = (&plan.outer.this, &plan.inner.this);
    let copies = copy_blocks(function, &outer.blocks);
    let [row_header, body_end, row_latch] = [outer.header(), inner.latch, outer.latch].map(|block| copies[&block]);
    function[header].terminator.edges_mut()[0].target = row_header;

    let mut into_body = function[row_header].terminator.edges()[0].clone();
    if let (Some(Accumulator { place, store }), Some(element)) = (&plan.accumulator, element) {
        let position = function[outer.header()].code.iter().take_while(|&&value| value != element).count();
        let access = Access { pointer: function[row_header].code[position], ..store.access };
        let (counter, start) = (function[header].parameters[0], into_body.arguments[plan.inner_counters[0]]);
        let mut cursor = Cursor { line: function.line_of(store.instruction), block: row_header, function };
        let (so_far, is_first) =
            (cursor.add(Op::Load(access), Ty::Int), Test { comparison: Eq, left: counter, right: start });
        into_body.arguments[*place] = cursor.add(Op::Select(is_first, into_body.arguments[*place], so_far), Ty::Int);
    }
    for (&place, &counter) in plan.inner_counters.iter().zip(&function[header].parameters) {
        into_body.arguments[place] = counter;
    }
    function[row_header].terminator = Terminator::Jump(into_body);

    let (mut after_row, row_edges) = (function[body_end].terminator.clone(), function[row_latch].terminator.edges());
    let counters = plan.inner_counters.iter().map(|&place| after_row.edges()[inner.back].arguments[place]);
    let arguments = counters.chain(plan.sums.iter().map(|&place| row_edges[outer.back].arguments[place])).collect();
    after_row.edges_mut()[inner.back] = Edge { target: header, arguments };
    after_row.edges_mut()[1 - inner.back] = row_edges[1 - outer.back].clone();
    let latch = function.add_block(after_row, function[body_end].line);
    function[row_latch].terminator.edges_mut()[1 - outer.back] = latch.into();
    take_edge(function, body_end, 1 - inner.back);
    drop_copies(function, &copies, &plan.covered);
}
