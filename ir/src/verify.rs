//! Checks that a module is well formed, which every engine takes for granted.
//!
//! The types on the operand stack are followed through each function in one pass from top to bottom. That is enough
//! because the stack must be empty at a jump back.

use cranelift_entity::PrimaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Function, FunctionId, Global, GlobalId, Label, Local, Module, Op, Scalar, Type, UnaryOp, Variable};

/// The most elements that an array can have.
pub const MAX_ARRAY_LENGTH: u32 = 1 << 24;
const INT: Type = Type::Scalar(Scalar::Int);
const CHAR: Type = Type::Scalar(Scalar::Char);

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("invalid IR: {problem}")]
#[non_exhaustive]
pub struct VerifyError {
    pub function: Option<FunctionId>,
    /// An index into the function's code.
    pub instruction: Option<usize>,
    /// The variable whose declaration is wrong.
    pub(crate) variable: Option<Variable>,
    problem: Problem,
}

impl VerifyError {
    fn new(function: Option<FunctionId>, variable: Option<Variable>, problem: Problem) -> VerifyError {
        VerifyError { function, instruction: None, variable, problem }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
enum Problem {
    #[error("the name `{0}` is malformed or used twice")]
    Name(String),
    #[error("`{0}` cannot have its type: it must be a scalar, or an array of 1 to {MAX_ARRAY_LENGTH} elements")]
    Storage(String),
    #[error("`{0}` cannot have its type: an array parameter has no length, as in `int[]`")]
    Parameter(String),
    #[error("`{0}` has more parameters than locals")]
    ParameterCount(String),
    #[error("`{0}` has more initial values than elements")]
    TooManyValues(String),
    #[error("`{0}` cannot start as {1}, since a `char` is 0 to 255")]
    NotAChar(String, i32),
    #[error("the entry function must take nothing and return an int")]
    Entry,
    #[error("no such variable or function, or one of the wrong kind")]
    Operand,
    #[error("the stack is empty")]
    Underflow,
    #[error("expected {expected} on the stack, found {found}")]
    Mismatch { expected: Type, found: Type },
    #[error("the stack differs between the ways into {0}")]
    Merge(Label),
    #[error("{0} must be defined exactly once")]
    Label(Label),
    #[error("values are left on the stack")]
    Leftover,
    #[error("the code runs past the function's end")]
    NoReturn,
}

/// A name is safe to write into any output format.
pub fn is_name(name: &str) -> bool {
    !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_.".contains(&byte))
}

pub fn verify(module: &Module) -> Result<(), VerifyError> {
    declarations(module)?;
    for (id, function) in &module.functions {
        let error = |instruction, problem| VerifyError { function: Some(id), instruction, variable: None, problem };
        locals(id, function)?;
        let mut checker = Checker { module, function, stack: Vec::new(), at_labels: FxHashMap::default() };
        let (mut is_reached, mut defined) = (true, FxHashSet::default());
        for (index, instruction) in function.code.iter().enumerate() {
            if let Op::Label(label) = instruction.op {
                if !defined.insert(label) {
                    return Err(error(Some(index), Problem::Label(label)));
                }
                if !is_reached {
                    checker.stack = checker.at_labels.get(&label).cloned().unwrap_or_default();
                }
            }
            checker.op(instruction.op).map_err(|problem| error(Some(index), problem))?;
            if !checker.stack.is_empty() && instruction.op.jump_target().is_some_and(|label| defined.contains(&label)) {
                return Err(error(Some(index), Problem::Leftover));
            }
            is_reached = instruction.op.falls_through();
            if !is_reached {
                checker.stack.clear();
            }
        }
        for (index, instruction) in function.code.iter().enumerate() {
            if let Some(label) = instruction.op.jump_target().filter(|label| !defined.contains(label)) {
                return Err(error(Some(index), Problem::Label(label)));
            }
        }
        if is_reached {
            return Err(error(None, Problem::NoReturn));
        }
    }
    Ok(())
}

pub(crate) fn globals(globals: &PrimaryMap<GlobalId, Global>) -> Result<(), VerifyError> {
    let mut names = Names::default();
    for (id, global) in globals {
        let problem = names.declare(&global.name).and_then(|()| has_storage(&global.name, global.ty));
        problem
            .and_then(|()| initial_values(global))
            .map_err(|problem| VerifyError::new(None, Some(Variable::Global(id)), problem))?;
    }
    Ok(())
}

fn declarations(module: &Module) -> Result<(), VerifyError> {
    globals(&module.globals)?;
    let mut names = Names::default();
    for (id, function) in &module.functions {
        names.declare(&function.name).map_err(|problem| VerifyError::new(Some(id), None, problem))?;
    }
    match module.functions.get(module.entry) {
        Some(entry) if entry.parameter_count == 0 && entry.result == Some(Scalar::Int) => Ok(()),
        entry => Err(VerifyError::new(entry.map(|_| module.entry), None, Problem::Entry)),
    }
}

fn initial_values(Global { name, ty, initial }: &Global) -> Result<(), Problem> {
    match initial.iter().find(|value| ty.scalar() == Scalar::Char && !(0..256).contains(*value)) {
        Some(&value) => Err(Problem::NotAChar(name.clone(), value)),
        None if initial.len() > ty.count() as usize => Err(Problem::TooManyValues(name.clone())),
        None => Ok(()),
    }
}

fn locals(id: FunctionId, function: &Function) -> Result<(), VerifyError> {
    if function.parameter_count > function.locals.len() {
        return Err(VerifyError::new(Some(id), None, Problem::ParameterCount(function.name.clone())));
    }
    let mut names = Names::default();
    for (index, (local, Local { name, ty })) in function.locals.iter().enumerate() {
        let fits = match ty {
            _ if index >= function.parameter_count => has_storage(name, *ty),
            Type::Array(..) => Err(Problem::Parameter(name.clone())),
            _ => Ok(()),
        };
        let error = |problem| VerifyError::new(Some(id), Some(Variable::Local(local)), problem);
        names.declare(name).and(fits).map_err(error)?;
    }
    Ok(())
}

fn has_storage(name: &str, ty: Type) -> Result<(), Problem> {
    match ty {
        Type::Scalar(_) | Type::Array(_, 1..=MAX_ARRAY_LENGTH) => Ok(()),
        _ => Err(Problem::Storage(name.to_owned())),
    }
}

/// The names of one scope.
#[derive(Default)]
struct Names<'a>(FxHashSet<&'a str>);

impl<'a> Names<'a> {
    fn declare(&mut self, name: &'a str) -> Result<(), Problem> {
        if is_name(name) && self.0.insert(name) { Ok(()) } else { Err(Problem::Name(name.to_owned())) }
    }
}

struct Checker<'a> {
    module: &'a Module,
    function: &'a Function,
    stack: Vec<Type>,
    at_labels: FxHashMap<Label, Vec<Type>>,
}

