//! Puts the machine code in executable memory, behind one entry point.

use std::io;

use cranelift_codegen::Context;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, InstBuilder, Signature};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::{FuncId, Module as _, default_libcall_names};
use ppjc_ir::Line;

use crate::compile::MachineCode;
use crate::plan::Plan;
use crate::{Error, translate};

/// Gives main's value in the low half, and a `Status` in the high.
type Entry = extern "C" fn() -> u64;

/// Executable memory, freed on drop.
pub struct Code {
    module: Option<JITModule>,
    pub entry: Entry,
    /// Of each function that was linked.
    starts: Vec<usize>,
}

impl Code {
    #[allow(unsafe_code)]
    pub fn link(plan: &Plan, functions: &[MachineCode]) -> Result<Code, Error> {
        let failed = |error: &dyn std::fmt::Display| Error::Codegen(error.to_string());
        let entry_id = FuncId::from_u32(plan.program.functions.len() as u32);
        let entry_code = plan.machine_code(&mut entry_point(plan), entry_id)?;
        let ids = plan.reachable.iter().map(|id| FuncId::from_u32(id.as_u32()));
        let all = ids.clone().zip(functions).chain([(entry_id, &entry_code)]);

        // One mapping for all the code keeps every call within reach of a short displacement.
        let size: usize = all.clone().map(|(_, code)| code.bytes.len() + 64 * (1 + code.relocations.len())).sum();
        let mut builder = JITBuilder::with_isa(plan.isa.clone(), default_libcall_names());
        let arena = ArenaMemoryProvider::new_with_size(size + (1 << 20)).map_err(io::Error::other)?;
        builder.memory_provider(Box::new(arena));
        // A search by name finds nothing in a static binary.
        builder.symbol("memset", libc::memset as *const u8);
        let mut module = JITModule::new(builder);
        // Code is defined as bytes, so the declared signature is never looked at.
        let signature = module.make_signature();
        for _ in 0..=entry_id.as_u32() {
            module.declare_anonymous_function(&signature).map_err(|error| failed(&error))?;
        }
        for (id, code) in all {
            module
                .define_function_bytes(id, code.alignment, &code.bytes, &code.relocations)
                .map_err(|error| failed(&error))?;
        }
        module.finalize_definitions().map_err(|error| failed(&error))?;
        // SAFETY: the address is that of `entry_point`, compiled for this machine with `Entry`'s signature and calling
        // convention. Only `execute` calls it, once, while this code and the program's `Memory` are alive, on a stack
        // with the margin that the code relies on. The module has been verified and every index is checked, so the code
        // touches only that memory and that stack, and it has no instruction that can trap.
        let entry = unsafe { std::mem::transmute::<*const u8, Entry>(module.get_finalized_function(entry_id)) };
        let starts = ids.map(|id| module.get_finalized_function(id).addr()).collect();
        Ok(Code { module: Some(module), entry, starts })
    }

    /// `functions` are those that were linked.
    pub fn lines<'a>(&'a self, functions: &'a [MachineCode]) -> Lines<'a> {
        Lines { starts: &self.starts, functions }
    }
}

/// Which source line each address is of.
pub struct Lines<'a> {
    starts: &'a [usize],
    functions: &'a [MachineCode],
}

impl Lines<'_> {
    pub fn line_at(&self, address: usize) -> Option<Line> {
        self.starts.iter().zip(self.functions).find_map(|(&start, code)| code.line_at(address.checked_sub(start)?))
    }
}

impl Drop for Code {
    #[allow(unsafe_code)]
    fn drop(&mut self) {
        if let Some(module) = self.module.take() {
            // SAFETY: the only pointer into the code is `entry`, and the call of it has returned.
            unsafe { module.free_memory() }
        }
    }
}

/// A function of the type `Entry` that calls the program's.
fn entry_point(plan: &Plan) -> Context {
    let (mut context, mut scratch) = (Context::new(), FunctionBuilderContext::new());
    context.func.signature =
        Signature { returns: vec![AbiParam::new(I64)], ..Signature::new(plan.isa.default_call_conv()) };
    let callee = translate::import(&mut context.func, plan, plan.program.entry);
    let mut builder = FunctionBuilder::new(&mut context.func, &mut scratch);
    let block = builder.create_block();
    builder.switch_to_block(block);
    let call = builder.ins().call(callee, &[]);
    let [value, status] =
        [0, 1].map(|index| builder.inst_results(call)[index]).map(|half| builder.ins().uextend(I64, half));
    let status = builder.ins().ishl_imm_u(status, 32);
    let both = builder.ins().bor(value, status);
    builder.ins().return_(&[both]);
    builder.seal_all_blocks();
    builder.finalize(plan.isa.frontend_config());
    context
}
