//! The libraries' messages advise flags and commands. On the page, they name its controls instead.

/// A phrase of the command's, and the page's. An earlier one is replaced first.
const CONTROLS: &[(&str, &str)] = &[
    ("`--checked`", "“Check indices”"),
    (", and --jit has no such limit", ""),
    ("; --jit has no such limit", ""),
    ("name the file `.pj`, or add `--language pj`", "choose PJ as the language in Compile"),
    ("leave out `--language pj`", "choose ppjC as the language"),
    ("`--emit passes`", "The pane Passes"),
    ("`--machine classic`", "the machine “Classic, 2007”"),
    ("`--machine frisc3`", "the machine “FRISC of 2014”"),
    ("`--board lab2`", "“Board of lab 2”"),
    ("`--board lab4`", "“Board of lab 4”"),
    ("`--device ", "the Devices field's `"),
    ("Ctrl-C interrupts", "Stop interrupts"),
    ("\nquit, q               an empty line repeats the last command on a terminal", ""),
    ("`ppjc grammar table --method ", "“Table” with the method `"),
    ("method `ll1`", "method LL(1)"),
    ("method `lr0`", "method LR(0)"),
    ("method `slr`", "method SLR(1)"),
    ("method `lalr`", "method LALR(1)"),
    ("method `lr1`", "method LR(1)"),
    ("method `shift-identify`", "method Pomakni-Pronađi"),
    ("method `shift-reduce`", "method Pomakni-Reduciraj"),
    ("method `precedence`", "method “Operator precedence”"),
    ("method `pushdown`", "method “Pushdown automaton”"),
    ("method `earley`", "method Earley"),
    ("`trace`", "“Trace”"),
    ("`transform --from ebnf`", "“Transform” with “From BNF”"),
    ("`transform --markers`", "“Add markers”"),
    ("`--markers`", "“Add markers”"),
    ("`--actions`", "“Add action symbols”"),
    ("`eval`", "“Decorated tree”"),
    ("use `--language rust`", "choose Rust"),
    (
        "compile it with `ppjc FILE`; `ppjc lex FILE` gives its tokens, and `ppjc --emit tree FILE` its tree",
        "put it in Compile",
    ),
    ("use it as `ppjc lex --spec FILE`", "put it in Grammars, under “Tokens and steps”"),
    ("use it as `ppjc parse --spec FILE`", "put it in Grammars"),
    ("`ppjc grammar` reads these", "put it in Grammars"),
    ("`ppjc parse` reads these, and prints the tree", "the page reads no tokens; put their source in Compile"),
    ("`ppjc analyze` and `ppjc codegen` read these", "Assembly can compare a program with it"),
    ("run it with `ppjc sim FILE`", "put it in Assembly"),
    ("compile or run it with `ppjc FILE`", "put it in Compile"),
    ("`ppjc opt FILE` runs passes on it, and `ppjc --interpret FILE` runs it", "only the ppjc command reads these"),
    (" (.ag)", ""),
];

pub fn for_the_page(text: impl Into<String>) -> String {
    let replace =
        |text: String, (old, new): &(&str, &str)| if text.contains(old) { text.replace(old, new) } else { text };
    CONTROLS.iter().fold(text.into(), replace)
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::for_the_page;

    /// Parts of the messages that only the command gives.
    const OF_THE_COMMAND: [&str; 5] =
        ["--max-array", "`ppjc opt --list`", "this answer is no graph", "its name ends in `.s`", "written by `ppjc"];

    fn check_messages_in(path: &Path) {
        if path.is_dir() {
            return path.read_dir().unwrap().for_each(|entry| check_messages_in(&entry.unwrap().path()));
        } else if path.extension().is_none_or(|extension| extension != "rs") {
            return;
        }
        let source = std::fs::read_to_string(path).unwrap();
        for line in source.lines().filter(|line| line.contains('"') && !line.trim_start().starts_with("//")) {
            let shown = for_the_page(line.replace("{board}", "lab2"));
            let is_flag = |after: &str| after.starts_with(char::is_alphabetic);
            let advises_the_command = shown.split("--").skip(1).any(is_flag) || shown.contains("`ppjc ");
            assert!(!advises_the_command || OF_THE_COMMAND.iter().any(|part| line.contains(part)), "{path:?}: {line}");
        }
    }

    /// The table holds the libraries' own phrases, so rewording one of them, or adding one, must be noticed.
    #[test]
    fn every_flag_that_a_library_advises_has_a_control() {
        let libraries = "frontend/src/check tools/driver/src tools/views/src tools/workbench/src tools/attributes/src frisc-sim/src arm-sim/src";
        for library in libraries.split(' ') {
            check_messages_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(library));
        }
    }
}
