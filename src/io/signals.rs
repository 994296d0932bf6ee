//! Handles Ctrl-C during a run, and the closing of the terminal.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, TERM_SIGNALS};
use signal_hook::{flag, low_level};

/// Makes Ctrl-C only set the returned flag, so that a run can say where it was. A second Ctrl-C ends the process at
/// once.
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

/// Makes every signal that asks the process to end only set the returned flag, so that the process can first end its
/// children and say what it has found. A second Ctrl-C ends it at once.
pub fn catch_endings() -> std::io::Result<Arc<AtomicBool>> {
    let asked = Arc::<AtomicBool>::default();
    flag::register_conditional_default(SIGINT, asked.clone())?;
    for &signal in TERM_SIGNALS.iter().chain(&hang_up()) {
        flag::register(signal, asked.clone())?;
    }
    Ok(asked)
}

/// The signal of a closed terminal, unless `nohup` has asked to ignore it. Only Linux tells that without `unsafe`.
#[cfg(unix)]
fn hang_up() -> Option<i32> {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    Some(signal_hook::consts::SIGHUP).filter(|signal| ignored.unwrap_or(0) >> (signal - 1) & 1 == 0)
}

#[cfg(not(unix))]
fn hang_up() -> Option<i32> {
    None
}

/// Ends the process as Ctrl-C would have, so that a shell stops its script too.
pub fn end_as_interrupted() {
    _ = low_level::emulate_default_handler(SIGINT);
}
