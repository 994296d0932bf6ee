//! Spells out an element's address as arithmetic, with any constant part added last so that the load or store can take
//! it as its offset. Addresses wrap like all else, so `a[(i + 1) * 8 + j]` is exactly `a + 4 * (i * 8 + j) + 32`, and
//! neighbouring elements come to share all but the offset.

use cranelift_entity::{EntitySet, SecondaryMap};
use ppjc_ir::ssa::{Arith, Cursor, Function, Op, Ty, Value};

const MAX_DEPTH: u32 = 4;

pub fn expand_elements(function: &mut Function) {
    let mut passed = EntitySet::new();
    passed.extend(
        function
            .blocks
            .values()
            .flat_map(|block| block.terminator.edges())
            .flat_map(|edge| edge.arguments.iter().copied()),
    );
    let splitter = Splitter { uses: function.use_counts(), passed };
    for block in function.blocks.keys() {
        function.rewrite(block, |cursor, value| {
            let Op::Element(scalar, mut address, index) = cursor.function[value] else { return None };
            let shift = scalar.bytes().ilog2() as i32;
            let offset = cursor.function.as_constant(index).unwrap_or_else(|| {
                let (variable, offset) = splitter.split(cursor, index, MAX_DEPTH);
                let scaled = cursor.with_constant(Arith::Shl, variable, shift);
                address = cursor.add(Op::Binary(Arith::Add, address, scaled), Ty::Pointer);
                offset
            });
            cursor.function[value] = Op::Binary(Arith::Add, address, cursor.function.constant(offset << shift));
            None
        });
    }
}

struct Splitter {
    uses: SecondaryMap<Value, u32>,
    /// The values that go on to another block. Reaching past a counter's next value would keep the old one alive too.
    passed: EntitySet<Value>,
}

impl Splitter {
    /// `value` as a variable part and a constant. An operation is done again only if the original is then dead.
    fn split(&self, cursor: &mut Cursor, value: Value, depth: u32) -> (Value, i32) {
        let (Op::Binary(op, a, b), 1.., false) = (cursor.function[value].clone(), depth, self.passed.contains(value))
        else {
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
