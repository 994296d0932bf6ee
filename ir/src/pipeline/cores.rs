//! Whether to spread the functions of a program over the cores.

use std::error::Error;
use std::sync::OnceLock;

/// Below this many instructions, starting threads costs more than it saves.
const PARALLEL_FROM: usize = 5_000;

/// The answer is also no where no thread can be started, which would make rayon panic.
pub fn is_worth_threads(instructions: usize) -> bool {
    static HAS_POOL: OnceLock<bool> = OnceLock::new();
    // An error without a cause says only that the pool is there already.
    let start = || rayon::ThreadPoolBuilder::new().build_global().err().is_none_or(|error| error.source().is_none());
    instructions >= PARALLEL_FROM && (rayon::current_thread_index().is_some() || *HAS_POOL.get_or_init(start))
}
