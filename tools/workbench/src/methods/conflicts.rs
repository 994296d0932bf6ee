//! Reports the conflicts of any method, and finds inputs that reach them.

use std::collections::VecDeque;

use ppjc_grammar::{Grammar, Terminal};
use ppjc_render::Report;
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::json;

use crate::machine::{Conflict, Machine, Move, lookaheads};
use crate::names::names;

/// How many stacks the search for inputs tries, each with every terminal.
const MAX_STACKS: usize = 2_000;
/// More moves than this on one lookahead are taken for a loop.
const MAX_MOVES: usize = 200;

/// The first conflict in one line.
pub fn summary<Choice>(conflicts: &[Conflict<Choice>]) -> Option<String> {
    let first = conflicts.iter().find(|conflict| !conflict.is_settled_by_precedence).or(conflicts.first())?;
    let items: Vec<_> = first.items.iter().map(|item| item.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    let more = if conflicts.len() > 1 { format!("; {} conflicts in all", conflicts.len()) } else { String::new() };
    let settled = if first.is_settled_by_precedence { "; the declared precedence resolves all" } else { "" };
    Some(format!("{}: {}{more}{settled}", first.title, items.join(" against ")))
}

pub fn add_to<M: Machine>(report: Report, grammar: &Grammar, machine: &M) -> Report {
    let conflicts = machine.conflicts();
    let (mut lines, mut objects, mut searched) = (Vec::new(), Vec::new(), None);
    for (conflict, approach) in conflicts.iter().zip(machine.approaches(&conflicts)) {
        // No input is shorter than the one from `approaches`, but the way in which other conflicts are resolved may
        // keep that one from reaching this conflict.
        let reaching = approach.clone().filter(|input| reaches(machine, input, conflict.choice));
        let reaching =
            reaching.or_else(|| searched.get_or_insert_with(|| search(grammar, machine)).remove(&conflict.choice));
        let is_reached = reaching.is_some();
        let input = reaching.or(approach).map(|input| names(grammar, input));
        let example = match input.as_ref().and_then(|input| input.split_last()) {
            Some((lookahead, read)) => {
                let caveat = if is_reached { "" } else { "  (with the conflicts before it resolved another way)" };
                format!("{}• {lookahead}{caveat}", read.iter().map(|name| format!("{name} ")).collect::<String>())
            }
            None => "none was found".to_owned(),
        };
        lines.push(conflict.title.clone());
        lines.extend(conflict.items.iter().chain([&conflict.resolution]).map(|line| format!("  {line}")));
        lines.push(format!("  shortest input: {example}"));
        objects.push(json!({
            "conflict": conflict.title, "items": conflict.items, "resolution": conflict.resolution,
            "input": input, "reached_as_resolved": is_reached,
        }));
    }
    if conflicts.is_empty() {
        report.passage("conflicts", "", vec!["No conflicts.".to_owned()], json!([]))
    } else {
        report.passage("conflicts", &format!("Conflicts: {}", conflicts.len()), lines, objects.into())
    }
}

/// Moves until `terminal` is read, and tells whether it was. Each decision on the way goes to `decided`.
fn feed<M: Machine>(
    machine: &M,
    stack: &mut Vec<M::Entry>,
    terminal: Terminal,
    mut decided: impl FnMut(M::Choice),
) -> bool {
    for _ in 0..MAX_MOVES {
        machine.choices(stack, terminal).into_iter().for_each(&mut decided);
        match machine.step(stack, terminal) {
            step if step.reads() => return true,
            step if step.accepts() || step == Move::Reject => return false,
            _ => {}
        }
    }
    false
}

fn reaches<M: Machine>(machine: &M, input: &[Terminal], wanted: M::Choice) -> bool {
    let Some((&lookahead, read)) = input.split_last() else { return false };
    let (mut stack, mut is_reached) = (machine.start(), false);
    if read.iter().all(|&terminal| feed(machine, &mut stack, terminal, drop)) {
        feed(machine, &mut stack, lookahead, |choice| is_reached |= choice == wanted);
    }
    is_reached
}

/// Runs the parser on all short inputs, breadth first, and notes the first to reach each decision.
fn search<M: Machine>(grammar: &Grammar, machine: &M) -> FxHashMap<M::Choice, Vec<Terminal>> {
    let (mut inputs, mut seen) = (FxHashMap::default(), FxHashSet::default());
    let mut pending = VecDeque::from([(machine.start(), Vec::new())]);
    while let Some((stack, read)) = pending.pop_front() {
        for terminal in lookaheads(grammar) {
            let (mut stack, input) = (stack.clone(), || [&read[..], &[terminal]].concat());
            let is_read = feed(machine, &mut stack, terminal, |choice| _ = inputs.entry(choice).or_insert_with(input));
            if is_read && seen.len() < MAX_STACKS && seen.insert(stack.clone()) {
                pending.push_back((stack, input()));
            }
        }
    }
    inputs
}
