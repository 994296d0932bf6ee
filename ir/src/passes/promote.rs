//! Turns variables into values (Cytron and others): a block gets a parameter where two definitions can meet, and each
//! `Get` becomes the nearest definition that dominates it.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::remove_dead_code;
use crate::ssa::{Block, Cfg, Function, Op, Value, Var};

type Blocks = SmallVec<[Block; 2]>;

pub fn promote(function: &mut Function) {
    if function.variables.is_empty() {
        return;
    }
    let cfg = Cfg::new(function);
    let merged = add_parameters(function, &cfg);

    let zero = function.constant(0);
    let mut definitions = SecondaryMap::<Var, SmallVec<[(Block, Value); 4]>>::new();
    for &block in &cfg.preorder {
        // In preorder, a definition that does not dominate this block dominates no later one.
        let current = |definitions: &mut SmallVec<[(Block, Value); 4]>| {
            while definitions.last().is_some_and(|&(home, _)| !cfg.dominates(home, block)) {
                definitions.pop();
            }
            definitions.last().map_or(zero, |&(_, value)| value)
        };
        merged[block].iter().for_each(|&(var, parameter)| definitions[var].push((block, parameter)));
        function.rewrite(block, |cursor, value| match cursor.function[value] {
            Op::Get(var) => Some(current(&mut definitions[var])),
            Op::Set(var, new) => {
                definitions[var].push((block, new));
                Some(new)
            }
            _ => None,
        });
        for edge in function[block].terminator.edges_mut() {
            edge.arguments.extend(merged[edge.target].iter().map(|&(var, _)| current(&mut definitions[var])));
        }
    }
    function.variables.clear();
    function.apply_replacements();
    remove_dead_code(function);
}

/// Gives each variable a parameter at the iterated dominance frontier of the blocks that set it, unless it never
/// outlives a block.
fn add_parameters(function: &mut Function, cfg: &Cfg) -> SecondaryMap<Block, Vec<(Var, Value)>> {
    let mut frontiers = SecondaryMap::<Block, Blocks>::with_capacity(function.blocks.len());
    let mut setters = SecondaryMap::<Var, Blocks>::new();
    let mut getters = SecondaryMap::<Var, Option<Block>>::new();
    for &block in &cfg.order {
        for mut runner in cfg.predecessors(block).iter().copied() {
            while runner != cfg.dominator(block) && frontiers[runner].last() != Some(&block) {
                frontiers[runner].push(block);
                runner = cfg.dominator(runner);
            }
        }
        for &value in &function[block].code {
            match function[value] {
                Op::Set(var, _) if setters[var].last() != Some(&block) => setters[var].push(block),
                Op::Get(var) if setters[var].last() != Some(&block) => {
                    getters[var] = Some(getters[var].map_or(block, |others| cfg.common_dominator(others, block)));
                }
                _ => {}
            }
        }
    }

    let mut merged = SecondaryMap::<Block, Vec<(Var, Value)>>::new();
    for var in function.variables.keys() {
        let Some(above_getters) = getters[var] else { continue };
        // A variable that is set above all its readers is dead outside what that setter dominates: its own block of
        // the source, say. Leaving the rest out keeps deep nests of loops linear.
        let mut pending = std::mem::take(&mut setters[var]);
        let scope =
            pending.first().copied().filter(|&first| first != above_getters && cfg.dominates(first, above_getters));
        while let Some(block) = pending.pop() {
            for &join in &frontiers[block] {
                let may_be_live = scope.is_none_or(|scope| scope != join && cfg.dominates(scope, join));
                if may_be_live && merged[join].last().is_none_or(|&(last, _)| last != var) {
                    merged[join].push((var, function.add_parameter(join, function.variables[var])));
                    pending.push(join);
                }
            }
        }
    }
    merged
}
