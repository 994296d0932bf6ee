//! Interprocedural side-effect analysis: what a call may do besides giving its result. A function may do whatever its
//! own instructions or its callees may do, so callees are summarised before their callers. The functions of a recursion
//! are summarised again until nothing more is learnt. See Banning, "An Efficient Way to Find the Side Effects of
//! Procedure Calls and the Aliases of Variables" (1979).
//!
//! Passes keep a program's behaviour, so a summary stays true while they run, although a new one might be sharper.

use cranelift_entity::SecondaryMap;

use super::{CallGraph, Cfg, Footprint, Loops, must_end};
use crate::FunctionId;
use crate::ssa::{Function, Op, Program, Region, Ty, VectorOp};

/// If the summaries still grow after so many sweeps, each recursion is taken to read and write everything.
const MAX_SWEEPS: usize = 4;
/// A frame up to this size is not expected to overflow the stack by itself.
const ORDINARY_FRAME_BYTES: u64 = 16 << 10;

/// What a call of one function may do.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Effects {
    pub reads: Footprint,
    pub writes: Footprint,
    /// A check may fail in it, or a recursion in it may overflow the stack.
    pub may_fault: bool,
    /// It is not known to end: it has a recursion, or a loop that has not been proved to.
    pub may_run_forever: bool,
    /// The most bytes of local arrays that one frame in it has, which matters only outside a recursion.
    pub largest_frame: u64,
    pub has_result: bool,
    /// A parameter's type promises a range, which may hold only behind the tests that the call is behind.
    pub has_preconditions: bool,
}

impl Effects {
    /// Whether the call is sure to return, and leaves no trace but its result.
    pub fn is_harmless(&self) -> bool {
        self.writes.is_empty() && !self.may_stop()
    }

    fn may_stop(&self) -> bool {
        self.may_fault || self.may_run_forever || self.largest_frame > ORDINARY_FRAME_BYTES
    }
}

pub struct CallEffects {
    pub graph: CallGraph,
    effects: SecondaryMap<FunctionId, Effects>,
}

impl CallEffects {
    pub fn new(program: &Program) -> CallEffects {
        let mut this = CallEffects { graph: CallGraph::of_program(program), effects: SecondaryMap::new() };
        let order: Vec<FunctionId> = this.graph.callees_first().collect();
        for &id in &order {
            let (function, is_recursive) = (&program.functions[id], this.graph.is_recursive(id));
            let is_bounded = |&parameter| matches!(function.ty(parameter), Ty::Between(..));
            this.effects[id] = Effects {
                may_fault: is_recursive,
                largest_frame: function.frame_bytes(),
                has_result: function.result.is_some(),
                has_preconditions: function.parameters().iter().any(is_bounded),
                ..Effects::default()
            };
            this.summarise(id, function);
            // A call that writes a global is never dropped or moved, so its loops are not worth a proof.
            let effects = &mut this.effects[id];
            effects.may_run_forever |= is_recursive || effects.writes.has_globals() || !all_loops_end(function);
        }
        let Some(first) = order.iter().position(|&id| this.graph.is_recursive(id)) else { return this };
        let sweep = |this: &mut CallEffects| {
            order[first..].iter().fold(false, |grew, &id| grew | this.summarise(id, &program.functions[id]))
        };
        if (0..MAX_SWEEPS).all(|_| sweep(&mut this)) {
            for &id in order.iter().filter(|&&id| this.graph.is_recursive(id)) {
                let all = Footprint::EVERYTHING.without_locals();
                (this.effects[id].reads, this.effects[id].writes) = (all, all);
            }
            sweep(&mut this);
        }
        this
    }

    /// Adds what each instruction may do to the function's summary, and tells whether that has grown.
    fn summarise(&mut self, id: FunctionId, function: &Function) -> bool {
        let mut all = self.effects[id];
        for op in function.instructions().map(|value| &function[value]).filter(|op| !op.is_pure()) {
            all.reads |= self.reads(function, op).without_locals();
            all.writes |= self.writes(function, op).without_locals();
            all.may_fault |= op.is_check();
            if let Op::Call(callee, ..) = *op {
                let callee = self.of(callee);
                all.may_fault |= callee.may_fault;
                all.may_run_forever |= callee.may_run_forever;
                all.largest_frame = all.largest_frame.max(callee.largest_frame);
            }
        }
        std::mem::replace(&mut self.effects[id], all) != all
    }

    pub fn of(&self, function: FunctionId) -> &Effects {
        &self.effects[function]
    }

    /// What the instruction may do, if it is a call.
    pub fn of_call(&self, op: &Op) -> Option<&Effects> {
        if let Op::Call(callee, ..) = *op { Some(self.of(callee)) } else { None }
    }

    /// What an instruction of `function` may read.
    pub fn reads(&self, function: &Function, op: &Op) -> Footprint {
        match *op {
            Op::Load(access) => Footprint::of_access(function, access),
            Op::Vector(VectorOp::Load(scalar), _, ref operands) => Footprint::of_array(function, scalar, operands[0]),
            Op::Move(scalar, _, from, _) => Footprint::of_array(function, scalar, from),
            Op::Call(callee, ref arguments, _) => self.of(callee).reads.at_call(function, arguments),
            _ => Footprint::default(),
        }
    }

    /// What an instruction of `function` may write.
    pub fn writes(&self, function: &Function, op: &Op) -> Footprint {
        match *op {
            Op::Store(access, _) => Footprint::of_access(function, access),
            Op::Vector(VectorOp::Store(scalar), _, ref operands) => Footprint::of_array(function, scalar, operands[0]),
            Op::Fill(scalar, to, ..) | Op::Move(scalar, to, ..) => Footprint::of_array(function, scalar, to),
            Op::Zero(slot) => Footprint::of_region(function.slots[slot].ty.scalar(), Region::Slot(slot)),
            Op::Call(callee, ref arguments, _) => self.of(callee).writes.at_call(function, arguments),
            _ => {
                debug_assert!(
                    op.is_check() || matches!(op, Op::Set(..)) || !op.has_effect(),
                    "{op:?} has no footprint"
                );
                Footprint::default()
            }
        }
    }

    /// Whether this is a call that has a result and writes nothing. Made again with the same arguments and memory, it
    /// does the same.
    pub fn has_reusable_result(&self, op: &Op) -> bool {
        self.of_call(op).is_some_and(|effects| effects.has_result && effects.writes.is_empty())
    }

    /// Whether the run may never get past this instruction.
    pub fn may_stop(&self, op: &Op) -> bool {
        self.of_call(op).map_or(op.is_check(), Effects::may_stop)
    }
}

fn all_loops_end(function: &Function) -> bool {
    if function.blocks.len() == 1 {
        return true;
    }
    let cfg = Cfg::new(function);
    !cfg.has_loops() || {
        let loops = Loops::new(&cfg);
        cfg.side_entries().next().is_none()
            && loops.inner_first.iter().all(|this| must_end(function, &cfg, &loops, this))
    }
}
