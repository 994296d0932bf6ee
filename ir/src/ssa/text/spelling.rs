//! What the printer and the parser must agree on: the names of operations, and what the text may leave unsaid.

use crate::ssa::{Access, Arith, Function, Op, Origin, VectorOp};
use crate::{Comparison, Scalar};

pub const MAGIC: &str = "ppjc-ssa";
pub const VERSION: u32 = 1;

/// The origin that an access has if the text names none.
pub fn usual_origin(function: &Function, access: Access) -> Origin {
    if let Op::Address(region) = function[access.pointer] { Origin::Region(region) } else { Origin::AnyArray }
}

/// What follows the lanes in the name of a vector instruction, such as the `add` of `i32x4.add`.
pub fn vector_name(op: VectorOp) -> String {
    match op {
        VectorOp::Load(scalar) => return format!("load.{scalar}"),
        VectorOp::Store(scalar) => return format!("store.{scalar}"),
        VectorOp::Compare(comparison) => ["eq", "ne", "lt", "le", "gt", "ge"][comparison as usize],
        VectorOp::Binary(op) => op.name(),
        VectorOp::Splat => "splat",
        VectorOp::Ramp(_) => "ramp",
        VectorOp::MultiplyHigh => "mul_high",
        VectorOp::Min => "min",
        VectorOp::Max => "max",
        VectorOp::Blend => "blend",
        VectorOp::Reverse => "reverse",
        VectorOp::Alternate => "alternate",
        VectorOp::Widen => "widen",
        VectorOp::Lane(_) => "lane",
    }
    .to_owned()
}

/// The operation with this name. The number of a `Ramp` or a `Lane` comes later in the text, and is 0 for now.
pub fn vector_op(name: &str) -> Option<VectorOp> {
    use VectorOp::*;
    let plain = [Splat, Ramp(0), MultiplyHigh, Min, Max, Blend, Reverse, Alternate, Widen, Lane(0)];
    let transfers = [Scalar::Int, Scalar::Char].into_iter().flat_map(|scalar| [Load(scalar), Store(scalar)]);
    let mut all = plain.into_iter().chain(transfers).chain(Arith::ALL.map(Binary)).chain(Comparison::ALL.map(Compare));
    all.find(|&op| vector_name(op) == name)
}
