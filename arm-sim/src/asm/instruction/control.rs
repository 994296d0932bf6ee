//! The operands of the instructions that steer the processor: branches, the status registers, `SWI`, `BKPT` and `NOP`.

use super::operands::{Hash, R0, ZERO, register_word};
use crate::asm::draft::{Draft, Field};
use crate::asm::parser::Parser;
use crate::asm::problem::{Checked, Doubt, Problem};
use crate::asm::settings::Version;
use crate::asm::symbols::Argument;
use crate::isa::{AluOp, Op, Operand, Reg, Shift, StatusRegister};

/// The bytes of a status register that hold the flags and the mode, which its bare name stands for.
const FLAGS_AND_CONTROL: u8 = 0b1001;

/// The instruction that does nothing on every processor.
pub const MOV_R0_R0: Op =
    Op::Alu { op: AluOp::Mov, sets_flags: false, dest: R0, left: R0, right: Operand::Register(R0, Shift::NONE) };

impl Parser<'_> {
    pub(super) fn branch(&mut self, links: bool) -> Checked<Draft> {
        Ok(Draft::new(Op::Branch { links, offset: 0 }, Field::BranchTarget.of(self.target()?)))
    }

    /// Compilers write `(PLT)` after a function that may be in a shared library. It changes nothing in one file.
    fn target(&mut self) -> Checked<Argument> {
        let target = self.number(Hash::Forbidden)?;
        _ = self.cursor.eat_all("(PLT)") || self.cursor.eat_all("(plt)");
        Ok(target)
    }

    pub(super) fn branch_exchange(&mut self, links: bool) -> Checked<Draft> {
        let start = self.cursor.position();
        let target = match self.optional_register() {
            Some(target) => target,
            None if links => {
                return Ok(Draft::new(Op::CallThumb { offset: 0 }, Field::BranchTarget.of(self.target()?)));
            }
            None => self.register()?,
        };
        if target == Reg::PC {
            self.warn(Doubt::UnpredictablePc, start);
        }
        Ok(Op::BranchExchange { links, target }.into())
    }

    pub(super) fn read_status(&mut self) -> Checked<Op> {
        let dest = self.before_comma(Self::register_but_pc)?;
        let otherwise = self.cursor.expected("`CPSR` or `SPSR`");
        match self.status_register(FLAGS_AND_CONTROL)? {
            (register, FLAGS_AND_CONTROL) => Ok(Op::ReadStatus { dest, register }),
            _ => Err(otherwise),
        }
    }

    pub(super) fn write_status(&mut self) -> Checked<Draft> {
        let (register, fields) = self.before_comma(|parser| parser.status_register(0b1000))?;
        let (source, hole) = match self.optional_register() {
            Some(reg) => (Operand::Register(reg, Shift::NONE), None),
            None => (ZERO, Field::Immediate.of(self.number(Hash::Optional)?)),
        };
        Ok(Draft::new(Op::WriteStatus { register, fields, source }, hole))
    }

    /// Reads a name such as `CPSR_fc`. `APSR` is the part of CPSR that any program may use.
    fn status_register(&mut self, fields_of_apsr: u8) -> Checked<(StatusRegister, u8)> {
        let span = self.cursor.next_span();
        let word = register_word(&mut self.cursor);
        let (name, suffix) = word.split_once('_').map_or((word, None), |(name, suffix)| (name, Some(suffix)));
        let lower_suffix = suffix.map(str::to_ascii_lowercase);
        let found = match (&*name.to_ascii_lowercase(), lower_suffix.as_deref()) {
            (_, Some("usr" | "fiq" | "irq" | "svc" | "abt" | "und" | "mon" | "hyp")) => {
                return Err(Problem::unsupported("a register of another mode").at(span));
            }
            ("cpsr", _) => fields(suffix).map(|fields| (StatusRegister::Cpsr, fields)),
            ("spsr", _) => fields(suffix).map(|fields| (StatusRegister::Spsr, fields)),
            ("apsr", None) => Some((StatusRegister::Cpsr, fields_of_apsr)),
            ("apsr", Some("nzcvq")) => Some((StatusRegister::Cpsr, 0b1000)),
            ("apsr", Some(flags)) if flags.contains('g') || flags.len() == 5 => {
                return Err(Problem::unsupported(format!("`{word}`")).at(span));
            }
            _ => None,
        };
        found.ok_or(Problem::Expected("`CPSR` or `SPSR`, with fields in small letters as in `CPSR_fc`").at(span))
    }

    pub(super) fn software_interrupt(&mut self) -> Checked<Draft> {
        if self.cursor.is_at_end() {
            return Err(self.cursor.expected("a number, as in `SWI 0`"));
        }
        Ok(Draft::new(Op::Swi(0), Field::SwiNumber.of(self.number(Hash::Optional)?)))
    }

    pub(super) fn breakpoint(&mut self) -> Checked<Op> {
        let is_bare = self.cursor.is_at_end();
        Ok(Op::Breakpoint(if is_bare { 0 } else { self.constant(Hash::Optional, "its number", 0, 0xFFFF)? as u16 }))
    }

    pub(super) fn nop(&mut self) -> Checked<Op> {
        let start = self.cursor.position();
        if !self.cursor.eat('{') {
            return Ok(if self.settings.promises(Version::V6K) { Op::Nop } else { MOV_R0_R0 });
        }
        let hint = self.constant(Hash::Optional, "a hint", 0, 255)?;
        self.cursor.expect('}', "`}`")?;
        if hint == 0 { Ok(Op::Nop) } else { Err(Problem::unsupported("this hint").at(self.cursor.since(start))) }
    }
}

/// Each letter names a byte of the register, and can be there once.
fn fields(suffix: Option<&str>) -> Option<u8> {
    match suffix {
        None | Some("all") => Some(FLAGS_AND_CONTROL),
        Some("flg") => Some(0b1000),
        Some("ctl") => Some(0b0001),
        Some("") => None,
        Some(letters) => letters.chars().try_fold(0, |fields, letter| {
            let bit = 1 << "cxsf".find(letter)?;
            (fields & bit == 0).then_some(fields | bit)
        }),
    }
}
