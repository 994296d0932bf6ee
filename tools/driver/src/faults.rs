//! A fault of a ppjC program in words, the same for every engine.

use ppjc_frontend::Diagnostic;
use ppjc_ir::{Fault, FaultKind};

use crate::file::File;
use crate::message::Message;

/// The fault, on its line of `source` if that is at hand.
pub fn describe(Fault { kind, line }: Fault, source: Option<&File>) -> Message {
    let mut error = Diagnostic::error(0..0, format!("{kind}, on line {line}"));
    if kind == FaultKind::StackOverflow {
        error = error
            .label("no room is left for a call of this function")
            .help("look for recursion that does not end, or for large local arrays");
    }
    Message::on_line(source, Some(line), error)
}
