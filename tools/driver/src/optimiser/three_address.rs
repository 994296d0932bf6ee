//! Writes a program in the three-address code of chapter 6 of Aho, Lam, Sethi and Ullman, "Compilers" (2006), divided
//! into basic blocks. Nothing is optimised. An index counts elements, and a label is the name of its block.
//!
//! The code is read off the program's SSA form while that still has the source's variables. An instruction whose only
//! reader can take it as an operand is folded into that reader, so `t1 = x;  t2 = t1 + 1;  x = t2` becomes `x = x + 1`.

use std::collections::{BTreeSet, HashMap, HashSet};

use ppjc_ir::passes::CFG_SIMPLIFICATION;
use ppjc_ir::pipeline::{Settings, Step, When, run_steps, to_ssa};
use ppjc_ir::ssa::{Access, Arith, Block, Edge, Function, Op, Program, Region, Terminator, Test, Value};
use ppjc_ir::{Comparison, FunctionId, Line, LinkedText, Module, OptLevel};

pub struct BasicBlock {
    pub id: Block,
    pub statements: Vec<String>,
    /// The source line of each statement.
    origins: Vec<Line>,
    /// The source lines that the block as a whole stands for.
    pub lines: BTreeSet<Line>,
}

/// One function. Its blocks are in the order of the code, and the block at index `n` is called `B(n + 1)`.
pub struct Procedure {
    pub function: Function,
    pub heading: String,
    pub blocks: Vec<BasicBlock>,
}

pub fn three_address_code(module: &Module) -> LinkedText {
    let mut text = LinkedText::default();
    for procedure in procedures(module) {
        if !text.origins.is_empty() {
            text.push(None, "");
        }
        text.push(Some(procedure.function.line), format_args!("{}:", procedure.heading));
        for (block, number) in procedure.blocks.iter().zip(1..) {
            let labels = [format!("B{number}:")].into_iter().chain(std::iter::repeat(String::new()));
            for ((label, statement), &origin) in labels.zip(&block.statements).zip(&block.origins) {
                text.push(Some(origin), format_args!("{label:5} {statement}"));
            }
        }
    }
    text
}

pub fn procedures(module: &Module) -> Vec<Procedure> {
    let settings = Settings { level: OptLevel::O0, checks: false, verify: false };
    let mut program = to_ssa(module, settings);
    // A basic block is as long as it can be, so the blocks that the labels of the stack IR have left must be merged.
    let steps = [Step::each_function(OptLevel::O0, When::Always, &CFG_SIMPLIFICATION)];
    run_steps(&mut program, &steps, ppjc_backend_frisc::PIPELINE.target, settings, None).expect("nothing is verified");
    let globals = module.globals.values().map(|global| &*global.name).collect();
    program.functions.keys().map(|id| procedure(module, &program, &globals, id)).collect()
}

fn procedure(module: &Module, program: &Program, globals: &HashSet<&str>, id: FunctionId) -> Procedure {
    let (source, mut function) = (&module.functions[id], program.functions[id].clone());
    // The copies that pass arguments along an edge of a branch need a block to be in.
    for block in function.reverse_postorder() {
        for index in 0..2 {
            if matches!(&function[block].terminator, Terminator::Branch(_, edges) if !edges[index].arguments.is_empty())
            {
                function.split_edge(block, index);
            }
        }
    }
    let parameters: Vec<_> = source.parameters().map(|(_, local)| local.name.clone()).collect();
    let (order, uses) = (function.reverse_postorder(), function.use_counts());
    let mut writer = Writer {
        program,
        function: &function,
        uses: function.instructions().map(|value| (value, uses[value])).collect(),
        numbers: order.iter().copied().zip(1..).collect(),
        names: function.parameters().iter().copied().zip(parameters.iter().cloned()).collect(),
        locals: source.locals.values().map(|local| &*local.name).collect(),
        globals,
        temporaries: 0,
        statements: Vec::new(),
    };
    let blocks = order.iter().map(|&block| writer.block(block)).collect();
    Procedure { heading: format!("{}({})", source.name, parameters.join(", ")), blocks, function }
}

struct Writer<'a> {
    program: &'a Program,
    function: &'a Function,
    uses: HashMap<Value, u32>,
    numbers: HashMap<Block, usize>,
    /// What each value is written as: a temporary, a variable, or a whole expression if its reader can take one.
    names: HashMap<Value, String>,
    /// The names of the source, which no temporary may have.
    locals: HashSet<&'a str>,
    globals: &'a HashSet<&'a str>,
    temporaries: u32,
    statements: Vec<String>,
}

