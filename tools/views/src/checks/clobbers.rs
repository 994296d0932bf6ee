//! Guesses which of a caller's registers a callee has overwritten by mistake. The convention is not known, so a changed
//! register may be a result. It is taken for a mistake only if the callee's value looks like scratch, and the caller's
//! looks as if it were still needed.

use super::suspicion::{Clobber, Evidence};
use crate::flow::{Flow, Formula, Place, Register};
use crate::follower::{Activation, Scene};

/// The register that holds a result by ARM's own standard.
const FIRST: Register = Register(0);

/// What has been done with the value that is now in a register.
#[derive(Clone, Copy, Default)]
struct Usage {
    /// The depth of the routine that wrote it, if any has.
    owner: Option<usize>,
    is_read: bool,
    is_address: bool,
}

/// The caller's registers during one call.
struct Saved {
    usages: [Usage; 16],
    /// A bit for each register whose value the callee has read.
    arguments: u16,
    /// The same for each that it has overwritten.
    overwritten: u16,
}

#[derive(Default)]
pub struct Clobbers {
    usages: [Usage; 16],
    callers: Vec<Saved>,
}

impl Clobbers {
    pub fn entered(&mut self) {
        self.callers.push(Saved { usages: self.usages, arguments: 0, overwritten: 0 });
    }

    pub fn step(&mut self, scene: &Scene, flow: &Flow) {
        flow.base.into_iter().for_each(|base| self.usages[base.0].is_address = true);
        flow.addressing().for_each(|register| self.read(register));
        for assignment in &flow.assignments {
            for place in assignment.from.inputs() {
                let Place::Register(register) = place else { continue };
                self.read(register);
            }
            if let Place::Register(register) = assignment.to {
                // A frame pointer is an address from the moment that it is copied from SP.
                let is_address = matches!(assignment.from, Formula::Copy(Place::Register(source))
                    if source == scene.facts.stack_pointer);
                self.usages[register.0] = Usage { owner: Some(scene.depth()), is_read: false, is_address };
                self.callers.last_mut().into_iter().for_each(|saved| saved.overwritten |= 1 << register.0);
            }
        }
    }

    fn read(&mut self, register: Register) {
        self.usages[register.0].is_read = true;
        self.callers.last_mut().into_iter().for_each(|saved| saved.arguments |= 1 << register.0 & !saved.overwritten);
    }

    /// The registers that `call` seems to have clobbered.
    pub fn returned(&mut self, scene: &Scene, call: &Activation) -> Vec<Clobber> {
        let Some(saved) = self.callers.pop() else { return Vec::new() };
        let has_changed = |register: Register| scene.values[register.0] != call.values[register.0];
        let is_result = |register: Register| has_changed(register) && !self.usages[register.0].is_read;
        let has_result = is_result(Register::RESULT);
        let mut clobbers = Vec::new();
        for register in scene.general_registers() {
            let (old, bit) = (saved.usages[register.0], 1 << register.0);
            let (is_argument, is_spent) = (saved.arguments & bit != 0, self.usages[register.0].is_read);
            if let Some(outer) = self.callers.last_mut() {
                outer.arguments |= saved.arguments & bit & !outer.overwritten;
                outer.overwritten |= if has_changed(register) { bit } else { 0 };
            }
            if !has_changed(register) {
                self.usages[register.0] = Usage { is_read: old.is_read || is_argument, ..old };
                continue;
            }
            let is_scratch = if register == FIRST { is_spent && has_result } else { is_spent || has_result };
            let evidence = match old {
                _ if register == Register::RESULT || call.frame.is_interrupt || !is_scratch => continue,
                Usage { owner, .. } if owner != Some(scene.depth()) => continue,
                Usage { is_read: false, .. } if !is_argument => Evidence::Unread,
                Usage { is_address: true, .. } if register != FIRST => Evidence::Address,
                _ if !is_argument => Evidence::Counter,
                _ => continue,
            };
            let (call, callee) = (call.frame.waits_at, call.frame.callee);
            clobbers.push(Clobber { register, call, callee, depth: scene.depth(), evidence });
        }
        clobbers
    }
}
