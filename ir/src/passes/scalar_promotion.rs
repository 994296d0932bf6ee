//! Scalar promotion, or register promotion, keeps a place in memory in a value while a loop changes it. There is one
//! load before the loop, and one store on each way out.
//!
//! ```text
//! for (k = 0; k < n; k++)              t = total;
//!     total = total + a[k];     =>     for (k = 0; k < n; k++) t = t + a[k];
//!                                      total = t;
//! ```
//!
//! It is safe where alias analysis shows that nothing else in the loop can touch the place. A fault in the loop ends
//! the run, so nothing can see the stale memory. See Cooper and Lu, "Register Promotion in C Programs" (1997).

use cranelift_entity::EntitySet;

use crate::analysis::{Cfg, Footprint, alias};
use crate::edit::promote_variables;
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Access, Block, Cursor, Function, Op, Ty};

/// The most places that one loop keeps. More would only be spilled again.
const MAX_PLACES: usize = 4;
/// Around a deeper nest than this, the load and the store would save next to nothing.
const MAX_HEIGHT: u32 = 3;

pub const GLOBAL_PROMOTION: Pass =
    Pass::on_loops("global-promotion", "Keeps a global scalar in a register while a loop changes it", promote_globals);

pub const ELEMENT_PROMOTION: Pass =
    Pass::on_loops("element-promotion", "Keeps an element in a register while a loop changes it", promote_elements);

fn promote_globals(function: &mut Function, context: &Context) -> Change {
    let (cfg, loops, variable_count) = (context.cfg(function), context.loops(function), function.variables.len());
    let mut done = EntitySet::new();
    for this in loops.inner_first.iter().rev().filter(|this| this.height <= MAX_HEIGHT) {
        let blocks = loops.blocks(this);
        let code = || blocks.iter().flat_map(|&block| &function[block].code).map(|&value| &function[value]);
        let calls = || code().filter(|op| op.is_call());
        if done.contains(this.header) || (context.must_save_stack() && calls().next().is_some()) {
            continue;
        }
        let touched_by_calls = calls().fold(Footprint::default(), |all, call| {
            all | context.calls.reads(function, call) | context.calls.writes(function, call)
        });
        let mut stored: Vec<Access> = Vec::new();
        for op in code() {
            if let Op::Store(access, _) = op
                && access.global_variable().is_some()
                && stored.len() < MAX_PLACES
                && !stored.contains(access)
                && !touched_by_calls.meets(Footprint::of_access(function, *access))
            {
                stored.push(*access);
            }
        }
        // A loop inside this one may have no calls, and can then keep more.
        done.extend(blocks.iter().copied().filter(|_| touched_by_calls.is_empty()));
        keep_in_variables(function, cfg, blocks, |block| loops.contains(this, block), &stored);
    }
    finish(function, variable_count)
}

/// Promotes an element such as `c[i]` in `for (k...) c[i] = c[i] + ...`, whose address has been moved out of the loop.
fn promote_elements(function: &mut Function, context: &Context) -> Change {
    let (cfg, variable_count) = (context.cfg(function), function.variables.len());
    for this in context.innermost_loops(function) {
        let code = || this.code(function).map(|value| &function[value]);
        let is_alone = |place: Access| code().all(|op| op.access() == Some(place) || !alias::may_touch(op, place));
        // The first iteration reaches these before any check, so they are in bounds before the loop.
        let first = function[this.header()].code.iter().map(|&value| &function[value]).take_while(|op| !op.is_check());
        let mut places: Vec<Access> = Vec::new();
        for place in first.filter_map(Op::access).filter(|place| this.is_invariant(place.pointer)) {
            if places.len() < MAX_PLACES && !places.contains(&place) && is_alone(place) {
                places.push(place);
            }
        }
        places.retain(|&place| code().any(|op| alias::may_write(op, place)));
        keep_in_variables(function, cfg, &this.blocks, |block| this.blocks.contains(&block), &places);
    }
    finish(function, variable_count)
}

/// Turns the new variables into values, if there are more than the `variable_count` from before the pass.
fn finish(function: &mut Function, variable_count: usize) -> Change {
    if function.variables.len() == variable_count {
        return Change::Nothing;
    }
    promote_variables(function);
    Change::Structural
}

/// Makes a loop use a variable for each of the `places`. The first of its `blocks` is the header.
fn keep_in_variables(
    function: &mut Function,
    cfg: &Cfg,
    blocks: &[Block],
    is_inside: impl Fn(Block) -> bool,
    places: &[Access],
) {
    if places.is_empty() {
        return;
    }
    let kept: Vec<_> = places.iter().map(|&access| (access, function.add_variable(access.scalar.into()))).collect();
    let variable = |access| kept.iter().find(|place| place.0 == access).map(|place| place.1);
    let line = function[blocks[0]].line;
    for &block in blocks {
        for value in function[block].code.clone() {
            match function[value] {
                Op::Load(access) if let Some(var) = variable(access) => function[value] = Op::Get(var),
                Op::Store(access, new) if let Some(var) = variable(access) => function[value] = Op::Set(var, new),
                _ => {}
            }
        }
        for edge in 0..function[block].terminator.edges().len() {
            if !is_inside(function[block].terminator.edges()[edge].target) {
                let mut exit = Cursor { block: function.split_edge(block, edge), function, line };
                for &(access, var) in &kept {
                    let value = exit.add(Op::Get(var), access.scalar.into());
                    exit.add(Op::Store(access, value), Ty::Int);
                }
            }
        }
    }
    let mut preheader = Cursor { function, block: cfg.dominators.immediate(blocks[0]), line };
    for (access, var) in kept {
        let value = preheader.add(Op::Load(access), access.scalar.into());
        preheader.add(Op::Set(var, value), Ty::Int);
    }
}
