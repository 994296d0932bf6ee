//! Address lowering spells out the address of an element as arithmetic on bytes, for a processor that cannot scale an
//! index by itself. Any constant part is added last, so that the load or the store can take it as its offset, and
//! neighbouring elements come to share all but that offset.
//!
//! ```text
//! v1 = add i, 1                     v3 = shl i, 2
//! v2 = element.int a, v1     =>     v4: bytes = add a, v3
//!                                   v2: bytes = add v4, 4
//! ```
//!
//! It is safe because such a processor's addresses wrap as its numbers do, so regrouping the sum is exact.

use crate::pipeline::{Addressing, Change, Context, Pass};
use crate::ssa::{Arith, Cursor, Function, Op, Ty, Value};
use cranelift_entity::SecondaryMap;

/// How many operations deep an index is searched for its constant part.
const MAX_DEPTH: u32 = 4;

pub const ADDRESS_LOWERING: Pass =
    Pass::on_loops("address-lowering", "Spells out each element's address as arithmetic on bytes", lower);

fn lower(function: &mut Function, context: &Context) -> Change {
    let is_element = |function: &Function, value: Value| matches!(function[value], Op::Element(..) | Op::Advance(..));
    if context.target.addressing != Addressing::Offset
        || !function.instructions().any(|value| is_element(function, value))
    {
        return Change::Nothing;
    }
    add_invariants_first(function, context);
    let splitter = Splitter { uses: function.use_counts() };
    for block in function.blocks.keys() {
        function.rewrite(block, |cursor, value| {
            let (Op::Element(scalar, mut address, index) | Op::Advance(scalar, mut address, index)) =
                cursor.function[value]
            else {
                return None;
            };
            let shift = scalar.bytes().ilog2() as i32;
            let offset = cursor.function.as_constant(index).unwrap_or_else(|| {
                let (variable, offset) = splitter.split(cursor, index, MAX_DEPTH);
                let scaled = cursor.with_constant(Arith::Shl, variable, shift);
                address = cursor.binary(Arith::Add, address, scaled);
                offset
            });
            cursor.function[value] = Op::Binary(Arith::Add, address, cursor.function.constant(offset << shift));
            None
        });
    }
    // Whatever held the address of an element now holds bytes, such as a block parameter that passes one on.
    let values =
        function.blocks.values().skip(1).flat_map(|block| &block.parameters).copied().chain(function.instructions());
    for value in values.filter(|&value| matches!(function.ty(value), Ty::Element(_))).collect::<Vec<_>>() {
        function.set_ty(value, Ty::Bytes);
    }
    Change::Local
}

/// In a loop that changes only `j`, `a[row + j]` is `j` elements past `&a[row]`, which can be computed before the loop.
fn add_invariants_first(function: &mut Function, context: &Context) {
    for this in context.innermost_loops(function) {
        for value in this.code(function).collect::<Vec<_>>() {
            let Op::Element(scalar, array, index) = function[value] else { continue };
            let Op::Binary(Arith::Add, a, b) = function[index] else { continue };
            // An address that is a constant becomes part of the offset, and so is added for nothing.
            let is_fixed = |value: Value| this.is_invariant(value) && !function[value].floats();
            if let Some((fixed, moving)) = [(a, b), (b, a)].into_iter().find(|pair| is_fixed(pair.0) && is_fixed(array))
            {
                let row = this.before(function).add(Op::Element(scalar, array, fixed), Ty::Element(scalar));
                function[value] = Op::Advance(scalar, row, moving);
            }
        }
    }
}

struct Splitter {
    uses: SecondaryMap<Value, u32>,
}

impl Splitter {
    /// Writes `value` as a variable part plus a constant. An operation is done again only if the original is then dead.
    fn split(&self, cursor: &mut Cursor, value: Value, depth: u32) -> (Value, i32) {
        let (Op::Binary(op, a, b), 1..) = (cursor.function[value].clone(), depth) else {
            return (value, 0);
        };
        match (op, cursor.function.as_constant(b)) {
            (Arith::Add, Some(constant)) => {
                let (variable, offset) = self.split(cursor, a, if self.uses[value] == 1 { depth - 1 } else { 0 });
                (variable, offset.wrapping_add(constant))
            }
            (Arith::Add | Arith::Sub, None) | (Arith::Mul | Arith::Shl, Some(_)) if self.uses[value] == 1 => {
                let (left, right) = (self.split(cursor, a, depth - 1), self.split(cursor, b, depth - 1));
                let offset = op.apply(left.1, cursor.function.as_constant(b).unwrap_or(right.1)).unwrap_or_default();
                if (left.0, right.0) == (a, b) { (value, 0) } else { (cursor.binary(op, left.0, right.0), offset) }
            }
            _ => (value, 0),
        }
    }
}
