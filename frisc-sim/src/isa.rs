//! The instruction set as data, and its spelling in assembly.
//!
//! An [`Instruction`] is generic over what stands for a number, so the assembler can hold unresolved expressions in
//! it and a compiler can hold labels.

use std::fmt::{self, Display};

/// One of R0 to R7.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Reg(u8);

impl Reg {
    /// R6, which holds a program's result at `HALT`.
    pub const RESULT: Reg = Reg(6);
    /// R7, the stack pointer.
    pub const SP: Reg = Reg(7);

    /// The register named by the low three bits of `number`.
    pub const fn new(number: u8) -> Reg {
        Reg(number & 7)
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }

    pub fn all() -> impl Iterator<Item = Reg> {
        (0..8).map(Reg)
    }

    /// Reads `R0` to `R7` or `SP`, in either letter case.
    pub fn from_name(name: &str) -> Option<Reg> {
        match name.as_bytes() {
            [b'R' | b'r', digit @ b'0'..=b'7'] => Some(Reg(digit - b'0')),
            _ => name.eq_ignore_ascii_case("SP").then_some(Reg::SP),
        }
    }
}

/// The operations with two sources and a destination. The discriminant is the opcode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AluOp {
    Or = 1,
    And,
    Xor,
    Add,
    Adc,
    Sub,
    Sbc,
    Rotl,
    Rotr,
    Shl,
    Shr,
    Ashr,
}

/// Each ALU operation with its mnemonic, in the order of their opcodes.
pub(crate) const ALU_OPS: [(&str, AluOp); 12] = [
    ("OR", AluOp::Or),
    ("AND", AluOp::And),
    ("XOR", AluOp::Xor),
    ("ADD", AluOp::Add),
    ("ADC", AluOp::Adc),
    ("SUB", AluOp::Sub),
    ("SBC", AluOp::Sbc),
    ("ROTL", AluOp::Rotl),
    ("ROTR", AluOp::Rotr),
    ("SHL", AluOp::Shl),
    ("SHR", AluOp::Shr),
    ("ASHR", AluOp::Ashr),
];

/// The condition under which a control instruction acts. All but the last two are in the order of their codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cond {
    Always,
    Negative,
    NotNegative,
    Carry,
    NoCarry,
    Overflow,
    NoOverflow,
    Eq,
    Ne,
    Ule,
    Ugt,
    Slt,
    Sle,
    Sge,
    Sgt,
    /// Unsigned "less than". It is encoded as `Carry` or `NoCarry`, whichever means "below" on the machine.
    Ult,
    /// The opposite of `Ult`.
    Uge,
}

/// Each condition with its name, in the order of [`Cond`], followed by the other spellings.
pub(crate) const CONDITIONS: [(&str, Cond); 21] = [
    ("", Cond::Always),
    ("_N", Cond::Negative),
    ("_NN", Cond::NotNegative),
    ("_C", Cond::Carry),
    ("_NC", Cond::NoCarry),
    ("_V", Cond::Overflow),
    ("_NV", Cond::NoOverflow),
    ("_EQ", Cond::Eq),
    ("_NE", Cond::Ne),
    ("_ULE", Cond::Ule),
    ("_UGT", Cond::Ugt),
    ("_SLT", Cond::Slt),
    ("_SLE", Cond::Sle),
    ("_SGE", Cond::Sge),
    ("_SGT", Cond::Sgt),
    ("_ULT", Cond::Ult),
    ("_UGE", Cond::Uge),
    ("_M", Cond::Negative),
    ("_P", Cond::NotNegative),
    ("_Z", Cond::Eq),
    ("_NZ", Cond::Ne),
];

impl Cond {
    /// The condition that holds exactly when this one does not. `Always` has none.
    pub fn opposite(self) -> Option<Cond> {
        use Cond::*;
        let pairs = [
            (Negative, NotNegative),
            (Carry, NoCarry),
            (Overflow, NoOverflow),
            (Eq, Ne),
            (Ule, Ugt),
            (Ult, Uge),
            (Slt, Sge),
            (Sle, Sgt),
        ];
        pairs.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]).find(|pair| pair.0 == self).map(|pair| pair.1)
    }
}

