//! Reads a `.ag` file: the plain notation, with declarations, and with rules under the productions.

use std::collections::HashSet;

use ppjc_grammar::{Grammar, ProductionId, Symbol};
use ppjc_workbench::Message;
use ppjc_workbench::internal::Output;
use ppjc_workbench::parts::{Extra, read_with_extras, span_of};

use crate::AttributeGrammar;
use crate::expression::Reader;
use crate::input::Scanner;
use crate::model::{Attribute, Direction, Effect, Rule, Symbols};
use crate::reference::{Reference, TOKEN_ATTRIBUTES};

/// The most rules that a production may have, since ordering them takes time cubic in their number.
const MAX_RULES: usize = 200;

impl AttributeGrammar {
    /// Reads an attribute grammar. The errors are in the order of their lines.
    pub fn read(text: &str) -> Result<AttributeGrammar, Vec<Message>> {
        let (definition, extras) = read_with_extras(text).map_err(|error| vec![error])?;
        let attributes = definition.grammar.nonterminals().map(|_| Vec::new()).collect();
        let mut file = File { text, symbols: Symbols { definition, attributes } };
        let (declarations, rule_lines): (Vec<_>, Vec<_>) = extras.iter().partition(|extra| extra.line.starts_with('%'));

        let (mut token_lines, mut errors) = (Vec::new(), Vec::new());
        for Extra { line, .. } in declarations {
            let (keyword, rest) = line.split_once(char::is_whitespace).unwrap_or((line, &line[line.len()..]));
            match keyword {
                "%synthesized" => errors.extend(file.declare(rest, Direction::Synthesized).err()),
                "%inherited" => errors.extend(file.declare(rest, Direction::Inherited).err()),
                "%token" | "%define" | "%skip" => token_lines.push(*line),
                _ => errors.push(file.error(
                    keyword,
                    "expected `%synthesized`, `%inherited`, `%token`, `%define`, `%skip`, `%left`, \
                     `%right`, `%nonassoc` or `%start`",
                )),
            }
        }
        let scanner =
            Scanner::new(text, &mut file.symbols.definition, &token_lines).map_err(|error| errors.push(error));

        let output =
            |output: &Output| Rule::output(&output.text, output.position, output.span.start - 1..output.span.end + 1);
        let outputs = &file.symbols.definition.outputs;
        let mut rules: Vec<Vec<Rule>> =
            file.symbols.grammar().productions().map(|(id, _)| outputs.of(id).iter().map(output).collect()).collect();
        let (mut spoilt, mut given) = (HashSet::new(), Vec::new());
        for Extra { line, after, .. } in rule_lines {
            if let Some(rule) = file.given(line, *after) {
                errors.extend(rule.and_then(|rule| file.add_given(rule, &mut given)).err());
                continue;
            }
            let production = after
                .ok_or_else(|| file.error(line, "expected a declaration, or a production for this rule to belong to"));
            match production.and_then(|id| Ok((id, file.rule(id, line, &rules[id.index()])?))) {
                Ok((production, rule)) => rules[production.index()].push(rule),
                Err(error) => {
                    spoilt.extend(*after);
                    errors.push(error);
                }
            }
        }
        // A rule that could not be read may be the one that seems to be missing.
        for (production, _) in file.symbols.grammar().productions().filter(|(id, _)| !spoilt.contains(id)) {
            errors.extend(file.missing(production, &rules[production.index()]));
            schedule(&file.symbols, production, &mut rules[production.index()]);
        }
        if errors.is_empty() {
            errors.extend(file.not_given(&given));
        }
        errors.sort_by_key(|error| error.span.start);
        let Some(scanner) = scanner.ok().filter(|_| errors.is_empty()) else { return Err(errors) };
        let token_lines = token_lines.into_iter().map(str::to_owned).collect();
        Ok(AttributeGrammar {
            text: text.to_owned(),
            symbols: file.symbols,
            rules,
            given,
            scanner: scanner.into(),
            token_lines,
        })
    }
}

struct File<'a> {
    text: &'a str,
    symbols: Symbols,
}

