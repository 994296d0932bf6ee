//! Keeps a recursion from taking more stack than it does at `-O0`.
//!
//! A frame is as large as the busiest place in its function needs, but only what is live has to last through a call. So
//! where the frame is larger than what `-O0` would hold, the live words are packed at its top, and the rest is given up
//! until the call returns. The passes leave no more live there than the source has variables and operands.

use fixedbitset::FixedBitSet;
use frisc_sim::isa::Instruction::{Call, Load, Store};
use frisc_sim::isa::{Operand, Reg, Width};

use super::frame::Frame;
use super::machine::Code;
use super::words;
use crate::code::{self, Entry, Instr, Item, Number, Pending, Recursion, at};

/// Tells whether every recursive call keeps within its allowance.
pub fn pack_frames(code: &mut Code, frame: Frame) -> bool {
    let is_too_deep = |call: &Recursion| {
        frame.held_bytes(frame.words) + 4 * (frame.needs.outgoing - call.stack_arguments) > call.allowance
    };
    if !code.blocks.values().flat_map(|block| &block.code).filter_map(recursion).any(|call| is_too_deep(&call)) {
        return true;
    }
    let (mut at_end, mut all_fit) = (words::live_at_ends(code), true);
    for (id, block) in &mut code.blocks {
        let mut reversed = Vec::new();
        for entry in block.code.iter().rev() {
            let packed = recursion(entry).filter(is_too_deep).map(|call| packed_call(call, &at_end[id], frame));
            all_fit &= packed != Some(None);
            match packed.flatten() {
                Some(code) => reversed.extend(code.into_iter().rev().map(|one| Item::from(one).on(entry.line))),
                None => reversed.push(*entry),
            }
            words::step_back(entry, &mut at_end[id]);
        }
        block.code = reversed.into_iter().rev().collect();
    }
    all_fit
}

fn recursion(entry: &Entry) -> Option<Recursion> {
    match entry.item {
        Item::Instruction(Call(_, Operand::Imm(Number::Pending(Pending::Recursion(call))))) => Some(call),
        _ => None,
    }
}

/// `None` if too much is live. No register is live through a recursive call, so R6 is free before it and R0 after.
fn packed_call(call: Recursion, live: &FixedBitSet, frame: Frame) -> Option<Vec<Instr>> {
    let room = call.allowance.checked_sub(frame.held_bytes(frame.needs.incoming))? / 4;
    let kept = frame.words.min(frame.needs.incoming + room) as usize;
    let mut free = live.zeroes().take_while(|&word| word < kept);
    let offset = |word: usize| frame.word_offset(word as u32);
    let moved: Vec<(i32, i32)> = live
        .ones()
        .filter(|&word| word >= kept)
        .map(|word| Some((offset(word), offset(free.next()?))))
        .collect::<Option<_>>()?;
    let given_up = 4 * (frame.words - kept as u32 + frame.needs.outgoing - call.stack_arguments) as i32;
    // The last first, since they may overlap their new places.
    let arguments = (0..call.stack_arguments as i32).rev().map(|index| (4 * index, 4 * index + given_up));

    let copy = |through, from, to| {
        [Load(Width::Word, through, at(Reg::SP, from)), Store(Width::Word, through, at(Reg::SP, to))]
    };
    let before = moved.iter().copied().chain(arguments).flat_map(|(from, to)| copy(Reg::RESULT, from, to));
    let around =
        [code::grow_stack(-given_up), Some(code::call(Number::Function(call.callee))), code::grow_stack(given_up)];
    let after = moved.iter().flat_map(|&(home, packed)| copy(Reg::new(0), packed, home));
    Some(before.chain(around.into_iter().flatten()).chain(after).collect())
}
