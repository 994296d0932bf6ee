//! Generates declarations of variables, and the code that adds them to the checksum when their scope ends.

use ppjc_ir::Scalar;

use super::operands::Level;
use super::{Generator, Variable};
use crate::{Feature, Profile};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    Local,
    /// A global whose initializer is made of literals.
    Global,
    /// A global with any initializer.
    LateGlobal,
}

impl Variable {
    pub(super) fn type_name(&self) -> String {
        format!("{}{}", if self.is_const { "const " } else { "" }, self.scalar)
    }
}

impl Generator<'_> {
    pub(super) fn new_variable(
        &mut self,
        prefix: char,
        scalar: Scalar,
        length: Option<u32>,
        is_const: bool,
    ) -> Variable {
        self.names += 1;
        let is_unusual = self.is_portable() && self.maybe(Feature::Names, 24);
        let start = if is_unusual { self.pick(&["R", "if", "int_", "L_", "Do"]) } else { "" };
        let name = format!("{start}{}{}", if length.is_some() { 'a' } else { prefix }, self.names);
        Variable {
            name,
            scalar,
            length,
            is_const,
            is_writable: !is_const,
            is_shared: false,
            is_ready: true,
            range: self.holds(scalar),
        }
    }

    /// Writes one declaration of a few variables. The variables from index `scope` on are in the same scope, so their
    /// names cannot be used again.
    pub(super) fn declaration(&mut self, storage: Storage, scope: usize) {
        let (scalar, is_const) = (self.scalar(), self.maybe(Feature::Const, 6));
        for place in 0..1 + self.below(self.size.min(3)) {
            let length = self.maybe(Feature::Arrays, 3).then(|| self.array_length(storage));
            let mut variable =
                self.new_variable(if storage == Storage::Local { 'v' } else { 'g' }, scalar, length, is_const);
            variable.is_shared = storage != Storage::Local;
            let is_outer = |this: &Self, index: usize, outer: &Variable| {
                index < scope && outer.is_writable && this.variables[scope..].iter().all(|own| own.name != outer.name)
            };
            if let Some(hidden) = self.variable(is_outer).filter(|_| self.maybe(Feature::Shadowing, 5)) {
                variable.name.clone_from(&self.variables[hidden].name);
            }
            self.emit(if place == 0 { variable.type_name() } else { ",".to_owned() });
            self.declarator(variable, storage);
        }
        self.emit(";");
    }

    fn array_length(&mut self, storage: Storage) -> u32 {
        // A long array goes only where it is created once. A portable program spells out all its elements.
        let is_made_once = storage != Storage::Local || (self.is_in_main() && self.repeats == 1);
        match self.is_roomy && is_made_once && self.one_in(2) {
            true if self.is_portable() || self.one_in(2) => 18 + self.below(60),
            true => self.pick(&[100, 128, 255, 256, 257, 1023, 1024]),
            false => self.pick(&[1, 2, 3, 4, 4, 5, 8, 8, 9, 17]),
        }
    }

    /// Declares so many scalars at once that some must be spilled to memory.
    pub(super) fn many_scalars(&mut self) {
        for _ in 0..30 + self.below(12) {
            let scalar = self.scalar();
            let variable = self.new_variable('v', scalar, None, false);
            self.emit(variable.type_name());
            self.declarator(variable, Storage::Local);
            self.emit(";");
        }
    }

    pub(super) fn declarator(&mut self, variable: Variable, storage: Storage) {
        let Variable { scalar, length, is_const, .. } = variable;
        self.emit(length.map_or(variable.name.clone(), |length| format!("{}[{length}]", variable.name)));
        let is_ready = self.dares(4);
        self.variables.push(Variable { is_ready, ..variable });
        // FRISC zeroes a local array only when it checks, as it does for `faults`.
        let may_be_unset =
            !is_const && (length.is_none() || storage != Storage::Local || self.profile == Profile::Faults);
        if !(may_be_unset && self.dares(5)) {
            self.emit("=");
            self.initializer(scalar, length, storage);
        }
        self.variables.last_mut().expect("it has just been added").is_ready = true;
    }

    fn initializer(&mut self, scalar: Scalar, length: Option<u32>, storage: Storage) {
        let value = |this: &mut Self, depth| {
            let value = if storage == Storage::Global { this.literal() } else { this.expression(depth) };
            this.convert(value, scalar).at(Level::Assignment)
        };
        self.sequence_point();
        let text = match length {
            None => value(self, 2),
            Some(length) if (scalar == Scalar::Char || self.dares(6)) && self.maybe(Feature::Strings, 2) => {
                let characters = if self.is_portable() { length - 1 } else { self.below(length) };
                self.string(characters)
            }
            Some(length) => {
                // The manual does not say that the elements left out are zero.
                let count = if self.is_portable() {
                    length
                } else {
                    1 + self.below(length.min(if self.is_roomy { 40 } else { 5 }))
                };
                format!(
                    "{{{}}}",
                    (0..count).map(|place| value(self, u32::from(place < 2))).collect::<Vec<_>>().join(", ")
                )
            }
        };
        self.emit(text);
    }

    /// Adds `value` to a checksum.
    pub(super) fn fold(&mut self, sum: &str, value: &str) {
        self.cost += self.repeats;
        // Multiplying by three is invertible, so nothing that went into the checksum earlier is lost.
        let mixed = format!("{sum} + {sum} + {sum} + {value}");
        self.emit(if self.is_portable() {
            format!("{sum} = {mixed} & {};", self.stored() - 1)
        } else {
            format!("{sum} = {mixed};")
        });
    }

    /// Folds the variables from `scope` on into `s`, and forgets them.
    pub(super) fn leave_scope(&mut self, scope: usize) {
        for variable in self.variables.split_off(scope).into_iter().filter(|variable| variable.is_writable) {
            match variable.length {
                None => self.fold("s", &variable.name),
                Some(length) if length > 2 && self.has(Feature::For) => {
                    self.cost += self.repeats * length;
                    self.emit(format!("for (k = 0; k < {length}; {})", self.counting("k", 1)));
                    self.fold("s", &format!("{}[k]", variable.name));
                }
                Some(length) => (0..length).for_each(|index| self.fold("s", &format!("{}[{index}]", variable.name))),
            }
        }
    }
}
