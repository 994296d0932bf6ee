//! The instructions that a block holds, and the terminators that end it.

use smallvec::SmallVec;

use super::{Arith, Block, Lanes, Slot, Value, Var, VectorOp};
use crate::{Comparison, FunctionId, GlobalId, Scalar};

/// A comparison of two values, which are taken as signed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Test {
    pub comparison: Comparison,
    pub left: Value,
    pub right: Value,
}

impl Test {
    pub fn negated(self) -> Test {
        Test { comparison: self.comparison.negated(), ..self }
    }

    pub fn swapped(self) -> Test {
        Test { comparison: self.comparison.swapped(), left: self.right, right: self.left }
    }
}

/// A piece of memory that overlaps no other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Region {
    /// A global scalar, which no pointer reaches.
    Variable(GlobalId),
    Array(GlobalId),
    /// A local in the frame.
    Slot(Slot),
}

/// The memory that an access is known to stay in. Alias analysis finds this from the pointer. The access then keeps it,
/// because later passes turn pointers into plain arithmetic, from which it could not be found again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    /// Some array, but it is not known which.
    AnyArray,
    /// An array that came as an argument. It existed before this call, so it is none of the function's own locals.
    Argument,
    Region(Region),
}

/// What a load or a store touches: one `int` or one `char`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    pub scalar: Scalar,
    pub origin: Origin,
    pub pointer: Value,
}

impl Access {
    /// The global scalar that it touches, if it touches one.
    pub fn global_variable(self) -> Option<GlobalId> {
        if let Origin::Region(Region::Variable(global)) = self.origin { Some(global) } else { None }
    }
}

/// The bytes of stack that a caller holds during a call when it is compiled at `-O0`, not counting the arguments.
/// A back end with a small stack keeps each recursive call within this.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct StackBudget(pub u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Const(i32),
    Address(Region),
    /// A parameter of a block. The parameters of the entry block are those of the function.
    Parameter,
    /// A copy that no pass looks through. At `-O1` it hides each constant that is put in a variable, since the course
    /// forbids computing with a variable's value. It never moves, so it can also give a value a type that holds only
    /// here.
    Opaque(Value),
    Binary(Arith, Value, Value),
    /// Gives 1 if the test holds, and otherwise 0.
    Compare(Test),
    /// Gives the first value if the test holds, and otherwise the second.
    Select(Test, Value, Value),
    /// Gives the address of an element, from the start of its array and its index.
    Element(Scalar, Value, Value),
    /// Moves the address of an element by a number of elements, which may be negative.
    Advance(Scalar, Value, Value),
    Load(Access),
    Store(Access, Value),
    /// Fills a local with zeros.
    Zero(Slot),
    /// Takes the address of an element, a number and a count. It sets each byte of so many elements to the number's low
    /// byte.
    Fill(Scalar, Value, Value, Value),
    /// Takes the addresses of two elements and a count. It copies so many elements from the second address on to the
    /// first, and reads them all before it writes any.
    Move(Scalar, Value, Value, Value),
    /// Faults unless the index is at least 0 and below the length.
    CheckIndex(Value, Value),
    /// Faults if the value is 0.
    CheckDivisor(Value),
    Call(FunctionId, Box<[Value]>, StackBudget),
    Vector(VectorOp, Lanes, Box<[Value]>),
    /// Reads a variable, which holds 0 until it is set. SSA construction removes every `Get` and `Set`.
    Get(Var),
    Set(Var, Value),
    /// Marks a value that has been replaced by this one. See [`Function::replace`](super::Function::replace).
    Replaced(Value),
}

/// Visits the operands of an instruction, through a shared or a mutable reference.
macro_rules! visit_operands {
    ($op:expr, $visit:expr) => {
        match $op {
            Op::Const(_) | Op::Address(_) | Op::Parameter | Op::Zero(_) | Op::Get(_) => {}
            Op::Load(Access { pointer: a, .. })
            | Op::CheckDivisor(a)
            | Op::Opaque(a)
            | Op::Set(_, a)
            | Op::Replaced(a) => $visit(a),
            Op::Binary(_, a, b)
            | Op::Compare(Test { left: a, right: b, .. })
            | Op::Element(_, a, b)
            | Op::Advance(_, a, b)
            | Op::Store(Access { pointer: a, .. }, b)
            | Op::CheckIndex(a, b) => [a, b].into_iter().for_each($visit),
            Op::Fill(_, a, b, c) | Op::Move(_, a, b, c) => [a, b, c].into_iter().for_each($visit),
            Op::Select(Test { left, right, .. }, a, b) => [left, right, a, b].into_iter().for_each($visit),
            Op::Call(_, arguments, _) | Op::Vector(_, _, arguments) => {
                IntoIterator::into_iter(arguments).for_each($visit)
            }
        }
    };
}

impl Op {
    pub fn for_each_operand(&self, mut visit: impl FnMut(Value)) {
        visit_operands!(self, |value: &Value| visit(*value))
    }

    pub fn map_operands(&mut self, mut map: impl FnMut(Value) -> Value) {
        visit_operands!(self, |value: &mut Value| *value = map(*value))
    }

