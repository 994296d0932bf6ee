//! Finds where native code is at a Ctrl-C. Polling a flag would slow every run, so the signal's handler reads the
//! program counter instead. That takes knowing the system; on any other, Ctrl-C just ends the process.

pub use system::watch;

#[cfg(all(any(target_os = "linux", target_os = "macos"), any(target_arch = "x86_64", target_arch = "aarch64")))]
#[allow(unsafe_code)]
mod system {
    use std::ffi::{c_int, c_void};
    use std::ptr::null_mut;
    use std::sync::Mutex;
    use std::sync::atomic::{AtomicPtr, AtomicUsize, Ordering::SeqCst};

    type Report<'a> = &'a dyn Fn(usize);

    /// A process has one handler, so it watches one run at a time.
    static TURN: Mutex<()> = Mutex::new(());
    /// The thread of that run.
    static THREAD: AtomicUsize = AtomicUsize::new(0);
    /// Points to a `Report` on that thread's stack, just while the code is running.
    static REPORT: AtomicPtr<c_void> = AtomicPtr::new(null_mut());

    /// Calls `entry`. If Ctrl-C comes meanwhile, `report` gets the address being executed, and then the process ends as
    /// it would have without a handler.
    pub fn watch(entry: extern "C" fn() -> u64, report: Report) -> u64 {
        let Ok(_turn) = TURN.try_lock() else { return entry() };
        // SAFETY: all zeros is a valid `sigaction`, and `handle` has the signature that `SA_SIGINFO` calls for.
        let previous = unsafe {
            THREAD.store(libc::pthread_self() as usize, SeqCst);
            let [mut action, mut previous]: [libc::sigaction; 2] = std::mem::zeroed();
            (action.sa_sigaction, action.sa_flags) =
                (handle as *const () as usize, libc::SA_SIGINFO | libc::SA_RESTART);
            libc::sigaction(libc::SIGINT, &action, &mut previous);
            previous
        };
        REPORT.store((&raw const report).cast_mut().cast(), SeqCst);
        let outcome = entry();
        REPORT.store(null_mut(), SeqCst);
        // SAFETY: it is what the system gave above.
        unsafe { libc::sigaction(libc::SIGINT, &previous, null_mut()) };
        outcome
    }

    extern "C" fn handle(signal: c_int, _: *mut libc::siginfo_t, context: *mut c_void) {
        let (thread, report) = (THREAD.load(SeqCst) as libc::pthread_t, REPORT.load(SeqCst));
        // SAFETY: `REPORT` is followed only on the thread that set it, which is then inside `watch`, so it is valid.
        // That thread is in generated code or in `memset`, and holds none of the allocator's or the streams' locks, so
        // `report` may take them. The system passes a `ucontext_t`. The other calls are safe in any handler.
        unsafe {
            if !report.is_null() {
                if libc::pthread_self() != thread {
                    libc::pthread_kill(thread, signal);
                    return;
                }
                (*report.cast::<Report>())(program_counter(&*context.cast()));
            }
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }

    fn program_counter(context: &libc::ucontext_t) -> usize {
        #[cfg(target_os = "macos")]
        // SAFETY: in a context from the system, this points to the saved registers.
        let registers = unsafe { (*context.uc_mcontext).__ss };
        cfg_select! {
            all(target_os = "linux", target_arch = "x86_64") => {
                context.uc_mcontext.gregs[libc::REG_RIP as usize] as usize
            }
            target_os = "linux" => { context.uc_mcontext.pc as usize }
            target_arch = "x86_64" => { registers.__rip as usize }
            _ => { registers.__pc as usize }
        }
    }
}

#[cfg(not(all(any(target_os = "linux", target_os = "macos"), any(target_arch = "x86_64", target_arch = "aarch64"))))]
mod system {
    pub fn watch(entry: extern "C" fn() -> u64, _: &dyn Fn(usize)) -> u64 {
        entry()
    }
}
