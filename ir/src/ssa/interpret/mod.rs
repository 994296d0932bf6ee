//! Runs a program in SSA form. If a pass is right, the result before it and after it is the same.
//!
//! The interpreter also checks the promises that passes rely on and that types cannot show: every access stays inside
//! its array and its origin, a number is in the range of its type, an array is as long as it is said to be, and no
//! division by zero is left without its check. Native code would break such a promise in silence.

mod memory;
mod vectors;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use memory::{Memory, ObjectId, Pointer};
use smallvec::SmallVec;
use vectors::Vector;

use super::{Access, Block, Edge, Function, Lanes, Op, Origin, Program, Region, Terminator, Test, Ty, Value, VectorOp};
use crate::analysis::Range;
use crate::limits::Clock;
use crate::{Fault, FaultKind, FunctionId, Limits, Line, Module, Scalar};

/// The most values and words of local arrays that the running functions may have together.
const STACK_CELLS: u64 = 1 << 24;
/// A frame counts for no more than this, so that a function with the longest of arrays can be called too.
const MAX_FRAME_CELLS: u64 = STACK_CELLS / 4;

/// Why a run has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stop {
    /// The program faults, as it would on every engine.
    #[error(transparent)]
    Fault(Fault),
    /// The code breaks a promise of the SSA form, so it has no meaning.
    #[error("line {line}: {violation}")]
    Violation { violation: Violation, line: Line },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Violation {
    #[error("an access is outside its array, and no check has stopped it")]
    OutOfBounds,
    #[error("an access is not in the memory that it says it is in")]
    WrongOrigin,
    #[error("a division by zero has no check before it")]
    UncheckedDivision,
    #[error("a `{0}` holds {1}")]
    OutOfRange(Ty, i32),
    #[error("an array is shorter than the length {0} that comes with it")]
    WrongLength(i32),
}

/// What goes wrong in one instruction, before its line is added.
enum Trouble {
    Fault(FaultKind),
    Violation(Violation),
}

impl Trouble {
    fn on(self, line: Line) -> Stop {
        match self {
            Trouble::Fault(kind) => Stop::Fault(Fault { kind, line }),
            Trouble::Violation(violation) => Stop::Violation { violation, line },
        }
    }
}

impl From<Violation> for Trouble {
    fn from(violation: Violation) -> Trouble {
        Trouble::Violation(violation)
    }
}

/// What a value holds. An address that has been through arithmetic is a plain number.
#[derive(Clone, Copy)]
enum Datum {
    Number(i32),
    Pointer(Pointer),
    Vector(Vector),
}

type Data = SmallVec<[Datum; 4]>;

/// Runs a program whose functions have passed [`verify`](super::verify()), and gives the result of its entry function.
pub fn interpret(program: &Program, limits: &Limits) -> Result<i32, Stop> {
    let bytes = program.globals.values().map(|global| u64::from(global.ty.padded_bytes())).sum();
    if bytes > Module::MAX_GLOBAL_BYTES {
        return Err(Trouble::Fault(FaultKind::GlobalsTooLarge { bytes }).on(program.functions[program.entry].line));
    }
    let layouts: PrimaryMap<FunctionId, Layout> = program.functions.values().map(Layout::new).collect();
    let memory = Memory::new(&program.globals);
    let frame = Frame::new(&layouts[program.entry], 0, 0, &memory);
    Machine { layouts: &layouts, memory, cells: Vec::new(), frame, callers: Vec::new() }.run(limits)
}

/// Where an activation of a function keeps its values. The variables have the first cells.
struct Layout<'p> {
    function: &'p Function,
    cells: SecondaryMap<Value, usize>,
    size: usize,
    /// What one activation counts towards [`STACK_CELLS`].
    cost: u64,
}

impl<'p> Layout<'p> {
    fn new(function: &'p Function) -> Layout<'p> {
        let (mut cells, mut size) = (SecondaryMap::new(), function.variables.len());
        for &value in function.blocks.values().flat_map(|block| block.parameters.iter().chain(&block.code)) {
            (cells[value], size) = (size, size + 1);
        }
        // Arrays that are too large even for native code's stack count in full.
        let words = function.frame_bytes() / 4;
        let cost = 4 + size as u64 + if words > 2 * STACK_CELLS { words } else { words.min(MAX_FRAME_CELLS) };
        Layout { function, cells, size, cost }
    }
}

#[derive(Clone, Copy)]
struct Frame<'p> {
    layout: &'p Layout<'p>,
    first_cell: usize,
    first_object: ObjectId,
    /// The cost of this activation and of all its callers.
    cost: u64,
    block: Block,
    /// The index in `block` of the instruction that is running.
    index: usize,
}