impl Writer<'_> {
    fn block(&mut self, id: Block) -> BasicBlock {
        let (function, data) = (self.function, &self.function[id]);
        let (plain_reads, mut origins) = (self.plain_reads(id), Vec::new());
        for (index, &value) in data.code.iter().enumerate() {
            let next = data.code.get(index + 1).map(|&next| &function[next]);
            let is_folded = match (next, &data.terminator) {
                _ if plain_reads.contains(&value) => true,
                _ if self.uses[&value] != 1 => false,
                (Some(op), _) => self.assigned(op).is_some() && op.operands().last() == Some(&value),
                (None, &Terminator::Branch(test, _)) => matches!(function[value], Op::Compare(_)) && test.left == value,
                _ => false,
            };
            self.instruction(value, is_folded);
            origins.resize(self.statements.len(), function.line_of(value));
        }
        self.terminator(id);
        if self.statements.is_empty() {
            self.statements.push(format!("goto B{}", self.numbers[&id] + 1));
        }
        origins.resize(self.statements.len(), data.line);
        let is_shown = |&&value: &&Value| {
            id != Function::ENTRY || function.line_of(value) != function.line || data.line == function.line
        };
        let mut lines: BTreeSet<Line> =
            data.code.iter().filter(is_shown).map(|&value| function.line_of(value)).collect();
        // A jump has the line of whichever statement it happens to end or skip.
        lines.extend((lines.is_empty() || !matches!(data.terminator, Terminator::Jump(_))).then_some(data.line));
        BasicBlock { id, statements: std::mem::take(&mut self.statements), origins, lines }
    }

    /// The reads of a variable that can be written as its name, since it is not assigned before their last use.
    fn plain_reads(&mut self, id: Block) -> HashSet<Value> {
        let (function, data) = (self.function, &self.function[id]);
        // Going backwards, these have the uses seen so far, and the place of the next assignment of each variable.
        let (mut seen, mut last_use) = (HashMap::<Value, u32>::new(), HashMap::new());
        let (mut next_assignment, mut next_call, mut plain) = (HashMap::new(), usize::MAX, HashSet::new());
        let mut pending: Vec<Value> = data.terminator.operands().collect();
        for (index, &value) in data.code.iter().enumerate().rev() {
            for operand in pending {
                *seen.entry(operand).or_default() += 1;
                last_use.entry(operand).or_insert(index + 1);
            }
            let op = &function[value];
            if let Some(name) = self.read(op) {
                let by_call = if let Op::Get(_) = op { usize::MAX } else { next_call };
                let changed_at = next_assignment.get(&name).copied().unwrap_or(usize::MAX).min(by_call);
                let is_local = seen.get(&value).copied().unwrap_or(0) == self.uses[&value];
                plain
                    .extend((is_local && last_use.get(&value).is_none_or(|&last| last <= changed_at)).then_some(value));
            }
            next_assignment.extend(self.assigned(op).map(|name| (name, index)));
            next_call = if op.is_call() { index } else { next_call };
            // The address of an element is written out at its reader, so that is where its index is used.
            let through =
                |operand: Value| if let Op::Element(_, _, index) = function[operand] { index } else { operand };
            pending =
                if let Op::Element(..) = op { Vec::new() } else { op.operands().into_iter().map(through).collect() };
        }
        plain
    }

    fn instruction(&mut self, value: Value, is_folded: bool) {
        let op = &self.function[value];
        let expression = match *op {
            _ if let Some(name) = self.read(op) => name,
            Op::Set(_, new) | Op::Store(_, new) => {
                let place = self.assigned(op).unwrap_or_else(|| self.element(op.operands()[0]));
                let new = self.name(new);
                // A parameter is stored to its own variable when the function starts.
                return self.statements.extend((place != new).then(|| format!("{place} = {new}")));
            }
            Op::Zero(slot) => return self.statements.push(format!("clear {}", self.function.slots[slot].name)),
            Op::Load(access) => self.element(access.pointer),
            Op::Binary(Arith::Sub, a, b) if self.function.as_constant(a) == Some(0) => {
                format!("minus {}", self.name(b))
            }
            Op::Binary(op, a, b) => format!("{} {} {}", self.name(a), sign(op), self.name(b)),
            Op::Compare(test) => self.test(test),
            Op::Call(callee, ref arguments, _) => {
                for &argument in arguments {
                    let statement = format!("param {}", self.name(argument));
                    self.statements.push(statement);
                }
                let call = format!("call {}, {}", self.program.functions[callee].name, arguments.len());
                if self.uses[&value] == 0 {
                    return self.statements.push(call);
                }
                call
            }
            // The textbook has no checks, and an element's address is written with its load or its store.
            _ => return,
        };
        if is_folded {
            self.names.insert(value, expression);
        } else {
            let statement = format!("{} = {expression}", self.name(value));
            self.statements.push(statement);
        }
    }

    fn terminator(&mut self, id: Block) {
        let next = self.numbers[&id] + 1;
        match &self.function[id].terminator {
            Terminator::Branch(test, edges) => {
                // The branch is turned so that it falls through to the next block if it can.
                let is_turned = self.numbers[&edges[0].target] == next;
                let (test, taken, other) = if is_turned { (test.negated(), 1, 0) } else { (*test, 0, 1) };
                let tests_truth = self.function.as_constant(test.right) == Some(0);
                let condition = match test.comparison {
                    Comparison::Eq if tests_truth => format!("ifFalse {}", self.name(test.left)),
                    Comparison::Ne if tests_truth => format!("if {}", self.name(test.left)),
                    _ => format!("if {}", self.test(test)),
                };
                self.statements.push(format!("{condition} goto B{}", self.numbers[&edges[taken].target]));
                self.jump(&edges[other], next);
            }
            Terminator::Jump(edge) => self.jump(edge, next),
            Terminator::Return(result) => {
                let result = result.map_or(String::new(), |result| format!(" {}", self.name(result)));
                self.statements.push(format!("return{result}"));
            }
            Terminator::Switch { .. } => unreachable!("only a pass makes a switch"),
        }
    }

    fn jump(&mut self, edge: &Edge, next: usize) {
        for (&parameter, &argument) in self.function[edge.target].parameters.iter().zip(&edge.arguments) {
            let statement = format!("{} = {}", self.name(parameter), self.name(argument));
            self.statements.push(statement);
        }
        let target = self.numbers[&edge.target];
        self.statements.extend((target != next).then(|| format!("goto B{target}")));
    }

    /// The scalar variable that an instruction reads.
    fn read(&self, op: &Op) -> Option<String> {
        match *op {
            Op::Get(var) => Some(self.function.variables[var].name.clone()),
            Op::Load(access) => self.scalar_at(access),
            _ => None,
        }
    }

    /// The scalar variable that an instruction assigns.
    fn assigned(&self, op: &Op) -> Option<String> {
        match *op {
            Op::Set(var, _) => Some(self.function.variables[var].name.clone()),
            Op::Store(access, _) => self.scalar_at(access),
            _ => None,
        }
    }

    fn scalar_at(&self, access: Access) -> Option<String> {
        if let Op::Address(region) = self.function[access.pointer] { Some(self.region(region)) } else { None }
    }

    fn region(&self, region: Region) -> String {
        match region {
            Region::Variable(global) | Region::Array(global) => {
                // Labels have replaced the source's scopes, so a global that a local hides somewhere needs a mark.
                let name = &self.program.globals[global].name;
                if self.locals.contains(&**name) { format!("::{name}") } else { name.clone() }
            }
            Region::Slot(slot) => self.function.slots[slot].name.clone(),
        }
    }

    fn element(&mut self, pointer: Value) -> String {
        let Op::Element(_, array, index) = self.function[pointer] else { unreachable!("no pass has moved an address") };
        format!("{}[{}]", self.name(array), self.name(index))
    }

    fn test(&mut self, test: Test) -> String {
        format!("{} {} {}", self.name(test.left), test.comparison.sign(), self.name(test.right))
    }

    fn name(&mut self, value: Value) -> String {
        match self.function[value] {
            Op::Const(number) => number.to_string(),
            Op::Address(region) => self.region(region),
            _ if let Some(name) = self.names.get(&value) => name.clone(),
            _ => loop {
                self.temporaries += 1;
                let name = format!("t{}", self.temporaries);
                if !self.locals.contains(&*name) && !self.globals.contains(&*name) {
                    break self.names.entry(value).or_insert(name).clone();
                }
            },
        }
    }
}

fn sign(op: Arith) -> &'static str {
    match op {
        Arith::Add => "+",
        Arith::Sub => "-",
        Arith::Mul => "*",
        Arith::MulHigh | Arith::UnsignedMulHigh => "*high",
        Arith::Div | Arith::UnsignedDiv => "/",
        Arith::Rem | Arith::UnsignedRem => "%",
        Arith::And => "&",
        Arith::Or => "|",
        Arith::Xor => "^",
        Arith::Shl => "<<",
        Arith::Shr | Arith::Sar => ">>",
    }
}
