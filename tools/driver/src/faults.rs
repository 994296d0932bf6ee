//! Describes a fault of a ppjC program, in the same words for every engine.

use ppjc_frontend::Diagnostic;
use ppjc_ir::{Fault, FaultKind, Traceback};

use crate::calls::CallChain;
use crate::file::File;
use crate::message::Message;

/// The fault, on its line of `source` if that is at hand, with the calls that led to it.
pub fn describe(Fault { kind, line }: Fault, traceback: &Traceback, source: Option<&File>) -> Message {
    let mut error = Diagnostic::error(0..0, format!("{kind}, on line {line}"));
    if kind == FaultKind::StackOverflow {
        error = error
            .label("no room is left for a call of this function")
            .help("look for recursion that does not end, or for large local arrays");
    }
    Message { calls: CallChain::new(traceback), ..Message::on_line(source, Some(line), error) }
}

/// Whether a replay with other code has come to the same fault. The place where a stack overflows may differ, since it
/// depends on the sizes of the frames.
pub fn is_reproduced(fault: Fault, replayed: Fault) -> bool {
    fault == replayed || [fault.kind, replayed.kind] == [FaultKind::StackOverflow; 2]
}
