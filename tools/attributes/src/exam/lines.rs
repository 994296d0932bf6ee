//! Cuts a text in the exams' notation into productions and their rules.

use std::ops::Range;

use ppjc_workbench::internal::find_arrow;
use ppjc_workbench::parts::span_of;

use super::expression::{find_all, is_in_variable, printed_variables, spelt_out, targets, targets_start};
use super::scheme::Assignment;
use super::spelling::{has_subscript, plain};

/// A production, or whatever stands above the first.
#[derive(Default)]
pub struct Block {
    /// It is empty for a further alternative of the last left side.
    pub left: String,
    pub right: String,
    /// The rules, with `;` where a line has ended.
    pub rules: String,
    pub span: Range<usize>,
}

#[derive(Default)]
pub struct Lines {
    pub declarations: Vec<String>,
    /// The lines such as `{R}: x3 ← x1 + x2`.
    pub meanings: Vec<Block>,
    pub preamble: Block,
    pub productions: Vec<Block>,
}

pub fn read(text: &str) -> Lines {
    let mut lines = Lines::default();
    for source in
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#') && !line.starts_with("//"))
    {
        let (line, span) = (plain(source), span_of(text, source));
        let assignment = find_all(&line, "←").next().map(|arrow| targets_start(&line, arrow));
        let bracket = line.find('[').filter(|&at| line[at..].contains('←') || line[at..].contains("=="));
        let (head, rules) = line.split_at([assignment, bracket].into_iter().flatten().min().unwrap_or(line.len()));
        let arrow =
            find_arrow(head).filter(|_| !line.starts_with("check ")).or(head.starts_with('|').then_some((0, 1)));
        let block = |left: &str, right: &str| Block {
            left: left.trim().to_owned(),
            right: right.to_owned(),
            rules: rules.to_owned(),
            span: span.clone(),
        };
        match arrow {
            _ if source.starts_with('%') => lines.declarations.push(source.to_owned()),
            Some((at, length)) => lines.productions.push(block(&head[..at], &head[at + length..])),
            None if head.starts_with('{') && head.trim_end().ends_with(':') => {
                lines.meanings.push(block(head.trim_end().trim_end_matches(':'), ""))
            }
            // A line such as `N↓f↑v` only lists what the productions show anyway.
            None if rules.is_empty() && head.contains(['↑', '↓']) => {}
            None => {
                let last = lines.productions.last_mut().unwrap_or(&mut lines.preamble);
                last.rules += &format!(";{line}");
                last.span = if last.span.is_empty() { span } else { last.span.start..span.end };
            }
        }
    }
    lines
}

/// The assignments and the conditions among `rules`. An error is a part that is neither.
pub fn split_rules(rules: &str) -> Result<(Vec<Assignment>, Vec<String>), String> {
    let (mut assignments, mut checks, mut start) = (Vec::new(), Vec::new(), 0);
    for end in find_all(rules, ";").chain([rules.len()]) {
        let mut part = rules[std::mem::replace(&mut start, end + 1)..end].trim().trim_start_matches('[');
        if part.matches(']').count() > part.matches('[').count() {
            part = part.trim_end_matches(']');
        }
        let arrows: Vec<usize> = find_all(part, "←").collect();
        let starts: Vec<usize> = arrows.iter().map(|&arrow| targets_start(part, arrow)).chain([part.len()]).collect();
        match part[..starts[0]].trim() {
            "" => {}
            check if check.starts_with("check ") || check.contains(['=', '<', '>']) && !is_definition(check) => {
                checks.push(spelt_out(check.trim_start_matches("check ")))
            }
            other => return Err(other.to_owned()),
        }
        for (&arrow, &[start, end]) in arrows.iter().zip(starts.array_windows()) {
            let expression = spelt_out(
                part.get(arrow + '←'.len_utf8()..end).unwrap_or_default().trim().trim_end_matches([',', '.']),
            );
            for target in targets(&part[start..arrow]) {
                if target.is_empty() || expression.is_empty() {
                    return Err(part.to_owned());
                }
                assignments.push(Assignment { target: target.to_owned(), expression: expression.clone() });
            }
        }
    }
    Ok((assignments, checks))
}

fn is_definition(text: &str) -> bool {
    text.split_once('=').is_some_and(|(before, after)| !before.ends_with(['<', '>', '!']) && !after.starts_with('='))
}

/// Whether a left side has arrows, a symbol has a subscript, or a rule assigns to a variable that is attached to a
/// symbol. `←` and `↑` may also be terminals of a plain grammar, and `←` stands in a `.ag` too.
pub fn is_in_exam_notation(text: &str) -> bool {
    let shows_it = |Block { left, right, rules, .. }: &Block| {
        let symbols = format!("{left} {right}");
        let is_attached = |target: &str| {
            symbols.match_indices(target).any(|(at, _)| {
                let (before, after) = (&symbols[..at], &symbols[at + target.len()..]);
                let list = before.trim_end_matches(|last| is_in_variable(last) || last == ',');
                let list = if before.ends_with(',') { list } else { before };
                let is_argument = list.ends_with("}(") || after.starts_with(")}");
                !after.starts_with(is_in_variable)
                    && (list.ends_with(['>', '}', '_', '↑', '↓'])
                        || list.ends_with("_{")
                        || after.starts_with('}')
                        || is_argument)
            })
        };
        // Subscripts alone may be parts of names, unless an output symbol or both sides have them.
        let passes_a_value = right.contains("}_")
            || left.find(">_").is_some_and(|at| {
                right.split(' ').any(|word| !word.starts_with('<') && word.ends_with(&left[at + 1..]))
            });
        let places = find_all(rules, "←").map(|arrow| (targets_start(rules, arrow), arrow));
        let mut bare = places
            .filter(|&(start, _)| !rules[..start].ends_with(['.', '↑', '↓']))
            .map(|(start, arrow)| rules[start..arrow].trim());
        (left.contains(['↑', '↓']) && left.len() > 3)
            || (has_subscript(&symbols) && passes_a_value)
            || printed_variables(&symbols).next().is_some()
            || bare.any(|list| targets(list).any(|name| !name.is_empty() && is_attached(name)))
    };
    let is_declared =
        |line: &str| line.trim_start().starts_with("%synthesized") || line.trim_start().starts_with("%inherited");
    !text.lines().any(is_declared) && read(text).productions.iter().any(shows_it)
}
