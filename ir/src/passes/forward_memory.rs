//! Replaces a load by the value that the same place was last seen to hold. Where paths meet that have seen different
//! values there, those become a parameter of the block.

use cranelift_entity::SecondaryMap;

use super::Folding;
use crate::ssa::{Access, Block, Cfg, Function, Op, Value};

/// Each remembered value may take a register, and each store looks at them all.
const MAX_REMEMBERED: usize = 12;
/// No more paths than this are compared where they meet.
const MAX_PATHS: usize = 4;

#[derive(Clone, Copy)]
struct Seen {
    access: Access,
    value: Value,
}

/// Leaves parameters that nothing reads, for `remove_dead_code`.
pub fn forward_memory(function: &mut Function, folding: Folding) {
    let cfg = Cfg::new(function);
    let mut at_end = SecondaryMap::<Block, Vec<Seen>>::new();
    for &block in &cfg.order {
        let mut known = at_start(function, block, cfg.predecessors(block), &at_end);
        function.rewrite(block, |cursor, value| {
            let function = &*cursor.function;
            let op = &function[value];
            known.retain(|&Seen { access, .. }| {
                !op.may_write(access)
                    || matches!(op, Op::Store(store, _) if are_apart(function, store.pointer, access.pointer))
            });
            let new = match *op {
                Op::Load(access) => match known.iter().find(|seen| seen.access.pointer == access.pointer) {
                    Some(seen) => return Some(seen.value),
                    None => Seen { access, value },
                },
                Op::Store(_, stored) if function[stored].floats() && folding == Folding::LiteralsOnly => return None,
                Op::Store(access, stored) => Seen { access, value: stored },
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

/// What every path has seen. Nothing is known yet at the end of a loop, and so nothing at its header.
fn at_start(
    function: &mut Function,
    block: Block,
    sources: &[Block],
    at_end: &SecondaryMap<Block, Vec<Seen>>,
) -> Vec<Seen> {
    let Some(&first) = sources.first().filter(|_| sources.len() <= MAX_PATHS) else { return Vec::new() };
    let mut merge = |Seen { access, value }: Seen| {
        let seen_in = |source: Block| {
            at_end[source].iter().find(|seen| seen.access.pointer == access.pointer).map(|seen| seen.value)
        };
        if sources.iter().all(|&source| seen_in(source) == Some(value)) {
            return Some(Seen { access, value });
        }
        let values: Vec<Value> = sources.iter().map(|&source| seen_in(source)).collect::<Option<_>>()?;
        let position = function[block].parameters.len();
        for (&source, value) in sources.iter().zip(values) {
            // A block that is here twice has both its edges done at once.
            let edges = function[source].terminator.edges_mut().iter_mut();
            edges
                .filter(|edge| edge.target == block && edge.arguments.len() == position)
                .for_each(|edge| edge.arguments.push(value));
        }
        Some(Seen { access, value: function.add_parameter(block, access.scalar.into()) })
    };
    at_end[first].iter().filter_map(|&seen| merge(seen)).collect()
}

/// Whether the two pointers differ by a constant other than 0, and so lead to different elements.
fn are_apart(function: &Function, a: Value, b: Value) -> bool {
    let (a, b) = (Address::of(function, a), Address::of(function, b));
    (a.base, a.index) == (b.base, b.index) && a.bytes != b.bytes
}

/// A pointer as `base`, moved by `index` elements and then by a constant number of bytes.
struct Address {
    base: Value,
    index: Option<Value>,
    bytes: i32,
}

impl Address {
    fn of(function: &Function, pointer: Value) -> Address {
        let (Op::Element(scalar, base, index) | Op::Advance(scalar, base, index)) = function[pointer] else {
            // FRISC's passes move a pointer by plain additions, which count bytes.
            let (base, bytes) = function.split_offset(pointer);
            return Address { base, index: None, bytes };
        };
        let (index, elements) = match function.as_constant(index) {
            Some(elements) => (None, elements),
            None => (Some(function.split_offset(index).0), function.split_offset(index).1),
        };
        Address { base, index, bytes: elements.wrapping_mul(scalar.bytes() as i32) }
    }
}
