//! The commands that may take long, each with how far it has come, so that it can be interrupted and go on later.

use ppjc_ir::Line;

use crate::flow::Place;

pub enum Journey {
    Step(Steps),
    /// Runs until fewer calls than this are open.
    Finish {
        depth: usize,
    },
    Continue,
    /// The times before this one have yet to be searched.
    Reverse {
        before: u64,
    },
    Who {
        what: String,
        place: Place,
        before: u64,
    },
    GoTo(u64),
}

pub struct Steps {
    pub by_instruction: bool,
    pub calls: Calls,
    /// How many steps are left.
    pub count: u32,
    /// Where the last step has ended.
    pub from: Spot,
}

/// Where the run is in the source. A step by lines ends where this changes.
#[derive(Clone, Copy, PartialEq)]
pub struct Spot {
    pub line: Option<Line>,
    pub depth: usize,
}

/// What a step does with a call.
#[derive(Clone, Copy, PartialEq)]
pub enum Calls {
    Enter,
    Skip,
}
