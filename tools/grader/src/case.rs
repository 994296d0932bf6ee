//! A test case, and which lab it is for.

use std::path::{Path, PathBuf};

use crate::task::{Lab, Series, Task};

const PJ_ROOT: &str = "<program>";
const PJ_TOKENS: &str =
    "IDN BROJ OP_PRIDRUZI OP_PLUS OP_MINUS OP_PUTA OP_DIJELI L_ZAGRADA D_ZAGRADA KR_ZA KR_OD KR_DO KR_AZ";

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Case {
    pub series: Series,
    pub lab: Lab,
    /// The `.lan` or `.san`, for ppjC's labs 1 and 2.
    pub definition: String,
    pub input: String,
    pub expected: String,
}

impl Case {
    /// A case for lab 3 or 4. Only lab 4 expects a number.
    pub fn for_tree(tree: String, expected: String) -> Case {
        let lab = if expected.trim().parse::<i64>().is_ok() { Lab::CodeGeneration } else { Lab::Semantics };
        let series = if tree.trim_start().starts_with(PJ_ROOT) { Series::Pj } else { Series::PpjC };
        Case::new(Task { series, lab }, String::new(), tree, expected)
    }

    #[doc(hidden)]
    pub fn new(Task { series, lab }: Task, definition: String, input: String, expected: String) -> Case {
        Case { series, lab, definition, input, expected }
    }

    #[doc(hidden)]
    pub fn task(&self) -> Task {
        Task { series: self.series, lab: self.lab }
    }

    /// Whether its files are those of ppjC's lab 1 or 2, though no `.lan` or `.san` was found.
    #[doc(hidden)]
    pub fn lacks_definition(&self) -> bool {
        let lists_tokens = |text: &str| token_kinds(text).is_some_and(|kinds| !kinds.is_empty());
        let is_for_tree = self.series == Series::PpjC && self.lab >= Lab::Semantics;
        is_for_tree && !is_tree(&self.input) && (lists_tokens(&self.input) || lists_tokens(&self.expected))
    }

    /// Recognises a case for one of PJ's first two labs, which have no definition, by what it reads and prints.
    fn pj_lab(&self) -> Option<Lab> {
        let lists_tokens = |text: &str| {
            token_kinds(text).is_some_and(|kinds| kinds.iter().all(|kind| PJ_TOKENS.split(' ').any(|own| own == *kind)))
        };
        let is_only_comments = self.input.lines().map(str::trim).all(|line| line.is_empty() || line.starts_with("//"));
        if is_tree(&self.input) {
            None
        } else if lists_tokens(&self.input) && [PJ_ROOT, "err "].iter().any(|start| self.expected.starts_with(start)) {
            Some(Lab::Parser)
        } else {
            (lists_tokens(&self.expected) && self.expected.trim().is_empty() == is_only_comments).then_some(Lab::Lexer)
        }
    }
}

/// Whether `text` starts as the input of a lab 3 or 4 does.
pub fn is_tree(text: &str) -> bool {
    ["<prijevodna_jedinica>", PJ_ROOT].iter().any(|root| text.trim_start().starts_with(root))
}

/// The first word of each line, if all lines are tokens.
pub fn token_kinds(text: &str) -> Option<Vec<&str>> {
    let kind = |line| {
        let mut words = str::split(line, ' ');
        let kind = words.next()?;
        words.next()?.parse::<u32>().is_ok().then_some(kind).filter(|kind| kind.starts_with(char::is_alphabetic))
    };
    text.lines()
        .filter(|line| !line.trim().is_empty())
        .map(kind)
        .collect::<Option<Vec<_>>>()
        .filter(|kinds| kinds != &["err"])
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CaseFiles {
    /// The case's path within the folder searched, without an extension.
    pub name: String,
    pub definition: Option<(Lab, PathBuf)>,
    pub input: PathBuf,
    /// The file with the expected output, or `None` if the case is incomplete.
    pub expected: Option<PathBuf>,
}

impl CaseFiles {
    pub fn load<E>(&self, read: impl Fn(&Path) -> Result<String, E>) -> Result<Case, E> {
        let mut case = Case::for_tree(read(&self.input)?, self.expected.as_deref().map_or(Ok(String::new()), &read)?);
        if let Some((lab, path)) = &self.definition {
            (case.series, case.lab, case.definition) = (Series::PpjC, *lab, read(path)?);
        } else if let Some(lab) = case.pj_lab() {
            (case.series, case.lab) = (Series::Pj, lab);
        }
        Ok(case)
    }
}
