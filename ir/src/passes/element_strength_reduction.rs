//! Strength reduction for a processor whose loads and stores scale an index by themselves. A loop gets a pointer that
//! steps along an array, in place of an index that takes arithmetic to compute. Neighbouring elements are then at
//! constant offsets from the pointer, and `y[k * n + j]` needs no multiplication.
//!
//! ```text
//! b1(k):  v1 = mul k, n                 b1(k, p):
//!         v2 = element.int y, v1   =>       v2 = advance.int p, 0
//!         jump b1(k + 1)                    jump b1(k + 1, advance.int p, n)
//! ```
//!
//! It is safe because the pointer follows an element that every iteration touches, whose index is therefore in bounds
//! and has not wrapped. See Allen, Cocke and Kennedy, "Reduction of Operator Strength" (1981).

use crate::Scalar;
use crate::analysis::{Induction, Linear};
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Block, Function, Op, Ty, Value};

/// Indices this near to one in bounds cannot have wrapped, so 64-bit pointers move as 32-bit indices do.
const NEAR: u32 = 1 << 20;

/// Elements of one array whose indices differ by constants.
struct Group {
    scalar: Scalar,
    array: Value,
    /// The index of one member that every iteration reaches.
    form: Linear,
    /// Each `Element`, with its distance from that member.
    members: Vec<(Value, i32)>,
}

pub const ELEMENT_STRENGTH_REDUCTION: Pass = Pass::on_loops(
    "element-strength-reduction",
    "Steps a pointer along an array in place of computing an index",
    reduce,
);

fn reduce(function: &mut Function, context: &Context) -> Change {
    let (cfg, mut changed) = (context.cfg(function), false);
    for this in context.innermost_loops(function) {
        // A check needs the index anyway, and a call would have the pointers saved.
        if this.code(function).any(|value| matches!(function[value], Op::Call(..) | Op::CheckIndex(..))) {
            continue;
        }
        let mut groups: Vec<Group> = Vec::new();
        let (regular, occasional): (Vec<Block>, Vec<Block>) =
            this.blocks.iter().partition(|&&block| cfg.dominates(block, this.latch));
        for (block, may_lead) in
            regular.into_iter().map(|block| (block, true)).chain(occasional.into_iter().map(|block| (block, false)))
        {
            for pointer in function[block].code.iter().filter_map(|&value| function[value].pointer()) {
                let Op::Element(scalar, array, index) = function[pointer] else { continue };
                let Some(form) = this.form(function, index).filter(|_| this.is_invariant(array)) else { continue };
                let distance =
                    |group: &Group| form.distance_from(&group.form).filter(|offset| offset.unsigned_abs() < NEAR);
                match groups
                    .iter_mut()
                    .filter(|group| group.array == array)
                    .find_map(|group| Some((distance(group)?, group)))
                {
                    Some((offset, group)) => group.members.push((pointer, offset)),
                    None if may_lead => groups.push(Group { scalar, array, form, members: vec![(pointer, 0)] }),
                    None => {}
                }
            }
        }
        let gains = |group: &Group| {
            group.members.iter().any(|member| member.1 != 0)
                || group.form.terms.len() > 1
                || group.form.terms.iter().any(|term| term.factor != 1 || term.times.is_some())
        };
        for group in groups.into_iter().filter(gains).take(context.target.registers_for_pointers()) {
            if let Some(stride) = this.stride(&group.form).filter(|stride| *stride != 0.into()) {
                add_pointer(function, &this, &group, &stride);
                changed = true;
            }
        }
    }
    Change::local_if(changed)
}

fn add_pointer(function: &mut Function, this: &Induction, group: &Group, stride: &Linear) {
    let first = this.first(function, &group.form);
    let mut before = this.before(function);
    let (first, stride) = (first.emit(&mut before), stride.emit(&mut before));
    let start = before.add(Op::Advance(group.scalar, group.array, first), Ty::Element(group.scalar));
    let pointer = this.add_variable(function, Ty::Element(group.scalar), start, |latch, pointer| {
        latch.add(Op::Advance(group.scalar, pointer, stride), Ty::Element(group.scalar))
    });
    for &(element, offset) in &group.members {
        function[element] = Op::Advance(group.scalar, pointer, function.constant(offset));
    }
}
