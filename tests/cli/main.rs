//! The `ppjc` binary, driven as a user drives it. One test program, since each would link all of Cranelift.

mod course;
mod support;
