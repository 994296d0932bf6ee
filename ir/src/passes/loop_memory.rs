//! Keeps a place in memory in a value while a loop without calls changes it: one load before, one store on each way
//! out. A fault in between ends the run, so nothing can see the stale memory.

use cranelift_entity::EntitySet;

use super::promote;
use crate::ssa::{Access, Block, Cfg, Cursor, Function, Induction, Loops, Op, Region, Ty};

/// For each loop. More would only be spilled again.
const MAX_PLACES: usize = 4;
/// A load and a store around a deeper nest save nothing that shows.
const MAX_HEIGHT: u32 = 3;

/// For global scalars.
pub fn promote_loop_globals(function: &mut Function) {
    let (cfg, loops) = Loops::with_preheaders(function);
    let mut done = EntitySet::new();
    for this in loops.inner_first.iter().rev().filter(|this| this.height <= MAX_HEIGHT) {
        let blocks = loops.blocks(this);
        let code = || blocks.iter().flat_map(|&block| &function[block].code).map(|&value| &function[value]);
        if done.contains(this.header) || code().any(|op| matches!(op, Op::Call(..))) {
            continue;
        }
        let mut stored: Vec<Access> = Vec::new();
        for op in code() {
            if let Op::Store(access @ Access { region: Some(Region::Variable(_)), .. }, _) = op
                && stored.len() < MAX_PLACES
                && !stored.contains(access)
            {
                stored.push(*access);
            }
        }
        done.extend(blocks.iter().copied());
        keep_in_variables(function, &cfg, blocks, |block| loops.contains(this, block), &stored);
    }
    promote(function);
}

/// For an element such as `c[i]` in `for (k...) c[i] = c[i] + ...`, whose address has been hoisted.
pub fn promote_loop_elements(function: &mut Function) {
    let (cfg, loops) = Loops::with_preheaders(function);
    for this in Induction::innermost(function, &cfg, &loops) {
        let code = || this.code(function).map(|value| &function[value]);
        let is_alone = |place: Access| {
            code().all(|op| match op.access() {
                Some(other) => other == place || !other.may_overlap(place),
                None => !op.may_write(place),
            })
        };
        // The first round reaches these before any check, so they are in bounds before the loop.
        let first = function[this.header()].code.iter().map(|&value| &function[value]).take_while(|op| !op.is_check());
        let mut places: Vec<Access> = Vec::new();
        for place in first.filter_map(Op::access).filter(|place| this.is_invariant(place.pointer)) {
            if places.len() < MAX_PLACES && !places.contains(&place) && is_alone(place) {
                places.push(place);
            }
        }
        places.retain(|&place| code().any(|op| op.may_write(place)));
        keep_in_variables(function, &cfg, &this.blocks, |block| this.blocks.contains(&block), &places);
    }
    promote(function);
}

/// `blocks` are those of a loop, with the header first.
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
    let kept: Vec<_> = places.iter().map(|&access| (access, function.variables.push(access.scalar.into()))).collect();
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
    let mut preheader = Cursor { function, block: cfg.dominator(blocks[0]), line };
    for (access, var) in kept {
        let value = preheader.add(Op::Load(access), access.scalar.into());
        preheader.add(Op::Set(var, value), Ty::Int);
    }
}
