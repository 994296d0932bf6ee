//! Block merging joins a block with the one that it jumps to, if that has no other way in. The passes that look at one
//! block at a time then see more.

use crate::blocks::Exit;
use crate::code::{Block, Code};
use crate::processor::Processor;

pub fn merge_blocks<P: Processor>(code: &mut Code<P>) {
    let ways_in = code.count_ways_in();
    for id in code.blocks.keys() {
        while let Exit::Jump(target) = code.blocks[id].exit
            && ways_in[target] == 1
            && target != id
        {
            let unused = Block { code: Vec::new(), exit: Exit::Return, ..code.blocks[target] };
            let target = std::mem::replace(&mut code.blocks[target], unused);
            code.blocks[id].absorb(target);
        }
    }
}
