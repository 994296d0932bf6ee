//! Links the machine code and runs it, on a stack that is known to be large enough.

use std::sync::mpsc;
use std::thread;

use cranelift_codegen::Context;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, InstBuilder, Signature};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::{FuncId, Module as _, default_libcall_names};

use crate::compile::MachineCode;
use crate::memory::{Control, Memory};
use crate::plan::{Plan, STACK_BYTES};
use crate::{Error, Run, translate};

/// Stack for the host's own frames: those that enter the program, `memset`, and a signal handler's.
const HOST_STACK_BYTES: u64 = 256 << 10;

/// A program that needs no more than an ordinary function might runs on the caller's stack, which saves making one.
const SMALL_STACK_BYTES: u64 = 16 << 10;

/// Gives main's value in the low half, and a `Status` in the high.
type Entry = extern "C" fn() -> u64;

pub fn run(plan: Plan) -> Result<Run, Error> {
    let memory = Memory::new(&plan.module, &plan.layout);
    let functions = plan.compile_all(memory.address())?;
    let code = Code::link(&plan, &functions)?;

    // Below the limit there must be room for a chain of the functions that never look, and then for the frame that
    // finds itself past the limit. The former are not recursive, so each is in the chain at most once.
    let frames = plan.reachable.iter().zip(&functions).map(|(&id, code)| (plan.duties[id].checks_stack, code.frame));
    let (checked, unchecked): (Vec<_>, Vec<_>) = frames.partition(|frame| frame.0);
    let margin =
        checked.iter().map(|frame| frame.1).max().unwrap_or(0) + unchecked.iter().map(|frame| frame.1).sum::<u64>();
    let budget = if checked.is_empty() { 0 } else { STACK_BYTES };

    let outcome = thread::scope(|scope| {
        let (_hangs_up_when_done, receiver) = mpsc::channel::<()>();
        let memory = &memory;
        if let Some(limit) = plan.options.time_limit {
            thread::Builder::new().spawn_scoped(scope, move || {
                _ = receiver.recv_timeout(limit);
                memory.set(Control::Interrupt, 1);
            })?;
        }
        let enter = || {
            let marker = 0;
            memory.set(Control::StackLimit, std::hint::black_box(&raw const marker).addr() as u64 - budget);
            (code.entry)()
        };
        let needed = budget + margin;
        Ok::<_, Error>(if needed <= SMALL_STACK_BYTES {
            enter()
        } else {
            stacker::grow((needed + HOST_STACK_BYTES) as usize, enter)
        })
    })?;
    let result = memory.fault((outcome >> 32) as u32).map_or(Ok(outcome as i32), Err);
    Ok(Run { result, bytes: functions.iter().map(|code| code.bytes.len()).sum() })
}

/// Executable memory, freed on drop.
struct Code {
    module: Option<JITModule>,
    entry: Entry,
}

impl Code {
    #[allow(unsafe_code)]
    fn link(plan: &Plan, functions: &[MachineCode]) -> Result<Code, Error> {
        let failed = |error: &dyn std::fmt::Display| Error::Codegen(error.to_string());
        let entry_id = FuncId::from_u32(plan.program.functions.len() as u32);
        let entry_code = plan.machine_code(&mut entry_point(plan), entry_id)?;
        let ids = plan.reachable.iter().map(|id| FuncId::from_u32(id.as_u32()));
        let all = ids.zip(functions).chain([(entry_id, &entry_code)]);

        // One mapping for all the code keeps every call within reach of a short displacement.
        let size: usize = all.clone().map(|(_, code)| code.bytes.len() + 64 * (1 + code.relocations.len())).sum();
        let mut builder = JITBuilder::with_isa(plan.isa.clone(), default_libcall_names());
        builder.memory_provider(Box::new(
            ArenaMemoryProvider::new_with_size(size + (1 << 20)).map_err(|error| failed(&error))?,
        ));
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
        // convention. Only `run` calls it, once, while this code and the program's `Memory` are alive, on a stack with
        // the margin that the code relies on. The module has been verified and every index is checked, so the code
        // touches only that memory and that stack, and it has no instruction that can trap.
        let entry = unsafe { std::mem::transmute::<*const u8, Entry>(module.get_finalized_function(entry_id)) };
        Ok(Code { module: Some(module), entry })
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
