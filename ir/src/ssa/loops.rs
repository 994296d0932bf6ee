//! Natural loops: a header, and the blocks that reach a jump back to it.
//!
//! A cycle with two ways in is *irreducible*, and is no natural loop. The passes take a loop's body to run from top to
//! bottom, apart from the loops inside it, so a loop with such a cycle in it is not offered to them.

use cranelift_entity::SecondaryMap;

use super::{Block, Cfg, Edge, Function, Terminator};

pub struct Loop {
    pub header: Block,
    /// How many levels of loops are inside it.
    pub height: u32,
    /// The loops inside this one are those numbered from it up to here, in preorder of the nesting.
    nest: std::ops::Range<u32>,
}

pub struct Loops {
    /// A loop comes before those around it.
    pub inner_first: Vec<Loop>,
    /// The number of the innermost loop of each block; 0 outside all.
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
        // The outermost loop found so far around each loop, kept short as in union-find.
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

    /// The loops of `function`, after giving each a preheader: the one block outside that jumps to its header.
    /// That is then the header's dominator.
    pub fn with_preheaders(function: &mut Function) -> (Cfg, Loops) {
        let cfg = Cfg::new(function);
        let block_count = function.blocks.len();
        for &header in &cfg.order {
            let (inside, outside): (Vec<Block>, Vec<Block>) =
                cfg.predecessors(header).iter().partition(|&&source| cfg.dominates(header, source));
            if inside.is_empty() || matches!(outside[..], [only] if function[only].terminator.edges().len() == 1) {
                continue;
            }
            let preheader = function.add_block(Terminator::Return(None), function[outside[0]].line);
            let types: Vec<_> = function[header].parameters.iter().map(|&value| function.ty(value)).collect();
            let arguments = match outside[..] {
                [only] => {
                    let edge = function[only].terminator.edges_mut().iter_mut().find(|edge| edge.target == header);
                    std::mem::take(&mut edge.expect("a predecessor has the edge").arguments)
                }
                _ => types.into_iter().map(|ty| function.add_parameter(preheader, ty)).collect(),
            };
            function[preheader].terminator = Terminator::Jump(Edge { target: header, arguments });
            for source in outside {
                let edges = function[source].terminator.edges_mut().iter_mut();
                edges.filter(|edge| edge.target == header).for_each(|edge| edge.target = preheader);
            }
        }
        let cfg = if function.blocks.len() == block_count { cfg } else { Cfg::new(function) };
        let loops = Loops::new(&cfg);
        (cfg, loops)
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

    /// Its own, in reverse postorder, and then those of the loops inside.
    pub fn blocks(&self, this: &Loop) -> &[Block] {
        self.numbered(this.nest.clone())
    }

    /// Those that are in no loop inside it.
    pub fn own_blocks(&self, this: &Loop) -> &[Block] {
        self.numbered(this.nest.start..this.nest.start + 1)
    }

    fn numbered(&self, nest: std::ops::Range<u32>) -> &[Block] {
        let first = |number| self.by_nest.partition_point(|&block| self.nest[block] < number);
        &self.by_nest[first(nest.start)..first(nest.end)]
    }

    /// The blocks in reverse postorder, with a loop's exits after its body.
    pub fn layout(&self, function: &Function) -> Vec<Block> {
        Cfg::reverse_postorder(function, |first, second| self.depth(second) > self.depth(first))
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
