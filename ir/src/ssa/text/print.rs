//! Writes a program, or one function of it, as text.

use std::fmt::{self, Display, Formatter};

use cranelift_entity::{EntityRef, SecondaryMap};

use super::spelling::{MAGIC, VERSION, usual_origin, vector_name};
use crate::Line;
use crate::ssa::{
    Access, Block, Declarations, Edge, Function, Op, Origin, Program, Region, Terminator, Test, Ty, Value, VectorOp,
};

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(f, "{MAGIC} {VERSION}\nentry {}", self.functions[self.entry].name)?;
        self.globals.values().try_for_each(|global| writeln!(f, "{}", global.declaration()))?;
        let declarations = self.declarations();
        self.present().try_for_each(|(_, function)| write!(f, "\n{}", Listing::for_file(&declarations, function)))
    }
}

/// The text of one function.
pub struct Listing<'a> {
    declarations: &'a Declarations<'a>,
    function: &'a Function,
    order: Vec<Block>,
    /// The numbers that the text gives to blocks and values. Without an entry here, one keeps its own.
    blocks: SecondaryMap<Block, Option<usize>>,
    values: SecondaryMap<Value, Option<usize>>,
    shows_lines: bool,
}

impl<'a> Listing<'a> {
    /// Blocks and values keep their own numbers, so that the listings before and after a pass can be compared.
    pub fn for_comparing(declarations: &'a Declarations<'a>, function: &'a Function) -> Listing<'a> {
        let (blocks, values) = Default::default();
        Listing { declarations, function, order: function.reverse_postorder(), blocks, values, shows_lines: false }
    }

    /// Blocks and values are numbered as they appear, so the text does not depend on what passes have made and dropped.
    pub fn renumbered(declarations: &'a Declarations<'a>, function: &'a Function) -> Listing<'a> {
        let mut listing = Listing::for_comparing(declarations, function);
        let values = listing.order.iter().flat_map(|&id| function[id].parameters.iter().chain(&function[id].code));
        for (number, &value) in values.filter(|&&value| declarations.has_result(&function[value])).enumerate() {
            listing.values[value] = Some(number);
        }
        listing.order.iter().enumerate().for_each(|(number, &block)| listing.blocks[block] = Some(number));
        listing
    }

    fn for_file(declarations: &'a Declarations<'a>, function: &'a Function) -> Listing<'a> {
        Listing { shows_lines: true, ..Listing::renumbered(declarations, function) }
    }

    fn write_heading(&self, f: &mut Formatter) -> fmt::Result {
        let function = self.function;
        let parameter = |&value: &Value| match (function.ty(value), function.lengths.get(&value)) {
            (Ty::Array(scalar), Some(&length)) => format!("{}: {scalar}[{}]", self.value(value), self.value(length)),
            (ty, _) => format!("{}: {ty}", self.value(value)),
        };
        let parameters: Vec<_> = function.parameters().iter().map(parameter).collect();
        let result = function.result.map_or(String::new(), |ty| format!(" -> {ty}"));
        writeln!(f, "function {}({}){result} {{", function.name, parameters.join(", "))?;
        function.slots.values().try_for_each(|local| writeln!(f, "    local {}: {}", local.name, local.ty))?;
        function
            .variables
            .values()
            .try_for_each(|variable| writeln!(f, "    variable {}: {}", variable.name, variable.ty))
    }

    fn label(&self, block: Block) -> String {
        let data = &self.function[block];
        let parameters: Vec<_> = data.parameters.iter().map(|&value| self.definition(value)).collect();
        let has_list = block != Function::ENTRY && !parameters.is_empty();
        let list = if has_list { format!("({})", parameters.join(", ")) } else { String::new() };
        format!("{}{list}{}", self.block(block), if data.no_unroll { " no_unroll" } else { "" })
    }

    fn definition(&self, value: Value) -> String {
        let (name, ty) = (self.value(value), self.function.ty(value));
        if ty == self.function.usual_type(&self.function[value]) { name } else { format!("{name}: {ty}") }
    }

    fn instruction(&self, value: Value) -> String {
        let op = &self.function[value];
        let operands = self.list(&op.operands());
        let text = match *op {
            Op::Binary(op, ..) => format!("{} {operands}", op.name()),
            Op::Compare(test) => format!("compare {}", self.test(test)),
            Op::Select(test, a, b) => format!("select {} ? {} : {}", self.test(test), self.value(a), self.value(b)),
            Op::Opaque(_) => format!("opaque {operands}"),
            Op::Element(scalar, ..) => format!("element.{scalar} {operands}"),
            Op::Advance(scalar, ..) => format!("advance.{scalar} {operands}"),
            Op::Load(access) => format!("load.{} {operands}{}", access.scalar, self.origin(access)),
            Op::Store(access, _) => format!("store.{} {operands}{}", access.scalar, self.origin(access)),
            Op::Zero(slot) => format!("zero {}", self.region(Region::Slot(slot))),
            Op::Fill(scalar, ..) => format!("fill.{scalar} {operands}"),
            Op::Move(scalar, ..) => format!("move.{scalar} {operands}"),
            Op::CheckIndex(..) => format!("check_index {operands}"),
            Op::CheckDivisor(_) => format!("check_divisor {operands}"),
            Op::Call(callee, _, budget) => {
                let budget = if budget.0 > 0 { format!(" budget {}", budget.0) } else { String::new() };
                format!("call {}({operands}){budget}", self.declarations.signatures[callee].name)
            }
            Op::Vector(VectorOp::Ramp(step), lanes, _) => format!("{}.ramp {step}", Ty::Vector(lanes)),
            Op::Vector(VectorOp::Lane(lane), lanes, _) => format!("{}.lane {operands}, {lane}", Ty::Vector(lanes)),
            Op::Vector(op, lanes, _) => format!("{}.{} {operands}", Ty::Vector(lanes), vector_name(op)),
            Op::Get(var) => format!("get {}", self.function.variables[var].name),
            Op::Set(var, _) => format!("set {}, {operands}", self.function.variables[var].name),
            // Only broken code has these in a block, and the verifier shows such code.
            Op::Const(_) | Op::Address(_) | Op::Parameter | Op::Replaced(_) => format!("{op:?}"),
        };
        if self.declarations.has_result(op) { format!("{} = {text}", self.definition(value)) } else { text }
    }

    fn terminator(&self, terminator: &Terminator) -> String {
        match terminator {
            Terminator::Jump(edge) => format!("jump {}", self.edge(edge)),
            Terminator::Branch(test, [yes, no]) => {
                format!("if {} then {} else {}", self.test(*test), self.edge(yes), self.edge(no))
            }
            Terminator::Switch { index, table, edges } => {
                let last = edges.len() - 1;
                let mut cases: Vec<(usize, usize)> =
                    table.iter().copied().zip(0..).filter(|case| case.0 != last).collect();
                cases.sort_unstable();
                let cases: Vec<_> =
                    cases.iter().map(|&(edge, key)| format!("{key}: {}", self.edge(&edges[edge]))).collect();
                format!("switch {} [{}] else {}", self.value(*index), cases.join(", "), self.edge(&edges[last]))
            }
            Terminator::Return(Some(value)) => format!("return {}", self.value(*value)),
            Terminator::Return(None) => "return".to_owned(),
        }
    }

    fn origin(&self, access: Access) -> String {
        match access.origin {
            Origin::Region(region) if access.origin != usual_origin(self.function, access) => {
                format!(" in {}", self.region(region))
            }
            Origin::Argument => " in argument".to_owned(),
            _ => String::new(),
        }
    }

    fn region(&self, region: Region) -> String {
        match region {
            Region::Variable(global) | Region::Array(global) => format!("@{}", self.declarations.globals[global].name),
            Region::Slot(slot) => format!("${}", self.function.slots[slot].name),
        }
    }

    fn value(&self, value: Value) -> String {
        match self.function[value] {
            Op::Const(number) => number.to_string(),
            Op::Address(region) => self.region(region),
            _ => format!("v{}", self.values[value].unwrap_or(value.index())),
        }
    }

    fn list(&self, values: &[Value]) -> String {
        values.iter().map(|&value| self.value(value)).collect::<Vec<_>>().join(", ")
    }

    fn block(&self, block: Block) -> String {
        format!("b{}", self.blocks[block].unwrap_or(block.index()))
    }

    fn edge(&self, edge: &Edge) -> String {
        let name = self.block(edge.target);
        if edge.arguments.is_empty() { name } else { format!("{name}({})", self.list(&edge.arguments)) }
    }

    fn test(&self, test: Test) -> String {
        format!("{} {} {}", self.value(test.left), test.comparison.sign(), self.value(test.right))
    }
}

impl Display for Listing<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let (function, mut last_line) = (self.function, None);
        let mut write_line = |f: &mut Formatter, indent: &str, line: Line| {
            let is_new = self.shows_lines && last_line.replace(line) != Some(line);
            if is_new { writeln!(f, "{indent}line {line}") } else { Ok(()) }
        };
        write_line(f, "", function.line)?;
        self.write_heading(f)?;
        for &block in &self.order {
            writeln!(f, "{}:", self.label(block))?;
            for &value in &function[block].code {
                write_line(f, "  ", function.line_of(value))?;
                writeln!(f, "    {}", self.instruction(value))?;
            }
            write_line(f, "  ", function[block].line)?;
            writeln!(f, "    {}", self.terminator(&function[block].terminator))?;
        }
        writeln!(f, "}}")
    }
}