/// The size of a memory access. The discriminant is its number of bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    Byte = 1,
    Half = 2,
    Word = 4,
}

/// The kind of a return instruction. The discriminant is the low bits of the encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReturnKind {
    Subroutine = 0,
    Interrupt = 1,
    NonMaskable = 3,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand<N> {
    Reg(Reg),
    Imm(N),
}

/// `(offset)` or `(base+offset)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address<N> {
    pub base: Option<Reg>,
    pub offset: N,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instruction<N = i32> {
    Move(Operand<N>, Reg),
    MoveToSr(Operand<N>),
    MoveFromSr(Reg),
    Alu(AluOp, Reg, Operand<N>, Reg),
    Cmp(Reg, Operand<N>),
    Push(Reg),
    Pop(Reg),
    Load(Width, Reg, Address<N>),
    Store(Width, Reg, Address<N>),
    Jp(Cond, Operand<N>),
    Call(Cond, Operand<N>),
    /// The number is an offset: from the instruction itself on FRISCjs, and from the next one elsewhere.
    Jr(Cond, N),
    Ret(Cond, ReturnKind),
    Halt(Cond),
}

/// The class of an instruction, which decides its timing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Alu,
    /// Uses the bus while it executes, so the next fetch waits: a structural hazard.
    Memory,
    /// May change PC, so the next fetch waits: a control hazard.
    Control,
}

impl Class {
    pub fn cycles(self) -> u64 {
        if self == Class::Alu { 1 } else { 2 }
    }
}

impl<N> Instruction<N> {
    pub fn class(&self) -> Class {
        use Instruction::*;
        match self {
            Move(..) | MoveToSr(_) | MoveFromSr(_) | Alu(..) | Cmp(..) => Class::Alu,
            Push(_) | Pop(_) | Load(..) | Store(..) => Class::Memory,
            Jp(..) | Call(..) | Jr(..) | Ret(..) | Halt(_) => Class::Control,
        }
    }

    /// The condition of a control instruction.
    pub fn condition(&self) -> Option<Cond> {
        use Instruction::*;
        match self {
            Jp(cond, _) | Call(cond, _) | Jr(cond, _) | Ret(cond, _) | Halt(cond) => Some(*cond),
            _ => None,
        }
    }

    /// The register that the instruction names as its destination.
    pub fn destination(&self) -> Option<Reg> {
        use Instruction::*;
        match self {
            Move(_, reg) | MoveFromSr(reg) | Alu(.., reg) | Pop(reg) | Load(_, reg, _) => Some(*reg),
            _ => None,
        }
    }

    /// Every register that the instruction names.
    pub fn registers_mut(&mut self) -> impl Iterator<Item = &mut Reg> {
        use Instruction::*;
        fn of<N>(operand: &mut Operand<N>) -> Option<&mut Reg> {
            if let Operand::Reg(reg) = operand { Some(reg) } else { None }
        }
        let registers = match self {
            Alu(_, left, right, dest) => [Some(left), of(right), Some(dest)],
            Move(operand, reg) | Cmp(reg, operand) => [Some(reg), of(operand), None],
            Load(_, reg, address) | Store(_, reg, address) => [Some(reg), address.base.as_mut(), None],
            MoveFromSr(reg) | Push(reg) | Pop(reg) => [Some(reg), None, None],
            MoveToSr(operand) | Jp(_, operand) | Call(_, operand) => [of(operand), None, None],
            Jr(..) | Ret(..) | Halt(_) => [None, None, None],
        };
        registers.into_iter().flatten()
    }

