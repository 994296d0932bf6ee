//! The parsing methods by name.

use std::fmt::{self, Display};

use ppjc_grammar::Method as LrMethod;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    Ll1,
    Lr0,
    Slr,
    Lalr,
    Lr1,
    /// The course's Pomakni-Pronađi (shift-identify).
    ShiftIdentify,
    /// The course's Pomakni-Reduciraj (shift-reduce).
    ShiftReduce,
    Precedence,
    /// The course's automaton for S, Q and LL(1) grammars.
    Pushdown,
    /// Earley's parser, which takes any grammar and has no table.
    Earley,
    /// The nondeterministic pushdown automaton that follows a leftmost derivation.
    Standard,
    /// The nondeterministic one that shifts and reduces, and may take several symbols off its stack at once.
    Extended,
}

impl Method {
    pub const ALL: &[Method] = {
        use Method::*;
        &[Ll1, Lr0, Slr, Lalr, Lr1, ShiftIdentify, ShiftReduce, Precedence, Pushdown, Earley, Standard, Extended]
    };

    /// The method's name on the command line.
    pub fn name(self) -> &'static str {
        [
            "ll1",
            "lr0",
            "slr",
            "lalr",
            "lr1",
            "shift-identify",
            "shift-reduce",
            "precedence",
            "pushdown",
            "earley",
            "standard",
            "extended",
        ][self as usize]
    }

    /// The LR item sets that the method is built on, if it uses any.
    pub fn items(self) -> Option<LrMethod> {
        match self {
            Method::Lr0 => Some(LrMethod::Lr0),
            Method::Slr | Method::ShiftReduce => Some(LrMethod::Slr),
            Method::Lalr => Some(LrMethod::Lalr),
            Method::Lr1 => Some(LrMethod::Lr1),
            _ => None,
        }
    }
}

impl Display for Method {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.name())
    }
}
