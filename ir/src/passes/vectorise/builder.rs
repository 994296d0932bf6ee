//! Writes vector instructions.

use crate::ssa::{Arith, Cursor, Lanes, Op, Ty, Value, VectorOp};

pub struct Builder<'f> {
    pub cursor: Cursor<'f>,
    pub lanes: Lanes,
}

impl Builder<'_> {
    /// A builder at the same place, for four lanes of 32 bits.
    pub fn words(&mut self) -> Builder<'_> {
        let Cursor { block, line, .. } = self.cursor;
        Builder { cursor: Cursor { function: self.cursor.function, block, line }, lanes: Lanes::Words }
    }

    pub fn add<const N: usize>(&mut self, op: VectorOp, operands: [Value; N]) -> Value {
        let ty = Ty::Vector(if op == VectorOp::Widen { Lanes::Words } else { self.lanes });
        self.cursor.add(Op::Vector(op, self.lanes, operands.into()), ty)
    }

    pub fn constant(&mut self, number: i32) -> Value {
        let number = self.cursor.function.constant(number);
        self.add(VectorOp::Splat, [number])
    }

    pub fn binary(&mut self, op: Arith, a: Value, b: Value) -> Value {
        self.add(VectorOp::Binary(op), [a, b])
    }

    pub fn with_constant(&mut self, op: Arith, a: Value, number: i32) -> Value {
        let b = if op.shifts() { self.cursor.function.constant(number) } else { self.constant(number) };
        self.binary(op, a, b)
    }

    /// The vector of a counter's values in the first iterations.
    pub fn ramp(&mut self, start: Value, step: i32, goes_down: bool) -> Value {
        let ramp = self.add(VectorOp::Ramp(step), []);
        let ramp = if goes_down { self.add(VectorOp::Reverse, [ramp]) } else { ramp };
        let start = self.add(VectorOp::Splat, [start]);
        self.binary(Arith::Add, start, ramp)
    }
}
