//! Redundant load elimination replaces a load by the value that the same place was last seen to hold, whether it was
//! loaded or stored there. Where paths meet that have seen different values, those become a parameter of the block. A
//! call that writes nothing is treated as a load of all that it reads, so its result is reused in the same way.
//!
//! ```text
//! store.int v1, v2              store.int v1, v2
//! v3 = load.int v1      =>
//! return v3                     return v2
//! ```
//!
//! It is safe because a remembered value is forgotten at each instruction that may overwrite what it was read from. A
//! call that has returned once would return again. This is the textbook's analysis of available expressions, applied to
//! loads. Unused parameters are left for dead code elimination.

use cranelift_entity::SecondaryMap;

use crate::analysis::{Footprint, alias};
use crate::pipeline::{Change, Context, Folding, Pass};
use crate::ssa::{Block, Function, Op, Ty, Value};

/// Each remembered value may take a register, and each store looks at them all.
const MAX_REMEMBERED: usize = 12;
/// No more paths than this are compared where they meet.
const MAX_PATHS: usize = 4;

/// A load, a store or a call, with the value that reading the same again would give.
#[derive(Clone, Copy)]
struct Seen {
    instruction: Value,
    value: Value,
}

pub const LOAD_ELIMINATION: Pass = Pass::on_function(
    "load-elimination",
    "Reuses the value last loaded or stored, and the result of a call that only reads",
    eliminate,
);

fn eliminate(function: &mut Function, context: &Context) -> Change {
    let (cfg, value_count, mut changed) = (context.cfg(function), function.value_count(), false);
    let mut at_end = SecondaryMap::<Block, Vec<Seen>>::new();
    for &block in &cfg.order {
        let mut known = at_start(function, block, cfg.predecessors(block), &at_end);
        function.rewrite(block, |cursor, instruction| {
            let function = &*cursor.function;
            let op = &function[instruction];
            let is_read = matches!(op, Op::Load(_)) || context.calls.has_reusable_result(op);
            if is_read && let Some(held) = held_for(function, &known, instruction) {
                changed = true;
                return Some(held);
            }
            if op.is_call() && context.must_save_stack() {
                known.clear();
            } else if op.has_effect() && !known.is_empty() {
                let written = context.calls.writes(function, op);
                known.retain(|seen| !overwrites(function, context, op, written, &function[seen.instruction]));
            }
            let value = match *op {
                // The course forbids computing with a constant once it is in a variable.
                Op::Store(_, stored) if function[stored].floats() && context.folding == Folding::LiteralsOnly => {
                    return None;
                }
                Op::Store(_, stored) => stored,
                _ if is_read => instruction,
                _ => return None,
            };
            if known.len() == MAX_REMEMBERED {
                known.remove(0);
            }
            known.push(Seen { instruction, value });
            None
        });
        at_end[block] = known;
    }
    function.apply_replacements();
    Change::local_if(changed || function.value_count() > value_count)
}

/// Whether `op`, which may write the footprint `written`, can change what the `earlier` instruction has seen.
fn overwrites(function: &Function, context: &Context, op: &Op, written: Footprint, earlier: &Op) -> bool {
    match (op.access(), earlier.access()) {
        (Some(store), Some(access)) => {
            alias::overlap(store, access, |pointer| Some(alias::local_form(function, pointer))).is_possible()
        }
        (_, Some(access)) => written.meets(Footprint::of_access(function, access)),
        (_, None) => written.meets(context.calls.reads(function, earlier)),
    }
}

/// The remembered value of the place, or of the call, that `instruction` names.
fn held_for(function: &Function, known: &[Seen], instruction: Value) -> Option<Value> {
    known.iter().find(|seen| function[seen.instruction].names_the_same(&function[instruction])).map(|seen| seen.value)
}

/// What every path into `block` has seen. A loop's end has not been visited yet, so nothing is known at its header.
fn at_start(
    function: &mut Function,
    block: Block,
    sources: &[Block],
    at_end: &SecondaryMap<Block, Vec<Seen>>,
) -> Vec<Seen> {
    let Some(&first) = sources.first().filter(|_| sources.len() <= MAX_PATHS) else { return Vec::new() };
    let mut merge = |Seen { instruction, value }: Seen| {
        let seen_in = |source: Block| held_for(function, &at_end[source], instruction);
        if sources.iter().all(|&source| seen_in(source) == Some(value)) {
            return Some(Seen { instruction, value });
        }
        let values: Vec<Value> = sources.iter().map(|&source| seen_in(source)).collect::<Option<_>>()?;
        let position = function[block].parameters.len();
        for (&source, value) in sources.iter().zip(values) {
            // A source with two edges into the block is listed twice, and its first visit extends both edges.
            let edges = function[source].terminator.edges_mut().iter_mut();
            edges
                .filter(|edge| edge.target == block && edge.arguments.len() == position)
                .for_each(|edge| edge.arguments.push(value));
        }
        let ty = function[instruction].access().map_or(Ty::Int, |access| access.scalar.into());
        Some(Seen { instruction, value: function.add_parameter(block, ty) })
    };
    at_end[first].iter().filter_map(|&seen| merge(seen)).collect()
}
