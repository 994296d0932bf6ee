//! Picks the scalars that stay in memory, in a function that has very many of them live at once.
//!
//! In SSA form each live variable can cost an argument on every edge, so a thousand variables in a thousand loops or
//! branches would cost a million arguments. No processor has registers for so many anyway. When all but the busiest few
//! stay in memory, the size of the SSA form is linear in the size of the source, and so is the time of the passes.

use std::cmp::Reverse;
use std::ops::Range;

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::{Function, LocalId, Type};

/// How many variables may be values at one place.
const MAX_VALUES: u8 = 32;
/// A variable costs a parameter in each loop around it, so a nest deeper than this gets fewer values.
const DEEP_NEST: usize = 12;
const MAX_VALUES_IN_DEEP_NEST: u8 = 8;
/// The code is cut into this many stretches, and the live variables are counted in each.
const STRETCHES: usize = 512;

#[derive(Clone, Default)]
struct Usage {
    /// The instructions over which the variable may be live.
    span: Range<usize>,
    /// The number of loops around its innermost use.
    depth: usize,
    count: usize,
}

pub fn variables_in_memory(function: &Function) -> EntitySet<LocalId> {
    let mut in_memory = EntitySet::new();
    if function.locals.len() <= MAX_VALUES_IN_DEEP_NEST.into() {
        return in_memory;
    }
    let usages = usages(function);
    let mut scalars: Vec<_> = function.locals.keys().collect();
    scalars.retain(|&id| matches!(function.locals[id].ty, Type::Scalar(_)) && usages[id].count > 0);
    scalars.sort_by_key(|&id| Reverse((usages[id].depth, usages[id].count)));
    let is_deep = usages.values().any(|usage| usage.depth > DEEP_NEST);
    let limit = if is_deep { MAX_VALUES_IN_DEEP_NEST } else { MAX_VALUES };
    let (mut live_counts, stretch) = ([0; STRETCHES], function.code.len().div_ceil(STRETCHES));
    for id in scalars {
        let Range { start, end } = usages[id].span;
        let live_counts = &mut live_counts[start / stretch..end.div_ceil(stretch)];
        if live_counts.contains(&limit) {
            in_memory.insert(id);
        } else {
            live_counts.iter_mut().for_each(|values| *values += 1);
        }
    }
    in_memory
}

fn usages(function: &Function) -> SecondaryMap<LocalId, Usage> {
    let (mut usages, loop_ends) = (SecondaryMap::<LocalId, Usage>::new(), function.loop_ends());
    // The loops around the present instruction, outermost first.
    let mut loops = Vec::<Range<usize>>::new();
    for (index, instruction) in function.code.iter().enumerate() {
        while loops.pop_if(|innermost| innermost.end <= index).is_some() {}
        loops.extend(loop_ends.get(&index).map(|&last| index..last + 1));
        let Some(id) = instruction.op.local() else { continue };
        let usage = &mut usages[id];
        if usage.count == 0 && id.as_u32() as usize >= function.parameter_count {
            usage.span.start = index;
        }
        // What comes from outside a loop is needed in all its iterations.
        let entered = loops.get(loops.partition_point(|outer| outer.start < usage.span.start));
        usage.span.end = usage.span.end.max(entered.map_or(index + 1, |outermost| outermost.end));
        (usage.depth, usage.count) = (usage.depth.max(loops.len()), usage.count + 1);
    }
    usages
}
