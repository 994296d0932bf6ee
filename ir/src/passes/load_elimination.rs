//! Redundant load elimination replaces a load by the value that the same place was last seen to hold, whether it was
//! loaded or stored there. Where paths meet that have seen different values, those become a parameter of the block.
//!
//! ```text
//! store.int v1, v2              store.int v1, v2
//! v3 = load.int v1      =>
//! return v3                     return v2
//! ```
//!
//! It is safe because a remembered value is forgotten at each instruction that alias analysis says may overwrite it.
//! This is the textbook's analysis of available expressions, applied to loads. Unused parameters are left for dead code
//! elimination.

use cranelift_entity::SecondaryMap;

use crate::analysis::alias;
use crate::pipeline::{Change, Context, Folding, Pass};
use crate::ssa::{Access, Block, Function, Op, Value};

/// Each remembered value may take a register, and each store looks at them all.
const MAX_REMEMBERED: usize = 12;
/// No more paths than this are compared where they meet.
const MAX_PATHS: usize = 4;

/// A place, and the value that it holds.
#[derive(Clone, Copy)]
struct Seen {
    access: Access,
    value: Value,
}

pub const LOAD_ELIMINATION: Pass =
    Pass::on_function("load-elimination", "Replaces a load by the value last loaded or stored there", eliminate);

fn eliminate(function: &mut Function, context: &Context) -> Change {
    let (cfg, value_count, mut changed) = (context.cfg(function), function.value_count(), false);
    let mut at_end = SecondaryMap::<Block, Vec<Seen>>::new();
    for &block in &cfg.order {
        let mut known = at_start(function, block, cfg.predecessors(block), &at_end);
        function.rewrite(block, |cursor, value| {
            let function = &*cursor.function;
            let op = &function[value];
            known.retain(|&Seen { access, .. }| match *op {
                Op::Store(store, _) => {
                    !alias::overlap(store, access, |pointer| Some(alias::local_form(function, pointer))).is_possible()
                }
                _ => !alias::may_write(op, access),
            });
            let new = match *op {
                Op::Load(access) => match held_at(&known, access) {
                    Some(held) => {
                        changed = true;
                        return Some(held);
                    }
                    None => Seen { access, value },
                },
                // The course forbids computing with a constant once it is in a variable.
                Op::Store(_, stored) if function[stored].floats() && context.folding == Folding::LiteralsOnly => {
                    return None;
                }
                Op::Store(access, stored) => Seen { access, value: stored },
                _ => return None,
            };
            if known.len() == MAX_REMEMBERED {
                known.remove(0);
            }
            known.push(new);
            None
        });
        at_end[block] = known;
    }
    function.apply_replacements();
    Change::local_if(changed || function.value_count() > value_count)
}

fn held_at(known: &[Seen], access: Access) -> Option<Value> {
    let is_same_place = |seen: &&Seen| (seen.access.pointer, seen.access.scalar) == (access.pointer, access.scalar);
    known.iter().find(is_same_place).map(|seen| seen.value)
}

/// What every path into `block` has seen. A loop's end has not been visited yet, so nothing is known at its header.
fn at_start(
    function: &mut Function,
    block: Block,
    sources: &[Block],
    at_end: &SecondaryMap<Block, Vec<Seen>>,
) -> Vec<Seen> {
    let Some(&first) = sources.first().filter(|_| sources.len() <= MAX_PATHS) else { return Vec::new() };
    let mut merge = |Seen { access, value }: Seen| {
        let seen_in = |source: Block| held_at(&at_end[source], access);
        if sources.iter().all(|&source| seen_in(source) == Some(value)) {
            return Some(Seen { access, value });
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
        Some(Seen { access, value: function.add_parameter(block, access.scalar.into()) })
    };
    at_end[first].iter().filter_map(|&seen| merge(seen)).collect()
}