impl File<'_> {
    fn error(&self, part: &str, text: impl Into<String>) -> Message {
        Message::new(span_of(self.text, part), text)
    }

    /// Reads a declaration of attributes, such as `E T: value, type`.
    fn declare(&mut self, line: &str, direction: Direction) -> Result<(), Message> {
        let words = |list| str::split(list, [',', ' ', '\t']).filter(|word| !word.is_empty()).collect::<Vec<_>>();
        let lists = line.rsplit_once(':').map(|(owners, names)| (words(owners), words(names)));
        let lists = lists.filter(|(owners, names)| !owners.is_empty() && !names.is_empty());
        let (owners, names) = lists
            .ok_or_else(|| self.error(line, "expected nonterminals, a colon and attributes: `E T: value, type`"))?;
        for owner in owners {
            let grammar = self.symbols.grammar();
            let symbol = grammar.nonterminals().find(|&symbol| grammar.name(symbol) == owner);
            let symbol = symbol.ok_or_else(|| {
                self.error(owner, format!("`{owner}` is not a nonterminal; a token has `text` and `value` undeclared"))
            })?;
            for &name in &names {
                if self.symbols.attributes(symbol).iter().any(|attribute| attribute.name == name) {
                    return Err(self.error(name, format!("`{owner}.{name}` is declared twice")));
                } else if !name.chars().all(|character| character.is_alphanumeric() || character == '_') {
                    return Err(self.error(name, "an attribute's name has only letters, digits and `_`"));
                }
                self.symbols.attributes[symbol.index()].push(Attribute { name: name.to_owned(), direction });
            }
        }
        Ok(())
    }

    fn resolve(&self, production: ProductionId, symbol: &str, name: &str) -> Result<Reference, String> {
        let place = self.symbols.place(production, symbol)?;
        let known: Vec<&str> = match self.symbols.at(production, place) {
            Symbol::Terminal(_) => TOKEN_ATTRIBUTES.into(),
            owner => self.symbols.attributes(owner).iter().map(|attribute| &*attribute.name).collect(),
        };
        let attribute = known.iter().position(|&known| known == name).ok_or_else(|| {
            let known = if known.is_empty() { "none".to_owned() } else { format!("`{}`", known.join("`, `")) };
            let owner = self.symbols.grammar().name(self.symbols.at(production, place));
            let advice = format!("; declare it, as in `%synthesized {owner}: {name}`, or with `%inherited`");
            format!(
                "unknown attribute `{symbol}.{name}`: `{symbol}` has {known}{}",
                if known == "none" { &advice } else { "" }
            )
        })?;
        Ok(Reference { place, attribute })
    }

    fn rule(&self, production: ProductionId, line: &str, earlier: &[Rule]) -> Result<Rule, Message> {
        if earlier.len() == MAX_RULES {
            return Err(self.error(line, format!("a production may have at most {MAX_RULES} rules")));
        }
        if let Some(text) =
            line.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).filter(|text| !text.contains(' '))
        {
            return Ok(Rule::output(text, self.symbols.grammar().right(production).len(), span_of(self.text, line)));
        }
        let resolve = |symbol: &str, name: &str| self.resolve(production, symbol, name);
        let mut reader = Reader::new(self.text, line, &resolve);
        let (mut position, mut target) = (self.symbols.grammar().right(production).len(), None);
        let (expression, effect) = if reader.accept("check") {
            let condition = reader.expression()?;
            reader.expect("else")?;
            (condition, Effect::Check(reader.expression()?))
        } else if reader.accept("print") {
            (reader.expression()?, Effect::Print)
        } else {
            let (span, defined) =
                reader.reference("a production, or a rule: `A.x = …`, `check … else \"message\"` or `print …`")?;
            self.allow_definition(production, defined, earlier).map_err(|text| Message::new(span.clone(), text))?;
            (position, target) = (self.symbols.known_at(production, defined), Some(span));
            reader.expect_assignment()?;
            (reader.expression()?, Effect::Define(defined))
        };
        let span = span_of(self.text, self.text[span_of(self.text, line).start..reader.offset()].trim_end());
        if matches!(effect, Effect::Print)
            && let Some(side) = ["before", "after"].into_iter().position(|word| reader.accept(word))
        {
            let name = reader.take_rest();
            let place = self.symbols.place(production, name).map_err(|text| self.error(name, text))?;
            position =
                place.checked_sub(1).ok_or_else(|| self.error(name, "expected a symbol of the right side"))? + side;
        }
        reader.end()?;
        Ok(Rule { effect, expression, position, span, target, mentions: reader.mentions })
    }

    /// Reads the line as the value of one of the start symbol's inherited attributes. Returns `None` if it is an
    /// ordinary rule.
    fn given(&self, line: &str, after: Option<ProductionId>) -> Option<Result<Rule, Message>> {
        let (symbols, first) = (&self.symbols, *self.symbols.grammar().alternatives(Grammar::START).first()?);
        let resolve = |symbol: &str, name: &str| self.resolve(first, symbol, name);
        let mut reader = Reader::new(self.text, line, &resolve);
        let (target, defined) = reader.reference("").ok()?;
        let name = line.split('.').next()?;
        let is_on_the_right = after.is_some_and(|id| symbols.place(id, name).is_ok_and(|place| place > 0));
        if defined.place > 0 || symbols.is_defined_here(first, defined) || is_on_the_right {
            return None;
        }
        let expression = reader.expect_assignment().and_then(|()| reader.expression());
        Some(expression.and_then(|expression| {
            reader.end()?;
            let (effect, span) = (Effect::Define(defined), span_of(self.text, line));
            Ok(Rule { effect, expression, position: 0, span, target: Some(target), mentions: reader.mentions })
        }))
    }

    fn add_given(&self, rule: Rule, given: &mut Vec<Rule>) -> Result<(), Message> {
        let error = |text: String| Message::new(rule.span.clone(), text);
        if given.iter().any(|other| other.defines() == rule.defines()) {
            return Err(error("this attribute has already been given a value".to_owned()));
        }
        let reads = "this attribute is inherited, so here it can only be given a constant, for the root of the tree";
        rule.run(&|_| Err(reads.to_owned())).map_err(error)?;
        given.push(rule);
        Ok(())
    }

    fn not_given(&self, given: &[Rule]) -> Vec<Message> {
        let (start, attributes) =
            (self.symbols.grammar().name(Grammar::START), self.symbols.attributes(Grammar::START));
        let is_missing = |&(attribute, declared): &(usize, &Attribute)| {
            declared.direction == Direction::Inherited
                && given.iter().all(|rule| rule.defines() != Some(Reference { place: 0, attribute }))
        };
        let line = self
            .text
            .lines()
            .find(|line| line.trim_start().starts_with("%inherited") && line.contains(start))
            .unwrap_or(&self.text[..0]);
        let error = |(_, Attribute { name, .. }): (_, &Attribute)| {
            let advice = format!("give a value, as in `{start}.{name} = 0`, above the productions");
            self.error(line, format!("the start symbol has nothing to inherit from: {advice}"))
        };
        attributes.iter().enumerate().filter(is_missing).map(error).collect()
    }

    fn allow_definition(&self, production: ProductionId, defined: Reference, earlier: &[Rule]) -> Result<(), String> {
        let name = self.symbols.show(production, defined);
        if let Some(first) = earlier.iter().find(|rule| rule.defines() == Some(defined)) {
            let line = self.text[..first.span.start].matches('\n').count() + 1;
            return Err(format!("`{name}` has two rules: the first is on line {line}"));
        }
        match (
            self.symbols.is_defined_here(production, defined),
            self.symbols.at(production, defined.place),
            defined.place,
        ) {
            (true, ..) => Ok(()),
            (_, Symbol::Terminal(_), _) => Err(format!("`{name}` comes from the input, and has no rule")),
            (.., 0) => Err(format!("`{name}` is inherited, so its rule belongs where the symbol is on a right side")),
            _ => Err(format!("`{name}` is synthesized, so its rule belongs to that symbol's own productions")),
        }
    }

    fn missing(&self, production: ProductionId, rules: &[Rule]) -> Vec<Message> {
        let symbols = &self.symbols;
        let is_missing = |&reference: &Reference| {
            symbols.is_defined_here(production, reference) && rules.iter().all(|rule| rule.defines() != Some(reference))
        };
        let error = |reference| {
            let (name, span) = (symbols.show(production, reference), &symbols.definition.spans[production.index()]);
            let text = if self.text[span.clone()].contains(&name) {
                format!("the rule for `{name}` goes on a line of its own under its production, without braces")
            } else {
                format!("`{name}` has no rule in {}", symbols.grammar().show(production, None))
            };
            Message::new(span.clone(), text)
        };
        symbols.references(production).filter(is_missing).map(error).collect()
    }
}

