//! Dead variable elimination removes all the stores to a global, or to a local array, whose contents never matter. That
//! is so if it is never read, or is read only to compute what is stored in dead variables.
//!
//! ```text
//! v1 = load.int @calls
//! v2 = add v1, 1            =>   (the store goes, and dead code elimination takes the rest)
//! store.int @calls, v2
//! ```
//!
//! It is safe because the variable's address has not escaped, so every load of it is seen. The checks of indices stay.

use rustc_hash::FxHashSet;

use crate::FunctionId;
use crate::analysis::{CallGraph, Escapes, Liveness};
use crate::pipeline::{Change, Pass};
use crate::ssa::{Function, Op, Program, Region, Value};

/// A variable that is found to be live can make another live. After so many rounds, every load is taken to matter.
const MAX_ROUNDS: usize = 3;

pub const DEAD_VARIABLE_ELIMINATION: Pass =
    Pass::on_program("dead-variable-elimination", "Removes the stores to a variable that is never needed", eliminate);

/// A variable in memory. A local is named together with its function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place(Region, Option<FunctionId>);

impl Place {
    fn new(id: FunctionId, region: Region) -> Place {
        Place(region, matches!(region, Region::Slot(_)).then_some(id))
    }
}

struct Variables {
    escapes: Escapes,
    live: FxHashSet<Place>,
}

fn eliminate(program: &mut Program, _: &CallGraph) -> Change {
    let mut variables = Variables { escapes: Escapes::new(program), live: FxHashSet::default() };
    // A function with no dead store has had all its loads marked, so it need not be looked at again.
    let mut unsettled: Vec<FunctionId> = program.functions.keys().collect();
    for round in 0..=MAX_ROUNDS {
        let live_before = variables.live.len();
        unsettled.retain(|&id| variables.mark_loads(id, &program.functions[id], round == MAX_ROUNDS));
        if variables.live.len() == live_before {
            break;
        }
    }
    let mut changed = false;
    for id in unsettled {
        let function = &mut program.functions[id];
        let dead: FxHashSet<Value> =
            function.instructions().filter(|&one| variables.is_dead(id, function, one)).collect();
        function.blocks.values_mut().for_each(|block| block.code.retain(|value| !dead.contains(value)));
        changed |= !dead.is_empty();
    }
    Change::local_if(changed)
}

impl Variables {
    /// Marks the variables that the function needs to read, or all that it reads. Tells whether any of its stores was
    /// taken to be dead.
    fn mark_loads(&mut self, id: FunctionId, function: &Function, marks_all: bool) -> bool {
        let is_dead = |value| self.is_dead(id, function, value);
        let has_dead = function.instructions().any(is_dead);
        let liveness = (has_dead && !marks_all).then(|| Liveness::without(function, is_dead));
        for value in function.instructions().filter(|&value| liveness.as_ref().is_none_or(|live| live.is_live(value))) {
            if let Op::Load(access) = function[value] {
                self.live
                    .extend(self.escapes.private_region(id, function, access).map(|region| Place::new(id, region)));
            }
        }
        has_dead
    }

    /// Whether the instruction is a store to a variable that is not known to be live.
    fn is_dead(&self, id: FunctionId, function: &Function, instruction: Value) -> bool {
        let region = match function[instruction] {
            Op::Store(access, _) => self.escapes.private_region(id, function, access),
            Op::Zero(slot) => Some(Region::Slot(slot)).filter(|&region| self.escapes.is_private(id, region)),
            _ => None,
        };
        region.is_some_and(|region| !self.live.contains(&Place::new(id, region)))
    }
}
