//! Sorts the loads and stores of a loop by the register that they can share.

use crate::analysis::{Cfg, Induction, Linear, Term};
use crate::ssa::{Function, Op, Region, Slot, Value};

/// Accesses whose addresses differ by constants, which a load or a store can take as its offset.
pub struct Group {
    /// The part of the address that the members have in common.
    pub form: Linear,
    pub stride: Linear,
    pub members: Vec<Member>,
}

pub struct Member {
    pub instruction: Value,
    /// The member's address, less the group's.
    pub offset: Linear,
    pub is_in_every_iteration: bool,
}

impl Group {
    pub fn is_in_every_iteration(&self) -> bool {
        self.members.iter().any(|member| member.is_in_every_iteration)
    }

    /// The instructions that each iteration takes to compute the address from the counters.
    pub fn cost(&self, this: &Induction) -> usize {
        let (moving, fixed): (Vec<&Term>, Vec<&Term>) =
            self.form.terms.iter().partition(|term| this.counter(term.value).is_some());
        let scaling = |term: &&Term| usize::from(term.factor != 1) + usize::from(term.times.is_some());
        moving.len() - usize::from(fixed.is_empty()) + moving.iter().map(scaling).sum::<usize>()
    }
}

pub fn find(function: &mut Function, cfg: &Cfg, this: &Induction) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    for &block in &this.blocks {
        for instruction in function[block].code.clone() {
            let Some(address) = function[instruction].access().and_then(|access| this.form(function, access.pointer))
            else {
                continue;
            };
            let Some(stride) = this.stride(&address).filter(|stride| *stride != 0.into()) else { continue };
            let (form, offset) = split(function, &address);
            let index = groups.iter().position(|group| group.form == form).unwrap_or_else(|| {
                groups.push(Group { form, stride, members: Vec::new() });
                groups.len() - 1
            });
            let is_in_every_iteration = cfg.dominates(block, this.latch);
            groups[index].members.push(Member { instruction, offset, is_in_every_iteration });
        }
    }
    groups
}

/// Splits an address into what needs a register, and what can be an offset: a constant, a global's address, and the
/// place of a local array among the others.
fn split(function: &mut Function, address: &Linear) -> (Linear, Linear) {
    let (mut form, mut rest) = (Linear::default(), Linear::from(address.constant));
    for &term in &address.terms {
        match function[term.value] {
            Op::Address(Region::Slot(slot)) if term == Term::from(term.value) => {
                let earlier = function.slots.keys().take(slot.as_u32() as usize);
                let before = earlier.fold(0u32, |sum, earlier| sum.wrapping_add(function.slot_bytes(earlier)));
                form = form.plus(&function.address_of_slot(Slot::from_u32(0)).into());
                rest = rest.plus(&(before as i32).into());
            }
            Op::Address(_) => rest = rest.plus(&term.into()),
            _ => form = form.plus(&term.into()),
        }
    }
    (form, rest)
}
