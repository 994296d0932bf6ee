//! Instructions and terminators.

use smallvec::SmallVec;

use super::{Arith, Block, Lanes, Slot, Value, Var, VectorOp};
use crate::{Comparison, FunctionId, GlobalId, Scalar};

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
    /// A local array.
    Slot(Slot),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    pub scalar: Scalar,
    /// `None` for some array, not known which.
    pub region: Option<Region>,
    /// The array came as an argument, so it is no `Region::Slot`.
    pub is_borrowed: bool,
    pub pointer: Value,
}

impl Access {
    pub fn new(scalar: Scalar, region: Option<Region>, pointer: Value) -> Access {
        Access { scalar, region, is_borrowed: false, pointer }
    }

    pub fn may_overlap(self, other: Access) -> bool {
        let regions_meet = match (self.region, other.region) {
            (Some(region), _) => other.may_be_in(region),
            (_, Some(region)) => self.may_be_in(region),
            (None, None) => true,
        };
        self.scalar == other.scalar && regions_meet
    }

    fn may_be_in(self, region: Region) -> bool {
        match (self.region, region) {
            (Some(own), _) => own == region,
            (None, Region::Variable(_)) => false,
            (None, Region::Array(_)) => true,
            (None, Region::Slot(_)) => !self.is_borrowed,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Const(i32),
    Address(Region),
    /// Of a block. The entry block's are the function's.
    Parameter,
    /// A copy that hides a constant once it is in a variable, since the course's rule forbids computing with it.
    /// It stays in its place, so it can also give a value a type that holds only there.
    Opaque(Value),
    Binary(Arith, Value, Value),
    /// 1 if the test holds, or 0.
    Compare(Test),
    Select(Test, Value, Value),
    /// The address of an array's element, from the array's address and an index.
    Element(Scalar, Value, Value),
    /// A pointer moved by a number of elements, which may be negative.
    Advance(Scalar, Value, Value),
    Load(Access),
    Store(Access, Value),
    Zero(Slot),
    /// Faults unless the index is below the length, as unsigned numbers.
    CheckIndex(Value, Value),
    CheckDivisor(Value),
    Call(FunctionId, Box<[Value]>),
    Vector(VectorOp, Lanes, Box<[Value]>),
    /// Reads a variable that `promote` has yet to turn into values.
    Get(Var),
    Set(Var, Value),
    /// Was replaced by this value. See [`Function::replace`](super::Function::replace).
    Alias(Value),
}

/// One body for shared and for mutable access.
macro_rules! visit_operands {
    ($op:expr, $visit:expr) => {
        match $op {
            Op::Const(_) | Op::Address(_) | Op::Parameter | Op::Zero(_) | Op::Get(_) => {}
            Op::Load(Access { pointer: a, .. })
            | Op::CheckDivisor(a)
            | Op::Opaque(a)
            | Op::Set(_, a)
            | Op::Alias(a) => $visit(a),
            Op::Binary(_, a, b)
            | Op::Compare(Test { left: a, right: b, .. })
            | Op::Element(_, a, b)
            | Op::Advance(_, a, b)
            | Op::Store(Access { pointer: a, .. }, b)
            | Op::CheckIndex(a, b) => [a, b].into_iter().for_each($visit),
            Op::Select(Test { left, right, .. }, a, b) => [left, right, a, b].into_iter().for_each($visit),
            Op::Call(_, arguments) | Op::Vector(_, _, arguments) => IntoIterator::into_iter(arguments).for_each($visit),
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

    /// Its result depends on its operands alone, and it does nothing else.
    pub fn is_pure(&self) -> bool {
        match self {
            Op::Vector(op, ..) => !matches!(op, VectorOp::Load(_) | VectorOp::Store(_)),
            _ => matches!(self, Op::Binary(..) | Op::Compare(_) | Op::Select(..) | Op::Element(..) | Op::Advance(..)),
        }
    }

    /// Of a load or a store of one element.
    pub fn access(&self) -> Option<Access> {
        if let Op::Load(access) | Op::Store(access, _) = *self { Some(access) } else { None }
    }

    /// Of any load or store.
    pub fn pointer(&self) -> Option<Value> {
        match self {
            Op::Vector(VectorOp::Load(_) | VectorOp::Store(_), _, operands) => Some(operands[0]),
            _ => self.access().map(|access| access.pointer),
        }
    }

    pub fn is_check(&self) -> bool {
        matches!(self, Op::CheckIndex(..) | Op::CheckDivisor(_))
    }

    /// It must run even if nothing uses its result.
    pub fn has_effect(&self) -> bool {
        self.is_check()
            || matches!(
                self,
                Op::Store(..) | Op::Zero(_) | Op::Call(..) | Op::Set(..) | Op::Vector(VectorOp::Store(_), ..)
            )
    }

    /// Whether it can change what `access` reads.
    pub fn may_write(&self, access: Access) -> bool {
        match self {
            Op::Store(store, _) => store.may_overlap(access),
            Op::Zero(slot) => access.may_be_in(Region::Slot(*slot)),
            Op::Call(..) | Op::Vector(VectorOp::Store(_), ..) => true,
            _ => false,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    pub target: Block,
    pub arguments: SmallVec<[Value; 4]>,
}

impl From<Block> for Edge {
    fn from(target: Block) -> Edge {
        Edge { target, arguments: SmallVec::new() }
    }
}

#[derive(Clone, Debug)]
pub enum Terminator {
    Jump(Edge),
    /// Takes the first edge if the test holds. The first is also the one that comes first in the source.
    Branch(Test, [Edge; 2]),
    /// Takes the edge that `table` gives for the index, or the last edge if the index is outside it. Each edge has no
    /// arguments, and is the only way into its target.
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
