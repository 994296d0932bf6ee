//! Optimises a module, decides what each function must check, and drives Cranelift over the functions.

use std::borrow::Cow;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{self as clif, AbiParam, Signature, types};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{CompiledCode, Context};
use cranelift_entity::SecondaryMap;
use cranelift_frontend::FunctionBuilderContext;
use cranelift_module::{FuncId, ModuleReloc};
use ppjc_ir::passes::{self, PARALLEL_FROM};
use ppjc_ir::ssa::{CallGraph, Function, Op, Program, Ty};
use ppjc_ir::{FunctionId, Module, OptLevel};
use rayon::prelude::*;

use crate::memory::Layout;
use crate::{Error, Options, translate};

/// The stack that a program may use.
pub const STACK_BYTES: u64 = 128 << 20;
/// A function with less in local arrays than this, and no recursion, is covered by the stack's margin.
const UNCHECKED_FRAME_BYTES: u64 = 16 << 10;
/// Listings are of code that never runs, so the globals are shown at a made-up address.
const LISTING_ADDRESS: u64 = 0x7000_0000_0000;

/// What a function does beyond its source.
#[derive(Clone, Copy, Default)]
pub struct Duties {
    pub checks_stack: bool,
    /// Its arrays alone are larger than the stack, so it is compiled to just the fault.
    pub always_overflows: bool,
    /// It can fault, and so returns a `Status` after its result.
    pub returns_status: bool,
}

pub struct MachineCode {
    pub bytes: Vec<u8>,
    pub alignment: u64,
    pub relocations: Vec<ModuleReloc>,
    /// An upper bound on the stack that one call takes.
    pub frame: u64,
}

pub struct Compiler<'m> {
    pub module: Cow<'m, Module>,
    pub options: Options,
    pub program: Program,
    pub layout: Layout,
    pub isa: OwnedTargetIsa,
    /// The functions that can run.
    pub reachable: Vec<FunctionId>,
    pub duties: SecondaryMap<FunctionId, Duties>,
}

impl<'m> Compiler<'m> {
    pub fn new(module: &'m Module, options: &Options) -> Result<Compiler<'m>, Error> {
        // Memory safety rests on the module's types, and anyone can build a module.
        ppjc_ir::verify(module)?;
        let (layout, module) = (Layout::new(module)?, passes::without_huge_functions(module));
        let program = passes::optimise(&module, passes::Options { level: options.level, checks: true });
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
        Ok(Compiler {
            module,
            options: *options,
            program,
            layout,
            isa: host(options.level)?,
            reachable: graph.bottom_up,
            duties,
        })
    }

    pub fn type_of(&self, ty: Ty) -> clif::Type {
        if ty == Ty::Pointer { self.isa.pointer_type() } else { types::I32 }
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

    /// The code of each reachable function, with the globals at `address`. Large programs use every core.
    pub fn compile_all(&self, address: u64) -> Result<Vec<MachineCode>, Error> {
        let scratch = || (Context::new(), FunctionBuilderContext::new());
        let compile = |(context, builder): &mut (Context, FunctionBuilderContext), &id: &FunctionId| {
            context.clear();
            self.translate(id, address, &mut context.func, builder);
            self.machine_code(context, FuncId::from_u32(id.as_u32()))
        };
        if self.reachable.iter().map(|&id| self.module.functions[id].code.len()).sum::<usize>() >= PARALLEL_FROM {
            self.reachable.par_iter().map_init(scratch, compile).collect()
        } else {
            let mut scratch = scratch();
            self.reachable.iter().map(|id| compile(&mut scratch, id)).collect()
        }
    }

    fn translate(
        &self,
        id: FunctionId,
        address: u64,
        target: &mut clif::Function,
        builder: &mut FunctionBuilderContext,
    ) {
        let mut with_selects: Function;
        let mut function = &self.program.functions[id];
        if self.options.level == OptLevel::O2 {
            with_selects = function.clone();
            passes::run(&mut with_selects, "selects", passes::branches_to_selects);
            passes::run(&mut with_selects, "tidy", passes::tidy);
            function = &with_selects;
        }
        translate::function(self, id, function, address, target, builder);
    }

    pub fn machine_code(&self, context: &mut Context, id: FuncId) -> Result<MachineCode, Error> {
        self.generate(context)?;
        let buffer = &context.compiled_code().expect("it has just been compiled").buffer;
        let frame =
            buffer.frame_layout().ok_or_else(|| Error::Codegen("a frame's size is unknown".into()))?.frame_to_fp_offset;
        // Above the frame pointer are the return address, the saved frame pointer and the arguments.
        let above = 64 + 8 * context.func.signature.params.len() as u64;
        Ok(MachineCode {
            bytes: buffer.data().to_vec(),
            alignment: buffer.alignment.max(32).into(),
            relocations: buffer
                .relocs()
                .iter()
                .map(|reloc| ModuleReloc::from_mach_reloc(reloc, &context.func, id))
                .collect(),
            frame: u64::from(frame) + above,
        })
    }

    fn generate<'c>(&self, context: &'c mut Context) -> Result<&'c CompiledCode, Error> {
        context
            .compile(&*self.isa, &mut ControlPlane::default())
            .map_err(|error| Error::Codegen(format!("{:?}", error.inner)))
    }

    /// What `show` makes of each reachable function, in the order of the source.
    pub fn listing(&self, show: impl Fn(&Self, clif::Function) -> Result<String, Error>) -> Result<String, Error> {
        let mut ids = self.reachable.clone();
        ids.sort_unstable();
        let sections = ids.into_iter().map(|id| {
            let mut function = clif::Function::new();
            self.translate(id, LISTING_ADDRESS, &mut function, &mut FunctionBuilderContext::new());
            Ok(format!("; {} is u0:{}\n{}", self.program.functions[id].name, id.as_u32(), show(self, function)?))
        });
        Ok(sections.collect::<Result<Vec<_>, Error>>()?.join("\n"))
    }

    pub fn disassemble(&self, function: clif::Function) -> Result<String, Error> {
        let mut context = Context::for_function(function);
        context.set_disasm(true);
        Ok(self.generate(&mut context)?.vcode.clone().unwrap_or_default())
    }
}

fn host(level: OptLevel) -> Result<OwnedTargetIsa, Error> {
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", if level == OptLevel::O0 { "none" } else { "speed" }),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        // Nothing unwinds through generated code.
        ("unwind_info", "false"),
        // Some systems commit a stack only page by page. The default probe is a call that a JIT cannot link.
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ] {
        flags.set(name, value).map_err(|error| Error::Codegen(error.to_string()))?;
    }
    if !cfg!(target_pointer_width = "64") {
        return Err(Error::Codegen("it needs a 64-bit processor".into()));
    }
    let builder = cranelift_native::builder().map_err(|reason| Error::Codegen(reason.into()))?;
    builder.finish(settings::Flags::new(flags)).map_err(|error| Error::Codegen(error.to_string()))
}
