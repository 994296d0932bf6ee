//! The data flow of one instruction, and a call, in terms that both processors share. The checks that follow values through a run
//! are written once, over this.

use frisc_sim::isa::Width;
use smallvec::SmallVec;

/// A general register, by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Register(pub usize);

impl Register {
    /// Both processors leave a program's result in R6.
    pub const RESULT: Register = Register(6);
}

/// Somewhere that holds a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Register(Register),
    Flags,
    Memory(u32, Width),
}

/// How a value is made. Sums are told from other arithmetic, since they keep an address an address.
#[derive(Clone, Debug)]
pub enum Formula {
    Copy(Place),
    /// A register plus or minus a constant.
    Offset(Register),
    Sum(Register, Register),
    Difference(Register, Register),
    /// Any other function of these places. A constant has none.
    Of(Places),
}

pub type Places = SmallVec<[Place; 3]>;

#[derive(Clone, Debug)]
pub struct Assignment {
    pub to: Place,
    pub from: Formula,
}

/// What an instruction does with values. One whose condition is false only tests the flags.
#[derive(Clone, Debug, Default)]
pub struct Flow {
    /// They can be done one after another, in this order.
    pub assignments: SmallVec<[Assignment; 2]>,
    /// The registers that the address of a load or a store is made of.
    pub base: Option<Register>,
    pub index: Option<Register>,
    pub tests_flags: bool,
    /// The register that holds the target of a jump.
    pub jumps_through: Option<Register>,
}

/// A call or an interrupt that has not returned.
#[derive(Clone, Copy)]
pub struct Frame {
    pub callee: u32,
    /// Where the caller stands: at its call, or at the instruction that an interrupt has put off.
    pub waits_at: u32,
    /// Where the return address is kept, once that is in memory.
    pub slot: Option<u32>,
    pub is_interrupt: bool,
}

impl Place {
    pub fn word(address: u32) -> Place {
        Place::Memory(address, Width::Word)
    }

    pub fn address(self) -> Option<u32> {
        if let Place::Memory(address, _) = self { Some(address) } else { None }
    }

    /// Whether the two places share a bit.
    pub fn overlaps(self, other: Place) -> bool {
        match (self, other) {
            (Place::Memory(a, a_width), Place::Memory(b, b_width)) => {
                b.wrapping_sub(a) < a_width as u32 || a.wrapping_sub(b) < b_width as u32
            }
            _ => self == other,
        }
    }
}

impl Formula {
    pub fn constant() -> Formula {
        Formula::Of(Places::new())
    }

    pub fn of(registers: impl IntoIterator<Item = Register>) -> Formula {
        Formula::Of(registers.into_iter().map(Place::Register).collect())
    }

    /// The places that the value depends on.
    pub fn inputs(&self) -> Places {
        match *self {
            Formula::Copy(place) => Places::from_slice(&[place]),
            Formula::Offset(register) => Places::from_slice(&[Place::Register(register)]),
            Formula::Sum(a, b) | Formula::Difference(a, b) => Places::from_slice(&[a, b].map(Place::Register)),
            Formula::Of(ref places) => places.clone(),
        }
    }

    /// A value that depends on all that this one does, and on the flags too.
    pub fn with_flags(&self) -> Formula {
        Formula::Of(self.inputs().into_iter().chain([Place::Flags]).collect())
    }
}

impl Flow {
    pub fn assign(&mut self, to: Place, from: Formula) {
        self.assignments.push(Assignment { to, from });
    }

    pub fn set(&mut self, register: Register, from: Formula) {
        self.assign(Place::Register(register), from);
    }

    pub fn writes(&self, place: Place) -> bool {
        self.assignments.iter().any(|assignment| assignment.to.overlaps(place))
    }

    /// The addresses that are loaded from or stored to.
    pub fn accesses(&self) -> impl Iterator<Item = u32> {
        self.assignments.iter().filter_map(|Assignment { to, from }| match *from {
            Formula::Copy(Place::Memory(address, _)) => Some(address),
            _ => to.address(),
        })
    }

    /// The registers that make an address, of data or of code.
    pub fn addressing(&self) -> impl Iterator<Item = Register> + use<> {
        [self.base, self.index, self.jumps_through].into_iter().flatten()
    }
}
