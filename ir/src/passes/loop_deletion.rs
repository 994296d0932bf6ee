//! Loop deletion removes a loop that has no effect, and whose results nothing uses.
//!
//! ```text
//! for (i = 0; i < n; i++) s = s * 3 + 1;     =>
//! return n;                                          return n;
//! ```
//!
//! Dead code elimination leaves the counter and the test of such a loop, since a program that hangs must go on hanging.
//! So it is safe only if the loop and all those inside it must end, and if every way out leads to the same place.

use std::cell::LazyCell;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::analysis::{Loop, Loops, endless_loops};
use crate::pipeline::{Change, Context, Folding, Pass};
use crate::ssa::{Edge, Function, Terminator, Value};

pub const LOOP_DELETION: Pass =
    Pass::on_loops("loop-deletion", "Removes a loop that must end, and has no effect and no result", delete_loops);

fn delete_loops(function: &mut Function, context: &Context) -> Change {
    if context.folding != Folding::Anything {
        return Change::Nothing;
    }
    let (cfg, loops) = (context.cfg(function), context.loops(function));
    let code = |this: &Loop| loops.blocks(this).iter().flat_map(|&block| &function[block].code);
    let is_idle = |this: &&Loop| !code(this).any(|&value| context.has_effect(&function[value]));
    let (idle, uses) = (loops.inner_first.iter().filter(is_idle), LazyCell::new(|| function.use_counts()));
    let unused = idle.filter_map(|this| Some((this, only_way_out(function, loops, this, &uses)?)));
    let endless = LazyCell::new(|| endless_loops(function, cfg, loops));
    let must_end = |this: &Loop| loops.blocks(this).iter().all(|&block| !endless.contains(block));
    let bypasses: Vec<_> = unused.filter(|(this, _)| must_end(this)).map(|(this, exit)| (this.header, exit)).collect();
    for (header, exit) in &bypasses {
        function[cfg.dominators.immediate(*header)].terminator = Terminator::Jump(exit.clone());
    }
    Change::structural_if(!bypasses.is_empty())
}

/// The edge by which the loop is always left, if no value of the loop is used on that edge or after it.
fn only_way_out(function: &Function, loops: &Loops, this: &Loop, uses: &SecondaryMap<Value, u32>) -> Option<Edge> {
    let blocks = || loops.blocks(this).iter().map(|&block| &function[block]);
    let edges = blocks().flat_map(|block| block.terminator.edges());
    let (inside, exits): (Vec<&Edge>, Vec<&Edge>) = edges.partition(|edge| loops.contains(this, edge.target));
    let exit = exits.first().filter(|&first| exits.iter().all(|other| other == first))?;

    let values = blocks().flat_map(|block| block.parameters.iter().chain(&block.code));
    let mut uses_outside: FxHashMap<Value, u32> = values.map(|&value| (value, uses[value])).collect();
    let operands = blocks().flat_map(|block| &block.code).flat_map(|&value| function[value].operands());
    let tested = blocks().flat_map(|block| block.terminator.own_operands());
    for operand in operands.chain(tested).chain(inside.iter().flat_map(|edge| edge.arguments.iter().copied())) {
        uses_outside.entry(operand).and_modify(|count| *count -= 1);
    }
    uses_outside.values().all(|&count| count == 0).then(|| (*exit).clone())
}
