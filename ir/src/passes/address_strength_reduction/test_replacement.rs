//! Linear function test replacement ends a loop by a pointer in place of its counter. Scaling keeps the order of two
//! numbers only if neither is large. Mostly that is shown by the loop itself: it touches the elements that it counts,
//! and in a small memory no element has a large index.

use super::groups::{Group, Member};
use crate::Comparison::{self, Eq, Ge, Gt, Le, Lt};
use crate::analysis::{Induction, Linear, Term};
use crate::pipeline::Context;
use crate::ssa::{Function, Op, Test, Value};
use cranelift_entity::SecondaryMap;

/// The loop goes on while its pointer's next value stands in `comparison` to `end`.
pub struct Ending {
    pub comparison: Comparison,
    pub end: Linear,
}

impl Ending {
    /// The test on the pointer of `group` that is sure to agree with the loop's own, if there is one.
    pub fn by(group: &Group, function: &Function, context: &Context, this: &Induction) -> Option<Ending> {
        let (memory, ranges) = (context.target.small_memory?, context.ranges(function));
        let test = this.test(function).filter(|test| test.comparison != Eq)?;
        let tested =
            this.form(function, test.left).filter(|form| (1..=1024).contains(&form.constant.unsigned_abs()))?;
        let [Term { value: counter, times: None, factor: 1 }] = tested.terms[..] else { return None };
        let counter = this.counter(counter).filter(|counter| counter.step == tested.constant.into())?;
        let (step, stride) = (tested.constant, group.stride.as_constant()?);
        let scale = stride.checked_div(step).filter(|scale| scale * step == stride && scale.unsigned_abs() <= 256)?;
        if !group.is_in_every_iteration()
            || group.members.iter().any(|member| member.offset.constant.unsigned_abs() > memory)
        {
            return None;
        }

        let at = ranges.end(this.preheader);
        let is_small = |value: Value| ranges.at(value, at).magnitude() <= memory.into();
        let heads_for_bound = matches!((test.comparison, step > 0), (Lt | Le, true) | (Gt | Ge, false));
        let may_end_early =
            this.has_side_exit || this.code(function).any(|value| context.calls.may_stop(&function[value]));
        let reaches_bound =
            heads_for_bound && !may_end_early && ranges.proves(Test { left: counter.start, ..test }, at);
        let starts_small = is_small(counter.start) || is_index(counter.parameter, group, function, this, memory);
        let bound = function.as_constant(test.right).map_or(test.right.into(), Linear::from);
        let distance = bound.minus(&this.first(function, &counter.parameter.into()));
        (reaches_bound || (starts_small && is_small(test.right))).then(|| Ending {
            comparison: if scale > 0 { test.comparison } else { test.comparison.swapped() },
            end: this.first(function, &group.form).plus(&distance.scaled(scale)),
        })
    }
}

/// Whether every iteration touches an element whose index is the counter, give or take a small constant. The counter is
/// then small too. This looks at the index and not at the address, because scaling loses the top bits: `a[i]` and
/// `a[i + 1073741824]` have the same address.
fn is_index(counter: Value, group: &Group, function: &Function, this: &Induction, memory: u32) -> bool {
    let distance = |member: &Member| match function[function[member.instruction].pointer()?] {
        Op::Element(_, _, index) => this.form(function, index)?.distance_from(&counter.into()),
        _ => None,
    };
    let regular = group.members.iter().filter(|member| member.is_in_every_iteration);
    regular.filter_map(distance).any(|distance| distance.unsigned_abs() <= memory)
}

/// Whether all that moves with the tested counter serves only the groups' addresses, the test and the counter itself.
pub fn is_only_for_addresses(
    function: &Function,
    this: &Induction,
    groups: &[Group],
    uses: &SecondaryMap<Value, u32>,
) -> bool {
    let Some(test) = this.test(function) else { return false };
    let counters = this.form(function, test.left).unwrap_or_default().terms;
    let is_tested = |value: Value| this.counter(value).is_some() && counters.iter().any(|term| term.value == value);
    let moves = |&value: &Value| {
        this.form(function, value).is_some_and(|form| form.terms.iter().any(|term| is_tested(term.value)))
    };
    let parameters = &function[this.header()].parameters;
    let moving: Vec<Value> = parameters.iter().copied().chain(this.code(function)).filter(moves).collect();

    let pointers =
        groups.iter().flat_map(|group| &group.members).filter_map(|member| function[member.instruction].pointer());
    let nexts = parameters
        .iter()
        .zip(&this.back_edge(function).arguments)
        .filter(|pair| is_tested(*pair.0))
        .map(|pair| *pair.1);
    let harmless =
        moving.iter().flat_map(|&value| function[value].operands()).chain(pointers).chain(nexts).chain([test.left]);
    harmless.filter(|value| moving.contains(value)).count() as u32
        == moving.iter().map(|&value| uses[value]).sum::<u32>()
}
