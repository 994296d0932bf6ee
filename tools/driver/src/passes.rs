//! Each function in SSA form after each pass on its way to FRISC, with what that pass changed.

use std::collections::HashMap;
use std::fmt::Write;

use ppjc_backend_frisc::Options;
use ppjc_ir::passes::{Snapshot, snapshots_during};
use ppjc_ir::{Module, OptLevel};
use similar::TextDiff;

use crate::message::{Message, Warned};

/// A heading `== FUNCTION: PASS` stands over each listing, whose lines start with `+`, `-` or a blank.
pub fn passes(module: &Module, options: &Options) -> Warned<String> {
    // The passes have run even if the code then proves too large for FRISC.
    let mut snapshots = snapshots_during(|| _ = ppjc_backend_frisc::compile(module, &Default::default(), options));
    let places: HashMap<&str, usize> = module.functions.values().map(|function| &*function.name).zip(0..).collect();
    snapshots.sort_by_key(|snapshot| places.get(&*snapshot.function).copied().unwrap_or(usize::MAX));
    let mut text = String::new();
    snapshots.chunk_by(|a, b| a.function == b.function).for_each(|history| write_history(history, &mut text));
    let note = (options.level == OptLevel::O0).then(|| Message::note("no pass runs at -O0"));
    Warned { value: text, warnings: note.into_iter().collect() }
}

fn write_history(history: &[Snapshot], out: &mut String) {
    let mut before: Option<&str> = None;
    for Snapshot { function, pass, text } in history {
        if before == Some(text) {
            _ = writeln!(out, "== {function}: {pass} changes nothing");
            continue;
        }
        _ = writeln!(out, "== {function}: {pass}");
        for change in TextDiff::from_lines(before.unwrap_or(text), text).iter_all_changes() {
            _ = write!(out, "{} {}", change.tag(), change.value());
        }
        before = Some(text);
    }
}
