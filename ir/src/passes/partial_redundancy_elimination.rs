//! Partial redundancy elimination. An instruction where paths meet is *partially redundant* if some of those paths have
//! already computed its result. It is moved onto the one path that has not, and its result becomes a parameter of the
//! block. At a loop's header, this reuses what the iteration before has loaded or stored.
//!
//! ```text
//! b1: v1 = mul a, b   jump b3            b1: v1 = mul a, b   jump b3(v1)
//! b2: jump b3                       =>   b2: v3 = mul a, b   jump b3(v3)
//! b3: v2 = mul a, b                      b3(v2):
//! ```
//!
//! It is safe because the instruction was sure to run right after that path, and nothing that it moves ahead of can
//! fault or write what it reads. No path gets longer. The idea is Morel and Renvoise's (1979). This form of it looks
//! only a short way back from each join, and moves only what costs more than keeping its result.

use smallvec::SmallVec;

use crate::analysis::{Cfg, Footprint, alias};
use crate::pipeline::{Change, Context, Folding, Pass};
use crate::ssa::{Arith, Block, Function, Op, Value};

/// How many paths may meet, how many instructions of the join are tried, and how many are searched on each path.
const MAX_PATHS: usize = 4;
const MAX_TRIED: usize = 16;
const MAX_SEARCHED: usize = 48;

pub const PARTIAL_REDUNDANCY_ELIMINATION: Pass = Pass::on_function(
    "partial-redundancy-elimination",
    "Computes a value only on the path that does not have it yet",
    eliminate,
);

/// One way into a join.
struct Path {
    source: Block,
    edge: usize,
    /// The last instructions on the path, with the latest first.
    recent: Vec<Value>,
    /// The values of the join that the path has, each with the value that stands for it there.
    translations: SmallVec<[(Value, Value); 8]>,
    /// What is to be added at the end of the path, and the arguments that its edge is to get.
    added: Vec<Value>,
    arguments: Vec<Value>,
}

fn eliminate(function: &mut Function, context: &Context) -> Change {
    let (cfg, mut change) = (context.cfg(function), Change::Nothing);
    for &join in &cfg.order {
        let sources = cfg.predecessors(join);
        if (2..=MAX_PATHS).contains(&sources.len())
            && cfg.distinct_predecessors(join).count() == sources.len()
            && function[join].code.iter().take(MAX_TRIED).any(|&value| is_costly(function, &function[value]))
        {
            let paths = sources.iter().map(|&source| Path::new(function, cfg, source, join)).collect();
            change = change.max(Change::local_if(eliminate_at(function, context, cfg, join, paths)));
        }
    }
    function.apply_replacements();
    change
}

fn is_costly(function: &Function, op: &Op) -> bool {
    match *op {
        Op::Binary(Arith::Mul, _, factor) => function.as_constant(factor).is_none(),
        Op::Binary(op, ..) => op.divides(),
        _ => op.is_check() || matches!(op, Op::Load(_)),
    }
}

/// Tries the first instructions of `join`, and tells whether any has been removed.
fn eliminate_at(function: &mut Function, context: &Context, cfg: &Cfg, join: Block, mut paths: Vec<Path>) -> bool {
    let own: Vec<Value> = function[join].code.iter().copied().take(MAX_TRIED).collect();
    let (mut written, mut removed) = (Footprint::default(), Vec::new());
    for &value in &own {
        let op = function.resolved(value);
        let is_movable = is_costly(function, &op) && !written.meets(context.calls.reads(function, &op));
        let found: Vec<Option<Value>> = match is_movable || op.is_pure() {
            true => paths.iter().map(|path| path.find(function, context, &own, &op)).collect(),
            false => Vec::new(),
        };
        for (path, found) in paths.iter_mut().zip(&found) {
            path.translations.extend(found.map(|found| (value, found)));
        }
        // At a loop's header, only what is saved in each iteration is worth a register.
        let gains = |(path, found): (&Path, &Option<Value>)| {
            found.is_some() && (cfg.is_back_edge(path.source, join) || !cfg.is_target_of_back_edge(join))
        };
        let mut lacking = paths.iter().zip(&found).filter(|(_, found)| found.is_none()).map(|(path, _)| path);
        let is_worth_it = is_movable
            && paths.iter().zip(&found).any(gains)
            && lacking.next().is_none_or(|path| path.can_compute(function, &own, &op))
            && lacking.next().is_none();
        if is_worth_it {
            for path in &mut paths {
                let there = path.compute(function, &own, value);
                path.arguments.extend((!op.is_check()).then_some(there));
            }
            removed.push(value);
        } else if op.is_check() || op.is_call() {
            break;
        }
        written |= context.calls.writes(function, &op);
    }
    for Path { source, edge, added, arguments, .. } in paths {
        function[source].terminator.edges_mut()[edge].arguments.extend(arguments);
        if !added.is_empty() {
            let end =
                if function[source].terminator.edges().len() > 1 { function.split_edge(source, edge) } else { source };
            function[end].code.extend(added);
        }
    }
    function[join].code.retain(|value| !removed.contains(value));
    for &value in &removed {
        if !function[value].is_check() {
            let parameter = function.add_parameter(join, function.ty(value));
            function.replace(value, parameter);
        }
    }
    !removed.is_empty()
}

