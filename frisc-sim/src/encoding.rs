//! Encodes instructions as machine words, and decodes them. `docs/frisc.md` has the table of fields.

use crate::Machine;
use crate::isa::{ALU_OPS, Address, CONDITIONS, Cond, Hex, Instruction, Operand, Reg, ReturnKind, Width};

const MOVE: u32 = 0;
const CMP: u32 = 13;
const POP: u32 = 16;
const PUSH: u32 = 17;
/// The opcode of `LOADB`. Those of `STOREB`, `LOADH`, `STOREH`, `LOAD` and `STORE` follow it.
const LOADB: u32 = 18;
const JP: u32 = 24;
const CALL: u32 = 25;
const JR: u32 = 26;
const RET: u32 = 27;
const HALT: u32 = 31;

/// The bit that is set for an immediate operand, and for an address that has a base register.
const MODE: u32 = 1 << 26;
const TO_SR: u32 = 1 << 20;
const FROM_SR: u32 = 1 << 21;

impl Instruction {
    /// The machine word. A number is cut to its 20 bits.
    pub fn encode(self, machine: Machine) -> u32 {
        use Instruction::*;
        let dest = |reg: Reg| (reg.index() as u32) << 23;
        let left = |reg: Reg| (reg.index() as u32) << 20;
        let number = |value: i32| value as u32 & 0xF_FFFF;
        let right = |operand| match operand {
            Operand::Reg(reg) => (reg.index() as u32) << 17,
            Operand::Imm(value) => MODE | number(value),
        };
        let address = |at: Address<i32>| at.base.map_or(0, |base| MODE | left(base)) | number(at.offset);
        let load = |width: Width| LOADB + 2 * (width as u32).ilog2();
        let (opcode, fields) = match self {
            Move(source, reg) => (MOVE, dest(reg) | right(source)),
            MoveToSr(source) => (MOVE, TO_SR | right(source)),
            MoveFromSr(reg) => (MOVE, dest(reg) | FROM_SR),
            Alu(op, a, b, reg) => (op as u32, dest(reg) | left(a) | right(b)),
            Cmp(a, b) => (CMP, left(a) | right(b)),
            Push(reg) => (PUSH, dest(reg)),
            Pop(reg) => (POP, dest(reg)),
            Load(width, reg, at) => (load(width), dest(reg) | address(at)),
            Store(width, reg, at) => (load(width) + 1, dest(reg) | address(at)),
            Jp(_, target) => (JP, right(target)),
            Call(_, target) => (CALL, right(target)),
            Jr(_, offset) => (JR, MODE | number(offset)),
            Ret(_, kind) => (RET, kind as u32),
            Halt(_) => (HALT, 0),
        };
        opcode << 27 | self.condition().map_or(0, |cond| code(cond, machine)) << 22 | fields
    }

    /// The instruction that `word` executes as, if there is one. Unused bits are ignored.
    pub fn decode(word: u32) -> Option<Instruction> {
        use Instruction::*;
        let reg = |shift: u32| Reg::new((word >> shift) as u8);
        let (dest, left) = (reg(23), reg(20));
        let number = (word << 12) as i32 >> 12;
        let right = if word & MODE != 0 { Operand::Imm(number) } else { Operand::Reg(reg(17)) };
        let cond = CONDITIONS[..15].get((word >> 22 & 15) as usize).map(|entry| entry.1);
        Some(match word >> 27 {
            MOVE if word & FROM_SR != 0 => MoveFromSr(dest),
            MOVE if word & TO_SR != 0 => MoveToSr(right),
            MOVE => Move(right, dest),
            opcode @ 1..CMP => Alu(ALU_OPS[opcode as usize - 1].1, left, right, dest),
            CMP => Cmp(left, right),
            POP => Pop(dest),
            PUSH => Push(dest),
            opcode @ LOADB..JP => {
                let width = [Width::Byte, Width::Half, Width::Word][(opcode - LOADB) as usize / 2];
                let at = Address { base: (word & MODE != 0).then_some(left), offset: number };
                if opcode % 2 == 0 { Load(width, dest, at) } else { Store(width, dest, at) }
            }
            JP => Jp(cond?, right),
            CALL => Call(cond?, right),
            JR => Jr(cond?, number),
            RET => match word & 3 {
                0 => Ret(cond?, ReturnKind::Subroutine),
                1 => Ret(cond?, ReturnKind::Interrupt),
                3 => Ret(cond?, ReturnKind::NonMaskable),
                _ => return None,
            },
            HALT => Halt(cond?),
            _ => return None,
        })
    }
}

fn code(cond: Cond, machine: Machine) -> u32 {
    match (cond, machine) {
        (Cond::Ult, Machine::FriscJs | Machine::Frisc3) | (Cond::Uge, Machine::Classic) => Cond::NoCarry as u32,
        (Cond::Ult | Cond::Uge, _) => Cond::Carry as u32,
        _ => cond as u32,
    }
}

/// Assembly text that assembles to exactly `word` for FRISCjs: an instruction, or `DW` where none does.
pub fn disassemble(word: u32) -> String {
    match Instruction::decode(word) {
        Some(instruction) if instruction.encode(Machine::FriscJs) == word => instruction.map(Hex).to_string(),
        _ => format!("DW 0{word:08X}"),
    }
}
