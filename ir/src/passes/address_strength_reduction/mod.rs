//! Strength reduction of addresses, for a processor whose loads and stores add only a constant. A loop gets a pointer
//! that steps along with it, in place of an address that is computed from the counter in every iteration. If the
//! counter is then needed only for the loop's test, `test_replacement` tests the pointer, and the counter dies.
//!
//! ```text
//! for (i = 0; i < 10; i++)      =>     for (p = a; p < a + 40; p = p + 4)
//!     a[i] = 0;                            *p = 0;
//! ```
//!
//! Each pointer takes one addition and one register, so it is made only if it replaces more than that. It is safe
//! because addresses wrap as numbers do. See Allen, Cocke and Kennedy, "Reduction of Operator Strength" (1981).

mod groups;
mod test_replacement;

use cranelift_entity::SecondaryMap;
use groups::Group;
use test_replacement::{Ending, is_only_for_addresses};

use crate::analysis::{Induction, Linear};
use crate::pipeline::{Addressing, Change, Context, Pass};
use crate::ssa::{Function, Op, Terminator, Test, Ty, Value};

pub const ADDRESS_STRENGTH_REDUCTION: Pass = Pass::on_loops(
    "address-strength-reduction",
    "Steps addresses along with a loop, and ends the loop by one of them",
    reduce,
);

fn reduce(function: &mut Function, context: &Context) -> Change {
    let mut candidates = context.innermost_loops(function);
    candidates.retain(|this| context.may_add_counters(function, this));
    if candidates.is_empty() || context.target.addressing != Addressing::Offset {
        return Change::Nothing;
    }
    // All the loops are judged by the ranges and the uses from before any of them is changed.
    context.ranges(function);
    let (uses, mut changed) = (function.use_counts(), false);
    for this in &candidates {
        changed |= step_addresses(function, context, this, &uses);
    }
    Change::structural_if(changed)
}

/// Gives the loop the pointers that are worth their cost, and tells whether there were any.
fn step_addresses(
    function: &mut Function,
    context: &Context,
    this: &Induction,
    uses: &SecondaryMap<Value, u32>,
) -> bool {
    let groups = groups::find(function, context.cfg(function), this);
    let ending = |(index, group): (usize, &Group)| Some((index, Ending::by(group, function, context, this)?));
    let leader = groups.iter().enumerate().find_map(ending);
    // During a call, each pointer may have to be stored and loaded.
    let registers = context.target.registers_for_pointers();
    let (most, most_beside_counter) = if this.has_call(function) { (2, 0) } else { (registers, registers - 1) };
    match leader.filter(|_| groups.len() <= most && is_only_for_addresses(function, this, &groups, uses)) {
        Some((leader, ending)) => {
            add_leader(function, this, &groups[leader], &ending);
            let others = groups.iter().enumerate().filter(|(index, _)| *index != leader);
            others.for_each(|(_, group)| add_pointer(function, this, group, 0, Ty::Bytes));
            true
        }
        None => {
            let gaining = groups.iter().filter(|group| group.is_in_every_iteration() && group.cost(this) > 1);
            let gaining: Vec<_> = gaining.take(most_beside_counter).collect();
            gaining.iter().for_each(|group| add_pointer(function, this, group, 0, Ty::Bytes));
            !gaining.is_empty()
        }
    }
}

/// Adds the pointer that ends the loop.
fn add_leader(function: &mut Function, this: &Induction, group: &Group, Ending { comparison, end }: &Ending) {
    // A pointer that ends at 0 needs no comparison, since its addition sets the flags.
    let lag = end.as_constant().filter(|end| (0..1 << 15).contains(end)).unwrap_or(0);
    let is_known = end.terms.is_empty() || end.terms == this.first(function, &group.form).terms;
    add_pointer(function, this, group, lag, Ty::SmallBytes);

    let mut before = this.before(function);
    let end = end.clone().minus(&lag.into()).emit(&mut before);
    let right = if is_known { end } else { before.add(Op::Opaque(end), Ty::SmallBytes) };
    let left = *this.back_edge(function).arguments.last().expect("the pointer has just been added");
    let test = Test { comparison: *comparison, left, right };
    if let Terminator::Branch(old, _) = &mut function[this.latch].terminator {
        *old = if this.back == 0 { test } else { test.negated() };
    }
}

/// Makes the members of a group use a new pointer, which stays `lag` bytes below the group's address.
fn add_pointer(function: &mut Function, this: &Induction, group: &Group, lag: i32, ty: Ty) {
    let first = this.first(function, &group.form).minus(&lag.into());
    let pointer = Linear::from(this.add_counter(function, ty, &first, &group.stride)).plus(&lag.into());
    for member in &group.members {
        point_at(function, this, member.instruction, &pointer.clone().plus(&member.offset));
    }
}

/// Gives a load or a store another address, computed just before it.
fn point_at(function: &mut Function, this: &Induction, instruction: Value, address: &Linear) {
    let Some(&block) = this.blocks.iter().find(|&&block| function[block].code.contains(&instruction)) else { return };
    function.rewrite(block, |cursor, value| {
        if value == instruction {
            let pointer = address.emit(cursor);
            if let Some(access) = cursor.function[value].access_mut() {
                access.pointer = pointer;
            }
        }
        None
    });
}