impl Path {
    fn new(function: &Function, cfg: &Cfg, source: Block, join: Block) -> Path {
        let edges = function[source].terminator.edges();
        let edge = edges.iter().position(|edge| edge.target == join).expect("a predecessor has the edge");
        let arguments = edges[edge].arguments.iter().map(|&argument| function.resolve(argument));
        let only_predecessor = |&block: &Block| if let &[only] = cfg.predecessors(block) { Some(only) } else { None };
        let blocks = std::iter::successors(Some(source), only_predecessor).take(MAX_SEARCHED);
        Path {
            source,
            edge,
            recent: blocks.flat_map(|block| function[block].code.iter().rev().copied()).take(MAX_SEARCHED).collect(),
            translations: function[join].parameters.iter().copied().zip(arguments).collect(),
            added: Vec::new(),
            arguments: Vec::new(),
        }
    }

    /// The value that stands for `value` at the end of the path. `own` has the instructions of the join.
    fn translate(&self, own: &[Value], value: Value) -> Option<Value> {
        let known = self.translations.iter().find(|pair| pair.0 == value).map(|pair| pair.1);
        known.or((!own.contains(&value)).then_some(value))
    }

    /// The result that `op` of the join would have, if the path has just computed it.
    fn find(&self, function: &Function, context: &Context, own: &[Value], op: &Op) -> Option<Value> {
        let (mut wanted, mut is_complete) = (op.clone(), true);
        wanted.map_operands(|operand| {
            let translated = self.translate(own, operand);
            is_complete &= translated.is_some();
            translated.unwrap_or(operand)
        });
        for &earlier in self.recent.iter().filter(|_| is_complete) {
            let earlier_op = function.resolved(earlier);
            match (&earlier_op, &wanted) {
                // The result would be live during the call.
                (Op::Call(..), _) => return None,
                (&Op::Store(_, stored), Op::Load(_)) if earlier_op.names_the_same(&wanted) => {
                    // The course forbids computing with a constant once it is in a variable.
                    return Some(stored).filter(|_| !function[stored].floats() || context.folding == Folding::Anything);
                }
                (_, &Op::Load(access)) if alias::may_write(&earlier_op, access) => return None,
                _ if earlier_op == wanted => return Some(earlier),
                _ => {}
            }
        }
        None
    }

    /// Whether the path has the operands of `op`, or can make them by plain arithmetic.
    fn can_compute(&self, function: &Function, own: &[Value], op: &Op) -> bool {
        op.operands().into_iter().all(|operand| {
            let is_plain = |op: &Op| op.is_pure() && !is_costly(function, op);
            let is_at_hand = |value| self.translate(own, value).is_some();
            is_at_hand(operand) || {
                let inner = function.resolved(operand);
                is_plain(&inner) && inner.operands().into_iter().all(is_at_hand)
            }
        })
    }

    /// Gives the value that stands for `value` at the end of the path, and adds the instructions that are lacking.
    fn compute(&mut self, function: &mut Function, own: &[Value], value: Value) -> Value {
        self.translate(own, value).unwrap_or_else(|| {
            let mut op = function.resolved(value);
            op.map_operands(|operand| self.compute(function, own, operand));
            let copy = function.add_value(op, function.ty(value), function.line_of(value));
            self.added.push(copy);
            self.translations.push((value, copy));
            copy
        })
    }
}
