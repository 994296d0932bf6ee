//! The activation tree of a run. Each call is a node, and its children are the calls that it makes, in order.

use crate::{FunctionId, GlobalId, LocalId};

/// A run can make billions of calls, so only the first are kept.
const MAX_CALLS: usize = 100_000;

#[derive(Clone, Copy, Debug)]
pub enum Argument {
    Number(i32),
    GlobalArray(GlobalId),
    /// A local array of one of the callers.
    LocalArray(FunctionId, LocalId),
}

#[derive(Clone, Copy, Debug)]
pub enum Outcome {
    /// The run ended during the call.
    Unfinished,
    /// The call returned, with a result unless its function is `void`.
    Returned(Option<i32>),
}

#[derive(Clone, Debug)]
pub struct Call {
    /// The number of calls that were running when this one began.
    pub depth: usize,
    pub function: FunctionId,
    pub arguments: Vec<Argument>,
    pub outcome: Outcome,
}

#[derive(Clone, Debug, Default)]
pub struct ActivationTree {
    /// The nodes in preorder, which is the order in which the calls began.
    pub calls: Vec<Call>,
    /// The number of later calls that were not kept.
    pub left_out: u64,
    /// The control stack: the index in `calls` of each running call, if it was kept.
    running: Vec<Option<usize>>,
}

impl ActivationTree {
    pub(crate) fn enter(&mut self, function: FunctionId, arguments: impl FnOnce() -> Vec<Argument>) {
        let index = Some(self.calls.len()).filter(|&index| index < MAX_CALLS);
        let depth = self.running.len();
        self.calls.extend(index.map(|_| Call {
            depth,
            function,
            arguments: arguments(),
            outcome: Outcome::Unfinished,
        }));
        self.left_out += u64::from(index.is_none());
        self.running.push(index);
    }

    pub(crate) fn leave(&mut self, result: Option<i32>) {
        if let Some(Some(index)) = self.running.pop() {
            self.calls[index].outcome = Outcome::Returned(result);
        }
    }
}
