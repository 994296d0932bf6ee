//! Steps addresses and products along with a loop, in place of computing them from its counter in every round.
//!
//! Each takes one addition and one register. That pays if it replaces more than one instruction, or if the counter is
//! then needed only for the loop's test, which an address can do as well.

use cranelift_entity::SecondaryMap;
use ppjc_ir::Comparison::{Ge, Gt, Le, Lt, Ne};
use ppjc_ir::ssa::{Arith, Block, Cfg, Function, Induction, Linear, Loops, Op, Ranges, Region, Slot};
use ppjc_ir::ssa::{Term, Terminator, Test, Ty, Value};

/// For one loop. With seven registers, more would only be spilled.
const MAX_POINTERS: usize = 4;
/// No index of an element that exists is further from 0.
const MEMORY: i64 = frisc_sim::MEMORY_SIZE as i64;

/// Accesses whose addresses differ by constants, which a load or a store can take as its offset.
struct Group {
    /// What they have in common.
    form: Linear,
    stride: Linear,
    /// Each load or store, with the rest of its address.
    members: Vec<(Value, Linear)>,
    is_in_every_round: bool,
}

impl Group {
    /// The instructions that each round takes to compute the address from the counters.
    fn cost(&self, this: &Induction) -> usize {
        let (moving, fixed): (Vec<&Term>, Vec<&Term>) =
            self.form.terms.iter().partition(|term| this.counter(term.value).is_some());
        let scaling = |term: &&Term| usize::from(term.factor != 1) + usize::from(term.times.is_some());
        moving.len() - usize::from(fixed.is_empty()) + moving.iter().map(scaling).sum::<usize>()
    }
}

pub fn step_pointers(function: &mut Function) {
    let (cfg, loops) = Loops::with_preheaders(function);
    let shallow = loops.inner_first.iter().filter(|this| this.height <= 2);
    let mut candidates: Vec<_> =
        shallow.filter_map(|this| Some((Induction::new(function, &cfg, &loops, this)?, this.is_innermost()))).collect();
    candidates.retain(|(this, _)| !(this.counters.is_empty() || function.is_frugal && this.has_call(function)));
    if candidates.is_empty() {
        return;
    }
    let (ranges, uses) = (Ranges::new(function, &cfg), function.use_counts());
    for (this, _) in candidates.iter().filter(|(_, is_innermost)| *is_innermost) {
        step_addresses(function, &cfg, this, &ranges, &uses);
    }
    ppjc_ir::passes::remove_dead_code(function);
    // The new code before an inner loop is part of the loops around it, so all are looked at afresh.
    for this in loops
        .inner_first
        .iter()
        .filter(|this| candidates.iter().any(|(candidate, _)| candidate.header() == this.header))
    {
        if let Some(induction) = Induction::new(function, &cfg, &loops, this) {
            step_products(function, &cfg, &induction, this.is_innermost());
        }
    }
    function.apply_replacements();
}

