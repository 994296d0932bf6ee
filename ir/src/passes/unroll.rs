//! Puts a fast copy in front of an innermost loop that counts up. A round of the copy does several of the original
//! with one test, and has no checks of indices that move with the counter.
//!
//! The copy runs only for as long as a test before it shows that to be right. The original then does what is left, so
//! a bad index still faults in the same round and on the same line.

use cranelift_entity::SecondaryMap;

use super::copy::{copy_block, pass_through_variables};
use super::{promote, tidy};
use crate::Comparison;
use crate::ssa::{Arith, Block, Cfg, Cursor, Edge, Function, Loops, Op, Ranges, Terminator, Test, Ty, Value};

/// Instructions in a round of the copy.
const MAX_SIZE: usize = 56;
/// A loop known to have fewer rounds is not worth the test before it.
const MIN_ROUNDS: i64 = 10;

/// `for (i = start; i < bound; i += step)`, with the test at the bottom.
struct Counted {
    blocks: Vec<Block>,
    preheader: Block,
    latch: Block,
    /// Of the counter among the header's parameters.
    counter: usize,
    step: Value,
    bound: Value,
    /// The checks of `i + offset`, each with its offset and its length.
    checks: Vec<(Value, Value, Value)>,
    copies: usize,
}

pub fn unroll_loops(function: &mut Function) {
    let (cfg, loops) = Loops::with_preheaders(function);
    if loops.inner_first.is_empty() {
        return;
    }
    let (ranges, homes) = (Ranges::new(function, &cfg), function.defining_blocks());
    let innermost = loops.inner_first.iter().filter(|this| this.is_innermost());
    let counted: Vec<_> = innermost
        .filter_map(|this| {
            recognise(function, &cfg, &ranges, loops.blocks(this), |value| !loops.contains(this, homes[value]))
        })
        .collect();
    if counted.is_empty() {
        return;
    }
    // The tests are written first, while they can still use the values of other loops directly.
    let entries: Vec<_> = counted.iter().map(|this| write_tests(function, this)).collect();
    pass_through_variables(function, &counted.iter().flat_map(|this| this.blocks.iter().copied()).collect::<Vec<_>>());
    counted.iter().zip(entries).for_each(|(this, (entry, limit))| write_copy(function, this, entry, limit));
    promote(function);
    tidy(function);
}

fn recognise(
    function: &mut Function,
    cfg: &Cfg,
    ranges: &Ranges,
    blocks: &[Block],
    is_invariant: impl Fn(Value) -> bool,
) -> Option<Counted> {
    let (header, zero) = (blocks[0], function.constant(0));
    let &[preheader, latch] = cfg.predecessors(header) else { return None };
    let terminator = &function[latch].terminator;
    let back = terminator.edges().iter().position(|edge| edge.target == header)?;
    let test = terminator.test_on(back).map(|test| if is_invariant(test.left) { test.swapped() } else { test })?;
    let counter = terminator.edges()[back].arguments.iter().position(|&next| next == test.left)?;
    let offset_of = |value| match function[value] {
        _ if value == function[header].parameters[counter] => Some(zero),
        Op::Binary(Arith::Add, a, b) => [(a, b), (b, a)]
            .into_iter()
            .find(|&(i, offset)| i == function[header].parameters[counter] && is_invariant(offset))
            .map(|pair| pair.1),
        _ => None,
    };
    let (step, bound) = (offset_of(test.left)?, Some(test.right).filter(|&bound| is_invariant(bound))?);

    let start = function[preheader].terminator.edges()[0].arguments[counter];
    let [starts, steps, bounds] = [start, step, bound].map(|value| ranges.at(value, ranges.end(preheader)));
    let cannot_wrap =
        bounds.high + steps.high - 1 <= i32::MAX.into() && (1..1 << 20).contains(&steps.low) && steps.high < 1 << 20;
    if !matches!(test.comparison, Comparison::Lt | Comparison::Le)
        || !cannot_wrap
        || bounds.high - starts.low < MIN_ROUNDS * steps.low
    {
        return None;
    }

    let code = || blocks.iter().flat_map(|&block| &function[block].code).copied();
    let check = |value| match function[value] {
        Op::CheckIndex(index, length) if is_invariant(length) => Some((value, offset_of(index)?, length)),
        _ => None,
    };
    let is_slow = |value| match function[value] {
        Op::Binary(op, ..) => op.divides(),
        ref op => matches!(op, Op::Call(..) | Op::Zero(_)),
    };
    let checks: Vec<_> = code().filter_map(check).collect();
    let size = code().count() - checks.len() + 2 * blocks.len();
    let copies = [4, 2, 1]
        .into_iter()
        .find(|copies| copies * size <= MAX_SIZE)
        .filter(|&copies| copies > 1 || !checks.is_empty())?;
    (!code().any(is_slow)).then(|| Counted {
        blocks: blocks.to_vec(),
        preheader,
        latch,
        counter,
        step,
        bound,
        checks,
        copies,
    })
}

