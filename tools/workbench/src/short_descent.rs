//! Writes a recursive-descent parser that is short enough for an exam's answer, in C or in the course's pseudocode.

use ppjc_grammar::{Grammar, Nonterminal, ProductionId, Sets, Symbol, Terminal};
use ppjc_render::visible;

use crate::descent::function_names;
use crate::methods::objection;
use crate::outputs::Outputs;
use crate::{Error, Method};

/// The names that the pseudocode uses itself. A nonterminal that has one of them is written in brackets.
const PSEUDOCODES_OWN: [&str; 5] = ["GlavniProgram", "Ispiši", "Odbaci", "Prihvati", "Ulaz"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    C,
    Pseudocode,
}

#[derive(Clone)]
pub enum Statement {
    Read(Terminal),
    /// A call, with its arguments.
    Call(Nonterminal, Vec<String>),
    /// A statement that is already written in the style.
    Other(String),
}

/// What a parser does. An attribute grammar makes its own plan, with parameters and rules.
pub struct Plan {
    /// The parameters of each nonterminal's function.
    pub parameters: Vec<Vec<String>>,
    /// The statements of each production.
    pub bodies: Vec<Vec<Statement>>,
    /// The main program, which must read the end of the input.
    pub main: Vec<Statement>,
    /// The C that defines `next`, if a token is not just its terminal's name.
    pub scanner: Option<String>,
}

