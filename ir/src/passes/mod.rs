//! The passes that both back ends gain from, and the order in which they run. Each is a file.

mod arguments;
mod base_case;
mod between_calls;
mod carry;
mod constant_globals;
mod copy;
mod cores;
mod dead_code;
mod forward_memory;
mod guard;
mod hoist;
mod inline;
mod loop_memory;
mod narrow;
mod observe;
mod own_arrays;
mod park;
mod peel;
mod pointers;
mod promote;
mod remainders;
mod rotate;
mod select;
mod simplify;
mod sink;
mod split;
mod switch;
mod tail_calls;
mod thread;
mod tidy;
mod unroll;
mod unset_locals;
mod vectorise;

pub use arguments::propagate_arguments;
pub use carry::carry_loads;
pub use constant_globals::fold_constant_globals;
pub use cores::is_worth_threads;
pub use dead_code::remove_dead_code;
pub use forward_memory::forward_memory;
pub use hoist::hoist_invariants;
pub use inline::inline;
pub use loop_memory::{promote_loop_elements, promote_loop_globals};
pub use narrow::narrow;
pub use observe::{Changes, Snapshot, changes_during, observed, run, snapshots_during};
pub use own_arrays::mark_borrowed;
pub use peel::peel_loops;
pub use pointers::step_pointers;
pub use promote::promote;
pub use remainders::share_divisions;
pub use rotate::rotate_loops;
pub use select::branches_to_selects;
pub use simplify::simplify;
pub use sink::sink_increments;
pub use split::split_functions;
pub use switch::chains_to_switches;
pub use tail_calls::tail_calls_to_loops;
pub use thread::thread_jumps;
pub use tidy::tidy;
pub use unroll::unroll_loops;
pub use unset_locals::zero_unset_locals;
pub use vectorise::{vectorise, vectorise_nests};

use std::borrow::Cow;

use observe::run_on_program;
use rayon::prelude::*;

use crate::ssa::{self, Block, BuildOptions, CallGraph, Cfg, Function, Program};
use crate::{FunctionId, Module, OptLevel};

/// The instructions in a piece of a huge function.
const PIECE: usize = 1_500;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub level: OptLevel,
    /// Check indices, and zero local arrays.
    pub checks: bool,
    /// The stack is small, so a recursion keeps no more on it than its source does.
    pub spares_stack: bool,
    /// Run the verifier after each pass.
    pub verify: bool,
}

/// What may be computed at compile time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Folding {
    /// The course's rule: only what is made of literals.
    LiteralsOnly,
    Anything,
}

impl From<OptLevel> for Folding {
    fn from(level: OptLevel) -> Folding {
        if level == OptLevel::O2 { Folding::Anything } else { Folding::LiteralsOnly }
    }
}

/// The module to give to [`optimise`], with each function of more than `limit` instructions in pieces.
pub fn without_huge_functions(module: Cow<Module>, limit: usize) -> Cow<Module> {
    split_functions(&module, limit, PIECE).map_or(module, Cow::Owned)
}

/// Builds the SSA form of a verified module, and improves it as far as the level allows.
pub fn optimise(module: &Module, Options { level, checks, spares_stack, verify }: Options) -> Program {
    let folding = Folding::from(level);
    let is_large = is_worth_threads(module.functions.values().map(|function| function.code.len()).sum())
        && !observe::is_recording();
    let graph = spares_stack.then(|| CallGraph::of_module(module));
    let prepare = |id: &FunctionId| {
        let options = BuildOptions { checks, opaque_variables: level == OptLevel::O1 };
        let (source, is_frugal) = (&module.functions[*id], graph.as_ref().is_some_and(|graph| graph.is_recursive(*id)));
        let should_park = !is_frugal && park::has_deep_operands(module, source);
        let parked = should_park.then(|| park::park_operands(module, source)).flatten();
        let mut function = ssa::build(module, parked.as_ref().unwrap_or(source), options);
        (function.is_frugal, function.is_verified) = (is_frugal, verify);
        observe::finish(&function, "build");
        run(&mut function, "tidy", tidy);
        run(&mut function, "promote", promote);
        if level != OptLevel::O0 {
            clean_up(&mut function, folding);
        }
        if level == OptLevel::O2 {
            run(&mut function, "tail calls", |function| tail_calls_to_loops(function, *id));
        }
        function
    };
    let ids: Vec<_> = module.functions.keys().collect();
    let functions: Vec<_> =
        if is_large { ids.par_iter().map(prepare).collect() } else { ids.iter().map(prepare).collect() };
    let mut program = Program { functions: functions.into_iter().collect(), entry: module.entry };

    if level == OptLevel::O2 {
        run_on_program(&mut program, "constant globals", |program| fold_constant_globals(program, module));
        run_on_program(&mut program, "inline", inline);
        run_on_program(&mut program, "arguments", propagate_arguments);
    }
    if level != OptLevel::O0 {
        // A thread works on its own copy. To grow what another has allocated, it would wait for that one's lock.
        let improved = |id: &FunctionId| {
            let mut function = program.functions[*id].clone();
            improve(&mut function, folding);
            function
        };
        if is_large {
            program.functions = ids.par_iter().map(improved).collect::<Vec<_>>().into_iter().collect();
        } else {
            program.functions.values_mut().for_each(|function| improve(function, folding));
        }
    }
    program
}

fn improve(function: &mut Function, folding: Folding) {
    if folding == Folding::Anything {
        run(function, "thread", thread_jumps);
        clean_up(function, folding);
    }
    let has_loops = Cfg::new(function).has_loops();
    if has_loops {
        run(function, "rotate", rotate_loops);
        if folding == Folding::Anything {
            run(function, "loop globals", promote_loop_globals);
        }
        clean_up(function, folding);
    }
    run(function, "own arrays", mark_borrowed);
    run(function, "forward memory", |function| forward_memory(function, folding));
    run(function, "narrow", |function| narrow(function, folding));
    if has_loops {
        run(function, "hoist", hoist_invariants);
    }
    clean_up(function, folding);
}

/// What a back end does with loops at `-O2`, once it has given them the shape that suits it. The loops with the headers
/// in `finished` have just been written, and are not to be unrolled.
pub fn speed_up_loops(function: &mut Function, finished: &[Block]) {
    let mut has_guards = !finished.is_empty();
    if has_guards {
        clean_up(function, Folding::Anything);
    }
    run(function, "unroll", |function| has_guards |= unroll_loops(function, finished));
    if has_guards {
        clean_up_fully(function);
    }
}

/// Uses what has become known by copying or moving code.
pub fn clean_up_fully(function: &mut Function) {
    let folding = Folding::Anything;
    clean_up(function, folding);
    run(function, "forward memory", |function| forward_memory(function, folding));
    run(function, "narrow", |function| narrow(function, folding));
    clean_up(function, folding);
    run(function, "hoist", hoist_invariants);
}

/// The cheap passes that finish what the others leave behind.
pub fn clean_up(function: &mut Function, folding: Folding) {
    // A constant that decides a branch often makes the next one constant.
    for _ in 0..4 {
        let mut decided_a_branch = false;
        run(function, "simplify", |function| decided_a_branch = simplify(function, folding));
        run(function, "dead code", remove_dead_code);
        run(function, "tidy", tidy);
        if !decided_a_branch {
            break;
        }
    }
}
