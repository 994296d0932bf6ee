//! Everything that is known about a program while its statements are read. Instructions and directives add to it, and
//! the linker then makes an image of it.

use std::ops::Range;

use super::cursor::Cursor;
use super::evaluate::Evaluator;
use super::instruction::Announced;
use super::parser::Parser;
use super::problem::{Checked, Problem};
use super::sections::{Sections, Subsection};
use super::settings::Settings;
use super::symbols::{Argument, Symbols};

/// Where `.previous` and `.popsection` go back to.
#[derive(Clone, Copy)]
pub struct Visit {
    pub current: Subsection,
    pub previous: Option<Subsection>,
}

pub struct Program<'a> {
    pub parser: Parser<'a>,
    pub sections: Sections<'a>,
    pub evaluator: Evaluator,
    /// The statement that is being read, without its labels.
    pub span: Range<usize>,
    pub announced: Announced,
    pub previous_section: Option<Subsection>,
    pub pushed_sections: Vec<Visit>,
    /// The expressions of `.size`, which must come out as numbers although nothing uses them.
    pub sizes: Vec<Argument>,
    /// Whether what the `.cfi` directives describe is only for a debugger, and so stays out of the image.
    pub has_debug_frames: bool,
    /// Whether a `.func` waits for its `.endfunc`.
    pub is_in_func: bool,
    /// Whether `.end` has been read.
    pub has_ended: bool,
}

impl<'a> Program<'a> {
    pub fn new() -> Program<'a> {
        let sections = Sections::new();
        let (symbols, settings) = (Symbols::default(), Settings::default());
        Program {
            parser: Parser {
                cursor: Cursor::new("", 0..0),
                here: sections.here(),
                symbols,
                settings,
                warnings: vec![],
            },
            sections,
            evaluator: Evaluator::default(),
            span: 0..0,
            announced: Announced::default(),
            previous_section: None,
            pushed_sections: Vec::new(),
            sizes: Vec::new(),
            has_debug_frames: false,
            is_in_func: false,
            has_ended: false,
        }
    }

    /// Reads an expression of a directive that needs its value at once. One that is left out counts as 0.
    pub fn known_number(&mut self) -> Checked<i64> {
        let Some(Argument { expr, span }) = self.parser.optional_expression()? else { return Ok(0) };
        match self.evaluator.value(&self.parser.symbols, expr) {
            Ok(value) => value.number().map_err(|problem| problem.at(span)),
            Err(_) => Err(Problem::NotYetKnown.at(span)),
        }
    }

    /// The same for an operand that may follow after a comma.
    pub fn further_number(&mut self) -> Checked<Option<i64>> {
        self.parser.cursor.eat(',').then(|| self.known_number()).transpose()
    }

    pub fn unsupported<T>(&self, what: impl Into<String>) -> Checked<T> {
        Err(Problem::unsupported(what).at(self.span.clone()))
    }
}
