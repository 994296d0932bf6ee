//! Global value numbering computes each value once. It walks down the dominator tree, and first lets `algebra` fold
//! constants and apply identities to each instruction. If an equal instruction then dominates this one, that one's
//! result is used in its place, which is common subexpression elimination. A branch on constants becomes a jump.
//!
//! ```text
//! v1 = add v0, 1                 v1 = add v0, 1
//! v2 = sub v0, -1         =>
//! v3 = mul v1, v2                v3 = mul v1, v1
//! ```
//!
//! It is safe because a pure instruction gives the same result for the same operands, and a check that has passed once
//! passes again. See Briggs, Cooper and Simpson, "Value Numbering" (1997).

mod algebra;

use algebra::{Outcome, Rewrite, Simplifier};
use rustc_hash::FxHashMap;

use crate::analysis::{Stretch, call_free_stretches};
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Block, Cursor, Function, Op, Terminator, Test, Value};

pub const VALUE_NUMBERING: Pass = Pass::on_function(
    "value-numbering",
    "Constant folding, algebraic simplification and common subexpression elimination",
    number_values,
);

/// Where an operation was last met.
#[derive(Clone, Copy)]
struct Computed {
    value: Value,
    block: Block,
    stretch: Stretch,
}

fn number_values(function: &mut Function, context: &Context) -> Change {
    let (cfg, saves_stack) = (context.cfg(function), context.must_save_stack());
    // Where stack must be saved, a value is computed again after a call. Otherwise the function is one stretch.
    let stretches =
        if saves_stack { call_free_stretches(function, cfg, context.loops(function)) } else { Default::default() };
    let mut known = FxHashMap::<Op, Computed>::with_capacity_and_hasher(function.value_count(), Default::default());
    let (mut changed, mut of_branches) = (false, Change::Nothing);
    for &block in &cfg.dominators.preorder {
        let mut stretch = stretches[block];
        function.rewrite(block, |cursor, value| {
            loop {
                let rewrite = Simplifier { cursor, folding: context.folding }.rewrite(value);
                changed |= !matches!(rewrite, Rewrite::Stays);
                match rewrite {
                    Rewrite::Becomes(op) => cursor.function[value] = op,
                    Rewrite::Equals(other) => return Some(other),
                    Rewrite::Stays => break,
                }
            }
            changed |= refresh_type(cursor.function, value);
            let op = &cursor.function[value];
            if op.is_pure() || op.is_check() {
                let here = Computed { value, block, stretch };
                let earlier = known.entry(op.clone()).or_insert(here);
                if !cfg.dominates(earlier.block, block) || (earlier.stretch != stretch && op.is_pure()) {
                    *earlier = here;
                }
                changed |= earlier.value != value;
                return (earlier.value != value).then_some(earlier.value);
            } else if saves_stack && op.is_call() {
                stretch = Stretch::After(value);
            }
            None
        });
        of_branches = of_branches.max(simplify_branch(function, context, block));
    }
    function.apply_replacements();
    of_branches.max(Change::local_if(changed))
}

/// An operand may have been replaced by one with a narrower type. Equal instructions must have equal types, or else one
/// could not stand for the other. Tells whether the type has changed.
fn refresh_type(function: &mut Function, value: Value) -> bool {
    let ty = match function[value] {
        Op::Binary(_, a, b) => function.ty(a).in_arithmetic(function.ty(b)),
        Op::Select(_, a, b) => function.ty(a).join(function.ty(b)),
        ref op @ (Op::Element(..) | Op::Advance(..) | Op::Compare(_) | Op::Vector(..)) => function.usual_type(op),
        _ => return false,
    };
    let has_changed = function.ty(value) != ty;
    function.set_ty(value, ty);
    has_changed
}

fn simplify_branch(function: &mut Function, context: &Context, block: Block) -> Change {
    let Terminator::Branch(test, _) = function[block].terminator else { return Change::Nothing };
    let resolved = Test { left: function.resolve(test.left), right: function.resolve(test.right), ..test };
    let cursor = &mut Cursor { line: function[block].line, function, block };
    let outcome = Simplifier { cursor, folding: context.folding }.test(resolved);
    let Terminator::Branch(test, edges) = &mut function[block].terminator else { return Change::Nothing };
    match outcome {
        Outcome::Depends(simpler) => Change::local_if(std::mem::replace(test, simpler) != simpler),
        Outcome::Is(holds) => {
            function[block].terminator = Terminator::Jump(edges[usize::from(!holds)].clone());
            Change::Structural
        }
    }
}
