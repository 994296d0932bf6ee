//! FRISCjs gets `CMP a, b` wrong when `b` is `INT_MIN`. So where both operands may be `INT_MIN`, instruction selection
//! tests them by `a + ~b`, which takes one more instruction. The two passes here take that instruction out of loops.
//!
//! ```text
//! while (i > n) i = i - 1;     =>     while (i != n) i = i - 1;           (if i starts above n)
//! while (i > n) i = i - 2;     =>     t = ~n;  while (i + t >= 0) i = i - 2;
//! ```
//!
//! The first is safe because a counter that goes down by 1 from above its bound cannot miss the bound. The second only
//! adds an unused complement to the preheader, which instruction selection then finds and uses.

use cranelift_entity::SecondaryMap;
use ppjc_ir::Comparison::{Eq, Ge, Gt, Ne};
use ppjc_ir::analysis::{Cfg, Induction, Loops, Position, Ranges};
use ppjc_ir::pipeline::{Change, Context, Pass};
use ppjc_ir::ssa::{Arith, Block, Function, Op, Terminator, Test, Value};

use crate::code;

pub const COUNT_DOWN_TO_EQUALITY: Pass = Pass::on_loops(
    "count-down-to-equality",
    "Ends a loop that counts down by 1 with `!=`, which FRISC tests more quickly",
    count_down_to_equality,
);

pub const COMPLEMENT_HOISTING: Pass = Pass::on_loops(
    "complement-hoisting",
    "Computes before a loop the complement that FRISC's test in it needs",
    hoist_complements,
);

pub fn may_be_min(function: &Function, ranges: &Ranges, value: Value, position: Position) -> bool {
    ranges.at(value, position).contains(i32::MIN) && !matches!(function[value], Op::Address(_))
}

fn is_at_risk(function: &Function, ranges: &Ranges, test: Test, block: Block) -> bool {
    !matches!(test.comparison, Eq | Ne)
        && [test.left, test.right].iter().all(|&value| may_be_min(function, ranges, value, ranges.end(block)))
}

fn count_down_to_equality(function: &mut Function, context: &Context) -> Change {
    let all = context.loops(function).inner_first.iter().filter(|this| this.height <= 1);
    let counts_down = |this: &Induction| this.counters.iter().any(|counter| counter.step == (-1).into());
    let candidates: Vec<_> = all.filter_map(|this| context.induction(function, this)).filter(counts_down).collect();
    if candidates.is_empty() {
        return Change::Nothing;
    }
    let ranges = context.ranges(function);
    let is_wanted = |this: &Induction| {
        let test = this.test(function).filter(|test| matches!(test.comparison, Gt | Ge))?;
        let (counter, -1) = function.split_offset(test.left) else { return None };
        let start = this.counter(counter).filter(|counter| counter.step == (-1).into())?.start;
        let begins_above = ranges.proves(Test { left: start, ..test }, ranges.end(this.preheader));
        (begins_above && is_at_risk(function, ranges, test, this.latch)).then_some(test)
    };
    let wanted: Vec<_> = candidates.iter().filter_map(|this| Some((this, is_wanted(this)?))).collect();
    for &(this, test) in &wanted {
        let edges = function[this.latch].terminator.edges();
        let (back, mut exit) = (edges[this.back].clone(), edges[1 - this.back].clone());
        let mut end = test.right;
        if test.comparison == Ge {
            end = this.before(function).with_constant(Arith::Add, end, -1);
            // Every number is at least `INT_MIN`, so then the counter wraps and the loop goes on.
            let has_wrapped = Test { comparison: Eq, left: test.left, right: function.constant(i32::MAX) };
            exit = function
                .add_block(Terminator::Branch(has_wrapped, [back.clone(), exit]), function[this.latch].line)
                .into();
        }
        function[this.latch].terminator =
            Terminator::Branch(Test { comparison: Ne, left: test.left, right: end }, [back, exit]);
    }
    Change::local_if(!wanted.is_empty())
}

fn hoist_complements(function: &mut Function, context: &Context) -> Change {
    let mut changed = false;
    for this in context.innermost_loops(function) {
        if this.has_call(function) {
            continue;
        }
        let ranges = context.ranges(function);
        changed |= test_equality_last(function, ranges, &this);
        let needed_in = |&block: &Block| {
            let test =
                function[block].terminator.test_on(0).filter(|&test| is_at_risk(function, ranges, test, block))?;
            Some(complemented(test)).filter(|&operand| this.is_invariant(operand))
        };
        // A loop gets just one complement, since each may take one more register.
        if let Some(operand) = this.blocks.iter().find_map(needed_in) {
            this.before(function).with_constant(Arith::Xor, operand, -1);
            changed = true;
        }
    }
    Change::local_if(changed)
}

/// The operand whose complement a test by addition needs.
fn complemented(test: Test) -> Value {
    if code::by_addition(test.comparison).0 { test.left } else { test.right }
}

/// For each block of a loop, the complement that its test may need, if the loop's preheader has that.
pub fn hoisted_complements(function: &Function, cfg: &Cfg, loops: &Loops) -> SecondaryMap<Block, Option<Value>> {
    let (mut complements, uses) = (SecondaryMap::new(), function.use_counts());
    for this in loops.inner_first.iter().filter(|this| this.is_innermost()) {
        let unused_complement = |&value: &Value| match function[value] {
            Op::Binary(Arith::Xor, operand, ones) if uses[value] == 0 && function.as_constant(ones) == Some(-1) => {
                Some((value, operand))
            }
            _ => None,
        };
        let preheader = &function[cfg.dominators.immediate(this.header)];
        if let Some((complement, operand)) = preheader.code.iter().rev().find_map(unused_complement) {
            let needs_it = |&&block: &&Block| function[block].terminator.test_on(0).map(complemented) == Some(operand);
            loops.blocks(this).iter().filter(needs_it).for_each(|&block| complements[block] = Some(complement));
        }
    }
    complements
}

/// `i >= bound` needs the complement of `i`, but `i > bound` only that of the bound. So the loop tests that, and looks
/// for equality on its way out. Tells whether the loop had such a test.
fn test_equality_last(function: &mut Function, ranges: &Ranges, this: &Induction) -> bool {
    let is_wanted = |test: &Test| test.comparison == Ge && is_at_risk(function, ranges, *test, this.latch);
    let Some(test) = this.test(function).filter(is_wanted) else { return false };
    let edges = function[this.latch].terminator.edges();
    let (back, exit) = (edges[this.back].clone(), edges[1 - this.back].clone());
    let is_equal = Terminator::Branch(Test { comparison: Eq, ..test }, [back.clone(), exit]);
    let last = function.add_block(is_equal, function[this.latch].line);
    function[this.latch].terminator = Terminator::Branch(Test { comparison: Gt, ..test }, [back, last.into()]);
    true
}
