//! Guesses how often each block runs in one call, from the loops alone.

use cranelift_entity::SecondaryMap;
use ppjc_ir::ssa::{Block, Cfg, Function, Loops};

/// How many rounds a loop is taken to run.
const ROUNDS: f32 = 8.0;

pub fn frequencies(function: &Function, cfg: &Cfg, loops: &Loops) -> SecondaryMap<Block, f32> {
    let mut frequencies = SecondaryMap::<Block, f32>::new();
    frequencies[Function::ENTRY] = 1.0;
    for &block in &cfg.order {
        if cfg.predecessors(block).iter().any(|&source| cfg.is_back_edge(source, block)) {
            frequencies[block] = (frequencies[block] * ROUNDS).min(1e12);
        }
        let edges = function[block].terminator.edges();
        let weight = |target| if loops.depth(target) < loops.depth(block) { 1.0 } else { ROUNDS - 1.0 };
        let total: f32 = edges.iter().map(|edge| weight(edge.target)).sum();
        for edge in edges.iter().filter(|edge| !cfg.is_back_edge(block, edge.target)) {
            frequencies[edge.target] += frequencies[block] * weight(edge.target) / total;
        }
    }
    frequencies
}
