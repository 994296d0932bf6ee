//! Plans a short recursive-descent translator. A nonterminal's function takes its inherited attributes by value, and its
//! synthesized ones by address.

use ppjc_grammar::{Grammar, ProductionId, Symbol, Terminal};
use ppjc_workbench::Error;
use ppjc_workbench::internal::{Plan, Statement, Style, c_string};

use crate::AttributeGrammar;
use crate::expression::{Expression, Operator, spelling};
use crate::model::{Direction, Effect, Rule};
use crate::reference::Reference;
use crate::value::Value;

/// The attribute of a token that is its number.
const VALUE: usize = 1;

struct Planner<'a> {
    grammar: &'a AttributeGrammar,
    style: Style,
}

impl AttributeGrammar {
    /// The grammar must be L-attributed and LL(1). In C every attribute is a `double`.
    #[doc(hidden)]
    pub fn short_descent(&self, style: Style) -> Result<String, Error> {
        if let Some(reason) = self.not_l_attributed() {
            return Err(Error::NotLAttributed(reason));
        }
        let (planner, grammar) = (Planner { grammar: self, style }, self.grammar());
        let plan = Plan {
            parameters: grammar.nonterminals().map(|left| planner.parameters(left.into())).collect(),
            bodies: grammar.productions().map(|(id, _)| planner.body(id)).collect::<Result<_, _>>()?,
            main: planner.main()?,
            scanner: (style == Style::C).then(|| planner.scanner()).transpose()?,
        };
        plan.write(grammar, style)
    }
}

