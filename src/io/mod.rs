//! Files in, files out, messages, signals, memory, and the debugger's prompt.

pub mod input;
mod out_of_memory;
pub mod output;
pub mod prompt;
pub mod report;
pub mod signals;
