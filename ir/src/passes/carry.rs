//! Hands an element from one round of a loop to the next. If a round reads `a[i - 1]`, and the one before has read or
//! written `a[i]`, the load is made only before the first round.

use crate::ssa::{Access, Cfg, Function, Induction, Linear, Loops, Op, Ty, Value};

/// Each takes a register.
const MAX_CARRIED: usize = 3;

/// A load or a store.
struct Touch {
    instruction: Value,
    access: Access,
    form: Option<Linear>,
    is_in_every_round: bool,
}

pub fn carry_loads(function: &mut Function) {
    let (cfg, loops) = Loops::with_preheaders(function);
    for this in Induction::innermost(function, &cfg, &loops) {
        // The first load moves ahead of the whole round, so nothing may keep the round from reaching it.
        let may_stop = |value: Value| {
            function[value].is_check() || matches!(function[value], Op::Call(..) | Op::Zero(_) | Op::Vector(..))
        };
        if this.has_side_exit || this.code(function).any(may_stop) {
            continue;
        }
        let touches = touches(function, &cfg, &this);
        let pairs = touches.iter().filter_map(|load| Some((load, source_of(function, &this, load, &touches)?)));
        let pairs: Vec<_> = pairs.take(MAX_CARRIED).collect();
        let mut replacements = Vec::new();
        for (load, source) in pairs {
            let Some(pointer) = first_pointer(function, &this, load.access.pointer) else { continue };
            let ty = Ty::from(load.access.scalar);
            let first = this.before(function).add(Op::Load(Access { pointer, ..load.access }), ty);
            let held = if let Op::Store(_, stored) = function[source] { stored } else { source };
            replacements.push((load.instruction, this.add_variable(function, ty, first, |_, _| held)));
        }
        replacements.into_iter().for_each(|(load, carried)| function.replace(load, carried));
    }
    function.apply_replacements();
}

fn touches(function: &Function, cfg: &Cfg, this: &Induction) -> Vec<Touch> {
    let placed = this.blocks.iter().flat_map(|&block| function[block].code.iter().map(move |&value| (block, value)));
    let touch = |(block, instruction): (_, Value)| {
        let access = function[instruction].access()?;
        let form = this.form(function, access.pointer);
        Some(Touch { instruction, access, form, is_in_every_round: cfg.dominates(block, this.latch) })
    };
    placed.filter_map(touch).collect()
}

/// The load or store that leaves a round with what `load` reads in the next.
fn source_of(function: &Function, this: &Induction, load: &Touch, touches: &[Touch]) -> Option<Value> {
    let form =
        load.form.as_ref().filter(|_| load.is_in_every_round && matches!(function[load.instruction], Op::Load(_)))?;
    let stride = this.stride(form)?.as_constant().filter(|&stride| stride != 0)?;
    let offset = |other: &Touch| other.form.as_ref().and_then(|other| other.distance_from(form));
    let position = |touch: &Touch| touches.iter().position(|other| other.instruction == touch.instruction);
    let source = touches.iter().rfind(|other| other.is_in_every_round && offset(other) == Some(stride))?;
    let may_come_between = |store: &Touch| match offset(store) {
        Some(0) => position(store) < position(load),
        Some(offset) => offset == stride && position(store) > position(source),
        None => true,
    };
    let mut stores = touches.iter().filter(|other| function[other.instruction].may_write(load.access));
    (!stores.any(may_come_between)).then_some(source.instruction)
}

/// Computes `value` in the preheader, as the first round would.
fn first_pointer(function: &mut Function, this: &Induction, value: Value) -> Option<Value> {
    if this.is_invariant(value) {
        return Some(value);
    }
    if let Some(counter) = this.counter(value) {
        return Some(counter.start);
    }
    let (mut op, ty) = (Some(function[value].clone()).filter(Op::is_pure)?, function.ty(value));
    let operands: Option<Vec<_>> =
        op.operands().into_iter().map(|operand| first_pointer(function, this, operand)).collect();
    let mut operands = operands?.into_iter();
    op.map_operands(|old| operands.next().unwrap_or(old));
    Some(this.before(function).add(op, ty))
}
