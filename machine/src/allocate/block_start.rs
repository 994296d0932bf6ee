//! Chooses what the registers hold when a block starts.
//!
//! Any choice is correct, because the edges into the block move values to match it. A good choice leaves nothing to
//! move on the edges that are taken most, and keeps spills and reloads out of loops.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use super::allocator::Allocator;
use super::register_file::{Held, RegisterFile};
use crate::blocks::{BlockId, Exit};
use crate::liveness::PAST_A_CALL;
use crate::processor::Processor;
use crate::template::Virtual;

/// At most this many blocks of a loop are examined. Without a bound, a deep nest would take quadratic time.
const MAX_BLOCKS: usize = 128;
/// A block belongs to its loop's usual path if it runs in more than this fraction of the iterations.
const USUAL: f32 = 0.4;

pub fn choose<P: Processor>(allocator: &mut Allocator<P>, id: BlockId) -> RegisterFile {
    let (blocks, sources) = (&allocator.code.blocks, &allocator.predecessors[id]);
    // The values should keep the registers that they have at the end of the block `model`.
    let (values, model) = match sources[..] {
        [] => return RegisterFile::default(),
        [only] if blocks[only].exit != Exit::Jump(id) => return after_branch(allocator, only, id),
        [first, .., last] if last >= id => (for_loop(allocator, id, first, last), first),
        _ => {
            let likeliest = sources.iter().max_by(|&&a, &&b| blocks[a].frequency.total_cmp(&blocks[b].frequency));
            (for_join(allocator, id), *likeliest.expect("the block has a predecessor"))
        }
    };
    let arrives_in = |held: Held| {
        let argument = passed_as(allocator, held.value, model, id);
        // If the argument is still live in this block, it keeps its register, so the parameter must take another.
        let is_kept = argument != held.value && values.iter().any(|other| other.value == argument);
        allocator.at_end[model].register_of(argument).filter(|_| !is_kept)
    };
    let mut values: Vec<_> = values.iter().take(P::PREFERENCE.len()).map(|&held| (held, arrives_in(held))).collect();
    // The values that must survive a call choose first, and then those that arrive in a register.
    let meets_no_call = |value| allocator.hints.clobbered[allocator.webs.of(value)].is_empty();
    values.sort_by_key(|&(held, wish)| (meets_no_call(held.value), wish.is_none()));
    let mut file = RegisterFile::default();
    for (held, wish) in values {
        let register = allocator.choose(held.value, wish, P::ALLOCATABLE.without(file.occupied()));
        file.set(register, Some(held));
        allocator.homes[allocator.webs.of(held.value)] = Some(register);
    }
    file
}

/// A branch has no place for moves, so its target starts with those of its values that are still live.
fn after_branch<P: Processor>(allocator: &Allocator<P>, source: BlockId, id: BlockId) -> RegisterFile {
    let mut file = RegisterFile::default();
    for (register, held) in allocator.at_end[source].iter() {
        file.set(register, allocator.liveness.at_start[id].get(&held.value).map(|&next_use| Held { next_use, ..held }));
    }
    file
}

/// Gives the argument that `source` passes for `value` if that is a parameter of `target`, and otherwise `value`.
fn passed_as<P: Processor>(allocator: &Allocator<P>, value: Virtual, source: BlockId, target: BlockId) -> Virtual {
    let index = allocator.code.blocks[target].parameters.iter().position(|&parameter| parameter == value);
    index.map_or(value, |index| allocator.code.blocks[source].arguments[index])
}

