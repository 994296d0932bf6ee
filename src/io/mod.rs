//! Files in, files out, and messages.

pub mod input;
pub mod kind;
pub mod output;
pub mod report;
