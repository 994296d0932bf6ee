//! Keeps a global scalar in a value while a loop without calls changes it: one load before, one store on each way out.
//! A fault in between ends the run, so nothing can see the stale global.

use cranelift_entity::EntitySet;

use super::promote;
use crate::ssa::{Access, Cursor, Function, Loops, Op, Region, Ty};

/// For each loop. More would only be spilled again.
const MAX_GLOBALS: usize = 4;
/// A load and a store around a deeper nest save nothing that shows.
const MAX_HEIGHT: u32 = 3;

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
                && stored.len() < MAX_GLOBALS
                && !stored.contains(access)
            {
                stored.push(*access);
            }
        }
        done.extend(blocks.iter().copied());
        if stored.is_empty() {
            continue;
        }

        let globals: Vec<_> =
            stored.into_iter().map(|access| (access, function.variables.push(access.scalar.into()))).collect();
        let variable = |access| globals.iter().find(|global| global.0 == access).map(|global| global.1);
        let line = function[this.header].line;
        for &block in blocks {
            for value in function[block].code.clone() {
                match function[value] {
                    Op::Load(access) if let Some(var) = variable(access) => function[value] = Op::Get(var),
                    Op::Store(access, new) if let Some(var) = variable(access) => function[value] = Op::Set(var, new),
                    _ => {}
                }
            }
            for edge in 0..function[block].terminator.edges().len() {
                if !loops.contains(this, function[block].terminator.edges()[edge].target) {
                    let mut exit = Cursor { block: function.split_edge(block, edge), function, line };
                    for &(access, var) in &globals {
                        let value = exit.add(Op::Get(var), access.scalar.into());
                        exit.add(Op::Store(access, value), Ty::Int);
                    }
                }
            }
        }
        let mut preheader = Cursor { function, block: cfg.dominator(this.header), line };
        for (access, var) in globals {
            let value = preheader.add(Op::Load(access), access.scalar.into());
            preheader.add(Op::Set(var, value), Ty::Int);
        }
    }
    promote(function);
}
