//! Merges neighbouring loads, or stores, of neighbouring words into one `LDM` or `STM`.
//!
//! ```text
//! LDR R4, [SP, #4];  LDR R1, [SP]    =>    LDMIA SP, {R1, R4}
//! ```
//!
//! Each word after the first then takes one cycle, and not three or two. The registers must ascend as the addresses do.
//! The order of the accesses does not matter, because the words differ and only the last may change the base.

use arm_sim::isa::{BlockOrder, Direction, Op, Reg, Size};
use ppjc_machine::{Code, Located};

use crate::code;
use crate::item::Item;
use crate::processor::Arm;

#[derive(Clone, Copy)]
struct Word {
    direction: Direction,
    reg: Reg,
    base: Reg,
    offset: i32,
}

pub fn merge_transfers(code: &mut Code<Arm>) {
    for block in code.blocks.values_mut() {
        let (old, mut start) = (std::mem::take(&mut block.code), 0);
        while let Some(&Located { instruction, line }) = old.get(start) {
            let run = run_of_words(&old[start..]);
            let longest = (2..=run.len()).rev().find_map(|length| Some((length, merged(&run[..length])?)));
            let (length, items) = longest.unwrap_or_else(|| (1, vec![instruction]));
            block.code.extend(items.into_iter().map(|instruction| Located { instruction, line }));
            start += length;
        }
    }
}

/// The accesses at the start of `code` that go the same way, through the same value of one base register.
fn run_of_words(code: &[Located<Item>]) -> Vec<Word> {
    let mut run = Vec::<Word>::new();
    for located in code.iter().take(Reg::all().count()) {
        let Some(Op::Transfer { direction, size: Size::Word, reg, address }) = located.instruction.op() else { break };
        let Some(offset) = code::offset_of(address) else { break };
        let continues = |last: &Word| {
            (last.direction, last.base) == (direction, address.base)
                && (direction == Direction::Store || last.reg != last.base)
        };
        if !run.last().is_none_or(continues) {
            break;
        }
        run.push(Word { direction, reg, base: address.base, offset });
    }
    run
}

fn merged(words: &[Word]) -> Option<Vec<Item>> {
    let mut words = words.to_vec();
    words.sort_by_key(|word| word.offset);
    if !words.is_sorted_by(|low, high| low.offset + 4 == high.offset && low.reg < high.reg) {
        return None;
    }
    let (Word { direction, base, offset: lowest, reg: first }, highest) = (words[0], words[words.len() - 1].offset);
    let registers = code::list(&words.iter().map(|word| word.reg).collect::<Vec<_>>());
    let many = |order, base| {
        Op::TransferMany { direction, order, base, writes_back: false, registers, has_caret: false }.into()
    };
    let order = match (lowest, highest) {
        (0, _) => BlockOrder::IncrementAfter,
        (4, _) => BlockOrder::IncrementBefore,
        (_, 0) => BlockOrder::DecrementAfter,
        (_, -4) => BlockOrder::DecrementBefore,
        // A load has a register to spare for the address, and gains even with the addition.
        _ if direction == Direction::Load
            && let [address] = code::add(first, base, lowest)[..] =>
        {
            return Some(vec![address, many(BlockOrder::IncrementAfter, first)]);
        }
        _ => return None,
    };
    Some(vec![many(order, base)])
}