/// A string literal of C.
pub fn c_string(text: &str) -> String {
    let escaped = text.bytes().map(|byte| match byte {
        b'"' | b'\\' | b'?' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

impl Style {
    /// The statement that prints a text as it stands.
    pub fn print(self, text: &str) -> Statement {
        Statement::Other(if self == Style::C {
            format!("puts({});", c_string(text))
        } else {
            format!("Ispiši({text:?});")
        })
    }
}

impl Plan {
    /// The plan for a plain grammar, which prints its output symbols.
    pub fn new(grammar: &Grammar, outputs: &Outputs, style: Style) -> Plan {
        let body = |id: ProductionId| {
            let at = |position: usize| {
                let written =
                    outputs.of(id).iter().filter(move |it| it.position == position).map(|it| style.print(&it.text));
                written.chain(grammar.right(id).get(position).map(|symbol| match *symbol {
                    Symbol::Terminal(terminal) => Statement::Read(terminal),
                    Symbol::Nonterminal(inner) => Statement::Call(inner, Vec::new()),
                }))
            };
            (0..=grammar.right(id).len()).flat_map(at).collect()
        };
        let mut main = vec![Statement::Call(Grammar::START, Vec::new()), Statement::Read(grammar.end())];
        main.extend((style == Style::C && outputs.is_empty()).then(|| style.print("accepted")));
        let bodies = grammar.productions().map(|(id, _)| body(id)).collect();
        Plan { parameters: vec![Vec::new(); grammar.nonterminals().len()], bodies, main, scanner: None }
    }

    pub fn write(&self, grammar: &Grammar, style: Style) -> Result<String, Error> {
        if let Some(reason) = objection(grammar, Method::Ll1)? {
            return Err(Error::NotLl1(reason));
        }
        let writer = Writer { grammar, plan: self, sets: Sets::new(grammar), functions: function_names(grammar) };
        Ok(if style == Style::C { writer.c() } else { writer.pseudocode() })
    }
}

struct Writer<'a> {
    grammar: &'a Grammar,
    plan: &'a Plan,
    sets: Sets,
    functions: Vec<String>,
}

/// Joins lines of generated code, and indents each by `levels`.
pub fn indented(lines: impl IntoIterator<Item = String>, levels: usize) -> String {
    lines.into_iter().map(|line| format!("{}{line}\n", "    ".repeat(levels))).collect()
}

impl Writer<'_> {
    /// Each production of `left` that some terminal chooses, with those terminals.
    fn choices(&self, left: Nonterminal) -> impl Iterator<Item = (ProductionId, Vec<Terminal>)> {
        let choice = move |id: ProductionId| {
            self.sets.choice(&ppjc_grammar::Production { left, right: self.grammar.right(id).to_vec() })
        };
        self.grammar
            .alternatives(left)
            .iter()
            .map(move |&id| (id, Vec::from_iter(choice(id).iter())))
            .filter(|it| !it.1.is_empty())
    }

    fn c_token(&self, terminal: Terminal) -> String {
        c_string(if terminal == self.grammar.end() { "" } else { self.grammar.name(terminal) })
    }

    fn c_statement(&self, statement: &Statement) -> String {
        match statement {
            Statement::Read(terminal) => format!("expect({});", self.c_token(*terminal)),
            Statement::Call(callee, arguments) => {
                format!("{}({});", self.functions[callee.index()], arguments.join(", "))
            }
            Statement::Other(text) => text.clone(),
        }
    }

    fn c(&self) -> String {
        let heading = |left: Nonterminal| {
            let parameters = Some(self.plan.parameters[left.index()].join(", ")).filter(|it| !it.is_empty());
            format!("void {}({})", self.functions[left.index()], parameters.as_deref().unwrap_or("void"))
        };
        let function = |left: Nonterminal| {
            let arm = |(id, terminals): (ProductionId, Vec<Terminal>)| {
                let test =
                    Vec::from_iter(terminals.into_iter().map(|it| format!("is({})", self.c_token(it)))).join(" || ");
                let comment = visible(&self.grammar.show(id, None)).replace("*/", "* /").replace("/*", "/ *");
                let body = indented(self.plan.bodies[id.index()].iter().map(|it| self.c_statement(it)), 2);
                format!("if ({test}) {{ /* {comment} */\n{body}    }} else ")
            };
            format!("\n{} {{\n    {}reject();\n}}\n", heading(left), self.choices(left).map(arm).collect::<String>())
        };
        let names = Vec::from_iter(self.grammar.terminals().map(|it| self.c_token(it) + ", ")).concat();
        let scanner = self
            .plan
            .scanner
            .clone()
            .unwrap_or_else(|| include_str!("short_scanner.c.in").replace("TERMINALS", &names));
        let (start, end) = include_str!("short_descent.c.in").split_once("SCANNER\n").unwrap_or_default();
        let (helpers, main) = end.split_once("FUNCTIONS\n").unwrap_or_default();
        let prototypes: String = self.grammar.nonterminals().map(|left| heading(left) + ";\n").collect();
        let functions: String = self.grammar.nonterminals().map(function).collect();
        format!(
            "{start}{scanner}{helpers}{prototypes}{functions}{main}{}}}\n",
            indented(self.plan.main.iter().map(|it| self.c_statement(it)), 1)
        )
    }

    fn name(&self, left: Nonterminal) -> String {
        let bare = self.grammar.name(left).trim_start_matches('<').trim_end_matches('>');
        if PSEUDOCODES_OWN.contains(&bare) { format!("<{bare}>") } else { visible(bare) }
    }

    /// `is_chosen` says that the choice of the production has already tested its first terminal.
    fn pseudocode_lines(&self, statements: &[Statement], mut is_chosen: bool) -> Vec<String> {
        let mut lines = Vec::new();
        for statement in statements {
            match statement {
                Statement::Read(terminal) => {
                    let test = format!("ako (Ulaz != {}) Odbaci();", visible(self.grammar.name(*terminal)));
                    lines.extend((!std::mem::take(&mut is_chosen)).then_some(test));
                    lines.extend((*terminal != self.grammar.end()).then(|| "Ulaz = sljedeći znak niza w;".to_owned()));
                }
                Statement::Call(callee, arguments) => {
                    is_chosen = false;
                    lines.push(format!("{}({});", self.name(*callee), arguments.join(", ")));
                }
                Statement::Other(text) => lines.push(visible(text)),
            }
        }
        lines
    }

    fn pseudocode(&self) -> String {
        let function = |left: Nonterminal| {
            let arm = |(id, terminals): (ProductionId, Vec<Terminal>)| {
                let label = Vec::from_iter(terminals.into_iter().map(|it| visible(self.grammar.name(it)))).join(", ");
                let body = indented(self.pseudocode_lines(&self.plan.bodies[id.index()], true), 3);
                format!("        {label}: {{  // {}\n{body}        }}\n", visible(&self.grammar.show(id, None)))
            };
            let (arms, parameters) =
                (self.choices(left).map(arm).collect::<String>(), self.plan.parameters[left.index()].join(", "));
            format!(
                "\n{}({parameters}) {{\n    slučaj (Ulaz) {{\n{arms}        svi ostali znakovi: Odbaci();\n    }}\n}}\n",
                self.name(left)
            )
        };
        let main = [
            vec!["Ulaz = krajnje lijevi znak niza w;".to_owned()],
            self.pseudocode_lines(&self.plan.main, false),
            vec!["Prihvati();".to_owned()],
        ];
        format!(
            "GlavniProgram() {{\n{}}}\n{}",
            indented(main.concat(), 1),
            self.grammar.nonterminals().map(function).collect::<String>()
        )
    }
}