impl Checker<'_> {
    fn op(&mut self, op: Op) -> Result<(), Problem> {
        match op {
            Op::Const(value) => self.stack.push(if (0..256).contains(&value) { CHAR } else { INT }),
            Op::Load(variable) => match self.type_of(variable)? {
                Type::Array(scalar, _) => self.stack.push(Type::Reference(scalar)),
                ty => self.stack.push(ty),
            },
            Op::Store(variable) => match self.type_of(variable)? {
                ty @ Type::Scalar(_) => self.pop(&[ty])?,
                _ => return Err(Problem::Operand),
            },
            Op::Declare(local) | Op::Clear(local) => match (op, self.type_of(Variable::Local(local))?) {
                (_, Type::Array(..)) | (Op::Declare(_), Type::Scalar(_)) => {}
                _ => return Err(Problem::Operand),
            },
            Op::LoadElement(scalar) => self.replace(&[Type::Reference(scalar), INT], Type::Scalar(scalar))?,
            Op::StoreElement(scalar) => {
                self.replace(&[Type::Reference(scalar), INT, Type::Scalar(scalar)], Type::Scalar(scalar))?;
            }
            Op::Unary(op) => self.replace(&[INT], if op == UnaryOp::ToChar { CHAR } else { INT })?,
            Op::Binary(_) | Op::Compare(_) => self.replace(&[INT, INT], INT)?,
            Op::Dup | Op::DupPair => {
                let first = self.stack.len().checked_sub(if op == Op::Dup { 1 } else { 2 });
                self.stack.extend_from_within(first.ok_or(Problem::Underflow)?..);
            }
            Op::Drop => drop(self.stack.pop().ok_or(Problem::Underflow)?),
            Op::Label(label) | Op::Jump(label) => self.reach(label)?,
            Op::JumpIfZero(label) | Op::JumpIfNonZero(label) => {
                self.pop(&[INT])?;
                self.reach(label)?;
            }
            Op::Call(callee) => {
                let callee = self.module.functions.get(callee).ok_or(Problem::Operand)?;
                callee.parameters().rev().try_for_each(|(_, parameter)| self.pop(&[parameter.ty]))?;
                self.stack.extend(callee.result.map(Type::Scalar));
            }
            Op::Return | Op::ReturnDefault => {
                self.pop(self.function.result.filter(|_| op == Op::Return).map(Type::Scalar).as_slice())?;
                if !self.stack.is_empty() {
                    return Err(Problem::Leftover);
                }
            }
        }
        Ok(())
    }

    fn type_of(&self, variable: Variable) -> Result<Type, Problem> {
        let exists = match variable {
            Variable::Local(local) => self.function.locals.is_valid(local),
            Variable::Global(global) => self.module.globals.is_valid(global),
        };
        if exists { Ok(self.module.type_of(self.function, variable)) } else { Err(Problem::Operand) }
    }

    fn pop(&mut self, types: &[Type]) -> Result<(), Problem> {
        types.iter().rev().try_for_each(|&expected| match self.stack.pop() {
            Some(found) if found == expected || (found, expected) == (CHAR, INT) => Ok(()),
            Some(found) => Err(Problem::Mismatch { expected, found }),
            None => Err(Problem::Underflow),
        })
    }

    fn replace(&mut self, operands: &[Type], result: Type) -> Result<(), Problem> {
        self.pop(operands)?;
        self.stack.push(result);
        Ok(())
    }

    fn reach(&mut self, label: Label) -> Result<(), Problem> {
        let known = self.at_labels.entry(label).or_insert_with(|| self.stack.clone());
        if *known == self.stack { Ok(()) } else { Err(Problem::Merge(label)) }
    }
}