/// Makes the preheader decide between the loops. Gives the block that will enter the copy, and the number below which
/// the counter must be for a round of it.
fn write_tests(function: &mut Function, this: &Counted) -> (Block, Value) {
    let original = function[this.preheader].terminator.edges()[0].clone();
    let start = original.arguments[this.counter];
    let mut cursor = Cursor { line: function[this.preheader].line, function, block: this.preheader };
    let require = |cursor: &mut Cursor, comparison, left, right| {
        let next = cursor.function.add_block(Terminator::Jump(original.clone()), cursor.line);
        cursor.function[cursor.block].terminator =
            Terminator::Branch(Test { comparison, left, right }, [next.into(), original.clone()]);
        cursor.block = next;
    };
    require(&mut cursor, Comparison::Lt, start, this.bound);
    // How far the counter may go. If this wraps it is negative, and the last test fails.
    let mut distance = cursor.binary(Arith::Sub, this.bound, start);
    let mut seen = Vec::new();
    for &(_, offset, length) in &this.checks {
        if !seen.contains(&(offset, length)) {
            seen.push((offset, length));
            let (first, zero) = (cursor.binary(Arith::Add, start, offset), cursor.function.constant(0));
            require(&mut cursor, Comparison::Ge, first, zero);
            let room = cursor.binary(Arith::Sub, length, first);
            distance = least(&mut cursor, distance, room);
        }
    }
    let span = cursor.with_constant(Arith::Mul, this.step, this.copies as i32 - 1);
    require(&mut cursor, Comparison::Gt, distance, span);
    let end = cursor.binary(Arith::Add, start, distance);
    (cursor.block, cursor.binary(Arith::Sub, end, span))
}

fn least(cursor: &mut Cursor, left: Value, right: Value) -> Value {
    let join = cursor.function.add_block(Terminator::Return(None), cursor.line);
    let edges = [left, right].map(|value| Edge { target: join, arguments: [value].into_iter().collect() });
    cursor.function[cursor.block].terminator =
        Terminator::Branch(Test { comparison: Comparison::Lt, left, right }, edges);
    cursor.block = join;
    cursor.function.add_parameter(join, Ty::Int)
}

fn write_copy(function: &mut Function, this: &Counted, entry: Block, limit: Value) {
    let header = this.blocks[0];
    let mut new_blocks = |_| {
        let mut blocks = SecondaryMap::<Block, Option<Block>>::new();
        this.blocks
            .iter()
            .for_each(|&old| blocks[old] = Some(function.add_block(Terminator::Return(None), function.line)));
        blocks
    };
    let rounds: Vec<_> = (0..this.copies).map(&mut new_blocks).collect();
    let header_of = |round: usize| rounds[round % this.copies][header].expect("the header has been copied");
    function[entry].terminator.edges_mut()[0].target = header_of(0);

    for (round, blocks) in rounds.iter().enumerate() {
        for (old, new) in this.blocks.iter().filter_map(|&old| Some((old, blocks[old]?))) {
            let parameters = function[old].parameters.clone();
            let arguments: Vec<_> =
                parameters.into_iter().map(|old| function.add_parameter(new, function.ty(old))).collect();
            let copies = copy_block(function, old, new, &arguments);
            let unneeded: Vec<_> = this.checks.iter().filter_map(|check| copies.get(&check.0).copied()).collect();
            function[new].code.retain(|value| !unneeded.contains(value));

            let mut terminator = function[new].terminator.clone();
            if old == this.latch {
                let mut back =
                    terminator.edges().iter().find(|edge| edge.target == header).expect("a latch jumps back").clone();
                back.target = header_of(round + 1);
                terminator = if round + 1 < this.copies {
                    Terminator::Jump(back)
                } else {
                    // After the last round, the original test decides between the original loop and the exit.
                    let rest = function.add_block(terminator, function[new].line);
                    Terminator::Branch(
                        Test { comparison: Comparison::Lt, left: back.arguments[this.counter], right: limit },
                        [back, rest.into()],
                    )
                };
            } else {
                terminator
                    .edges_mut()
                    .iter_mut()
                    .for_each(|edge| edge.target = blocks[edge.target].unwrap_or(edge.target));
            }
            function[new].terminator = terminator;
        }
    }
}
