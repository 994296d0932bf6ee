//! Interprocedural range inference carries value ranges through calls and through globals. It writes what it learns
//! into the types of parameters, of calls' results and of loads, where the range analysis of each function finds it.
//!
//! ```text
//! function at(v0: int) ...                   function at(v0: 0..63) ...
//! v2 = and v1, 63   v3 = call at(v2)   =>    (range propagation can then drop the check of v0)
//! ```
//!
//! A parameter holds what some call passes, a result is what some `return` gives, and a global holds its initial value
//! or what some store has put there. It is safe because every round starts from facts that are true: at first that any
//! number can occur anywhere. So it can stop after any round.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::analysis::{CallGraph, CallSites, Cfg, Escapes, Range, Ranges};
use crate::edit::passes_on;
use crate::pipeline::{Change, Pass};
use crate::ssa::{Access, Function, Op, Program, Region, Terminator, Value};
use crate::{FunctionId, Global, GlobalId};

/// A round carries arguments down any number of calls, but a result or a global's range only one step.
const MAX_ROUNDS: usize = 5;
/// No more instructions than this are analysed in all, so that a huge program is not slow to compile.
const MAX_WORK: usize = 60_000;

pub const RANGE_INFERENCE: Pass =
    Pass::on_program("range-inference", "Finds the ranges of parameters, results and globals", infer);

/// The ranges of the numbers that leave a function.
#[derive(Clone)]
struct Outflow {
    result: Range,
    /// For each call and each store, the range of each of its operands there.
    operands: FxHashMap<Value, Vec<Range>>,
}

struct Inference {
    sites: CallSites,
    escapes: Escapes,
    /// A function that has not been analysed has none, and may give out any number.
    outflows: SecondaryMap<FunctionId, Option<Outflow>>,
}

fn infer(program: &mut Program, graph: &CallGraph) -> Change {
    let (sites, escapes) = (CallSites::new(program), Escapes::new(program));
    let (mut inference, mut work, mut changed) =
        (Inference { sites, escapes, outflows: SecondaryMap::new() }, 0, false);
    for _ in 0..MAX_ROUNDS {
        let (contents, work_before) = (inference.contents(program), work);
        for &id in graph.bottom_up.iter().rev() {
            let has_narrowed = inference.narrow(program, id, &contents);
            changed |= has_narrowed;
            if work < MAX_WORK && (has_narrowed || inference.outflows[id].is_none()) {
                inference.outflows[id] = Some(Outflow::new(&program.functions[id]));
                work += 1 + program.functions[id].size();
            }
        }
        if work == work_before {
            break;
        }
    }
    Change::local_if(changed)
}

impl Inference {
    /// The range of the operand at this position of a call or a store.
    fn operand(&self, id: FunctionId, instruction: Value, position: usize) -> Range {
        let ranges = self.outflows[id].as_ref().and_then(|outflow| outflow.operands.get(&instruction));
        ranges.map_or(Range::FULL, |ranges| ranges[position])
    }

    /// The global that an access names, unless others may reach it too.
    fn global(&self, id: FunctionId, function: &Function, access: Access) -> Option<GlobalId> {
        match self.escapes.private_region(id, function, access)? {
            Region::Variable(global) | Region::Array(global) => Some(global),
            Region::Slot(_) => None,
        }
    }

    /// The range of all that each global ever holds, if its address has not escaped.
    fn contents(&self, program: &Program) -> SecondaryMap<GlobalId, Range> {
        let mut contents = SecondaryMap::with_default(Range::FULL);
        program.globals.iter().for_each(|(id, global)| contents[id] = initial_range(global));
        for (id, function) in &program.functions {
            for value in function.instructions() {
                if let Op::Store(access, _) = function[value]
                    && let Some(global) = self.global(id, function, access)
                {
                    contents[global] = contents[global].join(self.operand(id, value, 1));
                }
            }
        }
        contents
    }

    /// Narrows the types of the numbers that come into a function, and tells whether any has become narrower.
    fn narrow(&self, program: &mut Program, id: FunctionId, contents: &SecondaryMap<GlobalId, Range>) -> bool {
        let function = &program.functions[id];
        let parameters = function.parameters().iter().enumerate().map(|(position, &parameter)| {
            let sites = self.sites.0[id].iter().filter(|&&site| !passes_on(program, id, site, position));
            (
                parameter,
                sites.map(|site| self.operand(site.caller, site.call, position)).fold(Range::EMPTY, Range::join),
            )
        });
        let incoming = function.instructions().filter_map(|value| match function[value] {
            Op::Load(access) => Some((value, contents[self.global(id, function, access)?])),
            Op::Call(callee, ..) => Some((value, self.outflows[callee].as_ref()?.result)),
            _ => None,
        });
        let narrower = |(value, range): (Value, Range)| {
            let old = Some(function.ty(value)).filter(|ty| ty.is_number()).map(Range::of_type)?;
            Some((value, Some(old.meet(range)).filter(|&new| new != old)?.as_type()?))
        };
        let types: Vec<_> = parameters.chain(incoming).filter_map(narrower).collect();
        types.iter().for_each(|&(value, ty)| program.functions[id].set_ty(value, ty));
        !types.is_empty()
    }
}

impl Outflow {
    fn new(function: &Function) -> Outflow {
        let cfg = Cfg::new(function);
        let ranges = Ranges::new(function, &cfg);
        let mut outflow = Outflow { result: Range::EMPTY, operands: FxHashMap::default() };
        for &block in &cfg.order {
            for &value in &function[block].code {
                if let op @ (Op::Call(..) | Op::Store(..)) = &function[value] {
                    let at = |operand| ranges.at(operand, ranges.position(value));
                    outflow.operands.insert(value, op.operands().into_iter().map(at).collect());
                }
            }
            if let Terminator::Return(Some(result)) = function[block].terminator {
                outflow.result = outflow.result.join(ranges.at(result, ranges.end(block)));
            }
        }
        outflow
    }
}

fn initial_range(Global { ty, initial, .. }: &Global) -> Range {
    let padding = (initial.len() < ty.count() as usize).then_some(0);
    initial.iter().copied().chain(padding).map(Range::exactly).fold(Range::EMPTY, Range::join)
}
