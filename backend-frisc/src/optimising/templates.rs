//! Writes the templates of a block, giving each the list of the virtual registers that it uses.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use frisc_sim::isa::Instruction::{Alu, Store};
use frisc_sim::isa::{Address, AluOp, Operand, Reg, Width};
use ppjc_ir::Line;
use smallvec::SmallVec;

use super::machine::{BlockId, RegSet, Role, Template, Use, Virtual, VirtualBlock};
use crate::code::{Instr, Item, Label, Number, at};

/// An instruction's second operand.
#[derive(Clone, Copy)]
pub enum Source {
    Number(Number),
    Register(Virtual),
}

#[derive(Clone, Copy)]
pub enum Base {
    None,
    Stack,
    Register(Virtual),
}

/// What a load or a store reaches.
#[derive(Clone, Copy)]
pub struct Location {
    pub base: Base,
    pub offset: Number,
}

pub struct Writer {
    pub code: Vec<Template>,
    pub line: Line,
    pub virtual_count: usize,
    /// Of the template being made.
    uses: SmallVec<[Use; 3]>,
    labels: u32,
}

impl Writer {
    /// The function's own values and blocks have the first virtual registers and labels.
    pub fn new(values: usize, blocks: usize, line: Line) -> Writer {
        Writer { code: Vec::new(), line, virtual_count: values, uses: SmallVec::new(), labels: blocks as u32 }
    }

    /// The template being made needs `value` in this very register.
    pub fn fix(&mut self, value: Virtual, role: Role, reg: Reg) {
        self.uses.push(Use { value, role, fixed: Some(reg) });
    }

    pub fn alu(&mut self, op: AluOp, a: Virtual, b: Source, result: Virtual) {
        self.define(result, |this, dest| Alu(op, this.name(a, Role::Read), this.operand(b), dest));
    }

    pub fn store(&mut self, width: Width, value: Virtual, address: Location) {
        let store = Store(width, self.name(value, Role::Read), self.place(address));
        self.emit([store.into()], false);
    }

    /// Emits one instruction whose only effect is to write `result`.
    pub fn define(&mut self, result: Virtual, make: impl FnOnce(&mut Self, Reg) -> Instr) {
        let dest = self.name(result, Role::Written);
        let instruction = make(self, dest);
        self.emit([instruction.into()], true);
    }

    pub fn place(&mut self, Location { base, offset }: Location) -> Address<Number> {
        match base {
            Base::None => Address { base: None, offset },
            Base::Stack => Address { offset, ..at(Reg::SP, 0) },
            Base::Register(base) => Address { base: Some(self.name(base, Role::Read)), offset },
        }
    }

    pub fn operand(&mut self, source: Source) -> Operand<Number> {
        match source {
            Source::Number(number) => Operand::Imm(number),
            Source::Register(value) => Operand::Reg(self.name(value, Role::Read)),
        }
    }

    /// What the template being made calls `value`.
    pub fn name(&mut self, value: Virtual, role: Role) -> Reg {
        self.uses.push(Use { value, role, fixed: None });
        Reg::new(self.uses.len() as u8 - 1)
    }

    pub fn emit<const N: usize>(&mut self, items: [Item; N], is_pure: bool) -> &mut Template {
        let uses = std::mem::take(&mut self.uses);
        self.code.push_mut(Template {
            items: items.into_iter().collect(),
            uses,
            changes: RegSet::default(),
            is_pure,
            line: self.line,
        })
    }

    pub fn temporary(&mut self) -> Virtual {
        self.virtual_count += 1;
        Virtual::new(self.virtual_count - 1)
    }

    pub fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels)
    }
}

/// Drops the pure templates whose results nothing reads.
pub fn remove_unused(blocks: &mut PrimaryMap<BlockId, VirtualBlock>) {
    let mut is_read = SecondaryMap::<Virtual, bool>::new();
    // Backwards, every read comes before its definition, since a loop's values come round as block parameters.
    for block in blocks.values_mut().rev() {
        block.arguments.iter().for_each(|&argument| is_read[argument] = true);
        block.code.reverse();
        block.code.retain(|template| {
            let is_needed =
                !template.is_pure || template.uses.iter().any(|one| one.role == Role::Written && is_read[one.value]);
            template
                .uses
                .iter()
                .filter(|one| is_needed && one.role == Role::Read)
                .for_each(|one| is_read[one.value] = true);
            is_needed
        });
        block.code.reverse();
    }
}
