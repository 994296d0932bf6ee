//! The automaton's table, and the stack before and after each Zamijeni.

use std::collections::BTreeSet;

use ppjc_grammar::{ProductionId, Symbol, Terminal};
use ppjc_render::{Cell, Report};
use ppjc_workbench::parts::{BOTTOM, Ll1, names};
use ppjc_workbench::{Error, Method};

use super::layout::{Field, Head, Layout, Role, with_fields};
use crate::AttributeGrammar;
use crate::model::{Direction, Effect};

const KEY: &str = "The stack around each production, top last. `x=…` is a value, `x=_` waits for one, and `x→2` points \
                   to field 2; `→(A.x)` stands for the pointers that the left side's field held";

impl AttributeGrammar {
    /// The table of the course's pushdown automaton. The grammar must be L-attributed and LL(1).
    pub fn pushdown_table(&self) -> Result<ppjc_workbench::Report, Error> {
        if let Some(reason) = self.not_for_ll1()? {
            return Err(Error::Inapplicable { method: Method::Pushdown, reason });
        }
        let (grammar, table) = (self.grammar(), Ll1::new(self.grammar()));
        let layouts: Vec<_> = grammar.productions().map(|(id, _)| Layout::new(self, id)).collect();
        let columns: Vec<Terminal> = grammar.terminals().chain([grammar.end()]).collect();
        let row = |name: &str, action: &dyn Fn(Terminal) -> Option<String>| {
            (name.to_owned(), columns.iter().map(|&terminal| Cell::Actions(Vec::from_iter(action(terminal)))).collect())
        };
        let heads = || layouts.iter().flat_map(|layout| layout.parts.iter().rev()).map(|part| part.head);
        let pushed: BTreeSet<Terminal> = heads()
            .filter_map(|head| if let Head::Symbol(Symbol::Terminal(terminal)) = head { Some(terminal) } else { None })
            .collect();
        let expanding = grammar.nonterminals().map(|left| {
            row(grammar.name(left), &|terminal| {
                table.predict(left, terminal).map(|id| layouts[id.index()].action(id.index() + 1))
            })
        });
        let matching = pushed
            .iter()
            .map(|&top| row(grammar.name(top), &|terminal| (terminal == top).then(|| "Izvuci; Pomakni".to_owned())));
        let accepting = row(BOTTOM, &|terminal| (terminal == grammar.end()).then(|| "Prihvati".to_owned()));
        let actions = heads().filter_map(|head| {
            let Head::Action(rule) = head else { return None };
            let does = match rule.effect {
                Effect::Define(_) => "compute from its fields, and write where its last field points",
                Effect::Check(_) => "test its fields",
                Effect::Print => "Izlaz",
            };
            Some([head.name(self).into(), format!("{does}; Izvuci; Zadrži").into()])
        });
        let pictures = grammar.productions().map(|(id, _)| self.picture(id, &layouts[id.index()]));
        let title = "The pushdown automaton: #n is a production's number, and an empty cell is Odbaci";
        Ok(Report::default()
            .matrix(
                "table",
                title,
                names(grammar, columns.iter().copied()),
                expanding.chain(matching).chain([accepting]),
            )
            .records("actions", "The action symbols, whatever the input is", ["symbol", "action"], actions)
            .records("productions", KEY, ["number", "production", "before", "after", "results"], pictures)
            .into())
    }

    fn picture(&self, id: ProductionId, layout: &Layout) -> [Cell; 5] {
        let (symbols, left) = (&self.symbols, self.symbols.left(id));
        let (name, attributes) = (self.grammar().name(left), symbols.attributes(left));
        let own = |attribute: usize| format!("{name}.{}", attributes[attribute].name);
        let before = attributes.iter().enumerate().map(|(index, attribute)| match attribute.direction {
            Direction::Inherited => format!("{}={}", attribute.name, own(index)),
            Direction::Synthesized => format!("{}→({})", attribute.name, own(index)),
        });
        let content = |field: &Field| match field.role {
            Role::Waits(source) if layout.is_known(source) => format!("{}={}", field.name, symbols.show(id, source)),
            Role::Waits(_) => format!("{}=_", field.name),
            Role::Points => {
                let inside = layout.waiting_for(field.attribute).map(|index| (index + 1).to_string());
                let targets: Vec<_> = inside
                    .chain(layout.results_of(field.attribute).map(|result| format!("({})", own(result))))
                    .collect();
                format!("{}→{}", field.name, targets.join("+"))
            }
        };
        let mut address = 1;
        let after = layout.parts.iter().map(|part| {
            address += part.fields.len();
            with_fields(part.head.name(self), address - part.fields.len(), part.fields.iter().map(content))
        });
        let at_once = layout.results.iter().filter(|result| layout.is_known(result.1));
        let at_once: Vec<_> = at_once
            .map(|&(result, source)| format!("write {} to ({})", symbols.show(id, source), own(result)))
            .collect();
        let production = self.grammar().show(id, None);
        [
            (id.index() + 1).into(),
            production.into(),
            with_fields(name.to_owned(), 1, before).into(),
            Cell::Sequence(after.collect()),
            at_once.join("; ").into(),
        ]
    }
}
