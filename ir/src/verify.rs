//! Checks that a module is well formed, which every engine takes for granted.
//!
//! The types on the operand stack are followed through each function in one pass from top to bottom. That is enough
//! because the stack must be empty at a jump back.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Function, FunctionId, Label, Module, Op, Scalar, Type, UnaryOp, Variable};

const MAX_ARRAY_LENGTH: u32 = 1 << 24;
const INT: Type = Type::Scalar(Scalar::Int);
const CHAR: Type = Type::Scalar(Scalar::Char);

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("invalid IR: {problem}")]
#[non_exhaustive]
pub struct VerifyError {
    pub function: Option<FunctionId>,
    /// An index into the function's code.
    pub instruction: Option<usize>,
    problem: Problem,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
enum Problem {
    #[error("the name `{0}` is malformed or used twice")]
    Name(String),
    #[error("`{0}` cannot have its type or its initial value")]
    Declaration(String),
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
    declarations(module).map_err(|problem| VerifyError { function: None, instruction: None, problem })?;
    for (id, function) in &module.functions {
        let error = |instruction, problem| VerifyError { function: Some(id), instruction, problem };
        locals(function).map_err(|problem| error(None, problem))?;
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

fn declarations(module: &Module) -> Result<(), Problem> {
    distinct_names(module.globals.values().map(|global| &global.name))?;
    distinct_names(module.functions.values().map(|function| &function.name))?;
    for global in module.globals.values() {
        let fits = |value: &i32| global.ty.scalar() == Scalar::Int || (0..256).contains(value);
        if !has_storage(global.ty)
            || global.initial.len() > global.ty.count() as usize
            || !global.initial.iter().all(fits)
        {
            return Err(Problem::Declaration(global.name.clone()));
        }
    }
    let is_entry = |entry: &&Function| entry.parameter_count == 0 && entry.result == Some(Scalar::Int);
    module.functions.get(module.entry).filter(is_entry).map(drop).ok_or(Problem::Entry)
}

fn locals(function: &Function) -> Result<(), Problem> {
    distinct_names(function.locals.values().map(|local| &local.name))?;
    if function.parameter_count > function.locals.len() {
        return Err(Problem::Declaration(function.name.clone()));
    }
    for (index, local) in function.locals.values().enumerate() {
        let is_parameter = index < function.parameter_count;
        if if is_parameter { matches!(local.ty, Type::Array(..)) } else { !has_storage(local.ty) } {
            return Err(Problem::Declaration(local.name.clone()));
        }
    }
    Ok(())
}

fn has_storage(ty: Type) -> bool {
    matches!(ty, Type::Scalar(_) | Type::Array(_, 1..=MAX_ARRAY_LENGTH))
}

fn distinct_names<'a>(mut names: impl Iterator<Item = &'a String>) -> Result<(), Problem> {
    let mut seen = FxHashSet::default();
    names.find(|&name| !is_name(name) || !seen.insert(name)).map_or(Ok(()), |name| Err(Problem::Name(name.clone())))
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
