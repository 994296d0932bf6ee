//! The group of steps that carry knowledge from one function to another. All the back ends run it at `-O2`, before the
//! passes that work inside one function.

use super::argument_propagation::ARGUMENT_PROPAGATION;
use super::call_sinking::CALL_SINKING;
use super::cfg_simplification::CFG_SIMPLIFICATION;
use super::constant_globals::CONSTANT_GLOBALS;
use super::dead_code_elimination::DEAD_CALL_ELIMINATION;
use super::dead_function_elimination::DEAD_FUNCTION_ELIMINATION;
use super::dead_variable_elimination::DEAD_VARIABLE_ELIMINATION;
use super::groups::{CLEAN_UP, INLINE};
use super::inlining::LATE_INLINING;
use super::load_elimination::LOAD_ELIMINATION;
use super::loop_invariant_code_motion::LOOP_INVARIANT_CODE_MOTION;
use super::loop_rotation::LOOP_ROTATION;
use super::range_inference::RANGE_INFERENCE;
use super::range_propagation::RANGE_PROPAGATION;
use super::specialisation::SPECIALISATION;
use crate::OptLevel::O0;
use crate::pipeline::When::{After, Always, CallsReader, HasCalls, HasLoops, OnlyReads};
use crate::pipeline::{Pass, Step};

pub const ACROSS_CALLS: Pass = Pass::group(
    "across-calls",
    "Group: inlines, specialises, and uses what is known of each function's arguments and effects",
    &[
        Step::whole_program(O0, &CONSTANT_GLOBALS),
        Step::each_function(O0, CallsReader, &LOAD_ELIMINATION),
        Step::callees_first(O0, HasCalls, &INLINE),
        Step::whole_program(O0, &DEAD_FUNCTION_ELIMINATION),
        Step::whole_program(O0, &ARGUMENT_PROPAGATION),
        Step::whole_program(O0, &SPECIALISATION),
        Step::whole_program(O0, &ARGUMENT_PROPAGATION),
        Step::each_function(O0, Always, &CLEAN_UP),
        Step::whole_program(O0, &CONSTANT_GLOBALS),
        Step::whole_program(O0, &RANGE_INFERENCE),
        // A function that has lost its checks cannot fault, and its calls are then free to move.
        Step::each_function(O0, OnlyReads, &RANGE_PROPAGATION),
        Step::whole_program(O0, &DEAD_VARIABLE_ELIMINATION),
        Step::each_function(O0, CallsReader, &MOVE_CALLS),
        Step::callees_first(O0, HasCalls, &INLINE_LATE),
    ],
);

const MOVE_CALLS: Pass = Pass::group(
    "move-calls",
    "Group: drops, reuses, hoists and sinks the calls that write nothing",
    &[
        Step::each_function(O0, Always, &DEAD_CALL_ELIMINATION),
        // Before rotation, code motion can hoist a call in a loop's test. After it, it can hoist one in the body.
        Step::each_function(O0, HasLoops, &LOOP_INVARIANT_CODE_MOTION),
        Step::each_function(O0, HasLoops, &LOOP_ROTATION),
        Step::each_function(O0, HasLoops, &CLEAN_UP),
        Step::each_function(O0, HasLoops, &LOOP_INVARIANT_CODE_MOTION),
        Step::each_function(O0, Always, &LOAD_ELIMINATION),
        Step::each_function(O0, Always, &DEAD_CALL_ELIMINATION),
        Step::each_function(O0, Always, &CALL_SINKING),
    ],
);

const INLINE_LATE: Pass = Pass::group(
    "inline-late",
    "Group: inlines what the first round has left, and joins its blocks to the caller's",
    &[
        Step::callees_first(O0, Always, &LATE_INLINING),
        Step::each_function(O0, After(&[&LATE_INLINING]), &CFG_SIMPLIFICATION),
    ],
);
