//! Tests that drive the `ppjc` binary as a user does. They form one test program, since each separate one would link
//! all of Cranelift.

mod across_calls;
mod against;
mod arm;
mod arm_compiling;
mod arm_grading;
mod arm_limits;
mod arm_tools;
mod benchmarks;
mod command_line;
mod course;
mod course_tools;
mod devices;
mod docs;
mod faults;
mod fixes;
mod fuzzing;
mod generator;
mod grading;
mod grammars;
mod hosts;
mod inspection;
mod labs;
mod language;
mod layers;
mod limits;
mod lints;
mod long_arrays;
mod loops;
mod messages;
mod mutations;
mod optimiser;
mod passes;
mod pj;
mod released;
mod resources;
mod saved_files;
#[path = "../../benches/compare/shapes.rs"]
mod shapes;
mod stack;
mod submissions;
mod support;
mod three_address;
mod trials;
mod windows;
