//! Turns a chain of `==` tests of one value, against constants that lie close together, into one jump through a table.
//! It is a back end's last pass, so no other need know of a `Switch`.

use cranelift_entity::EntitySet;

use crate::Comparison;
use crate::ssa::{Arith, Block, Cfg, Cursor, Edge, Function, Terminator, Value};

/// Entries of the table for each case, at most.
const MAX_SPREAD: i64 = 4;

/// `if (tested == number) goto equal; else goto otherwise;`
struct Link {
    tested: Value,
    number: i32,
    equal: Edge,
    otherwise: Edge,
}

/// A chain of fewer than `min_cases` tests stays.
pub fn chains_to_switches(function: &mut Function, min_cases: usize) {
    let cfg = Cfg::new(function);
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
        if chain.len() >= min_cases && write_switch(function, block, &chain) {
            rest.into_iter().for_each(|block| _ = function.take_block(block));
        }
    }
}

fn link(function: &Function, block: Block) -> Option<Link> {
    let Terminator::Branch(test, edges) = &function[block].terminator else { return None };
    let equal = [Comparison::Eq, Comparison::Ne].iter().position(|&comparison| comparison == test.comparison)?;
    let number = function.as_constant(test.right)?;
    Some(Link { tested: test.left, number, equal: edges[equal].clone(), otherwise: edges[1 - equal].clone() })
}

/// Tells whether the numbers were close enough, and all different.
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
