//! Finds the calls that led to a fault, by replaying the run. The run itself keeps no record of calls, so that one that
//! ends well pays nothing.

use frisc_sim::inspect::Tracked;
use frisc_sim::{Cpu, Image};
use ppjc_backend_frisc::Assembly;
use ppjc_ir::{Activation, Fault, FaultKind, FunctionId, OptLevel, Traceback};

use crate::source_map::SourceMap;

/// Finds the calls, given that `cpu` has halted at `fault`, which is one of the `checks`.
pub fn find(map: &SourceMap, image: &Image, checks: &Assembly, cpu: &Cpu, fault: Fault) -> Traceback {
    // Inlining leaves no calls to see, so the replay first tries the optimisation level without it.
    let plain = || {
        let compilation = map.compilation.filter(|compilation| compilation.options.level > OptLevel::O1)?;
        let mut options = compilation.options;
        options.level = OptLevel::O1;
        let assembly = ppjc_backend_frisc::compile(&compilation.module, &Default::default(), &options).ok()?;
        replay(&assembly, &assembly.image(cpu.machine()), fault, cpu.cycles().saturating_mul(MAX_SLOWDOWN))
    };
    let plain = (fault.kind != FaultKind::StackOverflow).then(plain).flatten();
    plain.or_else(|| replay(checks, image, fault, u64::MAX)).unwrap_or_default()
}

/// A replay at the lower level is given up once it has taken this many times the run's cycles.
const MAX_SLOWDOWN: u64 = 1_000;

/// Replays the run, and returns its calls. Returns `None` unless the run ends in `fault` again.
fn replay(assembly: &Assembly, image: &Image, fault: Fault, max_cycles: u64) -> Option<Traceback> {
    let (run, _) = Tracked::run(image, max_cycles);
    let functions = assembly.functions();
    let activation = |address: u32| {
        let index = functions.partition_point(|function| function.addresses.end <= address);
        Some(Activation { function: FunctionId::from_u32(index as u32), line: assembly.line_at(address)? })
    };
    let addresses = [run.cpu.pc()].into_iter().chain(run.frames().iter().rev().map(|frame| frame.call));
    (assembly.result(&run.cpu) == Err(fault)).then(|| Traceback {
        names: functions.iter().map(|function| function.name.clone()).collect(),
        activations: addresses.filter_map(activation).collect(),
    })
}
