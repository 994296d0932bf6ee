//! Checks the rules that every pass must keep. `--verify` and the fuzzer check them after each pass, and so find the
//! pass that breaks a rule, and not the code that trips over it later.
//!
//! Each value is defined once, and its definition dominates its uses. Each operand has a type that its instruction
//! takes. So only the start of an array can be indexed, and a number that counts bytes is never used as an index.

use cranelift_entity::SecondaryMap;

use super::{Access, Block, Declarations, Function, Lanes, Op, Origin, Region, Terminator, Test, Ty, Value, VectorOp};
use crate::Scalar;
use crate::analysis::Cfg;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{problem}")]
pub struct VerifyError {
    pub place: Place,
    problem: Problem,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Place {
    #[error("{0}")]
    Value(Value),
    #[error("{0}")]
    Label(Block),
    #[error("the end of {0}")]
    Terminator(Block),
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
enum Problem {
    #[error("an operand is not defined on every path that leads here")]
    NotDominated,
    #[error("an operand is an instruction that has no result")]
    NoResult,
    #[error("this value is in the wrong place, or in two places")]
    Misplaced,
    #[error("no path leads to this block, and it is not empty")]
    Unreachable,
    #[error("no edge may lead to the first block")]
    EdgeToEntry,
    #[error("expected an operand of type `{expected}`, and found one of type `{found}`")]
    Operand { expected: Ty, found: Ty },
    #[error("the result has the type `{found}`, and it is declared as `{declared}`")]
    Result { declared: Ty, found: Ty },
    #[error("expected {expected} arguments, and found {found}")]
    ArgumentCount { expected: usize, found: usize },
    #[error("a return must have a value exactly if its function has a result")]
    Return,
    #[error("the count of a shift must be a constant from 0 to {0}")]
    ShiftCount(i32),
    #[error("a global scalar can only be loaded or stored, and only through its own name")]
    GlobalScalar,
    #[error("only an array parameter of the function has a length, which is a constant or a `length` parameter")]
    Length,
    #[error("a function cannot take the address of an element: pass the array and an index")]
    ElementParameter,
    #[error("vectors of this type have no such operation")]
    Lanes,
}

type Checked<T = ()> = Result<T, Problem>;

pub fn verify(declarations: &Declarations, function: &Function) -> Result<(), VerifyError> {
    let cfg = Cfg::new(function);
    let mut verifier = Verifier { declarations, function, cfg: &cfg, homes: SecondaryMap::new() };
    let at = |place: Place| move |problem: Problem| VerifyError { place, problem };
    for &block in &cfg.dominators.preorder {
        let data = &function[block];
        for &value in &data.parameters {
            verifier.parameter(block, value).map_err(at(Place::Value(value)))?;
        }
        for &value in &data.code {
            verifier.instruction(block, value).map_err(at(Place::Value(value)))?;
        }
        verifier.terminator(block, &data.terminator).map_err(at(Place::Terminator(block)))?;
    }
    let is_empty = |block: Block| function[block].code.is_empty() && function[block].terminator.edges().is_empty();
    let is_left_over = |&block: &Block| !cfg.is_reachable(block) && !is_empty(block);
    function.blocks.keys().find(is_left_over).map_or(Ok(()), |block| Err(at(Place::Label(block))(Problem::Unreachable)))
}

struct Verifier<'a> {
    declarations: &'a Declarations<'a>,
    function: &'a Function,
    cfg: &'a Cfg,
    /// The block that defines each value that has been met.
    homes: SecondaryMap<Value, Option<Block>>,
}

impl Verifier<'_> {
    fn parameter(&mut self, block: Block, value: Value) -> Checked {
        let function = self.function;
        let is_length = |&length: &Value| {
            function.as_constant(length).is_some_and(|length| length > 0)
                || (matches!(function.ty(length), Ty::Length | Ty::Between(1.., _))
                    && function.parameters().contains(&length))
        };
        let length = function.lengths.get(&value);
        require(length.is_none_or(|length| block == Function::ENTRY && is_length(length)), Problem::Length)?;
        // Address lowering turns such an address into bytes, one function at a time, so it cannot change a signature.
        require(block != Function::ENTRY || !matches!(function.ty(value), Ty::Element(_)), Problem::ElementParameter)?;
        require(self.homes[value].replace(block).is_none() && function[value] == Op::Parameter, Problem::Misplaced)
    }

