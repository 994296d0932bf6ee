//! The named groups of steps that the back ends' tables share. A group is a pass too, so `ppjc opt` can run it.

use super::base_case_inlining::BASE_CASE_INLINING;
use super::cfg_simplification::CFG_SIMPLIFICATION;
use super::dead_code_elimination::DEAD_CODE_ELIMINATION;
use super::dead_store_elimination::DEAD_STORE_ELIMINATION;
use super::final_value_replacement::FINAL_VALUE_REPLACEMENT;
use super::inlining::{INLINING, RECURSION_INLINING};
use super::jump_threading::JUMP_THREADING;
use super::leaf_inlining::LEAF_INLINING;
use super::load_elimination::LOAD_ELIMINATION;
use super::loop_deletion::LOOP_DELETION;
use super::loop_invariant_code_motion::LOOP_INVARIANT_CODE_MOTION;
use super::loop_peeling::{COMPLETE_PEELING, LOOP_PEELING};
use super::loop_rotation::LOOP_ROTATION;
use super::loop_splitting::LOOP_SPLITTING;
use super::loop_unswitching::LOOP_UNSWITCHING;
use super::mask_elimination::MASK_ELIMINATION;
use super::range_propagation::RANGE_PROPAGATION;
use super::reassociation::REASSOCIATION;
use super::scalar_promotion::GLOBAL_PROMOTION;
use super::ssa_construction::SSA_CONSTRUCTION;
use super::value_numbering::VALUE_NUMBERING;
use crate::OptLevel::{O0, O1, O2};
use crate::pipeline::When::{After, Always, HasLoops};
use crate::pipeline::{Pass, Step};

pub const INTO_SSA: Pass = Pass::group(
    "into-ssa",
    "Group: replaces the variables by values, and drops what that leaves unused",
    &[
        Step::each_function(O0, Always, &CFG_SIMPLIFICATION),
        Step::each_function(O0, Always, &SSA_CONSTRUCTION),
        Step::each_function(O0, After(&[&SSA_CONSTRUCTION]), &DEAD_CODE_ELIMINATION),
    ],
);

/// A constant that decides a branch often makes the next test constant too, so the group repeats.
pub const CLEAN_UP: Pass = Pass::repeated(
    "clean-up",
    "Group: the cheap passes that finish what others leave behind",
    4,
    &[
        Step::each_function(O0, Always, &VALUE_NUMBERING),
        Step::each_function(O0, Always, &DEAD_CODE_ELIMINATION),
        Step::each_function(O0, Always, &CFG_SIMPLIFICATION),
    ],
);

const REASSOCIATE: Pass = Pass::group(
    "reassociate",
    "Group: regroups sums, and simplifies what that makes",
    &[Step::each_function(O0, Always, &REASSOCIATION), Step::each_function(O0, After(&[&REASSOCIATION]), &CLEAN_UP)],
);

/// Each of these passes takes linear time, even on a huge block.
pub const SHRINK: Pass = Pass::group(
    "shrink",
    "Group: the passes that can make a long block short, so that it is not split and may be inlined",
    &[
        Step::each_function(O0, Always, &LOAD_ELIMINATION),
        Step::each_function(O0, Always, &DEAD_STORE_ELIMINATION),
        Step::each_function(O0, Always, &REASSOCIATE),
    ],
);

pub const INLINE: Pass = Pass::group(
    "inline",
    "Group: inlines small callees, and joins their blocks to the caller's",
    &[Step::callees_first(O0, Always, &INLINING), Step::each_function(O0, After(&[&INLINING]), &CFG_SIMPLIFICATION)],
);

pub const INLINE_RECURSION: Pass = Pass::group(
    "inline-recursion",
    "Group: inlines a function into itself once",
    &[Step::callees_first(O0, Always, &RECURSION_INLINING), JOIN_INLINED_BLOCKS],
);

pub const INLINE_RECURSION_DEEPLY: Pass = Pass::group(
    "inline-recursion-deeply",
    "Group: inlines a function into itself twice, and then inlines its base case",
    &[
        Step::callees_first(O0, Always, &INLINE_RECURSION),
        Step::callees_first(O0, Always, &INLINE_RECURSION),
        Step::callees_first(O0, Always, &BASE_CASE_INLINING),
        JOIN_INLINED_BLOCKS,
    ],
);

