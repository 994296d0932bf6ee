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
//!
//! Dead call elimination is the same, except that a call is not live by itself if it writes nothing and can neither
//! fault nor run for ever.

use crate::analysis::{Effects, Liveness};
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::Function;

pub const DEAD_CODE_ELIMINATION: Pass =
    Pass::on_function("dead-code-elimination", "Removes the values that nothing needs", eliminate);

pub const DEAD_CALL_ELIMINATION: Pass =
    Pass::on_function("dead-call-elimination", "Removes a harmless call whose result nothing needs", eliminate_calls);

fn eliminate(function: &mut Function, context: &Context) -> Change {
    sweep(function, context.liveness(function))
}

fn eliminate_calls(function: &mut Function, context: &Context) -> Change {
    let is_harmless = |call| context.calls.of_call(&function[call]).is_some_and(Effects::is_harmless);
    let liveness = Liveness::without(function, is_harmless);
    sweep(function, &liveness)
}

fn sweep(function: &mut Function, liveness: &Liveness) -> Change {
    let mut parameters = function.blocks.values().skip(1).flat_map(|block| &block.parameters);
    if parameters.all(|&value| liveness.is_live(value)) && function.instructions().all(|value| liveness.is_live(value))
    {
        return Change::Nothing;
    }
    function.blocks.values_mut().for_each(|block| block.code.retain(|&value| liveness.is_live(value)));
    function.retain_parameters(|_, value| liveness.is_live(value));
    Change::Local
}
