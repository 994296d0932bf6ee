//! The form that passes and optimising back ends work on: basic blocks of values in static single assignment.
//!
//! Every instruction is named by the [`Value`] that it defines, even one with no result. Blocks take parameters in
//! place of φ-functions. Constants and addresses float: they are in no block, and a back end makes them where needed.

mod arith;
mod build;
mod calls;
mod cfg;
mod check;
mod crowding;
mod function;
mod ids;
mod induction;
mod linear;
mod loops;
mod ops;
mod print;
mod range;
mod ranges;
mod vector;

pub use arith::Arith;
pub use build::{BuildOptions, build};
pub use calls::CallGraph;
pub use cfg::Cfg;
pub use check::check;
pub use function::{BlockData, Cursor, Function, Ty};
pub use ids::{Block, Slot, Value, Var};
pub use induction::{Counter, Induction};
pub use linear::{Linear, Term};
pub use loops::{Loop, Loops};
pub use ops::{Access, Edge, Op, Region, Terminator, Test};
pub use range::Range;
pub use ranges::{Position, Ranges};
pub use vector::{Lanes, VectorOp};

use cranelift_entity::PrimaryMap;

use crate::FunctionId;

/// A module's functions under their own ids. Its globals stay in the module.
pub struct Program {
    pub functions: PrimaryMap<FunctionId, Function>,
    pub entry: FunctionId,
}
