//! Dead code elimination removes the instructions and the block parameters that are not live.
//!
//! ```text
//! v1 = add v0, 1
//! v2 = mul v1, v1      =>
//! return v0                  return v0
//! ```
//!
//! It is safe because stores, calls and checks are always live, and so is all that they use. An unused division loses
//! only its arithmetic, and its check still faults. The method is the marking of Cytron and others (1991).

use crate::pipeline::{Change, Context, Pass};
use crate::ssa::Function;

pub const DEAD_CODE_ELIMINATION: Pass =
    Pass::on_function("dead-code-elimination", "Removes the values that nothing needs", eliminate);

fn eliminate(function: &mut Function, context: &Context) -> Change {
    let liveness = context.liveness(function);
    let mut parameters = function.blocks.values().skip(1).flat_map(|block| &block.parameters);
    if parameters.all(|&value| liveness.is_live(value)) && function.instructions().all(|value| liveness.is_live(value))
    {
        return Change::Nothing;
    }
    function.blocks.values_mut().for_each(|block| block.code.retain(|&value| liveness.is_live(value)));
    function.retain_parameters(|_, value| liveness.is_live(value));
    Change::Local
}