const JOIN_INLINED_BLOCKS: Step =
    Step::each_function(O0, After(&[&RECURSION_INLINING, &BASE_CASE_INLINING]), &CFG_SIMPLIFICATION);

pub const SCALAR_OPTIMISATIONS: Pass = Pass::group(
    "scalar-optimisations",
    "Group: the classic optimisations of one function, which every processor gains from",
    &[
        Step::each_function(O2, Always, &JUMP_THREADING),
        Step::each_function(O2, Always, &CLEAN_UP),
        Step::each_function(O1, HasLoops, &LOOP_ROTATION),
        Step::each_function(O2, HasLoops, &GLOBAL_PROMOTION),
        Step::each_function(O1, HasLoops, &CLEAN_UP),
        Step::each_function(O1, Always, &LOAD_ELIMINATION),
        Step::each_function(O1, Always, &DEAD_STORE_ELIMINATION),
        Step::each_function(O1, Always, &RANGE_PROPAGATION),
        Step::each_function(O1, Always, &MASK_ELIMINATION),
        Step::each_function(O2, Always, &REASSOCIATE),
        Step::each_function(O1, HasLoops, &LOOP_INVARIANT_CODE_MOTION),
        Step::each_function(O1, Always, &CLEAN_UP),
    ],
);

pub const DEEP_CLEAN_UP: Pass = Pass::group(
    "deep-clean-up",
    "Group: uses all that has become known by copying loops",
    &[
        Step::each_function(O0, Always, &CFG_SIMPLIFICATION),
        Step::each_function(O0, Always, &CLEAN_UP),
        Step::each_function(O0, Always, &LOAD_ELIMINATION),
        Step::each_function(O0, Always, &DEAD_STORE_ELIMINATION),
        Step::each_function(O0, Always, &RANGE_PROPAGATION),
        Step::each_function(O0, Always, &MASK_ELIMINATION),
        Step::each_function(O0, Always, &CLEAN_UP),
        Step::each_function(O0, HasLoops, &LOOP_INVARIANT_CODE_MOTION),
    ],
);

/// A loop that is peeled whole leaves the loop around it innermost, so the group repeats.
pub const PEEL_NESTS: Pass = Pass::repeated(
    "peel-nests",
    "Group: peels up to two levels of short inner loops",
    2,
    &[Step::each_function(O0, Always, &LOOP_PEELING), Step::each_function(O0, After(&[&LOOP_PEELING]), &DEEP_CLEAN_UP)],
);

/// A loop that goes leaves the one around it innermost, and a loop that has lost one test may lose another.
pub const SIMPLIFY_LOOPS: Pass = Pass::repeated(
    "simplify-loops",
    "Group: removes the loops that need not run, and takes tests out of the others",
    5,
    &[
        Step::each_function(O0, HasLoops, &SIMPLIFY_LOOPS_ONCE),
        Step::each_function(O0, After(&[&SIMPLIFY_LOOPS_ONCE]), &DEEP_CLEAN_UP),
    ],
);

const SIMPLIFY_LOOPS_ONCE: Pass = Pass::group(
    "simplify-loops-once",
    "Group: one round of simplify-loops, with no cleaning up",
    &[
        Step::each_function(O0, Always, &LOOP_DELETION),
        Step::each_function(O0, Always, &FINAL_VALUE_REPLACEMENT),
        Step::each_function(O0, Always, &LOOP_SPLITTING),
        Step::each_function(O0, Always, &LOOP_UNSWITCHING),
    ],
);

pub const INLINE_LEAVES: Pass = Pass::group(
    "inline-leaves",
    "Group: inlines the small callees that `-O1` may, and joins their blocks to the caller's",
    &[Step::callees_first(O0, Always, &LEAF_INLINING), Step::each_function(O0, After(&[&LEAF_INLINING]), &CLEAN_UP)],
);

/// The copies are not given to load elimination, which would keep more of their elements than there are registers.
pub const PEEL_COMPLETELY: Pass = Pass::group(
    "peel-completely",
    "Group: peels the inner loops in which much depends on the counter alone, and folds that",
    &[
        Step::each_function(O0, Always, &COMPLETE_PEELING),
        Step::each_function(O0, After(&[&COMPLETE_PEELING]), &CFG_SIMPLIFICATION),
        Step::each_function(O0, After(&[&COMPLETE_PEELING]), &CLEAN_UP),
    ],
);
