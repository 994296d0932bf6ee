//! Writes the body of a loop for all lanes at once. Both sides of a branch run, each under a mask of the lanes that
//! would have taken it: a store keeps the old element in the other lanes, and where paths meet, the masks choose the
//! values.

use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::divide::Dividend;
use super::nest::Inner;
use super::plan::Body;
use super::reductions::Kind;
use crate::analysis::{Linear, LoopAccess, Subscript, Term};
use crate::ssa::{Access, Arith, Block, Cursor, Edge, Lanes, Op, Terminator, Test, Ty, Value, VectorOp};

/// The lanes that are active, where `None` means all of them.
type Mask = Option<Value>;

/// The lanes that come to a block by one edge, and the edge's arguments.
struct Arrival {
    mask: Mask,
    arguments: Vec<Value>,
}

pub struct Iteration<'a, 'f> {
    out: &'a mut Builder<'f>,
    body: &'a Body,
    /// Each counter of the original, and of a loop inside, as a number in the first lane's iteration.
    counters: FxHashMap<Value, Value>,
    /// The vector for each value of the original. In a reduction's chain, it is what this iteration has gathered so
    /// far.
    vectors: FxHashMap<Value, Value>,
}

impl<'a, 'f> Iteration<'a, 'f> {
    pub fn new(out: &'a mut Builder<'f>, body: &'a Body, counters: &[Value], ramps: &[Value]) -> Iteration<'a, 'f> {
        let parameters = || body.original.counters.iter().map(|counter| counter.parameter);
        let counters = parameters().zip(counters.iter().copied()).collect();
        let mut vectors: FxHashMap<_, _> = parameters().zip(ramps.iter().copied()).collect();
        vectors.extend(
            body.reductions.iter().map(|reduction| (reduction.parameter, out.constant(reduction.kind.identity()))),
        );
        Iteration { out, body, counters, vectors }
    }

    pub fn write(mut self, partials: &mut [Value]) {
        let (mut arrivals, mut inner_start) = (FxHashMap::<Block, Vec<Arrival>>::default(), self.out.cursor.block);
        for &block in &self.body.original.blocks {
            let (data, inner) = (self.out.cursor.function[block].clone(), self.body.inner.as_ref());
            let mask = self.enter(block, &data.parameters, &arrivals.remove(&block).unwrap_or_default());
            if let Some(inner) = inner.filter(|inner| inner.this.header() == block) {
                inner_start = self.open_loop(inner);
            }
            for &value in &data.code {
                self.out.cursor.line = self.out.cursor.function.line_of(value);
                let vector = self.instruction(value, mask);
                self.vectors.extend(vector.map(|vector| (value, vector)));
            }
            if let Some(inner) = inner.filter(|inner| inner.this.latch == block) {
                self.close_loop(inner, inner_start);
                let exit = &data.terminator.edges()[1 - inner.this.back];
                arrivals.entry(exit.target).or_default().push(Arrival { mask, arguments: exit.arguments.to_vec() });
            } else if block != self.body.original.latch {
                for (number, edge) in data.terminator.edges().iter().enumerate() {
                    let taken = data.terminator.test_on(number).map(|test| self.compare(test));
                    let mask = mask.into_iter().chain(taken).reduce(|a, b| self.out.binary(Arith::And, a, b));
                    arrivals.entry(edge.target).or_default().push(Arrival { mask, arguments: edge.arguments.to_vec() });
                }
            }
        }
        for (reduction, partial) in self.body.reductions.iter().zip(partials) {
            let share = self.vector(reduction.end);
            let share = if self.body.lanes == Lanes::Words { share } else { self.out.add(VectorOp::Widen, [share]) };
            *partial = self.out.words().add(reduction.kind.vector(), [*partial, share]);
        }
    }

    /// Starts the block that is the loop inside. Its first parameter counts the iterations, and the others are the
    /// original's.
    fn open_loop(&mut self, Inner { this, trip_count }: &Inner) -> Block {
        let start = trip_count.start.emit(&mut self.out.cursor);
        let Cursor { ref mut function, block: before, line } = self.out.cursor;
        let header = function.add_block(Terminator::Return(None), line);
        let mut entry = Edge { target: header, arguments: [start].into_iter().collect() };
        function.add_parameter(header, Ty::Int);
        for old in function[this.header()].parameters.clone() {
            let (first, ty, new) = match this.counter(old) {
                Some(counter) => (counter.start, Ty::Int, &mut self.counters),
                None => (self.vectors[&old], Ty::Vector(self.body.lanes), &mut self.vectors),
            };
            entry.arguments.push(first);
            new.insert(old, function.add_parameter(header, ty));
        }
        function[before].terminator = Terminator::Jump(entry);
        self.out.cursor.block = header;
        for counter in &this.counters {
            let lanes = self.out.add(VectorOp::Splat, [self.counters[&counter.parameter]]);
            self.vectors.insert(counter.parameter, lanes);
        }
        header
    }

