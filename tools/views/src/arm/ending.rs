//! Works out the result of a finished run on ARM, or what went wrong in it.

use arm_sim::isa::Op;
use arm_sim::{Cpu, FaultKind, Image, Reg, Status, Width};
use ppjc_backend_arm::Assembly;

use super::calls::{links, next_op};
use super::messages;
use crate::compiled::CompiledFor;
use crate::outcome::Verdict;
use crate::source_map::SourceMap;
use crate::stop::{Signs, Stop};

/// The start-up code makes its call within this many cycles.
const START_UP_CYCLES: u64 = 100;

impl CompiledFor for Cpu {
    type Assembly = Assembly;

    const COMMENT: char = '@';
    /// ARM's calls are followed step by step, and this many cycles take some seconds.
    const MAX_REPLAYED_CYCLES: u64 = 1 << 28;

    fn recover(text: &str, image: &Image) -> Option<Assembly> {
        Assembly::recover(text, image)
    }

    fn image_of(&self, assembly: &Assembly) -> Image {
        assembly.image()
    }

    fn outcome(&self, assembly: &Assembly) -> Result<i32, ppjc_ir::Fault> {
        assembly.result(self)
    }
}

/// ARM has no instruction that only returns, so its simulator notes no wrong return. One shows in how the run ends:
/// in a fault, away from any `SWI`, or with words left on the stack.
pub fn signs(map: &SourceMap, image: &Image, cpu: &Cpu) -> Signs {
    let is_at_swi = cpu.pc() != image.end() && matches!(next_op(cpu), Some(Op::Swi(_)));
    let is_at_the_end = map.is_compiled() && is_at_swi && cpu.register(Reg::SP) == stack_top(image);
    Signs { has_wrong_return: false, is_at_the_end, has_strayed: false }
}

/// Finds where compiled code puts its stack, by running it up to its first call.
fn stack_top(image: &Image) -> u32 {
    let mut cpu = Cpu::new(image);
    while !next_op(&cpu).is_some_and(links) && cpu.step(Some(START_UP_CYCLES)) == Ok(Status::Running) {}
    cpu.register(Reg::SP)
}

pub fn verdict(stop: &Stop<Cpu>) -> Verdict {
    let Stop { map, cpu, fault, .. } = *stop;
    let result = match fault {
        None => stop.result(cpu.result()),
        // The advice on writing assembly is of no use to someone who wrote ppjC.
        Some(fault) if map.is_compiled() => Err(stop.error_at(fault.address, &fault.kind.to_string())),
        Some(fault) => Err(messages::fault(map, cpu, fault).into()),
    };
    // A word that the simulator lacks is the program's own fault if the source has no instruction there.
    let is_written = |address: u32| map.instruction_text(address, cpu.read(address, Width::Word)).is_some();
    let is_unsupported =
        fault.is_some_and(|fault| matches!(fault.kind, FaultKind::Unsupported { .. }) && is_written(fault.address));
    Verdict { warnings: Vec::new(), result, is_unsupported }
}
