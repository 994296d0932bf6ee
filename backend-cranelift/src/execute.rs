//! Runs linked code on a thread of its own, whose stack is known to be large enough. The caller's thread waits for it,
//! and meanwhile looks out for the time limit and for Ctrl-C.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{io, thread};

use memmap2::MmapMut;
use ppjc_ir::{FaultKind, Line, Traceback};

use crate::compile::MachineCode;
use crate::interrupt::CtrlC;
use crate::link::{Code, Entry};
use crate::memory::{Control, Memory, Trail};
use crate::plan::{Plan, STACK_BYTES};
use crate::{Error, Run};

/// Stack for the host's own frames: those that enter the program, the C library's, and a signal handler's.
const HOST_STACK_BYTES: u64 = 512 << 10;
/// How often the waiting thread looks at the clock and for Ctrl-C.
const POLL_INTERVAL: Duration = Duration::from_millis(5);
/// What must be left of the address space beside the stack, for a thread to start.
const HEADROOM_BYTES: u64 = 4 << 20;

pub type OnInterrupt<'a> = &'a (dyn Fn(Line) + Sync);

/// The traceback is empty unless the plan keeps a trail.
pub fn execute(plan: &Plan, on_interrupt: Option<OnInterrupt>) -> Result<(Run, Traceback), Error> {
    let memory = Memory::new(&plan.module, &plan.layout)?;
    let functions = plan.compile_all(memory.addresses)?;
    let code = Code::link(plan, &functions)?;
    let stack = Stack::largest_available(plan, &functions)?;
    let trail = plan.keeps_trail.then(|| Trail::new(stack.bytes(), &memory)).transpose()?;

    let (entry, ctrl_c) = (code.entry(), on_interrupt.and_then(|_| CtrlC::catch()));
    let outcome = thread::scope(|scope| {
        let (hangs_up_when_done, running) = mpsc::channel::<()>();
        let runner = thread::Builder::new().stack_size(stack.bytes()).spawn_scoped(scope, || {
            let _dropped_at_the_end = hangs_up_when_done;
            ctrl_c.iter().for_each(CtrlC::watch_this_thread);
            enter(entry, &memory, &stack)
        })?;
        let deadline = plan.options.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        loop {
            let is_over = running.recv_timeout(POLL_INTERVAL) != Err(RecvTimeoutError::Timeout);
            if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                memory.set(Control::TimeIsUp, 1);
            }
            if let (Some(ctrl_c), Some(report)) = (&ctrl_c, on_interrupt)
                && ctrl_c.is_pressed()
            {
                // Outside its own code, the program is in `memset` or `memmove`.
                let line_at = |address| code.line_at(&functions, address).unwrap_or(memory.last_line());
                ctrl_c.sample(&runner).map(line_at).into_iter().for_each(report);
                ctrl_c.end_the_process();
            }
            if is_over {
                return io::Result::Ok(runner.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
        }
    })?;

    let result = memory.fault((outcome >> 32) as u32).map_or(Ok(outcome as i32), Err);
    if stack.budget < STACK_BYTES && result.is_err_and(|fault| fault.kind == FaultKind::StackOverflow) {
        let cause = format!("only {} KiB could be had for its stack, and that has overflowed", stack.budget >> 10);
        return Err(io::Error::other(cause).into());
    }
    let traceback = trail.map(|trail| Traceback::new(&plan.module, trail.activations(&memory)));
    Ok((Run { result, bytes: functions.iter().map(|code| code.bytes.len()).sum() }, traceback.unwrap_or_default()))
}

/// Must be called at the top of a new thread whose stack has `stack.bytes()`.
#[allow(unsafe_code)]
fn enter(entry: Entry, memory: &Memory, stack: &Stack) -> u64 {
    let marker = 0;
    memory.set(Control::StackLimit, std::hint::black_box(&raw const marker).addr() as u64 - stack.budget);
    // SAFETY: `execute` compiled the code for this memory and runs it once. The thread's stack has room for the budget
    // and the margin below `marker`.
    unsafe { entry.call() }
}

struct Stack {
    /// The stack has this many bytes above the limit that the code checks.
    budget: u64,
    /// The stack has this many bytes below that limit.
    margin: u64,
}

impl Stack {
    /// Most programs need little of their stack, so a system that is short of memory gets a smaller one.
    fn largest_available(plan: &Plan, functions: &[MachineCode]) -> io::Result<Stack> {
        // Below the limit there must be room for a chain of the functions that never check it, and for the frame that
        // finds itself past the limit. Every cycle of calls has a check, so each is in the chain at most once.
        let frames = |checked: bool| {
            let all = plan.reachable.iter().zip(functions);
            all.filter(move |(id, _)| plan.safeguards[**id].checks_stack == checked).map(|(_, code)| code.frame)
        };
        let unchecked = frames(false).sum();
        let Some(largest) = frames(true).max() else { return Ok(Stack { budget: 0, margin: unchecked }) };
        let mut stack = Stack { budget: STACK_BYTES, margin: unchecked + largest };
        // Windows only reserves a thread's stack, and commits it page by page. This trial would commit it all.
        while !cfg!(windows)
            && let Err(error) = MmapMut::map_anon(stack.bytes() + HEADROOM_BYTES as usize)
        {
            stack.budget = Some(stack.budget / 2).filter(|&half| half >= HOST_STACK_BYTES).ok_or(error)?;
        }
        Ok(stack)
    }

    fn bytes(&self) -> usize {
        (self.budget + self.margin + HOST_STACK_BYTES) as usize
    }
}
