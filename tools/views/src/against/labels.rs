//! Matches the names of a source to the labels that a compiler has made of them, such as `F_FACT` for `fact`.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

/// A label that could be one of the names.
#[derive(Clone, Copy)]
pub struct Label<'a> {
    pub name: &'a str,
    pub address: u32,
    /// Whether something besides its spelling speaks for it, as a call does for a routine's.
    pub is_likely: bool,
    /// Whether it could as well be something else, such as a helper or a local. Then its scheme must explain other names too.
    pub is_doubtful: bool,
}

/// What a compiler puts before and after each name, without digits and in lower case.
type Scheme = [String; 2];

/// Gives the label of each name that has one. A compiler spells all its labels in one way, so the scheme that explains
/// the most names goes first, and another is believed only of likely labels. `initials` may stand right before a name.
pub fn find<'a>(names: &[&str], labels: &[Label<'a>], initials: &[char]) -> Vec<Option<Label<'a>>> {
    let mut spellings = FxHashMap::<String, Vec<usize>>::default();
    names.iter().enumerate().for_each(|(index, name)| spellings.entry(name.to_lowercase()).or_default().push(index));
    let mut schemes = BTreeMap::<Scheme, BTreeMap<usize, Vec<Label>>>::new();
    for &label in labels.iter().filter(|label| label.name.is_ascii()) {
        for (scheme, core) in splits(label.name, initials) {
            let Some(alike) = spellings.get(&core.to_lowercase()) else { continue };
            // Names that differ only in their case need labels that keep it.
            for &index in alike.iter().filter(|&&index| alike.len() == 1 || names[index] == core) {
                schemes.entry(scheme.clone()).or_default().entry(index).or_default().push(label);
            }
        }
    }
    let mut schemes: Vec<_> = schemes.into_iter().collect();
    schemes.iter_mut().for_each(|(_, matches)| matches.retain(|_, labels| labels.len() == 1));
    schemes.sort_by_key(|([prefix, suffix], matches)| {
        let likely = matches.values().filter(|labels| labels[0].is_likely).count();
        let has_main = matches.keys().any(|&index| names[index] == "main");
        (Reverse(likely), !has_main, Reverse(matches.len()), suffix.len(), prefix.len())
    });
    let (mut found, mut taken) = (vec![None; names.len()], rustc_hash::FxHashSet::default());
    for (rank, (_, matches)) in schemes.into_iter().enumerate() {
        let is_alone = matches.len() == 1;
        for (index, labels) in matches {
            let is_believed = (rank == 0 || labels[0].is_likely) && !(is_alone && labels[0].is_doubtful);
            if found[index].is_none() && is_believed && taken.insert(labels[0].name) {
                found[index] = Some(labels[0]);
            }
        }
    }
    found
}

/// Each way to read a label as a name between a prefix and a suffix.
fn splits<'a>(label: &'a str, initials: &[char]) -> Vec<(Scheme, &'a str)> {
    const MAX_JOINTS: usize = 6;
    let joints = || label.match_indices(['_', '.', '$']).map(|(at, _)| at);
    let after_initial = label.to_lowercase().starts_with(initials).then_some(1);
    let starts = [0].into_iter().chain(after_initial).chain(joints().take(MAX_JOINTS).map(|at| at + 1));
    let plain = |part: &str| part.replace(|letter: char| letter.is_ascii_digit(), "").to_lowercase();
    let ends = |start: usize| joints().rev().take(MAX_JOINTS).chain([label.len()]).filter(move |&end| end > start);
    let pairs = starts.flat_map(|start| ends(start).map(move |end| (start, end)));
    pairs.map(|(start, end)| ([&label[..start], &label[end..]].map(plain), &label[start..end])).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(names: &[&str], labels: &[&'static str]) -> Vec<&'static str> {
        let label =
            |&name: &&'static str| Label { name, address: 0, is_likely: !name.ends_with("END"), is_doubtful: false };
        find(names, &Vec::from_iter(labels.iter().map(label)), &['f'])
            .iter()
            .map(|it| it.map_or("", |it| it.name))
            .collect()
    }

    #[test]
    fn names_are_found_under_any_one_scheme() {
        assert_eq!(found(&["a_b", "main"], &["F_A_B_END", "F_A_B", "F_MAIN_END", "main"]), ["F_A_B", "main"]);
        assert_eq!(found(&["f", "F", "ff"], &["fn3_F", "fn2_f", "fn1_ff"]), ["fn2_f", "fn3_F", "fn1_ff"]);
        assert_eq!(found(&["a", "f"], &["DATA", "F0", "F1"]), ["", ""]);
    }
}