impl Planner<'_> {
    /// The variable of each attribute of the symbol at `place`, and whether it is synthesized.
    fn variables(&self, symbol: Symbol, place: usize) -> impl Iterator<Item = (String, bool)> {
        let attributes = self.grammar.symbols.attributes(symbol).iter().enumerate();
        attributes.map(move |(attribute, it)| {
            (self.grammar.variable(symbol, Reference { place, attribute }), it.direction == Direction::Synthesized)
        })
    }

    fn parameters(&self, left: Symbol) -> Vec<String> {
        let parameter = |(name, is_result): (String, bool)| match (self.style, is_result) {
            (Style::C, true) => format!("double *{name}"),
            (Style::C, false) => format!("double {name}"),
            (_, true) => format!("&{name}"),
            (_, false) => name,
        };
        self.variables(left, 0).map(parameter).collect()
    }

    fn locals(&self, symbol: Symbol, place: usize) -> Option<Statement> {
        let names = Vec::from_iter(self.variables(symbol, place).map(|it| it.0)).join(", ");
        (!names.is_empty()).then(|| {
            Statement::Other(format!(
                "{} {names};",
                if self.style == Style::C { "double" } else { "lokalne varijable" }
            ))
        })
    }

    fn call(&self, symbol: Symbol, place: usize) -> Statement {
        let arguments =
            self.variables(symbol, place).map(|(name, is_result)| if is_result { format!("&{name}") } else { name });
        match symbol {
            Symbol::Nonterminal(callee) => Statement::Call(callee, arguments.collect()),
            Symbol::Terminal(terminal) => Statement::Read(terminal),
        }
    }

    fn main(&self) -> Result<Vec<Statement>, Error> {
        let (grammar, start) = (self.grammar, Symbol::from(Grammar::START));
        let mut main = Vec::from_iter(self.locals(start, 0));
        for rule in &grammar.given {
            main.push(self.statement(grammar.grammar().added_production(), rule)?);
        }
        main.extend([self.call(start, 0), Statement::Read(grammar.grammar().end())]);
        for ((variable, _), attribute) in
            self.variables(start, 0).zip(grammar.symbols.attributes(start)).filter(|it| it.0.1)
        {
            let label = c_string(&format!("{}.{}", grammar.grammar().name(start), attribute.name));
            let print = if self.style == Style::C {
                format!("printf(\"%s = %.15g\\n\", {label}, {variable});")
            } else {
                format!("Ispiši({variable});")
            };
            main.push(Statement::Other(print));
        }
        Ok(main)
    }

    fn body(&self, id: ProductionId) -> Result<Vec<Statement>, Error> {
        let (right, rules) = (self.grammar.grammar().right(id), &self.grammar.rules[id.index()]);
        let mut body: Vec<Statement> =
            right.iter().zip(1..).filter_map(|(&symbol, place)| self.locals(symbol, place)).collect();
        for position in 0..=right.len() {
            for rule in rules.iter().filter(|rule| rule.position == position) {
                body.push(self.statement(id, rule)?);
            }
            let Some(&symbol) = right.get(position) else { break };
            let of_token = (0..2)
                .map(|attribute| Reference { place: position + 1, attribute })
                .filter(|_| matches!(symbol, Symbol::Terminal(_)));
            for read in of_token.filter(|read| rules.iter().flat_map(Rule::reads).any(|it| it == *read)) {
                let name = self.name(id, read);
                body.extend(match (self.style, read.attribute) {
                    (Style::C, VALUE) => Some(Statement::Other(format!("double {name} = value();"))),
                    (Style::C, _) => None,
                    (_, attribute) => Some(Statement::Other(format!(
                        "{name} = {} znaka Ulaz;",
                        if attribute == VALUE { "vrijednost" } else { "tekst" }
                    ))),
                });
            }
            body.push(self.call(symbol, position + 1));
        }
        Ok(body)
    }

    fn name(&self, id: ProductionId, reference: Reference) -> String {
        let symbols = &self.grammar.symbols;
        let is_pointer = self.style == Style::C && reference.place == 0 && symbols.is_defined_here(id, reference);
        format!(
            "{}{}",
            if is_pointer { "*" } else { "" },
            self.grammar.variable(symbols.at(id, reference.place), reference)
        )
    }

    fn statement(&self, id: ProductionId, rule: &Rule) -> Result<Statement, Error> {
        if let (Effect::Print, Expression::Constant(Value::Text(text))) = (&rule.effect, &rule.expression) {
            return Ok(self.style.print(&text.whole()));
        }
        let text = self.grammar.rewrite(rule, |reference| Some(self.name(id, reference)));
        let in_c = |expression: &Expression| {
            self.c_expression(id, expression).ok_or_else(|| {
                let rule = self.grammar.quote(&rule.span);
                Error::NotInC(format!("it has only numbers, with + - * / and comparisons, and {rule} needs more"))
            })
        };
        Ok(Statement::Other(match (self.style, &rule.effect) {
            (Style::C, Effect::Define(defined)) => {
                format!("{} = {};", self.name(id, *defined), in_c(&rule.expression)?)
            }
            (Style::C, Effect::Print) => format!("printf(\"%.15g\\n\", 0.0 + {});", in_c(&rule.expression)?),
            (Style::C, Effect::Check(Expression::Constant(Value::Text(message)))) => {
                format!("if (!{}) fail({});", in_c(&rule.expression)?, c_string(&message.whole()))
            }
            (Style::C, Effect::Check(_)) => format!("if (!{}) reject();", in_c(&rule.expression)?),
            (_, Effect::Define(_)) => format!("{text};"),
            (_, Effect::Print) => format!("Ispiši({});", text.trim_start_matches("print").trim()),
            (_, Effect::Check(_)) => {
                let (condition, message) = text.trim_start_matches("check").rsplit_once(" else ").unwrap_or_default();
                format!("ako (!({})) Odbaci({message});", condition.trim())
            }
        }))
    }

    fn c_expression(&self, id: ProductionId, expression: &Expression) -> Option<String> {
        let inner = |part| self.c_expression(id, part);
        Some(match expression {
            Expression::Constant(Value::Number(number)) if number.is_int() => format!("{number}.0"),
            Expression::Constant(number @ Value::Number(_)) => number.to_string(),
            Expression::Constant(Value::Boolean(truth)) => u8::from(*truth).to_string(),
            Expression::Attribute(read)
                if read.attribute != VALUE
                    && matches!(self.grammar.symbols.at(id, read.place), Symbol::Terminal(_)) =>
            {
                return None;
            }
            Expression::Attribute(read) => self.name(id, *read),
            Expression::Not(operand) => format!("!{}", inner(operand)?),
            Expression::If(parts) => format!("({} ? {} : {})", inner(&parts[0])?, inner(&parts[1])?, inner(&parts[2])?),
            Expression::Binary(Operator::Divide, both) => format!("divide({}, {})", inner(&both[0])?, inner(&both[1])?),
            Expression::Binary(operator, both) => {
                let sign = match operator {
                    Operator::In | Operator::Index | Operator::Remainder | Operator::Power => return None,
                    Operator::And => "&&",
                    Operator::Or => "||",
                    other => spelling(*other),
                };
                format!("({} {sign} {})", inner(&both[0])?, inner(&both[1])?)
            }
            Expression::Constant(_) | Expression::Put(_) => return None,
        })
    }

    fn scanner(&self) -> Result<String, Error> {
        let states = self.grammar.scanner.borrow().states()?;
        let name = |terminal: Option<Terminal>| c_string(terminal.map_or("", |it| self.grammar.grammar().name(it)));
        let accepts = Vec::from_iter(states.iter().map(|state| state.accepts.map_or("0".to_owned(), name))).join(", ");
        let moves = states.iter().enumerate().flat_map(|(from, state)| {
            state.moves.iter().map(move |(bytes, to)| format!("{{{from}, {}, {}, {to}}},", bytes.start(), bytes.end()))
        });
        let moves =
            Vec::from_iter(Vec::from_iter(moves).chunks(6).map(|row| format!("    {}\n", row.join(" ")))).concat();
        Ok(format!(
            "const char *accepts[] = {{{accepts}}};\nconst int moves[][4] = {{\n{moves}}};\n{}",
            include_str!("short_scanner.c.in")
        ))
    }
}
