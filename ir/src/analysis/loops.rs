//! Natural loops. A *back edge* goes to a block that dominates its source. That block is the *header* of a loop, whose
//! body is the blocks that can reach the back edge without passing the header. The source of a back edge is a *latch*.
//!
//! A cycle with two ways in is *irreducible*, and is no natural loop. The passes take a loop's body to run from top to
//! bottom, apart from the loops inside it, so a loop with such a cycle in it is not offered to them.

use cranelift_entity::SecondaryMap;

use super::Cfg;
use crate::ssa::{Block, Function};

pub struct Loop {
    pub header: Block,
    /// The number of levels of loops inside this one.
    pub height: u32,
    /// The numbers of this loop and of those inside it. Loops are numbered in preorder of their nesting.
    nest: std::ops::Range<u32>,
}

pub struct Loops {
    /// A loop comes before those around it.
    pub inner_first: Vec<Loop>,
    /// The number of the innermost loop around each block, which is 0 outside all loops.
    nest: SecondaryMap<Block, u32>,
    depth: SecondaryMap<Block, u32>,
    /// The blocks that are in loops, by that number and then in reverse postorder.
    by_nest: Vec<Block>,
}

impl Loops {
    pub fn new(cfg: &Cfg) -> Loops {
        let mut loops: Vec<Loop> = Vec::new();
        let mut innermost = SecondaryMap::<Block, Option<usize>>::new();
        let mut parents: Vec<Option<usize>> = Vec::new();
        // For each loop, this leads to the outermost loop found so far around it. The paths are kept short, as in
        // union-find.
        let mut outermost: Vec<usize> = Vec::new();
        for &header in cfg.order.iter().rev() {
            let mut pending = cfg.predecessors(header).to_vec();
            pending.retain(|&source| cfg.dominates(header, source));
            if pending.is_empty() {
                continue;
            }
            let this = loops.len();
            loops.push(Loop { header, height: 0, nest: 0..1 });
            parents.push(None);
            outermost.push(this);
            innermost[header] = Some(this);
            while let Some(block) = pending.pop() {
                let Some(mut inner) = innermost[block] else {
                    innermost[block] = Some(this);
                    pending.extend(cfg.predecessors(block));
                    continue;
                };
                while outermost[inner] != inner {
                    inner = std::mem::replace(&mut outermost[inner], this);
                }
                if inner != this {
                    (parents[inner], outermost[inner]) = (Some(this), this);
                    loops[this].nest.end += loops[inner].nest.end;
                    loops[this].height = loops[this].height.max(loops[inner].height + 1);
                    pending.extend(cfg.predecessors(loops[inner].header));
                }
            }
        }

        // So far `nest.end` counts a loop and those inside it.
        let (mut next_outside, mut next_inside, mut depths) = (1, vec![0; loops.len()], vec![0; loops.len()]);
        for this in (0..loops.len()).rev() {
            let next = parents[this].map_or(&mut next_outside, |parent| &mut next_inside[parent]);
            loops[this].nest = *next..*next + loops[this].nest.end;
            *next = loops[this].nest.end;
            next_inside[this] = loops[this].nest.start + 1;
            depths[this] = 1 + parents[this].map_or(0, |parent| depths[parent]);
        }
        let (mut nest, mut depth, mut by_nest) = (SecondaryMap::new(), SecondaryMap::new(), Vec::new());
        for &block in &cfg.order {
            if let Some(this) = innermost[block] {
                (nest[block], depth[block]) = (loops[this].nest.start, depths[this]);
                by_nest.push(block);
            }
        }
        by_nest.sort_by_key(|&block| nest[block]);
        let mut irreducible: Vec<u32> = cfg.side_entries().map(|block| nest[block]).collect();
        irreducible.sort_unstable();
        loops.retain(|this| {
            let first_inside = irreducible.partition_point(|&number| number < this.nest.start);
            irreducible.get(first_inside).is_none_or(|number| !this.nest.contains(number))
        });
        Loops { inner_first: loops, nest, depth, by_nest }
    }

    pub fn contains(&self, outer: &Loop, block: Block) -> bool {
        outer.nest.contains(&self.nest[block])
    }

    pub fn has_nests(&self) -> bool {
        self.inner_first.iter().any(|this| !this.is_innermost())
    }

    /// Each loop that has just one other inside, with that one.
    pub fn pairs(&self) -> Vec<[&Loop; 2]> {
        let mut by_number: Vec<&Loop> = self.inner_first.iter().collect();
        by_number.sort_by_key(|this| this.nest.start);
        by_number.array_windows().copied().filter(|[outer, _]| outer.nest.len() == 2).collect()
    }

    /// Whether the two blocks have the same innermost loop, or both have none.
    pub fn are_in_one(&self, a: Block, b: Block) -> bool {
        self.nest[a] == self.nest[b]
    }

    /// The loop's own blocks in reverse postorder, and then the blocks of the loops inside it.
    pub fn blocks(&self, this: &Loop) -> &[Block] {
        self.numbered(this.nest.clone())
    }

    /// The blocks of the loop that are in no loop inside it.
    pub fn own_blocks(&self, this: &Loop) -> &[Block] {
        self.numbered(this.nest.start..this.nest.start + 1)
    }

    fn numbered(&self, nest: std::ops::Range<u32>) -> &[Block] {
        let first = |number| self.by_nest.partition_point(|&block| self.nest[block] < number);
        &self.by_nest[first(nest.start)..first(nest.end)]
    }

    /// The blocks in reverse postorder, with a loop's exits after its body.
    pub fn layout(&self, function: &Function) -> Vec<Block> {
        function.reverse_postorder_by(|first, second| self.depth(second) > self.depth(first))
    }

    /// How many loops are around `block`.
    pub fn depth(&self, block: Block) -> u32 {
        self.depth[block]
    }
}

impl Loop {
    pub fn is_innermost(&self) -> bool {
        self.height == 0
    }
}
