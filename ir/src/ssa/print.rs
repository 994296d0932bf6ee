//! A function as text, for the tests of passes and for debugging. Blocks and values are numbered as they appear, so
//! the text does not depend on what was made and dropped along the way. With `{:#}` they keep their own numbers.

use std::fmt::{self, Display, Formatter};

use cranelift_entity::{EntityRef, SecondaryMap};

use super::{Block, Cfg, Edge, Function, Op, Region, Terminator, Test, Value};

impl Display for Function {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let order = Cfg::new(self).order;
        let mut names = Names { function: self, blocks: SecondaryMap::new(), values: SecondaryMap::new() };
        let uses = self.use_counts();
        let has_name = |value: &&Value| uses[**value] > 0 || !self[**value].has_effect();
        let values = order.iter().flat_map(|&block| self[block].parameters.iter().chain(&self[block].code));
        let number = |place: usize, own: usize| if f.alternate() { own } else { place };
        for (place, &value) in values.filter(has_name).enumerate() {
            names.values[value] = Some(number(place, value.index()));
        }
        order.iter().enumerate().for_each(|(place, &block)| names.blocks[block] = number(place, block.index()));

        for block in order {
            writeln!(f, "{}:", names.edge(&Edge { target: block, arguments: self[block].parameters[..].into() }))?;
            for &value in &self[block].code {
                let result = names.values[value].map_or(String::new(), |number| format!("v{number} = "));
                writeln!(f, "  {result}{}", names.op(&self[value]))?;
            }
            match &self[block].terminator {
                Terminator::Jump(edge) => writeln!(f, "  jump {}", names.edge(edge)),
                Terminator::Branch(test, [a, b]) => {
                    writeln!(f, "  if {} then {} else {}", names.test(test), names.edge(a), names.edge(b))
                }
                Terminator::Switch { index, table, edges } => {
                    let targets: Vec<_> = table.iter().map(|&edge| names.edge(&edges[edge])).collect();
                    let otherwise = names.edge(&edges[edges.len() - 1]);
                    writeln!(f, "  switch {} [{}] else {otherwise}", names.value(*index), targets.join(", "))
                }
                Terminator::Return(Some(value)) => writeln!(f, "  return {}", names.value(*value)),
                Terminator::Return(None) => writeln!(f, "  return"),
            }?;
        }
        Ok(())
    }
}

struct Names<'f> {
    function: &'f Function,
    blocks: SecondaryMap<Block, usize>,
    values: SecondaryMap<Value, Option<usize>>,
}

impl Names<'_> {
    fn value(&self, value: Value) -> String {
        match self.function[value] {
            Op::Const(number) => number.to_string(),
            Op::Address(Region::Variable(global) | Region::Array(global)) => format!("&{global}"),
            Op::Address(Region::Slot(slot)) => format!("&{slot}"),
            _ => self.values[value].map_or_else(|| format!("?{value}"), |number| format!("v{number}")),
        }
    }

    fn list(&self, values: &[Value]) -> String {
        values.iter().map(|&value| self.value(value)).collect::<Vec<_>>().join(", ")
    }

    fn edge(&self, edge: &Edge) -> String {
        let name = format!("b{}", self.blocks[edge.target]);
        if edge.arguments.is_empty() { name } else { format!("{name}({})", self.list(&edge.arguments)) }
    }

    fn test(&self, test: &Test) -> String {
        let sign = ["==", "!=", "<", "<=", ">", ">="][test.comparison as usize];
        format!("{} {sign} {}", self.value(test.left), self.value(test.right))
    }

    fn op(&self, op: &Op) -> String {
        let name = match op {
            Op::Compare(test) => return self.test(test),
            Op::Select(test, a, b) => return format!("{} ? {} : {}", self.test(test), self.value(*a), self.value(*b)),
            Op::Zero(slot) => return format!("zero {slot}"),
            Op::Get(var) => return format!("get {var}"),
            Op::Call(callee, arguments) => return format!("call {callee}({})", self.list(arguments)),
            Op::Binary(op, ..) => &format!("{op:?}").to_lowercase(),
            Op::Set(var, _) => &format!("set {var},"),
            Op::Opaque(_) => "opaque",
            Op::Element(..) => "element",
            Op::Advance(..) => "advance",
            Op::Vector(op, lanes, _) => &format!("{lanes:?}.{op:?}").to_lowercase(),
            Op::Load(access) if access.is_borrowed => "load borrowed",
            Op::Store(access, _) if access.is_borrowed => "store borrowed",
            Op::Load(_) => "load",
            Op::Store(..) => "store",
            Op::CheckIndex(..) => "check_index",
            Op::CheckDivisor(_) => "check_divisor",
            Op::Const(_) | Op::Address(_) | Op::Parameter | Op::Alias(_) => "misplaced",
        };
        format!("{name} {}", self.list(&op.operands()))
    }
}
