//! The second pass, which makes the bytes of each piece now that every label has an address.
//!
//! GNU's tools split this work. The assembler settles what lies within one section, and leaves the rest to the linker
//! as relocations, of which there are only a few kinds. That is why some operands cannot name a label of another
//! section.

use std::collections::HashMap;

use super::fields;
use super::layout::Layout;
use super::strings::Merged;
use crate::asm::draft::{Draft, Field, Hole};
use crate::asm::evaluate::{Pointer, Value};
use crate::asm::instruction::MOV_R0_R0;
use crate::asm::problem::{Checked, Doubt, Problem};
use crate::asm::program::Program;
use crate::asm::sections::{Body, Kind, Piece, fits};
use crate::asm::settings::Version;
use crate::asm::symbols::{Argument, Place, SectionId};
use crate::isa::{Cond, Instruction, Op};

/// PC is two instructions ahead of the one that reads it.
const PC_AHEAD: i64 = 8;

/// The names that the linker's script defines, even over a global label of the program.
const SET_BY_LINKER: &str = "_end __end__ _edata __data_start __bss_start __bss_start__ __bss_end__ _bss_end__ _stack";
/// The names that it defines only if the program does not.
const PROVIDED_BY_LINKER: &str = "end edata etext _etext __etext __executable_start __exidx_start __exidx_end \
    __init_array_start __init_array_end __fini_array_start __fini_array_end _GLOBAL_OFFSET_TABLE_";

pub struct Resolver<'a, 'p> {
    pub program: &'p mut Program<'a>,
    pub layout: Layout,
    pub merged: HashMap<SectionId, Merged>,
}

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|other| other == name)
}

fn set_by_linker(name: &str) -> Problem {
    Problem::unsupported(format!("the name `{name}`, to which the linker gives a value of its own,"))
}

impl Resolver<'_, '_> {
    pub fn value(&mut self, argument: &Argument) -> Result<Value, Problem> {
        match self.program.evaluator.value(&self.program.parser.symbols, argument.expr) {
            Err(Problem::Undefined { name, .. })
                if is_among(SET_BY_LINKER, &name) || is_among(PROVIDED_BY_LINKER, &name) =>
            {
                Err(set_by_linker(&name))
            }
            value => value,
        }
    }

    fn offset_of(&self, pointer: Pointer) -> Result<i64, Problem> {
        Ok(self.program.evaluator.offset_of(pointer.place)?.wrapping_add(pointer.addend))
    }

    pub fn address_of(&self, place: Place) -> Result<i64, Problem> {
        let offset = self.program.evaluator.offset_of(place)?;
        let offset = match self.merged.get(&place.section) {
            Some(merged) => merged.offset_of(offset).ok_or(Problem::unsupported("a label between merged strings"))?,
            None => offset,
        };
        Ok(self.layout.starts[place.section.0].wrapping_add(offset))
    }

    /// The address that the linker gives a pointer.
    fn linked(&self, pointer: Pointer) -> Result<i64, Problem> {
        let label = self.program.parser.symbols.get(pointer.label);
        if label.is_global && is_among(SET_BY_LINKER, label.name) {
            return Err(set_by_linker(label.name));
        } else if self.program.sections.all[pointer.place.section.0].kind == Kind::Debug {
            return Err(Problem::unsupported("the address of a note for a debugger"));
        }
        match self.address_of(pointer.place)? {
            address if label.is_function && address % 2 != 0 => {
                Err(Problem::unsupported("a function at an odd address, which is taken for Thumb code,"))
            }
            address => Ok(address.wrapping_add(pointer.addend)),
        }
    }

    /// The bytes that are repeated to fill a piece.
    pub fn pattern(&mut self, piece: &Piece) -> Checked<Vec<u8>> {
        let words =
            |ops: &[Op], cond| ops.iter().flat_map(|&op| Instruction { cond, op }.encode().to_le_bytes()).collect();
        Ok(match &piece.body {
            Body::Bytes(bytes) => bytes.clone(),
            Body::Value(value) => {
                let number = self.datum(value, piece).map_err(|problem| problem.at(value.span.clone()))?;
                number.to_le_bytes()[..piece.size as usize].to_vec()
            }
            Body::Nops => {
                let nop = if self.program.parser.settings.promises(Version::V6K) { Op::Nop } else { MOV_R0_R0 };
                [vec![0; piece.size as usize % 4], words(&vec![nop; piece.size as usize / 4], Cond::Always)].concat()
            }
            Body::Instruction(Draft { instruction, hole: None }) => words(&[instruction.op], instruction.cond),
            Body::Instruction(Draft { instruction: Instruction { cond, op }, hole: Some(hole) }) => {
                match *self.fill(*op, hole, piece.place).map_err(|problem| problem.at(hole.value.span.clone()))? {
                    // The filler of an `ADRL` that needs only one instruction has no condition.
                    [first, MOV_R0_R0] => [words(&[first], *cond), words(&[MOV_R0_R0], Cond::Always)].concat(),
                    ref ops => words(ops, *cond),
                }
            }
        })
    }

    fn datum(&mut self, value: &Argument, piece: &Piece) -> Result<i64, Problem> {
        let number = match self.value(value)?.narrowed() {
            _ if piece.size == 8 => return Err(Problem::NotYetKnown),
            Value::Number(number) => number,
            Value::Address(pointer) => self.linked(pointer)?,
            Value::Distance { to, from } if from.place.section == piece.place.section && piece.size == 4 => {
                self.linked(to)?.wrapping_sub(self.linked(from)?)
            }
            Value::Distance { .. } => return Err(Problem::BadArithmetic),
        };
        if piece.size == 4 || fits(number, piece.size) {
            return Ok(number);
        }
        let most = (1 << (8 * piece.size)) - 1;
        Err(Problem::OutOfRange { what: "a value of this size", value: number, least: -most, most })
    }

