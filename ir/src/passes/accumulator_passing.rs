//! Accumulator passing is for a recursion that adds up the results of its calls, as one that counts solutions does. The
//! function gets one more parameter, and adds its result to that. The sum so far is then handed to each call, and no
//! longer has to be kept on the stack during it.
//!
//! ```text
//! int f(int n) {                            int f(int n, int sum) {
//!     if (n < 2) return n;           =>         if (n < 2) return sum + n;
//!     return f(n - 1) + f(n - 2); }             return f(n - 2, f(n - 1, sum)); }
//! ```
//!
//! The values on the way to the result are the *partial sums*, and each becomes larger by the accumulator. It is safe
//! because nothing else may read them, because no call moves, and because arithmetic wraps, so regrouping is exact.

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::FunctionId;
use crate::analysis::{CallGraph, Cfg};
use crate::pipeline::{Change, Pass};
use crate::ssa::{Arith, Block, Cursor, Function, Op, Program, Terminator, Ty, Value};

/// With more parameters, the accumulator might have to be passed on the stack.
const MAX_PARAMETERS: usize = 5;
const MAX_SIZE: usize = 200;

pub const ACCUMULATOR_PASSING: Pass = Pass::on_program(
    "accumulator-passing",
    "Hands the sum so far to each call of a recursion that adds up its results",
    pass_accumulators,
);

/// A place that reads a partial sum.
#[derive(Clone, Copy)]
enum Reader {
    Return(Block),
    Edge {
        block: Block,
        edge: usize,
        argument: usize,
    },
    /// The call will take the sum as its accumulator.
    Call(Value),
    /// An addition, which stays as it is.
    Addition,
}

/// A place where a sum begins, so the accumulator must be added there. `term` is the first term, or `None` if that is a
/// recursive call.
struct Start {
    reader: Reader,
    term: Option<Value>,
}

#[derive(Default)]
struct Plan {
    starts: Vec<Start>,
    absorbed: Vec<Absorbed>,
}

/// The addition of a call's result to an `operand`, which the call will do itself.
struct Absorbed {
    addition: Value,
    call: Value,
    operand: Value,
}

fn pass_accumulators(program: &mut Program, graph: &CallGraph) -> Change {
    let mut changed = EntitySet::new();
    for (id, function) in program.functions.iter_mut().filter(|&(id, _)| graph.callees(id).contains(&id)) {
        let is_fit = function.result == Some(Ty::Int) && function.parameters().len() <= MAX_PARAMETERS;
        if id != program.entry
            && is_fit
            && function.size() <= MAX_SIZE
            && let Some(plan) = Search::new(function, id).plan()
        {
            rewrite(function, plan);
            changed.insert(id);
        }
    }
    for (caller, function) in &mut program.functions {
        for call in function.instructions().collect::<Vec<_>>() {
            if matches!(function[call], Op::Call(callee, ..) if callee != caller && changed.contains(callee)) {
                let zero = function.constant(0);
                add_argument(function, call, zero);
            }
        }
    }
    Change::local_if(!changed.is_empty())
}

struct Search<'a> {
    function: &'a Function,
    id: FunctionId,
    cfg: Cfg,
    homes: SecondaryMap<Value, Block>,
    uses: SecondaryMap<Value, u32>,
}

