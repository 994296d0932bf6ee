//! `--preserve`: checks at each return that some registers are as they were at the call.

use ppjc_driver::Message;
use ppjc_render::shortened;

use crate::flow::{Place, Register};
use crate::follower::{Activation, Scene};
use crate::processor::Processor;
use crate::words::show_word;

/// After so many warnings, the rest are most likely about the same mistake.
const MAX_WARNINGS: usize = 10;

/// The registers that every routine must leave as it has found them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Preserved(u16);

/// A word in a list of registers that names none.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{}` is no register or range of registers that a routine on {processor} can preserve", shortened(name))]
pub struct UnknownRegister {
    name: String,
    processor: &'static str,
}

impl Preserved {
    /// Reads a list such as `R5,R7` or `r4-r11,sp`.
    pub fn parse<P: Processor>(list: &str) -> Result<Preserved, UnknownRegister> {
        list.trim_matches(['{', '}']).split(',').try_fold(Preserved(0), |Preserved(bits), item| {
            let (first, last) = item.split_once('-').unwrap_or((item, item));
            match [first, last].map(|name| P::register_named(name.trim())) {
                [Some(Register(first)), Some(Register(last))] if first <= last => {
                    Ok(Preserved((first..=last).fold(bits, |bits, index| bits | 1 << index)))
                }
                _ => Err(UnknownRegister { name: item.trim().to_owned(), processor: P::NAME }),
            }
        })
    }

    pub(crate) fn is_empty(self) -> bool {
        self.0 == 0
    }
}

pub struct Preservation {
    wanted: Preserved,
    /// The instructions that have been blamed. A routine's callers fail with it, and are not reported again.
    blamed: Vec<(u32, Register)>,
}

impl Preservation {
    pub fn new(wanted: Preserved) -> Preservation {
        Preservation { wanted, blamed: Vec::new() }
    }

    pub fn is_wanted(&self) -> bool {
        !self.wanted.is_empty()
    }

    pub fn returned(&mut self, scene: &Scene, call: &Activation) -> Vec<Message> {
        let mut warnings = Vec::new();
        for register in (0..scene.facts.registers.len()).filter(|index| self.wanted.0 >> index & 1 != 0).map(Register) {
            let old = if register == scene.facts.stack_pointer { call.base } else { call.values[register.0] };
            let (new, writer) = (scene.values[register.0], *scene.writers.get(Place::Register(register)));
            let Some(writer) = writer.filter(|_| new != old && self.blamed.len() < MAX_WARNINGS) else { continue };
            if self.blamed.contains(&(writer.last, register)) {
                continue;
            }
            self.blamed.push((writer.last, register));
            let (name, [old, new]) = (scene.name(register), [old, new].map(show_word));
            let text =
                format!("{} does not preserve {name}: it was {old} at the call, and is {new}", scene.routine(call));
            let help = format!("{} last wrote {name}", scene.map.quote(writer.last));
            warnings.push(scene.warning_in(call, scene.previous.unwrap_or(writer.last), &text, help));
        }
        warnings
    }
}
