//! The call graph: who calls whom. The functions of one recursion form a strongly connected component of it, and those
//! are found by Tarjan's algorithm (1972), which also puts callees before their callers.

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use rustc_hash::FxHashSet;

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
    /// The functions that the search has come back to while it was still inside them.
    heads: EntitySet<FunctionId>,
    call_counts: SecondaryMap<FunctionId, u32>,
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
        let (bottom_up, unreached, recursion, heads, call_counts) = Default::default();
        let mut graph = CallGraph { bottom_up, unreached, callees, recursion, heads, call_counts };
        let mut low = SecondaryMap::new();
        graph.bottom_up = graph.search_from(entry, &mut low);
        graph.bottom_up.iter().flat_map(|&id| &graph.callees[id]).for_each(|&callee| graph.call_counts[callee] += 1);
        for id in graph.callees.keys() {
            if low[id] == UNSEEN {
                let found = graph.search_from(id, &mut low);
                graph.unreached.extend(found);
            }
        }
        graph
    }

    /// Gives the unseen functions that `start` reaches, callees first. `open` is the stack of functions whose
    /// recursion is not complete yet, and `low` has the lowest height in it that each function can reach by calls.
    fn search_from(&mut self, start: FunctionId, low: &mut SecondaryMap<FunctionId, usize>) -> Vec<FunctionId> {
        let (mut found, mut open) = (Vec::new(), vec![start]);
        // The path has each function being visited, with its height in `open` and the callees left to visit.
        let mut path = vec![(start, 1, &self.callees[start][..])];
        let mut is_on_path = FxHashSet::from_iter([start]);
        low[start] = 1;
        while let Some((function, height, rest)) = path.pop() {
            if let Some((&callee, later)) = rest.split_first() {
                if low[callee] == UNSEEN {
                    open.push(callee);
                    is_on_path.insert(callee);
                    low[callee] = open.len();
                    path.extend([(function, height, rest), (callee, open.len(), &self.callees[callee])]);
                } else {
                    low[function] = low[function].min(low[callee]);
                    self.heads.extend(is_on_path.contains(&callee).then_some(callee));
                    path.push((function, height, later));
                }
                continue;
            }
            is_on_path.remove(&function);
            if low[function] == height {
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

    /// Whether this is a *head* of a recursion. Every cycle of calls passes through a head, so the other functions
    /// cannot repeat without one.
    pub fn is_head(&self, function: FunctionId) -> bool {
        self.heads.contains(function)
    }

    /// How many calls of `function` there are in the functions that the entry reaches.
    pub fn call_count(&self, function: FunctionId) -> u32 {
        self.call_counts[function]
    }

    /// Whether `callee` can come back to `caller`.
    pub fn is_recursive_call(&self, caller: FunctionId, callee: FunctionId) -> bool {
        self.is_recursive(caller) && self.recursion[caller] == self.recursion[callee]
    }
}