    fn instruction(&mut self, block: Block, value: Value) -> Checked {
        let op = &self.function[value];
        // The pointer of an access is its first operand, and `access` checks whether that may be a global scalar.
        for (index, operand) in op.operands().into_iter().enumerate() {
            self.operand(block, operand, index == 0 && op.access().is_some())?;
        }
        require(self.homes[value].replace(block).is_none(), Problem::Misplaced)?;
        require(!self.function.lengths.contains_key(&value), Problem::Length)?;
        let declared = self.function.ty(value);
        match self.result_type(op)? {
            Some(found) => require(found.fits(declared), Problem::Result { declared, found }),
            None => Ok(()),
        }
    }

    fn operand(&self, block: Block, value: Value, is_pointer_of_access: bool) -> Checked {
        let op = &self.function[value];
        require(is_pointer_of_access || !matches!(op, Op::Address(Region::Variable(_))), Problem::GlobalScalar)?;
        let is_defined = op.floats() || self.homes[value].is_some_and(|home| self.cfg.dominates(home, block));
        require(is_defined, Problem::NotDominated)?;
        require(self.declarations.has_result(op), Problem::NoResult)
    }

    /// Checks the types of the operands, and gives the type of the result if there is one.
    fn result_type(&self, op: &Op) -> Checked<Option<Ty>> {
        let ty = |value: Value| self.function.ty(value);
        Ok(match *op {
            Op::Opaque(inner) => Some(ty(inner)),
            Op::Binary(op, a, b) => {
                self.expect([(a, Ty::Bytes), (b, Ty::Bytes)])?;
                op.shifts().then(|| self.shift_count(b, 32)).transpose()?;
                Some(ty(a).in_arithmetic(ty(b)))
            }
            Op::Compare(test) => self.test(test).map(|()| Some(Ty::Int))?,
            Op::Select(test, a, b) => {
                self.test(test).and(self.expect([(a, Ty::Bytes), (b, Ty::Bytes)]))?;
                Some(ty(a).join(ty(b)))
            }
            Op::Element(scalar, array, index) => {
                self.expect([(array, Ty::Array(scalar)), (index, Ty::Int)]).map(|()| Some(Ty::Element(scalar)))?
            }
            Op::Advance(scalar, pointer, count) => {
                self.expect([(pointer, Ty::Element(scalar)), (count, Ty::Int)]).map(|()| Some(Ty::Element(scalar)))?
            }
            Op::Load(access) => self.access(access).map(|()| Some(access.scalar.into()))?,
            Op::Store(access, stored) => self.access(access).and(self.expect([(stored, Ty::Int)])).map(|()| None)?,
            Op::Zero(_) => None,
            Op::Fill(scalar, to, byte, count) => {
                self.pointer(to, scalar).and(self.expect([(byte, Ty::Int), (count, Ty::Int)])).map(|()| None)?
            }
            Op::Move(scalar, to, from, count) => {
                self.pointer(to, scalar).and(self.pointer(from, scalar))?;
                self.expect([(count, Ty::Int)]).map(|()| None)?
            }
            Op::CheckIndex(index, length) => self.expect([(index, Ty::Int), (length, Ty::Length)]).map(|()| None)?,
            Op::CheckDivisor(number) | Op::Set(_, number) => self.expect([(number, Ty::Int)]).map(|()| None)?,
            Op::Get(var) => Some(self.function.variables[var].ty),
            Op::Call(callee, ref arguments, _) => {
                let signature = &self.declarations.signatures[callee];
                self.arguments(arguments, signature.parameters.iter().copied()).map(|()| signature.result)?
            }
            Op::Vector(op, lanes, ref operands) => self.vector(op, lanes, operands)?,
            Op::Const(_) | Op::Address(_) | Op::Parameter | Op::Replaced(_) => return Err(Problem::Misplaced),
        })
    }

