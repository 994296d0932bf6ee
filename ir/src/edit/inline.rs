//! Puts copies of other functions in the place of calls.

use cranelift_entity::{PrimaryMap, SecondaryMap};

use crate::analysis::{Cfg, Loops};
use crate::ssa::{Block, Edge, Function, Op, Origin, Region, Slot, Terminator, Value};
use crate::{FunctionId, Local};

/// A caller stops growing at this size.
const MAX_CALLER: usize = 1_000;

/// A variable holds 0 at the start of each call, which a copy in a loop would not see.
pub fn can_be_inlined(function: &Function) -> bool {
    function.variables.is_empty()
}

/// Inlines the calls for which `choose`, told whether the call is in a loop, gives a body. The calls in the deepest
/// loops go first. Tells whether any call was inlined.
pub fn inline_calls<'a>(
    caller: &mut Function,
    cfg: &Cfg,
    loops: &Loops,
    mut choose: impl FnMut(FunctionId, bool) -> Option<&'a Function>,
) -> bool {
    let (mut size, block_count) = (caller.size(), caller.blocks.len());
    let mut blocks = cfg.order.clone();
    blocks.sort_by_key(|&block| std::cmp::Reverse(loops.depth(block)));
    for block in blocks {
        // The last call goes first, so that the calls before it stay where they are.
        for index in (0..caller[block].code.len()).rev() {
            if let Op::Call(callee, ..) = caller[caller[block].code[index]]
                && size < MAX_CALLER
                && let Some(body) = choose(callee, loops.depth(block) > 0)
            {
                size += body.size();
                splice(caller, block, index, body);
            }
        }
    }
    caller.apply_replacements();
    caller.blocks.len() > block_count
}

/// Splits `block` at the call with this index, and puts a copy of `callee` between the halves.
fn splice(caller: &mut Function, block: Block, index: usize, callee: &Function) {
    let after = caller.add_block(caller[block].terminator.clone(), caller[block].line);
    caller[after].code = caller[block].code.split_off(index + 1);
    let call = caller[block].code.remove(index);
    let Op::Call(.., outer_budget) = caller[call] else { unreachable!("only a call is inlined") };

    let order = callee.reverse_postorder();
    let mut blocks = SecondaryMap::<Block, Block>::new();
    order.iter().for_each(|&old| blocks[old] = caller.add_block(Terminator::Return(None), callee[old].line));
    caller[block].terminator =
        Terminator::Jump(Edge { target: blocks[Function::ENTRY], arguments: caller[call].operands() });
    if let Some(ty) = callee.result {
        let result = caller.add_parameter(after, ty);
        caller.replace(call, result);
    }

    let add_slot = |local: &Local| {
        let name = format!("{}..{}", local.name, caller.slots.len());
        caller.slots.push(Local { name, ty: local.ty })
    };
    let slots: PrimaryMap<Slot, Slot> = callee.slots.values().map(add_slot).collect();

    // In reverse postorder every value is copied before its uses.
    let mut copies = SecondaryMap::<Value, Option<Value>>::new();
    let copy_of = |caller: &mut Function, copies: &SecondaryMap<_, Option<Value>>, old: Value| {
        copies[old].unwrap_or_else(|| match callee[old] {
            Op::Address(Region::Slot(slot)) => caller.address_of_slot(slots[slot]),
            ref floating => caller.add_value(floating.clone(), callee.ty(old), callee.line),
        })
    };
    for old in order {
        let new = blocks[old];
        for &parameter in &callee[old].parameters {
            copies[parameter] = Some(caller.add_parameter(new, callee.ty(parameter)));
        }
        for &value in &callee[old].code {
            let mut op = callee[value].clone();
            op.map_operands(|operand| copy_of(caller, &copies, operand));
            match &mut op {
                // At `-O0` both the caller and the callee would hold their frames during this call.
                Op::Call(.., budget) => budget.0 = budget.0.saturating_add(outer_budget.0),
                Op::Load(access) | Op::Store(access, _) => match &mut access.origin {
                    // What was an argument to the callee may be one of the caller's own arrays.
                    Origin::Argument => access.origin = Origin::AnyArray,
                    Origin::Region(Region::Slot(slot)) => *slot = slots[*slot],
                    _ => {}
                },
                Op::Zero(slot) => *slot = slots[*slot],
                _ => {}
            }
            copies[value] = Some(caller.append(new, op, callee.ty(value), callee.line_of(value)));
        }
        let mut terminator = callee[old].terminator.clone();
        terminator.map_operands(|operand| copy_of(caller, &copies, operand));
        terminator.edges_mut().iter_mut().for_each(|edge| edge.target = blocks[edge.target]);
        caller[new].terminator = match terminator {
            Terminator::Return(result) => {
                Terminator::Jump(Edge { target: after, arguments: result.into_iter().collect() })
            }
            other => other,
        };
    }
}
