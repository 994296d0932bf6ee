//! Tests two types for structural equality, and unifies them, step by step.

use ppjc_render::{Cell, Report};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value, json};

use super::solution::Solution;
use super::types::{FUNCTION, Node, PRODUCT, Type, Types};

/// A type is shown with no more nodes than this, since substitution can make one exponentially large.
const MAX_SHOWN: usize = 200;

struct Unifier<'a> {
    types: &'a Types,
    /// The type that each variable has been given, and the order in which that was done.
    values: FxHashMap<Type, Type>,
    order: Vec<Type>,
}

impl Unifier<'_> {
    fn resolved(&self, id: Type) -> Type {
        std::iter::successors(Some(id), |id| self.values.get(id).copied()).last().unwrap_or(id)
    }

    fn occurs(&self, variable: Type, within: Type) -> bool {
        let (mut pending, mut seen) = (vec![within], FxHashSet::default());
        while let Some(id) = pending.pop().map(|id| self.resolved(id)) {
            if seen.insert(id) {
                pending.extend(&self.types.get(id).parts);
            }
        }
        seen.contains(&variable)
    }

    fn show(&self, id: Type) -> String {
        self.show_within(id, &mut { MAX_SHOWN })
    }

    fn show_within(&self, id: Type, room: &mut usize) -> String {
        let Some(less) = room.checked_sub(1) else { return "…".to_owned() };
        *room = less;
        let Node { name, parts } = self.types.get(self.resolved(id));
        let mut part = |index: usize, bracketed: &[&str]| {
            let text = self.show_within(parts[index], room);
            if bracketed.contains(&&*self.types.get(self.resolved(parts[index])).name) {
                format!("({text})")
            } else {
                text
            }
        };
        match (&**name, parts.len()) {
            (_, 0) => name.clone(),
            (PRODUCT, _) => format!("{} × {}", part(0, &[FUNCTION]), part(1, &[FUNCTION, PRODUCT])),
            (FUNCTION, _) => format!("{} → {}", part(0, &[FUNCTION]), part(1, &[])),
            (_, count) => format!("{name}({})", Vec::from_iter((0..count).map(|index| part(index, &[]))).join(", ")),
        }
    }

    /// Compares two types at their roots. Gives what was done and the pairs that are left, or why they do not unify.
    fn step(&mut self, left: Type, right: Type) -> Result<(String, Vec<[Type; 2]>), String> {
        let (one, other) = (self.types.get(left), self.types.get(right));
        let (variable, value) = match (one.is_variable(), other.is_variable()) {
            _ if left == right && one.parts.is_empty() => return Ok(("the same".to_owned(), Vec::new())),
            (true, _) => (left, right),
            (_, true) => (right, left),
            _ if one.name == other.name => {
                let pairs = one.parts.iter().zip(&other.parts).map(|(&left, &right)| [left, right]);
                return Ok((format!("both are {}: compare their parts", one.name), pairs.collect()));
            }
            _ => return Err(format!("{} is not {}", one.name, other.name)),
        };
        if self.occurs(variable, value) {
            return Err(format!(
                "{} occurs in {}, which would make an infinite type",
                self.show(variable),
                self.show(value)
            ));
        }
        let action = format!("{} := {}", self.show(variable), self.show(value));
        self.values.insert(variable, value);
        self.order.push(variable);
        Ok((action, Vec::new()))
    }
}

pub fn unify(types: &Types, first: Type, second: Type) -> Solution {
    let mut unifier = Unifier { types, values: FxHashMap::default(), order: Vec::new() };
    let (mut pending, mut compared, mut rows, mut failure) =
        (vec![[first, second]], FxHashSet::default(), Vec::<[Cell; 4]>::new(), None);
    while let Some([left, right]) =
        pending.pop().filter(|_| failure.is_none()).map(|pair| pair.map(|id| unifier.resolved(id)))
    {
        let [s, t] = [left, right].map(|id| Cell::from(unifier.show(id)));
        let is_known = !types.get(left).parts.is_empty() && !compared.insert([left, right]);
        let action =
            match if is_known { Ok(("compared before".to_owned(), Vec::new())) } else { unifier.step(left, right) } {
                Ok((action, pairs)) => {
                    pending.extend(pairs.into_iter().rev());
                    action
                }
                Err(reason) => failure.insert(reason).clone(),
            };
        rows.push([(rows.len() + 1).into(), s, t, action.into()]);
    }
    let (is_equal, is_possible) = (first == second, failure.is_none());
    let equality = format!("structurally equal: {}", if is_equal { "yes" } else { "no" });
    let verdict = failure.as_ref().map_or("they unify".to_owned(), |reason| format!("they do not unify: {reason}"));
    let mut report = Report::default()
        .records("steps", "", ["step", "s", "t", "action"], rows)
        .passage("equal", "", vec![equality, verdict], json!(is_equal))
        .passage("unifies", "", Vec::new(), json!(is_possible))
        .passage("reason", "", Vec::new(), json!(failure));
    if is_possible {
        let pairs: Vec<(String, String)> =
            unifier.order.iter().map(|&id| (types.get(id).name.clone(), unifier.show(id))).collect();
        let lines = pairs.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        report = report.passage("substitution", "Substitution", lines, Value::from_iter(pairs));
        report = report.passage("type", "Both are then", vec![unifier.show(first)], json!(unifier.show(first)));
    }
    Solution { report: report.into(), is_possible }
}
