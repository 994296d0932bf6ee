//! Strength reduction of multiplications. A product that grows by the same amount in each iteration becomes a counter
//! of its own, so an addition takes the place of the multiplication.
//!
//! ```text
//! for (i = 0; i < 9; i++)      =>     for (i = 0, t = 0; i < 9; i++, t = t + n)
//!     f(i * n);                           f(t);
//! ```
//!
//! It is safe because arithmetic wraps, so `(i + 1) * n` is always `i * n + n`. See Allen, Cocke and Kennedy,
//! "Reduction of Operator Strength" (1981).

use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Arith, Block, Function, Op, Value};

/// Each new counter takes a register, so one loop gets only so many.
const MAX_PRODUCTS: usize = 2;
/// Around a deeper nest than this, a multiplication runs too seldom to be worth that.
const MAX_HEIGHT: u32 = 2;

pub const PRODUCT_STRENGTH_REDUCTION: Pass = Pass::on_loops(
    "product-strength-reduction",
    "Replaces a multiplication by a counter with an addition in each iteration",
    reduce,
);

fn reduce(function: &mut Function, context: &Context) -> Change {
    if !function.instructions().any(|value| matches!(function[value], Op::Binary(Arith::Mul, ..))) {
        return Change::Nothing;
    }
    let (cfg, loops, mut changed) = (context.cfg(function), context.loops(function), false);
    for nest in loops.inner_first.iter().filter(|nest| nest.height <= MAX_HEIGHT) {
        let Some(this) = context.induction(function, nest).filter(|this| context.may_add_counters(function, this))
        else {
            continue;
        };
        // A product with a constant is cheap, so it is worth a register only in a tight loop.
        let is_tight = nest.is_innermost() && !this.has_call(function);
        let is_dear = |&value: &Value| match function[value] {
            Op::Binary(Arith::Mul, _, factor) => is_tight || function.as_constant(factor).is_none(),
            _ => false,
        };
        let may_pay = |&&block: &&Block| !nest.is_innermost() || cfg.dominates(block, this.latch);
        let products =
            this.blocks.iter().filter(may_pay).flat_map(|&block| &function[block].code).copied().filter(is_dear);
        let products: Vec<_> =
            products.filter_map(|value| Some((value, this.form(function, value)?))).take(MAX_PRODUCTS).collect();
        for (product, form) in products {
            if let Some(stride) = this.stride(&form).filter(|stride| *stride != 0.into()) {
                let counter = this.add_counter(function, function.ty(product), &this.first(function, &form), &stride);
                // The product stays an instruction for now, so that the loops around this one can still read it.
                function[product] = Op::Binary(Arith::Add, counter, function.constant(0));
                changed = true;
            }
        }
    }
    Change::local_if(changed)
}
