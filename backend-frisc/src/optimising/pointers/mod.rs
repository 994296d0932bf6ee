//! Steps addresses and products along with a loop, in place of computing them from its counter in every round.
//!
//! Each takes one addition and one register. That pays if it replaces more than one instruction, or if the counter is
//! then needed only for the loop's test, which an address can do as well.

mod ending;
mod groups;

use cranelift_entity::{EntitySet, SecondaryMap};
use ending::{Ending, is_only_for_addresses};
use groups::Group;
use ppjc_ir::FunctionId;
use ppjc_ir::ssa::{Arith, Block, Function, Induction, Linear, Loops, Op, Ranges, Terminator, Test, Ty, Value};

/// For one loop. With seven registers, more would only be spilled.
const MAX_POINTERS: usize = 4;
const MAX_PRODUCTS: usize = 2;

/// In a recursion, each new variable that lives through a call would cost stack.
fn may_have_more_variables(function: &Function, this: &Induction) -> bool {
    !(this.counters.is_empty() || function.is_frugal && this.has_call(function))
}

/// Whether the run may never get past this instruction.
pub fn may_stop(op: &Op, sure_to_return: &EntitySet<FunctionId>) -> bool {
    op.is_check() || matches!(*op, Op::Call(callee, _) if !sure_to_return.contains(callee))
}

pub fn step_pointers(function: &mut Function, sure_to_return: &EntitySet<FunctionId>) {
    let (cfg, loops) = Loops::with_preheaders(function);
    let mut candidates = Induction::innermost(function, &cfg, &loops);
    candidates.retain(|this| may_have_more_variables(function, this));
    if candidates.is_empty() {
        return;
    }
    let (ranges, uses) = (Ranges::new(function, &cfg), function.use_counts());
    for this in &candidates {
        let may_end_early =
            this.has_side_exit || this.code(function).any(|value| may_stop(&function[value], sure_to_return));
        let groups = groups::find(function, &cfg, this);
        let ending = |(index, group)| Some((index, Ending::by(group, function, this, &ranges, may_end_early)?));
        let leader = groups.iter().enumerate().find_map(ending);
        step_addresses(function, this, &groups, leader, &uses);
    }
    ppjc_ir::passes::remove_dead_code(function);
}

/// `leader` is the index of a group that can end the loop.
fn step_addresses(
    function: &mut Function,
    this: &Induction,
    groups: &[Group],
    leader: Option<(usize, Ending)>,
    uses: &SecondaryMap<Value, u32>,
) {
    // Over a call, each pointer may have to be stored and loaded.
    let (most, most_beside_counter) = if this.has_call(function) { (2, 0) } else { (MAX_POINTERS, MAX_POINTERS - 1) };
    match leader.filter(|_| groups.len() <= most && is_only_for_addresses(function, this, groups, uses)) {
        Some((leader, ending)) => {
            add_leader(function, this, &groups[leader], &ending);
            let others = groups.iter().enumerate().filter(|(index, _)| *index != leader);
            others.for_each(|(_, group)| add_pointer(function, this, group, 0, Ty::Int));
        }
        None => {
            let gaining = groups.iter().filter(|group| group.is_in_every_round() && group.cost(this) > 1);
            gaining.take(most_beside_counter).for_each(|group| add_pointer(function, this, group, 0, Ty::Int));
        }
    }
}

/// Adds the pointer that ends the loop.
fn add_leader(function: &mut Function, this: &Induction, group: &Group, Ending { comparison, end }: &Ending) {
    // A pointer that ends at 0 needs no comparison, since its addition sets the flags.
    let lag = end.as_constant().filter(|end| (0..1 << 15).contains(end)).unwrap_or(0);
    let is_known = end.terms.is_empty() || end.terms == this.first(function, &group.form).terms;
    add_pointer(function, this, group, lag, Ty::Address);

    let mut before = this.before(function);
    let end = end.clone().minus(&lag.into()).emit(&mut before);
    let right = if is_known { end } else { before.add(Op::Opaque(end), Ty::Address) };
    let left = *this.back_edge(function).arguments.last().expect("the pointer has just been added");
    let test = Test { comparison: *comparison, left, right };
    if let Terminator::Branch(old, _) = &mut function[this.latch].terminator {
        *old = if this.back == 0 { test } else { test.negated() };
    }
}

/// The pointer stays `lag` bytes below the group's address.
fn add_pointer(function: &mut Function, this: &Induction, group: &Group, lag: i32, ty: Ty) {
    let first = this.first(function, &group.form).minus(&lag.into());
    let pointer = Linear::from(add_counter(function, this, &first, &group.stride, ty)).plus(&lag.into());
    for member in &group.members {
        point_at(function, this, member.instruction, &pointer.clone().plus(&member.offset));
    }
}

/// A product of two variables is a call, and is worth a counter even in an outer loop.
pub fn step_products(function: &mut Function) {
    if !function.instructions().any(|value| matches!(function[value], Op::Binary(Arith::Mul, ..))) {
        return;
    }
    let (cfg, loops) = Loops::with_preheaders(function);
    for nest in loops.inner_first.iter().filter(|nest| nest.height <= 2) {
        let Some(this) =
            Induction::new(function, &cfg, &loops, nest).filter(|this| may_have_more_variables(function, this))
        else {
            continue;
        };
        let is_tight = nest.is_innermost() && !this.has_call(function);
        let is_dear = |&value: &Value| match function[value] {
            Op::Binary(Arith::Mul, _, factor) => is_tight || function.as_constant(factor).is_none(),
            _ => false,
        };
        let may_pay = |&&block: &&Block| !nest.is_innermost() || cfg.dominates(block, this.latch);
        let products =
            this.blocks.iter().filter(may_pay).flat_map(|&block| &function[block].code).copied().filter(is_dear);
        let products: Vec<_> =
            products.filter_map(|value| Some((value, this.form(function, value)?))).take(MAX_PRODUCTS).collect();
        for (product, form) in products {
            if let Some(stride) = this.stride(&form).filter(|stride| *stride != 0.into()) {
                let counter = add_counter(function, &this, &this.first(function, &form), &stride, Ty::Int);
                // It stays an instruction for now, which the loops around it can still read.
                function[product] = Op::Binary(Arith::Add, counter, function.constant(0));
            }
        }
    }
}

fn add_counter(function: &mut Function, this: &Induction, first: &Linear, stride: &Linear, ty: Ty) -> Value {
    let mut before = this.before(function);
    let (first, stride) = (first.emit(&mut before), stride.emit(&mut before));
    this.add_variable(function, ty, first, |latch, counter| latch.binary(Arith::Add, counter, stride))
}

/// Gives a load or a store another address, computed just before it.
fn point_at(function: &mut Function, this: &Induction, instruction: Value, address: &Linear) {
    let Some(&block) = this.blocks.iter().find(|&&block| function[block].code.contains(&instruction)) else { return };
    function.rewrite(block, |cursor, value| {
        if value == instruction {
            let pointer = address.emit(cursor);
            if let Op::Load(access) | Op::Store(access, _) = &mut cursor.function[value] {
                access.pointer = pointer;
            }
        }
        None
    });
}
