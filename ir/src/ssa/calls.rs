//! Who calls whom, and which functions can reach themselves, by Tarjan's strongly connected components.

use cranelift_entity::{PrimaryMap, SecondaryMap};

use super::{Op, Program};
use crate::{self as ir, FunctionId, Module};

pub struct CallGraph {
    /// The functions that the entry reaches. Outside recursion, a callee comes before its callers.
    pub bottom_up: Vec<FunctionId>,
    callees: PrimaryMap<FunctionId, Vec<FunctionId>>,
    /// For a recursive function, one that stands for all in its recursion.
    recursion: SecondaryMap<FunctionId, Option<FunctionId>>,
}

impl CallGraph {
    pub fn of_module(module: &Module) -> CallGraph {
        let callee =
            |instruction: &ir::Instruction| if let ir::Op::Call(id) = instruction.op { Some(id) } else { None };
        CallGraph::new(
            module.functions.values().map(|f| f.code.iter().filter_map(callee).collect()).collect(),
            module.entry,
        )
    }

    pub fn of_program(program: &Program) -> CallGraph {
        let callees = program.functions.values().map(|function| {
            function
                .instructions()
                .filter_map(|value| if let Op::Call(id, _) = function[value] { Some(id) } else { None })
                .collect()
        });
        CallGraph::new(callees.collect(), program.entry)
    }

    fn new(callees: PrimaryMap<FunctionId, Vec<FunctionId>>, entry: FunctionId) -> CallGraph {
        const UNSEEN: usize = 0;
        const FINISHED: usize = usize::MAX;
        let mut graph = CallGraph { bottom_up: Vec::new(), callees, recursion: SecondaryMap::new() };
        // For each function, the lowest height in `open` that it is known to reach.
        let mut low = SecondaryMap::<FunctionId, usize>::new();
        let mut open = vec![entry];
        // Each function being visited, with its height in `open` and the callees left to visit.
        let mut path = vec![(entry, 1, &graph.callees[entry][..])];
        low[entry] = 1;
        while let Some((function, height, rest)) = path.pop() {
            if let Some((&callee, later)) = rest.split_first() {
                if low[callee] == UNSEEN {
                    open.push(callee);
                    low[callee] = open.len();
                    path.extend([(function, height, rest), (callee, open.len(), &graph.callees[callee])]);
                } else {
                    low[function] = low[function].min(low[callee]);
                    path.push((function, height, later));
                }
            } else if low[function] == height {
                let is_recursive = open.len() > height || graph.callees[function].contains(&function);
                for member in open.drain(height - 1..).rev() {
                    (low[member], graph.recursion[member]) = (FINISHED, is_recursive.then_some(function));
                    graph.bottom_up.push(member);
                }
            }
        }
        graph
    }

    /// One for each call.
    pub fn callees(&self, function: FunctionId) -> &[FunctionId] {
        &self.callees[function]
    }

    pub fn is_recursive(&self, function: FunctionId) -> bool {
        self.recursion[function].is_some()
    }

    /// Whether `callee` can come back to `caller`.
    pub fn is_recursive_call(&self, caller: FunctionId, callee: FunctionId) -> bool {
        self.is_recursive(caller) && self.recursion[caller] == self.recursion[callee]
    }
}
