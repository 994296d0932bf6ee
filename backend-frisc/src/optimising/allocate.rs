//! Register allocation, by regalloc2.

use cranelift_entity::EntityRef;
use frisc_sim::isa::Instruction::{Load, Move, Store};
use frisc_sim::isa::{Operand, Reg, Width};
use regalloc2 as ra;

use super::machine::{Block, BlockId, Code, Exit, RegSet, Role, Template, Virtual, VirtualCode};
use crate::code::{Item, at};

pub fn allocate(code: VirtualCode) -> Code {
    let view = View::new(&code);
    let registers = physical(RegSet::ALL);
    let none = ra::PRegSet::empty();
    let machine = ra::MachineEnv {
        preferred_regs_by_class: [registers, none, none],
        non_preferred_regs_by_class: [none; 3],
        scratch_by_class: [None; 3],
        fixed_stack_slots: Vec::new(),
    };
    let options = ra::RegallocOptions { validate_ssa: cfg!(debug_assertions), ..Default::default() };
    let output = ra::run(&view, &machine, &options).expect("no instruction needs more than seven registers");

    let register = |place: ra::Allocation| place.as_reg().map(|reg| Reg::new(reg.hw_enc() as u8));
    let slot = |place: ra::Allocation| at(Reg::SP, code.frame_bytes as i32 + 4 * place.index() as i32);
    let mut changes = RegSet::default();
    let blocks = code.blocks.iter().map(|(id, block)| {
        let mut entries = Vec::new();
        let mut line = block.code.first().map_or(block.line, |first| first.line);
        for step in output.block_insts_and_edits(&view, ra::Block::new(id.index())) {
            match step {
                ra::InstOrEdit::Edit(&ra::Edit::Move { from, to }) => {
                    let instruction = match (register(from), register(to)) {
                        (Some(from), Some(to)) => Move(Operand::Reg(from), to),
                        (Some(from), None) => Store(Width::Word, from, slot(to)),
                        (None, to) => Load(Width::Word, to.unwrap(), slot(from)),
                    };
                    entries.push(Item::from(instruction).on(line));
                }
                ra::InstOrEdit::Inst(inst) => {
                    let Some(template) = view.instructions[inst.index()].template else { continue };
                    line = template.line;
                    changes |= template.changes;
                    changes |= template
                        .uses
                        .iter()
                        .filter(|u| u.role == Role::Written && !template.items.is_empty())
                        .filter_map(|u| u.fixed)
                        .collect();
                    for mut item in template.items.iter().copied() {
                        if let Item::Instruction(instruction) = &mut item {
                            instruction
                                .registers_mut()
                                .filter(|reg| **reg != Reg::SP)
                                .for_each(|reg| *reg = register(output.inst_allocs(inst)[reg.index()]).unwrap());
                            if matches!(*instruction, Move(Operand::Reg(a), b) if a == b) {
                                continue;
                            }
                        }
                        entries.push(item.on(line));
                    }
                }
            }
        }
        changes |= entries
            .iter()
            .filter_map(|entry| if let Item::Instruction(i) = entry.item { i.destination() } else { None })
            .collect();
        Block { code: entries, exit: block.exit, line: block.line, frequency: block.frequency }
    });
    let blocks = blocks.collect();
    Code { blocks, frame_bytes: u64::from(code.frame_bytes) + 4 * output.num_spillslots as u64, changes }
}

fn preg(reg: Reg) -> ra::PReg {
    ra::PReg::new(reg.index(), ra::RegClass::Int)
}
fn physical(set: RegSet) -> ra::PRegSet {
    set.iter().map(preg).collect()
}
fn vreg(value: &Virtual) -> ra::VReg {
    ra::VReg::new(value.index(), ra::RegClass::Int)
}

struct Inst<'c> {
    template: Option<&'c Template>,
    operands: Vec<ra::Operand>,
    exit: Option<Exit>,
}
struct ViewBlock {
    range: ra::InstRange,
    succs: Vec<ra::Block>,
    preds: Vec<ra::Block>,
    params: Vec<ra::VReg>,
    args: Vec<ra::VReg>,
}
struct View<'c> {
    instructions: Vec<Inst<'c>>,
    blocks: Vec<ViewBlock>,
    count: usize,
}

