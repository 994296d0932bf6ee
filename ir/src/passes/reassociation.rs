//! Reassociation regroups a sum. Equal terms are collected into one multiple, the constants into one number, and the
//! terms that a loop does not change into a sum of their own, which code motion can then take out of the loop.
//!
//! ```text
//! x = x + y;  x = x + 1;
//! x = x + y;  x = x + 1;      =>      x = x + 3 * y + 3;
//! x = x + y;  x = x + 1;
//! ```
//!
//! A *sum* here is a root instruction, with the additions, subtractions and multiplications by constants of its block
//! that serve only that root. One walk backwards finds how many times each of them counts in the root, and so the
//! factor of each term. A sum is rewritten only if that makes it cheaper.
//!
//! It is safe because arithmetic that wraps keeps the associative, commutative and distributive laws. Each term is
//! added where the old code first used it, so no value lives longer than it did. See Briggs and Cooper, "Effective
//! Partial Redundancy Elimination" (1994).

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::analysis::Loops;
use crate::pipeline::{Change, Context, Folding, Pass, Target};
use crate::ssa::{Arith, Block, Cursor, Function, Op, Ty, Value};

pub const REASSOCIATION: Pass =
    Pass::on_function("reassociation", "Collects the equal terms and the invariant terms of a sum", reassociate);

/// What stays in a loop is taken to cost this many times as much as what is moved out of it.
const ITERATIONS: usize = 8;

/// A value, and how many times it counts.
#[derive(Clone, Copy)]
struct Multiple {
    value: Value,
    factor: i32,
}

/// What the uses of a value that have been seen so far have in common.
#[derive(Clone, Copy, Default)]
struct Uses {
    /// The number of those that are in one sum.
    count: u32,
    /// The index of that sum.
    sum: usize,
    /// How many times the value counts in it.
    factor: i32,
}

struct Sum {
    root: Value,
    /// The instructions, from the root backwards.
    parts: SmallVec<[Value; 4]>,
}

/// A sum as it is to be written.
#[derive(Default)]
struct Regrouped {
    /// The factors of the terms that have yet to be added.
    varying: FxHashMap<Value, i32>,
    invariant: Vec<Multiple>,
    constant: i32,
    /// The total of the terms that have been added.
    so_far: Option<Value>,
}

fn reassociate(function: &mut Function, context: &Context) -> Change {
    if context.folding == Folding::LiteralsOnly {
        return Change::Nothing;
    }
    let (use_counts, homes) = (function.use_counts(), function.defining_blocks());
    let (mut uses, mut changed) = (SecondaryMap::new(), false);
    for block in function.blocks.keys() {
        let mut sums = find_sums(function, block, &use_counts, &mut uses);
        sums.retain(|sum| sum.parts.len() > 1);
        if sums.is_empty() {
            continue;
        }
        let place = Place { block, homes: &homes, loops: context.loops(function) };
        let plans =
            sums.into_iter().filter_map(|sum| Some((regroup(function, context.target, &place, &sum, &uses)?, sum)));
        let plans: Vec<_> = plans.collect();
        changed |= !plans.is_empty();
        write_sums(function, block, plans);
    }
    Change::structural_if(changed)
}

/// The operands of an instruction that can be part of a sum, each with its factor.
fn operands(function: &Function, value: Value) -> Option<SmallVec<[Multiple; 2]>> {
    let Op::Binary(op, a, b) = function[value] else { return None };
    if function.ty(value) != Ty::Int || !function.ty(a).is_number() || !function.ty(b).is_number() {
        return None;
    }
    let times = |value, factor| Multiple { value, factor };
    Some(match op {
        Arith::Add => smallvec![times(a, 1), times(b, 1)],
        Arith::Sub => smallvec![times(a, 1), times(b, -1)],
        Arith::Mul => smallvec![times(a, function.as_constant(b)?)],
        Arith::Shl => smallvec![times(a, 1 << function.as_constant(b)?)],
        _ => return None,
    })
}

/// Divides the block's additions into sums, and leaves in `uses` how many times each counts in its sum.
fn find_sums(
    function: &Function,
    block: Block,
    use_counts: &SecondaryMap<Value, u32>,
    uses: &mut SecondaryMap<Value, Uses>,
) -> Vec<Sum> {
    // The uses in other blocks must not count.
    function[block].code.iter().for_each(|&value| uses[value] = Uses::default());
    let mut sums = Vec::new();
    for &value in function[block].code.iter().rev() {
        let Some(operands) = operands(function, value) else { continue };
        if uses[value].count == 0 || uses[value].count < use_counts[value] {
            uses[value] = Uses { count: 0, sum: sums.len(), factor: 1 };
            sums.push(Sum { root: value, parts: SmallVec::new() });
        }
        let Uses { sum, factor, .. } = uses[value];
        sums[sum].parts.push(value);
        for operand in operands {
            let seen = &mut uses[operand.value];
            if seen.count == 0 || seen.sum == sum {
                let factor = seen.factor.wrapping_add(factor.wrapping_mul(operand.factor));
                *seen = Uses { count: seen.count + 1, sum, factor };
            }
        }
    }
    sums
}

/// The block of a sum, with what it takes to tell which of its terms are invariant.
struct Place<'a> {
    block: Block,
    homes: &'a SecondaryMap<Value, Block>,
    loops: &'a Loops,
}

