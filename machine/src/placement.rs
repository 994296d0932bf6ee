//! Block placement: putting the blocks in an order in which control mostly falls through from one to the next.
//!
//! ```text
//! b0: …; jump b2      b1: …; return      b2: …; jump b1    =>    b0: …    b2: …    b1: …; return
//! ```
//!
//! The edges are taken in order of the time that falling through would save, and each joins two chains of blocks if it
//! leads from the end of one to the start of another. This is the bottom-up method of Pettis and Hansen, "Profile
//! Guided Code Positioning" (1990), with estimated frequencies. A jump that remains is replaced by a copy of its target
//! where that is short. Any order is correct, because every edge that does not fall through gets a jump.

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};

use crate::blocks::{BlockId, Exit, Label};
use crate::code::{Block, Code, Located};
use crate::processor::{Kind, Processor};

/// A block of at most this many instructions may be duplicated in place of a jump to it.
const MAX_COPIED: usize = 6;
/// A duplicated branch needs a jump on its rarer edge, so its other edge must have at least this probability.
const CLEAR_FAVOURITE: f32 = 0.7;
/// At most this many empty blocks in a row are skipped. The bound also ends the search in a loop that is all empty.
const MAX_SKIPPED: usize = 4;

/// One line of a function's final code. A jump or a return that has no condition is always taken.
#[derive(Clone)]
pub enum Placed<P: Processor> {
    Label(Label),
    Instruction(P::Instruction),
    Jump(Option<P::Condition>, Label),
    Return(Option<P::Condition>),
}

type Blocks<P> = PrimaryMap<BlockId, Block<P>>;
/// For each block that ends in a branch, the probability of each of its two edges.
type Odds = SecondaryMap<BlockId, [f32; 2]>;

pub fn place_blocks<P: Processor>(Code { mut blocks, .. }: Code<P>) -> Vec<Located<Placed<P>>> {
    // Each edge of a branch still has a block of its own, whose frequency tells how often the edge is taken.
    let mut odds = Odds::new();
    for (id, block) in &blocks {
        if let Exit::Branch(_, targets) = block.exit {
            odds[id] = targets.map(|target| blocks[target].frequency / block.frequency.max(f32::MIN_POSITIVE));
        }
    }
    skip_empty_blocks(&mut blocks);
    duplicate_tails(&mut blocks, &mut odds);
    duplicate_dispatch(&mut blocks);
    write(&blocks, &arrange(&blocks, &odds), &odds)
}

/// Redirects each edge that leads to a block with nothing but a jump.
fn skip_empty_blocks<P: Processor>(blocks: &mut Blocks<P>) {
    for id in blocks.keys().rev() {
        let mut exit = blocks[id].exit.clone();
        for target in exit.targets_mut() {
            for _ in 0..MAX_SKIPPED {
                if let ([], &Exit::Jump(next)) = (&blocks[*target].code[..], &blocks[*target].exit) {
                    *target = next;
                }
            }
        }
        blocks[id].exit = exit;
    }
}

/// Replaces the jumps that a first arrangement leaves by copies of their targets, where those are short.
fn duplicate_tails<P: Processor>(blocks: &mut Blocks<P>, odds: &mut Odds) {
    let order = arrange(blocks, odds);
    for (index, &id) in order.iter().enumerate() {
        if let Exit::Jump(target) = blocks[id].exit
            && order.get(index + 1) != Some(&target)
            && may_be_copied(&blocks[target], MAX_COPIED)
            && (blocks[target].exit == Exit::Return || odds[target][0].max(odds[target][1]) > CLEAR_FAVOURITE)
        {
            let copy = blocks[target].clone();
            blocks[id].absorb(copy);
            odds[id] = odds[target];
        }
    }
}

/// Where the cases of a jump table lead back to it, as in an interpreter, each gets its own copy of the code that jumps
/// into the table.
fn duplicate_dispatch<P: Processor>(blocks: &mut Blocks<P>) {
    for id in blocks.keys() {
        if let Exit::Jump(target) = blocks[id].exit
            && let Block { code, exit: Exit::Table(_, cases), .. } = &blocks[target]
            && target < id
            && may_be_copied(&blocks[target], 2 * MAX_COPIED)
        {
            let (code, out_of_range) = (code.clone(), cases[0]);
            blocks[id].code.extend(code);
            blocks[id].exit = Exit::Jump(out_of_range);
        }
    }
}

fn may_be_copied<P: Processor>(block: &Block<P>, max_length: usize) -> bool {
    block.code.len() <= max_length && block.instructions().all(|instruction| P::kind(instruction) != Kind::Pinned)
}

/// A jump to such a block is written as a return with the same condition, so the block itself needs no place.
fn is_bare_return<P: Processor>(block: &Block<P>) -> bool {
    block.code.is_empty() && block.exit == Exit::Return
}

