//! Index scaling is strength reduction for an index that is no induction variable, such as the top of a stack. If a
//! variable only changes by constants and is mostly used to reach elements, it is kept multiplied by their size. If they
//! are all in one array, it is kept as a pointer into that.
//!
//! ```text
//! if (x > 0) s[top++] = x;      =>     if (x > 0) { *p = x;  p = p + 4; }
//! else y = s[--top];                   else { p = p - 4;  y = *p; }
//! ```
//!
//! The values of such a variable form a *web*. Each gets a scaled twin, and the originals are left for dead code
//! elimination. It is safe because arithmetic wraps, so `(x + 1) << 2` is always `(x << 2) + 4`. Scaling loses the top
//! bits, so any other use of the variable is allowed only where its range shows that it has none.

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::analysis::{Cfg, Loops};
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Arith, Block, Cursor, Function, Op, Region, Terminator, Ty, Value};

/// An `int` has 2^2 bytes.
const SHIFT: i32 = 2;
/// A number of no larger magnitude loses nothing by scaling.
const SMALL: i64 = 1 << 28;
/// Each web takes a walk over the function, so only so many are looked at.
const MAX_WEBS: usize = 16;

pub const INDEX_SCALING: Pass =
    Pass::on_loops("index-scaling", "Keeps a variable that serves as an index scaled, or as a pointer", scale);

/// The values of one variable: block parameters, and their sums with constants.
struct Web {
    members: EntitySet<Value>,
    /// The array to which every scaled member is added, if there is just one and nothing else reads the web.
    base: Option<Value>,
}

fn scale(function: &mut Function, context: &Context) -> Change {
    let mut changed = false;
    for members in webs(function) {
        // Rewriting a web keeps the blocks but adds values, so the ranges must be computed again.
        let fresh = context.afresh();
        let web = Web { base: common_base(function, &members), members };
        if saving(function, context, &fresh, &web).is_some_and(|saving| saving > 0) {
            rewrite(function, context.cfg(function), &web);
            changed = true;
        }
    }
    Change::local_if(changed)
}

/// The value that `value` scales, if it is such a shift.
fn scaled_by(function: &Function, value: Value) -> Option<Value> {
    let Op::Binary(Arith::Shl, index, count) = function[value] else { return None };
    (function.as_constant(count) == Some(SHIFT)).then_some(index)
}

/// The webs that have a member which is scaled.
fn webs(function: &Function) -> Vec<EntitySet<Value>> {
    let mut candidates = EntitySet::new();
    let mut neighbours = SecondaryMap::<Value, Vec<Value>>::new();
    let mut join = |a: Value, b: Value| [(a, b), (b, a)].into_iter().for_each(|(from, to)| neighbours[from].push(to));
    for block in function.reverse_postorder().into_iter().skip(1) {
        candidates.extend(function[block].parameters.iter().copied().filter(|&value| function.ty(value) == Ty::Int));
        for &value in &function[block].code {
            let (from, _) = function.split_offset(value);
            if candidates.contains(from) && function.ty(value) == Ty::Int {
                candidates.insert(value);
                join(from, value);
            }
        }
    }
    for edge in function.blocks.values().flat_map(|block| block.terminator.edges()) {
        let pairs = function[edge.target].parameters.iter().copied().zip(edge.arguments.iter().copied());
        pairs.filter(|&(a, b)| candidates.contains(a) && candidates.contains(b)).for_each(|(a, b)| join(a, b));
    }
    let web_of = |index: Value| {
        let (mut members, mut pending) = (EntitySet::new(), vec![index]);
        while let Some(value) = pending.pop() {
            if candidates.remove(value) {
                members.insert(value);
                pending.extend(&neighbours[value]);
            }
        }
        members.contains(index).then_some(members)
    };
    function.instructions().filter_map(|value| scaled_by(function, value)).filter_map(web_of).take(MAX_WEBS).collect()
}

