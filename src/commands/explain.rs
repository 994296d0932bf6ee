//! Explains a solution's failure in lab 3 or 4 by the source that its tree stands for, for `ppjc test` and `ppjc fuzz`.

use frisc_sim::{Dialect, Machine};
use ppjc_driver::labs::source::rebuild;
use ppjc_driver::{File, Message, assembly, compile};
use ppjc_grader::{Assembly, Case, Flaw, Grade, Lab, Target};
use ppjc_ir::Line;
use ppjc_render::shortened;
use ppjc_views::against::{self, Comparison, Verdict};
use ppjc_views::{Processor, Program};

/// An explanation follows so many instructions of a run, which takes well under a second.
const INSTRUCTIONS: u64 = 2_000_000;
/// So many lines of a source are shown on each side of the line that matters.
const CONTEXT: usize = 12;

/// Whether the reader has the source before them already.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Shown,
    Unknown,
}

/// The lines that explain the flaw in `grade`. There are none if ppjc can add nothing to it.
pub fn failure(case: &Case, grade: &Grade, source: Source) -> Vec<String> {
    let tree = File::new("the tree", &case.input);
    let lines = match (case.lab, &grade.flaw, &grade.evidence.assembly) {
        (Lab::Semantics, Some(Flaw::WrongOutput { .. }), _) => verdict(&tree, &grade.evidence.stdout, source),
        (Lab::CodeGeneration, Some(_), Some(program)) if grade.has_run() => generated(&tree, program),
        _ => None,
    };
    lines.unwrap_or_default()
}

fn verdict(tree: &File, printed: &str, source: Source) -> Option<Vec<String>> {
    let rebuilt = rebuild(tree).ok()?;
    let error = rebuilt.first_error(tree);
    let mut lines = match &error {
        Some(error) => summary("the program is wrong", error),
        None => vec!["the program breaks no rule".to_owned()],
    };
    let place = error.as_ref().and_then(|error| Some(error.file.as_ref()?.position(error.diagnostic.span.start)));
    // Lab 3 prints each token as in `IDN(4,x)`, so the solution's own verdict has a line too.
    let theirs = printed.split('(').skip(1).find_map(|rest| rest.split(',').next()?.parse().ok());
    let centre = place.map(|place| place.line).or(theirs).unwrap_or(1);
    let numbered = (1..).zip(rebuilt.source.text().lines()).filter(|(_, text)| !text.is_empty());
    let near = numbered.filter(|&(number, _): &(usize, &str)| number.abs_diff(centre) <= CONTEXT);
    for (number, text) in near.filter(|_| source == Source::Unknown) {
        lines.push(format!("{number:>4} | {}", shortened(text)));
        let column = place.filter(|place| place.line == number && shortened(text) == text).map(|place| place.column);
        lines.extend(column.map(|column| format!("     | {:>column$}", "^")));
    }
    Some(lines)
}

fn generated(tree: &File, Assembly { target, text }: &Assembly) -> Option<Vec<String>> {
    let file = File::new(target.file_name(), text.replace("\r\n", "\n"));
    let comparison = match target {
        Target::Frisc => {
            let image = compile::assemble(&file, Dialect::Strict, Machine::FriscJs).ok()?.value;
            compare(&Program::written(&image, &file), tree)
        }
        _ => compare(&Program::for_arm(&assembly::for_arm(&file).ok()?.value, &file), tree),
    };
    let Comparison { warnings, verdict, .. } = comparison?;
    let mut lines: Vec<String> = warnings.first().into_iter().flat_map(|it| summary("first mistake", it)).collect();
    if let Verdict::Different(difference) = verdict {
        lines.extend(summary("first difference", &difference.message));
        let source = rebuild(tree).ok()?.source;
        lines.extend(difference.source_line.and_then(|line| quote(&source, line)));
    }
    Some(lines)
}

fn compare<P: Processor>(program: &Program<P>, tree: &File) -> Option<Comparison> {
    let mut options = against::Options::default();
    (options.instructions, options.max_cycles) = (INSTRUCTIONS, 16 * INSTRUCTIONS);
    against::compare(program, tree, &options, &|| false).ok()
}

/// A message in a few short lines: its text, the line that it points at with its routine, and its help.
fn summary(heading: &str, Message { file, diagnostic, calls, .. }: &Message) -> Vec<String> {
    let place = file.as_ref().and_then(|file| quote(file, Line(file.position(diagnostic.span.start).line as u32)));
    let routine = calls.to_string().split('`').nth(1).map(|routine| format!(" (in {})", shortened(routine)));
    let help = diagnostic.help.iter().flat_map(|help| help.lines()).map(|line| format!("  {line}"));
    let place = place.map(|place| place + &routine.unwrap_or_default());
    [format!("{heading}: {}", diagnostic.message)].into_iter().chain(place).chain(help).collect()
}

fn quote(file: &File, line: Line) -> Option<String> {
    let words: Vec<&str> = file.text()[file.line_span(line)?].split_whitespace().collect();
    Some(format!("  {}, line {line}: {}", file.name(), shortened(&words.join(" "))))
}
