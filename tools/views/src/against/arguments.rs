//! Checks the arguments of a call. Each argument must be in a place that its routine reads, and in the same place at
//! every call.

use ppjc_ir::{FunctionId, Scalar, Type};
use rustc_hash::FxHashMap;

use super::difference::{Describer, Difference};
use super::globals::Homes;
use super::history::{Argument, CallId, History};
use crate::conventions::{Convention, Location};
use crate::follower::{Activation, Scene};

/// Conventions pass arguments in the registers below this one.
const ARGUMENT_REGISTERS: usize = 4;

/// An argument whose value can be looked for.
struct Wanted {
    position: usize,
    value: u32,
    /// The bits of a word that must agree.
    mask: u32,
    is_array: bool,
}

pub struct WrongArgument {
    pub difference: Difference,
    /// If this is false, the routine may get its argument in some way that is not understood here.
    pub is_sure: bool,
}

pub struct Arguments<'a> {
    history: &'a History,
    homes: &'a Homes,
    /// For each parameter that has been passed, the places that have held it at every call so far.
    places: FxHashMap<(FunctionId, usize), Vec<Location>>,
}

impl<'a> Arguments<'a> {
    pub fn new(history: &'a History, homes: &'a Homes) -> Arguments<'a> {
        Arguments { history, homes, places: FxHashMap::default() }
    }

    /// The arguments that the function uses. The address of a local array is the compiler's own choice.
    fn wanted(&self, id: CallId) -> Vec<Wanted> {
        let call = &self.history.calls[id];
        let parameters = self.history.module.functions[call.function].parameters().zip(&call.arguments).enumerate();
        let used = parameters.filter(|(_, ((local, _), _))| self.history.read_locals[call.function].contains(*local));
        let wanted = used.filter_map(|(position, ((_, local), &argument))| {
            let mask = if local.ty == Type::Scalar(Scalar::Char) { 0xFF } else { u32::MAX };
            Some(match argument {
                Argument::Number(number) => Wanted { position, value: number as u32, mask, is_array: false },
                Argument::GlobalArray(global) => {
                    Wanted { position, value: self.homes.address_of(global)?, mask, is_array: true }
                }
                Argument::LocalArray => return None,
            })
        });
        wanted.collect()
    }

    /// The places that could hold the argument, and do.
    fn holders(
        &self,
        id: CallId,
        wanted: &Wanted,
        convention: &Convention,
        held: impl Fn(Location) -> u32,
    ) -> Vec<Location> {
        let holds = |&location: &Location| (held(location) ^ wanted.value) & wanted.mask == 0;
        match self.places.get(&(self.history.calls[id].function, wanted.position)) {
            Some(places) => places.iter().copied().filter(holds).collect(),
            None => convention.inputs.keys().copied().filter(holds).collect(),
        }
    }

    /// How many of the arguments of the source's call `id` are not there. It tells calls of one function apart.
    pub fn misses(&self, id: CallId, convention: &Convention, scene: &Scene, call: &Activation) -> usize {
        let held = |location: Location| scene.value(location.in_call(call));
        self.wanted(id).iter().filter(|wanted| self.holders(id, wanted, convention, held).is_empty()).count()
    }

    pub fn check(
        &mut self,
        id: CallId,
        convention: &Convention,
        scene: &Scene,
        call: &Activation,
    ) -> Option<WrongArgument> {
        let (history, inputs) = (self.history, &convention.inputs);
        let (function, held) = (history.calls[id].function, |location: Location| scene.value(location.in_call(call)));
        let parameters = || history.module.functions[function].parameters();
        let used = parameters().filter(|(local, _)| history.read_locals[function].contains(*local)).count();
        let found: Vec<_> =
            self.wanted(id).into_iter().map(|it| (self.holders(id, &it, convention, held), it)).collect();
        let Some((_, wrong)) = found.iter().find(|(holders, _)| holders.is_empty()) else {
            self.places.extend(found.into_iter().map(|(holders, wanted)| ((function, wanted.position), holders)));
            return None;
        };
        if inputs.len() < used {
            return None;
        }
        let (describer, name) = (Describer { history, scene }, &parameters().nth(wrong.position)?.1.name);
        let is_unclaimed = |location: &Location| found.iter().all(|(holders, _)| holders[..] != [*location]);
        let earlier = self.places.get(&(function, wrong.position));
        let mut read = earlier.cloned().unwrap_or_else(|| inputs.keys().copied().collect());
        read.retain(is_unclaimed);
        // If the value lies where the arguments should, and the routine does not look there, the routine is at fault.
        let mut pushed = (0..parameters().len() as u32).map(Location::Stack).filter(|it| !inputs.contains_key(it));
        let put = pushed.find(|&location| earlier.is_none() && wrong.value != 0 && held(location) == wrong.value);
        let difference = match (put, read.last()) {
            (Some(put), Some(&read @ Location::Stack(_))) => {
                describer.misread_argument(id, call, name, [put, read], inputs[&read])
            }
            _ => describer.wrong_argument(id, call, name, read.first().copied().filter(|_| read.len() == 1)),
        };
        let is_usual = |location: &Location| !matches!(location, Location::Register(it) if it.0 >= ARGUMENT_REGISTERS);
        Some(WrongArgument {
            difference,
            is_sure: !wrong.is_array && inputs.len() == used && inputs.keys().all(is_usual),
        })
    }
}
