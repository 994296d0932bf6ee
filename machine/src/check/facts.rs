//! What the checker knows at one point of the code: the symbols that each register and each slot is sure to hold.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::frame::Slot;
use crate::place::Place;
use crate::template::Virtual;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Symbol {
    /// The present value of a virtual register.
    Value(Virtual),
    /// The argument that the caller passed in this slot.
    Argument(Slot),
}

/// A place can hold several symbols at once, because a jump gives a parameter the same value as its argument.
#[derive(Clone, Default)]
pub struct Facts(FxHashMap<Place, SmallVec<[Symbol; 2]>>);

impl Facts {
    pub fn holds(&self, place: Place, symbol: Symbol) -> bool {
        self.0.get(&place).is_some_and(|symbols| symbols.contains(&symbol))
    }

    pub fn iter(&self) -> impl Iterator<Item = (Place, Symbol)> {
        self.0.iter().flat_map(|(&place, symbols)| symbols.iter().map(move |&symbol| (place, symbol)))
    }

    /// Records one more symbol that `place` holds.
    pub fn add(&mut self, place: Place, symbol: Symbol) {
        self.0.entry(place).or_default().push(symbol);
    }

    /// Records that `place` has been overwritten with `symbol`.
    pub fn set(&mut self, place: Place, symbol: Symbol) {
        self.0.insert(place, smallvec![symbol]);
    }

    pub fn copy(&mut self, from: Place, to: Place) {
        self.0.insert(to, self.0.get(&from).cloned().unwrap_or_default());
    }

    pub fn erase(&mut self, place: Place) {
        self.0.remove(&place);
    }

    pub fn erase_slots_from(&mut self, first: Slot) {
        self.0.retain(|place, _| !matches!(place, Place::Slot(slot) if *slot >= first));
    }

    /// Keeps only the facts that `other` has too, and tells whether any was lost.
    pub fn intersect(&mut self, other: &Facts) -> bool {
        let before = self.iter().count();
        self.0.iter_mut().for_each(|(&place, symbols)| symbols.retain(|symbol| other.holds(place, *symbol)));
        self.iter().count() != before
    }
}

impl FromIterator<(Place, Symbol)> for Facts {
    fn from_iter<I: IntoIterator<Item = (Place, Symbol)>>(facts: I) -> Facts {
        let mut all = Facts::default();
        facts.into_iter().for_each(|(place, symbol)| all.add(place, symbol));
        all
    }
}