impl<'a> Search<'a> {
    fn new(function: &'a Function, id: FunctionId) -> Search<'a> {
        Search { function, id, cfg: Cfg::new(function), homes: function.defining_blocks(), uses: function.use_counts() }
    }

    /// Follows the sums back from the returns.
    fn plan(&self) -> Option<Plan> {
        let function = self.function;
        let returned = |&block: &Block| match function[block].terminator {
            Terminator::Return(result) => Some((result?, Reader::Return(block))),
            _ => None,
        };
        let mut pending: Vec<(Value, Reader)> = self.cfg.order.iter().filter_map(returned).collect();
        let (mut plan, mut readers) = (Plan::default(), FxHashMap::<Value, u32>::default());
        while let Some((value, reader)) = pending.pop() {
            if !self.is_join(value) && !self.holds_call(value) {
                plan.starts.push(Start { reader, term: Some(value) });
                continue;
            }
            if *readers.entry(value).and_modify(|count| *count += 1).or_insert(1) > 1 {
                continue;
            }
            match function[value] {
                Op::Call(..) => plan.starts.push(Start { reader: Reader::Call(value), term: None }),
                Op::Binary(_, a, b) => {
                    match [(a, b), (b, a)].into_iter().find(|pair| self.may_absorb(pair.0, pair.1)) {
                        Some((call, operand)) => {
                            plan.absorbed.push(Absorbed { addition: value, call, operand });
                            readers.insert(call, 1);
                            pending.push((operand, Reader::Call(call)));
                        }
                        None => pending.push((if self.holds_call(a) { a } else { b }, Reader::Addition)),
                    }
                }
                _ => pending.extend(self.arguments_for(value)),
            }
        }
        let calls: Vec<Value> = function.instructions().filter(|&value| self.is_own_call(value)).collect();
        // Tail recursion elimination does as well with a single call.
        let branches = calls.len() > 1 || (calls.len() == 1 && self.cfg.has_loops());
        let is_private =
            readers.iter().all(|(&value, &count)| self.uses[value] == count && function.ty(value) == Ty::Int);
        let after_calls = self.blocks_after_calls();
        (branches
            && is_private
            && calls.iter().all(|call| readers.contains_key(call))
            && plan.starts.iter().all(|start| self.is_before_calls(start.reader, &after_calls)))
        .then_some(plan)
    }

    fn is_own_call(&self, value: Value) -> bool {
        matches!(self.function[value], Op::Call(callee, ..) if callee == self.id)
    }

    fn is_join(&self, value: Value) -> bool {
        self.function[value] == Op::Parameter
            && self.homes[value] != Function::ENTRY
            && self.function.ty(value) == Ty::Int
    }

    /// Whether `value` is a recursive call, or a sum of which one is a term.
    fn holds_call(&self, value: Value) -> bool {
        let (mut pending, mut seen) = (vec![value], EntitySet::new());
        while let Some(value) = pending.pop() {
            match self.function[value] {
                _ if self.is_own_call(value) => return true,
                Op::Binary(Arith::Add, a, b) if self.function.ty(value) == Ty::Int && seen.insert(value) => {
                    pending.extend([a, b])
                }
                _ => {}
            }
        }
        false
    }

    /// Whether `call` is a recursive call that only one addition reads, and `operand` is known before it.
    fn may_absorb(&self, call: Value, operand: Value) -> bool {
        let (block, home) = (self.homes[call], self.homes[operand]);
        let position = |wanted: Value| self.function[block].code.iter().position(|&value| value == wanted);
        self.is_own_call(call)
            && self.uses[call] == 1
            && if home == block { position(operand) < position(call) } else { self.cfg.dominates(home, block) }
    }

    /// What each edge passes for a block's parameter.
    fn arguments_for(&self, parameter: Value) -> Vec<(Value, Reader)> {
        let (function, join, mut passed) = (self.function, self.homes[parameter], Vec::new());
        let argument = function[join].parameters.iter().take_while(|&&other| other != parameter).count();
        for block in self.cfg.distinct_predecessors(join) {
            let edges = function[block].terminator.edges().iter().enumerate().filter(|(_, way)| way.target == join);
            passed.extend(edges.map(|(edge, way)| (way.arguments[argument], Reader::Edge { block, edge, argument })));
        }
        passed
    }

    fn blocks_after_calls(&self) -> EntitySet<Block> {
        let (function, mut after) = (self.function, EntitySet::new());
        let calls = function.instructions().filter(|&value| function[value].is_call());
        let mut pending: Vec<Block> = calls.map(|call| self.homes[call]).collect();
        while let Some(block) = pending.pop() {
            let targets = function[block].terminator.edges().iter().map(|edge| edge.target);
            pending.extend(targets.filter(|&target| after.insert(target)));
        }
        after
    }

    /// Whether no call can come before the reader. Otherwise the accumulator would take stack during that call.
    fn is_before_calls(&self, reader: Reader, after_calls: &EntitySet<Block>) -> bool {
        let (block, own_call) = match reader {
            Reader::Return(block) | Reader::Edge { block, .. } => (block, None),
            Reader::Call(call) => (self.homes[call], Some(call)),
            Reader::Addition => unreachable!("the operand that is followed holds a call"),
        };
        let first_call = self.function[block].code.iter().copied().find(|&value| self.function[value].is_call());
        !after_calls.contains(block) && first_call == own_call
    }
}

fn rewrite(function: &mut Function, Plan { starts, absorbed }: Plan) {
    let (accumulator, homes) = (function.add_parameter(Function::ENTRY, Ty::Int), function.defining_blocks());
    for &Absorbed { call, operand, .. } in &absorbed {
        add_argument(function, call, operand);
    }
    for Start { reader, term } in starts {
        let plus_term =
            |cursor: &mut Cursor| term.map_or(accumulator, |term| cursor.binary(Arith::Add, accumulator, term));
        let at_end = |function: &mut Function, block: Block| {
            plus_term(&mut Cursor { line: function[block].line, function, block })
        };
        match reader {
            Reader::Return(block) => function[block].terminator = Terminator::Return(Some(at_end(function, block))),
            Reader::Edge { block, edge, argument } => {
                function[block].terminator.edges_mut()[edge].arguments[argument] = at_end(function, block)
            }
            Reader::Call(call) if term.is_none() => add_argument(function, call, accumulator),
            Reader::Call(call) => function.rewrite(homes[call], |cursor, value| {
                let sum = (value == call).then(|| plus_term(cursor))?;
                if let Op::Call(_, arguments, _) = &mut cursor.function[call] {
                    arguments[arguments.len() - 1] = sum;
                }
                None
            }),
            Reader::Addition => unreachable!("the operand that is followed holds a call"),
        }
    }
    absorbed.iter().for_each(|&Absorbed { addition, call, .. }| function.replace(addition, call));
    function.apply_replacements();
}

fn add_argument(function: &mut Function, call: Value, argument: Value) {
    if let Op::Call(_, arguments, _) = &mut function[call] {
        *arguments = arguments.iter().copied().chain([argument]).collect();
    }
}
