//! The passes for a processor that has vectors and predicts branches, in their order.

use ppjc_ir::Module;
use ppjc_ir::passes::{self, Folding, run};
use ppjc_ir::ssa::{Cfg, Function, Loops};

/// How many levels of a nest of short loops can become straight code.
const PEELED_LEVELS: usize = 2;
/// Branches are predicted so much better than a jump through a table that a shorter chain of them is quicker.
const MIN_TABLE_CASES: usize = 12;

pub fn tune(function: &mut Function, module: &Module) {
    run(function, "selects", passes::branches_to_selects);
    run(function, "tidy", passes::tidy);
    let cfg = Cfg::new(function);
    if cfg.has_loops() {
        if Loops::new(&cfg).has_nests() {
            tune_nests(function);
        }
        tune_loops(function, module);
    }
    run(function, "switch", |function| passes::chains_to_switches(function, MIN_TABLE_CASES));
    run(function, "sink", passes::sink_increments);
    run(function, "dead code", passes::remove_dead_code);
}

fn tune_nests(function: &mut Function) {
    // Each loop has had its own load of a global bound hoisted. Once those are one, the inner needs no test on entry.
    passes::clean_up_fully(function);
    for _ in 0..PEELED_LEVELS {
        let mut has_peeled = false;
        run(function, "peel", |function| has_peeled = passes::peel_loops(function));
        if !has_peeled {
            break;
        }
        passes::clean_up_fully(function);
    }
}

fn tune_loops(function: &mut Function, module: &Module) {
    run(function, "loop elements", passes::promote_loop_elements);
    let (mut finished, has_nests) = (Vec::new(), Loops::new(&Cfg::new(function)).has_nests());
    run(function, "vectorise", |function| finished = passes::vectorise(function, module));
    if has_nests {
        run(function, "vectorise nests", |function| finished.extend(passes::vectorise_nests(function, module)));
    }
    passes::speed_up_loops(function, &finished);
    run(function, "carry", passes::carry_loads);
    run(function, "native pointers", passes::step_pointers);
    run(function, "remainders", passes::share_divisions);
    passes::clean_up(function, Folding::Anything);
}
