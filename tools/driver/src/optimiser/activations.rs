//! Writes the activation tree of a run as an outline, with one call on each line.

use std::fmt::Write;

use ppjc_ir::Module;
use ppjc_ir::activations::{ActivationTree, Argument, Call, Outcome};

/// A deeper call is indented no further, and has its depth written before it.
const MAX_INDENT: usize = 40;

/// `is_cut_short` says that the run was stopped, and might have gone on.
pub fn activation_tree(module: &Module, tree: &ActivationTree, is_cut_short: bool) -> String {
    let argument = |argument: &Argument| match *argument {
        Argument::Number(number) => number.to_string(),
        Argument::GlobalArray(global) => module.globals[global].name.clone(),
        Argument::LocalArray(owner, local) => module.functions[owner].locals[local].name.clone(),
    };
    let mut text = String::new();
    for &Call { depth, function, ref arguments, outcome } in &tree.calls {
        let arguments: Vec<_> = arguments.iter().map(argument).collect();
        let mark = if depth > MAX_INDENT { format!("[depth {depth}] ") } else { String::new() };
        let result = match outcome {
            Outcome::Returned(Some(result)) => format!(" = {result}"),
            Outcome::Returned(None) => String::new(),
            Outcome::Unfinished if is_cut_short => " has not returned yet".to_owned(),
            Outcome::Unfinished => " does not return".to_owned(),
        };
        let (indent, name) = ("  ".repeat(depth.min(MAX_INDENT)), &module.functions[function].name);
        _ = writeln!(text, "{indent}{mark}{name}({}){result}", arguments.join(", "));
    }
    if tree.left_out > 0 {
        _ = writeln!(text, "and {} later calls, which are not shown", tree.left_out);
    }
    text
}
