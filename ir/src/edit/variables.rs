//! Goes from values to variables and back. Promotion is the construction of SSA form by Cytron, Ferrante, Rosen, Wegman
//! and Zadeck (1991): a block gets a parameter wherever two assignments of a variable can meet, and each `Get` then
//! becomes the nearest definition that dominates it.

use cranelift_entity::{EntityRef, SecondaryMap};
use smallvec::SmallVec;

use super::copy::map_operands;
use crate::analysis::{Cfg, Liveness};
use crate::ssa::{Block, Function, Op, Ty, Value, Var};

type Blocks = SmallVec<[Block; 2]>;

/// Makes every use of a value of `blocks` outside its own block read a variable.
pub fn demote_to_variables(function: &mut Function, blocks: &[Block]) {
    let mut homes = SecondaryMap::<Value, Option<(Block, Var)>>::new();
    let uses = function.use_counts();
    for &block in blocks {
        let values = function[block].parameters.iter().chain(&function[block].code).copied();
        for value in values.filter(|&value| uses[value] > 0).collect::<Vec<_>>() {
            let var = function.add_variable(function.ty(value));
            homes[value] = Some((block, var));
            function.append(block, Op::Set(var, value), Ty::Int, function[block].line);
        }
    }
    for block in function.blocks.keys() {
        // The reads go first in the block, where each variable still has the value that the block was entered with.
        let code = std::mem::take(&mut function[block].code);
        let read = |function: &mut Function, value: Value| match homes[value] {
            Some((home, var)) if home != block => {
                function.append(block, Op::Get(var), function.ty(value), function.line)
            }
            _ => value,
        };
        map_operands(function, block, &code, read);
        function[block].code.extend(code);
    }
}

/// Replaces all the variables of the function by values.
pub fn promote_variables(function: &mut Function) {
    if function.variables.is_empty() {
        return;
    }
    function.clear_unreachable_blocks();
    let (cfg, first_new) = (Cfg::new(function), Value::new(function.value_count()));
    let merged = add_parameters(function, &cfg);

    let zero = function.constant(0);
    let mut definitions = SecondaryMap::<Var, SmallVec<[(Block, Value); 4]>>::new();
    for &block in &cfg.dominators.preorder {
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
    // A new parameter that nothing reads may get its argument from a path on which the variable was never set.
    let tested = function.blocks.values().flat_map(|block| block.terminator.own_operands());
    let old_parameters =
        function.blocks.values().flat_map(|block| &block.parameters).filter(|&&value| value < first_new);
    let read =
        Liveness::from_roots(function, function.instructions().chain(tested).chain(old_parameters.copied()).collect());
    function.retain_parameters(|_, parameter| read.is_live(parameter));
}

/// Gives each variable a parameter at the iterated dominance frontier of the blocks that set it, unless it never
/// outlives a block.
fn add_parameters(function: &mut Function, cfg: &Cfg) -> SecondaryMap<Block, Vec<(Var, Value)>> {
    let mut frontiers = SecondaryMap::<Block, Blocks>::with_capacity(function.blocks.len());
    let mut setters = SecondaryMap::<Var, Blocks>::new();
    let mut getters = SecondaryMap::<Var, Option<Block>>::new();
    for &block in &cfg.order {
        for mut runner in cfg.predecessors(block).iter().copied() {
            while runner != cfg.dominators.immediate(block) && frontiers[runner].last() != Some(&block) {
                frontiers[runner].push(block);
                runner = cfg.dominators.immediate(runner);
            }
        }
        for &value in &function[block].code {
            match function[value] {
                Op::Set(var, _) if setters[var].last() != Some(&block) => setters[var].push(block),
                Op::Get(var) if setters[var].last() != Some(&block) => {
                    getters[var] = Some(getters[var].map_or(block, |others| cfg.dominators.common(others, block)));
                }
                _ => {}
            }
        }
    }

    let mut merged = SecondaryMap::<Block, Vec<(Var, Value)>>::new();
    for var in function.variables.keys() {
        let Some(above_getters) = getters[var] else { continue };
        // A variable that is set above all its readers, as one declared inside a loop is, is dead outside what that
        // assignment dominates. It needs no parameters there, which keeps the work on a deep nest of loops linear.
        let mut pending = std::mem::take(&mut setters[var]);
        let scope =
            pending.first().copied().filter(|&first| first != above_getters && cfg.dominates(first, above_getters));
        while let Some(block) = pending.pop() {
            for &join in &frontiers[block] {
                let may_be_live = scope.is_none_or(|scope| scope != join && cfg.dominates(scope, join));
                if may_be_live && merged[join].last().is_none_or(|&(last, _)| last != var) {
                    merged[join].push((var, function.add_parameter(join, function.variables[var].ty)));
                    pending.push(join);
                }
            }
        }
    }
    merged
}
