//! Works out the result of a finished run on FRISC, or what went wrong in it.

use frisc_sim::isa::Reg;
use frisc_sim::{Accessor, Cpu, FaultKind, Image, MEMORY_SIZE};
use ppjc_backend_frisc::Assembly;
use ppjc_driver::Message;

use super::devices::endless_wait;
use super::mistakes::vector_help;
use crate::compiled::CompiledFor;
use crate::outcome::{Diagnosis, Verdict};
use crate::processor::Processor;
use crate::stop::{Signs, Stop};

impl CompiledFor for Cpu {
    type Assembly = Assembly;

    const COMMENT: char = ';';
    /// FRISC's fast loop follows calls, so a replay takes little longer than the run did.
    const MAX_REPLAYED_CYCLES: u64 = u64::MAX;

    fn recover(text: &str, image: &Image) -> Option<Assembly> {
        Assembly::recover(text, image)
    }

    fn image_of(&self, assembly: &Assembly) -> Image {
        assembly.image(self.machine())
    }

    fn outcome(&self, assembly: &Assembly) -> Result<i32, ppjc_ir::Fault> {
        assembly.result(self)
    }
}

pub fn signs(cpu: &Cpu) -> Signs {
    Signs {
        has_wrong_return: cpu.first_stray_return().is_some(),
        is_at_the_end: cpu.register(Reg::SP) == MEMORY_SIZE,
        has_strayed: cpu.first_stray_access().is_some(),
    }
}

pub fn verdict(stop: &Stop<Cpu>, diagnosis: &Diagnosis) -> Verdict {
    let Stop { map, cpu, .. } = stop;
    let absent_device = cpu.first_absent_device().filter(|_| !map.is_compiled());
    let is_told = |access| absent_device.is_some_and(|device| (device.instruction, device.target) == access);
    let stray = cpu.first_stray_access().filter(|&access| !is_told(access)).map(|(address, target)| {
        let mut warning = map.warning_at(address, &format!("address {target:X} is outside memory"));
        warning.help = stray_help(cpu).map(str::to_owned);
        map.message_at(address, warning)
    });
    Verdict { warnings: Vec::from_iter(stray), result: result(stop, diagnosis.is_derailed), is_unsupported: false }
}

/// A DMA and an interrupt use the bus between two instructions. The message points at the second instruction, so the help
/// says what really made the access.
fn stray_help(cpu: &Cpu) -> Option<&'static str> {
    match cpu.stray_accessor() {
        Accessor::Dma => Some("a DMA has made this access, just before this line: check its addresses and its count"),
        Accessor::Interrupt => {
            Some("an interrupt has pushed its return address there, just before this line: check that R7 is set")
        }
        _ => None,
    }
}

fn result(stop: &Stop<Cpu>, is_derailed: bool) -> Result<i32, Box<Message>> {
    match (stop.cpu.first_stray_return().filter(|_| is_derailed), stop.fault) {
        (Some(address), _) => Err(stop.error_at(address, "a return address has been overwritten")),
        (None, Some(fault)) => {
            let mut error = stop.error_at(fault.address, &fault.kind.to_string());
            if let FaultKind::VectorOutsideMemory { vector, .. } = fault.kind {
                error.diagnostic.help = Some(vector_help(vector).to_owned());
            } else if let (FaultKind::AccessOutsideMemory { .. }, Some(help)) = (fault.kind, stray_help(stop.cpu)) {
                error.diagnostic.help = Some(help.to_owned());
            } else if Cpu::limit_in(fault).is_some() && !stop.map.is_compiled() {
                error.diagnostic.help = endless_wait(stop.cpu);
            }
            Err(error)
        }
        (None, None) => stop.result(stop.cpu.result()),
    }
}
