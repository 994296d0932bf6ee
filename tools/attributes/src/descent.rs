//! Writes a recursive-descent translator in Rust. A nonterminal's function takes its inherited attributes as
//! parameters and returns its synthesized ones, and each rule stands where one pass would run it.

use ppjc_grammar::{Grammar, Nonterminal, ProductionId, Sets, Symbol, Terminal};
use ppjc_render::visible;
use ppjc_workbench::internal::{function_names, indented};
use ppjc_workbench::{Error, Method, objection};

use crate::AttributeGrammar;
use crate::expression::{Expression, Operator, spelling};
use crate::input::DfaState;
use crate::model::{Direction, Effect, Rule};
use crate::reference::Reference;
use crate::value::Value;

struct Writer<'a> {
    grammar: &'a AttributeGrammar,
    sets: Sets,
    functions: Vec<String>,
}

impl AttributeGrammar {
    /// Writes the translator's source, which builds with plain `rustc` and prints what `evaluate` gives. Its numbers
    /// have a numerator and a denominator of 128 bits. The grammar must be L-attributed and LL(1).
    pub fn descent(&self) -> Result<String, Error> {
        if let Some(reason) = self.not_l_attributed() {
            return Err(Error::NotLAttributed(reason));
        } else if let Some(reason) = objection(self.grammar(), Method::Ll1)? {
            return Err(Error::NotLl1(reason));
        }
        let writer =
            Writer { grammar: self, sets: Sets::new(self.grammar()), functions: function_names(self.grammar()) };
        let functions: String = self.grammar().nonterminals().map(|left| writer.function(left)).collect();
        let heading = "// A recursive-descent translator, written by `ppjc grammar descent`. Build it with `rustc`.\n\
                       // It takes its input from its arguments, or from stdin without any.\n\
                       #![allow(dead_code, unused_parens, unused_variables)]\n";
        Ok(format!(
            "{heading}{}{functions}\n{}{}",
            writer.translate(),
            include_str!("descent.rs.in"),
            writer.scanner()?
        ))
    }
}

