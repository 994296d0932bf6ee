//! Natural loops: a header, and the blocks that reach a jump back to it.

use cranelift_entity::SecondaryMap;

use super::{Block, Cfg, Edge, Function, Terminator};

pub struct Loop {
    pub header: Block,
    /// In reverse postorder, with those of the loops inside.
    pub blocks: Vec<Block>,
    /// The loops inside this one are those numbered from it up to here, in preorder of the nesting.
    nest: std::ops::Range<u32>,
}

pub struct Loops {
    /// A loop comes before those around it.
    pub inner_first: Vec<Loop>,
    /// The number of the innermost loop of each block; 0 outside all.
    nest: SecondaryMap<Block, u32>,
    depth: SecondaryMap<Block, u32>,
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
            loops.push(Loop { header, blocks: Vec::new(), nest: 0..1 });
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
                    pending.extend(cfg.predecessors(loops[inner].header));
                }
            }
        }

        // So far `nest.end` counts a loop and those inside it.
        let (mut next_outside, mut next_inside) = (1, vec![0; loops.len()]);
        for this in (0..loops.len()).rev() {
            let next = parents[this].map_or(&mut next_outside, |parent| &mut next_inside[parent]);
            loops[this].nest = *next..*next + loops[this].nest.end;
            *next = loops[this].nest.end;
            next_inside[this] = loops[this].nest.start + 1;
        }
        let (mut nest, mut depth) = (SecondaryMap::new(), SecondaryMap::new());
        for &block in &cfg.order {
            nest[block] = innermost[block].map_or(0, |this| loops[this].nest.start);
            for this in std::iter::successors(innermost[block], |&this| parents[this]) {
                loops[this].blocks.push(block);
                depth[block] += 1;
            }
        }
        Loops { inner_first: loops, nest, depth }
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
        self.nest.len() == 1
    }
}
