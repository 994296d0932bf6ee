//! A FRISC program, as the views see it.

use frisc_sim::Image;
use frisc_sim::devices::System;
use ppjc_driver::File;
use ppjc_driver::compile::Compilation;
use ppjc_ir::Line;

use crate::program::Program;
use crate::source_map::{Content, Layout, Placement, SourceMap};

impl<'a> Program<'a> {
    /// Anyone's FRISC assembly, and its image.
    pub fn written(image: &'a Image, file: &'a File) -> Program<'a> {
        Program { image, board: System::default(), map: SourceMap::written(layout(image, file.text()), file) }
    }

    /// What ppjc has just compiled for FRISC, and its image.
    pub fn compiled(image: &'a Image, compilation: &'a Compilation) -> Program<'a> {
        let map = SourceMap::compiled(layout(image, compilation.assembly.text()), compilation);
        Program { image, board: System::default(), map }
    }

    /// The same program, with devices around it.
    pub fn in_system(self, system: System) -> Program<'a> {
        Program { board: system, ..self }
    }
}

fn layout<'a>(image: &'a Image, text: &'a str) -> Layout<'a> {
    let lines: Vec<&str> = text.lines().collect();
    let placements = image.placements().iter().map(|placement| Placement {
        address: placement.address,
        size: placement.size,
        line: Line(placement.line),
        content: match placement.content {
            frisc_sim::Content::Code => {
                Content::Code(lines.get(placement.line as usize - 1).map_or("", |line| statement(line)))
            }
            frisc_sim::Content::Space => Content::Space,
            _ => Content::Data,
        },
    });
    let (bytes, labels, constants) = (image.bytes(), image.labels(), image.constants());
    Layout { origin: 0, bytes, placements: placements.collect(), labels, constants }
}

/// A line without its label and its comment.
fn statement(line: &str) -> &str {
    let unquoted = |mark: char| {
        let is_quoted = |at: usize| line[..at].ends_with('\'') && line[at + 1..].starts_with('\'');
        line.match_indices(mark).map(|(at, _)| at).find(|&at| !is_quoted(at))
    };
    let code = &line[..unquoted(';').unwrap_or(line.len())];
    let after_colon = unquoted(':').and_then(|colon| code.get(colon + 1..));
    after_colon.unwrap_or(code.trim_start_matches(|letter: char| !letter.is_ascii_whitespace()))
}
