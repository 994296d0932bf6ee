//! Cuts a text in the exams' notation into productions and their rules.

use std::ops::Range;

use ppjc_workbench::internal::find_arrow;
use ppjc_workbench::parts::span_of;

use super::expression::{find_all, is_in_variable, spelt_out};
use super::scheme::Assignment;

/// What LaTeX, fonts and keyboards make of the notation's signs.
#[rustfmt::skip]
const SPELLINGS: [(&str, &str); 19] = [
    ("$$", " "), ("\\langle ", "<"), (" \\rangle", ">"), ("\\rightarrow", "→"), ("\\leftarrow", "←"), ("\\times", "×"),
    (" \\uparrow ", "↑"), (" \\downarrow ", "↓"), ("\\quad", " "), ("\\varepsilon", "ε"), ("\\epsilon", "ε"), ("\\{", "{"),
    ("\\}", "}"), ("\\\\ ", " "), ("⟨", "<"), ("⟩", ">"), ("<-", "←"), ("\u{f0ac}", "←"), (":=", "←"),
];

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

/// Whether a symbol has a marked subscript, as `<A>_p` and `{Pisi}_{p,q}` do.
fn has_subscript(symbols: &str) -> bool {
    let is_subscript = |after: &str| after.trim_start_matches('{').starts_with(char::is_alphabetic);
    [">_", "}_"].iter().any(|mark| symbols.split(mark).skip(1).any(is_subscript))
}

/// If rules follow a production on its line and assign with `=`, gives the line with `←` in those places.
fn with_rule_arrows(line: &str) -> Option<String> {
    let is_marked = has_subscript(line) || line.split(['→', '>']).next()?.contains(['↑', '↓']);
    let is_rule = |&at: &usize| {
        let (before, start) = (line[..at].trim_end(), targets_start(line, at));
        let (symbols, target) = before.split_at(start);
        let is_variable = ["_", "_{", ",", "↑", "↓"].iter().any(|mark| symbols.contains(&format!("{mark}{target}")));
        !target.is_empty() && is_variable && !line[at..].starts_with("==") && symbols.ends_with([' ', '\t', '[', ';'])
    };
    find_arrow(line).filter(|_| is_marked && !line.contains('←'))?;
    let first = find_all(line, "=").take(10).find(is_rule)?;
    let assigns =
        |&at: &usize| at >= first && !line[..at].ends_with(['<', '>', '!', '=']) && !line[at..].starts_with("==");
    let mut changed = line.to_owned();
    for at in Vec::from_iter(find_all(line, "=").filter(assigns)).into_iter().rev() {
        changed.replace_range(at..=at, "←");
    }
    Some(changed)
}

fn plain(line: &str) -> String {
    let line = SPELLINGS.iter().fold(line.replace("::=", "→"), |line, (spelling, sign)| line.replace(spelling, sign));
    let line =
        if line.contains(['←', '→']) && line.matches('$').count() > 1 { line.replace('$', " ") } else { line };
    let starts_rule = line.trim_start().trim_start_matches(is_in_variable).trim_start().starts_with('=');
    let has_only_equals_signs = starts_rule && !line.contains("==") && !line.contains(['←', '<', '>', '!', '"']);
    let line = if has_only_equals_signs { line.replace('=', "←") } else { line };
    let line = with_rule_arrows(&line).unwrap_or(line);
    let unnumbered = line.trim().trim_start_matches('(').trim_start_matches(|next: char| next.is_ascii_digit());
    let is_numbered = unnumbered.len() < line.trim().trim_start_matches('(').len();
    unnumbered.strip_prefix([')', '.']).filter(|_| is_numbered).unwrap_or(&line).trim().to_owned()
}

/// Where the targets of the assignment whose `←` is at `arrow` begin. There may be several, with commas between.
fn targets_start(text: &str, arrow: usize) -> usize {
    let start = text[..arrow].trim_end().trim_end_matches(is_in_variable).len();
    let earlier = text[..start]
        .strip_suffix(',')
        .map(|before| before.trim_end_matches(|last| is_in_variable(last) || last == ','));
    // In `a←b,c←d` the `b` is no target.
    let starts_rule = |before: &&str| before.trim_end().is_empty() || before.trim_end().ends_with([';', '[']);
    earlier.filter(starts_rule).map_or(start, str::len)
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
            for target in part[start..arrow].trim().split(',') {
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
                !after.starts_with(is_in_variable)
                    && (list.ends_with(['>', '}', '_', '↑', '↓']) || list.ends_with("_{") || after.starts_with('}'))
            })
        };
        // Subscripts alone may be parts of names, unless an output symbol or both sides have them.
        let passes_a_value = right.contains("}_")
            || left.find(">_").is_some_and(|at| {
                right.split(' ').any(|word| !word.starts_with('<') && word.ends_with(&left[at + 1..]))
            });
        let targets = find_all(rules, "←").map(|arrow| (targets_start(rules, arrow), arrow));
        let mut bare = targets
            .filter(|&(start, _)| !rules[..start].ends_with(['.', '↑', '↓']))
            .map(|(start, arrow)| rules[start..arrow].trim());
        (left.contains(['↑', '↓']) && left.len() > 3)
            || (has_subscript(&symbols) && passes_a_value)
            || bare.any(|target| target.split(',').any(|name| !name.is_empty() && is_attached(name)))
    };
    let is_declared =
        |line: &str| line.trim_start().starts_with("%synthesized") || line.trim_start().starts_with("%inherited");
    !text.lines().any(is_declared) && read(text).productions.iter().any(shows_it)
}
