//! Puts the machine code in executable memory, behind one entry point.

use std::io;
use std::marker::PhantomData;

use cranelift_codegen::Context;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, InstBuilder, LibCall, Signature};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::{FuncId, Module as _, ModuleRelocTarget, default_libcall_names};
use ppjc_ir::Line;

use crate::compile::MachineCode;
use crate::plan::Plan;
use crate::{Error, host, translate};

/// Executable memory, which is freed on drop.
pub struct Code {
    module: Option<JITModule>,
    entry: *const u8,
    /// The address of each function that was linked.
    starts: Vec<usize>,
}

/// The way into linked code. It borrows the code, so it cannot be called once that is freed.
#[derive(Clone, Copy)]
pub struct Entry<'code> {
    function: unsafe extern "C" fn() -> u64,
    code: PhantomData<&'code ()>,
}

impl Entry<'_> {
    /// Runs the program. It gives main's value in the low half, and a `Status` in the high.
    ///
    /// # Safety
    ///
    /// The `Memory` whose addresses the code was compiled with must be alive, and no other run may be using it. Its
    /// stack limit must be an address in this thread's stack, with the margin below it that the code relies on.
    #[allow(unsafe_code)]
    pub unsafe fn call(self) -> u64 {
        // SAFETY: the module has been verified and every index is checked, so the code touches only that memory and
        // that stack, and it has no instruction that can trap.
        unsafe { (self.function)() }
    }
}

impl Code {
    pub fn link(plan: &Plan, functions: &[MachineCode]) -> Result<Code, Error> {
        host::require_executable_memory()?;
        let failed = |error: &dyn std::fmt::Display| Error::Codegen(error.to_string());
        let entry_id = FuncId::from_u32(plan.program.functions.len() as u32);
        let entry_code = plan.machine_code(&mut entry_point(plan), entry_id)?;
        let ids = plan.reachable.iter().map(|id| FuncId::from_u32(id.as_u32()));
        let all = ids.clone().zip(functions).chain([(entry_id, &entry_code)]);

        // Cranelift calls a library for what the processor lacks, and would panic at a function that it cannot find.
        for relocation in functions.iter().flat_map(|code| &code.relocations) {
            if let ModuleRelocTarget::LibCall(call) = relocation.name
                && !matches!(call, LibCall::Memset | LibCall::Memmove)
            {
                return Err(failed(&format_args!("the processor has no instruction for {call}")));
            }
        }
        // One mapping for all the code keeps every call within reach of a short displacement.
        let size: usize = all.clone().map(|(_, code)| code.bytes.len() + 64 * (1 + code.relocations.len())).sum();
        let mut builder = JITBuilder::with_isa(plan.isa.clone(), default_libcall_names());
        let arena = ArenaMemoryProvider::new_with_size(size + (1 << 20)).map_err(io::Error::other)?;
        builder.memory_provider(Box::new(arena));
        // A search by name finds nothing in a static binary.
        builder.symbol("memset", libc::memset as *const u8);
        builder.symbol("memmove", libc::memmove as *const u8);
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
        let entry = module.get_finalized_function(entry_id);
        let starts = ids.map(|id| module.get_finalized_function(id).addr()).collect();
        Ok(Code { module: Some(module), entry, starts })
    }

    #[allow(unsafe_code)]
    pub fn entry(&self) -> Entry<'_> {
        // SAFETY: the address is that of `entry_point`, compiled for this machine with this signature and convention.
        let function = unsafe { std::mem::transmute::<*const u8, unsafe extern "C" fn() -> u64>(self.entry) };
        Entry { function, code: PhantomData }
    }

    /// The source line that the code at `address` is of. `functions` are those that were linked.
    pub fn line_at(&self, functions: &[MachineCode], address: usize) -> Option<Line> {
        self.starts.iter().zip(functions).find_map(|(&start, code)| code.line_at(address.checked_sub(start)?))
    }
}

impl Drop for Code {
    #[allow(unsafe_code)]
    fn drop(&mut self) {
        if let Some(module) = self.module.take() {
            // SAFETY: the only way into the code is an `Entry`, and none can outlive its borrow of `self`.
            unsafe { module.free_memory() }
        }
    }
}

/// The function behind an `Entry`, which calls the program's.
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
