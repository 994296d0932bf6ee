//! One file for each command, and one for each piece that several of them share.

pub mod analyze;
pub mod assemble;
mod class_folder;
pub mod codegen;
pub mod compile;
pub mod completions;
pub mod exercise;
mod explain;
pub mod fuzz;
pub mod grammar;
pub mod lex;
pub mod opt;
pub mod parse;
pub mod sim;
pub mod test;

mod analyser;
mod emit;
mod options;
mod simulate;
mod solution;
