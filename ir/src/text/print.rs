//! A module as text.

use std::fmt::{self, Display, Formatter};

use super::{MAGIC, PLAIN_OPS, VERSION};
use crate::{Function, Global, Module, Op, Scalar, Type, Variable};

impl Display for Scalar {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(if *self == Scalar::Int { "int" } else { "char" })
    }
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Type::Scalar(scalar) => write!(f, "{scalar}"),
            Type::Array(scalar, length) => write!(f, "{scalar}[{length}]"),
            Type::Reference(scalar) => write!(f, "{scalar}[]"),
        }
    }
}

impl Display for Module {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(f, "{MAGIC} {VERSION}\nentry {}", self.functions[self.entry].name)?;
        self.globals.values().try_for_each(|global| global.write(f))?;
        self.functions.values().try_for_each(|function| self.write_function(function, f))
    }
}

impl Global {
    pub(crate) fn write(&self, f: &mut Formatter) -> fmt::Result {
        let values: Vec<_> = self.initial.iter().map(i32::to_string).collect();
        let equals = if values.is_empty() { "" } else { " = " };
        writeln!(f, "global {}: {}{equals}{}", self.name, self.ty, values.join(", "))
    }
}

impl Module {
    fn write_function(&self, function: &Function, f: &mut Formatter) -> fmt::Result {
        let parameters: Vec<_> =
            function.parameters().map(|(_, local)| format!("{}: {}", local.name, local.ty)).collect();
        let result = function.result.map_or(String::new(), |scalar| format!(" -> {scalar}"));
        writeln!(f, "\nline {}\nfunction {}({}){result} {{", function.line, function.name, parameters.join(", "))?;
        for local in function.locals.values().skip(function.parameter_count) {
            writeln!(f, "    local {}: {}", local.name, local.ty)?;
        }
        let variable = |variable| match variable {
            Variable::Local(local) => function.locals[local].name.clone(),
            Variable::Global(global) => format!("@{}", self.globals[global].name),
        };
        let mut line = function.line;
        for instruction in &function.code {
            if std::mem::replace(&mut line, instruction.line) != line {
                writeln!(f, "  line {line}")?;
            }
            match instruction.op {
                Op::Label(label) => writeln!(f, "{label}:"),
                Op::Const(value) => writeln!(f, "    const {value}"),
                Op::Load(source) => writeln!(f, "    load {}", variable(source)),
                Op::Store(target) => writeln!(f, "    store {}", variable(target)),
                Op::Declare(local) => writeln!(f, "    declare {}", function.locals[local].name),
                Op::Clear(local) => writeln!(f, "    clear {}", function.locals[local].name),
                Op::Jump(label) => writeln!(f, "    jump {label}"),
                Op::JumpIfZero(label) => writeln!(f, "    jump_if_zero {label}"),
                Op::JumpIfNonZero(label) => writeln!(f, "    jump_if_nonzero {label}"),
                Op::Call(callee) => writeln!(f, "    call {}", self.functions[callee].name),
                op => writeln!(f, "    {}", PLAIN_OPS.iter().find(|entry| entry.1 == op).ok_or(fmt::Error)?.0),
            }?;
        }
        writeln!(f, "}}")
    }
}
