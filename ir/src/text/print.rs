//! A module as text.

use std::fmt::{self, Display, Formatter};

use super::{MAGIC, PLAIN_OPS, VERSION};
use crate::{Function, Global, LinkedText, Module, Op, Scalar, Type, Variable};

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
        f.write_str(&self.linked_text().text)
    }
}

impl Global {
    pub(crate) fn declaration(&self) -> String {
        let values: Vec<_> = self.initial.iter().map(i32::to_string).collect();
        let equals = if values.is_empty() { "" } else { " = " };
        format!("global {}: {}{equals}{}", self.name, self.ty, values.join(", "))
    }
}

impl Module {
    /// The module's text, with the source line of each instruction.
    #[doc(hidden)]
    pub fn linked_text(&self) -> LinkedText {
        let mut text = LinkedText::default();
        text.push(None, format_args!("{MAGIC} {VERSION}"));
        text.push(None, format_args!("entry {}", self.functions[self.entry].name));
        self.globals.values().for_each(|global| text.push(None, global.declaration()));
        self.functions.values().for_each(|function| self.write_function(function, &mut text));
        text
    }

    fn write_function(&self, function: &Function, text: &mut LinkedText) {
        let parameters: Vec<_> =
            function.parameters().map(|(_, local)| format!("{}: {}", local.name, local.ty)).collect();
        let result = function.result.map_or(String::new(), |scalar| format!(" -> {scalar}"));
        let mut line = function.line;
        text.push(None, "");
        text.push(Some(line), format_args!("line {line}"));
        text.push(Some(line), format_args!("function {}({}){result} {{", function.name, parameters.join(", ")));
        for local in function.locals.values().skip(function.parameter_count) {
            text.push(Some(line), format_args!("    local {}: {}", local.name, local.ty));
        }
        let variable = |variable| match variable {
            Variable::Local(local) => function.locals[local].name.clone(),
            Variable::Global(global) => format!("@{}", self.globals[global].name),
        };
        for instruction in &function.code {
            let mut write = |words: fmt::Arguments| text.push(Some(instruction.line), words);
            if std::mem::replace(&mut line, instruction.line) != line {
                write(format_args!("  line {line}"));
            }
            match instruction.op {
                Op::Label(label) => write(format_args!("{label}:")),
                Op::Const(value) => write(format_args!("    const {value}")),
                Op::Load(source) => write(format_args!("    load {}", variable(source))),
                Op::Store(target) => write(format_args!("    store {}", variable(target))),
                Op::Declare(local) => write(format_args!("    declare {}", function.locals[local].name)),
                Op::Clear(local) => write(format_args!("    clear {}", function.locals[local].name)),
                Op::Jump(label) => write(format_args!("    jump {label}")),
                Op::JumpIfZero(label) => write(format_args!("    jump_if_zero {label}")),
                Op::JumpIfNonZero(label) => write(format_args!("    jump_if_nonzero {label}")),
                Op::Call(callee) => write(format_args!("    call {}", self.functions[callee].name)),
                op => {
                    let plain = PLAIN_OPS.iter().find(|entry| entry.1 == op).expect("every other instruction is plain");
                    write(format_args!("    {}", plain.0))
                }
            }
        }
        text.push(None, "}");
    }
}
