//! Finds what can be known of the divisors that are not constants, so that `division` can choose a quick way.

use cranelift_entity::{EntitySet, SecondaryMap};
use ppjc_ir::analysis::{Cfg, Loops};
use ppjc_ir::ssa::{Arith, Block, Function, Op, Value};
use rustc_hash::FxHashMap;

/// Each reciprocal takes registers, so one loop gets only a few.
const MAX_RECIPROCALS: usize = 4;

#[derive(Default)]
pub struct Divisors {
    /// The divisors whose reciprocals are worked out at the end of each block.
    pub to_prepare: SecondaryMap<Block, Vec<Value>>,
    /// For each division that uses a reciprocal, the block that prepares it.
    pub prepared_in: FxHashMap<Value, Block>,
    /// The parameters of blocks that some edge passes a doubled or halved number for.
    shifted: EntitySet<Value>,
}

impl Divisors {
    pub fn find(function: &Function, cfg: &Cfg, loops: &Loops) -> Divisors {
        let mut found = Divisors::default();
        if function.instructions().all(|value| variable_divisor(function, value).is_none()) {
            return found;
        }
        let homes = function.defining_blocks();
        // A loop that is not to be unrolled does only the few iterations that a faster copy has left.
        for this in loops.inner_first.iter().filter(|this| !function[this.header].no_unroll) {
            for &value in loops.own_blocks(this).iter().flat_map(|&block| &function[block].code) {
                let is_invariant = |&divisor: &Value| !loops.contains(this, homes[divisor]);
                let Some(divisor) = variable_divisor(function, value).filter(is_invariant) else { continue };
                let mut place = cfg.dominators.immediate(this.header);
                while loops.depth(place) > loops.depth(homes[divisor]) {
                    place = cfg.dominators.immediate(place);
                }
                let prepared = &mut found.to_prepare[place];
                if !prepared.contains(&divisor) && prepared.len() < MAX_RECIPROCALS {
                    prepared.push(divisor);
                }
                found.prepared_in.extend(prepared.contains(&divisor).then_some((value, place)));
            }
        }
        for edge in cfg.order.iter().flat_map(|&block| function[block].terminator.edges()) {
            let pairs = function[edge.target].parameters.iter().zip(&edge.arguments);
            found.shifted.extend(pairs.filter(|pair| is_shift(function, *pair.1)).map(|pair| *pair.0));
        }
        found
    }

    /// Whether the divisor comes from where powers of two do: from a table, or from doubling and halving.
    pub fn may_be_power_of_two(&self, function: &Function, divisor: Value) -> bool {
        let is_element = matches!(function[divisor], Op::Load(access) if access.global_variable().is_none());
        is_element || is_shift(function, divisor) || self.shifted.contains(divisor)
    }
}

fn variable_divisor(function: &Function, value: Value) -> Option<Value> {
    match function[value] {
        Op::Binary(op, _, divisor) if op.divides() && function.as_constant(divisor).is_none() => Some(divisor),
        _ => None,
    }
}

fn is_shift(function: &Function, value: Value) -> bool {
    match function[value] {
        Op::Binary(Arith::Div, _, divisor) => function.as_power_of_two(divisor).is_some(),
        Op::Binary(op, ..) => op.shifts(),
        _ => false,
    }
}
