//! What a pass may ask about the function that it works on. An analysis is computed when it is first asked for, and is
//! kept for the next passes until one of them changes the function.

use std::cell::OnceCell;

use cranelift_entity::PrimaryMap;

use super::Target;
use crate::analysis::{CallEffects, Cfg, Induction, Liveness, Loop, Loops, Ranges};
use crate::ssa::{Function, Globals, Op};
use crate::{FunctionId, OptLevel};

/// What may be computed at compile time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Folding {
    /// The course's rule allows only the expressions that are made of literals.
    LiteralsOnly,
    Anything,
}

impl From<OptLevel> for Folding {
    fn from(level: OptLevel) -> Folding {
        if level == OptLevel::O2 { Folding::Anything } else { Folding::LiteralsOnly }
    }
}

#[derive(Default)]
pub(super) struct Analyses {
    cfg: OnceCell<Cfg>,
    loops: OnceCell<Loops>,
    ranges: OnceCell<Ranges>,
    liveness: OnceCell<Liveness>,
}

pub struct Context<'a> {
    pub target: &'a Target,
    pub folding: Folding,
    /// The function that the pass works on.
    pub id: FunctionId,
    pub globals: &'a Globals,
    pub calls: &'a CallEffects,
    /// All the functions, which only a step that goes through them callees first can see.
    pub(super) functions: Option<&'a PrimaryMap<FunctionId, Function>>,
    /// A loop or a recursion leads to the function. Only a step that goes callees first is told this.
    pub is_hot: bool,
    pub(super) analyses: Analyses,
}

impl<'a> Context<'a> {
    pub fn cfg(&self, function: &Function) -> &Cfg {
        self.analyses.cfg.get_or_init(|| Cfg::new(function))
    }

    pub fn loops(&self, function: &Function) -> &Loops {
        self.analyses.loops.get_or_init(|| Loops::new(self.cfg(function)))
    }

    pub fn ranges(&self, function: &Function) -> &Ranges {
        self.analyses.ranges.get_or_init(|| Ranges::new(function, self.cfg(function)))
    }

    pub fn liveness(&self, function: &Function) -> &Liveness {
        self.analyses.liveness.get_or_init(|| Liveness::new(function))
    }

    /// The induction variables of a loop, if it has a shape that the analysis knows.
    pub fn induction(&self, function: &Function, this: &Loop) -> Option<Induction> {
        Induction::new(function, self.cfg(function), self.loops(function), this)
    }

    /// The induction variables of each loop that has no other loop inside it.
    pub fn innermost_loops(&self, function: &Function) -> Vec<Induction> {
        let innermost = self.loops(function).inner_first.iter().filter(|this| this.is_innermost());
        innermost.filter_map(|this| self.induction(function, this)).collect()
    }

    /// Whether the instruction must run even if nothing uses its result. A harmless call need not.
    pub(crate) fn has_effect(&self, op: &Op) -> bool {
        self.calls.of_call(op).map_or(op.has_effect(), |effects| !effects.is_harmless())
    }

    /// The same context with no analyses, for a pass that must look again after a first change.
    pub fn afresh(&self) -> Context<'a> {
        Context { analyses: Analyses::default(), ..*self }
    }

    /// Whether no pass may make one more value live during a call. In a recursion such a value takes stack on every
    /// level, and a program that runs at `-O0` must not overflow a small stack when it is optimised.
    pub fn must_save_stack(&self) -> bool {
        self.target.small_memory.is_some() && self.calls.graph.is_recursive(self.id)
    }

    /// Whether the loop has counters from which to derive new ones, and those would not cost stack that must be saved.
    pub fn may_add_counters(&self, function: &Function, this: &Induction) -> bool {
        !(this.counters.is_empty() || self.must_save_stack() && this.has_call(function))
    }

    /// The body of a callee, which the present step has finished with unless it is in the same recursion. For the
    /// function itself, this is its body from before the step.
    pub fn callee(&self, id: FunctionId) -> &'a Function {
        &self.functions.expect("the pass is declared to go callees first")[id]
    }
}
