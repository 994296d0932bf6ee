//! One instruction of ARM state. A field that the operation does not use is R0.

use super::operands::{Address, BlockOrder, Cond, Direction, Operand, Reg, RegSet, Size, StatusRegister, Width};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Instruction {
    pub cond: Cond,
    pub op: Op,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// Data processing. A comparison always sets the flags.
    Alu {
        op: AluOp,
        sets_flags: bool,
        dest: Reg,
        left: Reg,
        right: Operand,
    },
    /// `MOVW`, or `MOVT` for the top half.
    MoveHalf {
        is_top: bool,
        dest: Reg,
        value: u16,
    },
    /// `MUL`, or with an addend `MLA`. In `MUL dest, left, right`, the time depends on `right`.
    Multiply {
        sets_flags: bool,
        dest: Reg,
        left: Reg,
        right: Reg,
        addend: Option<Reg>,
    },
    /// `MLS`
    MultiplySubtract {
        dest: Reg,
        left: Reg,
        right: Reg,
        minuend: Reg,
    },
    /// `UMULL`, `UMLAL`, `SMULL` and `SMLAL`.
    MultiplyLong {
        is_signed: bool,
        accumulates: bool,
        sets_flags: bool,
        low: Reg,
        high: Reg,
        left: Reg,
        right: Reg,
    },
    /// `SDIV` and `UDIV`.
    Divide {
        is_signed: bool,
        dest: Reg,
        left: Reg,
        right: Reg,
    },
    Unary {
        op: UnaryOp,
        dest: Reg,
        source: Reg,
    },
    /// `UXTB`, `SXTAH` and their like. The source is first rotated to the right by 0 to 3 bytes.
    Extend {
        is_signed: bool,
        width: Width,
        dest: Reg,
        addend: Option<Reg>,
        source: Reg,
        rotation: u8,
    },
    /// `SBFX` and `UBFX`.
    ExtractField {
        is_signed: bool,
        dest: Reg,
        source: Reg,
        lowest: u8,
        bits: u8,
    },
    /// `BFI`, or without a source `BFC`.
    InsertField {
        dest: Reg,
        source: Option<Reg>,
        lowest: u8,
        bits: u8,
    },
    /// `LDR` and `STR`, of every size.
    Transfer {
        direction: Direction,
        size: Size,
        reg: Reg,
        address: Address,
    },
    /// `LDM` and `STM`, and so `POP` and `PUSH`. `has_caret` is the `^` after the list.
    TransferMany {
        direction: Direction,
        order: BlockOrder,
        base: Reg,
        writes_back: bool,
        registers: RegSet,
        has_caret: bool,
    },
    /// `SWP` and `SWPB`.
    Swap {
        width: Width,
        dest: Reg,
        source: Reg,
        base: Reg,
    },
    /// `B` and `BL`. The offset is in bytes, from the instruction's address plus 8.
    Branch {
        links: bool,
        offset: i32,
    },
    /// `BX` and `BLX` with a register.
    BranchExchange {
        links: bool,
        target: Reg,
    },
    /// `BLX` with a label, which always enters Thumb state. Its condition is `Always`.
    CallThumb {
        offset: i32,
    },
    /// `MRS`
    ReadStatus {
        dest: Reg,
        register: StatusRegister,
    },
    /// `MSR`. Bit n of `fields` stands for byte n of the register. The source has no shift.
    WriteStatus {
        register: StatusRegister,
        fields: u8,
        source: Operand,
    },
    /// `SWI` or `SVC`, which ends a run.
    Swi(u32),
    /// `BKPT`
    Breakpoint(u16),
    /// The `NOP` of ARMv7.
    Nop,
    /// `CDP`, `MCR`, `MRC`, `LDC` or `STC`, as the low 28 bits of its word.
    Coprocessor(u32),
}

/// In the order of their encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AluOp {
    And,
    Eor,
    Sub,
    Rsb,
    Add,
    Adc,
    Sbc,
    Rsc,
    Tst,
    Teq,
    Cmp,
    Cmn,
    Orr,
    Mov,
    Bic,
    Mvn,
}

impl AluOp {
    pub const ALL: [AluOp; 16] = {
        use AluOp::*;
        [And, Eor, Sub, Rsb, Add, Adc, Sbc, Rsc, Tst, Teq, Cmp, Cmn, Orr, Mov, Bic, Mvn]
    };

    /// Whether it only sets the flags, and has no destination.
    pub fn compares(self) -> bool {
        matches!(self, AluOp::Tst | AluOp::Teq | AluOp::Cmp | AluOp::Cmn)
    }

    /// Whether it has no left operand.
    pub fn moves(self) -> bool {
        matches!(self, AluOp::Mov | AluOp::Mvn)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Clz,
    Rev,
    Rev16,
    Revsh,
    Rbit,
}
