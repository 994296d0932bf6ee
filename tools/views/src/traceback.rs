//! Finds the calls that led to a fault, by replaying the run. The run itself keeps no record of calls, so that one that
//! ends well pays nothing.

use frisc_sim::Status;
use ppjc_driver::back_end::{BackEnd, Generated};
use ppjc_ir::{Activation, Fault, FaultKind, FunctionId, OptLevel, Traceback};

use crate::compiled::CompiledFor;
use crate::processor::Run;
use crate::source_map::SourceMap;

/// A replay at the lower level is given up once it has taken this many times the run's cycles.
const MAX_SLOWDOWN: u64 = 1_000;

/// Finds the calls, given that `cpu` has stopped at `fault`, which is one of the `checks`.
pub fn find<P: CompiledFor>(
    map: &SourceMap,
    image: &P::Image,
    checks: &P::Assembly,
    cpu: &P,
    fault: Fault,
) -> Traceback {
    if cpu.cycles() > P::MAX_REPLAYED_CYCLES {
        return Traceback::default();
    }
    // Inlining leaves no calls to see, so the replay first tries the optimisation level without it.
    let plain = || {
        let compilation = map.compilation.filter(|compilation| compilation.options.level > OptLevel::O1)?;
        let mut options = compilation.options;
        options.level = OptLevel::O1;
        let assembly = P::Assembly::compile(&compilation.module, &Default::default(), &options, None).ok()?;
        replay::<P>(&assembly, &cpu.image_of(&assembly), fault, cpu.cycles().saturating_mul(MAX_SLOWDOWN))
    };
    let plain = (fault.kind != FaultKind::StackOverflow).then(plain).flatten();
    plain.or_else(|| replay::<P>(checks, image, fault, u64::MAX)).unwrap_or_default()
}

/// Replays the run, and returns its calls. Returns `None` unless the run ends in `fault` again.
fn replay<P: CompiledFor>(
    assembly: &P::Assembly,
    image: &P::Image,
    fault: Fault,
    max_cycles: u64,
) -> Option<Traceback> {
    let mut run = P::Run::new(P::boot(image, &P::Board::default()));
    let has_stopped = run.hurry(max_cycles.min(P::MAX_REPLAYED_CYCLES)) == Ok(Status::Halted);
    let map = assembly.map();
    let activation = |address: u32| {
        let function = FunctionId::from_u32(map.function_index_at(address)? as u32);
        Some(Activation { function, line: map.line_at(address)? })
    };
    let addresses = [run.cpu().pc()].into_iter().chain(run.frames().rev().map(|frame| frame.waits_at));
    (has_stopped && run.cpu().outcome(assembly) == Err(fault)).then(|| Traceback {
        names: map.functions.iter().map(|function| function.name.clone()).collect(),
        activations: addresses.filter_map(activation).collect(),
    })
}