    fn vector(&self, op: VectorOp, lanes: Lanes, operands: &[Value]) -> Checked<Option<Ty>> {
        let (vector, has_words) = (Ty::Vector(lanes), lanes == Lanes::Words);
        let (expected, found) = (op.operand_count(), operands.len());
        require(expected == found, Problem::ArgumentCount { expected, found })?;
        let exists = match op {
            VectorOp::Load(scalar) | VectorOp::Store(scalar) => has_words || scalar == Scalar::Char,
            VectorOp::Binary(op) => !op.divides() && !op.multiplies_high(),
            VectorOp::MultiplyHigh | VectorOp::Alternate => has_words,
            VectorOp::Lane(lane) => has_words && lane < 4,
            _ => true,
        };
        require(exists, Problem::Lanes)?;
        for (index, &operand) in operands.iter().enumerate() {
            match (op, index) {
                (VectorOp::Splat, _) => self.expect([(operand, Ty::Int)]),
                (VectorOp::Load(scalar) | VectorOp::Store(scalar), 0) => self.pointer(operand, scalar),
                (VectorOp::Binary(op), 1) if op.shifts() => self.shift_count(operand, lanes.bits()),
                _ => self.expect([(operand, vector)]),
            }?;
        }
        Ok(match op {
            VectorOp::Store(_) => None,
            VectorOp::Lane(_) => Some(Ty::Int),
            VectorOp::Widen => Some(Ty::Vector(Lanes::Words)),
            _ => Some(vector),
        })
    }

    fn terminator(&self, block: Block, terminator: &Terminator) -> Checked {
        terminator.operands().try_for_each(|operand| self.operand(block, operand, false))?;
        match *terminator {
            Terminator::Jump(_) => {}
            Terminator::Branch(test, _) => self.test(test)?,
            Terminator::Switch { index, .. } => self.expect([(index, Ty::Int)])?,
            Terminator::Return(value) => {
                require(value.is_some() == self.function.result.is_some(), Problem::Return)?;
                self.expect(value.zip(self.function.result))?;
            }
        }
        terminator.edges().iter().try_for_each(|edge| {
            require(edge.target != Function::ENTRY, Problem::EdgeToEntry)?;
            let parameters = self.function[edge.target].parameters.iter();
            self.arguments(&edge.arguments, parameters.map(|&parameter| self.function.ty(parameter)))
        })
    }

    fn access(&self, access: Access) -> Checked {
        let named = match self.function[access.pointer] {
            Op::Address(Region::Variable(global)) => Some(global),
            _ => None,
        };
        require(named == access.global_variable(), Problem::GlobalScalar)?;
        match (&self.function[access.pointer], access.origin) {
            // A pass may count the address of any local from that of the first, whatever its type.
            (&Op::Address(Region::Slot(first)), Origin::Region(Region::Slot(slot))) if first != slot => Ok(()),
            _ => self.pointer(access.pointer, access.scalar),
        }
    }

    /// Memory is reached through the address of an element of the right type, or through an address in bytes.
    fn pointer(&self, pointer: Value, scalar: Scalar) -> Checked {
        match self.function.ty(pointer) {
            Ty::Bytes | Ty::SmallBytes => Ok(()),
            _ => self.expect([(pointer, Ty::Element(scalar))]),
        }
    }

    fn test(&self, test: Test) -> Checked {
        self.expect([(test.left, Ty::Bytes), (test.right, Ty::Bytes)])
    }

    fn shift_count(&self, count: Value, bits: i32) -> Checked {
        let is_in_range = self.function.as_constant(count).is_some_and(|count| (0..bits).contains(&count));
        require(is_in_range, Problem::ShiftCount(bits - 1))
    }

    fn arguments(&self, arguments: &[Value], parameters: impl ExactSizeIterator<Item = Ty>) -> Checked {
        let (expected, found) = (parameters.len(), arguments.len());
        require(expected == found, Problem::ArgumentCount { expected, found })?;
        self.expect(arguments.iter().copied().zip(parameters))
    }

    fn expect(&self, operands: impl IntoIterator<Item = (Value, Ty)>) -> Checked {
        operands.into_iter().try_for_each(|(value, expected)| {
            let found = self.function.ty(value);
            require(found.fits(expected), Problem::Operand { expected, found })
        })
    }
}

fn require(holds: bool, problem: Problem) -> Checked {
    if holds { Ok(()) } else { Err(problem) }
}
