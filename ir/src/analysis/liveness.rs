//! Liveness: which values the program needs.
//!
//! An instruction with an effect is live, and so is what a terminator tests or returns. The operands of a live
//! instruction are live, and so are the arguments for a live parameter. This is *strong* liveness: a counter that is
//! read only to increment itself is dead. Where a value is live matters only to the register allocator, which finds
//! that on machine code.

use cranelift_entity::{EntitySet, SecondaryMap};
use smallvec::SmallVec;

use crate::ssa::{Block, Function, Value};

pub struct Liveness(EntitySet<Value>);

impl Liveness {
    pub fn new(function: &Function) -> Liveness {
        Liveness::without(function, |_| false)
    }

    /// Finds what is live if the effects of some instructions do not matter.
    pub fn without(function: &Function, is_ignored: impl Fn(Value) -> bool) -> Liveness {
        let with_effect = function.instructions().filter(|&value| function[value].has_effect() && !is_ignored(value));
        let tested = function.blocks.values().flat_map(|block| block.terminator.own_operands());
        Liveness::from_roots(function, with_effect.chain(tested).collect())
    }

    /// Finds the values that the `roots` depend on.
    pub fn from_roots(function: &Function, roots: Vec<Value>) -> Liveness {
        let mut edges_into = SecondaryMap::<Block, SmallVec<[&[Value]; 2]>>::new();
        let mut as_parameter = SecondaryMap::<Value, Option<(Block, u32)>>::with_capacity(function.value_count());
        for (block, data) in &function.blocks {
            data.parameters.iter().zip(0..).for_each(|(&value, index)| as_parameter[value] = Some((block, index)));
            data.terminator.edges().iter().for_each(|edge| edges_into[edge.target].push(&edge.arguments));
        }
        let (mut live, mut pending) = (EntitySet::with_capacity(function.value_count()), roots);
        while let Some(value) = pending.pop() {
            match as_parameter[value] {
                _ if !live.insert(value) => {}
                Some((block, index)) => pending.extend(edges_into[block].iter().map(|edge| edge[index as usize])),
                None => function[value].for_each_operand(|operand| pending.push(operand)),
            }
        }
        Liveness(live)
    }

    pub fn is_live(&self, value: Value) -> bool {
        self.0.contains(value)
    }
}
