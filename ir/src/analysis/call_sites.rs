//! Where each function is called from, and a guess at whether that happens often.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::{CallGraph, Cfg, Loops};
use crate::FunctionId;
use crate::ssa::{Function, Op, Program, Value};

/// One call in a program.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct CallSite {
    pub caller: FunctionId,
    pub call: Value,
}

impl CallSite {
    pub fn arguments(self, program: &Program) -> &[Value] {
        if let Op::Call(_, arguments, _) = &program.functions[self.caller][self.call] { arguments } else { &[] }
    }
}

/// The calls of each function.
#[derive(Default)]
pub struct CallSites(pub SecondaryMap<FunctionId, Vec<CallSite>>);

impl CallSites {
    pub fn new(program: &Program) -> CallSites {
        let mut sites = CallSites::default();
        program.functions.iter().for_each(|(caller, function)| sites.add(caller, function));
        sites
    }

    /// Records the calls that a function makes.
    pub fn add(&mut self, caller: FunctionId, function: &Function) {
        for call in function.instructions() {
            if let Op::Call(callee, ..) = function[call] {
                self.0[callee].push(CallSite { caller, call });
            }
        }
    }
}

/// The functions that are likely to run often: those that a loop or a recursion leads to.
pub fn hot_functions(program: &Program, graph: &CallGraph) -> EntitySet<FunctionId> {
    let mut hot = EntitySet::new();
    for &id in graph.bottom_up.iter().rev().filter(|&&id| !graph.callees(id).is_empty()) {
        let function = &program.functions[id];
        if hot.contains(id) || graph.is_recursive(id) {
            hot.extend(graph.callees(id).iter().copied());
            continue;
        }
        let cfg = Cfg::new(function);
        let loops = Loops::new(&cfg);
        let repeated =
            cfg.order.iter().filter(|&&block| loops.depth(block) > 0).flat_map(|&block| &function[block].code);
        hot.extend(repeated.filter_map(|&value| if let Op::Call(id, ..) = function[value] { Some(id) } else { None }));
    }
    hot
}
