//! The parts that instructions are made of. Each enum lists its cases in the order of their encoding.

/// R0 to R15.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Reg(u8);

impl Reg {
    /// The course reads a program's result here.
    pub const RESULT: Reg = Reg(6);
    pub const SP: Reg = Reg(13);
    pub const LR: Reg = Reg(14);
    pub const PC: Reg = Reg(15);

    /// Only the low four bits count.
    pub const fn new(number: u32) -> Reg {
        Reg(number as u8 & 15)
    }

    pub const fn index(self) -> usize {
        self.0 as usize & 15
    }

    pub fn all() -> impl DoubleEndedIterator<Item = Reg> {
        (0..16).map(Reg)
    }

    /// In capitals: `R0` to `R12`, `SP`, `LR` and `PC`.
    pub fn name(self) -> &'static str {
        ["R0", "R1", "R2", "R3", "R4", "R5", "R6", "R7", "R8", "R9", "R10", "R11", "R12", "SP", "LR", "PC"]
            [self.index()]
    }

    /// Takes every name that GNU as has for a register, in any mix of letter cases.
    pub fn from_name(name: &str) -> Option<Reg> {
        let number = match name.to_ascii_lowercase().as_bytes() {
            [b'r', digit @ b'0'..=b'9'] => digit - b'0',
            [b'r', b'1', digit @ b'0'..=b'5'] => 10 + digit - b'0',
            [b'a', digit @ b'1'..=b'4'] => digit - b'1',
            [b'v', digit @ b'1'..=b'8'] => 4 + digit - b'1',
            b"wr" => 7,
            b"sb" => 9,
            b"sl" => 10,
            b"fp" => 11,
            b"ip" => 12,
            b"sp" => 13,
            b"lr" => 14,
            b"pc" => 15,
            _ => return None,
        };
        Some(Reg(number))
    }
}

/// The registers of an `LDM` or an `STM`, with bit n for Rn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct RegSet(pub u16);

impl RegSet {
    pub fn contains(self, reg: Reg) -> bool {
        self.0 >> reg.index() & 1 != 0
    }

    pub fn count(self) -> u32 {
        self.0.count_ones()
    }

    /// From the lowest register, which lies at the lowest address.
    pub fn iter(self) -> impl DoubleEndedIterator<Item = Reg> {
        Reg::all().filter(move |&reg| self.contains(reg))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cond {
    Eq,
    Ne,
    Cs,
    Cc,
    Mi,
    Pl,
    Vs,
    Vc,
    Hi,
    Ls,
    Ge,
    Lt,
    Gt,
    Le,
    Always,
}

impl Cond {
    pub const ALL: [Cond; 15] = {
        use Cond::*;
        [Eq, Ne, Cs, Cc, Mi, Pl, Vs, Vc, Hi, Ls, Ge, Lt, Gt, Le, Always]
    };
}

/// How many bytes an access to memory takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Width {
    Byte = 1,
    Half = 2,
    Word = 4,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ShiftKind {
    Lsl,
    Lsr,
    Asr,
    Ror,
}

/// What the barrel shifter does to a register on its way to the ALU.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shift {
    /// `LSL` takes 0 to 31, `LSR` and `ASR` take 1 to 32, and `ROR` takes 1 to 31.
    ByConstant(ShiftKind, u8),
    ByRegister(ShiftKind, Reg),
    /// One place to the right, through the carry flag.
    Rrx,
}

impl Shift {
    pub const NONE: Shift = Shift::ByConstant(ShiftKind::Lsl, 0);
}

/// Eight bits, rotated to the right by twice `rotation`. One number can have several of these, which set the carry flag
/// differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Immediate {
    pub byte: u8,
    /// From 0 to 15.
    pub rotation: u8,
}

impl Immediate {
    /// The one with the least rotation, as GNU as chooses. `None` if the number has no such form.
    pub fn of(value: u32) -> Option<Immediate> {
        (0..16).find_map(|rotation| {
            Some(Immediate { byte: value.rotate_left(2 * u32::from(rotation)).try_into().ok()?, rotation })
        })
    }

    pub fn value(self) -> u32 {
        u32::from(self.byte).rotate_right(2 * u32::from(self.rotation))
    }
}

/// The flexible second operand of data processing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Immediate(Immediate),
    Register(Reg, Shift),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Store,
    Load,
}

/// What a single load or store moves. Only loads are signed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Size {
    Word,
    Byte,
    Half,
    SignedByte,
    SignedHalf,
    /// Two words, for an even register and the next one.
    Double,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Address {
    pub base: Reg,
    pub offset: Offset,
    /// The sign is a bit of its own, so `#-0` differs from `#0`.
    pub subtracts: bool,
    pub indexing: Indexing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Offset {
    /// Up to 4095 for a word or an unsigned byte, and up to 255 for the other sizes.
    Constant(u16),
    /// Only a word or an unsigned byte can have a shift, and not one by a register.
    Register(Reg, Shift),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Indexing {
    /// `[base, offset]`
    Offset,
    /// `[base, offset]!`
    Pre,
    /// `[base], offset`
    Post,
    /// The same with the rights of user mode, as in `LDRT`.
    PostAsUser,
}

/// Whether an `LDM` or an `STM` goes down or up from its base, and moves after each word or before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BlockOrder {
    DecrementAfter,
    IncrementAfter,
    DecrementBefore,
    IncrementBefore,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StatusRegister {
    Cpsr,
    Spsr,
}
