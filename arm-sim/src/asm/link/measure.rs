//! Gives every run its offset in its section. A section's subsections are joined in order of their numbers, and each
//! gap gets its size when the walk comes to it, since by then everything before it has been measured.

use crate::asm::evaluate::Value;
use crate::asm::problem::{Checked, Flaw, Problem, Rule};
use crate::asm::program::Program;
use crate::asm::sections::{Body, Extent, Gap, Kind, Piece, size_of_units};
use crate::asm::symbols::{Argument, Place, RunId, SectionId};
use crate::image::Content;

pub fn align_up(offset: i64, multiple: i64) -> i64 {
    (offset + multiple - 1) / multiple * multiple
}

/// The size of each section. The gaps become pieces like any other.
pub fn measure(program: &mut Program, flaws: &mut Vec<Flaw>) -> Vec<i64> {
    (0..program.sections.all.len()).map(|index| measure_section(program, SectionId(index), flaws)).collect()
}

fn measure_section(program: &mut Program, section: SectionId, flaws: &mut Vec<Flaw>) -> i64 {
    let runs: Vec<RunId> = program.sections.all[section.0].subsections.values().flatten().copied().collect();
    let mut size = 0;
    for run in runs {
        program.evaluator.start_run(run, size);
        let place = Place { section, run, offset: program.sections.runs[run.0].size };
        size += place.offset;

        let Some(gap) = program.sections.runs[run.0].gap.take() else { continue };
        match gap_size(program, &gap, section, size) {
            Ok(0) => {}
            Ok(gap_size) => {
                let content =
                    if matches!(gap.extent, Extent::Align { .. }) { Content::Padding } else { Content::Space };
                let Gap { span, filling: body, .. } = gap;
                program.sections.pieces.push(Piece { place, size: gap_size, span, content, body });
                size += gap_size;
            }
            Err(flaw) => flaws.push(flaw),
        }
    }
    // GNU as rounds a section of code up to its alignment, but to no more than a word.
    let section = &program.sections.all[section.0];
    if section.kind == Kind::Code { align_up(size, section.alignment.min(4)) } else { size }
}

fn gap_size(program: &mut Program, gap: &Gap, section: SectionId, offset: i64) -> Checked<i64> {
    let (argument, size) = match &gap.extent {
        Extent::Align { multiple, limit } => {
            let size = Some(align_up(offset, *multiple) - offset).filter(|&size| limit.is_none_or(|most| size <= most));
            return padding(size.unwrap_or(0), &gap.filling).map_err(|problem| problem.at(gap.span.clone()));
        }
        Extent::Count { count, unit } => {
            (count, value(program, count).and_then(Value::number).and_then(|count| size_of_units(count.max(0), *unit)))
        }
        Extent::Until(target) => (target, distance_to(program, target, section, offset)),
    };
    size.map_err(|problem| match problem {
        Problem::NotYetKnown => Problem::unsupported("a size that depends on what comes after it"),
        _ => problem,
    })
    .map_err(|problem| problem.at(argument.span.clone()))
}

fn value(program: &mut Program, argument: &Argument) -> Result<Value, Problem> {
    program.evaluator.value(&program.parser.symbols, argument.expr)
}

fn padding(size: i64, filling: &Body) -> Result<i64, Problem> {
    match filling {
        Body::Bytes(pattern) if size % pattern.len() as i64 != 0 => Err(Problem::Broken(Rule::WholePatterns)),
        // GNU as pads further with whatever happens to be in its memory.
        Body::Nops if size >= 64 => Err(Problem::unsupported("padding of 64 bytes or more among code")),
        _ => Ok(size),
    }
}

fn distance_to(program: &mut Program, target: &Argument, section: SectionId, offset: i64) -> Result<i64, Problem> {
    let target = match value(program, target)? {
        Value::Number(number) => number,
        Value::Address(pointer) if pointer.place.section == section => {
            program.evaluator.offset_of(pointer.place)?.wrapping_add(pointer.addend)
        }
        _ => return Err(Problem::NotInThisSection),
    };
    if target < offset { Err(Problem::Broken(Rule::OriginGoesBack)) } else { size_of_units(target - offset, 1) }
}
