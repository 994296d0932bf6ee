//! A *footprint* is the set of variables that some code may read, or may write. It is named as the code's own function
//! names them: globals, array parameters and locals.
//!
//! Each kind is a set of 64 bits, and variables whose numbers differ by 64 share a bit. A footprint can therefore only
//! be too large, which is safe, and comparing two takes the same time in a program of any size.

use std::ops::{BitOr, BitOrAssign};

use cranelift_entity::EntityRef;

use super::alias;
use crate::Scalar;
use crate::ssa::{Access, Function, Op, Origin, Region, Ty, Value};

/// The places of one type, since an `int` is never reached as a `char`.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Places {
    global_variables: u64,
    global_arrays: u64,
    /// The array parameters, by their position.
    arguments: u64,
    locals: u64,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Footprint([Places; 2]);

fn bit(number: usize) -> u64 {
    1 << (number % 64)
}

impl Places {
    const ANY_ARRAY: Places = Places { global_variables: 0, global_arrays: !0, arguments: !0, locals: !0 };

    fn meets(self, other: Places) -> bool {
        // An argument may be any global array, and any other argument.
        let reaches = |a: Places, b: Places| a.arguments != 0 && (b.arguments | b.global_arrays) != 0;
        let shared = (self.global_variables & other.global_variables)
            | (self.global_arrays & other.global_arrays)
            | (self.locals & other.locals);
        shared != 0 || reaches(self, other) || reaches(other, self)
    }
}

impl Footprint {
    pub const EVERYTHING: Footprint = Footprint([Places { global_variables: !0, ..Places::ANY_ARRAY }; 2]);

    pub fn of_access(function: &Function, access: Access) -> Footprint {
        match (access.origin, alias::origin_of(function, access.pointer)) {
            (Origin::Region(region), _) => Footprint::of_region(access.scalar, region),
            // A tail call that has become a loop may have passed a global array, which no caller has named.
            (Origin::Argument, Origin::AnyArray) => {
                Footprint::of(access.scalar, Places { locals: 0, ..Places::ANY_ARRAY })
            }
            _ => Footprint::of_array(function, access.scalar, access.pointer),
        }
    }

    /// The array that `pointer` leads into, as far as its definition shows.
    pub fn of_array(function: &Function, scalar: Scalar, pointer: Value) -> Footprint {
        match function[pointer] {
            Op::Address(region) => Footprint::of_region(scalar, region),
            Op::Element(_, array, _) => Footprint::of_array(function, scalar, array),
            _ => Footprint::of(
                scalar,
                match function.parameters().iter().position(|&parameter| parameter == pointer) {
                    Some(position) if function.ty(pointer) == Ty::Array(scalar) => {
                        Places { arguments: bit(position), ..Places::default() }
                    }
                    _ => Places::ANY_ARRAY,
                },
            ),
        }
    }

    pub fn of_region(scalar: Scalar, region: Region) -> Footprint {
        let none = Places::default();
        let places = match region {
            Region::Variable(global) => Places { global_variables: bit(global.index()), ..none },
            Region::Array(global) => Places { global_arrays: bit(global.index()), ..none },
            Region::Slot(slot) => Places { locals: bit(slot.index()), ..none },
        };
        Footprint::of(scalar, places)
    }

    fn of(scalar: Scalar, places: Places) -> Footprint {
        let mut footprint = Footprint::default();
        footprint.0[scalar as usize] = places;
        footprint
    }

    pub fn has_globals(self) -> bool {
        self.0.iter().any(|places| places.global_variables | places.global_arrays != 0)
    }

    pub fn is_empty(self) -> bool {
        self == Footprint::default()
    }

    /// Whether some place may be in both.
    pub fn meets(self, other: Footprint) -> bool {
        self.0.into_iter().zip(other.0).any(|(a, b)| a.meets(b))
    }

    /// The part that is still there when the function has returned.
    pub fn without_locals(self) -> Footprint {
        Footprint(self.0.map(|places| Places { locals: 0, ..places }))
    }

    /// Names a callee's footprint as its caller would, by putting the call's arguments in place of the parameters.
    pub fn at_call(self, caller: &Function, arguments: &[Value]) -> Footprint {
        let mut footprint = Footprint(self.0.map(|places| Places { arguments: 0, locals: 0, ..places }));
        for (position, &argument) in arguments.iter().enumerate() {
            let is_used = |scalar: Scalar| self.0[scalar as usize].arguments & bit(position) != 0;
            match caller.ty(argument) {
                Ty::Array(scalar) if is_used(scalar) => footprint |= Footprint::of_array(caller, scalar, argument),
                // Only hand-written SSA passes an address in bytes, and nothing is known of where it leads.
                Ty::Bytes | Ty::SmallBytes | Ty::Element(_) if !self.is_empty() => return Footprint::EVERYTHING,
                _ => {}
            }
        }
        footprint
    }
}

impl BitOr for Footprint {
    type Output = Footprint;

    fn bitor(mut self, other: Footprint) -> Footprint {
        self |= other;
        self
    }
}

impl BitOrAssign for Footprint {
    fn bitor_assign(&mut self, other: Footprint) {
        for (own, other) in self.0.iter_mut().zip(other.0) {
            own.global_variables |= other.global_variables;
            own.global_arrays |= other.global_arrays;
            own.arguments |= other.arguments;
            own.locals |= other.locals;
        }
    }
}