fn step_addresses(
    function: &mut Function,
    cfg: &Cfg,
    this: &Induction,
    ranges: &Ranges,
    uses: &SecondaryMap<Value, u32>,
) {
    let mut groups = groups(function, cfg, this);
    let test =
        groups.iter().enumerate().find_map(|(index, group)| Some((index, test_on(function, this, ranges, group)?)));
    // Over a call, each pointer may have to be stored and loaded.
    let (most, most_beside_counter) = if this.has_call(function) { (2, 0) } else { (MAX_POINTERS, MAX_POINTERS - 1) };
    let frees_counter = test.is_some() && groups.len() <= most && is_only_for_addresses(function, this, &groups, uses);
    let mut test = test.filter(|_| frees_counter);
    if !frees_counter {
        groups.retain(|group| group.is_in_every_round && group.cost(this) > 1);
        groups.truncate(most_beside_counter);
    }
    for (index, group) in groups.iter().enumerate() {
        let (mut first, mut test) = (this.first(function, &group.form), test.take_if(|test| test.0 == index));
        // A pointer that ends at 0 needs no comparison, since its addition sets the flags.
        let end = test
            .as_ref()
            .and_then(|test| test.1.end.as_constant())
            .filter(|end| (0..1 << 15).contains(end) && first.terms.len() <= 1);
        let shift = Linear::from(end.unwrap_or(0));
        first = first.minus(&shift);
        test.iter_mut().for_each(|test| test.1.end = test.1.end.clone().minus(&shift));
        let pointer =
            add_counter(function, this, &first, &group.stride, if test.is_some() { Ty::Address } else { Ty::Int });
        for (instruction, rest) in &group.members {
            point_at(function, this, *instruction, &Linear::from(pointer).plus(rest).plus(&shift));
        }
        if let Some((_, AddressTest { comparison, end })) = test {
            let mut before = this.before(function);
            let mut right = end.emit(&mut before);
            if end.as_constant().is_none() && end.distance_from(&first).is_none() {
                right = before.add(Op::Opaque(right), Ty::Address);
            }
            let left = *this.back_edge(function).arguments.last().expect("the pointer has just been added");
            let test = Test { comparison, left, right };
            if let Terminator::Branch(old, _) = &mut function[this.latch].terminator {
                *old = if this.back == 0 { test } else { test.negated() };
            }
        }
    }
}

fn groups(function: &mut Function, cfg: &Cfg, this: &Induction) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    for &block in &this.blocks {
        for instruction in function[block].code.clone() {
            let Some(address) = function[instruction].pointer().and_then(|pointer| this.form(function, pointer)) else {
                continue;
            };
            let Some(stride) = this.stride(&address).filter(|stride| *stride != 0.into()) else { continue };
            let (form, rest) = split(function, &address);
            let index = groups.iter().position(|group| group.form == form).unwrap_or_else(|| {
                groups.push(Group { form, stride, members: Vec::new(), is_in_every_round: false });
                groups.len() - 1
            });
            groups[index].members.push((instruction, rest));
            groups[index].is_in_every_round |= cfg.dominates(block, this.latch);
        }
    }
    groups
}

/// An address as what needs a register, and what can be an offset: a constant, a global's address, and the place of a
/// local array among the others.
fn split(function: &mut Function, address: &Linear) -> (Linear, Linear) {
    let (mut form, mut rest) = (Linear::default(), Linear::from(address.constant));
    for &term in &address.terms {
        match function[term.value] {
            Op::Address(Region::Slot(slot)) => {
                let before: u32 = function.slots.values().take(slot.as_u32() as usize).sum();
                form = form.plus(&function.floating(Op::Address(Region::Slot(Slot::from_u32(0)))).into());
                rest = rest.plus(&(before as i32).into());
            }
            Op::Address(_) => rest = rest.plus(&term.into()),
            _ => form = form.plus(&term.into()),
        }
    }
    (form, rest)
}

/// The loop goes on while its pointer's next value stands in `comparison` to `end`.
struct AddressTest {
    comparison: ppjc_ir::Comparison,
    end: Linear,
}

