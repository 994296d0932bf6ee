//! Marks the accesses to arrays that came as arguments. Those were there before the call, so they are none of the
//! function's own. It runs after inlining, which would make that untrue.

use crate::ssa::{Function, Op};

pub fn mark_borrowed(function: &mut Function) {
    if function.slots.is_empty() {
        return;
    }
    for value in function.instructions().collect::<Vec<_>>() {
        let Some(pointer) = function[value].pointer() else { continue };
        let array = if let Op::Element(_, array, _) = function[pointer] { array } else { pointer };
        let is_borrowed = function.parameters().contains(&array);
        if let Op::Load(access) | Op::Store(access, _) = &mut function[value] {
            access.is_borrowed = is_borrowed;
        }
    }
}
