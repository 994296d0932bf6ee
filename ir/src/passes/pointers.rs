//! Gives a loop a pointer that steps along an array, in place of an index that is scaled and added for each access.
//! Neighbouring elements are then constant offsets from it, and `y[k * n + j]` needs no multiplication.
//!
//! This is the pass for a processor that scales an index for nothing. FRISC has its own, which weighs each register.

use crate::Scalar;
use crate::ssa::{Block, Function, Induction, Linear, Loops, Op, Ty, Value};

const MAX_POINTERS: usize = 6;
/// Indices this near to one in bounds cannot have wrapped, so 64-bit pointers move as 32-bit indices do.
const NEAR: u32 = 1 << 20;

/// Elements of one array whose indices differ by constants.
struct Group {
    scalar: Scalar,
    array: Value,
    /// The index of one that every round reaches.
    form: Linear,
    /// Each `Element`, with its distance from that.
    members: Vec<(Value, i32)>,
}

pub fn step_pointers(function: &mut Function) {
    let (cfg, loops) = Loops::with_preheaders(function);
    for this in Induction::innermost(function, &cfg, &loops) {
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
        groups.into_iter().filter(gains).take(MAX_POINTERS).for_each(|group| add_pointer(function, &this, &group));
    }
}

fn add_pointer(function: &mut Function, this: &Induction, group: &Group) {
    let Some(stride) = this.stride(&group.form).filter(|stride| *stride != 0.into()) else { return };
    let first = this.first(function, &group.form);
    let mut before = this.before(function);
    let (first, stride) = (first.emit(&mut before), stride.emit(&mut before));
    let start = before.add(Op::Advance(group.scalar, group.array, first), Ty::Pointer);
    let pointer = this.add_variable(function, Ty::Pointer, start, |latch, pointer| {
        latch.add(Op::Advance(group.scalar, pointer, stride), Ty::Pointer)
    });
    for &(element, offset) in &group.members {
        function[element] = Op::Advance(group.scalar, pointer, function.constant(offset));
    }
}
