//! Adds an action symbol for each rule that computes, so that every rule that is left only copies.

use std::convert::Infallible;

use super::expression::{is_copy, substitute, variables};
use super::scheme::{Assignment, Item, Kind, Meaning, Production, Scheme};

impl Scheme {
    pub fn with_actions(&self) -> Scheme {
        let mut scheme = Scheme { productions: Vec::new(), ..self.clone() };
        for mut production in self.productions.iter().cloned() {
            let mut computing: Vec<Assignment> =
                production.assignments.iter().filter(|rule| !is_copy(&rule.expression)).cloned().collect();
            while !computing.is_empty() {
                // A rule's action must stand after those of the rules that it reads.
                let is_ready = |rule: &Assignment| {
                    variables(&rule.expression).all(|read| computing.iter().all(|other| other.target != read))
                };
                let rule = computing.remove(computing.iter().position(is_ready).unwrap_or(0));
                scheme.add_action(&mut production, rule, self);
            }
            scheme.productions.push(production);
        }
        scheme
    }

    fn add_action(&mut self, production: &mut Production, rule: Assignment, original: &Scheme) {
        let mut inputs: Vec<&str> = Vec::new();
        for read in variables(&rule.expression).filter(|read| Scheme::fields(production).any(|it| it.1 == *read)) {
            inputs.extend((!inputs.contains(&read)).then_some(read));
        }
        let is_free = |name: &String| Scheme::fields(production).all(|it| it.1 != name);
        let own: Vec<String> =
            (1..).map(|number| format!("x{number}")).filter(is_free).take(inputs.len() + 1).collect();
        let parameters: Vec<String> = (1..=own.len()).map(|number| format!("x{number}")).collect();
        let parameter = |read: &str| {
            inputs.iter().position(|input| *input == read).map_or(format!("{read:?}"), |at| parameters[at].clone())
        };
        let Ok(expression) = substitute(&rule.expression, |read| Ok::<_, Infallible>(parameter(read)));
        let name = self.name_for(&expression, original);
        let assignments = vec![Assignment { target: parameters[inputs.len()].clone(), expression }];
        self.meanings.insert(name.clone(), Meaning { parameters, assignments });

        // It runs just before the first symbol that needs its result, or else last.
        let needs_it = |variable: &str| variable == rule.target || production.rule_for(variable) == Some(&rule.target);
        let place = production
            .items
            .iter()
            .skip(1)
            .position(|item| item.variables.iter().any(|it| needs_it(it)))
            .map_or(production.items.len(), |at| at + 1);
        production.assignments.retain(|other| other.target != rule.target);
        let copies =
            own.iter().map(String::as_str).zip(inputs.iter().copied()).chain([(&*rule.target, &*own[inputs.len()])]);
        production
            .assignments
            .extend(copies.map(|(target, read)| Assignment { target: target.to_owned(), expression: read.to_owned() }));
        production.items.insert(place, Item::new(Kind::Action, &name, own));
    }

    /// Two actions that compute the same have the same name.
    fn name_for(&self, expression: &str, original: &Scheme) -> String {
        let usual = match &*expression.replace(' ', "").replace('×', "*") {
            "x1+x2" => "Zbroj",
            "x1-x2" => "Razlika",
            "x1*x2" => "Umnožak",
            _ => "R",
        };
        let is_old = |name: &str| original.productions.iter().flat_map(|it| &it.items).any(|item| item.name == name);
        let fits = |name: &String| {
            !is_old(name)
                && self
                    .meanings
                    .get(name)
                    .is_none_or(|it| it.assignments.iter().all(|rule| rule.expression == expression))
        };
        [usual.to_owned()]
            .into_iter()
            .chain((2..).map(|number| format!("{usual}{number}")))
            .find(fits)
            .expect("the names never run out")
    }
}
