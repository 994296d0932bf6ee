//! Reads a `.lan` file (manual, 2.1): definitions, `%X`, `%L`, then rules. Blank lines and the blanks around a line
//! mean nothing, since a space in an expression is written `\_`.

use std::rc::Rc;

use crate::error::{MAX_SIZE, Problem, SpecError};
use crate::regex::{self, Definitions, Regex};
use crate::{Action, Mode, TokenKind};

pub struct Rule {
    pub mode: Mode,
    pub regex: Rc<Regex>,
    pub heading: String,
    pub line: u32,
}

pub struct Spec {
    pub modes: Vec<String>,
    pub tokens: Vec<String>,
    pub rules: Vec<Rule>,
    /// The action of each rule.
    pub actions: Vec<Action>,
}

impl Spec {
    pub fn parse(text: &str) -> Result<Spec, SpecError> {
        let mut reader = Reader { text, lines: text.lines(), line: "", number: 0, definitions: Definitions::new() };
        reader.advance();
        while reader.line.starts_with('{') {
            reader.definition()?;
        }
        let modes = reader.names("%X", "a definition such as `{digit} 0|1`, or `%X` and the lexer's states")?;
        if modes.is_empty() {
            return Err(reader.expected("at least one state after `%X`"));
        }
        reader.advance();
        let tokens = reader.names("%L", "`%L` and the names of the tokens")?;
        reader.advance();

        let mut spec = Spec { modes, tokens, rules: Vec::new(), actions: Vec::new() };
        let mut size = 0u64;
        while !reader.line.is_empty() {
            let rule = reader.heading(&spec)?;
            size = size.saturating_add(rule.regex.size);
            if size > MAX_SIZE {
                return Err(reader.error(reader.line, Problem::TooLarge));
            }
            spec.rules.push(rule);
            spec.actions.push(reader.action(&spec)?);
        }
        Ok(spec)
    }
}

struct Reader<'a> {
    text: &'a str,
    lines: std::str::Lines<'a>,
    /// The present line, trimmed. It is empty only at the end of the file.
    line: &'a str,
    number: u32,
    definitions: Definitions<'a>,
}

impl<'a> Reader<'a> {
    fn advance(&mut self) {
        let next = self.lines.by_ref().map(str::trim_ascii).zip(self.number + 1..).find(|(line, _)| !line.is_empty());
        (self.line, self.number) =
            next.unwrap_or((&self.text[self.text.trim_ascii_end().len()..][..0], self.number.max(1)));
    }

    /// Reads a regular definition: `{name} expression`.
    fn definition(&mut self) -> Result<(), SpecError> {
        let (name, expression) = self.line[1..].split_once('}').ok_or_else(|| self.expected("`{name} expression`"))?;
        self.definitions.insert(name, self.regex(expression.trim_ascii_start())?);
        self.advance();
        Ok(())
    }

    fn names(&self, keyword: &str, what: &'static str) -> Result<Vec<String>, SpecError> {
        let mut words = self.line.split_ascii_whitespace();
        if words.next() == Some(keyword) { Ok(words.map(str::to_owned).collect()) } else { Err(self.expected(what)) }
    }

    /// Reads the first line of a rule: `<state>expression`.
    fn heading(&self, spec: &Spec) -> Result<Rule, SpecError> {
        let parts = self.line.strip_prefix('<').and_then(|rest| rest.split_once('>'));
        let (state, expression) = parts.ok_or_else(|| self.expected("a rule: `<state>expression`"))?;
        let (mode, regex) = (self.mode(spec, state)?, self.regex(expression)?);
        Ok(Rule { mode, regex, heading: self.line.to_owned(), line: self.number })
    }

    /// Reads a rule's action: `{`, a token or `-`, any special arguments, and `}`, each on its own line.
    fn action(&mut self, spec: &Spec) -> Result<Action, SpecError> {
        self.advance();
        if self.line != "{" {
            return Err(self.expected("`{` alone on the line after a rule's expression"));
        }
        self.advance();
        let token = match (self.line, spec.tokens.iter().position(|token| token == self.line)) {
            ("-", _) => None,
            (_, Some(index)) => Some(TokenKind(index as u32)),
            ("" | "}" | "NOVI_REDAK", _) => return Err(self.expected("a token's name, or `-` for none")),
            (name, None) => return Err(self.error(name, Problem::UnknownToken(name.to_owned()))),
        };
        let mut action = Action { token, new_line: false, enter: None, keep: None };
        loop {
            self.advance();
            match self.line.split_ascii_whitespace().collect::<Vec<_>>()[..] {
                ["}"] => break,
                ["NOVI_REDAK"] => action.new_line = true,
                ["UDJI_U_STANJE", state] => action.enter = Some(self.mode(spec, state)?),
                ["VRATI_SE", count] if count.bytes().all(|digit| digit.is_ascii_digit()) => {
                    action.keep = Some(count.parse().unwrap_or(u32::MAX));
                }
                _ => return Err(self.expected("`NOVI_REDAK`, `UDJI_U_STANJE state`, `VRATI_SE number` or `}`")),
            }
        }
        self.advance();
        Ok(action)
    }

    fn mode(&self, spec: &Spec, name: &str) -> Result<Mode, SpecError> {
        let index = spec.modes.iter().position(|mode| mode == name);
        index.map(|index| Mode(index as u32)).ok_or_else(|| self.error(name, Problem::UnknownState(name.to_owned())))
    }

    fn regex(&self, expression: &str) -> Result<Rc<Regex>, SpecError> {
        if expression.is_empty() {
            return Err(self.expected("a regular expression (a space is written `\\_`)"));
        }
        regex::parse(expression, &self.definitions).map_err(|(problem, range)| self.error(&expression[range], problem))
    }

    fn expected(&self, what: &'static str) -> SpecError {
        self.error(self.line, Problem::Expected(what))
    }

    /// Makes an error that points at `part`, which must be a slice of the present line.
    fn error(&self, part: &str, problem: Problem) -> SpecError {
        let start = part.as_ptr().addr() - self.text.as_ptr().addr();
        SpecError { line: self.number, span: start..start + part.len(), problem }
    }
}
