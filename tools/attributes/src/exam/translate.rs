//! Writes a [`Scheme`] as a `.ag`. The variables of action symbols vanish, since their values are written out where they
//! are used.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use ppjc_workbench::Message;

use super::expression::{is_call, is_copy, substitute, variables};
use super::scheme::{Assignment, Field, Kind, Production, Scheme};
use crate::model::{Direction, place_name};

/// So many variables are written out for one production. More means that its rules go round in a circle.
const MAX_SUBSTITUTIONS: usize = 400;
/// What the action symbols do whose names say so.
const USUAL: [(&[&str], &str); 4] =
    [(&["zbroj"], " + "), (&["oduzmi", "razlika"], " - "), (&["pomno", "umno", "množ"], " * "), (&["uve"], " + 1")];
const NUMBERS: [&str; 6] = ["num", "number", "broj", "kon", "konst", "n"];
const NAMES: [&str; 4] = ["id", "idn", "ime", "name"];

type Written = Result<String, String>;

struct Translator<'a> {
    scheme: &'a Scheme,
    production: &'a Production,
    substitutions: Cell<usize>,
    notes: &'a RefCell<BTreeSet<String>>,
}

impl Scheme {
    /// The `.ag`, and notes on what had to be guessed.
    pub fn translate(&self) -> Result<(String, Vec<String>), Message> {
        let (mut lines, notes) = (self.declarations.clone(), RefCell::new(BTreeSet::new()));
        lines.extend(self.token_lines());
        for (name, directions) in &self.directions {
            for (index, direction) in directions.iter().enumerate() {
                let keyword = if *direction == Direction::Inherited { "%inherited" } else { "%synthesized" };
                lines.push(format!("{keyword} {name}: {}", self.attribute(name, index)));
            }
        }
        let start = &self.productions[0].items[0];
        for (index, variable) in
            start.variables.iter().enumerate().filter(|it| self.directions[&start.name][it.0] == Direction::Inherited)
        {
            let value = self.given.iter().find(|rule| rule.target == *variable).map_or("0", |rule| &rule.expression);
            notes.borrow_mut().insert(format!(
                "`{variable}` of {} starts as {value}; a line `{variable} ← …` above the productions sets it",
                start.name
            ));
            lines.push(format!("{}.{} = {value}", start.name, self.attribute(&start.name, index)));
        }
        for production in &self.productions {
            let translator = Translator { scheme: self, production, substitutions: Cell::new(0), notes: &notes };
            lines.extend(translator.lines().map_err(|text| Message::new(production.span.clone(), text))?);
        }
        Ok((lines.join("\n") + "\n", notes.into_inner().into_iter().collect()))
    }

    /// An attribute is named by its variable on the first left side.
    fn attribute(&self, nonterminal: &str, index: usize) -> String {
        let all = &self
            .productions
            .iter()
            .map(|it| &it.items[0])
            .find(|left| left.name == nonterminal)
            .expect("it is a left side")
            .variables;
        let name = all[index].replace(['\'', '′'], "_");
        if all[..index].contains(&all[index]) { format!("{name}_{index}") } else { name }
    }

    /// A terminal with a variable carries its value, as `a2` does.
    fn token_lines(&self) -> BTreeSet<String> {
        let items = self.productions.iter().flat_map(|production| &production.items);
        let carriers = items.filter(|it| {
            it.kind == Kind::Terminal && !it.variables.is_empty() && it.name.chars().all(char::is_alphabetic)
        });
        let is_new =
            |name: &&str| !self.declarations.iter().any(|line| line.split_whitespace().take(2).eq(["%token", name]));
        let line = |name: &str| match (name.to_lowercase(), "{digit}{digit}*($|.{digit}{digit}*)") {
            (lower, _) if NAMES.contains(&&*lower) => format!("%token {name} {{letter}}({{letter}}|{{digit}})*"),
            (lower, number) if NUMBERS.contains(&&*lower) => format!("%token {name} ({name}|$){number}"),
            (_, number) => format!("%token {name} {name}($|{number}|_{number})"),
        };
        carriers.map(|item| &*item.name).filter(is_new).map(line).collect()
    }
}

