//! The call graph: who calls whom. The functions of one recursion form a strongly connected component of it, and those
//! are found by Tarjan's algorithm (1972), which also puts callees before their callers.

use cranelift_entity::{PrimaryMap, SecondaryMap};

use crate::ssa::{Op, Program};
use crate::{self as ir, FunctionId, Module};

const UNSEEN: usize = 0;
const FINISHED: usize = usize::MAX;

pub struct CallGraph {
    /// The functions that the entry reaches. Outside a recursion, a callee comes before its callers.
    pub bottom_up: Vec<FunctionId>,
    /// The other functions, in the same kind of order.
    pub unreached: Vec<FunctionId>,
    callees: PrimaryMap<FunctionId, Vec<FunctionId>>,
    /// For a recursive function, the one function that stands for its whole recursion.
    recursion: SecondaryMap<FunctionId, Option<FunctionId>>,
}

impl CallGraph {
    pub fn of_module(module: &Module) -> CallGraph {
        let callee = |one: &ir::Instruction| if let ir::Op::Call(id) = one.op { Some(id) } else { None };
        let callees = module.functions.values().map(|function| function.code.iter().filter_map(callee).collect());
        CallGraph::new(callees.collect(), module.entry)
    }

    pub fn of_program(program: &Program) -> CallGraph {
        let callees = program.functions.values().map(|function| {
            let callee = |value| if let Op::Call(id, ..) = function[value] { Some(id) } else { None };
            function.instructions().filter_map(callee).collect()
        });
        CallGraph::new(callees.collect(), program.entry)
    }

    fn new(callees: PrimaryMap<FunctionId, Vec<FunctionId>>, entry: FunctionId) -> CallGraph {
        let (bottom_up, unreached, recursion) = Default::default();
        let (mut graph, mut low) = (CallGraph { bottom_up, unreached, callees, recursion }, SecondaryMap::new());
        graph.bottom_up = graph.search_from(entry, &mut low);
        for id in graph.callees.keys() {
            if low[id] == UNSEEN {
                let found = graph.search_from(id, &mut low);
                graph.unreached.extend(found);
            }
        }
        graph
    }

    /// Gives the unseen functions that `start` reaches, callees first. For each function, `low` has the lowest height
    /// in `open` that the function is known to reach.
    fn search_from(&mut self, start: FunctionId, low: &mut SecondaryMap<FunctionId, usize>) -> Vec<FunctionId> {
        let (mut found, mut open) = (Vec::new(), vec![start]);
        // The path has each function being visited, with its height in `open` and the callees left to visit.
        let mut path = vec![(start, 1, &self.callees[start][..])];
        low[start] = 1;
        while let Some((function, height, rest)) = path.pop() {
            if let Some((&callee, later)) = rest.split_first() {
                if low[callee] == UNSEEN {
                    open.push(callee);
                    low[callee] = open.len();
                    path.extend([(function, height, rest), (callee, open.len(), &self.callees[callee])]);
                } else {
                    low[function] = low[function].min(low[callee]);
                    path.push((function, height, later));
                }
            } else if low[function] == height {
                let is_recursive = open.len() > height || self.callees[function].contains(&function);
                for member in open.drain(height - 1..).rev() {
                    (low[member], self.recursion[member]) = (FINISHED, is_recursive.then_some(function));
                    found.push(member);
                }
            }
        }
        found
    }

    /// Every function, whether the entry reaches it or not. Outside a recursion, a callee comes before its callers.
    pub fn callees_first(&self) -> impl DoubleEndedIterator<Item = FunctionId> {
        self.bottom_up.iter().chain(&self.unreached).copied()
    }

    /// The callee of each call in `function`.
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
