//! Scalar evolution: finds the variables of a loop that are polynomials in the number of the iteration.
//!
//! A loop invariant has degree 0. A variable to which each iteration adds a polynomial has a degree one higher than
//! that. So a counter `i` has degree 1, and `s = s + i * i` has degree 3. See Bachmann, Wang and Zima, "Chains of
//! Recurrences" (1994).

use rustc_hash::FxHashMap;

use super::Induction;
use crate::ssa::{Arith, Function, Op, Value};

const MAX_VARIABLES: usize = 32;

/// A parameter of a loop's header, whose next value is itself plus a polynomial of a lower degree.
#[derive(Clone, Copy)]
pub struct Recurrence {
    pub parameter: Value,
    pub start: Value,
    pub next: Value,
    pub degree: usize,
}

/// Describes a value as a multiple of the variable in question, plus a polynomial.
#[derive(Clone, Copy, Default)]
struct Shape {
    multiple: i32,
    degree: usize,
}

impl Recurrence {
    pub const MAX_DEGREE: usize = 3;

    /// A recurrence for each parameter of the header, in their order, if they all have one.
    pub fn find_all(function: &Function, this: &Induction) -> Option<Vec<Recurrence>> {
        let parameters = &function[this.header()].parameters;
        if parameters.len() > MAX_VARIABLES || !parameters.iter().all(|&value| function.ty(value).is_number()) {
            return None;
        }
        let (starts, nexts) = (&this.entry(function).arguments, &this.back_edge(function).arguments);
        let mut degrees = FxHashMap::<Value, usize>::default();
        // A variable depends only on those of lower degrees, so each round settles one more degree.
        for _ in 0..Recurrence::MAX_DEGREE {
            for (&parameter, &next) in parameters.iter().zip(nexts) {
                if !degrees.contains_key(&parameter)
                    && let Some(Shape { multiple: 1, degree }) = shape(function, this, &degrees, parameter, next)
                    && degree < Recurrence::MAX_DEGREE
                {
                    degrees.insert(parameter, degree + 1);
                }
            }
        }
        let recurrence = |(index, &parameter): (usize, &Value)| {
            Some(Recurrence { parameter, start: starts[index], next: nexts[index], degree: *degrees.get(&parameter)? })
        };
        parameters.iter().enumerate().map(recurrence).collect()
    }
}

/// The shape of `wanted` with respect to `variable`, given the degrees of some of the other variables.
fn shape(
    function: &Function,
    this: &Induction,
    degrees: &FxHashMap<Value, usize>,
    variable: Value,
    wanted: Value,
) -> Option<Shape> {
    let mut shapes: FxHashMap<Value, Shape> =
        degrees.iter().map(|(&other, &degree)| (other, Shape { multiple: 0, degree })).collect();
    shapes.insert(variable, Shape { multiple: 1, degree: 0 });
    for value in this.code(function) {
        let of = |operand: Value| match this.is_invariant(operand) {
            true => function.ty(operand).is_number().then(Shape::default),
            false => shapes.get(&operand).copied(),
        };
        let found = match function[value] {
            Op::Binary(op, a, b) => of(a).zip(of(b)).and_then(|(a, b)| a.combined(op, b)),
            Op::Select(test, a, b) if this.is_invariant(test.left) && this.is_invariant(test.right) => {
                let alike = of(a).zip(of(b)).filter(|(a, b)| a.multiple == b.multiple);
                alike.map(|(a, b)| Shape { degree: a.degree.max(b.degree), ..a })
            }
            _ => None,
        };
        shapes.extend(found.filter(|shape| shape.degree <= Recurrence::MAX_DEGREE).map(|shape| (value, shape)));
    }
    shapes.get(&wanted).copied()
}

impl Shape {
    fn combined(self, op: Arith, other: Shape) -> Option<Shape> {
        match op {
            Arith::Add | Arith::Sub => Some(Shape {
                multiple: op.apply(self.multiple, other.multiple)?,
                degree: self.degree.max(other.degree),
            }),
            // Degrees add in a product. A left shift is a product with a constant, whose degree is 0.
            Arith::Mul | Arith::Shl if self.multiple == 0 && other.multiple == 0 => {
                Some(Shape { multiple: 0, degree: self.degree + other.degree })
            }
            _ => None,
        }
    }
}
