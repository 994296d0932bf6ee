//! Tells what kind of file a text looks like, so that one given to the wrong command gets one clear message.

use ppjc_frontend::Diagnostic;

use crate::vocabulary::{Target, likely_target};

/// The kinds of file that ppjc reads, and `Binary` for those that are no text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    Source,
    PjSource,
    Lan,
    San,
    Grammar,
    Tokens,
    Tree,
    Assembly,
    Ir,
    Binary,
    ArmAssembly,
    Ssa,
}

impl Kind {
    /// Guesses the kind of a text from its first lines.
    pub fn of(text: &str) -> Option<Kind> {
        let head = &text[..text.floor_char_boundary(1 << 16)];
        let lines: Vec<&str> =
            head.lines().map(str::trim_ascii_end).filter(|line| !line.is_empty()).take(200).collect();
        let first = *lines.first()?;
        let is_name =
            |word: &str| !word.is_empty() && word.chars().all(|letter| letter.is_ascii_alphabetic() || letter == '_');
        let is_token = |line: &&str| ppjc_grammar::Token::fields(line).is_some_and(|(name, ..)| is_name(name));
        let is_of_pj = |line: &&str| {
            let words: Vec<_> = line.split([' ', '\t', '=']).filter(|word| !word.is_empty()).take(3).collect();
            matches!(words[..], ["za", _, "od"]) || (words.first() == Some(&"rez") && line.contains('='))
        };
        let mentions = |words: &[&str]| {
            lines.iter().any(|line| line.split_ascii_whitespace().take(2).any(|word| words.contains(&word)))
        };
        Some(match () {
            _ if head.contains('\0') || first.starts_with("%PDF") || first.starts_with("{\\rtf") => Kind::Binary,
            _ if ppjc_ir::is_ir_text(head) => Kind::Ir,
            _ if ppjc_ir::ssa::is_ssa_text(head) => Kind::Ssa,
            _ if first.starts_with("%V") => Kind::San,
            _ if first.starts_with(['{', '%']) && mentions(&["%X"]) => Kind::Lan,
            _ if first.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')).is_some_and(is_name) => Kind::Tree,
            _ if lines.iter().any(|line| {
                matches!(line.split_whitespace().nth(1), Some("->" | "→" | "::=")) && !line.starts_with([';', '/', ' '])
            }) && !head.contains("main") =>
            {
                Kind::Grammar
            }
            _ if lines.iter().all(is_token) => Kind::Tokens,
            _ if lines
                .iter()
                .any(|line| line.starts_with(['i', 'v', 'c']) && line.contains("main") && line.contains('(')) =>
            {
                Kind::Source
            }
            _ if !head.contains([';', '{']) && lines.iter().any(is_of_pj) => Kind::PjSource,
            _ if mentions(&["MOVE", "HALT", "LOAD", "CALL"]) => Kind::Assembly,
            _ if !head.contains("return") && !head.contains(" = ") && likely_target(head) == Some(Target::Arm) => {
                Kind::ArmAssembly
            }
            _ if ["int ", "char ", "void ", "const ", "#include", "/*", "//"]
                .iter()
                .any(|start| first.starts_with(start)) =>
            {
                Kind::Source
            }
            _ => return None,
        })
    }

    /// The error for `text` if it looks like some kind other than `self`.
    pub(crate) fn mismatch(self, text: &str) -> Option<Diagnostic> {
        // A comment, or a name such as `int`, may begin a PJ source too.
        let is_only_guess = |found: Kind| found == Kind::Source && self == Kind::PjSource && !text.contains("main");
        // ARM's assembler explains FRISC's spellings by itself, and an ARM file may start with a comment in C's style.
        let is_explained = |found: Kind| {
            self == Kind::ArmAssembly
                && (found == Kind::Assembly || likely_target(text) == Some(Target::Arm) && found != Kind::Binary)
        };
        let found = Kind::of(text).filter(|&found| found != self && !is_only_guess(found) && !is_explained(found))?;
        let (description, help) = found.description();
        let start = text.len() - text.trim_ascii_start().len();
        let length = if found == Kind::Binary { 0 } else { text[start..].lines().next().map_or(0, str::len) };
        Some(
            Diagnostic::error(
                start..start + length,
                format!("this looks like {description}, not {}", self.description().0),
            )
            .help(help),
        )
    }

    /// What this kind of file is, and what to do with it.
    fn description(self) -> (&'static str, &'static str) {
        match self {
            Kind::Source => (
                "a ppjC source",
                "compile it with `ppjc FILE`; `ppjc lex FILE` gives its tokens, and `ppjc --emit tree FILE` its tree",
            ),
            Kind::PjSource => ("a PJ source", "name the file `.pj`, or add `--language pj`"),
            Kind::Lan => ("a lexer's definition (.lan)", "use it as `ppjc lex --spec FILE`"),
            Kind::San => ("a parser's definition (.san)", "use it as `ppjc parse --spec FILE`"),
            Kind::Grammar => ("a grammar", "`ppjc grammar` reads these"),
            Kind::Tokens => ("a list of tokens", "`ppjc parse` reads these, and prints the tree"),
            Kind::Tree => ("a parse tree", "`ppjc analyze` and `ppjc codegen` read these"),
            Kind::Assembly => ("FRISC assembly", "run it with `ppjc sim FILE`"),
            Kind::ArmAssembly => ("ARM assembly", "run it with `ppjc sim FILE`"),
            Kind::Ir => ("ppjc's IR", "compile or run it with `ppjc FILE`"),
            Kind::Ssa => ("ppjc's SSA text", "`ppjc opt FILE` runs passes on it, and `ppjc --interpret FILE` runs it"),
            Kind::Binary => {
                ("a binary file or a formatted document", "save it as plain text, in UTF-8, UTF-16 or Windows-1250")
            }
        }
    }
}
