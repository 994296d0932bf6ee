//! An ARM program, as the views see it.

use arm_sim::{Cpu, Image, LOAD_ADDRESS};
use ppjc_backend_arm::Assembly;
use ppjc_driver::File;
use ppjc_driver::compile::Compilation;
use ppjc_ir::Line;

use crate::program::Program;
use crate::source_map::{Content, Layout, Placement, SourceMap};

impl<'a> Program<'a, Cpu> {
    /// Anyone's ARM assembly, and its image.
    pub fn for_arm(image: &'a Image, file: &'a File) -> Program<'a, Cpu> {
        Program { image, board: (), map: SourceMap::written(layout(image, file.text()), file) }
    }

    /// What ppjc has just compiled for ARM, and its image.
    #[doc(hidden)]
    pub fn compiled_for_arm(image: &'a Image, compilation: &'a Compilation<Assembly>) -> Program<'a, Cpu> {
        Program { image, board: (), map: SourceMap::compiled(layout(image, compilation.assembly.text()), compilation) }
    }
}

fn layout<'a>(image: &'a Image, text: &'a str) -> Layout<'a> {
    let placements = image.placements().iter().map(|placement| Placement {
        address: placement.address,
        size: placement.size,
        line: Line(placement.line),
        content: match placement.content {
            arm_sim::Content::Code => Content::Code(text.get(placement.span.clone()).unwrap_or_default()),
            arm_sim::Content::Pool => Content::Pool,
            arm_sim::Content::Space | arm_sim::Content::Padding => Content::Space,
            _ => Content::Data,
        },
    });
    let (bytes, labels, constants) = (image.bytes(), image.labels(), image.constants());
    Layout { origin: LOAD_ADDRESS, bytes, placements: placements.collect(), labels, constants }
}
