//! Matches a program's routines to the source's functions: by their labels, or else by the order of their first calls.

use cranelift_entity::SecondaryMap;
use ppjc_ir::{FunctionId, Op};
use ppjc_render::shortened;

use super::history::History;
use super::labels::{self, Label};
use crate::conventions::Conventions;
use crate::routines::Routines;
use crate::source_map::SourceMap;

/// With more ways than this to pair routines by their order, none is tried.
const MAX_PAIRINGS: usize = 24;
/// A routine with one of these in its name is the compiler's own.
const HELPERS: [&str; 4] = ["mul", "div", "mod", "md_"];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Match {
    /// The function has no routine that is called, so its code must be in its callers.
    #[default]
    None,
    Label(u32),
    Order(u32),
    /// It has some routine that the run never calls.
    Uncalled,
}

#[derive(Clone, Default, PartialEq)]
pub struct Matching(pub SecondaryMap<FunctionId, Match>);

impl Matching {
    /// Each matching that could be right, the likeliest first. If there is none, gives a function that has no routine.
    pub fn candidates(
        history: &History,
        map: &SourceMap,
        routines: &Routines,
        conventions: &Conventions,
    ) -> Result<Vec<Matching>, FunctionId> {
        let mut known = Matching::by_labels(history, map, routines);
        let called = history.called_functions();
        let main = called.iter().copied().find(|&function| history.name(function) == "main");
        let is_main_known = main.is_some_and(|main| known.0[main] != Match::None);
        let open: Vec<FunctionId> = called.into_iter().filter(|&function| known.0[function] == Match::None).collect();
        let is_free =
            |routine: &u32| known.function_at(*routine).is_none() && !is_like_helper(&map.routine_name(Some(*routine)));
        let free: Vec<u32> = conventions.order.iter().copied().filter(is_free).collect();
        let uncalled = routines.entries.iter().filter(|it| is_free(it) && conventions.of(**it).is_none()).count();
        // The start-up code may jump to `main`, or just run on into it.
        if let Some(main) = main.filter(|&main| known.routine_of(main).is_some_and(|it| conventions.of(it).is_none())) {
            known.0[main] = Match::None;
        }
        let calls_nothing = |&function: &FunctionId| {
            history.module.functions[function].code.iter().all(|instruction| !matches!(instruction.op, Op::Call(_)))
        };
        let mut all = Vec::from_iter((is_main_known && open.iter().all(calls_nothing)).then(|| known.clone()));
        let others: Vec<FunctionId> = open.iter().copied().filter(|&function| Some(function) != main).collect();
        for functions in
            [&open, &others].into_iter().take(if open.is_empty() { 0 } else { 2 - usize::from(is_main_known) })
        {
            if functions.len() <= free.len() + uncalled {
                all.extend(known.pairings(functions, &free));
            }
        }
        if all.is_empty() { Err(*others.first().or(open.first()).unwrap_or(&history.module.entry)) } else { Ok(all) }
    }

    fn by_labels(history: &History, map: &SourceMap, routines: &Routines) -> Matching {
        let code = map.layout.labels.iter().filter(|label| map.statement_at(label.1).is_some());
        let labels = Vec::from_iter(code.map(|&(ref name, address)| Label {
            name,
            address,
            is_likely: routines.starts_at(address),
            is_doubtful: is_like_helper(name) && !name.starts_with(['F', 'f']),
        }));
        let names: Vec<&str> = history.module.functions.values().map(|function| &*function.name).collect();
        let mut matching = Matching::default();
        for (function, label) in history.module.functions.keys().zip(labels::find(&names, &labels, &['f'])) {
            matching.0[function] = label.map_or(Match::None, |label| Match::Label(label.address));
        }
        matching
    }

    /// Each way to give the `functions` some of the `routines` that keeps the order of both. The other routines are
    /// helpers. If there are too few, the run has gone wrong before it came to the last functions.
    fn pairings(&self, functions: &[FunctionId], routines: &[u32]) -> Vec<Matching> {
        let (mut ways, spare) = (vec![(self.clone(), 0)], routines.len().saturating_sub(functions.len()));
        for (index, &function) in functions.iter().enumerate() {
            let extend = |(matching, next): &(Matching, usize)| {
                let with = |choice: usize| {
                    let mut matching = matching.clone();
                    matching.0[function] =
                        routines.get(choice).map_or(Match::Uncalled, |&routine| Match::Order(routine));
                    (matching, choice + 1)
                };
                (*next..=index + spare).map(with).collect::<Vec<_>>()
            };
            ways = ways.iter().flat_map(extend).collect();
            if ways.len() > MAX_PAIRINGS {
                return Vec::new();
            }
        }
        ways.into_iter().map(|(matching, _)| matching).collect()
    }

    pub fn routine_of(&self, function: FunctionId) -> Option<u32> {
        if let Match::Label(routine) | Match::Order(routine) = self.0[function] { Some(routine) } else { None }
    }

    fn function_at(&self, routine: u32) -> Option<FunctionId> {
        self.0.keys().find(|&function| self.routine_of(function) == Some(routine))
    }

    pub fn is_by_order(&self) -> bool {
        self.0.values().any(|found| matches!(found, Match::Order(_) | Match::Uncalled))
    }

    /// Says how the functions that the source calls were matched, in a sentence for each way.
    pub fn describe(&self, history: &History, map: &SourceMap) -> Vec<String> {
        let (mut by_label, mut by_order, mut inlined) = (Vec::new(), Vec::new(), Vec::new());
        for function in history.called_functions() {
            let name = shortened(history.name(function));
            let pair = |routine: u32| format!("`{name}` is {}", shortened(&map.routine_name(Some(routine))));
            match self.0[function] {
                Match::Label(routine) => by_label.push(pair(routine)),
                Match::Order(routine) => by_order.push(pair(routine)),
                Match::None => inlined.push(format!("`{name}`")),
                Match::Uncalled => {}
            }
        }
        let sentences = [
            sentence("matched by their labels", by_label),
            sentence("matched by the order of calls", by_order),
            sentence("never called as a routine, and taken to be part of the code around it", inlined),
        ];
        sentences.into_iter().flatten().collect()
    }
}

fn is_like_helper(label: &str) -> bool {
    HELPERS.iter().any(|helper| label.to_lowercase().contains(helper))
}

/// A heading with the first few of its items, if there are any.
pub fn sentence(heading: &str, items: Vec<String>) -> Option<String> {
    const MAX_ITEMS: usize = 12;
    let more = if items.len() > MAX_ITEMS { format!(", and {} more", items.len() - MAX_ITEMS) } else { String::new() };
    (!items.is_empty()).then(|| format!("{heading}: {}{more}", items[..items.len().min(MAX_ITEMS)].join(", ")))
}
