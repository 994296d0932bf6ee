//! Puts a loop on vectors in front of a counted loop. Each lane does one round of the original.
//!
//! | File | Finds or writes |
//! | --- | --- |
//! | `plan` | whether a loop can go on vectors, from the next five |
//! | `streams` | the arrays that the loop walks along, and whether its rounds may go side by side |
//! | `reductions` | the sums, counts, minima and maxima |
//! | `width` | the narrowest lanes that give the same results |
//! | `nest` | a loop inside it, which all lanes go through together |
//! | `exits` | the way out, for when no round is left |
//! | `write` | the guard and the vector loops |
//! | `round` | their body, with masks in place of branches, through a `builder` |
//! | `divide` | a division by a constant, which processors lack for vectors |
//!
//! The original loop does the rounds that do not fill a vector. If the code after it reads more than its variables, it
//! does the last round in any case.

mod builder;
mod divide;
mod exits;
mod nest;
mod plan;
mod reductions;
mod round;
mod streams;
mod width;
mod write;

use plan::{Candidate, plan};

use crate::ssa::{Block, Cfg, Function, Induction, Loops, Ranges};
use crate::{GlobalId, Module};

/// Finds the loops of one shape.
type Finder = fn(&Function, &Cfg, &Loops) -> Vec<Candidate>;

/// Gives the headers of the loops that are not worth unrolling: the new ones, which are unrolled already, and those
/// that now do only the last few rounds.
pub fn vectorise(function: &mut Function, module: &Module) -> Vec<Block> {
    vectorise_all(function, module, innermost)
}

/// The same for each loop around one that could not go on vectors itself.
pub fn vectorise_nests(function: &mut Function, module: &Module) -> Vec<Block> {
    vectorise_all(function, module, around_one)
}

fn innermost(function: &Function, cfg: &Cfg, loops: &Loops) -> Vec<Candidate> {
    let all = Induction::innermost(function, cfg, loops).into_iter();
    all.filter_map(|this| Candidate::new(function, this, None)).collect()
}

fn around_one(function: &Function, cfg: &Cfg, loops: &Loops) -> Vec<Candidate> {
    let pairs = loops.pairs().into_iter().map(|pair| pair.map(|this| Induction::new(function, cfg, loops, this)));
    pairs.filter_map(|[outer, inner]| Candidate::new(function, outer?, Some(inner?))).collect()
}

fn vectorise_all(function: &mut Function, module: &Module, find: Finder) -> Vec<Block> {
    let (cfg, loops) = Loops::with_preheaders(function);
    let candidates = find(function, &cfg, &loops);
    if candidates.is_empty() {
        return Vec::new();
    }
    exits::pass_results_as_arguments(function, &Vec::from_iter(candidates.into_iter().map(|found| found.original)));
    let (cfg, loops) = Loops::with_preheaders(function);
    let (candidates, ranges) = (find(function, &cfg, &loops), Ranges::new(function, &cfg));
    let length = |global: GlobalId| module.globals[global].ty.count();
    let plans: Vec<_> =
        candidates.into_iter().filter_map(|found| plan(function, &cfg, &ranges, found, &length)).collect();
    plans.iter().flat_map(|plan| write::write(function, plan)).collect()
}
