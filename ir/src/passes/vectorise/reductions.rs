//! A *reduction* is a variable that gathers a result over the iterations, such as a sum. Its operation is associative
//! and commutative, so each lane can gather its own share.
//!
//! A reduction's *chain* is the values that lead from the variable to its next value. If nothing else in the loop reads
//! the chain, no lane depends on another.

use rustc_hash::FxHashSet;

use crate::Comparison::{Ge, Gt, Le, Lt};
use crate::analysis::Induction;
use crate::ssa::{Arith, Function, Op, Test, Value, VectorOp};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// The operation is one that commutes.
    Arith(Arith),
    Min,
    Max,
}

impl Kind {
    pub const SUM: Kind = Kind::Arith(Arith::Add);

    pub fn identity(self) -> i32 {
        match self {
            Kind::Arith(op) => op.identity().unwrap_or_default(),
            Kind::Min => i32::MAX,
            Kind::Max => i32::MIN,
        }
    }

    pub fn scalar(self, left: Value, right: Value) -> Op {
        match self {
            Kind::Arith(op) => Op::Binary(op, left, right),
            Kind::Min => Op::Select(Test { comparison: Lt, left, right }, left, right),
            Kind::Max => Op::Select(Test { comparison: Gt, left, right }, left, right),
        }
    }

    pub fn vector(self) -> VectorOp {
        match self {
            Kind::Arith(op) => VectorOp::Binary(op),
            Kind::Min => VectorOp::Min,
            Kind::Max => VectorOp::Max,
        }
    }

    /// Recognises `a < b ? a : b` and its like.
    pub fn of_select(op: &Op) -> Option<Kind> {
        let &Op::Select(test, a, b) = op else { return None };
        let test = [test, test.swapped()].into_iter().find(|test| (test.left, test.right) == (a, b))?;
        match test.comparison {
            Lt | Le => Some(Kind::Min),
            Gt | Ge => Some(Kind::Max),
            _ => None,
        }
    }
}

pub struct Reduction {
    pub parameter: Value,
    pub kind: Kind,
    pub chain: FxHashSet<Value>,
    /// The chain's last value.
    pub end: Value,
    /// A sum may be cut to its low bits in each iteration, which is the same as cutting it once.
    pub mask: Option<i32>,
}

/// Gives `None` if some variable of the loop is neither a counter nor a reduction.
pub fn find(function: &Function, this: &Induction) -> Option<Vec<Reduction>> {
    let variables = function[this.header()].parameters.iter().zip(&this.back_edge(function).arguments);
    let others = variables.filter(|(parameter, _)| this.counter(**parameter).is_none());
    others.map(|(&parameter, &next)| follow(function, this, parameter, next)).collect()
}

fn follow(function: &Function, this: &Induction, parameter: Value, next: Value) -> Option<Reduction> {
    let (end, mask) = match function[next] {
        Op::Binary(Arith::And, sum, mask)
            if let Some(mask) = function.as_constant(mask).filter(|mask| mask & mask.wrapping_add(1) == 0) =>
        {
            (sum, Some(mask))
        }
        _ => (next, None),
    };
    let (mut chain, mut kind) = (FxHashSet::from_iter([parameter]), mask.map(|_| Kind::SUM));
    let edges = || this.blocks.iter().flat_map(|&block| function[block].terminator.edges());
    for &block in &this.blocks {
        for (index, &merged) in function[block].parameters.iter().enumerate() {
            let arguments = || edges().filter(|edge| edge.target == block).map(|edge| edge.arguments[index]);
            if block != this.header() && arguments().any(|argument| chain.contains(&argument)) {
                arguments().all(|argument| chain.contains(&argument)).then_some(())?;
                chain.insert(merged);
            }
        }
        for &value in &function[block].code {
            let (op, has) = (&function[value], |value: Value| chain.contains(&value));
            if !op.operands().into_iter().any(has) || (value == next && mask.is_some()) {
                continue;
            }
            let step = match *op {
                Op::Binary(Arith::Sub, a, b) if has(a) && !has(b) => Some(Kind::SUM),
                Op::Binary(op, a, b) if op.commutes() && has(a) != has(b) => Some(Kind::Arith(op)),
                Op::Select(test, a, b) if has(a) && has(b) && !has(test.left) && !has(test.right) => None,
                Op::Select(_, a, b) if has(a) != has(b) => Some(Kind::of_select(op)?),
                _ => return None,
            };
            if step.is_some_and(|step| *kind.get_or_insert(step) != step) {
                return None;
            }
            chain.insert(value);
        }
    }
    let is_gathered = |value: &Value| chain.contains(value) || *value == next;
    let mut tested = this.blocks.iter().flat_map(|&block| function[block].terminator.own_operands());
    let is_tested = tested.any(|value| is_gathered(&value));
    let passed_back = this.back_edge(function).arguments.iter().filter(|value| is_gathered(value)).count();
    let is_masked_read = mask.is_some()
        && (this.code(function).any(|value| function[value].operands().contains(&next))
            || edges().any(|edge| this.blocks[1..].contains(&edge.target) && edge.arguments.contains(&next)));
    (chain.contains(&end) && !is_tested && passed_back == 1 && !is_masked_read).then_some(Reduction {
        parameter,
        kind: kind?,
        chain,
        end,
        mask,
    })
}
