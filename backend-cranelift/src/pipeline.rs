//! What the shared passes may know of the host, and every step that a program goes through before Cranelift gets it.

use ppjc_ir::OptLevel::{O0, O1, O2};
use ppjc_ir::passes::*;
use ppjc_ir::pipeline::When::{After, Always, CallsItself, HasCalls, HasLongBlock, HasLoops, HasNests};
use ppjc_ir::pipeline::{Addressing, Costs, Pass, Pipeline, Step, Target};
use ppjc_ir::stack_passes::{FUNCTION_SPLITTING, LOCAL_ZEROING, OPERAND_SPILLING};

/// The figures are those of x86-64, which has the fewest registers of the hosts that Cranelift serves.
const NATIVE: Target = Target {
    name: "native",
    // Four of the sixteen are for the stack, the frame, and the bases of the globals and of the local arrays.
    registers: 12,
    small_memory: None,
    addressing: Addressing::ScaledIndex,
    has_vectors: true,
    has_block_moves: true,
    // Branches are predicted so much better than a jump through a table that a long chain of them is still quicker.
    costs: Costs { shortest_jump_table: 12, multiplication: Some(1), division: 8, compares_with_minimum_slowly: false },
    // Cranelift's time grows faster than the size of a function.
    largest_function: 4_000,
};

const VECTORISERS: &[&Pass] = &[&LOOP_VECTORISATION, &OUTER_LOOP_VECTORISATION];
const LOOP_COPIERS: &[&Pass] = &[&LOOP_VECTORISATION, &OUTER_LOOP_VECTORISATION, &LOOP_UNROLLING, &SEARCH_UNROLLING];

pub static PIPELINE: Pipeline<()> = Pipeline {
    target: &NATIVE,
    trial: &[&INTO_SSA, &CLEAN_UP, &SHRINK],
    stack_ir: &[LOCAL_ZEROING, OPERAND_SPILLING, FUNCTION_SPLITTING],
    ssa: &[
        Step::each_function(O0, Always, &INTO_SSA),
        Step::each_function(O1, Always, &CLEAN_UP),
        Step::each_function(O2, HasLongBlock, &SHRINK),
        Step::each_function(O2, CallsItself, &TAIL_RECURSION_ELIMINATION),
        Step::whole_program(O2, &ACROSS_CALLS),
        Step::callees_first(O2, CallsItself, &INLINE_RECURSION_DEEPLY),
        Step::whole_program(O1, &DEAD_FUNCTION_ELIMINATION),
        Step::each_function(O1, Always, &SCALAR_OPTIMISATIONS),
        Step::each_function(O2, Always, &SHIFT_RECOGNITION),
        Step::each_function(O2, Always, &IF_CONVERSION),
        Step::each_function(O2, Always, &CFG_SIMPLIFICATION),
        // Each loop has had its own load of a global bound hoisted. Once those are one, the inner needs no test on
        // entry.
        Step::each_function(O2, HasNests, &DEEP_CLEAN_UP),
        Step::each_function(O2, HasNests, &PEEL_NESTS),
        Step::each_function(O2, HasLoops, &SIMPLIFY_LOOPS),
        Step::each_function(O2, HasNests, &LOOP_INTERCHANGE),
        Step::each_function(O2, After(&[&LOOP_INTERCHANGE]), &DEEP_CLEAN_UP),
        Step::each_function(O2, HasLoops, &ELEMENT_PROMOTION),
        Step::each_function(O2, After(&[&ELEMENT_PROMOTION]), &DEAD_CODE_ELIMINATION),
        Step::each_function(O2, HasLoops, &LOOP_IDIOM_RECOGNITION),
        Step::each_function(O2, After(&[&LOOP_IDIOM_RECOGNITION]), &DEEP_CLEAN_UP),
        Step::each_function(O2, HasLoops, &LOOP_VECTORISATION),
        Step::each_function(O2, HasNests, &OUTER_LOOP_VECTORISATION),
        Step::each_function(O2, After(VECTORISERS), &CLEAN_UP),
        Step::each_function(O2, HasLoops, &LOOP_UNROLLING),
        Step::each_function(O2, HasLoops, &SEARCH_UNROLLING),
        Step::each_function(O2, After(LOOP_COPIERS), &DEEP_CLEAN_UP),
        Step::each_function(O2, HasLoops, &PREDICTIVE_COMMONING),
        Step::each_function(O2, Always, &PARTIAL_REDUNDANCY_ELIMINATION),
        Step::each_function(O2, HasLoops, &ELEMENT_STRENGTH_REDUCTION),
        Step::each_function(O2, Always, &REMAINDER_REDUCTION),
        Step::each_function(O2, HasLoops, &DIVISION_SHARING),
        Step::each_function(O2, HasLoops, &CLEAN_UP),
        Step::each_function(O2, Always, &SWITCH_CONVERSION),
        Step::each_function(O2, Always, &CODE_SINKING),
        Step::each_function(O2, HasLoops, &TAIL_DUPLICATION),
        Step::whole_program(O2, &DEAD_ARGUMENT_ELIMINATION),
        Step::each_function(O2, HasCalls, &DEAD_CODE_ELIMINATION),
    ],
    // `translate` hands each function to Cranelift, which selects its instructions and allocates its registers.
    machine: (),
};
