//! Cuts unwanted features out of a program. The generator avoids most by itself, but not those that its checksums,
//! masks and loops are made of.

use super::edits::Edits;
use super::uses::{Use, uses};
use crate::feature::Feature;

/// Removes the features of `without` from `source`. Returns `None` if no way of doing so keeps the program a fair test.
pub fn prune(mut source: String, without: &[Feature], is_fair: impl Fn(&str) -> bool) -> Option<String> {
    let unwanted = |source: &str| -> Vec<Use> {
        uses(source).into_iter().filter(|one| !one.feature.is_allowed(without)).collect()
    };
    let mut left = if without.is_empty() { Vec::new() } else { unwanted(&source) };
    while let Some(last) = left.last() {
        let edits = Edits::of(&source);
        let least_first = (0..edits.len()).rev().filter(|&index| edits.removes(index, last.token));
        let proposals = least_first.filter_map(|index| edits.apply(index)).map(|next| (unwanted(&next), next));
        (left, source) = proposals.into_iter().find(|(fewer, next)| fewer.len() < left.len() && is_fair(next))?;
    }
    Some(source)
}