impl Place<'_> {
    /// A value that is defined inside fewer loops than the sum is defined outside the sum's own loop.
    fn is_invariant(&self, value: Value) -> bool {
        self.loops.depth(self.homes[value]) < self.loops.depth(self.block)
    }
}

/// Collects the terms of a sum. Gives `None` unless that saves work.
fn regroup(
    function: &Function,
    target: &Target,
    place: &Place,
    sum: &Sum,
    uses: &SecondaryMap<Value, Uses>,
) -> Option<Regrouped> {
    let (mut new, mut old_cost) = (Regrouped::default(), 0);
    let mut terms = Vec::new();
    // For each part, whether all its terms are invariant. Code motion takes such a part out of the loop as it is.
    let mut parts = FxHashMap::<Value, bool>::default();
    for &part in sum.parts.iter().rev() {
        let (operands, mut is_invariant) = (operands(function, part)?, place.loops.depth(place.block) > 0);
        for &Multiple { value, factor } in &operands {
            let factor = factor.wrapping_mul(uses[part].factor);
            if let Some(number) = function.as_constant(value) {
                new.constant = new.constant.wrapping_add(number.wrapping_mul(factor));
            } else if let Some(&is_invariant_part) = parts.get(&value) {
                is_invariant &= is_invariant_part;
            } else {
                is_invariant &= place.is_invariant(value);
                terms.push(Multiple { value, factor });
            }
        }
        parts.insert(part, is_invariant);
        let cost = if let [only] = operands[..] { cost_of_factor(target, only.factor).max(1) } else { 1 };
        old_cost += if is_invariant { cost } else { ITERATIONS * cost };
    }
    terms.sort_by_key(|term| term.value);
    for equal in terms.chunk_by(|a, b| a.value == b.value) {
        let (value, factor) = (equal[0].value, equal.iter().fold(0i32, |all, term| all.wrapping_add(term.factor)));
        match factor {
            0 => {}
            _ if place.is_invariant(value) => new.invariant.push(Multiple { value, factor }),
            _ => _ = new.varying.insert(value, factor),
        }
    }
    let first =
        sum.parts.iter().rev().flat_map(|&part| function[part].operands()).find_map(|term| new.varying.get(&term));
    let starts_negated = first.is_some_and(|&factor| factor < 0);
    let addends = new.varying.len() + usize::from(!new.invariant.is_empty()) + usize::from(new.constant != 0);
    let products: usize = new.varying.values().map(|&factor| cost_of_factor(target, factor)).sum();
    let hoisted: usize = new.invariant.iter().map(|term| 1 + cost_of_factor(target, term.factor)).sum();
    let each_time = addends.saturating_sub(1) + products + usize::from(starts_negated);
    let weight = if new.varying.is_empty() && !new.invariant.is_empty() { 1 } else { ITERATIONS };
    (weight * each_time + hoisted.saturating_sub(1) < old_cost).then_some(new)
}

/// About how many plain instructions it takes to multiply by the size of this factor.
fn cost_of_factor(target: &Target, factor: i32) -> usize {
    let chain = match factor.unsigned_abs() {
        0 | 1 => return 0,
        size => 2 * size.count_ones() - 1 - size % 2,
    };
    chain.min(target.costs.multiplication.map_or(u32::MAX, |steps| 2 * steps + 1)) as usize
}

/// Replaces the parts of each sum by new instructions. The root keeps its name, so its uses need not change.
fn write_sums(function: &mut Function, block: Block, mut plans: Vec<(Regrouped, Sum)>) {
    let parts = plans.iter().enumerate().flat_map(|(index, (_, sum))| sum.parts.iter().map(move |&part| (part, index)));
    let plan_of: FxHashMap<Value, usize> = parts.collect();
    for value in std::mem::take(&mut function[block].code) {
        let Some((new, sum)) = plan_of.get(&value).map(|&index| &mut plans[index]) else {
            function[block].code.push(value);
            continue;
        };
        let cursor = &mut Cursor { line: function.line_of(value), function, block };
        for operand in cursor.function[value].operands() {
            if let Some(factor) = new.varying.remove(&operand) {
                new.so_far = Some(add(cursor, new.so_far, Multiple { value: operand, factor }));
            }
        }
        if value == sum.root {
            let invariant = new.invariant.iter().fold(None, |so_far, &term| Some(add(cursor, so_far, term)));
            let total = invariant.map(|value| add(cursor, new.so_far, Multiple { value, factor: 1 })).or(new.so_far);
            // The constant is added last, where an address can take it. Value numbering drops an addition of 0.
            let total = total.unwrap_or_else(|| cursor.function.constant(0));
            function[value] = Op::Binary(Arith::Add, total, function.constant(new.constant));
            function[block].code.push(value);
        }
    }
}

fn add(cursor: &mut Cursor, so_far: Option<Value>, Multiple { value, factor }: Multiple) -> Value {
    let product = match factor.wrapping_abs() {
        1 => value,
        size => cursor.with_constant(Arith::Mul, value, size),
    };
    match so_far {
        None if factor > 0 => product,
        None => cursor.negate(product),
        Some(so_far) => cursor.binary(if factor > 0 { Arith::Add } else { Arith::Sub }, so_far, product),
    }
}
