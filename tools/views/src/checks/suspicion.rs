//! The reasons to distrust a value, and their warnings.

use ppjc_driver::Message;

use crate::flow::{Place, Register};
use crate::follower::{Calls, Scene};

/// All numbers are the addresses of instructions.
#[derive(Clone, Copy)]
pub enum Cause {
    /// It is what this register held at reset.
    UnsetRegister(Register),
    /// It is in a slot of the stack that no running routine has written.
    UnsetSlot,
    /// It was left on the stack by a call of this routine, which has returned.
    Returned(u32),
    /// It is the return address of this call.
    ReturnAddress(u32),
    Clobbered(Clobber),
}

/// A register whose value a callee has replaced by one that is no result.
#[derive(Clone, Copy)]
pub struct Clobber {
    pub register: Register,
    pub call: u32,
    pub callee: u32,
    /// The depth of the caller.
    pub depth: usize,
    pub evidence: Evidence,
}

/// What shows that the caller expects its own value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Evidence {
    /// Nothing has read that value yet, so any use does.
    Unread,
    /// It has served as an address, so another use as one does.
    Address,
    /// It was no argument, so a step by a constant does, as of a loop's counter.
    Counter,
}

/// The instruction that has read a suspect value from where it lay.
pub struct Reading {
    pub cause: Cause,
    pub place: Place,
    pub reader: u32,
    pub time: u64,
    pub calls: Calls,
    /// The instruction that last wrote the place.
    pub writer: Option<u32>,
    pub is_below_the_stack: bool,
}

/// A warning, with the number of instructions that had run when its mistake was made.
pub struct Warning {
    pub message: Message,
    pub time: u64,
}

/// How a value has come to matter.
#[derive(Clone, Copy)]
pub enum Effect {
    Branch,
    Address,
    Jump,
    Result,
}

impl Reading {
    /// The value matters at the present instruction.
    pub fn warning(&self, scene: &Scene, effect: Effect) -> Warning {
        let map = scene.map;
        let routine = |address: u32| map.routine_name(Some(address));
        let (text, advice) = match (self.cause, self.place) {
            (Cause::UnsetRegister(register), Place::Memory(..)) => (
                format!("this reads a slot that holds {}, which was never written", scene.name(register)),
                "check the offset, and that the right register was stored".to_owned(),
            ),
            (Cause::UnsetRegister(register), _) => (
                format!("this reads {}, which was never written", scene.name(register)),
                "give it a value first, or check which register was meant".to_owned(),
            ),
            (Cause::Returned(callee), _) if self.is_below_the_stack => (
                format!("this reads a slot of a call of {} that has returned", routine(callee)),
                "what lies below the top of the stack is gone: check the offset, and the frame pointer".to_owned(),
            ),
            (Cause::Returned(callee), _) => (
                format!(
                    "this reads a stack slot that was never written by this call: it holds a leftover from {}",
                    routine(callee)
                ),
                "check the offset, and that the variable is set before it is read".to_owned(),
            ),
            (Cause::UnsetSlot, _) => (
                "this reads a stack slot that was never written".to_owned()
                    + self.writer.map_or("", |_| " in this call"),
                "check the offset, and that the variable is set before it is read".to_owned(),
            ),
            (Cause::ReturnAddress(call), _) => (
                "this takes a return address for data".to_owned(),
                format!(
                    "{} left it there. The arguments are at higher addresses, so check the offset",
                    map.quote(call)
                ),
            ),
            (Cause::Clobbered(Clobber { register, call, callee, .. }), _) => (
                format!("this uses {}, which {} has overwritten", scene.name(register), routine(callee)),
                format!("save the register around {}, or in the callee", map.quote(call)),
            ),
        };
        let here = if scene.pc == self.reader { "this instruction".to_owned() } else { map.quote(scene.pc) };
        let effect = match effect {
            Effect::Branch => format!("the value then decides {here}"),
            Effect::Address => format!("the value then makes the address of {here}"),
            Effect::Jump => format!("the value then is the target of {here}"),
            Effect::Result => "the value then reaches the result in R6".to_owned(),
        };
        let written =
            self.writer.map_or(String::new(), |writer| format!("{} last wrote the place\n", map.quote(writer)));
        let warning = map.warning_at(self.reader, &text).help(format!("{effect}\n{written}{advice}"));
        let warning = self.writer.into_iter().fold(warning, |it, writer| map.related(it, writer, "last written here"));
        Warning { message: scene.message(self.reader, self.calls.as_deref(), warning), time: self.time }
    }
}