    fn close_loop(&mut self, Inner { this, trip_count }: &Inner, header: Block) {
        let function = &*self.out.cursor.function;
        let (count, olds) = (function[header].parameters[0], function[this.header()].parameters.clone());
        let nexts = this.back_edge(function).arguments.clone();
        let step = if trip_count.counts_up { trip_count.step.constant } else { -trip_count.step.constant };
        let count = self.out.cursor.with_constant(Arith::Add, count, step);
        let mut back = Edge { target: header, arguments: [count].into_iter().collect() };
        for (old, next) in olds.into_iter().zip(nexts) {
            back.arguments.push(match this.counter(old) {
                Some(counter) => self.out.cursor.with_constant(Arith::Add, self.counters[&old], counter.step.constant),
                None => self.vector(next),
            });
        }
        let cursor = &mut self.out.cursor;
        let goes_on = Test { comparison: trip_count.comparison(), left: count, right: trip_count.bound.emit(cursor) };
        cursor.block = cursor.function.add_block(Terminator::Return(None), cursor.line);
        cursor.function[header].terminator = Terminator::Branch(goes_on, [back, cursor.block.into()]);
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
                (vector, Some(divisor)) if op.divides() => {
                    self.out.divide(op, Dividend { vector, range: self.body.dividends[&value] }, divisor)
                }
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
                let (pointer, stored) = (self.pointer(stream, 0), self.in_order(stream, stored));
                self.out.add(VectorOp::Store(access.scalar), [pointer, stored]);
                return None;
            }
            // A stream makes its own addresses, and the guard has made the checks.
            _ => return None,
        })
    }

    fn load(&mut self, stream: &LoopAccess) -> Value {
        let (pointer, scalar) = (self.pointer(stream, 0), stream.access.scalar);
        if stream.stride == 0 {
            let element = self.out.cursor.add(Op::Load(Access { pointer, ..stream.access }), scalar.into());
            return self.out.add(VectorOp::Splat, [element]);
        }
        let mut elements = self.out.add(VectorOp::Load(scalar), [pointer]);
        if stream.stride == 2 {
            // The two loads overlap, so that the second ends with the last element that is wanted.
            let pointer = self.pointer(stream, 3);
            let more = self.out.add(VectorOp::Load(scalar), [pointer]);
            elements = self.out.add(VectorOp::Alternate, [elements, more]);
        }
        self.in_order(stream, elements)
    }

    /// Converts between the order of the lanes and that of the stream's elements in memory.
    fn in_order(&mut self, stream: &LoopAccess, vector: Value) -> Value {
        if (stream.stride < 0) == self.body.streams.go_down {
            vector
        } else {
            self.out.add(VectorOp::Reverse, [vector])
        }
    }

    /// The address of the element that is `offset` past the lowest one that the stream touches in this iteration.
    fn pointer(&mut self, stream: &LoopAccess, offset: i32) -> Value {
        if !matches!(stream.subscript, Subscript::Index(_)) {
            return stream.base;
        }
        let lowest = stream.form.constant.wrapping_add(offset + stream.stride.min(0) * (self.body.lanes.count() - 1));
        let index = stream.form.terms.iter().fold(lowest.into(), |index: Linear, &term| {
            index.plus(&Term { value: *self.counters.get(&term.value).unwrap_or(&term.value), ..term }.into())
        });
        let index = index.emit(&mut self.out.cursor);
        self.out.cursor.add(Op::Element(stream.access.scalar, stream.base, index), Ty::Element(stream.access.scalar))
    }

    fn compare(&mut self, test: Test) -> Value {
        let operands = [self.vector(test.left), self.vector(test.right)];
        self.out.add(VectorOp::Compare(test.comparison), operands)
    }

    fn vector(&mut self, value: Value) -> Value {
        *self.vectors.entry(value).or_insert_with(|| self.out.add(VectorOp::Splat, [value]))
    }
}
