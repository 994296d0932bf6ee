//! Replaces a load by the value that the same place was last seen to hold, along paths with no join.

use cranelift_entity::SecondaryMap;

use crate::ssa::{Access, Block, Cfg, Function, Op, Value};

/// Each remembered value may take a register, and each store looks at them all.
const MAX_REMEMBERED: usize = 12;

pub fn forward_memory(function: &mut Function) {
    let cfg = Cfg::new(function);
    let mut at_end = SecondaryMap::<Block, Vec<(Access, Value)>>::new();
    for &block in &cfg.order {
        let mut known = if let [only] = *cfg.predecessors(block) { at_end[only].clone() } else { Vec::new() };
        function.rewrite(block, |cursor, value| {
            let function = &*cursor.function;
            let op = &function[value];
            known.retain(|&(access, _)| {
                !op.may_write(access)
                    || matches!(op, Op::Store(store, _) if are_apart(function, store.pointer, access.pointer))
            });
            let new = match *op {
                Op::Load(access) => match known.iter().find(|entry| entry.0.pointer == access.pointer) {
                    Some(&(_, held)) => return Some(held),
                    None => (access, value),
                },
                Op::Store(access, stored) => (access, stored),
                _ => return None,
            };
            if known.len() == MAX_REMEMBERED {
                known.remove(0);
            }
            known.push(new);
            None
        });
        at_end[block] = known;
    }
    function.apply_replacements();
}

/// Whether the pointers are to elements of one array whose indices differ by a constant.
fn are_apart(function: &Function, a: Value, b: Value) -> bool {
    let parts = |pointer| match function[pointer] {
        Op::Element(_, array, index) => match function.as_constant(index) {
            Some(offset) => (array, None, offset),
            None => (array, Some(function.split_offset(index).0), function.split_offset(index).1),
        },
        _ => (pointer, None, 0),
    };
    let (a, b) = (parts(a), parts(b));
    (a.0, a.1) == (b.0, b.1) && a.2 != b.2
}
