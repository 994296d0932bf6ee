//! An instruction as text, which GNU as reads back to the same word. The condition comes before a suffix, as in
//! `ADDEQS`, because both of GNU's syntaxes take that. A branch names its target by its distance, as in `B .+16`.
//!
//! GNU as refuses many words that ARM's manual calls unpredictable, such as `MUL PC, R0, R1`. They are shown all the
//! same.

use std::fmt::{self, Display, Formatter};

use super::instruction::{AluOp, Instruction, Op};
use super::operands::{
    Address, BlockOrder, Cond, Direction, Immediate, Indexing, Offset, Operand, Reg, RegSet, Shift, Size,
    StatusRegister, Width,
};

/// The cases of these enums are named as the assembler spells them.
fn capitals(case: impl fmt::Debug) -> String {
    format!("{case:?}").to_uppercase()
}

fn when(is_there: bool, text: &str) -> &str {
    if is_there { text } else { "" }
}

fn sign_letter(is_signed: bool) -> char {
    if is_signed { 'S' } else { 'U' }
}

impl Display for Instruction {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let cond = &if self.cond == Cond::Always { String::new() } else { capitals(self.cond) };
        match self.op {
            Op::Alu { op, sets_flags, dest, left, right } => f.write_str(&alu(op, cond, sets_flags, dest, left, right)),
            Op::MoveHalf { is_top, dest, value } => {
                write!(f, "MOV{}{cond} {dest}, #{value}", if is_top { 'T' } else { 'W' })
            }
            Op::Multiply { sets_flags, dest, left, right, addend } => match (addend, when(sets_flags, "S")) {
                (None, s) => write!(f, "MUL{cond}{s} {dest}, {left}, {right}"),
                (Some(addend), s) => write!(f, "MLA{cond}{s} {dest}, {left}, {right}, {addend}"),
            },
            Op::MultiplySubtract { dest, left, right, minuend } => {
                write!(f, "MLS{cond} {dest}, {left}, {right}, {minuend}")
            }
            Op::MultiplyLong { is_signed, accumulates, sets_flags, low, high, left, right } => {
                let (name, s) = (if accumulates { "MLAL" } else { "MULL" }, when(sets_flags, "S"));
                write!(f, "{}{name}{cond}{s} {low}, {high}, {left}, {right}", sign_letter(is_signed))
            }
            Op::Divide { is_signed, dest, left, right } => {
                write!(f, "{}DIV{cond} {dest}, {left}, {right}", sign_letter(is_signed))
            }
            Op::Unary { op, dest, source } => write!(f, "{}{cond} {dest}, {source}", capitals(op)),
            Op::Extend { is_signed, width, dest, addend, source, rotation } => {
                let (adds, size) = (when(addend.is_some(), "A"), if width == Width::Byte { 'B' } else { 'H' });
                write!(f, "{}XT{adds}{size}{cond} {dest}, ", sign_letter(is_signed))?;
                addend.map_or(Ok(()), |addend| write!(f, "{addend}, "))?;
                write!(f, "{source}{}", when(rotation != 0, &format!(", ROR #{}", 8 * rotation)))
            }
            Op::ExtractField { is_signed, dest, source, lowest, bits } => {
                write!(f, "{}BFX{cond} {dest}, {source}, #{lowest}, #{bits}", sign_letter(is_signed))
            }
            Op::InsertField { dest, source, lowest, bits } => match source {
                Some(source) => write!(f, "BFI{cond} {dest}, {source}, #{lowest}, #{bits}"),
                None => write!(f, "BFC{cond} {dest}, #{lowest}, #{bits}"),
            },
            Op::Transfer { direction, size, reg, address } => {
                let name = if direction == Direction::Load { "LDR" } else { "STR" };
                let as_user = when(address.indexing == Indexing::PostAsUser, "T");
                write!(f, "{name}{cond}{}{as_user} {reg}, {address}", size_suffix(size))
            }
            Op::TransferMany { direction, order, base, writes_back, registers, has_caret } => {
                // With one register, `PUSH` and `POP` stand for `STR` and `LDR`.
                let is_stack = base == Reg::SP && writes_back && !has_caret && registers.count() > 1;
                let name = match (direction, order) {
                    (Direction::Store, BlockOrder::DecrementBefore) if is_stack => format!("PUSH{cond}"),
                    (Direction::Load, BlockOrder::IncrementAfter) if is_stack => format!("POP{cond}"),
                    _ => {
                        let name = if direction == Direction::Load { "LDM" } else { "STM" };
                        let order = ["DA", "IA", "DB", "IB"][order as usize];
                        format!("{name}{cond}{order} {base}{},", when(writes_back, "!"))
                    }
                };
                write!(f, "{name} {registers}{}", when(has_caret, "^"))
            }
            Op::Swap { width, dest, source, base } => {
                write!(f, "SWP{cond}{} {dest}, {source}, [{base}]", when(width == Width::Byte, "B"))
            }
            Op::Branch { links, offset } => write!(f, "B{}{cond} .{:+}", when(links, "L"), offset + 8),
            Op::BranchExchange { links, target } => write!(f, "B{}X{cond} {target}", when(links, "L")),
            Op::CallThumb { offset } => write!(f, "BLX .{:+}", offset + 8),
            Op::ReadStatus { dest, register } => write!(f, "MRS{cond} {dest}, {}", capitals(register)),
            Op::WriteStatus { register, fields, source } => {
                write!(f, "MSR{cond} {}, {source}", status_fields(register, fields))
            }
            Op::Swi(number) => write!(f, "SWI{cond} {number}"),
            Op::Breakpoint(number) => write!(f, "BKPT{cond} {number}"),
            // A plain `NOP` is `MOV R0, R0` unless the file names a newer processor.
            Op::Nop => write!(f, "NOP{cond} {{0}}"),
            Op::Coprocessor(bits) => f.write_str(&coprocessor(cond, (self.cond as u32) << 28 | bits)),
        }
    }
}

