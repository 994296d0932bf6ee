//! Interprocedural side-effect analysis: what a call may do besides giving its result. A function may do whatever its
//! own instructions or its callees may do, so callees are summarised before their callers.
//!
//! Passes keep a program's behaviour, so a summary stays true while they run, although a new one might be sharper.

use cranelift_entity::SecondaryMap;

use super::{CallGraph, Cfg};
use crate::FunctionId;
use crate::ssa::{Op, Program};

/// What a call of one function may do. Any call is also taken to read and write all memory.
#[derive(Clone, Copy, Default)]
pub struct Effects {
    /// A check may fail in it, or a recursion in it may overflow the stack.
    pub may_fault: bool,
    /// It has a loop or a recursion, and no attempt is made to show that those end.
    pub may_run_forever: bool,
    /// The most bytes of local arrays that one frame in it has, which matters only outside a recursion.
    pub largest_frame: u64,
}

pub struct CallEffects {
    pub graph: CallGraph,
    effects: SecondaryMap<FunctionId, Effects>,
}

impl CallEffects {
    pub fn new(program: &Program) -> CallEffects {
        let (graph, mut effects) = (CallGraph::of_program(program), SecondaryMap::<FunctionId, Effects>::new());
        for id in graph.callees_first() {
            let (function, is_recursive) = (&program.functions[id], graph.is_recursive(id));
            let own = Effects {
                may_fault: is_recursive || function.instructions().any(|value| function[value].is_check()),
                may_run_forever: is_recursive || Cfg::new(function).has_loops(),
                largest_frame: function.frame_bytes(),
            };
            effects[id] = graph.callees(id).iter().map(|&callee| effects[callee]).fold(own, |all, callee| Effects {
                may_fault: all.may_fault || callee.may_fault,
                may_run_forever: all.may_run_forever || callee.may_run_forever,
                largest_frame: all.largest_frame.max(callee.largest_frame),
            });
        }
        CallEffects { graph, effects }
    }

    pub fn of(&self, function: FunctionId) -> Effects {
        self.effects[function]
    }

    /// Whether the run may never get past this instruction.
    pub fn may_stop(&self, op: &Op) -> bool {
        match *op {
            Op::Call(callee, ..) => self.of(callee).may_fault || self.of(callee).may_run_forever,
            _ => op.is_check(),
        }
    }
}