impl<'p> Frame<'p> {
    fn new(layout: &'p Layout<'p>, first_cell: usize, cost_below: u64, memory: &Memory) -> Frame<'p> {
        let (first_object, cost) = (memory.next_object(), cost_below + layout.cost);
        Frame { layout, first_cell, first_object, cost, block: Function::ENTRY, index: 0 }
    }
}

struct Machine<'p> {
    layouts: &'p PrimaryMap<FunctionId, Layout<'p>>,
    memory: Memory,
    cells: Vec<Datum>,
    frame: Frame<'p>,
    callers: Vec<Frame<'p>>,
}

impl<'p> Machine<'p> {
    fn run(&mut self, limits: &Limits) -> Result<i32, Stop> {
        let mut clock = Clock::start(limits);
        self.enter(&[]).map_err(|trouble| trouble.on(self.function().line))?;
        loop {
            let function = self.function();
            let block = &function[self.frame.block];
            let next = block.code.get(self.frame.index).copied();
            let line = next.map_or(block.line, |value| function.line_of(value));
            clock.tick().map_err(|kind| Trouble::Fault(kind).on(line))?;
            match next.map(|value| (value, &function[value])) {
                Some((_, Op::Call(callee, arguments, _))) => {
                    let arguments = self.all(arguments);
                    let frame = Frame::new(&self.layouts[*callee], self.cells.len(), self.frame.cost, &self.memory);
                    self.callers.push(std::mem::replace(&mut self.frame, frame));
                    self.enter(&arguments).map_err(|trouble| trouble.on(self.function().line))?;
                }
                Some((value, op)) => self
                    .execute(op)
                    .and_then(|result| self.finish(value, result))
                    .map_err(|trouble| trouble.on(line))?,
                None => {
                    if let Some(result) = self.terminate(&block.terminator).map_err(|trouble| trouble.on(line))? {
                        return Ok(result);
                    }
                }
            }
        }
    }

    /// Makes room for the function of the present frame, and passes it its arguments.
    fn enter(&mut self, arguments: &[Datum]) -> Result<(), Trouble> {
        if self.frame.cost > STACK_CELLS {
            return Err(Trouble::Fault(FaultKind::StackOverflow));
        }
        let function = self.function();
        self.cells.resize(self.frame.first_cell + self.frame.layout.size, Datum::Number(0));
        function.slots.values().for_each(|local| self.memory.push(local.ty));
        self.go_to(Function::ENTRY, arguments)?;
        for (&array, &length) in &function.lengths {
            let (ty, length) = (self.memory.ty(self.pointer(array)?.object), self.number(length));
            if !(1..=ty.count() as i32).contains(&length) {
                return Err(Violation::WrongLength(length).into());
            }
        }
        Ok(())
    }

    /// Gives the program's result if this is its last return.
    fn terminate(&mut self, terminator: &Terminator) -> Result<Option<i32>, Trouble> {
        let edge: &Edge = match terminator {
            Terminator::Jump(edge) => edge,
            Terminator::Branch(test, edges) => &edges[usize::from(!self.holds(*test))],
            Terminator::Switch { index, table, edges } => {
                &edges[table.get(self.number(*index) as u32 as usize).copied().unwrap_or(edges.len() - 1)]
            }
            Terminator::Return(result) => {
                let result = result.map_or(0, |result| self.number(result));
                self.function().result.map_or(Ok(()), |ty| check_range(ty, result))?;
                self.cells.truncate(self.frame.first_cell);
                self.memory.pop_from(self.frame.first_object);
                let Some(caller) = self.callers.pop() else { return Ok(Some(result)) };
                self.frame = caller;
                return self
                    .finish(self.function()[caller.block].code[caller.index], Datum::Number(result))
                    .map(|()| None);
            }
        };
        self.go_to(edge.target, &self.all(&edge.arguments)).map(|()| None)
    }

