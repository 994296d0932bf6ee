//! gcc compiles fuzzed programs for ARM. Our assembler must make GNU's image of each, and our simulator must then give
//! the value that the interpreter gives.

#[path = "../../arm-sim/tests/gnu/mod.rs"]
mod gnu;

use ppjc_fuzz::{Profile, Programs, test_case};
use proptest::strategy::ValueTree;

#[test]
fn gccs_code_for_fuzzed_programs_is_assembled_as_gnu_does_and_runs_right() {
    if !gnu::is_installed() {
        return;
    }
    let count = std::env::var("PPJC_CASES").map_or(40, |count| count.parse().unwrap());
    let sources = (1..).map(|seed| (seed, Programs::new(Profile::Portable).with_seed(seed).current()));
    for (seed, source) in sources.filter(|(_, source)| test_case(source, Profile::Portable).is_some()).take(count) {
        let expected =
            ppjc_ir::interpret(&ppjc_frontend::compile(&source).unwrap(), &Default::default()).result.unwrap();
        for level in gnu::LEVELS {
            let flags = [level, gnu::PROCESSORS[seed as usize % 2], "-std=c99", "-fno-builtin"];
            let assembly = gnu::with_runtime(&gnu::gcc_assembly(&source, &flags));
            let image = match arm_sim::assemble(&assembly) {
                Ok(image) => image,
                // For an ARMv7, gcc now and then picks an instruction for signal processing.
                Err(errors) if seed % 2 == 1 && errors[0].is_unsupported() => continue,
                Err(errors) => panic!("seed {seed} {flags:?}: {}", errors[0]),
            };
            assert_eq!(
                gnu::difference(image.bytes(), &gnu::image_of(&assembly).unwrap()),
                None,
                "seed {seed} {flags:?}"
            );
            let mut cpu = arm_sim::Cpu::new(&image);
            assert_eq!(cpu.run(Some(1 << 30)).map(|()| cpu.result()), Ok(expected), "seed {seed} {flags:?}");
        }
    }
}