    fn fill(&mut self, op: Op, hole: &Hole, place: Place) -> Result<Vec<Op>, Problem> {
        let value = self.value(&hole.value)?.narrowed();
        let filled = match (hole.field, op) {
            (Field::Immediate, _) => {
                let number = self.immediate(value, hole, place)?;
                fields::immediate(op, number, self.program.parser.settings.allows(Version::V7))?
            }
            (Field::ShiftCount(kind), _) => fields::shift_count(op, kind, value.number()?)?,
            (Field::Offset, _) => fields::offset(op, value.number()?)?,
            (Field::Label | Field::Literal, _) => match (self.distance(value, place)?, fields::reach(op)) {
                (distance, reach) if (-reach..=reach).contains(&distance) => fields::offset(op, distance)?,
                (distance, reach) if hole.field == Field::Literal => Err(Problem::PoolOutOfReach { distance, reach })?,
                (distance, _) => Err(Problem::LabelOutOfReach(distance))?,
            },
            (Field::FarAddress, Op::Alu { dest, .. }) => {
                let distance = self.distance(value, place)?;
                return fields::far_address(dest, distance).map(Vec::from).ok_or(Problem::LabelOutOfReach(distance));
            }
            (Field::NearAddress | Field::FarAddress, _) => {
                let distance = self.distance(value, place)?;
                fields::immediate(op, distance, false).map_err(|_| Problem::LabelOutOfReach(distance))?
            }
            (Field::BranchTarget, _) => self.branch(op, value, place)?,
            (Field::Half, Op::MoveHalf { is_top, dest, .. }) => {
                Op::MoveHalf { is_top, dest, value: (self.whole(value)? >> if is_top { 16 } else { 0 }) as u16 }
            }
            (Field::Half, _) => op,
            (Field::SwiNumber, _) => {
                Op::Swi(Problem::unless_within("its number", value.number()?, 0, 0xFF_FFFF)? as u32)
            }
        };
        Ok(vec![filled])
    }

    /// GNU as takes a label of the same section for its offset there, or for 0 if it leaves the label to the linker.
    fn immediate(&mut self, value: Value, hole: &Hole, place: Place) -> Result<i64, Problem> {
        match value {
            Value::Address(pointer) if pointer.place.section == place.section => {
                self.program.parser.warnings.push(Doubt::LabelAsImmediate.at(hole.value.span.clone()));
                let label = self.program.parser.symbols.get(pointer.label);
                if label.is_global || label.is_function { Ok(pointer.addend) } else { self.offset_of(pointer) }
            }
            _ => value.number(),
        }
    }

    /// How far a label of the same section is from the PC of the instruction at `place`.
    fn distance(&self, value: Value, place: Place) -> Result<i64, Problem> {
        match value {
            Value::Address(pointer) if pointer.place.section == place.section => {
                Ok(self.offset_of(pointer)?.wrapping_sub(self.program.evaluator.offset_of(place)? + PC_AHEAD))
            }
            _ => Err(Problem::NotInThisSection),
        }
    }

    /// The value that `:lower16:` or `:upper16:` takes half of. What is added to a label waits in the instruction's own
    /// 16 bits until the linker comes.
    fn whole(&self, value: Value) -> Result<i64, Problem> {
        match value {
            Value::Number(number) => Ok(number),
            Value::Address(pointer) => {
                Problem::unless_within("what is added to this label", pointer.addend, -0x8000, 0x7FFF)?;
                self.linked(pointer)
            }
            Value::Distance { .. } => Err(Problem::unsupported("half of a distance between sections")),
        }
    }

    fn branch(&self, op: Op, value: Value, place: Place) -> Result<Op, Problem> {
        let is_exchange = matches!(op, Op::CallThumb { .. });
        let unit = if is_exchange { 2 } else { 4 };
        let (target, is_arm_code) = match value {
            Value::Number(address @ 0..) if !is_exchange => (address, true),
            Value::Address(pointer) => {
                let label = self.program.parser.symbols.get(pointer.label);
                let is_near = pointer.place.section == place.section;
                // The assembler checks only the part of the distance that it does not leave to the linker.
                let checked = match () {
                    _ if label.is_global || label.is_function && !is_near => pointer.addend,
                    _ if is_near => self.distance(value, place)?,
                    _ => self.offset_of(pointer)?,
                };
                let is_plain = is_near && !label.is_global && !label.is_function;
                let is_aligned = (self.linked(pointer)? | self.address_of(place)? | checked) % 4 == 0;
                if is_exchange && !is_plain && !is_aligned {
                    return Err(Problem::unsupported("a `BLX` to an unaligned label"));
                } else if checked % unit != 0 {
                    return Err(Problem::UnalignedTarget);
                }
                (self.linked(pointer)?, label.is_function || !is_near && !label.is_global)
            }
            _ => return Err(Problem::unsupported("a branch to such a target")),
        };
        let offset = target.wrapping_sub(self.address_of(place)? + PC_AHEAD);
        if !(-1 << 25..1 << 25).contains(&offset) {
            return Err(Problem::unsupported("a branch over more than 32 MiB"));
        }
        // `BLX` would enter Thumb state, so it becomes `BL` if the target is known to be ARM code.
        Ok(match op {
            Op::Branch { links, .. } => Op::Branch { links, offset: offset as i32 & !3 },
            _ if is_arm_code => Op::Branch { links: true, offset: offset as i32 & !3 },
            _ => Op::CallThumb { offset: offset as i32 & !1 },
        })
    }
}