/// Orders the rules by position, and within one, each after those that it reads. A condition comes as early as it can,
/// so that it guards the rules after it; with no inherited attribute to guard, that is when the production ends.
fn schedule(symbols: &Symbols, production: ProductionId, rules: &mut [Rule]) {
    let hands_down = rules.iter().filter_map(Rule::defines).any(|defined| defined.place > 0);
    for rule in rules.iter_mut().filter(|rule| hands_down && matches!(rule.effect, Effect::Check(_))) {
        rule.position = rule.reads().map(|read| symbols.known_at(production, read)).max().unwrap_or(0);
    }
    rules.sort_by_key(|rule| (rule.position, !matches!(rule.effect, Effect::Check(_))));
    for done in 0..rules.len() {
        let rest = &rules[done..];
        let is_ready = |rule: &Rule| rule.reads().all(|read| rest.iter().all(|other| other.defines() != Some(read)));
        // Prints keep their order.
        let first_print = rest.iter().position(|rule| matches!(rule.effect, Effect::Print));
        let may_go =
            |&(index, rule): &(usize, &Rule)| !matches!(rule.effect, Effect::Print) || Some(index) == first_print;
        let due = rest.iter().enumerate().take_while(|(_, rule)| rule.position == rest[0].position);
        let next = due.filter(may_go).find(|(_, rule)| is_ready(rule)).map_or(0, |(index, _)| index);
        rules[done..=done + next].rotate_right(1);
    }
}