/// The operands of a terminator that are read as numbers, and not just passed on within the web.
fn other_operands(function: &Function, terminator: &Terminator, members: &EntitySet<Value>) -> Vec<Value> {
    let pairs = terminator.edges().iter().flat_map(|edge| function[edge.target].parameters.iter().zip(&edge.arguments));
    let leaving = pairs.filter(|&(&parameter, _)| !members.contains(parameter)).map(|(_, &argument)| argument);
    terminator.own_operands().chain(leaving).collect()
}

fn common_base(function: &Function, members: &EntitySet<Value>) -> Option<Value> {
    let is_scaled = |value: Value| scaled_by(function, value).is_some_and(|index| members.contains(index));
    let is_read = |operand: Value| members.contains(operand) || is_scaled(operand);
    let mut bases = Vec::new();
    for value in function.instructions().filter(|&value| !members.contains(value) && !is_scaled(value)) {
        match function[value] {
            Op::Binary(Arith::Add, a, b) if is_scaled(a) || is_scaled(b) => {
                bases.push(if is_scaled(a) { b } else { a })
            }
            ref op if op.operands().into_iter().any(is_read) => return None,
            _ => {}
        }
    }
    let reads_web = |terminator: &Terminator| {
        terminator.operands().any(is_scaled) || other_operands(function, terminator, members).into_iter().any(is_read)
    };
    // Only a local array or an array parameter can be the base, since it is available in every block. A global's
    // address is cheaper as the offset of an access.
    let is_array = |&base: &Value| {
        matches!(function[base], Op::Address(Region::Slot(_)))
            || (function.parameters().contains(&base) && function.ty(base).is_address())
    };
    let base = bases.first().copied().filter(is_array)?;
    (bases.iter().all(|&other| other == base) && !function.blocks.values().any(|block| reads_web(&block.terminator)))
        .then_some(base)
}

/// Whether the block ends by comparing a member with a constant that can be scaled too.
fn tests_against_constant(function: &Function, block: Block, members: &EntitySet<Value>) -> bool {
    function[block].terminator.test_on(0).is_some_and(|test| {
        members.contains(test.left) && function.as_constant(test.right).is_some_and(|n| i64::from(n).abs() <= SMALL)
    })
}

/// A guess at how often each block runs: eight times for each loop around it, and half of that if an iteration may
/// skip it.
fn weights(cfg: &Cfg, loops: &Loops) -> SecondaryMap<Block, i64> {
    let mut weights = SecondaryMap::with_default(1);
    for this in &loops.inner_first {
        let latch = cfg.predecessors(this.header)[1..].iter().copied().reduce(|a, b| cfg.dominators.common(a, b));
        for &block in loops.own_blocks(this) {
            let may_be_skipped = latch.is_some_and(|latch| !cfg.dominates(block, latch));
            weights[block] = 8i64.pow(loops.depth(block).min(8)) >> u32::from(may_be_skipped);
        }
    }
    weights
}

/// The instructions that scaling the web is expected to save, or `None` if it cannot be scaled.
fn saving(function: &Function, context: &Context, fresh: &Context, Web { members, base }: &Web) -> Option<i64> {
    let (cfg, scaling) = (context.cfg(function), 1 + i64::from(base.is_some()));
    let (weights, mut saving) = (weights(cfg, context.loops(function)), 0);
    for &block in &cfg.order {
        let terminator = &function[block].terminator;
        let mut read = other_operands(function, terminator, members);
        for &value in function[block].code.iter().filter(|&&value| !members.contains(value)) {
            match scaled_by(function, value) {
                Some(index) if members.contains(index) => saving += scaling * weights[block],
                _ => read.extend(function[value].operands()),
            }
        }
        read.retain(|&value| members.contains(value));
        if read.iter().any(|&value| fresh.ranges(function).of(value).magnitude() > SMALL) {
            return None;
        }
        saving -= (read.len() as i64 - i64::from(tests_against_constant(function, block, members))) * weights[block];
        for edge in terminator.edges() {
            let enters = |&(&parameter, &argument): &(&Value, &Value)| {
                members.contains(parameter) && !members.contains(argument) && !function[argument].floats()
            };
            let entering = function[edge.target].parameters.iter().zip(&edge.arguments).filter(enters).count();
            saving -= entering as i64 * scaling * weights[block];
        }
    }
    Some(saving)
}

