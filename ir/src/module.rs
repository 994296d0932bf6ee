//! What a program in the stack IR is made of.

use std::fmt;

use cranelift_entity::{PrimaryMap, entity_impl};

use crate::{BinaryOp, Comparison, UnaryOp};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GlobalId(u32);
entity_impl!(GlobalId, "global");

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FunctionId(u32);
entity_impl!(FunctionId, "function");

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LocalId(u32);
entity_impl!(LocalId, "local");

/// A place in a function's code.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Label(u32);
entity_impl!(Label, "L");

/// A line of the source program, counted from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Line(pub u32);

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    Int,
    /// 0 to 255. A `Char` is accepted wherever an `Int` is.
    Char,
}

impl Scalar {
    pub fn bytes(self) -> u32 {
        if self == Scalar::Int { 4 } else { 1 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Scalar(Scalar),
    Array(Scalar, u32),
    /// An array's place and length: an array parameter, or an array on the operand stack.
    Reference(Scalar),
}

impl Type {
    /// The type itself, or that of its elements.
    pub fn scalar(self) -> Scalar {
        let (Type::Scalar(scalar) | Type::Array(scalar, _) | Type::Reference(scalar)) = self;
        scalar
    }

    /// An array's length, and otherwise 1.
    pub fn count(self) -> u32 {
        if let Type::Array(_, length) = self { length } else { 1 }
    }

    /// The room for a scalar or an array, in whole words of four bytes.
    pub fn padded_bytes(self) -> u32 {
        (self.count() * self.scalar().bytes()).next_multiple_of(4)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Module {
    pub globals: PrimaryMap<GlobalId, Global>,
    pub functions: PrimaryMap<FunctionId, Function>,
    /// Takes nothing and returns the program's value.
    pub entry: FunctionId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Global {
    pub name: String,
    pub ty: Type,
    /// The first elements; the rest are 0. With none, all are 0 but count as never set.
    pub initial: Vec<i32>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Local {
    pub name: String,
    pub ty: Type,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    pub name: String,
    pub line: Line,
    /// The parameters come first.
    pub locals: PrimaryMap<LocalId, Local>,
    pub parameter_count: usize,
    pub result: Option<Scalar>,
    pub code: Vec<Instruction>,
}

impl Function {
    pub fn parameters(&self) -> impl DoubleEndedIterator<Item = (LocalId, &Local)> + ExactSizeIterator {
        self.locals.iter().take(self.parameter_count)
    }

    /// Each label's index in the code.
    pub(crate) fn label_places(&self) -> rustc_hash::FxHashMap<Label, usize> {
        let place = |(index, instruction): (usize, &Instruction)| match instruction.op {
            Op::Label(label) => Some((label, index)),
            _ => None,
        };
        self.code.iter().enumerate().filter_map(place).collect()
    }

    /// For each instruction of a verified function, how many operands are on the stack when it starts.
    pub(crate) fn operand_depths(&self, module: &Module) -> Vec<usize> {
        let (mut depth, mut at_labels) = (0, rustc_hash::FxHashMap::default());
        let before = |&Instruction { op, .. }: &Instruction| {
            if let Op::Label(label) = op {
                depth = at_labels.remove(&label).unwrap_or(depth);
            }
            let before: usize = depth;
            depth = before.saturating_add_signed(op.stack_change(module, self));
            at_labels.extend(op.jump_target().filter(|_| depth > 0).map(|target| (target, depth)));
            depth = if op.falls_through() { depth } else { 0 };
            before
        };
        self.code.iter().map(before).collect()
    }

    /// For the index of each label that is jumped back to, the index of the last such jump.
    pub(crate) fn loop_ends(&self) -> rustc_hash::FxHashMap<usize, usize> {
        let labels = self.label_places();
        let jump = |(index, instruction): (usize, &Instruction)| Some((labels[&instruction.op.jump_target()?], index));
        self.code.iter().enumerate().filter_map(jump).filter(|(label, jump)| label < jump).collect()
    }
}

impl Module {
    /// No engine runs a module whose globals take more than this.
    pub const MAX_GLOBAL_BYTES: u64 = 1 << 30;

    /// The room that all the globals take.
    pub fn global_bytes(&self) -> u64 {
        self.globals.values().map(|global| u64::from(global.ty.padded_bytes())).sum()
    }

    pub fn type_of(&self, function: &Function, variable: Variable) -> Type {
        match variable {
            Variable::Local(local) => function.locals[local].ty,
            Variable::Global(global) => self.globals[global].ty,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Variable {
    Local(LocalId),
    Global(GlobalId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    pub op: Op,
    pub line: Line,
}

/// Each comment shows the top of the operand stack before and after.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    /// `→ n`
    Const(i32),
    /// `→ value`, which for an array is a reference to it.
    Load(Variable),
    /// `value →`
    Store(Variable),
    /// Zeroes a local that the source leaves unset. FRISC without checks may leave an array as it finds it.
    Declare(LocalId),
    /// Zeroes a local array.
    Clear(LocalId),
    /// `array index → value`
    LoadElement(Scalar),
    /// `array index value → value`
    StoreElement(Scalar),
    /// `a → result`
    Unary(UnaryOp),
    /// `a b → result`
    Binary(BinaryOp),
    /// `a b → 0 or 1`
    Compare(Comparison),
    /// `a → a a`
    Dup,
    /// `a b → a b a b`
    DupPair,
    /// `a →`
    Drop,
    Label(Label),
    Jump(Label),
    /// `a →`
    JumpIfZero(Label),
    /// `a →`
    JumpIfNonZero(Label),
    /// `arguments → result`, the first argument deepest.
    Call(FunctionId),
    /// `result →`
    Return,
    /// The end of a function with a result that the source does not give: returns 0.
    ReturnDefault,
}

impl Op {
    /// Whether the next instruction can run after this one.
    pub fn falls_through(self) -> bool {
        !matches!(self, Op::Jump(_) | Op::Return | Op::ReturnDefault)
    }

    /// How many operands it looks at.
    pub(crate) fn operand_count(self, module: &Module, function: &Function) -> usize {
        match self {
            Op::Const(_) | Op::Load(_) | Op::Declare(_) | Op::Clear(_) => 0,
            Op::Label(_) | Op::Jump(_) | Op::ReturnDefault => 0,
            Op::Store(_) | Op::Unary(_) | Op::Dup | Op::Drop | Op::JumpIfZero(_) | Op::JumpIfNonZero(_) => 1,
            Op::LoadElement(_) | Op::Binary(_) | Op::Compare(_) | Op::DupPair => 2,
            Op::StoreElement(_) => 3,
            Op::Call(id) => module.functions[id].parameter_count,
            Op::Return => function.result.is_some().into(),
        }
    }

    /// How many operands more are on the stack after it.
    pub(crate) fn stack_change(self, module: &Module, function: &Function) -> isize {
        match self {
            Op::DupPair => 2,
            Op::Const(_) | Op::Load(_) | Op::Dup => 1,
            Op::Declare(_) | Op::Clear(_) | Op::Unary(_) | Op::Label(_) | Op::Jump(_) | Op::ReturnDefault => 0,
            Op::Store(_) | Op::LoadElement(_) | Op::Binary(_) | Op::Compare(_) | Op::Drop => -1,
            Op::JumpIfZero(_) | Op::JumpIfNonZero(_) => -1,
            Op::StoreElement(_) => -2,
            Op::Call(id) => {
                isize::from(module.functions[id].result.is_some()) - module.functions[id].parameter_count as isize
            }
            Op::Return => -isize::from(function.result.is_some()),
        }
    }

    /// The local that it names.
    pub(crate) fn local(self) -> Option<LocalId> {
        match self {
            Op::Load(Variable::Local(id)) | Op::Store(Variable::Local(id)) | Op::Declare(id) | Op::Clear(id) => {
                Some(id)
            }
            _ => None,
        }
    }

    pub fn jump_target(self) -> Option<Label> {
        match self {
            Op::Jump(label) | Op::JumpIfZero(label) | Op::JumpIfNonZero(label) => Some(label),
            _ => None,
        }
    }
}
