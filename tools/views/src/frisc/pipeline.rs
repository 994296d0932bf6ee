//! Shows the two stages of FRISC's pipeline, with a row for each cycle.

use frisc_sim::inspect::{Cycle, Fetch, Pipeline, Tracked};
use frisc_sim::{Cpu, Fault, Status};

use crate::debugger::Debugger;
use crate::processor::{self, Processor};
use crate::rows::{CycleRow, Event};
use crate::source_map::SourceMap;
use crate::timeline::Timeline;

/// The most rows of recent cycles that are kept. A DMA may take the bus for millions of cycles, which all look alike.
const MAX_RECENT_ROWS: usize = 64;

impl processor::Pipeline<Cpu> for Pipeline {
    const HEADING: &str = CycleRow::HEADING;

    /// After a bubble it takes two cycles to execute the next instruction.
    fn step<E>(
        &mut self,
        map: &SourceMap,
        run: &mut Tracked,
        max_cycles: Option<u64>,
        show: &mut dyn FnMut(Event) -> Result<(), E>,
    ) -> Result<Result<Status, Fault>, E> {
        loop {
            let cycle = match self.tick(run, |run| &run.cpu, |run| run.step(max_cycles)) {
                Ok(cycle) => cycle,
                Err(fault) => return Ok(Err(fault)),
            };
            show(Event::Cycle(row(map, &run.cpu, cycle)))?;
            if cycle.execute.is_some() {
                return Ok(Ok(cycle.status));
            }
        }
    }
}

impl Debugger<'_> {
    /// The pipeline from this many instructions ago up to the fetch of the next one. It is found by replaying them.
    pub fn recent_cycles(&mut self, instructions: u64) -> Vec<CycleRow> {
        let (map, time, mut rows) = (&self.program.map, self.timeline.time(), Vec::new());
        let step = |timeline: &mut Timeline<Cpu>| {
            timeline.forward();
            timeline.end.map_or(Ok(Status::Running), |end| end.map(|()| Status::Halted))
        };
        self.timeline.revisit(time.saturating_sub(instructions), |timeline| {
            let (mut pipeline, offset) = (Pipeline::default(), timeline.now.cpu.cycles());
            while let Ok(mut cycle) = pipeline.tick(timeline, |timeline| &timeline.now.cpu, step) {
                cycle.number += offset;
                if rows.len() == MAX_RECENT_ROWS {
                    rows.remove(0);
                }
                rows.push(row(map, &timeline.now.cpu, cycle));
                if cycle.status == Status::Halted || (timeline.time() == time && matches!(cycle.fetch, Fetch::At(_))) {
                    break;
                }
            }
        });
        rows
    }
}

fn row(map: &SourceMap, cpu: &Cpu, cycle: Cycle) -> CycleRow {
    let placed = |address| cpu.instruction_at(map, address);
    let fetched = if let Fetch::At(address) = cycle.fetch { Some(placed(address)) } else { None };
    CycleRow { cycle, fetched, executed: cycle.execute.map(placed) }
}
