//! The chain of calls that led to a fault, with its repeats folded.

use std::fmt::{self, Display, Formatter};

use ppjc_ir::{Activation, Line, Traceback};

/// The longest cycle of calls that is folded.
const MAX_PERIOD: usize = 8;
/// A cycle of calls is folded only if it repeats this many times, since it is shorter written out otherwise.
const MIN_REPEATS: usize = 3;
/// If a long chain cannot be folded, this many links are kept at each end.
const KEPT_LINKS: usize = 10;
/// The function that runs the initializers of the globals, and then `main`.
const START_UP: &str = "start.up";

/// The calls that led to a fault, innermost first. The chain is empty for a fault in `main` itself.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CallChain(pub Vec<Link>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Link {
    /// A sequence of calls that repeats `times` times in a row.
    Calls { calls: Vec<Call>, times: usize },
    /// The number of calls that are left out here.
    LeftOut(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Call {
    /// The function's name, or `None` in the initializer of a global.
    pub function: Option<String>,
    pub line: Line,
}

impl CallChain {
    pub(crate) fn new(traceback: &Traceback) -> CallChain {
        let source_name = |name: &str| name.split("..").next().filter(|&name| name != START_UP).map(str::to_owned);
        CallChain::folded(&as_in_the_source(traceback), |activation| source_name(&traceback.names[activation.function]))
    }

    /// Makes the chain for a program that ppjc did not compile, where every call is the user's own.
    #[doc(hidden)]
    pub fn of_assembly(traceback: &Traceback) -> CallChain {
        CallChain::folded(&traceback.activations, |activation| Some(traceback.names[activation.function].clone()))
    }

    fn folded(activations: &[Activation], name_of: impl Fn(&Activation) -> Option<String>) -> CallChain {
        if activations.len() < 2 {
            return CallChain::default();
        }
        let call = |activation: &Activation| Call { function: name_of(activation), line: activation.line };
        let link =
            |&(cycle, times): &(&[Activation], usize)| Link::Calls { calls: cycle.iter().map(call).collect(), times };
        let (mut folded, mut rest) = (vec![(&activations[..1], 1)], &activations[1..]);
        while !rest.is_empty() {
            let (period, times) = leading_cycle(rest);
            folded.push((&rest[..period], times));
            rest = &rest[period * times..];
        }
        if folded.len() <= 2 * KEPT_LINKS + 1 {
            return CallChain(folded.iter().map(link).collect());
        }
        let (inner, others) = folded.split_at(KEPT_LINKS);
        let (middle, outer) = others.split_at(others.len() - KEPT_LINKS);
        let left_out = Link::LeftOut(middle.iter().map(|(cycle, times)| cycle.len() * times).sum());
        CallChain(inner.iter().map(link).chain([left_out]).chain(outer.iter().map(link)).collect())
    }
}

/// The calls without those that the compiler has added: the calls of a huge function's pieces, and the start-up code's
/// call of `main`.
fn as_in_the_source(Traceback { names, activations }: &Traceback) -> Vec<Activation> {
    let is_added = |callee: &Activation, caller: &Activation| {
        // A piece's name ends in a number, as in `main..7`. A specialised copy, such as `f..copy7`, is a real call.
        names[callee.function].split("..").skip(1).any(|part| part.parse::<u32>().is_ok())
            || (names[callee.function] == "main" && names[caller.function].starts_with(START_UP))
    };
    let callers = activations.array_windows().filter(|[callee, caller]| !is_added(callee, caller));
    activations.first().into_iter().chain(callers.map(|[_, caller]| caller)).copied().collect()
}

/// Finds the repeating sequence that covers the most calls at the start, and returns its length and its count. If
/// nothing repeats, that is one call, once.
fn leading_cycle(calls: &[Activation]) -> (usize, usize) {
    let times = |period| calls.chunks_exact(period).take_while(|&repeat| repeat == &calls[..period]).count();
    let cycles = (1..=MAX_PERIOD).rev().map(|period| (period, times(period)));
    cycles.filter(|&(_, times)| times >= MIN_REPEATS).max_by_key(|(period, times)| period * times).unwrap_or((1, 1))
}

impl Display for Call {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match &self.function {
            Some(name) => write!(out, "`{name}`, on line {}", self.line),
            None => write!(out, "the initializer of a global, on line {}", self.line),
        }
    }
}

impl Display for CallChain {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let mut joint = "in";
        for link in &self.0 {
            match link {
                Link::LeftOut(count) => write!(out, "\n... {count} more calls")?,
                Link::Calls { calls, times } => {
                    for call in calls {
                        write!(out, "{} {call}", std::mem::replace(&mut joint, "\ncalled from"))?;
                    }
                    match (calls.len(), times) {
                        (_, 1) => {}
                        (1, _) => write!(out, " ({times} times)")?,
                        (period, _) => write!(out, "\n(these {period} calls {times} times)")?,
                    }
                }
            }
        }
        Ok(())
    }
}
