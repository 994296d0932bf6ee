//! What the shared passes may know of FRISC, and every step that a program goes through at `-O1` and `-O2`.

use ppjc_ir::OptLevel::{O1, O2};
use ppjc_ir::passes::*;
use ppjc_ir::pipeline::When::{After, Always, CallsItself, HasCalls, HasLongBlock, HasLoops, HasNests};
use ppjc_ir::pipeline::{Addressing, Costs, Pipeline, Step, Target};
use ppjc_ir::stack_passes::{FUNCTION_SPLITTING, LOCAL_ZEROING, OPERAND_SPILLING};
use ppjc_machine::{MachinePass, MachineSteps, Processor, allocate, pack_frames, place_blocks, share_slots};

use super::comparisons::COMPARISON_LOWERING;
use super::erratum::{COMPLEMENT_HOISTING, COUNT_DOWN_TO_EQUALITY};
use super::{frame, peephole, select};
use crate::processor::Frisc;

const FRISC: Target = Target {
    name: "frisc",
    registers: Frisc::PREFERENCE.len(),
    small_memory: Some(frisc_sim::MEMORY_SIZE),
    addressing: Addressing::Offset,
    has_vectors: false,
    has_block_moves: false,
    costs: Costs { shortest_jump_table: 5, multiplication: None, division: 30, compares_with_minimum_slowly: true },
    largest_function: 20_000,
};

pub static PIPELINE: Pipeline<MachineSteps<Frisc>> = Pipeline {
    target: &FRISC,
    trial: &[&INTO_SSA, &CLEAN_UP, &SHRINK],
    stack_ir: &[LOCAL_ZEROING, OPERAND_SPILLING, FUNCTION_SPLITTING],
    ssa: &[
        Step::each_function(O1, Always, &INTO_SSA),
        Step::each_function(O1, Always, &CLEAN_UP),
        Step::each_function(O2, HasLongBlock, &SHRINK),
        Step::whole_program(O2, &ACCUMULATOR_PASSING),
        Step::each_function(O2, CallsItself, &TAIL_RECURSION_ELIMINATION),
        Step::whole_program(O2, &ACROSS_CALLS),
        Step::callees_first(O1, HasCalls, &INLINE_LEAVES),
        Step::callees_first(O2, CallsItself, &INLINE_RECURSION),
        Step::whole_program(O1, &DEAD_FUNCTION_ELIMINATION),
        Step::each_function(O1, Always, &SCALAR_OPTIMISATIONS),
        Step::each_function(O2, HasLoops, &SIMPLIFY_LOOPS),
        Step::whole_program(O1, &DEAD_FUNCTION_ELIMINATION),
        Step::whole_program(O2, &DEAD_ARGUMENT_ELIMINATION),
        Step::each_function(O2, HasNests, &PEEL_NESTS),
        Step::each_function(O2, HasLoops, &ELEMENT_PROMOTION),
        Step::each_function(O1, HasLoops, &CHOICE_COMMONING),
        Step::each_function(O1, HasLoops, &DEAD_CODE_ELIMINATION),
        Step::each_function(O1, HasLoops, &ADDRESS_STRENGTH_REDUCTION),
        Step::each_function(O1, After(&[&ADDRESS_STRENGTH_REDUCTION]), &DEAD_CODE_ELIMINATION),
        Step::each_function(O1, HasLoops, &PRODUCT_STRENGTH_REDUCTION),
        Step::each_function(O1, HasLoops, &CLEAN_UP),
        Step::each_function(O2, HasLoops, &LOOP_UNROLLING),
        Step::each_function(O2, After(&[&LOOP_UNROLLING]), &DEEP_CLEAN_UP),
        Step::each_function(O2, HasNests, &PEEL_COMPLETELY),
        Step::each_function(O1, HasLoops, &PREDICTIVE_COMMONING),
        Step::each_function(O1, Always, &PARTIAL_REDUNDANCY_ELIMINATION),
        Step::each_function(O1, Always, &ADDRESS_LOWERING),
        Step::each_function(O1, Always, &COMPARISON_LOWERING),
        Step::each_function(O1, Always, &DIVISION_LOWERING),
        Step::each_function(O1, Always, &MULTIPLICATION_LOWERING),
        Step::each_function(O1, Always, &CLEAN_UP),
        Step::each_function(O1, HasLoops, &LOOP_INVARIANT_CODE_MOTION),
        Step::each_function(O1, HasLoops, &INDEX_SCALING),
        Step::each_function(O1, Always, &CLEAN_UP),
        Step::each_function(O1, Always, &SWITCH_CONVERSION),
        Step::each_function(O1, HasLoops, &COUNT_DOWN_TO_EQUALITY),
        Step::each_function(O1, HasLoops, &COMPLEMENT_HOISTING),
        Step::each_function(O1, Always, &EDGE_SPLITTING),
        Step::each_function(O1, Always, &CODE_SINKING),
    ],
    // The functions go through these callees first, so that a caller knows which registers each call changes.
    machine: MachineSteps {
        instruction_selection: select::select,
        register_allocation: allocate,
        on_allocation: &[
            MachinePass { name: "stack-slot-colouring", run: share_slots },
            MachinePass { name: "frame-packing", run: pack_frames },
        ],
        frame_insertion: frame::insert,
        on_code: &[MachinePass { name: "flag-reuse", run: peephole::reuse_flags }],
        block_placement: place_blocks,
    },
};
