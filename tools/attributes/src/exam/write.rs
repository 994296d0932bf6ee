//! Writes a [`Scheme`] so that it reads back, and the stack of its pushdown automaton as the course draws it: each symbol
//! with its fields below it.

use ppjc_render::Report;
use ppjc_workbench::internal::is_empty_alone;
use serde_json::json;

use super::scheme::{Assignment, Field, Item, Kind, Production, Scheme};

fn symbol(item: &Item) -> String {
    match item.kind {
        Kind::Action => format!("{{{}}}", item.name),
        _ => item.name.clone(),
    }
}

fn assignments(rules: &[Assignment]) -> String {
    Vec::from_iter(rules.iter().map(|rule| format!("{} ← {}", rule.target, rule.expression))).join("; ")
}

impl Scheme {
    fn item(&self, item: &Item) -> String {
        let is_plain = item.name.chars().all(char::is_alphanumeric)
            && !self.directions.contains_key(&item.name)
            && !is_empty_alone(&item.name);
        let name = match item.kind {
            Kind::Terminal if !is_plain && item.name.contains('\'') => format!("\"{}\"", item.name),
            Kind::Terminal if !is_plain => format!("'{}'", item.name),
            _ => symbol(item),
        };
        match &item.variables[..] {
            [] => name,
            [only] if only.len() == 1 => format!("{name}_{only}"),
            all => format!("{name}_{{{}}}", all.join(",")),
        }
    }

    fn head(&self, production: &Production) -> String {
        let right = Vec::from_iter(production.items[1..].iter().map(|item| self.item(item))).join(" ");
        format!("{} → {}", self.item(&production.items[0]), if right.is_empty() { "ε" } else { &right })
    }

    fn lines(&self) -> Vec<String> {
        let mut lines = self.declarations.clone();
        lines.extend((!self.given.is_empty()).then(|| assignments(&self.given)));
        for (production, number) in self.productions.iter().zip(1..) {
            lines.push(format!("({number}) {}", self.head(production)));
            lines.extend(
                (!production.assignments.is_empty()).then(|| format!("    {}", assignments(&production.assignments))),
            );
            lines.extend(production.checks.iter().map(|check| format!("    check {check}")));
        }
        let meanings = self.meanings.iter().map(|(name, it)| {
            format!(
                "{}: {}",
                self.item(&Item::new(Kind::Action, name, it.parameters.clone())),
                assignments(&it.assignments)
            )
        });
        lines.into_iter().chain(meanings).collect()
    }

    /// The variable or the constant that `variable` is a copy of, through any number of rules.
    fn origin<'a>(production: &'a Production, variable: &'a str) -> &'a str {
        std::iter::successors(Some(variable), |it| production.rule_for(it))
            .take(production.assignments.len() + 1)
            .last()
            .unwrap_or(variable)
    }

    /// The cells of the stack before the production is applied and after, from the top, and what is written at once.
    fn stacks(&self, production: &Production) -> [Vec<String>; 3] {
        let items = &production.items;
        // A terminal that begins the right side is read at once, and never goes on the stack.
        let first = 1 + usize::from(items.get(1).is_some_and(|item| item.kind == Kind::Terminal));
        let cell_of = |field: Field| {
            (first..field.item).map(|item| 1 + items[item].variables.len()).sum::<usize>() + field.attribute + 2
        };
        let is_known = |variable: &str| {
            self.source_of(production, Scheme::origin(production, variable)).is_none_or(|it| it.item < first)
        };
        let waiting = || Scheme::fields(production).filter(|it| !self.is_source(production, it.0));
        let pointers = |source: &str| {
            let targets = waiting().filter(|it| Scheme::origin(production, it.1) == source);
            let targets = targets.map(|(field, name)| {
                if field.item == 0 { format!("where {name} pointed") } else { format!("cell {}", cell_of(field)) }
            });
            Some(Vec::from_iter(targets).join(" and ")).filter(|it| !it.is_empty()).unwrap_or("nowhere".to_owned())
        };
        let cell = |(field, name): (Field, &str)| match (field.item, self.is_source(production, field)) {
            (0, true) => format!("{name}: a value"),
            (0, false) => format!("{name}: a pointer"),
            (_, true) => format!("{name}: points to {}", pointers(name)),
            (_, false) if is_known(name) => format!("{name}: the value of {}", Scheme::origin(production, name)),
            (_, false) => format!("{name}: empty"),
        };
        let cells = |item: usize| {
            [symbol(&items[item])]
                .into_iter()
                .chain(Scheme::fields(production).filter(move |it| it.0.item == item).map(cell))
        };
        let at_once = waiting().filter(|it| it.0.item == 0 && is_known(it.1));
        let at_once =
            at_once.map(|(_, name)| format!("{} is written where {name} points", Scheme::origin(production, name)));
        [cells(0).collect(), (first..items.len()).flat_map(cells).collect(), at_once.collect()]
    }

    /// The stacks are comments, so that the text is still a grammar.
    pub fn report(&self) -> ppjc_workbench::Report {
        let (mut pictures, mut objects) =
            (vec!["# The stack before and after each production, with its top first.".to_owned()], Vec::new());
        for (production, number) in self.productions.iter().zip(1..) {
            let [before, after, written] = self.stacks(production);
            let width = before.iter().map(|cell| cell.chars().count()).max().unwrap_or(0).max("before".len());
            pictures.extend([
                "#".to_owned(),
                format!("# ({number}) {}", self.head(production)),
                format!("#      {:width$}  after", "before"),
            ]);
            for row in 0..before.len().max(after.len()) {
                let [old, new] = [&before, &after].map(|cells| cells.get(row).map_or("", String::as_str));
                pictures.push(format!("# {:3}  {old:width$}  {new}", row + 1).trim_end().to_owned());
            }
            pictures.extend(written.iter().map(|line| format!("#      {line}")));
            objects.push(
                json!({ "production": self.head(production), "before": before, "after": after, "written": written }),
            );
        }
        let (lines, report) = (self.lines(), Report::default());
        report
            .passage("grammar", "", lines.clone(), json!(lines.join("\n") + "\n"))
            .passage("stacks", "", pictures, objects.into())
            .into()
    }
}
