//! Shows a function as text at each stage. Virtual registers are `t12`, blocks are `b3`, and slots are `slot0`.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

use crate::allocation::{Allocation, Step};
use crate::blocks::{BlockId, Exit};
use crate::code::Code;
use crate::place::{Move, Place};
use crate::placement::Placed;
use crate::processor::Processor;
use crate::registers::Register;
use crate::template::{Body, Constraint, Operand, Role, Template, Virtual};
use crate::virtual_code::VirtualCode;

impl<P: Processor> Display for VirtualCode<P> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        for value in self.constants.keys().collect::<BTreeSet<_>>() {
            writeln!(f, "constant {value}: {}", P::text(&self.constants[value], |_| value.to_string()))?;
        }
        for (id, block) in &self.blocks {
            writeln!(f, "{id}{}:", in_brackets(&block.parameters))?;
            for template in &block.templates {
                let constraints = template.operands.iter().filter_map(|operand| constraint(template, operand));
                write_template(f, template, |index| template.operands[index].value.to_string(), constraints.collect())?;
            }
            writeln!(f, "    {}{}", block.exit, in_brackets(&block.arguments))?;
        }
        Ok(())
    }
}

impl<P: Processor> Display for Allocation<P> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        for (id, block) in &self.code.blocks {
            writeln!(f, "{id}:")?;
            for step in &self.steps[id] {
                match step {
                    Step::Move(Move { from: Place::Constant(value), to }, _) => {
                        writeln!(f, "    {}", P::text(&self.code.constants[value], |_| to.to_string()))?
                    }
                    Step::Move(Move { from, to }, _) => writeln!(f, "    {to} = {from}")?,
                    Step::Template { index, registers, packing } => {
                        let template = &block.templates[*index];
                        let results =
                            template.writes().map(|(at, result)| format!("{} in {}", result.value, registers[at]));
                        let packing = packing.map(|packing| format!("keeps {} slots", packing.kept_slots));
                        write_template(f, template, |at| registers[at].to_string(), results.chain(packing).collect())?
                    }
                }
            }
            writeln!(f, "    {}", block.exit)?;
        }
        Ok(())
    }
}

impl<P: Processor> Display for Code<P> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        for (id, block) in &self.blocks {
            writeln!(f, "{id}:")?;
            block.instructions().try_for_each(|one| writeln!(f, "    {}", P::text(one, |name| name.to_string())))?;
            writeln!(f, "    {}", block.exit)?;
        }
        Ok(())
    }
}

impl<P: Processor> Display for Placed<P> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let when = |condition: &Option<P::Condition>| condition.map_or(String::new(), |one| format!("if {one:?} "));
        match self {
            Placed::Label(label) => write!(f, "L{}:", label.0),
            Placed::Instruction(one) => write!(f, "    {}", P::text(one, |name| name.to_string())),
            Placed::Jump(condition, label) => write!(f, "    {}jump L{}", when(condition), label.0),
            Placed::Return(condition) => write!(f, "    {}return", when(condition)),
        }
    }
}

impl<C: fmt::Debug> Display for Exit<C> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Exit::Jump(target) => write!(f, "jump {target}"),
            Exit::Branch(condition, [yes, no]) => write!(f, "if {condition:?} jump {yes} else {no}"),
            Exit::Table(label, targets) => {
                write!(f, "table L{}{} else {}", label.0, in_brackets::<BlockId>(&targets[1..]), targets[0])
            }
            Exit::Return => f.write_str("return"),
        }
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Place::Register(register) => register.fmt(f),
            Place::Slot(slot) => slot.fmt(f),
            Place::Constant(value) => value.fmt(f),
        }
    }
}

/// Writes one line for each instruction, with `name` naming the operands. The `notes` follow the first as a comment.
fn write_template<P: Processor>(
    f: &mut Formatter,
    template: &Template<P>,
    name: impl Fn(usize) -> String,
    mut notes: Vec<String>,
) -> fmt::Result {
    let all_operands = || in_brackets(&(0..template.operands.len()).map(&name).collect::<Vec<_>>());
    let lines = match &template.body {
        Body::Instructions(instructions) if instructions.is_empty() => vec![format!("use{}", all_operands())],
        Body::Instructions(instructions) => {
            instructions.iter().map(|one| P::text(one, |stand_in: Register| name(stand_in.index()))).collect()
        }
        Body::Copy => vec![format!("{} = {}", name(0), name(1))],
        Body::Parameters => vec![format!("parameters{}", all_operands())],
        Body::StackParameter(slot) => vec![format!("{} = {slot}", name(0))],
    };
    notes.extend((!template.clobbers.is_empty()).then(|| format!("clobbers {}", template.clobbers)));
    for line in lines {
        match std::mem::take(&mut notes).join(", ").as_str() {
            "" => writeln!(f, "    {line}")?,
            notes => writeln!(f, "    {line:28} ; {notes}")?,
        }
    }
    Ok(())
}

/// Describes what an operand demands of its register, if it demands anything.
fn constraint<P: Processor>(template: &Template<P>, operand: &Operand) -> Option<String> {
    let other = |index: usize| -> Virtual { template.operands[index].value };
    let demand = match operand.constraint {
        Constraint::Any if operand.role != Role::EarlyWrite => return None,
        Constraint::Any => String::new(),
        Constraint::Fixed(register) if operand.is_read() => format!(" into {register}"),
        Constraint::Fixed(register) => format!(" from {register}"),
        Constraint::Tied(read) => format!(" tied to {}", other(read.index())),
        Constraint::DifferentFrom(read) => format!(" apart from {}", other(read.index())),
    };
    Some(format!("{}{demand}{}", operand.value, if operand.role == Role::EarlyWrite { " early" } else { "" }))
}

/// Writes a list as `(a, b)`, and an empty list as nothing.
fn in_brackets<T: Display>(items: &[T]) -> String {
    let items: Vec<_> = items.iter().map(T::to_string).collect();
    if items.is_empty() { String::new() } else { format!("({})", items.join(", ")) }
}

/// Replaces each word of `text` for which `new` has another. A back end renames the registers of an instruction so.
pub fn replace_words(text: &str, new: impl Fn(&str) -> Option<String>) -> String {
    let is_separator = |character: char| !character.is_ascii_alphanumeric();
    let replaced = |piece: &str| {
        let (word, rest) = piece.split_at(piece.trim_end_matches(is_separator).len());
        new(word).unwrap_or_else(|| word.to_owned()) + rest
    };
    text.split_inclusive(is_separator).map(replaced).collect()
}
