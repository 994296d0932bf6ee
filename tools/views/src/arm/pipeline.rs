//! The ARM7TDMI's three stages as rows. While an instruction executes, the next is decoded and the one after it
//! fetched. An instruction that takes longer makes the other two wait, and a jump throws both away and fetches two new
//! ones.

use std::convert::Infallible;

use arm_sim::{Cpu, Fault};
use frisc_sim::Status;

use super::calls::{Tracked, next_op};
use crate::debugger::Debugger;
use crate::processor::{Pipeline, Processor, Run};
use crate::rows::{Event, Stage, ThreeStageRow};
use crate::source_map::SourceMap;

/// It keeps no state, because the pipeline is full again by the end of each instruction.
#[derive(Default)]
pub struct ThreeStages;

impl Pipeline<Cpu> for ThreeStages {
    const HEADING: &str = ThreeStageRow::HEADING;

    fn step<E>(
        &mut self,
        map: &SourceMap,
        run: &mut Tracked,
        max_cycles: Option<u64>,
        show: &mut dyn FnMut(Event) -> Result<(), E>,
    ) -> Result<Result<Status, Fault>, E> {
        let at =
            |cpu: &Cpu, words_ahead: u32| Stage::Holds(cpu.instruction_at(map, cpu.pc().wrapping_add(4 * words_ahead)));
        let (before, [fetch, decode, execute]) = (run.cpu.cycles(), [2, 1, 0].map(|ahead| at(&run.cpu, ahead)));
        let wait = if run.cpu.next_access().is_some() { Stage::StructuralHazard } else { Stage::Stalled };
        let is_swi = matches!(next_op(&run.cpu), Some(arm_sim::isa::Op::Swi(_)));
        let status = run.step(max_cycles);

        // What the fetch and decode stages do in the last two cycles of a jump.
        let refill = match () {
            _ if is_swi => vec![[Stage::ControlHazard, Stage::ControlHazard]; 2],
            _ if run.has_jumped => vec![[at(&run.cpu, 0), Stage::ControlHazard], [at(&run.cpu, 1), at(&run.cpu, 0)]],
            _ => Vec::new(),
        };
        let cycles = (run.cpu.cycles() - before) as usize;
        let waits = std::iter::repeat_n([wait.clone(), wait], cycles.saturating_sub(1 + refill.len()));
        let stages = [[fetch, decode]].into_iter().chain(waits).chain(refill).take(cycles);
        for ([fetch, decode], cycle) in stages.zip(before + 1..) {
            show(Event::ThreeStages(ThreeStageRow { cycle, fetch, decode, execute: execute.clone() }))?;
        }
        Ok(status)
    }
}

impl Debugger<'_, Cpu> {
    /// The pipeline in the cycles of the last few instructions. It is found by replaying them.
    pub fn recent_stages(&mut self, instructions: u64) -> Vec<ThreeStageRow> {
        let (map, time, mut rows) = (&self.program.map, self.timeline.time(), Vec::new());
        let mut keep = |event| {
            rows.extend(if let Event::ThreeStages(row) = event { Some(row) } else { None });
            Ok::<_, Infallible>(())
        };
        self.timeline.revisit(time.saturating_sub(instructions), |timeline| {
            while timeline.time() < time && timeline.end.is_none() {
                // The pipeline steps a copy, because only the timeline's own step makes the user's edits again.
                let Ok(_) = ThreeStages.step(map, &mut timeline.now.clone(), None, &mut keep);
                timeline.forward();
            }
        });
        rows
    }
}
