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