    /// The same instruction with its number, if it has one, replaced.
    pub fn map<M>(self, mut number: impl FnMut(N) -> M) -> Instruction<M> {
        use Instruction::*;
        let mut operand = |operand| match operand {
            Operand::Reg(reg) => Operand::Reg(reg),
            Operand::Imm(value) => Operand::Imm(number(value)),
        };
        match self {
            Move(source, dest) => Move(operand(source), dest),
            MoveToSr(source) => MoveToSr(operand(source)),
            MoveFromSr(dest) => MoveFromSr(dest),
            Alu(op, left, right, dest) => Alu(op, left, operand(right), dest),
            Cmp(left, right) => Cmp(left, operand(right)),
            Push(reg) => Push(reg),
            Pop(reg) => Pop(reg),
            Load(width, reg, Address { base, offset }) => Load(width, reg, Address { base, offset: number(offset) }),
            Store(width, reg, Address { base, offset }) => Store(width, reg, Address { base, offset: number(offset) }),
            Jp(cond, target) => Jp(cond, operand(target)),
            Call(cond, target) => Call(cond, operand(target)),
            Jr(cond, offset) => Jr(cond, number(offset)),
            Ret(cond, kind) => Ret(cond, kind),
            Halt(cond) => Halt(cond),
        }
    }
}

/// Whether `value` fits in the 20-bit field of an instruction.
pub fn fits_immediate(value: i32) -> bool {
    (-(1 << 19)..1 << 19).contains(&value)
}

/// Writes a number as assembly does: in hex, starting with a digit.
#[derive(Clone, Copy, Debug)]
pub struct Hex(pub i32);

impl Display for Hex {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let sign = if self.0 < 0 { "-" } else { "" };
        let magnitude = self.0.unsigned_abs();
        let leading_digit = magnitude >> (magnitude.max(1).ilog2() / 4 * 4);
        write!(f, "{sign}{}{magnitude:X}", if leading_digit > 9 { "0" } else { "" })
    }
}

impl Display for Reg {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "R{}", self.0)
    }
}

impl<N: Display> Display for Operand<N> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Operand::Reg(reg) => reg.fmt(f),
            Operand::Imm(value) => value.fmt(f),
        }
    }
}

impl<N: Display> Display for Address<N> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let offset = self.offset.to_string();
        match self.base {
            None => write!(f, "({offset})"),
            Some(base) if offset == "0" => write!(f, "({base})"),
            // The sign joins base and offset, so it comes before a mark such as `%D`.
            Some(base) if offset.contains('-') => write!(f, "({base}-{})", offset.replace('-', "")),
            Some(base) => write!(f, "({base}+{offset})"),
        }
    }
}

impl<N: Display> Display for Instruction<N> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        use Instruction::*;
        let when = self.condition().map_or("", |cond| CONDITIONS[cond as usize].0);
        let size = |width: &Width| match width {
            Width::Byte => "B",
            Width::Half => "H",
            Width::Word => "",
        };
        match self {
            Move(source, dest) => write!(f, "MOVE {source}, {dest}"),
            MoveToSr(source) => write!(f, "MOVE {source}, SR"),
            MoveFromSr(dest) => write!(f, "MOVE SR, {dest}"),
            Alu(op, left, right, dest) => write!(f, "{} {left}, {right}, {dest}", ALU_OPS[*op as usize - 1].0),
            Cmp(left, right) => write!(f, "CMP {left}, {right}"),
            Push(reg) => write!(f, "PUSH {reg}"),
            Pop(reg) => write!(f, "POP {reg}"),
            Load(width, reg, address) => write!(f, "LOAD{} {reg}, {address}", size(width)),
            Store(width, reg, address) => write!(f, "STORE{} {reg}, {address}", size(width)),
            Jp(_, Operand::Reg(reg)) => write!(f, "JP{when} ({reg})"),
            Jp(_, target) => write!(f, "JP{when} {target}"),
            Call(_, Operand::Reg(reg)) => write!(f, "CALL{when} ({reg})"),
            Call(_, target) => write!(f, "CALL{when} {target}"),
            Jr(_, offset) => write!(f, "JR{when} {offset}"),
            Ret(_, ReturnKind::Subroutine) => write!(f, "RET{when}"),
            Ret(_, ReturnKind::Interrupt) => write!(f, "RETI{when}"),
            Ret(_, ReturnKind::NonMaskable) => write!(f, "RETN{when}"),
            Halt(_) => write!(f, "HALT{when}"),
        }
    }
}
