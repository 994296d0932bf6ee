//! Predictive commoning, or scalar replacement, hands an element from one iteration of a loop to the next. If an
//! iteration reads `a[i - 1]`, and the one before it has read or written `a[i]`, the load is made only before the first
//! iteration.
//!
//! ```text
//! for (i = 1; i < n; i++)              t = a[0];
//!     a[i] = a[i - 1] + 1;      =>     for (i = 1; i < n; i++) a[i] = t = t + 1;
//! ```
//!
//! It is safe where alias analysis shows that no other store comes between the two accesses. See Callahan, Carr and
//! Kennedy, "Improving Register Allocation for Subscripted Variables" (1990).

use crate::analysis::alias::{self, Overlap};
use crate::analysis::{Cfg, Induction, Linear};
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Access, Function, Op, Ty, Value};

/// Each element that is handed on takes a register.
const MAX_CARRIED: usize = 3;

/// A load or a store.
struct Touch {
    instruction: Value,
    access: Access,
    form: Option<Linear>,
    is_in_every_iteration: bool,
}

pub const PREDICTIVE_COMMONING: Pass =
    Pass::on_loops("predictive-commoning", "Keeps an element in a register for the next iteration", carry_loads);

fn carry_loads(function: &mut Function, context: &Context) -> Change {
    let (cfg, value_count) = (context.cfg(function), function.value_count());
    for this in context.innermost_loops(function) {
        // The first load moves ahead of the whole iteration, so nothing may keep the iteration from reaching it.
        let is_obstacle = |value: Value| {
            function[value].is_check()
                || function[value].is_block_move()
                || matches!(function[value], Op::Call(..) | Op::Zero(_) | Op::Vector(..))
        };
        if this.has_side_exit || this.code(function).any(is_obstacle) {
            continue;
        }
        let touches = touches(function, cfg, &this);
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
    Change::local_if(function.value_count() > value_count)
}

fn touches(function: &Function, cfg: &Cfg, this: &Induction) -> Vec<Touch> {
    let placed = this.blocks.iter().flat_map(|&block| function[block].code.iter().map(move |&value| (block, value)));
    let touch = |(block, instruction): (_, Value)| {
        let access = function[instruction].access()?;
        let form = this.form(function, access.pointer);
        Some(Touch { instruction, access, form, is_in_every_iteration: cfg.dominates(block, this.latch) })
    };
    placed.filter_map(touch).collect()
}

/// The load or the store whose value, at the end of an iteration, is what `load` reads in the next.
fn source_of(function: &Function, this: &Induction, load: &Touch, touches: &[Touch]) -> Option<Value> {
    let form = load
        .form
        .as_ref()
        .filter(|_| load.is_in_every_iteration && matches!(function[load.instruction], Op::Load(_)))?;
    let stride = this.stride(form)?.as_constant().filter(|&stride| stride != 0)?;
    let overlap = |other: &Touch| {
        let form_of =
            |pointer: Value| if pointer == load.access.pointer { load.form.clone() } else { other.form.clone() };
        alias::overlap(other.access, load.access, form_of)
    };
    let position = |touch: &Touch| touches.iter().position(|other| other.instruction == touch.instruction);
    let source =
        touches.iter().rfind(|other| other.is_in_every_iteration && overlap(other) == Overlap::AtDistance(stride))?;
    let may_come_between = |store: &Touch| match overlap(store) {
        Overlap::Never => false,
        Overlap::AtDistance(0) => position(store) < position(load),
        Overlap::AtDistance(distance) => distance == stride && position(store) > position(source),
        Overlap::Possible => true,
    };
    let mut stores = touches.iter().filter(|other| function[other.instruction].has_effect());
    (!stores.any(may_come_between)).then_some(source.instruction)
}

/// Computes `value` in the preheader, as the first iteration would.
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
