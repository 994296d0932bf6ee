//! What the views need to know of a processor that ppjc compiles for, beyond what they know of any.

use std::any::Any;
use std::borrow::Cow;

use ppjc_driver::back_end::BackEnd;
use ppjc_ir::Fault;

use crate::processor::Processor;
use crate::source_map::SourceMap;

pub trait CompiledFor: Processor {
    type Assembly: BackEnd;

    /// The character that starts a comment in the generated text.
    const COMMENT: char;
    /// A run is replayed for its calls only up to this many cycles.
    const MAX_REPLAYED_CYCLES: u64;

    /// Reads back a text that ppjc has written. Gives `None` for anyone else's.
    fn recover(text: &str, image: &Self::Image) -> Option<Self::Assembly>;
    /// Assembles other code for a machine like this one.
    fn image_of(&self, assembly: &Self::Assembly) -> Self::Image;
    /// Once the processor has stopped, gives main's value or the fault that the stop stands for.
    fn outcome(&self, assembly: &Self::Assembly) -> Result<i32, Fault>;

    /// The code that ppjc has just compiled, if that is what runs.
    fn compiled<'a>(map: &SourceMap<'a>) -> Option<&'a Self::Assembly> {
        (&map.compilation?.assembly as &dyn Any).downcast_ref()
    }

    /// The checks that ppjc has put in the program, also if that has been saved and read back as assembly.
    fn checks<'a>(map: &SourceMap<'a>, image: &Self::Image) -> Option<Cow<'a, Self::Assembly>> {
        Self::compiled(map).map(Cow::Borrowed).or_else(|| Self::recover(map.source?.text(), image).map(Cow::Owned))
    }
}