fn alu(op: AluOp, cond: &str, sets_flags: bool, dest: Reg, left: Reg, right: Operand) -> String {
    let (name, s) = (capitals(op), when(sets_flags, "S"));
    match op {
        _ if op.compares() => format!("{name}{cond}{} {left}, {right}", when(dest == Reg::PC, "P")),
        _ if op.moves() => format!("{name}{cond}{s} {dest}, {right}"),
        _ => format!("{name}{cond}{s} {dest}, {left}, {right}"),
    }
}

fn size_suffix(size: Size) -> &'static str {
    match size {
        Size::Word => "",
        Size::Byte => "B",
        Size::Half => "H",
        Size::SignedByte => "SB",
        Size::SignedHalf => "SH",
        Size::Double => "D",
    }
}

fn status_fields(register: StatusRegister, fields: u8) -> String {
    let letters = "fsxc".chars().zip([8, 4, 2, 1]).filter(|(_, bit)| fields & bit != 0).map(|(letter, _)| letter);
    format!("{}_{}", capitals(register), letters.collect::<String>())
}

fn coprocessor(cond: &str, word: u32) -> String {
    let field = |lowest: u32, width: u32| word >> lowest & ((1 << width) - 1);
    let is_set = |place| field(place, 1) == 1;
    let (unit, target) = (field(8, 4), field(12, 4));
    if is_set(25) {
        let rest = format!("c{}, c{}, {}", field(16, 4), field(0, 4), field(5, 3));
        let name = if is_set(20) { "MRC" } else { "MCR" };
        return match is_set(4) {
            true => format!("{name}{cond} p{unit}, {}, {}, {rest}", field(21, 3), Reg::new(target)),
            false => format!("CDP{cond} p{unit}, {}, c{target}, {rest}", field(20, 4)),
        };
    }
    let (base, offset) = (Reg::new(field(16, 4)), format!("#{}{}", when(!is_set(23), "-"), 4 * field(0, 8)));
    let address = match (is_set(24), is_set(21)) {
        // GNU as counts this coprocessor's offset in other units.
        (true, false) if unit == 9 => return format!(".inst 0x{word:08X}"),
        (true, writes_back) => format!("[{base}, {offset}]{}", when(writes_back, "!")),
        (false, true) => format!("[{base}], {offset}"),
        (false, false) if is_set(23) => format!("[{base}], {{{}}}", field(0, 8)),
        (false, false) => return format!(".inst 0x{:08X}", word),
    };
    format!("{}{cond}{} p{unit}, c{target}, {address}", if is_set(20) { "LDC" } else { "STC" }, when(is_set(22), "L"))
}

impl Display for Reg {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}

impl Display for RegSet {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{{{}}}", self.iter().map(Reg::name).collect::<Vec<_>>().join(", "))
    }
}

impl Display for Operand {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match *self {
            // The assembler would choose another rotation for this number, so the rotation is spelt out.
            Operand::Immediate(immediate) if Immediate::of(immediate.value()) != Some(immediate) => {
                write!(f, "#{}, {}", immediate.byte, 2 * immediate.rotation)
            }
            Operand::Immediate(immediate) if immediate.value() < 0x1000 => write!(f, "#{}", immediate.value()),
            Operand::Immediate(immediate) => write!(f, "#0x{:X}", immediate.value()),
            Operand::Register(reg, Shift::NONE) => write!(f, "{reg}"),
            Operand::Register(reg, Shift::ByConstant(kind, count)) => write!(f, "{reg}, {} #{count}", capitals(kind)),
            Operand::Register(reg, Shift::ByRegister(kind, count)) => write!(f, "{reg}, {} {count}", capitals(kind)),
            Operand::Register(reg, Shift::Rrx) => write!(f, "{reg}, RRX"),
        }
    }
}

impl Display for Address {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let (base, sign) = (self.base, when(self.subtracts, "-"));
        let offset = match self.offset {
            Offset::Constant(bytes) => format!("#{sign}{bytes}"),
            Offset::Register(reg, shift) => format!("{sign}{}", Operand::Register(reg, shift)),
        };
        match self.indexing {
            Indexing::Offset if offset == "#0" => write!(f, "[{base}]"),
            Indexing::Offset => write!(f, "[{base}, {offset}]"),
            Indexing::Pre => write!(f, "[{base}, {offset}]!"),
            Indexing::Post | Indexing::PostAsUser => write!(f, "[{base}], {offset}"),
        }
    }
}
