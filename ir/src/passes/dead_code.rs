//! Removes the values and block parameters that no effect, branch or result depends on.

use cranelift_entity::SecondaryMap;

use crate::ssa::{Block, Function, Value};

pub fn remove_dead_code(function: &mut Function) {
    let mut edges_into = SecondaryMap::<Block, smallvec::SmallVec<[&[Value]; 2]>>::new();
    let mut as_parameter = SecondaryMap::<Value, Option<(Block, u32)>>::with_capacity(function.value_count());
    let mut pending = Vec::with_capacity(function.value_count());
    for (block, data) in &function.blocks {
        data.parameters.iter().zip(0..).for_each(|(&value, index)| as_parameter[value] = Some((block, index)));
        data.terminator.edges().iter().for_each(|edge| edges_into[edge.target].push(&edge.arguments));
        pending.extend(data.code.iter().filter(|&&value| function[value].has_effect()));
        pending.extend(data.terminator.own_operands());
    }

    let mut is_live = SecondaryMap::<Value, bool>::with_capacity(function.value_count());
    while let Some(value) = pending.pop() {
        if !std::mem::replace(&mut is_live[value], true) {
            match as_parameter[value] {
                Some((block, index)) => {
                    pending.extend(edges_into[block].iter().map(|arguments| arguments[index as usize]))
                }
                None => function[value].for_each_operand(|operand| pending.push(operand)),
            }
        }
    }
    drop(edges_into);
    function.blocks.values_mut().for_each(|block| block.code.retain(|&value| is_live[value]));
    function.retain_parameters(|_, value| is_live[value]);
}
