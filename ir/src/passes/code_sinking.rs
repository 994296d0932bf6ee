//! Code sinking puts off `x + constant` until its result is needed in a register. An address takes the constant as its
//! offset, and so reads `x` itself. If the sum were made before that, the two would need two registers, and a move at
//! the end of the iteration.
//!
//! ```text
//! v2 = add v1, 4                  v3 = load.int v1
//! v3 = load.int v1       =>       v2 = add v1, 4
//! jump b1(v2)                     jump b1(v2)
//! ```
//!
//! It is safe because an addition has no effect, and each copy is put where it dominates its readers. The original is
//! left for dead code elimination.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::analysis::Cfg;
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Block, Function, Op, Terminator, Value};

/// A sum that more blocks read stays where it is.
const MAX_READERS: usize = 8;

pub const CODE_SINKING: Pass =
    Pass::on_function("code-sinking", "Moves an increment down to where its result is needed", sink);

fn sink(function: &mut Function, context: &Context) -> Change {
    let (cfg, loops, homes) = (context.cfg(function), context.loops(function), function.defining_blocks());
    let mut readers = SecondaryMap::<Value, Vec<Block>>::new();
    for &block in &cfg.dominators.preorder {
        let data = &function[block];
        for value in data.code.iter().flat_map(|&value| reads(&function[value])).chain(data.terminator.operands()) {
            let (base, offset) = function.split_offset(value);
            if offset != 0 && function[base] == Op::Parameter && readers[value].last() != Some(&block) {
                readers[value].push(block);
            }
        }
    }
    // These have the sums that each block makes, and the copy that each block reads in place of a sum.
    let mut made = SecondaryMap::<Block, Vec<Value>>::new();
    let mut copies = FxHashMap::<(Block, Value), Value>::default();
    for (value, blocks) in readers.iter().filter(|(_, blocks)| (1..=MAX_READERS).contains(&blocks.len())) {
        let places = places(function, cfg, blocks);
        let is_after_loop = |place: Block| match *cfg.predecessors(place) {
            [only] => loops.are_in_one(only, homes[value]) && loops.depth(place) < loops.depth(only),
            _ => false,
        };
        if places.iter().any(|&place| !loops.are_in_one(place, homes[value]) && !is_after_loop(place)) {
            continue;
        }
        for place in places {
            let copy = function.add_value(function[value].clone(), function.ty(value), function.line_of(value));
            made[place].push(copy);
            copies.extend(
                blocks.iter().filter(|&&block| cfg.dominates(place, block)).map(|&block| ((block, value), copy)),
            );
        }
    }
    for &block in &cfg.order {
        let copy_of = |value| copies.get(&(block, value)).copied().unwrap_or(value);
        for value in std::mem::take(&mut function[block].code) {
            let pointer = function[value].pointer();
            function[value].map_operands(copy_of);
            if let (Op::Load(access) | Op::Store(access, _), Some(pointer)) = (&mut function[value], pointer) {
                access.pointer = pointer;
            }
            let operands = function[value].operands();
            function[block].code.extend(made[block].extract_if(.., |copy| operands.contains(copy)));
            function[block].code.push(value);
        }
        function[block].code.append(&mut made[block]);
        function[block].terminator.map_operands(copy_of);
    }
    Change::local_if(!copies.is_empty())
}

/// The operands that must be in a register.
fn reads(op: &Op) -> Vec<Value> {
    match *op {
        Op::Load(_) => Vec::new(),
        Op::Store(_, stored) => vec![stored],
        _ => op.operands().to_vec(),
    }
}

/// Where to make a value that `readers` read: in each, if no path has two of them, and otherwise above them all.
fn places(function: &Function, cfg: &Cfg, readers: &[Block]) -> Vec<Block> {
    let target = |&block: &Block| {
        if let Terminator::Jump(edge) = &function[block].terminator { Some(edge.target) } else { None }
    };
    // An empty block on an edge needs no jump of its own. It is worth filling only if it is the one reader, and is not
    // on the way round a loop.
    let outside_edge = |&block: &Block| match (cfg.predecessors(block), target(&block)) {
        (&[source], Some(next)) if function[block].code.is_empty() && function[block].parameters.is_empty() => {
            if readers.len() > 1 || cfg.is_back_edge(block, next) {
                source
            } else {
                block
            }
        }
        _ => block,
    };
    let readers: Vec<Block> = readers.iter().map(outside_edge).collect();
    let are_last_of_arms =
        readers.iter().all(|reader| target(reader).is_some() && target(reader) == target(&readers[0]))
            && readers.windows(2).all(|pair| !cfg.dominates(pair[0], pair[1]));
    if are_last_of_arms {
        readers
    } else {
        readers.iter().copied().reduce(|a, b| cfg.dominators.common(a, b)).into_iter().collect()
    }
}
