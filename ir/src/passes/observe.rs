//! Runs a pass: checks what it leaves, and notes for whoever is watching what it changed.

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::dead_code::remove_dead_code;
use super::tidy::tidy;
use crate::ssa::{self, Function, Program};

/// By the name of each pass that has run, how often it changed the code.
pub type Changes = BTreeMap<&'static str, usize>;

thread_local!(static WATCHED: RefCell<Option<Changes>> = const { RefCell::new(None) });

thread_local!(static RECORDED: RefCell<Option<Vec<Snapshot>>> = const { RefCell::new(None) });

/// A function just after a pass.
pub struct Snapshot {
    pub function: String,
    pub pass: &'static str,
    /// Its values and blocks keep their numbers from one pass to the next.
    pub text: String,
}

/// Every function after every pass of `work`, which is kept to this thread.
pub fn snapshots_during(work: impl FnOnce()) -> Vec<Snapshot> {
    RECORDED.set(Some(Vec::new()));
    work();
    RECORDED.take().unwrap_or_default()
}

pub fn is_recording() -> bool {
    RECORDED.with_borrow(Option::is_some)
}

/// Verifies and records what `pass` has left, if those are asked for.
pub fn finish(function: &Function, pass: &'static str) {
    if function.is_verified {
        ssa::check(function, pass);
    }
    RECORDED.with_borrow_mut(|recorded| {
        if let Some(snapshots) = recorded {
            snapshots.push(Snapshot { function: function.name.clone(), pass, text: format!("{function:#}") });
        }
    });
}

/// What the passes do on this thread during `work`.
pub fn changes_during(work: impl FnOnce()) -> Changes {
    WATCHED.set(Some(Changes::new()));
    work();
    WATCHED.take().unwrap_or_default()
}

pub fn run(function: &mut Function, name: &'static str, pass: impl FnOnce(&mut Function)) {
    // To leave an empty block or an unused value behind is no change, except for the passes that remove those.
    let show = |function: &Function| {
        let mut function = function.clone();
        if !["tidy", "dead code"].contains(&name) {
            remove_dead_code(&mut function);
            tidy(&mut function);
        }
        function.to_string()
    };
    observed(function, name, show, pass);
    finish(function, name);
}

pub fn run_on_program(program: &mut Program, name: &'static str, pass: impl FnOnce(&mut Program)) {
    observed(program, name, |program| program.functions.values().map(Function::to_string).collect(), pass);
    program.functions.values().for_each(|function| finish(function, name));
}

/// For a pass on any form of code, which `show` writes out.
pub fn observed<T>(code: &mut T, name: &'static str, show: impl Fn(&T) -> String, pass: impl FnOnce(&mut T)) {
    let before = WATCHED.with_borrow(Option::is_some).then(|| show(code));
    pass(code);
    if let Some(before) = before {
        let has_changed = show(code) != before;
        WATCHED.with_borrow_mut(|changes| {
            *changes.get_or_insert_default().entry(name).or_default() += usize::from(has_changed)
        });
    }
}
