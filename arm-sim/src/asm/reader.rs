//! The first pass. It reads the statements in order, defines their labels, and appends their bytes to the sections.
//! It goes on after an error, so that one run reports them all.

use super::cursor::{Cursor, is_in_name};
use super::draft::Field;
use super::instruction::look_up;
use super::problem::{Checked, Flaw, Problem};
use super::program::Program;
use super::sections::Body;
use super::settings::Syntax;
use super::source::Source;
use super::symbols::Definition;
use crate::image::Content;

pub struct Reading<'a> {
    pub program: Program<'a>,
    pub flaws: Vec<Flaw>,
    /// Whether every statement was read, so that a label that has no definition is really missing.
    pub is_complete: bool,
}

pub fn read(source: &Source) -> Reading<'_> {
    let (mut program, mut flaws) = (Program::new(), Vec::new());
    for statement in &source.statements {
        program.parser.cursor = Cursor::new(&source.text, statement.clone());
        program.parser.here = program.sections.here();
        while let Some(label) = program.label() {
            flaws.extend(label.err());
        }
        program.span = program.parser.cursor.rest_span();
        if let Err(flaw) = program.statement() {
            // A directive such as `.macro` or `.thumb` changes what the lines after it mean.
            let first_word = Cursor::new(&source.text, program.span.clone()).take_while(is_in_name);
            let is_lost = flaw.problem.is_unsupported() && look_up(first_word, Syntax::Unified).is_none();
            flaws.push(flaw);
            if is_lost {
                return Reading { program, flaws, is_complete: false };
            }
        }
        if program.has_ended {
            break;
        }
    }
    program.sections.place_remaining_pools(&mut program.parser.symbols);
    let is_complete = !flaws.iter().any(|flaw| flaw.problem.is_unsupported());
    Reading { program, flaws, is_complete }
}

impl Program<'_> {
    /// label = (name | digits) ":"
    fn label(&mut self) -> Option<Checked<()>> {
        let cursor = &mut self.parser.cursor;
        while cursor.eat('\x0C') {}
        let span = cursor.next_span();
        let (here, symbols) = (self.parser.here, &mut self.parser.symbols);
        if let Some(name) = cursor.attempt(|cursor| cursor.name().filter(|_| cursor.eat(':'))) {
            return Some(symbols.define(name, span, Definition::Label(here)).map(|_| ()));
        }
        let word = cursor.attempt(|cursor| Some(cursor.take_while(is_in_name)).filter(|_| cursor.eat(':')))?;
        Some(match word.parse::<i32>() {
            Ok(number) => {
                symbols.define_local(number.into(), here);
                Ok(())
            }
            Err(_) if word.strip_suffix('$').is_some_and(|digits| digits.parse::<i32>().is_ok()) => {
                Err(Problem::unsupported("a local label with `$`").at(span))
            }
            Err(_) => Err(Problem::Expected("a label that starts with a letter, or is a small number").at(span)),
        })
    }

    /// statement = name "=" expression | name ".req" register | directive | instruction
    fn statement(&mut self) -> Checked<()> {
        let (mut ahead, span) = (self.parser.cursor, self.parser.cursor.next_span());
        let Some(name) = ahead.name() else {
            return if ahead.is_at_end() {
                Ok(())
            } else {
                Err(ahead.expected("a label, an instruction or a directive"))
            };
        };
        if ahead.eat('=') {
            let is_final = ahead.eat('=');
            self.parser.cursor = ahead;
            if is_final {
                self.equate_lazily(name, span)?
            } else {
                self.assign(name, span)?
            };
        } else if name.starts_with('.') {
            self.parser.cursor = ahead;
            self.directive(name, span)?;
        } else if ahead.name() == Some(".req") {
            self.parser.cursor = ahead;
            self.alias(name)?;
        } else {
            self.instruction()?;
        }
        self.parser.cursor.end()
    }

    fn instruction(&mut self) -> Checked<()> {
        self.sections.begin_instruction();
        let Some(mut draft) = self.parser.instruction(&mut self.announced)? else { return Ok(()) };
        if let Some(hole) = draft.hole.as_mut().filter(|hole| hole.field == Field::Literal) {
            hole.value.expr = self.sections.literal(&mut self.parser.symbols, hole.value.clone(), self.span.clone())?;
        }
        self.sections.append(draft.size(), Content::Code, Body::Instruction(draft), self.span.clone());
        Ok(())
    }
}