/// Where paths join, registers go to the values that arrive in one at least half of the time, the soonest used first.
fn for_join<P: Processor>(allocator: &Allocator<P>, id: BlockId) -> Vec<Held> {
    let (code, sources, live) = (allocator.code, &allocator.predecessors[id], &allocator.liveness.at_start[id]);
    let arriving = sources.iter().flat_map(|&source| allocator.at_end[source].iter()).map(|(_, held)| held.value);
    let mut candidates: Vec<_> = arriving
        .chain(code.blocks[id].parameters.iter().copied())
        .filter_map(|value| Some((*live.get(&value)?, value)))
        .collect();
    candidates.sort_unstable();
    candidates.dedup();
    let deserves_register = |(next_use, value)| {
        let (mut votes, mut is_saved) = (0.0, true);
        for &source in sources {
            let (argument, file) = (passed_as(allocator, value, source, id), &allocator.at_end[source]);
            // A constant argument has to be made in a register on this edge anyway.
            let is_in_register = file.held(argument).is_some() || (argument != value && code.is_constant(argument));
            votes += code.blocks[source].frequency * if is_in_register { 1.0 } else { -1.0 };
            is_saved &= allocator.backing(argument) == allocator.backing(value) && file.is_saved(argument);
        }
        let wins_tie = next_use < PAST_A_CALL && !is_saved;
        (votes > 0.0 || (votes == 0.0 && wins_tie)).then_some(Held { value, is_saved, next_use })
    };
    candidates.into_iter().filter_map(deserves_register).take(P::PREFERENCE.len()).collect()
}

/// At a loop's header, registers go to the loop's own variables, and then to as many loop-invariant values as the
/// register pressure on its usual path leaves room for. `last` is the last block that jumps back to the header.
fn for_loop<P: Processor>(allocator: &Allocator<P>, header: BlockId, preheader: BlockId, last: BlockId) -> Vec<Held> {
    let (code, live, registers) = (allocator.code, &allocator.liveness.at_start[header], P::PREFERENCE.len());
    let (parameters, before) = (&code.blocks[header].parameters, &allocator.at_end[preheader]);
    let LoopUsage { reads, usual_pressure, peak_pressure } = LoopUsage::new(allocator, header, last);

    let mut invariants: Vec<Virtual> = live.keys().copied().filter(|value| !parameters.contains(value)).collect();
    // The pressure counts every invariant that is not a constant, so the room for them is what the others leave.
    let counted = invariants.iter().filter(|&&value| !code.is_constant(value)).count();
    let room = (registers + counted).saturating_sub(usual_pressure);

    let variable = |&value: &Virtual| Some(Held { value, is_saved: false, next_use: *live.get(&value)? });
    let mut chosen: Vec<Held> = parameters.iter().filter_map(variable).collect();
    chosen.sort_by_key(|held| held.next_use);
    chosen.retain(|held| {
        held.next_use < PAST_A_CALL || usual_pressure <= registers || (reads.contains_key(&held.value) && room > 0)
    });

    // Making a constant again costs about half as much as a reload.
    let worth =
        |value| reads.get(&value).map_or(0.0, |&reads| if code.is_constant(value) { reads / 2.0 } else { reads });
    invariants.retain(|&value| worth(value) > 0.0 || (!code.is_constant(value) && before.held(value).is_some()));
    invariants.sort_by(|&a, &b| worth(b).total_cmp(&worth(a)).then(a.cmp(&b)));
    chosen.extend(invariants.into_iter().take(room).map(|value| {
        // A value that may be spilled inside the loop is stored once before it.
        Held { value, is_saved: peak_pressure > registers || before.is_saved(value), next_use: live[&value] }
    }));
    chosen
}

#[derive(Default)]
struct LoopUsage {
    /// How often the loop is expected to read each value.
    reads: FxHashMap<Virtual, f32>,
    /// The highest register pressure on the loop's usual path.
    usual_pressure: usize,
    /// The highest register pressure anywhere in the loop.
    peak_pressure: usize,
}

impl LoopUsage {
    fn new<P: Processor>(allocator: &Allocator<P>, header: BlockId, last: BlockId) -> LoopUsage {
        let (mut usage, blocks) = (LoopUsage::default(), &allocator.code.blocks);
        for id in (header.index()..=last.index()).take(MAX_BLOCKS).map(BlockId::new) {
            for (_, operand) in blocks[id].templates.iter().flat_map(|template| template.reads()) {
                *usage.reads.entry(operand.value).or_default() += blocks[id].frequency;
            }
            usage.peak_pressure = usage.peak_pressure.max(allocator.hints.pressure[id]);
            if blocks[id].frequency > USUAL * blocks[header].frequency {
                usage.usual_pressure = usage.usual_pressure.max(allocator.hints.pressure[id]);
            }
        }
        usage
    }
}