    pub fn operands(&self) -> SmallVec<[Value; 4]> {
        let mut operands = SmallVec::new();
        self.for_each_operand(|value| operands.push(value));
        operands
    }

    pub fn floats(&self) -> bool {
        matches!(self, Op::Const(_) | Op::Address(_))
    }

    /// Whether the result depends on the operands alone, and the instruction does nothing else.
    pub fn is_pure(&self) -> bool {
        match self {
            Op::Vector(op, ..) => !matches!(op, VectorOp::Load(_) | VectorOp::Store(_)),
            _ => matches!(self, Op::Binary(..) | Op::Compare(_) | Op::Select(..) | Op::Element(..) | Op::Advance(..)),
        }
    }

    /// What the instruction touches, if it is a load or a store of one element.
    pub fn access(&self) -> Option<Access> {
        if let Op::Load(access) | Op::Store(access, _) = *self { Some(access) } else { None }
    }

    /// The address that the instruction uses, if it is a load or a store of an element or of a vector.
    pub fn pointer(&self) -> Option<Value> {
        match self {
            Op::Vector(VectorOp::Load(_) | VectorOp::Store(_), _, operands) => Some(operands[0]),
            _ => self.access().map(|access| access.pointer),
        }
    }

    pub fn access_mut(&mut self) -> Option<&mut Access> {
        if let Op::Load(access) | Op::Store(access, _) = self { Some(access) } else { None }
    }

    /// Whether both are accesses of the same place, or calls of the same function with the same arguments.
    pub fn names_the_same(&self, other: &Op) -> bool {
        match (self, other) {
            (Op::Call(a, these, _), Op::Call(b, those, _)) => a == b && these == those,
            _ => self.access().zip(other.access()).is_some_and(|(a, b)| (a.pointer, a.scalar) == (b.pointer, b.scalar)),
        }
    }

    pub fn is_check(&self) -> bool {
        matches!(self, Op::CheckIndex(..) | Op::CheckDivisor(_))
    }

    pub fn is_block_move(&self) -> bool {
        matches!(self, Op::Fill(..) | Op::Move(..))
    }

    pub fn is_call(&self) -> bool {
        matches!(self, Op::Call(..))
    }

    /// Whether the instruction must run even if nothing uses its result.
    pub fn has_effect(&self) -> bool {
        self.is_check()
            || self.is_block_move()
            || matches!(
                self,
                Op::Store(..) | Op::Zero(_) | Op::Call(..) | Op::Set(..) | Op::Vector(VectorOp::Store(_), ..)
            )
    }
}

/// An edge of the control-flow graph, with an argument for each parameter of its target.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    pub target: Block,
    pub arguments: SmallVec<[Value; 4]>,
}

impl From<Block> for Edge {
    fn from(target: Block) -> Edge {
        Edge { target, arguments: SmallVec::new() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Terminator {
    Jump(Edge),
    /// Takes the first edge if the test holds. The first is also the one that comes first in the source.
    Branch(Test, [Edge; 2]),
    /// Takes the edge that `table` gives for the index, or the last edge if the index is outside it.
    Switch {
        index: Value,
        table: Box<[usize]>,
        edges: Box<[Edge]>,
    },
    Return(Option<Value>),
}

impl Terminator {
    pub fn edges(&self) -> &[Edge] {
        match self {
            Terminator::Jump(edge) => std::slice::from_ref(edge),
            Terminator::Branch(_, edges) => edges,
            Terminator::Switch { edges, .. } => edges,
            Terminator::Return(_) => &[],
        }
    }

    pub fn edges_mut(&mut self) -> &mut [Edge] {
        match self {
            Terminator::Jump(edge) => std::slice::from_mut(edge),
            Terminator::Branch(_, edges) => edges,
            Terminator::Switch { edges, .. } => edges,
            Terminator::Return(_) => &mut [],
        }
    }

    /// What holds on the edge with this index.
    pub fn test_on(&self, edge: usize) -> Option<Test> {
        let Terminator::Branch(test, _) = self else { return None };
        Some(if edge == 0 { *test } else { test.negated() })
    }

    /// The operands that are not arguments of an edge.
    pub fn own_operands(&self) -> impl Iterator<Item = Value> + use<> {
        let operands = match *self {
            Terminator::Jump(_) => [None, None],
            Terminator::Branch(test, _) => [Some(test.left), Some(test.right)],
            Terminator::Switch { index, .. } => [Some(index), None],
            Terminator::Return(value) => [value, None],
        };
        operands.into_iter().flatten()
    }

    pub fn operands(&self) -> impl Iterator<Item = Value> {
        self.own_operands().chain(self.edges().iter().flat_map(|edge| edge.arguments.iter().copied()))
    }

    pub fn map_operands(&mut self, mut map: impl FnMut(Value) -> Value) {
        match self {
            Terminator::Jump(_) => {}
            Terminator::Branch(test, _) => (test.left, test.right) = (map(test.left), map(test.right)),
            Terminator::Switch { index, .. } => *index = map(*index),
            Terminator::Return(value) => *value = value.map(&mut map),
        }
        self.edges_mut().iter_mut().flat_map(|edge| &mut edge.arguments).for_each(|value| *value = map(*value));
    }
}
