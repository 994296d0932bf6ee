//! SSA construction replaces the variables by values, so that each use names the one definition that reaches it. All
//! the other passes rely on that. LLVM calls this pass mem2reg.
//!
//! ```text
//! b1: set x, 1   jump b3           b1: jump b3(1)
//! b2: set x, 2   jump b3      =>   b2: jump b3(2)
//! b3: v0 = get x                   b3(v0):
//! ```
//!
//! It is safe because no pointer leads to a variable, so only `set` can change one. The method is that of Cytron and
//! others (1991), and is in `edit/variables.rs`, since the passes that copy loops use it too.

use crate::edit::promote_variables;
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::Function;

pub const SSA_CONSTRUCTION: Pass =
    Pass::on_function("ssa-construction", "Replaces variables by values and block parameters (φ-functions)", construct);

fn construct(function: &mut Function, _: &Context) -> Change {
    let change = Change::structural_if(!function.variables.is_empty());
    promote_variables(function);
    change
}
