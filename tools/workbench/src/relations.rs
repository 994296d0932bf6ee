//! The relations from which the course works out FIRST, FOLLOW and the table of Pomakni-Pronađi.
//!
//! Symbols that derive ε may be skipped in each: in `A -> B C d` with such a `C`, `B` is directly before `d`.

use fixedbitset::FixedBitSet;
use ppjc_grammar::{Grammar, Sets, Symbol};
use ppjc_render::{Cell, Report};

use crate::error::Error;
use crate::names::{BOTTOM, names};

/// A limit on the grammar's symbols, since there are eight matrices with a row and a column for each.
const MAX_SYMBOLS: usize = 500;

/// A row for each symbol: the nonterminals, the terminals, and then one for both ends, ∇ as a row and ⊥ as a column.
#[derive(Clone)]
struct Relation(Vec<FixedBitSet>);

impl Relation {
    /// The reflexive and transitive closure, by Warshall's algorithm.
    fn closure(&self) -> Relation {
        let mut rows = self.0.clone();
        rows.iter_mut().enumerate().for_each(|(index, row)| row.insert(index));
        for middle in 0..rows.len() {
            let onward = rows[middle].clone();
            rows.iter_mut().filter(|row| row.contains(middle)).for_each(|row| row.union_with(&onward));
        }
        Relation(rows)
    }

    fn then(&self, next: &Relation) -> Relation {
        let row = |row: &FixedBitSet| {
            row.ones().fold(FixedBitSet::with_capacity(row.len()), |all, middle| &all | &next.0[middle])
        };
        Relation(self.0.iter().map(row).collect())
    }
}

pub fn relations(grammar: &Grammar) -> Result<crate::Report, Error> {
    let symbols: Vec<Symbol> =
        grammar.nonterminals().map(Symbol::from).chain(grammar.terminals().map(Symbol::from)).collect();
    if symbols.len() > MAX_SYMBOLS {
        return Err(Error::TooLarge { what: "each matrix", limit: MAX_SYMBOLS, parts: "rows" });
    }
    let (sets, end, first_terminal) = (Sets::new(grammar), symbols.len(), grammar.nonterminals().len());
    let index = |symbol: &Symbol| symbols.partition_point(|other| other < symbol);
    let empty = Relation(vec![FixedBitSet::with_capacity(end + 1); end + 1]);
    let [mut starts_directly, mut ends_directly, mut directly_before] = [(); 3].map(|()| empty.clone());
    // This gives the symbols up to the first that is not nullable.
    let leading = |symbols: &mut dyn Iterator<Item = &Symbol>| -> Vec<usize> {
        let mut is_open = true;
        symbols.take_while(|&&symbol| std::mem::replace(&mut is_open, sets.first_of(&[symbol]).1)).map(index).collect()
    };
    for (_, production) in grammar.productions() {
        let (left, right) = (production.left.index(), &production.right);
        starts_directly.0[left].extend(leading(&mut right.iter()));
        leading(&mut right.iter().rev()).into_iter().for_each(|last| ends_directly.0[last].insert(left));
        for (at, symbol) in right.iter().enumerate() {
            directly_before.0[index(symbol)].extend(leading(&mut right[at + 1..].iter()));
        }
    }
    let (starts, ends) = (starts_directly.closure(), ends_directly.closure());
    // The relations are extended as if there were a production for ∇ S ⊥.
    let (mut with_end, mut with_bottom) = (directly_before.clone(), directly_before.clone());
    with_end.0[Grammar::START.index()].insert(end);
    with_bottom.0[end].insert(Grammar::START.index());
    let before = ends.then(&with_end).then(&starts);
    let below = with_bottom.then(&starts);
    let mut reduced_by = ends_directly.then(&before);
    reduced_by.0[Grammar::START.index()].insert(end);

    let labels = |last: &str| [names(grammar, symbols.iter().copied()), vec![last.to_owned()]].concat();
    let (rows, columns) = (labels(BOTTOM), labels(grammar.name(grammar.end())));
    let all = [
        ("ZapočinjeIzravnoZnakom", starts_directly, end, 0..end),
        ("ZapočinjeZnakom", starts, end, 0..end),
        ("IzravniKraj", ends_directly, end, 0..end),
        ("Kraj", ends, end, 0..end),
        ("IzravnoIspredZnaka", directly_before, end, 0..end),
        ("Ispred", before, end, 0..end + 1),
        ("IspodZnaka", below, end + 1, first_terminal..end + 1),
        ("ReduciranZnakom", reduced_by, end + 1, first_terminal..end + 1),
    ];
    let report = all.into_iter().fold(Report::default(), |report, (name, relation, height, shown)| {
        let cell = |holds: bool| Cell::Actions(Vec::from_iter(holds.then(|| "1".to_owned())));
        let row =
            |at: usize| (rows[at].clone(), shown.clone().map(|column| cell(relation.0[at].contains(column))).collect());
        report.matrix(name, &format!("{name}(row, column)"), columns[shown.clone()].to_vec(), (0..height).map(row))
    });
    Ok(report.into())
}
