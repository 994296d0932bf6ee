//! The pipeline around the present moment, found by going over the last few instructions again.

use frisc_sim::Status;
use frisc_sim::inspect::{Fetch, Pipeline};

use crate::program::Program;
use crate::timeline::Timeline;
use crate::trace::CycleRow;

/// A DMA may take the bus for millions of cycles, which all look alike.
const MAX_ROWS: usize = 64;

pub fn recent_cycles(program: &Program, timeline: &mut Timeline, instructions: u64) -> Vec<CycleRow> {
    let (now, end, time) = (timeline.now.clone(), timeline.end, timeline.time());
    timeline.go_to(time.saturating_sub(instructions));
    let (mut pipeline, mut rows, offset) = (Pipeline::default(), Vec::new(), timeline.now.cpu.cycles());
    let step = |timeline: &mut Timeline| {
        timeline.forward();
        timeline.end.map_or(Ok(Status::Running), |end| end.map(|()| Status::Halted))
    };
    while let Ok(mut cycle) = pipeline.tick(timeline, |timeline| &timeline.now.cpu, step) {
        cycle.number += offset;
        if rows.len() == MAX_ROWS {
            rows.remove(0);
        }
        rows.push(CycleRow::new(program, &timeline.now.cpu, cycle));
        if cycle.status == Status::Halted || (timeline.time() == time && matches!(cycle.fetch, Fetch::At(_))) {
            break;
        }
    }
    (timeline.now, timeline.end) = (now, end);
    rows
}
