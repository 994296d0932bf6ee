//! Runs ARM assembly as the course does: through GNU as and ld, and then on Unicorn.

#[path = "../../arm-sim/tests/gnu/mod.rs"]
mod gnu;
#[path = "../../arm-sim/tests/unicorn/python.rs"]
mod python;

use std::fmt::Write;

use arm_sim::{Cpu, Image, Reg};
use rayon::prelude::*;

use crate::support::{ppjc, root};

/// No program in these tests runs more instructions.
const MAX_INSTRUCTIONS: u64 = 1 << 28;

/// A ppjC program, and what it must print.
pub struct Trial {
    pub name: String,
    pub source: String,
    pub expected: String,
}

/// Compiles each program at each level, and checks that GNU as takes the text as ARMv4T without a word, that its image
/// is our assembler's, and that Unicorn stops at an `SWI` with the right R6.
pub fn assert_all_pass(trials: &[Trial]) {
    if !gnu::is_installed() || !python::is_unicorn_installed() {
        return;
    }
    let runs: Vec<_> = trials.iter().flat_map(|trial| ["-O0", "-O1", "-O2"].map(|level| (trial, level))).collect();
    let request = |&(Trial { name, source, .. }, level): &(&Trial, &str)| {
        let text = ppjc(&format!("--target arm {level} -o - -"), source).ok();
        let image = gnu::armv4t_image_of(&text).unwrap_or_else(|refusal| panic!("{name} {level}: {}", refusal.0));
        assert_eq!(gnu::difference(arm_sim::assemble(&text).unwrap().bytes(), &image), None, "{name} {level}");
        request_for(image)
    };
    let input: String = runs.par_iter().map(request).collect();
    let answers = python::run(&root().join("arm-sim/tests/unicorn/judge.py"), &[], &input);
    assert_eq!(answers.lines().count(), runs.len());
    for ((Trial { name, expected, .. }, level), answer) in runs.into_iter().zip(answers.lines()) {
        let (ending, registers) = answer.split_once(' ').unwrap_or((answer, ""));
        assert_eq!(ending, "swi", "{name} {level}");
        let r6 = u32::from_str_radix(registers.split(' ').nth(Reg::RESULT.index()).unwrap(), 16).unwrap() as i32;
        assert_eq!(r6.to_string(), expected.trim(), "{name} {level}");
    }
}

/// The line that asks `judge.py` to run an image from reset.
fn request_for(image: Vec<u8>) -> String {
    let image = Image::from_bytes(image);
    let at_reset = Cpu::new(&image);
    let mut line = format!("{MAX_INSTRUCTIONS:x} ");
    let registers = Reg::all().filter(|&reg| reg != Reg::PC).map(|reg| at_reset.register(reg));
    registers.chain([at_reset.cpsr()]).for_each(|value| _ = write!(line, "{value:x} "));
    image.bytes().iter().for_each(|byte| _ = write!(line, "{byte:02x}"));
    line + "\n"
}
