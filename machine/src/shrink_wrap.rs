//! Shrink-wrapping: setting up the frame only on the paths that use it, so that a recursion's base case pays nothing.
//!
//! ```text
//! prologue                        if n < 2: return
//! if n < 2: epilogue; return  =>  prologue
//! call f; epilogue; return        call f; epilogue; return
//! ```
//!
//! A block has the frame if it uses it, or can be reached from a block that does. The prologue goes on each edge from a
//! block without the frame to a block with it, and the epilogue before each return that has it. No edge leads back to a
//! block without the frame, so every path runs each of the two once, or runs neither. The idea is from Chow,
//! "Minimizing Register Usage Penalty at Procedure Calls" (1988).

use cranelift_entity::EntitySet;
use ppjc_ir::Line;

use crate::blocks::{BlockId, Exit};
use crate::code::{Block, Code, Located};
use crate::processor::{Kind, Processor};

/// A returning block of at most this many instructions is duplicated for the paths that have no frame.
const MAX_COPIED: usize = 2;

/// The instructions that set up a frame and take it down. They may change the flags, but no allocatable register.
pub struct FrameCode<P: Processor> {
    pub prologue: Vec<P::Instruction>,
    pub epilogue: Vec<P::Instruction>,
    /// The source line of the prologue.
    pub line: Line,
}

/// Inserts the prologue and the epilogue so that they surround every instruction that `needs_frame`.
pub fn shrink_wrap<P: Processor>(
    code: &mut Code<P>,
    frame: &FrameCode<P>,
    needs_frame: impl Fn(&P::Instruction) -> bool,
) {
    let uses_frame = |block: &Block<P>| block.instructions().any(&needs_frame);
    duplicate_short_returns(code, uses_frame);
    let blocks = &mut code.blocks;
    let mut with_frame = EntitySet::<BlockId>::new();
    let mut pending: Vec<_> = blocks.keys().filter(|&id| uses_frame(&blocks[id])).collect();
    while let Some(id) = pending.pop() {
        if with_frame.insert(id) {
            pending.extend(blocks[id].exit.targets());
        }
    }

    let has_frame = |id| with_frame.contains(id);
    let mut starts = Vec::from_iter(has_frame(BlockId::ENTRY).then_some(BlockId::ENTRY));
    for (id, block) in blocks.iter_mut() {
        match block.exit {
            Exit::Return if has_frame(id) => block.code.extend(on_line(&frame.epilogue, block.line)),
            Exit::Jump(target) if !has_frame(id) && has_frame(target) => {
                block.code.extend(on_line(&frame.prologue, frame.line))
            }
            // Such an exit is the only way into each of its targets, so the prologue can start the target.
            Exit::Branch(..) | Exit::Table(..) if !has_frame(id) => {
                starts.extend(block.exit.distinct_targets().into_iter().filter(|&target| has_frame(target)))
            }
            _ => {}
        }
    }
    for id in starts {
        blocks[id].code.splice(..0, on_line(&frame.prologue, frame.line));
    }
}

fn on_line<I: Clone>(instructions: &[I], line: Line) -> impl Iterator<Item = Located<I>> {
    instructions.iter().cloned().map(move |instruction| Located { instruction, line })
}

/// A path that has no frame should not get one merely to share a short return with a path that has.
fn duplicate_short_returns<P: Processor>(code: &mut Code<P>, uses_frame: impl Fn(&Block<P>) -> bool) {
    for id in code.blocks.keys() {
        if let Exit::Jump(target) = code.blocks[id].exit
            && let target @ Block { exit: Exit::Return, .. } = &code.blocks[target]
            && target.code.len() <= MAX_COPIED
            && target.instructions().all(|instruction| P::kind(instruction) == Kind::Ordinary)
            && !uses_frame(target)
            && !uses_frame(&code.blocks[id])
        {
            let target = target.clone();
            code.blocks[id].absorb(target);
        }
    }
}
