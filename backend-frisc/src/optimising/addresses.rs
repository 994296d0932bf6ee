//! Spells out an element's address as arithmetic, with any constant part added last so that the load or store can take
//! it as its offset. Addresses wrap like all else, so `a[(i + 1) * 8 + j]` is exactly `a + 4 * (i * 8 + j) + 32`, and
//! neighbouring elements come to share all but the offset.

use cranelift_entity::SecondaryMap;
use ppjc_ir::ssa::{Arith, Cursor, Function, Induction, Loops, Op, Ty, Value};

const MAX_DEPTH: u32 = 4;

pub fn expand_elements(function: &mut Function) {
    add_invariants_first(function);
    let splitter = Splitter { uses: function.use_counts() };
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

/// In a loop that changes only `j`, `a[row + j]` is element `j` of `&a[row]`, which can be hoisted.
fn add_invariants_first(function: &mut Function) {
    let (cfg, loops) = Loops::with_preheaders(function);
    for this in Induction::innermost(function, &cfg, &loops) {
        for value in this.code(function).collect::<Vec<_>>() {
            let Op::Element(scalar, array, index) = function[value] else { continue };
            let Op::Binary(Arith::Add, a, b) = function[index] else { continue };
            // An address that is a constant is added for nothing.
            let is_fixed = |value: Value| this.is_invariant(value) && !function[value].floats();
            if let Some((fixed, moving)) = [(a, b), (b, a)].into_iter().find(|pair| is_fixed(pair.0) && is_fixed(array))
            {
                let row = this.before(function).add(Op::Element(scalar, array, fixed), Ty::Pointer);
                function[value] = Op::Element(scalar, row, moving);
            }
        }
    }
}

struct Splitter {
    uses: SecondaryMap<Value, u32>,
}

impl Splitter {
    /// `value` as a variable part and a constant. An operation is done again only if the original is then dead.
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
