//! FRISCjs gets `CMP a, b` wrong when `b` is `INT_MIN`, so where both operands may be, a test is `a + ~b`: one more
//! instruction. This takes that instruction out of loops.

use cranelift_entity::SecondaryMap;
use ppjc_ir::Comparison::{Eq, Ge, Gt, Ne};
use ppjc_ir::ssa::{Arith, Block, Function, Induction, Loops, Op, Position, Ranges, Terminator, Test, Value};

use crate::code;

pub fn may_be_min(function: &Function, ranges: &Ranges, value: Value, position: Position) -> bool {
    ranges.at(value, position).contains(i32::MIN) && !matches!(function[value], Op::Address(_))
}

fn is_at_risk(function: &Function, ranges: &Ranges, test: Test, block: Block) -> bool {
    !matches!(test.comparison, Eq | Ne)
        && [test.left, test.right].iter().all(|&value| may_be_min(function, ranges, value, ranges.end(block)))
}

/// A counter that goes down by 1 from above its bound cannot miss it, so `!=` will do for the loop's test.
pub fn count_down_to_equality(function: &mut Function) {
    let (cfg, loops) = Loops::with_preheaders(function);
    let all = loops.inner_first.iter().filter(|this| this.height <= 1);
    let counts_down = |this: &Induction| this.counters.iter().any(|counter| counter.step == (-1).into());
    let candidates: Vec<_> =
        all.filter_map(|this| Induction::new(function, &cfg, &loops, this)).filter(counts_down).collect();
    if candidates.is_empty() {
        return;
    }
    let ranges = Ranges::new(function, &cfg);
    let is_wanted = |this: &Induction| {
        let test = this.test(function).filter(|test| matches!(test.comparison, Gt | Ge))?;
        let (counter, -1) = function.split_offset(test.left) else { return None };
        let start = this.counter(counter).filter(|counter| counter.step == (-1).into())?.start;
        let begins_above = ranges.proves(Test { left: start, ..test }, ranges.end(this.preheader));
        (begins_above && is_at_risk(function, &ranges, test, this.latch)).then_some(test)
    };
    let wanted: Vec<_> = candidates.iter().filter_map(|this| Some((this, is_wanted(this)?))).collect();
    for (this, test) in wanted {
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
}

/// For each block whose test needs the complement of a value that its loop does not change: that, made in the
/// preheader.
pub fn hoist_complements(function: &mut Function) -> SecondaryMap<Block, Option<Value>> {
    let (cfg, loops) = Loops::with_preheaders(function);
    let mut complements = SecondaryMap::new();
    let mut candidates = Induction::innermost(function, &cfg, &loops);
    candidates.retain(|this| !this.has_call(function));
    if candidates.is_empty() {
        return complements;
    }
    let ranges = Ranges::new(function, &cfg);
    for this in candidates {
        test_equality_last(function, &ranges, &this);
        let mut made: Option<(Value, Value)> = None;
        for &block in &this.blocks {
            let Some(test) =
                function[block].terminator.test_on(0).filter(|&test| is_at_risk(function, &ranges, test, block))
            else {
                continue;
            };
            let inverted = if code::by_addition(test.comparison).0 { test.left } else { test.right };
            if this.is_invariant(inverted) {
                // One for each loop, since it may take a register more.
                let (of, complement) = *made
                    .get_or_insert_with(|| (inverted, this.before(function).with_constant(Arith::Xor, inverted, -1)));
                complements[block] = (of == inverted).then_some(complement);
            }
        }
    }
    complements
}

/// `i >= bound` needs the complement of `i`, but `i > bound` only that of the bound. So the loop tests that, and looks
/// for equality on its way out.
fn test_equality_last(function: &mut Function, ranges: &Ranges, this: &Induction) {
    let is_wanted = |test: &Test| test.comparison == Ge && is_at_risk(function, ranges, *test, this.latch);
    let Some(test) = this.test(function).filter(is_wanted) else { return };
    let edges = function[this.latch].terminator.edges();
    let (back, exit) = (edges[this.back].clone(), edges[1 - this.back].clone());
    let is_equal = Terminator::Branch(Test { comparison: Eq, ..test }, [back.clone(), exit]);
    let last = function.add_block(is_equal, function[this.latch].line);
    function[this.latch].terminator = Terminator::Branch(Test { comparison: Gt, ..test }, [back, last.into()]);
}
