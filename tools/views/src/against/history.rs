//! What a source does when it is run: its activation tree, with the stores to globals between the calls.

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap, entity_impl};
use ppjc_ir::{
    Fault, FaultKind, FunctionId, GlobalId, Instruction, Limits, Line, LocalId, Module, Op, Operands, Type, Undefined,
    Variable,
};
use rustc_hash::FxHashMap;

/// A longer run is not compared, since its history would take too much memory.
pub const MAX_STEPS: u64 = 10_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct CallId(u32);
entity_impl!(CallId);

#[derive(Clone, Copy)]
pub enum Argument {
    Number(i32),
    GlobalArray(GlobalId),
    LocalArray,
}

pub struct Call {
    pub function: FunctionId,
    pub line: Line,
    pub arguments: Box<[Argument]>,
    /// The value with the line of its `return`, if the function has given one.
    pub result: Option<(i32, Line)>,
    pub events: Vec<Event>,
    /// Whether it may have changed anything that its caller can see.
    pub has_effects: bool,
}

#[derive(Clone, Copy)]
pub struct Event {
    /// Events with the same number belong to one evaluation of an expression, so they may come in any order.
    pub expression: u32,
    pub action: Action,
}

#[derive(Clone, Copy)]
pub enum Action {
    Call(CallId),
    Store(Store),
}

#[derive(Clone, Copy)]
pub struct Store {
    pub global: GlobalId,
    pub index: u32,
    pub value: i32,
    pub line: Line,
}

pub struct History {
    pub module: Module,
    /// The calls in the order in which they began. The first is that of the entry.
    pub calls: PrimaryMap<CallId, Call>,
    pub result: i32,
    pub steps: u64,
    pub undefined: Vec<(Undefined, Line)>,
    /// The locals that some call of each function has read.
    pub read_locals: SecondaryMap<FunctionId, EntitySet<LocalId>>,
}

impl History {
    pub fn record(module: Module) -> Result<History, Fault> {
        let (calls, running, expressions, arrays, loaded, read_locals) = Default::default();
        let mut recorder = Recorder { module: &module, calls, running, expressions, arrays, loaded, read_locals };
        recorder.enter(module.entry, module.functions[module.entry].line, Box::new([]));
        let mut limits = Limits::default();
        limits.steps = Some(MAX_STEPS);
        let run = ppjc_ir::interpret_with_operands(&module, &limits, |it, operands| recorder.watch(it, operands));
        let Recorder { calls, read_locals, .. } = recorder;
        Ok(History { result: run.result?, steps: run.steps, undefined: run.undefined, calls, read_locals, module })
    }

    pub fn is_too_long(fault: Fault) -> bool {
        fault.kind == FaultKind::TimeLimit
    }

    /// The source's own functions, in the order of their first calls.
    pub fn called_functions(&self) -> Vec<FunctionId> {
        let mut seen = EntitySet::new();
        let functions = self.calls.values().map(|call| call.function).filter(|&function| seen.insert(function));
        functions.filter(|&function| !self.name(function).contains('.')).collect()
    }

    pub fn name(&self, function: FunctionId) -> &str {
        &self.module.functions[function].name
    }

    /// A call as the source would write it, with its line: "`gcd(12, 8)`, called on line 9,".
    pub fn describe(&self, id: CallId) -> String {
        if id == self.main() {
            return "`main`".to_owned();
        }
        format!("{}, called on line {},", self.spell(id), self.calls[id].line)
    }

    /// The outermost call of `main`. If globals have initializers that are not constant, it is the entry's last call.
    pub fn main(&self) -> CallId {
        let entry = CallId::from_u32(0);
        match self.calls[entry].events.last() {
            Some(&Event { action: Action::Call(main), .. }) if self.name(self.module.entry) != "main" => main,
            _ => entry,
        }
    }

    pub fn spell(&self, id: CallId) -> String {
        let argument = |argument: &Argument| match *argument {
            Argument::Number(number) => number.to_string(),
            Argument::GlobalArray(global) if !self.module.globals[global].name.contains('.') => {
                self.module.globals[global].name.clone()
            }
            _ => "an array".to_owned(),
        };
        let call = &self.calls[id];
        format!("`{}({})`", self.name(call.function), Vec::from_iter(call.arguments.iter().map(argument)).join(", "))
    }
}

struct Recorder<'a> {
    module: &'a Module,
    calls: PrimaryMap<CallId, Call>,
    /// Each running call, with the number of the expression that it is evaluating.
    running: Vec<(CallId, u32)>,
    expressions: u32,
    /// The global arrays, by the numbers that the interpreter has for them.
    arrays: FxHashMap<u32, GlobalId>,
    /// The global array that the last instruction has put on the stack.
    loaded: Option<GlobalId>,
    read_locals: SecondaryMap<FunctionId, EntitySet<LocalId>>,
}

impl Recorder<'_> {
    fn enter(&mut self, function: FunctionId, line: Line, arguments: Box<[Argument]>) {
        let id =
            self.calls.push(Call { function, line, arguments, result: None, events: Vec::new(), has_effects: false });
        self.add(Action::Call(id));
        self.running.push((id, 0));
    }

    fn add(&mut self, action: Action) {
        let Some(&(id, expression)) = self.running.last() else { return };
        self.calls[id].events.push(Event { expression, action });
        self.calls[id].has_effects |= matches!(action, Action::Store(_));
    }

    fn watch(&mut self, &Instruction { op, line }: &Instruction, operands: Operands) {
        self.arrays.extend(self.loaded.take().map(|global| (operands.array(0), global)));
        let Some((id, expression)) = self.running.last_mut() else { return };
        if operands.is_empty() {
            self.expressions += 1;
            *expression = self.expressions;
        }
        let (id, function) = (*id, self.calls[*id].function);
        match op {
            Op::Load(Variable::Local(local)) => _ = self.read_locals[function].insert(local),
            Op::Load(Variable::Global(global)) if matches!(self.module.globals[global].ty, Type::Array(..)) => {
                self.loaded = Some(global)
            }
            Op::Store(Variable::Global(global)) => {
                self.add(Action::Store(Store { global, index: 0, value: operands.number(0), line }))
            }
            Op::StoreElement(_) if let Some(&global) = self.arrays.get(&operands.array(2)) => {
                let (index, value) = (operands.number(1) as u32, operands.number(0));
                self.add(Action::Store(Store { global, index, value, line }));
            }
            Op::StoreElement(_) => {
                let call = &mut self.calls[id];
                call.has_effects |= call.arguments.iter().any(|argument| matches!(argument, Argument::LocalArray));
            }
            Op::Call(callee) => {
                let parameters = self.module.functions[callee].parameters();
                let argument = |((_, local), depth): ((LocalId, &ppjc_ir::Local), usize)| match local.ty {
                    Type::Scalar(_) => Argument::Number(operands.number(depth)),
                    _ => self
                        .arrays
                        .get(&operands.array(depth))
                        .map_or(Argument::LocalArray, |&it| Argument::GlobalArray(it)),
                };
                let depths = (0..parameters.len()).rev();
                self.enter(callee, line, parameters.zip(depths).map(argument).collect());
            }
            Op::Return | Op::ReturnDefault => {
                let has_value = op == Op::Return && self.module.functions[function].result.is_some();
                self.calls[id].result = has_value.then(|| (operands.number(0), line));
                self.running.pop();
                if let Some(&(caller, _)) = self.running.last() {
                    self.calls[caller].has_effects |= self.calls[id].has_effects;
                }
            }
            _ => {}
        }
    }
}
