//! The parsing methods. Each is a file with a [`Machine`], and the questions here are put to any of them.

mod conflicts;
mod ll1;
mod lr;
mod precedence;
mod pushdown;
mod shift_identify;

pub use ll1::Ll1;
use lr::{Lr, StateNames};
pub use lr::{needless_state, renumber};
use ppjc_grammar::{Grammar, Terminal};
use precedence::OperatorPrecedence;
use pushdown::Pushdown;
use shift_identify::ShiftIdentify;

use crate::error::Error;
use crate::growth::Growth;
use crate::machine::Machine;
use crate::method::Method;
use crate::names::with_productions;
use crate::nondeterministic::Nondeterministic;
use crate::options::{Notation, Options};
use crate::trace::Trace;

/// The most cells that a table may have, since it is built whole before it is printed.
pub const MAX_CELLS: usize = 5_000_000;

/// Evaluates `$body` with `$machine` as the method's machine, whichever type that is.
macro_rules! with_machine {
    ($grammar:expr, $method:expr, $options:expr, |$machine:ident| $body:expr) => {
        match ($method, $method.items()) {
            (method, Some(items)) => {
                let names = if method == Method::ShiftReduce { StateNames::Codes } else { StateNames::Numbers };
                let $machine = &Lr::in_notation($grammar, items, names, $options.notation)?;
                $body
            }
            (Method::ShiftIdentify, _) => {
                let $machine = &ShiftIdentify::new($grammar, $options.notation)?;
                $body
            }
            (Method::Precedence, _) => {
                let $machine = &OperatorPrecedence::new($grammar)?;
                $body
            }
            (method @ Method::Earley, _) => {
                return Err(Error::Inapplicable {
                    method,
                    reason: "it has no table; `trace` shows its items".to_owned(),
                });
            }
            (method @ (Method::Standard | Method::Extended), _) => {
                return Err(Error::Inapplicable { method, reason: "it is not deterministic".to_owned() });
            }
            // The course has only this form of LL(1).
            (method, _) if method == Method::Pushdown || $options.notation == Notation::Course => {
                let $machine = &Pushdown::new($grammar, &$options.outputs);
                $body
            }
            _ => {
                let $machine = &Ll1::new($grammar);
                $body
            }
        }
    };
}

/// The method's tables, then each conflict with its items, its resolution and a shortest input that reaches it.
pub fn table(grammar: &Grammar, method: Method) -> Result<crate::Report, Error> {
    table_with(grammar, method, &Options::default())
}

pub fn table_with(grammar: &Grammar, method: Method, options: &Options) -> Result<crate::Report, Error> {
    if let Method::Standard | Method::Extended = method {
        return Ok(Nondeterministic::new(grammar, method).transitions().into());
    }
    with_machine!(grammar, method, options, |machine| {
        if machine.cell_count(grammar) > MAX_CELLS {
            return Err(Error::TooLarge { what: "the table", limit: MAX_CELLS, parts: "cells" });
        }
        Ok(conflicts::add_to(
            machine.tables(with_productions(grammar, |id| options.outputs.show(grammar, id))),
            grammar,
            machine,
        )
        .into())
    })
}

/// Parses `word` step by step, with conflicts resolved as [`table`] says.
pub fn trace(grammar: &Grammar, method: Method, word: &[Terminal]) -> Result<Trace, Error> {
    trace_with(grammar, method, word, &Options::default())
}

pub fn trace_with(grammar: &Grammar, method: Method, word: &[Terminal], options: &Options) -> Result<Trace, Error> {
    match method {
        Method::Earley | Method::Standard | Method::Extended
            if options.repairs || !options.synchronising.is_empty() =>
        {
            Err(Error::Inapplicable { method, reason: "only a method with a table goes on after an error".to_owned() })
        }
        Method::Earley => Trace::by_earley(grammar, word, options),
        Method::Standard | Method::Extended => Trace::by_guessing(grammar, method, word, options),
        _ => with_machine!(grammar, method, options, |machine| Trace::new(grammar, machine, word, options)),
    }
}

/// The first `max_steps` of the trace, for a drawing.
pub fn growth(
    grammar: &Grammar,
    method: Method,
    word: &[Terminal],
    options: &Options,
    max_steps: usize,
) -> Result<Growth, Error> {
    Ok(with_machine!(grammar, method, options, |machine| Growth::of(grammar, machine, word, max_steps)))
}

/// Why the grammar is outside the method's class, if it is.
pub fn objection(grammar: &Grammar, method: Method) -> Result<Option<String>, Error> {
    let options = Options::default();
    match method {
        Method::Earley | Method::Standard | Method::Extended => Ok(None),
        _ => Ok(with_machine!(grammar, method, options, |machine| conflicts::summary(&machine.conflicts()))),
    }
}

/// The terminals that the method's parser would read after `prefix`.
pub fn can_follow(grammar: &Grammar, method: Method, prefix: &[Terminal]) -> Result<Vec<Terminal>, Error> {
    let options = Options::default();
    Ok(with_machine!(grammar, method, options, |machine| machine.can_follow(grammar, prefix)))
}
