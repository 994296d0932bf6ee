//! Operations on vectors of 128 bits, which only the native back end has.

use super::arith::Arith;
use crate::{Comparison, Scalar};

/// How a vector is divided into lanes. A narrow lane holds the low bits of its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lanes {
    /// Sixteen lanes, which are compared without a sign, as `char`s are.
    Bytes,
    Halves,
    Words,
}

impl Lanes {
    /// The narrowest lanes come first.
    pub const ALL: [Lanes; 3] = [Lanes::Bytes, Lanes::Halves, Lanes::Words];

    pub fn bits(self) -> i32 {
        8 << self as i32
    }

    pub fn count(self) -> i32 {
        128 / self.bits()
    }
}

/// A *mask* is a vector in which each lane is all ones or all zeros.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum VectorOp {
    /// Puts one number in every lane.
    Splat,
    /// Gives the lanes 0, this step, twice the step, and so on.
    Ramp(i32),
    /// Loads an element for each lane, starting at a pointer.
    Load(Scalar),
    /// Takes a pointer, and stores the lanes of a vector there.
    Store(Scalar),
    /// Applies any operation but a division to each lane. The count of a shift is a plain number.
    Binary(Arith),
    /// Gives the high half of each product of words, which are taken as unsigned.
    MultiplyHigh,
    Min,
    Max,
    /// Gives a mask of the lanes in which the comparison holds.
    Compare(Comparison),
    /// Takes a mask, the vector to use where the mask has ones, and the vector to use where it has zeros.
    Blend,
    Reverse,
    /// Gives words 0 and 2 of one vector, and then words 1 and 3 of another.
    Alternate,
    /// Gives four words that have the same sum as the lanes, which are taken as signed.
    Widen,
    /// Gives one of the four words as a plain number.
    Lane(u8),
}

impl VectorOp {
    pub fn operand_count(self) -> usize {
        match self {
            VectorOp::Ramp(_) => 0,
            VectorOp::Splat | VectorOp::Load(_) | VectorOp::Reverse | VectorOp::Widen | VectorOp::Lane(_) => 1,
            VectorOp::Blend => 3,
            _ => 2,
        }
    }
}
