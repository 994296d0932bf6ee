//! The LR driver, which shifts and reduces as a table says. It keeps only the stack of states. Its caller is told of
//! each reduction, and builds whatever tree it needs.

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
    /// Does what [`Parser::step`] does, for a caller that keeps the stack of states itself.
    #[inline(always)]
    pub fn step(&self, states: &mut Vec<StateId>, lookahead: Terminal) -> Action {
        let action = self.action(states[states.len() - 1], lookahead);
        match action {
            Action::Shift(next) => states.push(next),
            Action::Reduce(production) => {
                let below = self.pop_handle(states, production);
                states.push(self.state_after(production, below));
            }
            Action::Accept | Action::Error => {}
        }
        action
    }

    /// Pops the states of the production's right side, and returns the state that was below them.
    #[inline(always)]
    fn pop_handle(&self, states: &mut Vec<StateId>, production: ProductionId) -> StateId {
        states.truncate(states.len() - self.production(production).1);
        states[states.len() - 1]
    }

    /// The state that a reduction enters, given the state below its right side on the stack.
    #[doc(hidden)]
    #[inline]
    pub fn state_after(&self, production: ProductionId, below: StateId) -> StateId {
        self.goto(below, self.production(production).0).expect("a handle's left side has a goto")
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

    /// Replaces the state on top of the stack, as a series of reductions by chain productions would.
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
        let table = self.table;
        self.feed_with_goto(terminal, |production, below| {
            reduced(production);
            let next = table.state_after(production, below);
            (next, table.action(next, terminal))
        })
    }

    /// Does what [`Parser::feed`] does, but lets the caller look up the goto of each reduction, so that it can cache
    /// the lookups or skip chain productions. `goto` gets the production and the state below its right side. It returns
    /// the state to enter, and that state's action for `terminal`.
    #[doc(hidden)]
    #[inline(always)]
    pub fn feed_with_goto(
        &mut self,
        terminal: Terminal,
        mut goto: impl FnMut(ProductionId, StateId) -> (StateId, Action),
    ) -> Result<(), Stop> {
        let (mut lowest, mut idle) = (self.states.len(), 0);
        let mut action = self.table.action(self.state(), terminal);
        while let Action::Reduce(production) = action {
            if idle >= MAX_IDLE_REDUCTIONS {
                return Err(Stop::Cycle(production));
            }
            let (next, next_action) = goto(production, self.table.pop_handle(&mut self.states, production));
            self.states.push(next);
            action = next_action;
            idle = if self.states.len() < lowest { 0 } else { idle + 1 };
            lowest = lowest.min(self.states.len());
        }
        match action {
            Action::Shift(next) => self.states.push(next),
            Action::Error => return Err(Stop::Rejected),
            _ => {}
        }
        Ok(())
    }
}
