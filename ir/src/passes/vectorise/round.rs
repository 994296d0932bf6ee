//! Writes the body of a loop for all lanes at once. Both sides of a branch run, each under a mask of the lanes that
//! would have taken it: a store keeps the old element in the other lanes, and where paths meet, the masks choose the
//! values.

use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::reductions::{Kind, Reduction};
use super::streams::{Stream, Streams};
use crate::ssa::{Access, Arith, Block, Function, Induction, Lanes, Linear, Op, Term, Test, Ty, Value, VectorOp};

pub struct Body {
    pub original: Induction,
    pub streams: Streams,
    pub reductions: Vec<Reduction>,
    pub lanes: Lanes,
    /// The blocks that every round runs.
    pub unconditional: Vec<Block>,
}

/// Whether the instruction has a form on vectors, or needs none.
pub fn can_write(function: &Function, value: Value) -> bool {
    match function[value] {
        Op::Binary(op, _, divisor) if op.divides() => {
            matches!(op, Arith::Div | Arith::Rem) && function.as_power_of_two(divisor).is_some_and(|n| n > 1)
        }
        Op::Binary(..) | Op::Compare(_) | Op::Element(..) | Op::Load(_) | Op::Store(..) | Op::CheckIndex(..) => true,
        Op::Select(..) => function.ty(value) != Ty::Pointer,
        _ => false,
    }
}

/// `None` for all lanes.
type Mask = Option<Value>;

/// The lanes that come to a block by one edge, and the edge's arguments.
struct Arrival {
    mask: Mask,
    arguments: Vec<Value>,
}

pub struct Round<'a, 'f> {
    out: &'a mut Builder<'f>,
    body: &'a Body,
    counters: &'a [Value],
    /// The vector for each value of the original. In a reduction's chain, it is what this round has gathered so far.
    vectors: FxHashMap<Value, Value>,
}

impl<'a, 'f> Round<'a, 'f> {
    pub fn new(out: &'a mut Builder<'f>, body: &'a Body, counters: &'a [Value], ramps: &[Value]) -> Round<'a, 'f> {
        let mut vectors: FxHashMap<_, _> =
            body.original.counters.iter().map(|counter| counter.parameter).zip(ramps.iter().copied()).collect();
        vectors.extend(
            body.reductions.iter().map(|reduction| (reduction.parameter, out.constant(reduction.kind.identity()))),
        );
        Round { out, body, counters, vectors }
    }

    pub fn write(mut self, partials: &mut [Value]) {
        let mut arrivals = FxHashMap::<Block, Vec<Arrival>>::default();
        for &block in &self.body.original.blocks {
            let data = self.out.cursor.function[block].clone();
            let mask = self.enter(block, &data.parameters, &arrivals.remove(&block).unwrap_or_default());
            for &value in &data.code {
                self.out.cursor.line = self.out.cursor.function.line_of(value);
                let vector = self.instruction(value, mask);
                self.vectors.extend(vector.map(|vector| (value, vector)));
            }
            for (number, edge) in
                data.terminator.edges().iter().enumerate().filter(|_| block != self.body.original.latch)
            {
                let taken = data.terminator.test_on(number).map(|test| self.compare(test));
                let mask = mask.into_iter().chain(taken).reduce(|a, b| self.out.binary(Arith::And, a, b));
                arrivals.entry(edge.target).or_default().push(Arrival { mask, arguments: edge.arguments.to_vec() });
            }
        }
        for (reduction, partial) in self.body.reductions.iter().zip(partials) {
            let share = self.vector(reduction.end);
            let share = if self.body.lanes == Lanes::Words { share } else { self.out.add(VectorOp::Widen, [share]) };
            *partial = self.out.words().add(reduction.kind.vector(), [*partial, share]);
        }
    }