fn rewrite(function: &mut Function, cfg: &Cfg, Web { members, base }: &Web) {
    let mut twins = FxHashMap::<Value, Value>::default();
    // The shifts that have become pointers, to which the base is no longer to be added.
    let mut pointers = FxHashMap::<Value, Value>::default();
    for &block in &cfg.order {
        for parameter in function[block].parameters.clone().into_iter().filter(|&value| members.contains(value)) {
            twins.insert(parameter, function.add_parameter(block, if base.is_some() { Ty::Bytes } else { Ty::Int }));
        }
    }
    for &block in &cfg.order {
        function.rewrite(block, |cursor, value| {
            if members.contains(value) {
                let (from, offset) = cursor.function.split_offset(value);
                twins.insert(value, cursor.with_constant(Arith::Add, twins[&from], offset << SHIFT));
                return None;
            }
            if let Some(&twin) = scaled_by(cursor.function, value).and_then(|index| twins.get(&index)) {
                pointers.extend(base.map(|_| (value, twin)));
                return base.is_none().then_some(twin);
            }
            let mut op = cursor.function[value].clone();
            if let Some(&pointer) = op.operands().iter().find_map(|operand| pointers.get(operand)) {
                return Some(pointer);
            }
            op.map_operands(|operand| unscaled(cursor, operand, &twins));
            cursor.function[value] = op;
            None
        });
        rewrite_terminator(function, block, members, *base, &twins);
    }
    function.apply_replacements();
}

/// Gives `value`, computed from its twin if it has one.
fn unscaled(cursor: &mut Cursor, value: Value, twins: &FxHashMap<Value, Value>) -> Value {
    twins.get(&value).map_or(value, |&twin| cursor.with_constant(Arith::Sar, twin, SHIFT))
}

fn rewrite_terminator(
    function: &mut Function,
    block: Block,
    members: &EntitySet<Value>,
    base: Option<Value>,
    twins: &FxHashMap<Value, Value>,
) {
    let mut terminator = function[block].terminator.clone();
    let scales_test = tests_against_constant(function, block, members);
    let cursor = &mut Cursor { line: function[block].line, function, block };
    let scaled = |cursor: &mut Cursor, value: Value| {
        twins.get(&value).copied().unwrap_or_else(|| {
            let bytes = cursor.with_constant(Arith::Shl, value, SHIFT);
            base.map_or(bytes, |base| cursor.binary(Arith::Add, base, bytes))
        })
    };
    match &mut terminator {
        Terminator::Branch(test, _) if scales_test => {
            (test.left, test.right) = (scaled(cursor, test.left), scaled(cursor, test.right))
        }
        Terminator::Branch(test, _) => {
            (test.left, test.right) = (unscaled(cursor, test.left, twins), unscaled(cursor, test.right, twins))
        }
        Terminator::Switch { index: value, .. } | Terminator::Return(Some(value)) => {
            *value = unscaled(cursor, *value, twins)
        }
        Terminator::Jump(_) | Terminator::Return(None) => {}
    }
    for edge in terminator.edges_mut() {
        for index in 0..edge.arguments.len() {
            if members.contains(cursor.function[edge.target].parameters[index]) {
                edge.arguments.push(scaled(cursor, edge.arguments[index]));
            } else {
                edge.arguments[index] = unscaled(cursor, edge.arguments[index], twins);
            }
        }
    }
    function[block].terminator = terminator;
}
