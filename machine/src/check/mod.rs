//! The checker, which proves that an allocation computes what its virtual code does, for every input.
//!
//! It runs the allocated code on symbols in place of numbers. A fact such as "R2 holds t7" says that R2 has the value
//! that `t7` was last given. A move copies the facts of its source to its destination. A template replaces the facts of
//! the registers that it writes, and erases those of the registers that it clobbers. A jump turns each fact about an
//! argument into one about the parameter, and where paths join, only the facts that hold on all of them remain. This is
//! a forward data-flow analysis, and it ends because a block's facts can only become fewer.
//!
//! Each of those rules keeps every fact true. So if each read finds the fact that its register holds its virtual
//! register, then by induction along any path every template gets the same inputs as in the virtual code, and gives the
//! same results. Slots are treated as registers are, so the proof also covers their sharing and packing.
//!
//! The checker trusts that each template declares what its instructions read, write and clobber. It trusts nothing that
//! the allocator has worked out. It uses liveness only to forget facts about dead values, which keeps it quick, and
//! forgetting a fact can make it reject a right allocation but never accept a wrong one.
//!
//! The method is that of regalloc2's checker, which Chris Fallin describes in "Cranelift, Part 3: Correctness in
//! Register Allocation" (2021).

mod constraints;
mod facts;
mod flaw;

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use facts::{Facts, Symbol};
pub use flaw::{Flaw, Rejection};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::allocation::{Allocation, Step};
use crate::blocks::{BlockId, Exit};
use crate::frame::Slot;
use crate::liveness::Liveness;
use crate::place::{Move, Place};
use crate::processor::Processor;
use crate::template::{Body, Template, Virtual};
use crate::virtual_code::VirtualCode;

pub fn check<P: Processor>(allocation: &Allocation<P>) -> Result<(), Rejection> {
    let code = &allocation.code;
    code.blocks.keys().try_for_each(|id| constraints::check_block(allocation, id))?;
    let edges = Edges { code, defined_in: definitions(code)?, liveness: Liveness::new(code, &code.predecessors()) };

    // A block that no path has reached yet has `None`.
    let mut at_start = SecondaryMap::<BlockId, Option<Facts>>::new();
    let arguments =
        (0..code.frame.incoming).map(Slot::from_u32).map(|slot| (Place::Slot(slot), Symbol::Argument(slot)));
    at_start[BlockId::ENTRY] = Some(arguments.collect());
    let mut pending = BTreeSet::from([BlockId::ENTRY]);
    while let Some(id) = pending.pop_first() {
        let (block, mut facts) = (&code.blocks[id], at_start[id].clone().expect("a pending block has been reached"));
        // A fact that is missing now will be missing at the fixed point too, so a failure is final.
        for (index, step) in allocation.steps[id].iter().enumerate() {
            run(step, &block.templates, &mut facts).map_err(|flaw| Rejection { block: id, step: index, flaw })?;
        }
        for target in block.exit.distinct_targets() {
            let arriving = edges.cross(&facts, id, target);
            let has_changed = match &mut at_start[target] {
                Some(known) => known.intersect(&arriving),
                unreached => unreached.replace(arriving).is_none(),
            };
            pending.extend(has_changed.then_some(target));
        }
    }
    Ok(())
}

/// Applies one step to the facts, after checking that it reads what it should.
fn run<P: Processor>(step: &Step, templates: &[Template<P>], facts: &mut Facts) -> Result<(), Flaw> {
    match *step {
        Step::Move(Move { from: Place::Constant(value), to }, _) => facts.set(to, Symbol::Value(value)),
        Step::Move(Move { from, to }, _) => facts.copy(from, to),
        Step::Template { index, ref registers, packing } => {
            let template = &templates[index];
            if let Some(packing) = packing {
                facts.erase(Place::Register(packing.scratch));
                facts.erase_slots_from(Slot::from_u32(packing.kept_slots));
            }
            for (index, operand) in template.reads() {
                let (register, value) = (registers[index], operand.value);
                if !facts.holds(Place::Register(register), Symbol::Value(value)) {
                    return Err(Flaw::WrongValue { register, value });
                }
            }
            if let Body::StackParameter(slot) = template.body
                && !facts.holds(Place::Slot(slot), Symbol::Argument(slot))
            {
                return Err(Flaw::LostArgument(slot));
            }
            template.clobbers.iter().for_each(|register| facts.erase(Place::Register(register)));
            for (index, result) in template.writes() {
                facts.set(Place::Register(registers[index]), Symbol::Value(result.value));
            }
        }
    }
    Ok(())
}

/// Gives the block that defines each virtual register, and checks that none is defined twice.
fn definitions<P: Processor>(code: &VirtualCode<P>) -> Result<SecondaryMap<Virtual, Option<BlockId>>, Rejection> {
    let mut defined_in = SecondaryMap::<Virtual, Option<BlockId>>::new();
    for (id, block) in &code.blocks {
        let results = block.templates.iter().flat_map(Template::writes).map(|(_, result)| result.value);
        for value in block.parameters.iter().copied().chain(results) {
            if defined_in[value].replace(id).is_some() || code.is_constant(value) {
                return Err(Rejection { block: id, step: 0, flaw: Flaw::DefinedTwice(value) });
            }
        }
    }
    Ok(defined_in)
}

/// What it takes to carry facts from one block into the next.
struct Edges<'c, P: Processor> {
    code: &'c VirtualCode<P>,
    defined_in: SecondaryMap<Virtual, Option<BlockId>>,
    liveness: Liveness,
}

impl<P: Processor> Edges<'_, P> {
    /// Gives the facts that hold at the start of `to` when control comes from `from`.
    fn cross(&self, facts: &Facts, from: BlockId, to: BlockId) -> Facts {
        let mut parameters_of = FxHashMap::<Virtual, SmallVec<[Virtual; 1]>>::default();
        if self.code.blocks[from].exit == Exit::Jump(to) {
            for (&argument, &parameter) in self.code.blocks[from].arguments.iter().zip(&self.code.blocks[to].parameters)
            {
                parameters_of.entry(argument).or_default().push(parameter);
            }
        }
        let mut arriving = Facts::default();
        for (place, symbol) in facts.iter() {
            let Symbol::Value(value) = symbol else { continue };
            // In a loop, `to` is about to give its values new contents, so the copies from the last iteration are
            // stale.
            let unchanged = Some(value).filter(|&value| self.defined_in[value] != Some(to));
            let names = parameters_of.get(&value).into_iter().flatten().copied().chain(unchanged);
            for value in names.filter(|&value| self.is_worth_keeping(place, value, to)) {
                arriving.add(place, Symbol::Value(value));
            }
        }
        arriving
    }

    /// Liveness analysis does not follow a constant far, so the facts about constants in registers are always kept.
    fn is_worth_keeping(&self, place: Place, value: Virtual, block: BlockId) -> bool {
        if self.code.is_constant(value) {
            place.register().is_some()
        } else {
            self.liveness.at_start[block].contains_key(&value)
        }
    }
}
