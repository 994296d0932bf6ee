//! Dead store elimination removes a store that nothing can read: on every path it is overwritten first, or it is to a
//! local and the function returns first.
//!
//! ```text
//! store.int v1, 0
//! v2 = add v0, 1       =>   v2 = add v0, 1
//! store.int v1, v2          store.int v1, v2
//! ```
//!
//! The analysis goes backwards through the code, and knows nothing at the end of a loop's iteration. A check between
//! the two stores does not matter, because a fault ends the run and nothing then looks at memory.

use cranelift_entity::SecondaryMap;

use crate::analysis::Footprint;
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Block, Function, Op, Value};

/// Each load looks at all the stores that are remembered.
const MAX_REMEMBERED: usize = 16;

pub const DEAD_STORE_ELIMINATION: Pass =
    Pass::on_function("dead-store-elimination", "Removes a store that is overwritten or never read", eliminate);

/// What happens to memory from some place in the code on.
#[derive(Clone, Default)]
struct Future {
    /// What some path may read.
    read: Footprint,
    /// Every path makes a store to the place of each of these before it reads that place.
    stores: Vec<Value>,
}

fn eliminate(function: &mut Function, context: &Context) -> Change {
    let (cfg, calls, mut changed) = (context.cfg(function), context.calls, false);
    let mut at_start = SecondaryMap::<Block, Future>::new();
    for &block in cfg.order.iter().rev() {
        let mut futures =
            function[block].terminator.edges().iter().map(|edge| match cfg.is_back_edge(block, edge.target) {
                true => Future { read: Footprint::EVERYTHING, stores: Vec::new() },
                false => at_start[edge.target].clone(),
            });
        let after_return = Future { read: Footprint::EVERYTHING.without_locals(), stores: Vec::new() };
        let first = futures.next().unwrap_or(after_return);
        let mut future = futures.fold(first, |mut all, other| {
            all.read |= other.read;
            all.stores.retain(|&store| other.overwrites(function, &function[store]));
            all
        });
        let mut code = std::mem::take(&mut function[block].code);
        code.reverse();
        code.retain(|&value| {
            let op = &function[value];
            let is_store = matches!(op, Op::Store(..));
            let is_unread = || !future.read.meets(calls.writes(function, op));
            if (is_store && future.overwrites(function, op)) || ((is_store || matches!(op, Op::Zero(_))) && is_unread())
            {
                changed = true;
                return false;
            }
            let read = calls.reads(function, op);
            if !read.is_empty() {
                future.read |= read;
                future.stores.retain(|&store| !read.meets(calls.writes(function, &function[store])));
            } else if is_store {
                future.stores.truncate(MAX_REMEMBERED - 1);
                future.stores.insert(0, value);
            }
            true
        });
        code.reverse();
        (function[block].code, at_start[block]) = (code, future);
    }
    Change::local_if(changed)
}

impl Future {
    fn overwrites(&self, function: &Function, store: &Op) -> bool {
        self.stores.iter().any(|&later| function[later].names_the_same(store))
    }
}
