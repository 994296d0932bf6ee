//! Loop unswitching moves a test that is the same in every iteration out of the loop, and gives each outcome a loop of
//! its own.
//!
//! ```text
//! for (i = 0; i < n; i++)              if (negate) for (i = 0; i < n; i++) a[i] = -b[i];
//!     if (negate) a[i] = -b[i];   =>   else        for (i = 0; i < n; i++) a[i] = b[i];
//!     else a[i] = b[i];
//! ```
//!
//! It is safe because the operands of the test have been computed before the loop, and comparing them cannot fault.
//! See Allen and Cocke, "A Catalogue of Optimizing Transformations" (1971).

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::analysis::{Loop, Loops};
use crate::edit::{Versions, demote_to_variables, promote_variables};
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Block, Function, Terminator, Test, Value};

/// The most instructions that a loop may add, by the number of levels of loops inside it. An outer loop gains little
/// itself. But if the test only skips the inner loop, a perfect nest is left, which other passes can work on.
const MAX_GROWTH: [usize; 3] = [100, 16, 16];
const MAX_BLOCKS: usize = 100;
/// How many of a loop's invariant tests are tried.
const MAX_TESTS: usize = 4;

struct Plan {
    preheader: Block,
    test: Test,
    versions: Versions,
}

pub const LOOP_UNSWITCHING: Pass = Pass::on_loops(
    "loop-unswitching",
    "Moves a test that does not change out of a loop, and copies the loop",
    unswitch,
);

fn unswitch(function: &mut Function, context: &Context) -> Change {
    let (cfg, loops, homes) = (context.cfg(function), context.loops(function), function.defining_blocks());
    let (mut plans, mut chosen, mut room) = (Vec::new(), EntitySet::new(), Versions::room_in(function));
    for this in &loops.inner_first {
        let (blocks, Some(&most)) = (loops.blocks(this), MAX_GROWTH.get(this.height as usize)) else { continue };
        // Beside a call, one test costs next to nothing.
        let has_call = |block: Block| function[block].code.iter().any(|&value| function[value].is_call());
        if blocks.len() > MAX_BLOCKS || blocks.iter().any(|&block| chosen.contains(block) || has_call(block)) {
            continue;
        }
        for test in invariant_tests(function, loops, this, &homes).take(MAX_TESTS) {
            let decided = blocks.iter().filter_map(|&block| Some((block, edge_on(function, block, test)?))).collect();
            let versions = Versions { blocks: blocks.to_vec(), decided };
            let growth = versions.growth(function);
            if growth <= most.min(room) {
                room -= growth;
                chosen.insert(this.header);
                plans.push(Plan { preheader: cfg.dominators.immediate(this.header), test, versions });
                break;
            }
        }
    }
    if plans.is_empty() {
        return Change::Nothing;
    }
    // The tests are written first, while they can still use the values of other loops directly.
    for &Plan { preheader, test, .. } in &plans {
        let entry = function[preheader].terminator.edges()[0].clone();
        function[preheader].terminator = Terminator::Branch(test, [entry.clone(), entry]);
    }
    let blocks: Vec<Block> = plans.iter().flat_map(|plan| plan.versions.blocks.iter().copied()).collect();
    demote_to_variables(function, &blocks);
    for Plan { preheader, versions, .. } in &plans {
        let copies = versions.write(function);
        function[*preheader].terminator.edges_mut()[0].target = copies[&versions.blocks[0]];
    }
    promote_variables(function);
    Change::Structural
}

fn invariant_tests(
    function: &Function,
    loops: &Loops,
    this: &Loop,
    homes: &SecondaryMap<Value, Block>,
) -> impl Iterator<Item = Test> {
    let tests = loops.own_blocks(this).iter().filter_map(|&block| function[block].terminator.test_on(0));
    tests.filter(|test| [test.left, test.right].iter().all(|&operand| !loops.contains(this, homes[operand])))
}

/// The edge that the block's branch takes if `test` holds, if it makes that same test.
fn edge_on(function: &Function, block: Block, test: Test) -> Option<usize> {
    (0..2)
        .find(|&edge| function[block].terminator.test_on(edge).is_some_and(|own| own == test || own.swapped() == test))
}
