//! The types of values. They keep apart three things that are all just numbers to a processor: a number that can be an
//! index and so counts elements, the address of an array or of one element, and a number that counts bytes.

use std::fmt::{self, Display};

use super::Lanes;
use crate::{Scalar, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ty {
    Int,
    /// An `Int` from 0 to 255.
    Char,
    /// An `Int` that is the length of an array, and so at least 1.
    Length,
    /// An `Int` from the first of these to the second.
    Between(i32, i32),
    /// The address at which an array starts. Two such addresses are equal, or else their arrays do not overlap.
    Array(Scalar),
    /// The address of a scalar or of any element. It may lie outside its array for as long as it is not used.
    Element(Scalar),
    /// An address or a distance in bytes, made by plain arithmetic. It is never an index, and is never stored.
    Bytes,
    /// `Bytes` that are known to be in or near a small memory, so that they compare without overflow.
    SmallBytes,
    Vector(Lanes),
}

impl Ty {
    /// The type of the address of a variable.
    pub fn address_of(ty: Type) -> Ty {
        if let Type::Scalar(scalar) = ty { Ty::Element(scalar) } else { Ty::Array(ty.scalar()) }
    }

    pub fn is_number(self) -> bool {
        matches!(self, Ty::Int | Ty::Char | Ty::Length | Ty::Between(..))
    }

    pub fn is_address(self) -> bool {
        matches!(self, Ty::Array(_) | Ty::Element(_) | Ty::Bytes | Ty::SmallBytes)
    }

    /// Whether a value of this type may be used where `wanted` is expected. The range that a type promises is not part
    /// of this, since only running the code can check them.
    pub fn fits(self, wanted: Ty) -> bool {
        match wanted {
            Ty::Int | Ty::Char | Ty::Length | Ty::Between(..) => self.is_number(),
            Ty::Element(scalar) => self == wanted || self == Ty::Array(scalar),
            Ty::Bytes | Ty::SmallBytes => self.is_number() || self.is_address(),
            Ty::Array(_) | Ty::Vector(_) => self == wanted,
        }
    }

    /// The type of a value that may be of either type.
    pub fn join(self, other: Ty) -> Ty {
        match (self, other) {
            _ if self == other => self,
            (Ty::Array(a) | Ty::Element(a), Ty::Array(b) | Ty::Element(b)) if a == b => Ty::Element(a),
            _ => self.in_arithmetic(other),
        }
    }

    /// The type of the result of an arithmetic operation. Arithmetic on an address counts bytes.
    pub fn in_arithmetic(self, other: Ty) -> Ty {
        if self.is_address() || other.is_address() { Ty::Bytes } else { Ty::Int }
    }
}

impl From<Scalar> for Ty {
    fn from(scalar: Scalar) -> Ty {
        if scalar == Scalar::Int { Ty::Int } else { Ty::Char }
    }
}

impl Display for Ty {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Ty::Int => write!(f, "int"),
            Ty::Char => write!(f, "char"),
            Ty::Length => write!(f, "length"),
            Ty::Between(low, high) => write!(f, "{low}..{high}"),
            Ty::Array(scalar) => write!(f, "{scalar}[]"),
            Ty::Element(scalar) => write!(f, "&{scalar}"),
            Ty::Bytes => write!(f, "bytes"),
            Ty::SmallBytes => write!(f, "small_bytes"),
            Ty::Vector(lanes) => write!(f, "i{}x{}", lanes.bits(), lanes.count()),
        }
    }
}
