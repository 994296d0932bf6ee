//! Marks the accesses to arrays that came as arguments. Those existed before the call, so they are none of the
//! function's own locals.

use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Function, Op, Origin};

pub const OWN_ARRAYS: Pass =
    Pass::on_function("argument-origins", "Marks the accesses to arrays that came as arguments", mark);

fn mark(function: &mut Function, _: &Context) -> Change {
    if function.slots.is_empty() {
        return Change::Nothing;
    }
    let mut changed = false;
    for value in function.instructions().collect::<Vec<_>>() {
        let Some(pointer) = function[value].pointer() else { continue };
        let array = if let Op::Element(_, array, _) = function[pointer] { array } else { pointer };
        if function.parameters().contains(&array)
            && let Some(access) = function[value].access_mut()
        {
            (access.origin, changed) = (Origin::Argument, true);
        }
    }
    Change::local_if(changed)
}