impl Translator<'_> {
    /// How a rule of the `.ag` names the item with this index, or else the last symbol before it.
    fn place(&self, item: usize) -> String {
        let names = |count: usize| {
            Vec::from_iter(
                self.production.items[..count].iter().filter(|it| it.kind != Kind::Action).map(|it| &*it.name),
            )
        };
        place_name(&names(self.production.items.len()), names(item + 1).len() - 1)
    }

    fn reference(&self, Field { item, attribute }: Field) -> String {
        let own = &self.production.items[item];
        let name = match own.kind {
            Kind::Nonterminal => self.scheme.attribute(&own.name, attribute),
            _ if attribute > 0 || (own.variables.len() == 1 && NAMES.contains(&&*own.name.to_lowercase())) => {
                "text".to_owned()
            }
            _ => "value".to_owned(),
        };
        format!("{}.{name}", self.place(item))
    }

    fn expression(&self, text: &str) -> Written {
        substitute(text, |variable| self.value(variable))
    }

    fn value(&self, variable: &str) -> Written {
        if self.substitutions.replace(self.substitutions.get() + 1) > MAX_SUBSTITUTIONS {
            return Err(format!("the rules go round in a circle, or are too many, at `{variable}`"));
        }
        if self.scheme.sources(self.production, variable).nth(1).is_some() {
            return Err(format!(
                "two symbols bring `{variable}` a value: give each a variable of its own, and write a rule"
            ));
        } else if self.production.assignments.iter().any(|rule| is_call(&rule.expression, variable)) {
            return Err(format!("`{variable}` is no operator or function that these rules have"));
        }
        let is_word = variable.chars().count() > 2 && !variable.ends_with(char::is_numeric);
        match (self.scheme.source_of(self.production, variable), self.production.rule_for(variable)) {
            (Some(_), Some(_)) => Err(format!("`{variable}` has its value from its symbol, so it cannot have a rule")),
            (Some(field), _) if self.production.items[field.item].kind == Kind::Action => {
                Ok(format!("({})", self.result(field)?))
            }
            (Some(field), _) => Ok(self.reference(field)),
            (_, Some(rule)) if is_copy(rule) => self.expression(rule),
            (_, Some(rule)) => Ok(format!("({})", self.expression(rule)?)),
            _ if is_word && Scheme::fields(self.production).all(|(_, name)| name != variable) => {
                self.notes
                    .borrow_mut()
                    .insert(format!("`{variable}` is no variable, so it is taken for the constant \"{variable}\""));
                Ok(format!("\"{variable}\""))
            }
            _ => Err(format!("nothing gives `{variable}` a value: it has no rule, and no symbol brings it")),
        }
    }

    /// The value without brackets around the whole of it.
    fn bare_value(&self, variable: &str) -> Written {
        let rule =
            self.production.rule_for(variable).filter(|_| self.scheme.source_of(self.production, variable).is_none());
        rule.map_or_else(|| self.value(variable), |rule| self.expression(rule))
    }

    fn inputs(&self, item: usize) -> impl Iterator<Item = &str> {
        let fields = Scheme::fields(self.production).filter(move |it| it.0.item == item);
        fields.filter(|it| !self.scheme.is_source(self.production, it.0)).map(|it| it.1)
    }

    /// What an action symbol gives to this field of its own.
    fn result(&self, field: Field) -> Written {
        let item = &self.production.items[field.item];
        if let Some(meaning) = self.scheme.meanings.get(&item.name) {
            let names = if meaning.parameters.is_empty() { &item.variables } else { &meaning.parameters };
            let own = |name: &str| item.variables.get(names.iter().position(|it| it == name)?);
            let is_for_it = |rule: &&Assignment| own(&rule.target) == Some(&item.variables[field.attribute]);
            let rule = meaning
                .assignments
                .iter()
                .find(is_for_it)
                .filter(|rule| variables(&rule.expression).all(|it| own(it).is_some()));
            let rule = rule.ok_or_else(|| {
                format!(
                    "the line for {{{}}} does not compute `{}` of the symbol's other variables",
                    item.name, item.variables[field.attribute]
                )
            })?;
            return substitute(&rule.expression, |name| self.value(own(name).map_or(name, |it| it)));
        }
        let inputs = self.inputs(field.item).map(|variable| self.value(variable)).collect::<Result<Vec<_>, _>>()?;
        let is_named = |stems: &[&str]| stems.iter().any(|stem| item.name.to_lowercase().starts_with(stem));
        let usual = USUAL.iter().find(|(stems, sign)| {
            is_named(stems) && if *sign == " + 1" { inputs.len() == 1 } else { inputs.len() > 1 }
        });
        let (value, guess) = match usual {
            Some((_, sign)) if inputs.len() == 1 => (inputs.concat() + sign, "to add 1".to_owned()),
            Some((_, sign)) => (inputs.join(sign), format!("to compute `{}`", sign.trim())),
            None if inputs.is_empty() => (format!("{:?}", item.name), "to give its own name".to_owned()),
            None => (
                format!("{:?} + {} + \")\"", item.name.clone() + "(", inputs.join(" + \", \" + ")),
                "to give a text with its name and its inputs".to_owned(),
            ),
        };
        self.notes.borrow_mut().insert(format!(
            "{{{0}}} is taken {guess}; a line such as `{{{0}}}_{{a,b,c}}: c ← a + b` says what it does",
            item.name
        ));
        Ok(value)
    }

    fn lines(&self) -> Result<Vec<String>, String> {
        let (items, mut rules, mut right) = (&self.production.items, Vec::new(), Vec::new());
        let prints = |index: usize| {
            items[index].kind == Kind::Action && self.inputs(index).count() == items[index].variables.len()
        };
        let are_plain = (0..items.len())
            .filter(|&it| prints(it))
            .all(|it| items[it].variables.is_empty() && items[it].name.chars().all(char::is_lowercase));
        for (index, item) in items.iter().enumerate() {
            match item.kind {
                Kind::Nonterminal => {
                    right.push(item.name.clone());
                    for (field, variable) in Scheme::fields(self.production)
                        .filter(|it| it.0.item == index && !self.scheme.is_source(self.production, it.0))
                    {
                        rules.push(format!("{} = {}", self.reference(field), self.bare_value(variable)?));
                    }
                }
                Kind::Terminal => right.push(format!("'{}'", item.name.replace('\\', "\\\\").replace('\'', "\\'"))),
                Kind::Action if prints(index) && are_plain => right.push(format!("{{{}}}", item.name)),
                Kind::Action if prints(index) => rules.push(self.print(index)?),
                Kind::Action => self.note_if_unused(index),
            }
        }
        for check in &self.production.checks {
            let message = if check.contains(" else ") {
                String::new()
            } else {
                format!(" else {:?}", format!("{check} does not hold"))
            };
            rules.push(format!("check {}{message}", self.expression(check)?));
        }
        if let Some(stray) = self
            .production
            .assignments
            .iter()
            .find(|rule| Scheme::fields(self.production).all(|it| it.1 != rule.target))
        {
            return Err(format!("no symbol of this production has the variable `{}`", stray.target));
        }
        let head = format!("{} -> {}", right[0], if right.len() > 1 { right[1..].join(" ") } else { "ε".to_owned() });
        Ok([head].into_iter().chain(rules.into_iter().map(|rule| format!("    {rule}"))).collect())
    }

    /// An action symbol whose results nothing reads is likely an output symbol with a mistyped variable.
    fn note_if_unused(&self, index: usize) {
        let Production { items, assignments, checks, .. } = self.production;
        let expressions = || assignments.iter().map(|rule| &rule.expression).chain(checks);
        let is_read = |name: &str| {
            Scheme::fields(self.production).any(|(field, other)| field.item != index && other == name)
                || expressions().any(|expression| variables(expression).any(|read| read == name))
        };
        let results = Scheme::fields(self.production)
            .filter(|&(field, _)| field.item == index && self.scheme.is_source(self.production, field));
        let results: Vec<&str> = results.map(|(_, name)| name).collect();
        if !results.iter().any(|name| is_read(name)) {
            self.notes.borrow_mut().insert(format!(
                "no rule or symbol reads `{}`, so {{{}}} is taken for an action symbol that computes it, and prints nothing",
                results.join("`, `"),
                items[index].name
            ));
        }
    }

    /// An output symbol prints its variables, or else its name.
    fn print(&self, index: usize) -> Written {
        let (items, item) = (&self.production.items, &self.production.items[index]);
        let text = match &item.variables[..] {
            [] => {
                let advice = format!("{{{}}} prints its own text; `{{Ispiši}}_v` prints a variable", item.name);
                self.notes.borrow_mut().extend(item.name.contains('(').then_some(advice));
                format!("{:?}", item.name)
            }
            [only] => self.bare_value(only)?,
            all => all.iter().map(|variable| self.value(variable)).collect::<Result<Vec<_>, _>>()?.join(" + \" \" + "),
        };
        let next = (index..items.len()).find(|&later| items[later].kind != Kind::Action);
        Ok(format!("print {text}{}", next.map_or(String::new(), |next| format!(" before {}", self.place(next)))))
    }
}
