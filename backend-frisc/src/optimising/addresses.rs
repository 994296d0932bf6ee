//! Spells out an element's address as arithmetic, with any constant part added last so that the load or store can take
//! it as its offset. Addresses wrap like all else, so `a[i - 1]` is exactly `a + 4 * i - 4`.

use ppjc_ir::ssa::{Arith, Function, Op, Ty};

pub fn expand_elements(function: &mut Function) {
    for block in function.blocks.keys() {
        function.rewrite(block, |cursor, value| {
            let Op::Element(scalar, mut address, index) = cursor.function[value] else { return None };
            let shift = scalar.bytes().ilog2() as i32;
            let offset = cursor.function.as_constant(index).unwrap_or_else(|| {
                let (variable, offset) = cursor.function.split_offset(index);
                let scaled = cursor.with_constant(Arith::Shl, variable, shift);
                address = cursor.add(Op::Binary(Arith::Add, address, scaled), Ty::Pointer);
                offset
            });
            cursor.function[value] = Op::Binary(Arith::Add, address, cursor.function.constant(offset << shift));
            None
        });
    }
}
