//! What the operations on vectors compute, lane by lane.

use crate::ssa::{Arith, Lanes, VectorOp};

/// The 128 bits of a vector, with the first lane in the first bytes.
#[derive(Clone, Copy, Default)]
pub struct Vector([u8; 16]);

impl Vector {
    /// Each lane keeps the low bits of the number that `number_in` gives for its index.
    pub fn from_fn(lanes: Lanes, mut number_in: impl FnMut(usize) -> i32) -> Vector {
        let (mut bytes, size) = ([0; 16], lanes.bits() as usize / 8);
        for (index, lane) in bytes.chunks_mut(size).enumerate() {
            lane.copy_from_slice(&number_in(index).to_le_bytes()[..size]);
        }
        Vector(bytes)
    }

    pub fn signed(self, lanes: Lanes, index: usize) -> i32 {
        self.at_top(lanes, index) >> (32 - lanes.bits())
    }

    fn unsigned(self, lanes: Lanes, index: usize) -> i32 {
        (self.at_top(lanes, index) as u32 >> (32 - lanes.bits())) as i32
    }

    /// The lane as comparisons see it.
    fn ordered(self, lanes: Lanes, index: usize) -> i32 {
        if lanes == Lanes::Bytes { self.unsigned(lanes, index) } else { self.signed(lanes, index) }
    }

    /// The lane in the top bits of a word.
    fn at_top(self, lanes: Lanes, index: usize) -> i32 {
        ((u128::from_le_bytes(self.0) >> (index * lanes.bits() as usize)) as i32) << (32 - lanes.bits())
    }
}

/// Applies an operation that gives a vector and touches no memory. A plain number among its operands is passed as a
/// vector that has the number in every lane.
pub fn apply(op: VectorOp, lanes: Lanes, [a, b, c]: [Vector; 3]) -> Vector {
    let count = lanes.count() as usize;
    if op == VectorOp::Widen {
        let each = count / 4;
        let sum = |word: usize| (each * word..each * (word + 1)).map(|lane| a.signed(lanes, lane)).sum();
        return Vector::from_fn(Lanes::Words, sum);
    }
    Vector::from_fn(lanes, |lane| {
        let [x, y, z] = [a, b, c].map(|vector| vector.ordered(lanes, lane));
        match op {
            VectorOp::Ramp(step) => step.wrapping_mul(lane as i32),
            VectorOp::Binary(Arith::Shr) => (a.unsigned(lanes, lane) as u32 >> y) as i32,
            VectorOp::Binary(Arith::Sar) => a.signed(lanes, lane) >> y,
            VectorOp::Binary(op) => op.apply(x, y).expect("verified code divides no vectors"),
            VectorOp::MultiplyHigh => ((u64::from(x as u32) * u64::from(y as u32)) >> 32) as i32,
            VectorOp::Min => x.min(y),
            VectorOp::Max => x.max(y),
            VectorOp::Compare(comparison) => -i32::from(comparison.holds(x, y)),
            VectorOp::Blend => (x & y) | (!x & z),
            VectorOp::Reverse => a.signed(lanes, count - 1 - lane),
            VectorOp::Alternate => [a, b][lane / 2].signed(lanes, [0, 2, 1, 3][lane]),
            VectorOp::Splat => x,
            VectorOp::Load(_) | VectorOp::Store(_) | VectorOp::Lane(_) | VectorOp::Widen => {
                unreachable!("{op:?} does not work lane by lane")
            }
        }
    })
}