/// An edge along which control could fall through.
struct Edge {
    from: BlockId,
    to: BlockId,
    /// The time that falling through would save in one call, counted in unconditional jumps.
    saving: f32,
}

/// Gives the blocks that need a place, in their order.
fn arrange<P: Processor>(blocks: &Blocks<P>, odds: &Odds) -> Vec<BlockId> {
    let (mut reached, mut pending, mut edges) = (EntitySet::new(), vec![BlockId::ENTRY], Vec::new());
    while let Some(from) = pending.pop() {
        if !reached.insert(from) {
            continue;
        }
        let block = &blocks[from];
        for (index, &to) in block.exit.targets().iter().enumerate().filter(|&(_, &to)| !is_bare_return(&blocks[to])) {
            pending.push(to);
            let saving = match block.exit {
                Exit::Table(..) => continue,
                // If neither edge falls through, the likelier is a taken branch and the rarer needs a second jump.
                Exit::Branch(..) => {
                    let rarer = odds[from][0].min(odds[from][1]);
                    rarer + P::TAKEN_PENALTY * (odds[from][index] - rarer)
                }
                _ => 1.0,
            };
            edges.push(Edge { from, to, saving: block.frequency * saving });
        }
    }
    // Among equal savings, an edge that is the only way into its target goes first, and then the nearest forward edge.
    let mut ways_in = SecondaryMap::<BlockId, u32>::new();
    edges.iter().for_each(|edge| ways_in[edge.to] += 1);
    let tie_break = |edge: &Edge| (ways_in[edge.to] > 1, edge.to <= edge.from, edge.to);
    edges.sort_by(|a, b| b.saving.total_cmp(&a.saving).then(tie_break(a).cmp(&tie_break(b))));

    let mut next = SecondaryMap::<BlockId, Option<BlockId>>::new();
    let mut fallen_into = EntitySet::new();
    // The first and the last block of each chain name each other here.
    let mut other_end: PrimaryMap<BlockId, BlockId> = blocks.keys().collect();
    for Edge { from, to, .. } in edges {
        if next[from].is_none() && !fallen_into.contains(to) && other_end[from] != to {
            let (first, last) = (other_end[from], other_end[to]);
            (next[from], other_end[first], other_end[last]) = (Some(to), last, first);
            fallen_into.insert(to);
        }
    }
    let firsts = blocks.keys().filter(|&id| reached.contains(id) && !fallen_into.contains(id));
    firsts.flat_map(|first| std::iter::successors(Some(first), |&id| next[id])).collect()
}

/// Lists the blocks' code in `order`, with the jumps that are still needed, and a label wherever one leads.
fn write<P: Processor>(blocks: &Blocks<P>, order: &[BlockId], odds: &Odds) -> Vec<Located<Placed<P>>> {
    let mut labelled = EntitySet::new();
    let mut go_to = |condition, target| {
        labelled.insert(target);
        if is_bare_return(&blocks[target]) {
            Placed::Return(condition)
        } else {
            Placed::Jump(condition, target.label())
        }
    };
    let exits: Vec<_> = (order.iter().enumerate())
        .map(|(index, &id)| write_exit(&blocks[id].exit, order.get(index + 1).copied(), odds[id], &mut go_to))
        .collect();

    let mut lines = Vec::new();
    for (&id, exit) in order.iter().zip(exits) {
        let line = blocks[id].line;
        lines.extend(labelled.contains(id).then(|| Located { instruction: Placed::Label(id.label()), line }));
        for Located { instruction, line } in blocks[id].code.iter().cloned() {
            lines.push(Located { instruction: Placed::Instruction(instruction), line });
        }
        lines.extend(exit.into_iter().map(|instruction| Located { instruction, line }));
    }
    lines
}

/// Gives the jumps for an exit that is followed by the block `next`.
fn write_exit<P: Processor>(
    exit: &Exit<P::Condition>,
    next: Option<BlockId>,
    odds: [f32; 2],
    go_to: &mut impl FnMut(Option<P::Condition>, BlockId) -> Placed<P>,
) -> Vec<Placed<P>> {
    let (conditional, otherwise) = match *exit {
        Exit::Return => return vec![Placed::Return(None)],
        Exit::Table(table, ref targets) => {
            let mut jumps: Vec<_> = targets.iter().map(|&target| go_to(None, target)).collect();
            jumps.insert(1, Placed::Label(table));
            return jumps;
        }
        Exit::Jump(target) => (None, target),
        Exit::Branch(condition, [yes, no]) if next == Some(no) || (next != Some(yes) && odds[0] >= odds[1]) => {
            (Some(go_to(Some(condition), yes)), no)
        }
        Exit::Branch(condition, [yes, no]) => (Some(go_to(Some(P::opposite(condition)), no)), yes),
    };
    conditional.into_iter().chain((next != Some(otherwise)).then(|| go_to(None, otherwise))).collect()
}
