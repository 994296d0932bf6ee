//! Files in, files out, messages, and the debugger's prompt.

pub mod input;
pub mod output;
pub mod prompt;
pub mod report;
