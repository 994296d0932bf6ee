//! Reads the `.ag` in which a rule writes `E↑value` or `E↓scope` for `E.value`. The arrow declares the attribute.

use std::collections::BTreeSet;

use ppjc_workbench::internal::find_arrow;

use super::expression::{find_all, is_in_variable};

/// The text with dots for its arrows and with the declarations at its end, if a rule has such an arrow.
pub fn with_dots(text: &str) -> Option<String> {
    let is_name = |next: char| is_in_variable(next) || "_<>$".contains(next);
    let left_of = |line: &str| Some(line[..find_arrow(line)?.0].split_whitespace().last()?.to_owned());
    let lefts: BTreeSet<String> = text.lines().filter_map(left_of).collect();
    let (mut dotted, mut declarations, mut has_arrows) = (String::new(), BTreeSet::new(), false);
    for line in text.lines() {
        let is_rule = find_arrow(line).is_none() && !line.trim_start().starts_with(['|', '#', '%']);
        let mut arrows: Vec<usize> = find_all(line, "↑").chain(find_all(line, "↓")).filter(|_| is_rule).collect();
        arrows.sort_unstable();
        let (mut new, mut owner) = (line.to_owned(), "");
        for &at in &arrows {
            let (before, after) = (line[..at].trim_end_matches(is_name), &line[at + '↑'.len_utf8()..]);
            // In `N↓f↑v` both are attributes of `N`.
            owner = if before.ends_with(['↑', '↓']) { owner } else { &line[before.len()..at] };
            let stem = owner.trim_end_matches(char::is_numeric);
            let symbol =
                [owner.to_owned(), stem.to_owned(), format!("<{stem}>")].into_iter().find(|name| lefts.contains(name));
            let attribute = after.split(|next| !is_in_variable(next) && next != '_').next().unwrap_or_default();
            let keyword = if line[at..].starts_with('↑') { "%synthesized" } else { "%inherited" };
            declarations.extend(
                symbol.filter(|_| !attribute.is_empty()).map(|symbol| format!("{keyword} {symbol}: {attribute}\n")),
            );
        }
        arrows.iter().rev().for_each(|&at| new.replace_range(at..at + '↑'.len_utf8(), "."));
        let states = line.contains(['=', '←']) || ["<-", "print ", "check "].iter().any(|sign| line.contains(sign));
        has_arrows |= states && !arrows.is_empty();
        dotted += &if states || arrows.is_empty() { new + "\n" } else { "\n".to_owned() };
    }
    let is_declared = text.contains("%synthesized") || text.contains("%inherited");
    has_arrows.then(|| dotted + &declarations.into_iter().filter(|_| !is_declared).collect::<String>())
}
