//! The parsing methods. Each is a file with a [`Machine`], and the questions here are put to any of them.

mod conflicts;
mod ll1;
mod lr;
mod precedence;
mod shift_identify;

pub use ll1::Ll1;
use lr::{Lr, StateNames};
use ppjc_grammar::{Grammar, Terminal};
use precedence::OperatorPrecedence;
use shift_identify::ShiftIdentify;

use crate::error::Error;
use crate::machine::Machine;
use crate::method::Method;
use crate::names::with_productions;
use crate::trace::Trace;

/// A table is built whole before it is printed.
const MAX_CELLS: usize = 5_000_000;

/// Evaluates `$body` with `$machine` as the method's machine, whichever type that is.
macro_rules! with_machine {
    ($grammar:expr, $method:expr, |$machine:ident| $body:expr) => {
        match ($method, $method.items()) {
            (method, Some(items)) => {
                let names = if method == Method::ShiftReduce { StateNames::Codes } else { StateNames::Numbers };
                let $machine = &Lr::new($grammar, items, names)?;
                $body
            }
            (Method::ShiftIdentify, _) => {
                let $machine = &ShiftIdentify::new($grammar)?;
                $body
            }
            (Method::Precedence, _) => {
                let $machine = &OperatorPrecedence::new($grammar)?;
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
    with_machine!(grammar, method, |machine| {
        if machine.cell_count(grammar) > MAX_CELLS {
            return Err(Error::TooLarge { what: "the table", limit: MAX_CELLS, parts: "cells" });
        }
        Ok(conflicts::add_to(machine.tables(with_productions(grammar)), grammar, machine).into())
    })
}

/// Parses `word` step by step, with conflicts resolved as [`table`] says.
pub fn trace(grammar: &Grammar, method: Method, word: &[Terminal]) -> Result<Trace, Error> {
    with_machine!(grammar, method, |machine| Trace::new(grammar, machine, word))
}

/// Why the grammar is outside the method's class, if it is.
pub fn objection(grammar: &Grammar, method: Method) -> Result<Option<String>, Error> {
    Ok(with_machine!(grammar, method, |machine| conflicts::summary(&machine.conflicts())))
}
