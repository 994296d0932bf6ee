//! Switch conversion turns a chain of `==` tests of one value, against constants that lie close together, into one jump
//! through a table.
//!
//! ```text
//! b0: if v0 == 1 then b5 else b1
//! b1: if v0 == 2 then b6 else b2     =>     b0: switch v0 [1: b5, 2: b6, 3: b7] else b8
//! b2: if v0 == 3 then b7 else b8
//! ```
//!
//! It is safe because the blocks of the chain do nothing but test, and nothing else enters them. The other passes learn
//! nothing from a `switch`, so a back end runs this one late.

use cranelift_entity::EntitySet;

use crate::Comparison;
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Arith, Block, Cursor, Edge, Function, Terminator, Value};

/// The table may have at most so many entries for each case.
const MAX_SPREAD: i64 = 4;

/// One test of a chain: `if (tested == number) goto equal; else goto otherwise;`
struct Link {
    tested: Value,
    number: i32,
    equal: Edge,
    otherwise: Edge,
}

pub const SWITCH_CONVERSION: Pass =
    Pass::on_function("switch-conversion", "Replaces a chain of tests for equality by a jump table", convert);

fn convert(function: &mut Function, context: &Context) -> Change {
    let (cfg, mut changed) = (context.cfg(function), false);
    let mut is_in_chain = EntitySet::<Block>::new();
    for &block in &cfg.order {
        if is_in_chain.contains(block) {
            continue;
        }
        let (mut chain, mut rest) = (Vec::from_iter(link(function, block)), Vec::new());
        while let Some(&Link { tested, otherwise: Edge { target, .. }, .. }) = chain.last()
            && function[target].code.is_empty()
            && function[target].parameters.is_empty()
            && cfg.predecessors(target).len() == 1
            && let Some(next) = link(function, target).filter(|next| next.tested == tested)
        {
            chain.push(next);
            rest.push(target);
        }
        is_in_chain.extend(rest.iter().copied());
        if chain.len() >= context.target.costs.shortest_jump_table && write_switch(function, block, &chain) {
            rest.into_iter().for_each(|block| _ = function.take_block(block));
            changed = true;
        }
    }
    Change::local_if(changed)
}

fn link(function: &Function, block: Block) -> Option<Link> {
    let Terminator::Branch(test, edges) = &function[block].terminator else { return None };
    let equal = [Comparison::Eq, Comparison::Ne].iter().position(|&comparison| comparison == test.comparison)?;
    let number = function.as_constant(test.right).filter(|_| function.ty(test.left).is_number())?;
    Some(Link { tested: test.left, number, equal: edges[equal].clone(), otherwise: edges[1 - equal].clone() })
}

/// Writes the `switch` if the numbers are close enough and all different, and tells whether they were.
fn write_switch(function: &mut Function, block: Block, chain: &[Link]) -> bool {
    let numbers = || chain.iter().map(|link| link.number);
    let (Some(lowest), Some(highest), Some(last)) = (numbers().min(), numbers().max(), chain.last()) else {
        return false;
    };
    // A few unused entries are cheaper than a subtraction.
    let lowest = if (0..4).contains(&lowest) { 0 } else { lowest };
    if i64::from(highest) - i64::from(lowest) >= MAX_SPREAD * chain.len() as i64 {
        return false;
    }
    let mut table = vec![chain.len(); (highest - lowest + 1) as usize];
    for (edge, link) in chain.iter().enumerate() {
        // A second test of one number has a case that cannot be reached.
        if std::mem::replace(&mut table[(link.number - lowest) as usize], edge) != chain.len() {
            return false;
        }
    }

    let line = function[block].line;
    let onward = chain.iter().map(|link| &link.equal).chain([&last.otherwise]);
    let edges = onward.map(|edge| function.add_block(Terminator::Jump(edge.clone()), line).into()).collect();
    let mut cursor = Cursor { function, block, line };
    let index =
        if lowest == 0 { last.tested } else { cursor.with_constant(Arith::Add, last.tested, lowest.wrapping_neg()) };
    function[block].terminator = Terminator::Switch { index, table: table.into(), edges };
    true
}
