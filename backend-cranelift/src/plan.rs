//! What is settled before any code is made: the optimised program, its memory, and what each function must check.

use std::borrow::Cow;

use cranelift_codegen::ir::{self as clif, AbiParam, Signature, types};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_entity::SecondaryMap;
use ppjc_ir::passes;
use ppjc_ir::ssa::{CallGraph, Op, Program, Ty};
use ppjc_ir::{FunctionId, Module};
use target_lexicon::Triple;

use crate::memory::Layout;
use crate::{Error, Options, host, vectors};

/// The stack that a program may use.
pub const STACK_BYTES: u64 = 128 << 20;
/// Cranelift's time grows faster than a function does, so one of more instructions is compiled in pieces.
const HUGE_FUNCTION: usize = 4_000;
/// A function with less in local arrays than this, and no recursion, is covered by the stack's margin.
const UNCHECKED_FRAME_BYTES: u64 = 16 << 10;

/// What a function does beyond its source.
#[derive(Clone, Copy, Default)]
pub struct Duties {
    pub checks_stack: bool,
    /// Its arrays alone are larger than the stack, so it is compiled to just the fault.
    pub always_overflows: bool,
    /// It can fault, and so returns a `Status` after its result.
    pub returns_status: bool,
}

pub struct Plan<'m> {
    pub module: Cow<'m, Module>,
    pub options: Options,
    /// A fault also records the calls that it returns through.
    pub keeps_trail: bool,
    pub program: Program,
    pub layout: Layout,
    pub isa: OwnedTargetIsa,
    pub shuffles_bytes: bool,
    /// The functions that can run.
    pub reachable: Vec<FunctionId>,
    pub duties: SecondaryMap<FunctionId, Duties>,
}

impl<'m> Plan<'m> {
    pub fn new(module: &'m Module, options: &Options) -> Result<Plan<'m>, Error> {
        // Memory safety rests on the module's types, and anyone can build a module.
        ppjc_ir::verify(module)?;
        let (isa, layout) = (host::instruction_set(Triple::host(), options)?, Layout::new(module)?);
        let module = passes::without_huge_functions(passes::zero_unset_locals(Cow::Borrowed(module)), HUGE_FUNCTION);
        let &Options { level, verify, .. } = options;
        let program = passes::optimise(&module, passes::Options { level, checks: true, spares_stack: false, verify });
        let graph = CallGraph::of_program(&program);
        let mut duties = SecondaryMap::<FunctionId, Duties>::new();
        for &id in &graph.bottom_up {
            let function = &program.functions[id];
            let array_bytes: u64 = function.slots.values().map(|&bytes| u64::from(bytes)).sum();
            let checks_stack = graph.is_recursive(id) || array_bytes > UNCHECKED_FRAME_BYTES;
            let can_fault =
                |op: &Op| op.is_check() || matches!(*op, Op::Call(callee, _) if duties[callee].returns_status);
            let returns_status = checks_stack
                || id == program.entry
                || options.time_limit.is_some()
                || function.instructions().any(|value| can_fault(&function[value]));
            duties[id] = Duties { checks_stack, always_overflows: array_bytes > STACK_BYTES, returns_status };
        }
        Ok(Plan {
            module,
            options: *options,
            keeps_trail: false,
            program,
            layout,
            shuffles_bytes: host::shuffles_bytes(&*isa),
            isa,
            reachable: graph.bottom_up,
            duties,
        })
    }

    pub fn type_of(&self, ty: Ty) -> clif::Type {
        match ty {
            Ty::Pointer => self.isa.pointer_type(),
            Ty::Vector(lanes) => vectors::type_of(lanes),
            _ => types::I32,
        }
    }

    pub fn signature(&self, id: FunctionId) -> Signature {
        let function = &self.program.functions[id];
        let mut signature = Signature::new(CallConv::Fast);
        signature
            .params
            .extend(function.parameters().iter().map(|&value| AbiParam::new(self.type_of(function.ty(value)))));
        let results = usize::from(function.result.is_some()) + usize::from(self.duties[id].returns_status);
        signature.returns.resize(results, AbiParam::new(types::I32));
        signature
    }
}
