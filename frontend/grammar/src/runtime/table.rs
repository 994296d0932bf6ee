//! The action and goto tables of an LR parser, in a form that can be a `static`.

use std::borrow::Cow;

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    /// A terminal's number. The number after the grammar's last terminal stands for the end of the input.
    Terminal,
    Nonterminal,
    /// A production's number, in the order of the grammar's text. The number after the last production is the added
    /// start production.
    ProductionId,
    /// A state's number. The parser starts in state 0.
    StateId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Error,
    Shift(StateId),
    Reduce(ProductionId),
    Accept,
}

impl Action {
    pub(crate) fn pack(self) -> u32 {
        match self {
            Action::Error => 0,
            Action::Shift(state) => state.0 << 2 | 1,
            Action::Reduce(production) => production.0 << 2 | 2,
            Action::Accept => 3,
        }
    }

    #[inline]
    fn unpack(cell: u32) -> Action {
        match cell & 3 {
            0 => Action::Error,
            1 => Action::Shift(StateId(cell >> 2)),
            2 => Action::Reduce(ProductionId(cell >> 2)),
            _ => Action::Accept,
        }
    }
}

/// The action and goto tables. The fields are visible only so that generated code can hold them as literals.
#[derive(Clone, Debug)]
pub struct Table {
    #[doc(hidden)]
    pub terminals: Cow<'static, [Cow<'static, str>]>,
    #[doc(hidden)]
    pub nonterminals: Cow<'static, [Cow<'static, str>]>,
    #[doc(hidden)]
    pub synchronising: Cow<'static, [Terminal]>,
    /// Each production's left side and length.
    #[doc(hidden)]
    pub productions: Cow<'static, [(Nonterminal, u32)]>,
    /// A row of packed actions for each state. Its columns are the terminals, the end of the input, and then the
    /// nonterminals, whose gotos are stored as shifts.
    #[doc(hidden)]
    pub cells: Cow<'static, [u32]>,
}

impl Table {
    #[inline]
    pub(crate) fn width(&self) -> usize {
        self.terminals.len() + 1 + self.nonterminals.len()
    }

    /// The terminal that stands for the end of the input.
    #[inline]
    pub fn end(&self) -> Terminal {
        Terminal(self.terminals.len() as u32)
    }

    #[inline]
    pub fn action(&self, state: StateId, terminal: Terminal) -> Action {
        Action::unpack(self.cells[state.index() * self.width() + terminal.index()])
    }

    #[inline]
    pub fn goto(&self, state: StateId, nonterminal: Nonterminal) -> Option<StateId> {
        match self.action(state, Terminal(self.end().0 + 1 + nonterminal.0)) {
            Action::Shift(next) => Some(next),
            _ => None,
        }
    }

    /// A production's left side, and the length of its right side.
    #[inline]
    pub fn production(&self, production: ProductionId) -> (Nonterminal, usize) {
        let (left, length) = self.productions[production.index()];
        (left, length as usize)
    }

    /// The terminals that have an action in `state`. The end of the input may be among them.
    pub fn expected(&self, state: StateId) -> Vec<Terminal> {
        (0..=self.end().0).map(Terminal).filter(|&terminal| self.action(state, terminal) != Action::Error).collect()
    }

    pub fn terminal_name(&self, terminal: Terminal) -> &str {
        self.terminals.get(terminal.index()).map_or("the end of the input", |name| name)
    }

    pub fn nonterminal_name(&self, nonterminal: Nonterminal) -> &str {
        &self.nonterminals[nonterminal.index()]
    }
}
