//! A search for the best element keeps that one's index, and loads the element again in every iteration. This pass keeps
//! the element beside its index. It is load elimination through the parameters of a loop, which LLVM calls *phi
//! translation*.
//!
//! ```text
//!                                           t = a[best];
//! for (j = 1; j < n; j++)           =>      for (j = 1; j < n; j++)
//!     if (a[j] < a[best]) best = j;             if (a[j] < t) { best = j;  t = a[j]; }
//! ```
//!
//! It is safe because nothing in the loop may write the array, and because the first iteration would make the same load
//! before it could fault or leave.

use crate::analysis::{Cfg, Induction, alias};
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Access, Block, Edge, Function, Op, Ty, Value};

/// The search for one index passes at most so many places where paths meet, on all its paths together.
const MAX_JOINS: u32 = 4;

pub const CHOICE_COMMONING: Pass =
    Pass::on_loops("choice-commoning", "Keeps the element that a search has chosen beside its index", keep_choices);

/// Where the element with some index can be had from.
enum Source {
    Loaded(Value),
    /// The index is a parameter of this block, and each edge into it has the element for its argument.
    Join(Block, Vec<WayIn>),
}

struct WayIn {
    from: Block,
    edge: usize,
    source: Source,
}

struct Search<'a> {
    function: &'a Function,
    cfg: &'a Cfg,
    this: &'a Induction,
    array: Value,
}

fn keep_choices(function: &mut Function, context: &Context) -> Change {
    let (cfg, mut changed) = (context.cfg(function), false);
    for this in context.innermost_loops(function) {
        let mut first = function[this.header()].code.iter().take_while(|&&value| !function[value].has_effect());
        let found = first.find_map(|&load| choice(function, cfg, &this, load));
        let Some(Choice { load, access, array, start, next }) = found else { continue };
        let (ty, next) = (function.ty(load), write(function, next, function.ty(load)));
        let mut before = this.before(function);
        let pointer = before.add(Op::Element(access.scalar, array, start), Ty::Element(access.scalar));
        let first = before.add(Op::Load(Access { pointer, ..access }), ty);
        let kept = this.add_variable(function, ty, first, |_, _| next);
        function.replace(load, kept);
        changed = true;
    }
    function.apply_replacements();
    Change::local_if(changed)
}

/// A load of the element whose index is a parameter of the header.
struct Choice {
    load: Value,
    access: Access,
    array: Value,
    /// The index in the first iteration.
    start: Value,
    /// The element for the next iteration.
    next: Source,
}

fn choice(function: &Function, cfg: &Cfg, this: &Induction, load: Value) -> Option<Choice> {
    let Op::Load(access) = function[load] else { return None };
    let Op::Element(_, array, index) = function[access.pointer] else { return None };
    let position = function[this.header()].parameters.iter().position(|&parameter| parameter == index)?;
    let may_change = |value: Value| function[value].is_call() || alias::may_write(&function[value], access);
    if !this.is_invariant(array) || this.code(function).any(may_change) {
        return None;
    }
    let search = Search { function, cfg, this, array };
    let next = search.source(this.back_edge(function).arguments[position], this.latch, &mut { MAX_JOINS })?;
    Some(Choice { load, access, array, start: this.entry(function).arguments[position], next })
}

impl Search<'_> {
    /// Finds the element with this index at the end of `block`.
    fn source(&self, index: Value, block: Block, joins: &mut u32) -> Option<Source> {
        let Search { function, cfg, this, array } = *self;
        let is_wanted = |&value: &Value| match function[value] {
            Op::Load(access) => function[access.pointer] == Op::Element(access.scalar, array, index),
            _ => false,
        };
        let above = this.blocks.iter().filter(|&&other| cfg.dominates(other, block));
        if let Some(load) = above.flat_map(|&other| &function[other].code).copied().find(is_wanted) {
            return Some(Source::Loaded(load));
        }
        let position_in = |block: Block| function[block].parameters.iter().position(|&parameter| parameter == index);
        let (join, position) = this.blocks[1..].iter().find_map(|&join| Some((join, position_in(join)?)))?;
        *joins = joins.checked_sub(1)?;
        let mut ways_in = Vec::new();
        for from in cfg.distinct_predecessors(join) {
            let edges = function[from].terminator.edges().iter().enumerate();
            for (edge, Edge { arguments, .. }) in edges.filter(|(_, edge)| edge.target == join) {
                let source = self.source(arguments[position], from, joins)?;
                ways_in.push(WayIn { from, edge, source });
            }
        }
        Some(Source::Join(join, ways_in))
    }
}

/// Adds the parameters that bring the element along, and gives its value.
fn write(function: &mut Function, source: Source, ty: Ty) -> Value {
    match source {
        Source::Loaded(load) => load,
        Source::Join(join, ways_in) => {
            for WayIn { from, edge, source } in ways_in {
                let element = write(function, source, ty);
                function[from].terminator.edges_mut()[edge].arguments.push(element);
            }
            function.add_parameter(join, ty)
        }
    }
}
