//! What is settled before any code is made: the optimised program, its memory, and what each function must check.

use std::borrow::Cow;

use cranelift_codegen::ir::{self as clif, AbiParam, Signature, types};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_entity::SecondaryMap;
use ppjc_ir::analysis::CallEffects;
use ppjc_ir::pipeline::{Optimised, Settings};
use ppjc_ir::ssa::{Program, Ty};
use ppjc_ir::{FunctionId, Module};
use target_lexicon::Triple;

use crate::memory::Layout;
use crate::pipeline::PIPELINE;
use crate::{Error, Options, host, vectors};

/// The stack that a program may use.
pub const STACK_BYTES: u64 = 128 << 20;
/// A function with less in local arrays than this is covered by the stack's margin, unless it is a recursion's head.
const UNCHECKED_FRAME_BYTES: u64 = 16 << 10;

/// What the code of a function must do, beyond its source, to keep the process safe.
#[derive(Clone, Copy, Default)]
pub struct Safeguards {
    pub checks_stack: bool,
    /// The function's arrays alone are larger than the stack, so it is compiled to just the fault.
    pub always_overflows: bool,
    /// The function can fault, and so returns a `Status` after its result.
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
    pub safeguards: SecondaryMap<FunctionId, Safeguards>,
}

impl<'m> Plan<'m> {
    pub fn new(module: &'m Module, options: &Options) -> Result<Plan<'m>, Error> {
        // Memory safety rests on the module's types, and anyone can build a module.
        ppjc_ir::verify(module)?;
        let (isa, layout) = (host::instruction_set(Triple::host(), options)?, Layout::new(module)?);
        let settings = Settings { level: options.level, checks: true, verify: options.verify };
        let Optimised { module, program } = PIPELINE.optimise(module, settings, None)?;
        let calls = CallEffects::new(&program);
        let mut safeguards = SecondaryMap::<FunctionId, Safeguards>::new();
        for &id in &calls.graph.bottom_up {
            let (array_bytes, effects) = (program.functions[id].frame_bytes(), calls.of(id));
            let may_fault =
                effects.may_fault || effects.largest_frame > UNCHECKED_FRAME_BYTES || options.time_limit.is_some();
            safeguards[id] = Safeguards {
                checks_stack: calls.graph.is_head(id) || array_bytes > UNCHECKED_FRAME_BYTES,
                always_overflows: array_bytes > STACK_BYTES,
                returns_status: may_fault || id == program.entry,
            };
        }
        Ok(Plan {
            module,
            options: *options,
            keeps_trail: false,
            program,
            layout,
            shuffles_bytes: host::shuffles_bytes(&*isa),
            isa,
            reachable: calls.graph.bottom_up,
            safeguards,
        })
    }

    pub fn type_of(&self, ty: Ty) -> clif::Type {
        match ty {
            Ty::Array(_) | Ty::Element(_) => self.isa.pointer_type(),
            Ty::Vector(lanes) => vectors::type_of(lanes),
            Ty::Int | Ty::Char | Ty::Length | Ty::Between(..) => types::I32,
            Ty::Bytes | Ty::SmallBytes => unreachable!("no pass of this back end does arithmetic on an address"),
        }
    }

    pub fn signature(&self, id: FunctionId) -> Signature {
        let function = &self.program.functions[id];
        let mut signature = Signature::new(CallConv::Fast);
        signature
            .params
            .extend(function.parameters().iter().map(|&value| AbiParam::new(self.type_of(function.ty(value)))));
        let results = usize::from(function.result.is_some()) + usize::from(self.safeguards[id].returns_status);
        signature.returns.resize(results, AbiParam::new(types::I32));
        signature
    }
}