impl Writer<'_> {
    /// The indices of the symbol's inherited or synthesized attributes, as `direction` says.
    fn attributes(&self, symbol: impl Into<Symbol>, direction: Direction) -> Vec<usize> {
        let all = self.grammar.symbols.attributes(symbol);
        (0..all.len()).filter(|&index| all[index].direction == direction).collect()
    }

    fn variables(&self, symbol: impl Into<Symbol> + Copy, place: usize, direction: Direction, suffix: &str) -> String {
        let variable = |attribute| self.grammar.variable(symbol.into(), Reference { place, attribute }) + suffix;
        self.attributes(symbol, direction).into_iter().map(variable).collect::<Vec<_>>().join(", ")
    }

    fn call(&self, callee: Nonterminal, place: usize) -> String {
        let (arguments, results) = (
            self.variables(callee, place, Direction::Inherited, ".clone()"),
            self.variables(callee, place, Direction::Synthesized, ""),
        );
        let call = format!(
            "{}(parser{}{arguments})?;",
            self.functions[callee.index()],
            if arguments.is_empty() { "" } else { ", " }
        );
        if results.is_empty() { call } else { format!("let [{results}] = {call}") }
    }

    fn translate(&self) -> String {
        let (grammar, start) = (self.grammar, Symbol::from(Grammar::START));
        let given = grammar.given.iter().flat_map(|rule| self.statements(grammar.grammar().added_production(), rule));
        let result = |attribute: usize| {
            let name =
                format!("{}.{}", grammar.grammar().name(start), grammar.symbols.attributes(start)[attribute].name);
            format!(
                "parser.output.push(format!(\"{{}} = {{}}\", {name:?}, {}));",
                self.grammar.variable(start, Reference { place: 0, attribute })
            )
        };
        let results = self.attributes(start, Direction::Synthesized).into_iter().map(result);
        let lines = given.chain([self.call(Grammar::START, 0), "parser.expect(END)?;".to_owned()]).chain(results);
        format!("\nfn translate(parser: &mut Parser) -> Outcome<()> {{\n{}    Ok(())\n}}\n", indented(lines, 1))
    }

    fn function(&self, left: Nonterminal) -> String {
        let grammar = self.grammar.grammar();
        let (mut arms, mut expected) = (String::new(), Vec::new());
        for (id, production) in grammar.productions().filter(|(_, production)| production.left == left) {
            let choice: Vec<_> = self.sets.choice(production).iter().map(|terminal| self.literal(terminal)).collect();
            if !choice.is_empty() {
                let (comment, body) = (visible(&grammar.show(id, None)), indented(self.body(id), 3));
                arms += &format!("        // {comment}\n        {} => {{\n{body}        }}\n", choice.join(" | "));
            }
            expected.extend(choice);
        }
        let parameters = self.variables(left, 0, Direction::Inherited, ": Value");
        format!(
            "\nfn {}(parser: &mut Parser{}{parameters}) -> Outcome<[Value; {}]> {{\n    \
             match parser.enter()? {{\n{arms}        _ => Err(parser.unexpected(&[{}])),\n    }}\n}}\n",
            self.functions[left.index()],
            if parameters.is_empty() { "" } else { ", " },
            self.attributes(left, Direction::Synthesized).len(),
            expected.join(", "),
        )
    }

    fn body(&self, id: ProductionId) -> impl Iterator<Item = String> {
        let (right, mut lines) = (self.grammar.grammar().right(id), Vec::new());
        for position in 0..=right.len() {
            let rules = self.grammar.rules[id.index()].iter().filter(|rule| rule.position == position);
            lines.extend(rules.flat_map(|rule| self.statements(id, rule)));
            lines.extend(right.get(position).map(|&symbol| match symbol {
                Symbol::Terminal(terminal) => {
                    format!("let token_{} = parser.expect({})?;", position + 1, self.literal(terminal))
                }
                Symbol::Nonterminal(inner) => self.call(inner, position + 1),
            }));
        }
        let results = self.variables(self.grammar.symbols.left(id), 0, Direction::Synthesized, "");
        lines.into_iter().chain([format!("parser.leave([{results}])")])
    }

    fn statements(&self, id: ProductionId, rule: &Rule) -> [String; 2] {
        let value = self.expression(id, &rule.expression);
        let statement = match &rule.effect {
            Effect::Define(defined) => {
                format!(
                    "let {} = {value};",
                    self.grammar.variable(self.grammar.symbols.at(id, defined.place), *defined)
                )
            }
            Effect::Print => format!("parser.output.push({value}.printed());"),
            Effect::Check(message) => {
                format!("if !{value}.truth()? {{ return Err({}.printed()); }}", self.expression(id, message))
            }
        };
        [format!("// {}", visible(&self.grammar.rewrite(rule, |_| None))), statement]
    }

    fn expression(&self, id: ProductionId, expression: &Expression) -> String {
        let inner = |part| self.expression(id, part);
        match expression {
            Expression::Constant(Value::Number(number)) => {
                format!("number(\"{}\", \"{}\")?", number.numerator(), number.denominator())
            }
            Expression::Constant(Value::Boolean(truth)) => format!("Value::Boolean({truth})"),
            Expression::Constant(Value::Text(text)) => format!("text({text:?})"),
            Expression::Constant(Value::Map(_)) => "Value::Map(Default::default())".to_owned(),
            Expression::Attribute(read) => match self.grammar.symbols.at(id, read.place) {
                Symbol::Terminal(_) if read.attribute == 0 => format!("text(&token_{})", read.place),
                Symbol::Terminal(_) => format!("numeral(&token_{})?", read.place),
                symbol => format!("{}.clone()", self.grammar.variable(symbol, *read)),
            },
            Expression::Not(operand) => format!("Value::Boolean(!{}.truth()?)", inner(operand)),
            Expression::Binary(operator @ (Operator::And | Operator::Or), both) => {
                let sign = if *operator == Operator::And { "&&" } else { "||" };
                format!("Value::Boolean({}.truth()? {sign} {}.truth()?)", inner(&both[0]), inner(&both[1]))
            }
            Expression::Binary(operator, both) => {
                format!("apply({}, {:?}, {})?", inner(&both[0]), spelling(*operator), inner(&both[1]))
            }
            Expression::If(parts) => {
                format!("(if {}.truth()? {{ {} }} else {{ {} }})", inner(&parts[0]), inner(&parts[1]), inner(&parts[2]))
            }
            Expression::Put(parts) => format!("put({}, {}, {})?", inner(&parts[0]), inner(&parts[1]), inner(&parts[2])),
        }
    }

    fn literal(&self, terminal: Terminal) -> String {
        let grammar = self.grammar.grammar();
        if terminal == grammar.end() { "END".to_owned() } else { format!("{:?}", grammar.name(terminal)) }
    }

    /// Writes the DFA of the tokens, with its start state first.
    fn scanner(&self) -> Result<String, Error> {
        let row = |state: DfaState| {
            let moves = Vec::from_iter(
                state.moves.iter().map(|(bytes, next)| format!("({}, {}, {next})", bytes.start(), bytes.end())),
            );
            let accepts = state.accepts.map_or("None".to_owned(), |token| {
                format!("Some({})", token.map_or("SKIP".to_owned(), |it| self.literal(it)))
            });
            format!("State {{ accepts: {accepts}, moves: &[{}] }},", moves.join(", "))
        };
        let states = self.grammar.scanner.borrow().states()?;
        Ok(format!("\nconst STATES: &[State] = &[\n{}];\n", indented(states.into_iter().map(row), 1)))
    }
}
