//! The LR driver. It keeps only states; whoever feeds it builds what it likes from the reductions.

use super::table::{Action, ProductionId, StateId, Table, Terminal};

/// With conflicts resolved, a cyclic grammar can reduce for ever. Reductions that reach no deeper into the stack than
/// those before them cover no new input, so this many in a row are taken for such a cycle.
const MAX_IDLE_REDUCTIONS: u32 = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The table has no action for the terminal.
    Rejected,
    /// The parser keeps reducing, this production among others, without reading on.
    Cycle(ProductionId),
}

impl Table {
    /// [`Parser::step`], for a caller that keeps the stack of states itself.
    #[inline(always)]
    pub fn step(&self, states: &mut Vec<StateId>, lookahead: Terminal) -> Action {
        let action = self.action(states[states.len() - 1], lookahead);
        match action {
            Action::Shift(next) => states.push(next),
            Action::Reduce(production) => {
                let (left, length) = self.production(production);
                states.truncate(states.len() - length);
                states.push(self.goto(states[states.len() - 1], left).expect("a handle's left side has a goto"));
            }
            Action::Accept | Action::Error => {}
        }
        action
    }
}

#[derive(Clone)]
pub struct Parser<'t> {
    table: &'t Table,
    states: Vec<StateId>,
}

impl<'t> Parser<'t> {
    pub fn new(table: &'t Table) -> Parser<'t> {
        Parser { table, states: vec![StateId(0)] }
    }

    /// The stack, bottom first. It is one longer than the symbols that it stands for.
    pub fn states(&self) -> &[StateId] {
        &self.states
    }

    #[inline]
    pub fn state(&self) -> StateId {
        self.states[self.states.len() - 1]
    }

    /// Drops all but the lowest `symbols` symbols.
    pub fn truncate(&mut self, symbols: usize) {
        self.states.truncate(symbols + 1);
    }

    /// Does at once what some reductions of one symbol each would have done.
    #[inline]
    pub fn replace_state(&mut self, state: StateId) {
        let top = self.states.len() - 1;
        self.states[top] = state;
    }

    /// Takes the one action that the table has for `lookahead`.
    #[inline(always)]
    pub fn step(&mut self, lookahead: Terminal) -> Action {
        self.table.step(&mut self.states, lookahead)
    }

    /// Reduces until `terminal` is shifted or, if it is the end, accepted. Each reduction goes to `reduced`.
    #[inline(always)]
    pub fn feed(&mut self, terminal: Terminal, mut reduced: impl FnMut(ProductionId)) -> Result<(), Stop> {
        let (mut lowest, mut idle) = (self.states.len(), 0);
        loop {
            match self.step(terminal) {
                Action::Shift(_) | Action::Accept => return Ok(()),
                Action::Error => return Err(Stop::Rejected),
                Action::Reduce(production) if idle >= MAX_IDLE_REDUCTIONS => return Err(Stop::Cycle(production)),
                Action::Reduce(production) => reduced(production),
            }
            idle = if self.states.len() < lowest { 0 } else { idle + 1 };
            lowest = lowest.min(self.states.len());
        }
    }
}