    /// Gives the block's parameters their values, and the block its mask.
    fn enter(&mut self, block: Block, parameters: &[Value], arrivals: &[Arrival]) -> Mask {
        let (last, others) = arrivals.split_last()?;
        for (index, &parameter) in parameters.iter().enumerate() {
            let mut merged = self.vector(last.arguments[index]);
            for arrival in others.iter().filter(|arrival| arrival.arguments[index] != last.arguments[index]) {
                let vector = self.vector(arrival.arguments[index]);
                merged = arrival.mask.map_or(vector, |mask| self.out.add(VectorOp::Blend, [mask, vector, merged]));
            }
            self.vectors.insert(parameter, merged);
        }
        let masks =
            arrivals.iter().filter_map(|arrival| arrival.mask).filter(|_| !self.body.unconditional.contains(&block));
        masks.reduce(|a, b| self.out.binary(Arith::Or, a, b))
    }

    fn instruction(&mut self, value: Value, mask: Mask) -> Option<Value> {
        let op = self.out.cursor.function[value].clone();
        Some(match op {
            Op::Binary(op, a, b) => match (self.vector(a), self.out.cursor.function.as_constant(b)) {
                (a, Some(divisor)) if op.divides() => self.out.divide(op, a, divisor),
                (a, Some(number)) => self.out.with_constant(op, a, number),
                (a, None) => {
                    let b = self.vector(b);
                    self.out.binary(op, a, b)
                }
            },
            Op::Compare(test) => {
                let holds = self.compare(test);
                self.out.with_constant(Arith::And, holds, 1)
            }
            Op::Select(test, a, b) => match (Kind::of_select(&op), self.vector(a), self.vector(b)) {
                (Some(kind), a, b) => self.out.add(kind.vector(), [a, b]),
                (None, a, b) => {
                    let holds = self.compare(test);
                    self.out.add(VectorOp::Blend, [holds, a, b])
                }
            },
            Op::Load(_) => self.load(self.body.streams.get(value)),
            Op::Store(access, stored) => {
                let (stream, mut stored) = (self.body.streams.get(value), self.vector(stored));
                if let Some(mask) = mask {
                    let old = self.load(stream);
                    stored = self.out.add(VectorOp::Blend, [mask, stored, old]);
                }
                let (pointer, stored) = (self.pointer(stream), self.in_order(stream, stored));
                self.out.add(VectorOp::Store(access.scalar), [pointer, stored]);
                return None;
            }
            // A stream makes its own addresses, and the guard has made the checks.
            _ => return None,
        })
    }

    fn load(&mut self, stream: &Stream) -> Value {
        let (pointer, scalar) = (self.pointer(stream), stream.access.scalar);
        if stream.stride == 0 {
            let element = self.out.cursor.add(Op::Load(Access { pointer, ..stream.access }), scalar.into());
            return self.out.add(VectorOp::Splat, [element]);
        }
        let elements = self.out.add(VectorOp::Load(scalar), [pointer]);
        self.in_order(stream, elements)
    }

    /// Between the order of the lanes and that of the stream's elements in memory.
    fn in_order(&mut self, stream: &Stream, vector: Value) -> Value {
        if (stream.stride < 0) == self.body.streams.go_down {
            vector
        } else {
            self.out.add(VectorOp::Reverse, [vector])
        }
    }

    /// To the lowest of the stream's elements in this round.
    fn pointer(&mut self, stream: &Stream) -> Value {
        let lowest = stream.form.constant.wrapping_add(stream.stride.min(0) * (self.body.lanes.count() - 1));
        let index = stream.form.terms.iter().fold(lowest.into(), |index: Linear, &term| {
            let counter = self.body.original.counters.iter().position(|counter| counter.parameter == term.value);
            index.plus(&Term { value: counter.map_or(term.value, |counter| self.counters[counter]), ..term }.into())
        });
        let index = index.emit(&mut self.out.cursor);
        self.out.cursor.add(Op::Element(stream.access.scalar, stream.array, index), Ty::Pointer)
    }

    fn compare(&mut self, test: Test) -> Value {
        let operands = [self.vector(test.left), self.vector(test.right)];
        self.out.add(VectorOp::Compare(test.comparison), operands)
    }

    fn vector(&mut self, value: Value) -> Value {
        *self.vectors.entry(value).or_insert_with(|| self.out.add(VectorOp::Splat, [value]))
    }
}