impl<'c> View<'c> {
    fn new(code: &'c VirtualCode) -> View<'c> {
        let mut view = View { instructions: Vec::new(), blocks: Vec::new(), count: code.virtual_count };
        for block in code.blocks.values() {
            let start = ra::Inst::new(view.instructions.len());
            for template in &block.code {
                let operands = template
                    .uses
                    .iter()
                    .map(|u| match (u.role, u.fixed) {
                        (Role::Read, None) => ra::Operand::reg_use(vreg(&u.value)),
                        (Role::Read, Some(r)) => ra::Operand::reg_fixed_use(vreg(&u.value), preg(r)),
                        (Role::Written, None) => ra::Operand::reg_def(vreg(&u.value)),
                        (Role::Written, Some(r)) => ra::Operand::reg_fixed_def(vreg(&u.value), preg(r)),
                    })
                    .collect();
                view.instructions.push(Inst { template: Some(template), operands, exit: None });
            }
            let mut operands = Vec::new();
            if block.exit == Exit::Return
                && block
                    .code
                    .last()
                    .is_some_and(|t| t.items.is_empty() && t.uses.first().is_some_and(|u| u.role == Role::Read))
            {
                operands = view.instructions.pop().unwrap().operands;
            }
            view.instructions.push(Inst { template: None, operands, exit: Some(block.exit) });
            view.blocks.push(ViewBlock {
                range: ra::InstRange::new(start, ra::Inst::new(view.instructions.len())),
                succs: block.exit.targets().iter().map(|t| ra::Block::new(t.index())).collect(),
                preds: Vec::new(),
                params: block.parameters.iter().map(vreg).collect(),
                args: block.arguments.iter().map(vreg).collect(),
            });
        }
        for (id, block) in &code.blocks {
            for t in block.exit.targets() {
                view.blocks[t.index()].preds.push(ra::Block::new(id.index()));
            }
        }
        let _ = BlockId::ENTRY;
        view
    }
}

impl ra::Function for View<'_> {
    fn num_insts(&self) -> usize {
        self.instructions.len()
    }
    fn num_blocks(&self) -> usize {
        self.blocks.len()
    }
    fn entry_block(&self) -> ra::Block {
        ra::Block::new(0)
    }
    fn block_insns(&self, b: ra::Block) -> ra::InstRange {
        self.blocks[b.index()].range
    }
    fn block_succs(&self, b: ra::Block) -> &[ra::Block] {
        &self.blocks[b.index()].succs
    }
    fn block_preds(&self, b: ra::Block) -> &[ra::Block] {
        &self.blocks[b.index()].preds
    }
    fn block_params(&self, b: ra::Block) -> &[ra::VReg] {
        &self.blocks[b.index()].params
    }
    fn is_ret(&self, i: ra::Inst) -> bool {
        self.instructions[i.index()].exit == Some(Exit::Return)
    }
    fn is_branch(&self, i: ra::Inst) -> bool {
        self.instructions[i.index()].exit.is_some_and(|e| e != Exit::Return)
    }
    fn branch_blockparams(&self, b: ra::Block, _: ra::Inst, _: usize) -> &[ra::VReg] {
        &self.blocks[b.index()].args
    }
    fn inst_operands(&self, i: ra::Inst) -> &[ra::Operand] {
        &self.instructions[i.index()].operands
    }
    fn inst_clobbers(&self, i: ra::Inst) -> ra::PRegSet {
        self.instructions[i.index()].template.map_or(ra::PRegSet::empty(), |t| {
            physical(
                t.changes
                    .iter()
                    .filter(|&r| !t.uses.iter().any(|u| u.role == Role::Written && u.fixed == Some(r)))
                    .collect(),
            )
        })
    }
    fn num_vregs(&self) -> usize {
        self.count
    }
    fn spillslot_size(&self, _: ra::RegClass) -> usize {
        1
    }
}
