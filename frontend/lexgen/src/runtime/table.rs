//! A DFA as one flat table, which can be a `static`.

use std::borrow::Cow;

use super::scan::{Automaton, Mode, RuleId, State};

#[derive(Clone, Debug)]
pub struct Dfa {
    /// Each byte's column. Bytes that no rule tells apart share one.
    columns: [u16; 256],
    /// A row for each state. It holds the number of the rule that the state accepts plus one (or 0 for none), and then
    /// the state's successors. A state is named by the offset of its row.
    rows: Cow<'static, [u32]>,
    width: u32,
    starts: Cow<'static, [State]>,
}

impl Dfa {
    /// Builds a DFA from its fields, which generated code holds as literals.
    #[doc(hidden)]
    pub const fn new(columns: [u16; 256], rows: Cow<'static, [u32]>, width: u32, starts: Cow<'static, [State]>) -> Dfa {
        Dfa { columns, rows, width, starts }
    }

    pub(crate) fn fields(&self) -> (&[u16], &[u32], u32, &[State]) {
        (&self.columns, &self.rows, self.width, &self.starts)
    }

    /// Every state but the dead one.
    pub fn states(&self) -> impl Iterator<Item = State> {
        (self.width..self.rows.len() as u32).step_by(self.width as usize).map(State)
    }
}

impl Automaton for &Dfa {
    #[inline]
    fn start(&mut self, mode: Mode) -> State {
        self.starts[mode.0 as usize]
    }

    #[inline]
    fn step(&mut self, state: State, byte: u8) -> State {
        State(self.rows[state.0 as usize + self.columns[byte as usize] as usize])
    }

    #[inline]
    fn accepted(&self, state: State) -> Option<RuleId> {
        self.rows[state.0 as usize].checked_sub(1).map(RuleId)
    }
}