/// The loop's test in terms of the group's address. Scaling keeps the order of numbers only if none is large.
fn test_on(function: &Function, this: &Induction, ranges: &Ranges, group: &Group) -> Option<AddressTest> {
    let test = this.test(function).filter(|test| matches!(test.comparison, Lt | Le | Gt | Ge | Ne))?;
    let tested = this.form(function, test.left)?;
    let step = this.stride(&tested)?;
    let scale = [1, 4, -1, -4].into_iter().find(|&scale| step.clone().scaled(scale) == group.stride);
    let scale = scale
        .or_else(|| group.stride.as_constant().filter(|stride| step == 1.into() && stride.unsigned_abs() <= 256))?;
    let start = this.first(function, &tested).minus(&step);
    let at = ranges.end(this.preheader);
    let bound = function.as_constant(test.right).map_or(test.right.into(), Linear::from);

    let is_small = |sum: &Linear| ranges.of_sum(sum, at).magnitude() <= MEMORY;
    let begins_inside = match start.terms[..] {
        [] => None,
        [Term { value, times: None, factor: 1 }] if start.constant == 0 => Some(value),
        _ => return None,
    };
    let start_value = this.counters.iter().map(|counter| counter.start).find(|&value| {
        function.as_constant(value) == start.as_constant() && begins_inside.is_none_or(|start| start == value)
    });
    let begins_inside = start_value.is_some_and(|left| ranges.proves(Test { left, ..test }, at));
    let heads_for_bound =
        matches!((test.comparison, step.as_constant()), (Lt | Le, Some(1..=1024)) | (Gt | Ge, Some(-1024..0)));
    // A loop that touches an element in every round up to its bound has a bound near its start.
    let is_bound_reached = begins_inside && heads_for_bound && !this.has_side_exit;
    // An index that is just the counter is small, since its element exists.
    let is_index = group
        .form
        .terms
        .iter()
        .all(|term| this.counter(term.value).is_some() || function.ty(term.value) == Ty::Pointer)
        && group.form.terms.iter().filter(|term| this.counter(term.value).is_some()).count() == 1
        && tested.terms.len() == 1
        && group.form.terms.iter().any(|term| term.value == tested.terms[0].value)
        && tested.constant.unsigned_abs() < 1024;
    let is_near = is_bound_reached || (is_small(&bound) && is_small(&step) && (is_small(&start) || is_index));
    (group.is_in_every_round && is_near).then(|| AddressTest {
        comparison: if scale > 0 { test.comparison } else { test.comparison.swapped() },
        end: this.first(function, &group.form).plus(&bound.minus(&start).scaled(scale)),
    })
}

/// Whether all that moves with the tested counter serves only the groups' addresses, the test and the counter itself.
fn is_only_for_addresses(
    function: &Function,
    this: &Induction,
    groups: &[Group],
    uses: &SecondaryMap<Value, u32>,
) -> bool {
    let Some(test) = this.test(function) else { return false };
    let counters = this.form(function, test.left).unwrap_or_default().terms;
    let is_tested = |value: Value| this.counter(value).is_some() && counters.iter().any(|term| term.value == value);
    let moves = |&value: &Value| {
        this.form(function, value).is_some_and(|form| form.terms.iter().any(|term| is_tested(term.value)))
    };
    let parameters = &function[this.header()].parameters;
    let moving: Vec<Value> = parameters.iter().copied().chain(this.code(function)).filter(moves).collect();

    let pointers = groups.iter().flat_map(|group| &group.members).filter_map(|member| function[member.0].pointer());
    let nexts = parameters
        .iter()
        .zip(&this.back_edge(function).arguments)
        .filter(|pair| is_tested(*pair.0))
        .map(|pair| *pair.1);
    let harmless =
        moving.iter().flat_map(|&value| function[value].operands()).chain(pointers).chain(nexts).chain([test.left]);
    harmless.filter(|value| moving.contains(value)).count() as u32
        == moving.iter().map(|&value| uses[value]).sum::<u32>()
}

/// A product of two variables is a call, and is worth a counter even in an outer loop.
fn step_products(function: &mut Function, cfg: &Cfg, this: &Induction, is_innermost: bool) {
    let is_dear = |value: Value| match function[value] {
        Op::Binary(Arith::Mul, _, factor) => {
            (is_innermost && !this.has_call(function)) || function.as_constant(factor).is_none()
        }
        _ => false,
    };
    let may_pay = |&&block: &&Block| !is_innermost || cfg.dominates(block, this.latch);
    let products =
        this.blocks.iter().filter(may_pay).flat_map(|&block| &function[block].code).filter(|&&value| is_dear(value));
    let products: Vec<_> = products.filter_map(|&value| Some((value, this.form(function, value)?))).take(2).collect();
    for (product, form) in products {
        if let Some(stride) = this.stride(&form).filter(|stride| *stride != 0.into()) {
            let counter = add_counter(function, this, &this.first(function, &form), &stride, Ty::Int);
            // Not replaced yet, since the forms of the loops around still read it.
            function[product] = Op::Binary(Arith::Add, counter, function.constant(0));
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