    fn go_to(&mut self, block: Block, arguments: &[Datum]) -> Result<(), Trouble> {
        (self.frame.block, self.frame.index) = (block, 0);
        self.function()[block]
            .parameters
            .iter()
            .zip(arguments)
            .try_for_each(|(&value, &datum)| self.define(value, datum))
    }

    /// Gives the running instruction its result, and moves on to the next.
    fn finish(&mut self, value: Value, result: Datum) -> Result<(), Trouble> {
        self.frame.index += 1;
        self.define(value, result)
    }

    fn define(&mut self, value: Value, datum: Datum) -> Result<(), Trouble> {
        match (self.function().ty(value), datum) {
            (ty, Datum::Number(number)) => check_range(ty, number)?,
            (ty @ Ty::SmallBytes, Datum::Pointer(pointer)) => check_range(ty, self.memory.address(pointer))?,
            _ => {}
        }
        self.cells[self.frame.first_cell + self.frame.layout.cells[value]] = datum;
        Ok(())
    }

    /// An instruction that has no result gives 0.
    fn execute(&mut self, op: &Op) -> Result<Datum, Trouble> {
        let fault = |kind: FaultKind| Err(Trouble::Fault(kind));
        match *op {
            Op::Opaque(inner) => return Ok(self.datum(inner)),
            Op::Binary(op, a, b) => {
                return Ok(Datum::Number(
                    op.apply(self.number(a), self.number(b)).ok_or(Violation::UncheckedDivision)?,
                ));
            }
            Op::Compare(test) => return Ok(Datum::Number(self.holds(test).into())),
            Op::Select(test, a, b) => return Ok(self.datum(if self.holds(test) { a } else { b })),
            Op::Element(scalar, base, count) | Op::Advance(scalar, base, count) => {
                let (base, bytes) = (self.pointer(base)?, i64::from(self.number(count)) * i64::from(scalar.bytes()));
                return Ok(Datum::Pointer(Pointer { offset: base.offset.wrapping_add(bytes), ..base }));
            }
            Op::Load(access) => return Ok(Datum::Number(self.memory.read(self.locate(access)?, access.scalar))),
            Op::Store(access, stored) => {
                let (address, stored) = (self.locate(access)?, self.number(stored));
                check_range(access.scalar.into(), stored)?;
                self.memory.write(address, access.scalar, stored);
            }
            Op::Zero(slot) => self.memory.zero(self.object(Region::Slot(slot))),
            Op::Fill(scalar, to, byte, count) => {
                self.memory.fill(self.block(scalar, to, count)?, self.number(byte) as u8)
            }
            Op::Move(scalar, to, from, count) => {
                self.memory.copy(self.block(scalar, from, count)?, self.block(scalar, to, count)?.start)
            }
            Op::CheckIndex(_, length) if self.number(length) < 0 => check_range(Ty::Length, self.number(length))?,
            Op::CheckIndex(index, length) if self.number(index) as u32 >= self.number(length) as u32 => {
                return fault(FaultKind::IndexOutOfBounds {
                    index: self.number(index),
                    length: self.number(length) as u32,
                });
            }
            Op::CheckDivisor(divisor) if self.number(divisor) == 0 => return fault(FaultKind::DivisionByZero),
            Op::CheckIndex(..) | Op::CheckDivisor(_) => {}
            Op::Get(var) => return Ok(self.cells[self.frame.first_cell + var.as_u32() as usize]),
            Op::Set(var, new) => self.cells[self.frame.first_cell + var.as_u32() as usize] = self.datum(new),
            Op::Vector(op, lanes, ref operands) => return self.on_vectors(op, lanes, operands),
            Op::Const(_) | Op::Address(_) | Op::Parameter | Op::Replaced(_) | Op::Call(..) => {
                unreachable!("`run` makes the calls, and verified code has none of the others in a block")
            }
        }
        Ok(Datum::Number(0))
    }

