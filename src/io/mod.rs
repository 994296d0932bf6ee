//! Files in, files out, messages, signals, and the debugger's prompt.

#[cfg(target_os = "linux")]
mod allocator;
pub mod input;
pub mod output;
pub mod prompt;
pub mod report;
pub mod signals;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod without_libm;
