//! Breakpoints and watches.

use std::fmt::{self, Display};

use ppjc_ir::Line;

use super::expression::Expression;
use crate::processor::{Processor, Run};

/// The number of a breakpoint or a watch. Numbers count from 1, and are never used again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StopId(pub u32);

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StopInfo {
    pub id: StopId,
    pub description: String,
    /// The line of a breakpoint.
    pub line: Option<Line>,
    /// A breakpoint's condition, as it was typed.
    pub condition: Option<String>,
    /// What a watch is on, as it was typed.
    pub watched: Option<String>,
}

impl Display for StopInfo {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}: {}", self.id.0, self.description)
    }
}

pub enum Trigger {
    /// A breakpoint, which stops at any of these addresses.
    Break {
        addresses: Vec<u32>,
        condition: Option<Expression>,
    },
    Watch(Expression),
}

pub struct Stop {
    pub info: StopInfo,
    pub trigger: Trigger,
}

impl Stop {
    pub fn breaks_at<P: Processor>(&self, run: &impl Run<P>) -> bool {
        let Trigger::Break { addresses, condition } = &self.trigger else { return false };
        addresses.contains(&run.cpu().pc()) && condition.as_ref().is_none_or(|condition| condition.value(run) != 0)
    }

    /// The present value of a watch. For a breakpoint it is always 0.
    pub fn watched_value<P: Processor>(&self, run: &impl Run<P>) -> u32 {
        if let Trigger::Watch(watched) = &self.trigger { watched.value(run) } else { 0 }
    }
}
