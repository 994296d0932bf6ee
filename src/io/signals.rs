//! Ctrl-C during a run, and running out of memory.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGABRT, SIGINT};
use signal_hook::{flag, low_level};

/// From now on, Ctrl-C only sets this flag, so that a run can say where it was. A second one ends the process at once.
pub fn catch_ctrl_c() -> &'static AtomicBool {
    static PRESSED: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
        let pressed = Arc::default();
        // Without the handlers, Ctrl-C still ends the run.
        _ = flag::register_conditional_default(SIGINT, Arc::clone(&pressed));
        _ = flag::register(SIGINT, Arc::clone(&pressed));
        pressed
    });
    &PRESSED
}

/// Ends the process as Ctrl-C would have, so that a shell stops its script too.
pub fn end_as_interrupted() {
    _ = low_level::emulate_default_handler(SIGINT);
}

/// When an allocation fails, Rust says so and aborts. This turns the abort into `status`.
pub fn exit_when_out_of_memory(status: u8) {
    _ = flag::register_conditional_shutdown(SIGABRT, status.into(), Arc::new(AtomicBool::new(true)));
}
