//! Operations on 128 bits at once, which only the native back end has.

use super::arith::Arith;
use crate::{Comparison, Scalar};

/// How a vector is divided. A narrow lane holds the low bits of its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lanes {
    /// Compared without a sign, as `char`s are.
    Bytes,
    Halves,
    Words,
}

impl Lanes {
    pub fn bits(self) -> i32 {
        8 << self as i32
    }

    pub fn count(self) -> i32 {
        128 / self.bits()
    }
}

/// A mask is a vector whose lanes are all ones or all zeros.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum VectorOp {
    /// A number in every lane.
    Splat,
    /// 0, this step, twice the step, and so on.
    Ramp(i32),
    /// An element for each lane, from a pointer on.
    Load(Scalar),
    /// A pointer, and the vector to put there.
    Store(Scalar),
    /// Any but a division. A shift's count is a plain number.
    Binary(Arith),
    /// The high half of each product of words, which are taken as unsigned.
    MultiplyHigh,
    Min,
    Max,
    /// Gives a mask.
    Compare(Comparison),
    /// A mask, the vector for its ones, and the vector for its zeros.
    Blend,
    Reverse,
    /// Words 0 and 2 of one vector, then 1 and 3 of another.
    Alternate,
    /// Four words with the same sum as the lanes, which are taken as signed.
    Widen,
    /// One of four words, as a plain number.
    Lane(u8),
}