    fn on_vectors(&mut self, op: VectorOp, lanes: Lanes, operands: &[Value]) -> Result<Datum, Trouble> {
        let vectors = [0, 1, 2].map(|index| match operands.get(index).map(|&operand| self.datum(operand)) {
            Some(Datum::Vector(vector)) => vector,
            Some(Datum::Number(number)) => Vector::from_fn(lanes, |_| number),
            _ => Vector::default(),
        });
        let addresses = |scalar: Scalar| -> Result<SmallVec<[usize; 16]>, Violation> {
            let elements = self.memory.elements(self.pointer(operands[0])?, scalar, lanes.count());
            Ok(elements.ok_or(Violation::OutOfBounds)?.collect())
        };
        Ok(match op {
            VectorOp::Load(scalar) => {
                let addresses = addresses(scalar)?;
                Datum::Vector(Vector::from_fn(lanes, |lane| self.memory.read(addresses[lane], scalar)))
            }
            VectorOp::Store(scalar) => {
                for (lane, address) in addresses(scalar)?.into_iter().enumerate() {
                    self.memory.write(address, scalar, vectors[1].signed(lanes, lane));
                }
                Datum::Number(0)
            }
            VectorOp::Lane(lane) => Datum::Number(vectors[0].signed(lanes, lane.into())),
            _ => Datum::Vector(vectors::apply(op, lanes, vectors)),
        })
    }

    /// The addresses of the bytes that a block move reads or writes.
    fn block(&self, scalar: Scalar, first: Value, count: Value) -> Result<std::ops::Range<usize>, Violation> {
        let (first, count) = (self.pointer(first)?, self.number(count));
        let is_possible = count > 0 && !self.memory.is_global_scalar(first.object);
        let start = is_possible.then(|| self.memory.elements(first, scalar, count)?.next()).flatten();
        start.map(|start| start..start + count as usize * scalar.bytes() as usize).ok_or(Violation::OutOfBounds)
    }

    /// The address that an access touches.
    fn locate(&self, access: Access) -> Result<usize, Violation> {
        let pointer = self.pointer(access.pointer)?;
        let address = self.memory.elements(pointer, access.scalar, 1).and_then(|mut elements| elements.next());
        let is_in_origin = match access.origin {
            Origin::AnyArray | Origin::Argument if self.memory.is_global_scalar(pointer.object) => false,
            Origin::AnyArray => true,
            Origin::Argument => pointer.object < self.frame.first_object,
            Origin::Region(region) => pointer.object == self.object(region),
        };
        address
            .ok_or(Violation::OutOfBounds)
            .and_then(|address| is_in_origin.then_some(address).ok_or(Violation::WrongOrigin))
    }

    fn function(&self) -> &'p Function {
        self.frame.layout.function
    }

    fn object(&self, region: Region) -> ObjectId {
        match region {
            Region::Variable(global) | Region::Array(global) => ObjectId(global.as_u32()),
            Region::Slot(slot) => ObjectId(self.frame.first_object.0 + slot.as_u32()),
        }
    }

    fn datum(&self, value: Value) -> Datum {
        match self.function()[value] {
            Op::Const(number) => Datum::Number(number),
            Op::Address(region) => Datum::Pointer(Pointer { object: self.object(region), offset: 0 }),
            _ => self.cells[self.frame.first_cell + self.frame.layout.cells[value]],
        }
    }

    fn all(&self, values: &[Value]) -> Data {
        values.iter().map(|&value| self.datum(value)).collect()
    }

    fn number(&self, value: Value) -> i32 {
        match self.datum(value) {
            Datum::Number(number) => number,
            Datum::Pointer(pointer) => self.memory.address(pointer),
            Datum::Vector(_) => unreachable!("verified code uses no vector as a number"),
        }
    }

    /// An address in bytes has forgotten its object, so it points into whichever object is at that address.
    fn pointer(&self, value: Value) -> Result<Pointer, Violation> {
        match self.datum(value) {
            Datum::Pointer(pointer) => Ok(pointer),
            _ => self.memory.pointer_at(self.number(value)).ok_or(Violation::OutOfBounds),
        }
    }

    fn holds(&self, test: Test) -> bool {
        test.comparison.holds(self.number(test.left), self.number(test.right))
    }
}

/// Range analysis takes the range of a type on trust, so this holds a number to the very same range.
fn check_range(ty: Ty, number: i32) -> Result<(), Violation> {
    if Range::of_type(ty).contains(number) { Ok(()) } else { Err(Violation::OutOfRange(ty, number)) }
}
