//! The layout of memory. The course loads the image at 0x10000, which cuts its 192 KiB in two:
//!
//! ```text
//! 0x00000    globals that start as zero, the smallest first
//!            free
//! 0x10000    the start-up code, the other globals, the functions, the helpers
//!            free
//!            globals that start as zero and found no room below, up to 0x30000
//! ```
//!
//! The stack takes the larger of the two free parts. Memory is zero at first, so a global that starts as zero needs no
//! bytes in the image. Every global has its address before any code is made, so that code can count on it.

use std::cmp::Reverse;
use std::ops::Range;

use arm_sim::isa::Immediate;
use arm_sim::{LOAD_ADDRESS, MEMORY_SIZE};
use ppjc_ir::{Global, GlobalId, Module};
use ppjc_machine::program::{Addresses, Refusal, STACK_RESERVE};

/// The size of the part of memory that starts with the image.
pub const HIGH_BYTES: u32 = MEMORY_SIZE - LOAD_ADDRESS;
/// The size of the four instructions that start the program.
const START_BYTES: u32 = 16;

pub fn is_in_image(global: &Global) -> bool {
    global.initial.iter().any(|&value| value != 0)
}

/// The globals of the image in the order of their addresses. The smallest come first, so that one base register reaches
/// all the scalars.
pub fn image_globals(module: &Module) -> Vec<GlobalId> {
    let mut ids: Vec<_> = module.globals.keys().filter(|&id| is_in_image(&module.globals[id])).collect();
    ids.sort_by_key(|&id| module.globals[id].ty.padded_bytes());
    ids
}

pub fn place_globals(module: &Module) -> Result<Addresses, Refusal> {
    let size = |id: GlobalId| module.globals[id].ty.padded_bytes();
    let total = |ids: &[GlobalId]| ids.iter().map(|&id| u64::from(size(id))).sum::<u64>();
    let mut zeroed: Vec<_> = module.globals.keys().filter(|&id| !is_in_image(&module.globals[id])).collect();
    // The largest are offered the low part first, so that the small ones can fill what is left.
    zeroed.sort_by_key(|&id| Reverse(size(id)));
    let mut room = LOAD_ADDRESS;
    let takes_room = |&id: &GlobalId| room.checked_sub(size(id)).map(|rest| room = rest).is_some();
    let (mut low, top): (Vec<_>, Vec<_>) = zeroed.into_iter().partition(takes_room);
    low.sort_by_key(|&id| size(id));

    let in_image = image_globals(module);
    let bytes = u64::from(START_BYTES) + total(&in_image) + total(&top);
    if bytes > HIGH_BYTES.into() {
        return Err(Refusal::TooLarge { bytes });
    }
    let mut addresses: Addresses = module.globals.keys().map(|_| 0).collect();
    for (mut address, ids) in
        [(0, &low), (LOAD_ADDRESS + START_BYTES, &in_image), (MEMORY_SIZE - total(&top) as u32, &top)]
    {
        for &id in ids {
            addresses[id] = address;
            address += size(id);
        }
    }
    Ok(addresses)
}

/// Gives the stack's limit and its top, for an image that ends at `image_end`. Both fit in an instruction, and
/// `STACK_RESERVE` bytes are free below the limit.
pub fn place_stack(module: &Module, addresses: &Addresses, image_end: u64) -> Result<Range<u32>, Refusal> {
    let zeroed = || module.globals.iter().filter(|(_, global)| !is_in_image(global));
    let ends = zeroed().map(|(id, global)| addresses[id] + global.ty.padded_bytes());
    let low_end = ends.filter(|&end| end <= LOAD_ADDRESS).max().unwrap_or(0);
    let top_start =
        zeroed().map(|(id, _)| addresses[id]).filter(|&start| start > LOAD_ADDRESS).min().unwrap_or(MEMORY_SIZE);
    let bytes = image_end - u64::from(LOAD_ADDRESS) + u64::from(MEMORY_SIZE - top_start);
    if bytes > HIGH_BYTES.into() {
        return Err(Refusal::TooLarge { bytes });
    }
    let stack_in = |free: Range<u32>| {
        let mut bounds =
            (free.start + STACK_RESERVE..=free.end).filter(|&bound| bound % 4 == 0 && Immediate::of(bound).is_some());
        Some(bounds.next()?..bounds.next_back()?)
    };
    let stacks = [low_end..LOAD_ADDRESS, image_end as u32..top_start].into_iter().filter_map(stack_in);
    // Near the top of memory, only every 1024th address fits in an instruction.
    let least_stack = u64::from(STACK_RESERVE) + 3 * 1024;
    stacks.max_by_key(Range::len).ok_or(Refusal::TooLarge { bytes: bytes + least_stack })
}
