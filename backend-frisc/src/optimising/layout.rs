//! Puts the blocks in a line.
//!
//! A conditional jump takes two cycles whether it is taken or not, so only unconditional ones can be saved. Each block
//! can be fallen into from one other, and that goes to the edge on which a jump would cost most. A jump that remains is
//! replaced by a copy of its target where that is short.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use frisc_sim::isa::{Cond, Instruction, ReturnKind};

use super::machine::{Block, BlockId, Exit};
use crate::code::{self, Entry, Item, Label};

const MAX_COPIED: usize = 6;

type Blocks = PrimaryMap<BlockId, Block>;

pub fn linearise(mut blocks: Blocks) -> Vec<Entry> {
    // Every edge of a branch has a block of its own so far, which tells how often the edge is taken.
    let mut odds = SecondaryMap::<BlockId, [f32; 2]>::new();
    for (id, block) in &blocks {
        if let Exit::Branch(_, targets) = block.exit {
            odds[id] = targets.map(|target| blocks[target].frequency / block.frequency.max(f32::MIN_POSITIVE));
        }
    }
    skip_empty(&mut blocks);
    let mut order = arrange(&blocks, &odds);
    for (index, &id) in order.iter().enumerate() {
        if let Exit::Jump(target) = blocks[id].exit
            && order.get(index + 1) != Some(&target)
            && is_worth_copying(&blocks[target], odds[target])
        {
            let Block { code, exit, line, .. } = blocks[target].clone();
            blocks[id].code.extend(code);
            (blocks[id].exit, blocks[id].line, odds[id]) = (exit, line, odds[target]);
        }
    }
    repeat_dispatch(&mut blocks);
    order = arrange(&blocks, &odds);
    write(&blocks, &order, &odds)
}

/// Where the cases of a table jump back to it, as in an interpreter, each gets its own copy of the way into the table.
fn repeat_dispatch(blocks: &mut Blocks) {
    for id in blocks.keys() {
        if let Exit::Jump(target) = blocks[id].exit
            && let Block { code, exit: Exit::Table(_, cases), .. } = &blocks[target]
            && target < id
            && is_plain(code, 2 * MAX_COPIED)
        {
            let (code, outside) = (code.clone(), cases[0]);
            blocks[id].code.extend(code);
            blocks[id].exit = Exit::Jump(outside);
        }
    }
}

fn is_plain(code: &[Entry], most: usize) -> bool {
    code.len() <= most && code.iter().all(|entry| !matches!(entry.item, Item::Label(_)))
}

fn skip_empty(blocks: &mut Blocks) {
    for id in blocks.keys().rev() {
        let mut exit = blocks[id].exit.clone();
        for target in exit.targets_mut() {
            // A few steps are enough, and end a loop that is all empty.
            for _ in 0..4 {
                if let ([], &Exit::Jump(next)) = (&blocks[*target].code[..], &blocks[*target].exit) {
                    *target = next;
                }
            }
        }
        blocks[id].exit = exit;
    }
}

/// A copied branch needs a jump on its rarer edge, so it must have a clear favourite.
fn is_worth_copying(block: &Block, odds: [f32; 2]) -> bool {
    is_plain(&block.code, MAX_COPIED) && (block.exit == Exit::Return || odds[0].max(odds[1]) > 0.7)
}

fn is_bare_return(block: &Block) -> bool {
    block.code.is_empty() && block.exit == Exit::Return
}

/// The blocks that need a place, in order.
fn arrange(blocks: &Blocks, odds: &SecondaryMap<BlockId, [f32; 2]>) -> Vec<BlockId> {
    let mut is_needed = SecondaryMap::<BlockId, bool>::new();
    let mut pending = vec![BlockId::ENTRY];
    let mut edges = Vec::new();
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_needed[id], true) {
            let block = &blocks[id];
            let saving =
                block.frequency * if let Exit::Branch(..) = block.exit { odds[id][0].min(odds[id][1]) } else { 1.0 };
            // A jump to a bare return is a return, with the same condition.
            for &target in block.exit.targets().iter().filter(|&&target| !is_bare_return(&blocks[target])) {
                pending.push(target);
                edges.extend((!matches!(block.exit, Exit::Table(..))).then_some((saving, id, target)));
            }
        }
    }
    // Of a branch's two edges, the one to a block with no other way in goes first; then forward ones, nearest first.
    let mut ways_in = SecondaryMap::<BlockId, u32>::new();
    edges.iter().for_each(|edge| ways_in[edge.2] += 1);
    let tie_break = |&(_, from, to): &(f32, BlockId, BlockId)| (ways_in[to] > 1, to <= from, to);
    edges.sort_by(|a, b| b.0.total_cmp(&a.0).then(tie_break(a).cmp(&tie_break(b))));

    let mut next = SecondaryMap::<BlockId, Option<BlockId>>::new();
    let mut is_entered = SecondaryMap::<BlockId, bool>::new();
    // For the first and the last block of each chain, the other.
    let mut other_end: PrimaryMap<BlockId, BlockId> = blocks.keys().collect();
    for (_, from, to) in edges {
        if next[from].is_none() && !is_entered[to] && other_end[from] != to {
            let (first, last) = (other_end[from], other_end[to]);
            (next[from], is_entered[to], other_end[first], other_end[last]) = (Some(to), true, last, first);
        }
    }
    let firsts = blocks.keys().filter(|&id| is_needed[id] && !is_entered[id]);
    firsts.flat_map(|first| std::iter::successors(Some(first), |&id| next[id])).collect()
}

fn write(blocks: &Blocks, order: &[BlockId], odds: &SecondaryMap<BlockId, [f32; 2]>) -> Vec<Entry> {
    let label = |id: BlockId| Label(id.as_u32());
    let mut is_target = SecondaryMap::<BlockId, bool>::new();
    let mut transfer = |cond, target| {
        is_target[target] = true;
        if is_bare_return(&blocks[target]) {
            Instruction::Ret(cond, ReturnKind::Subroutine)
        } else {
            code::jump(cond, label(target))
        }
    };
    let exits: Vec<_> = (order.iter().enumerate())
        .map(|(index, &id)| {
            let next = order.get(index + 1).copied();
            let (conditional, otherwise) = match blocks[id].exit {
                Exit::Return => return vec![code::RETURN.into()],
                Exit::Table(table, ref targets) => {
                    let mut jumps: Vec<Item> =
                        targets.iter().map(|&target| transfer(Cond::Always, target).into()).collect();
                    jumps.insert(1, Item::Label(table));
                    return jumps;
                }
                Exit::Jump(target) => (None, target),
                Exit::Branch(cond, [yes, no])
                    if next == Some(no) || (next != Some(yes) && odds[id][0] >= odds[id][1]) =>
                {
                    (Some((cond, yes)), no)
                }
                Exit::Branch(cond, [yes, no]) => (cond.opposite().map(|opposite| (opposite, no)), yes),
            };
            let jumps = [
                conditional.map(|(cond, target)| transfer(cond, target)),
                (next != Some(otherwise)).then(|| transfer(Cond::Always, otherwise)),
            ];
            jumps.into_iter().flatten().map(Item::from).collect()
        })
        .collect();

    let mut entries = Vec::new();
    for (&id, exit) in order.iter().zip(exits) {
        let block = &blocks[id];
        entries.extend(is_target[id].then(|| Item::Label(label(id)).on(block.line)));
        entries.extend(&block.code);
        entries.extend(exit.into_iter().map(|item| item.on(block.line)));
    }
    entries
}
