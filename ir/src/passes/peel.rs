//! Puts copies of a loop's first rounds in front of it, where the counter is a constant. Each copy keeps its tests, so
//! this changes nothing by itself, and `simplify` and `narrow` reap the gain.
//!
//! A short loop is peeled whole and disappears, which makes the loop around it an innermost one. So a product of small
//! matrices, or a filter with a 3 by 3 window, can go on vectors. A loop that asks whether this is its first round, as
//! in `if (j == 0)`, is peeled once.

use super::copy::{copy_blocks, pass_through_variables};
use super::guard::Counted;
use super::{promote, tidy};
use crate::Comparison;
use crate::ssa::{Function, Induction, Loops, Ranges};

const MAX_ROUNDS: i64 = 16;
/// Instructions in all the copies of one loop.
const MAX_SIZE: usize = 160;
/// From this many rounds on, a loop that walks along arrays is better left to `vectorise`.
const VECTOR_ROUNDS: i64 = 12;
/// A function stops growing here.
const MAX_FUNCTION: usize = 1_500;

/// Only loops inside another are worth the code. Tells whether it has peeled any.
pub fn peel_loops(function: &mut Function) -> bool {
    let (cfg, loops) = Loops::with_preheaders(function);
    let mut candidates = Induction::innermost(function, &cfg, &loops);
    candidates.retain(|this| loops.depth(this.header()) > 1 && !this.has_call(function));
    let (ranges, mut room) = (Ranges::new(function, &cfg), MAX_FUNCTION.saturating_sub(function.size()));
    let plan = |this: Induction| {
        let size = this.code(function).count() + this.blocks.len();
        let choices = [all_rounds(function, &this, &ranges), tests_for_first_round(function, &this).then_some(1)];
        let rounds = choices.into_iter().flatten().find(|rounds| rounds * size <= MAX_SIZE.min(room))?;
        room -= rounds * size;
        Some((this, rounds))
    };
    let plans: Vec<_> = candidates.into_iter().filter_map(plan).collect();
    if plans.is_empty() {
        return false;
    }
    let blocks: Vec<_> = plans.iter().flat_map(|(this, _)| this.blocks.iter().copied()).collect();
    pass_through_variables(function, &blocks);
    plans.iter().for_each(|(this, rounds)| peel(function, this, *rounds));
    promote(function);
    tidy(function);
    true
}

/// Of a short loop from one constant to another.
fn all_rounds(function: &Function, this: &Induction, ranges: &Ranges) -> Option<usize> {
    let counted = Counted::recognise(function, this, ranges).filter(|counted| counted.start.terms.is_empty())?;
    let leaps = |pointer| {
        let stride = this.form(function, pointer).and_then(|form| this.stride(&form)?.as_constant());
        stride.is_none_or(|bytes| bytes.unsigned_abs() > 4)
    };
    let suits_vectors = !this.code(function).filter_map(|value| function[value].pointer()).any(leaps);
    let most = if suits_vectors { VECTOR_ROUNDS - 1 } else { MAX_ROUNDS };
    counted.rounds().filter(|rounds| (1..=most).contains(rounds)).map(|rounds| rounds as usize)
}

/// Whether a branch compares a counter with its start, so that it goes the same way in all later rounds.
fn tests_for_first_round(function: &Function, this: &Induction) -> bool {
    let mut tests = this.blocks.iter().filter_map(|&block| function[block].terminator.test_on(0));
    tests.any(|test| {
        let Some(counter) = this.counter(test.left) else { return false };
        let is_constant = function.as_constant(counter.start).is_some();
        is_constant && counter.start == test.right && !matches!(test.comparison, Comparison::Lt | Comparison::Ge)
    })
}

fn peel(function: &mut Function, this: &Induction, rounds: usize) {
    // The block that enters what is left of the loop, and by which of its edges.
    let (mut source, mut edge) = (this.preheader, 0);
    for _ in 0..rounds {
        let copies = copy_blocks(function, &this.blocks);
        function[source].terminator.edges_mut()[edge].target = copies[&this.header()];
        (source, edge) = (copies[&this.latch], this.back);
    }
    function[source].terminator.edges_mut()[edge].target = this.header();
}
