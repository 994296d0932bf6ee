//! Finds where native code is at a Ctrl-C. Polling a flag would slow every run, so a signal's handler reads the program
//! counter instead. That takes knowing the system; on any other, Ctrl-C just ends the process.
//!
//! The handler only stores to atomics, which is safe wherever a thread is interrupted. The waiting thread does the
//! rest.

pub use system::CtrlC;

#[cfg(all(any(target_os = "linux", target_os = "macos"), any(target_arch = "x86_64", target_arch = "aarch64")))]
#[allow(unsafe_code)]
mod system {
    use std::ffi::{c_int, c_void};
    use std::ptr::null_mut;
    use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
    use std::thread::{self, ScopedJoinHandle};
    use std::time::Duration;

    /// A process has one handler, so it watches one run at a time.
    static IS_TAKEN: AtomicBool = AtomicBool::new(false);
    static IS_PRESSED: AtomicBool = AtomicBool::new(false);
    /// The thread that runs the program, or 0 until it has started.
    static THREAD: AtomicUsize = AtomicUsize::new(0);
    /// The address that this thread was executing when it got the signal, or 0.
    static ADDRESS: AtomicUsize = AtomicUsize::new(0);

    /// While this lives, Ctrl-C is noted and does not end the process.
    pub struct CtrlC {
        previous: libc::sigaction,
    }

    impl CtrlC {
        /// Starts to catch Ctrl-C. Gives `None` if another run is being watched.
        pub fn catch() -> Option<CtrlC> {
            IS_TAKEN.compare_exchange(false, true, SeqCst, SeqCst).ok()?;
            IS_PRESSED.store(false, SeqCst);
            [&THREAD, &ADDRESS].into_iter().for_each(|word| word.store(0, SeqCst));
            // SAFETY: all zeros is a valid `sigaction`, and `handle` has the signature that `SA_SIGINFO` calls for.
            unsafe {
                let [mut action, mut previous]: [libc::sigaction; 2] = std::mem::zeroed();
                action.sa_sigaction = handle as *const () as usize;
                action.sa_flags = libc::SA_SIGINFO | libc::SA_RESTART;
                libc::sigaction(libc::SIGINT, &action, &mut previous);
                Some(CtrlC { previous })
            }
        }

        pub fn watch_this_thread(&self) {
            THREAD.store(this_thread(), SeqCst);
        }

        pub fn is_pressed(&self) -> bool {
            IS_PRESSED.load(SeqCst)
        }

        /// The address that the watched thread is executing. `runner` is that thread's handle.
        pub fn sample<T>(&self, _runner: &ScopedJoinHandle<T>) -> Option<usize> {
            let thread = Some(THREAD.load(SeqCst)).filter(|&thread| thread != 0)?;
            // SAFETY: a thread's id stays valid until the thread is joined, which cannot be while its handle is
            // borrowed.
            unsafe { libc::pthread_kill(thread as libc::pthread_t, libc::SIGINT) };
            // A thread that has ended, or that blocks the signal, never answers.
            (0..500).find_map(|_| {
                thread::sleep(Duration::from_millis(1));
                Some(ADDRESS.load(SeqCst)).filter(|&address| address != 0)
            })
        }

        /// Ends the process as Ctrl-C would have without a handler.
        pub fn end_the_process(&self) {
            // SAFETY: neither call touches this process's memory.
            unsafe {
                libc::signal(libc::SIGINT, libc::SIG_DFL);
                libc::raise(libc::SIGINT);
            }
        }
    }

    impl Drop for CtrlC {
        fn drop(&mut self) {
            // SAFETY: it is what the system gave in `catch`.
            unsafe { libc::sigaction(libc::SIGINT, &self.previous, null_mut()) };
            // A Ctrl-C that came just as the run ended must not be lost.
            if self.is_pressed() {
                self.end_the_process();
            }
            IS_TAKEN.store(false, SeqCst);
        }
    }

    fn this_thread() -> usize {
        // SAFETY: it only reads the thread's own id, and may be called in a signal's handler.
        unsafe { libc::pthread_self() as usize }
    }

    extern "C" fn handle(_: c_int, _: *mut libc::siginfo_t, context: *mut c_void) {
        if this_thread() == THREAD.load(SeqCst) {
            // SAFETY: under `SA_SIGINFO` the system passes the interrupted thread's `ucontext_t`.
            ADDRESS.store(program_counter(unsafe { &*context.cast() }), SeqCst);
        }
        IS_PRESSED.store(true, SeqCst);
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
    pub enum CtrlC {}

    impl CtrlC {
        pub fn catch() -> Option<CtrlC> {
            None
        }

        pub fn watch_this_thread(&self) {}

        pub fn is_pressed(&self) -> bool {
            false
        }

        pub fn sample<T>(&self, _runner: &std::thread::ScopedJoinHandle<T>) -> Option<usize> {
            None
        }

        pub fn end_the_process(&self) {}
    }
}
