//! Follows the calls of an ARM program. ARM has no instruction that only returns, and keeps a return address in LR
//! until the program saves it. So a call is a jump that has set LR, and a return is a jump to where a call would come
//! back.

use std::ops::Range;

use arm_sim::isa::{AluOp, Direction, Op, Operand, Shift};
use arm_sim::{Cpu, Fault, MEMORY_SIZE, Reg, STACK_TOP};
use frisc_sim::Status;
use rustc_hash::FxHashMap;

use crate::processor::{Frame, Run};

/// Memory has no room for more return addresses than this, so older calls cannot be returned to.
const MAX_CALLS: usize = MEMORY_SIZE as usize / 2;

#[derive(Clone, Copy)]
pub struct Call {
    /// The address of the jump.
    pub site: u32,
    pub callee: u32,
    pub return_address: u32,
    /// Where the callee has saved LR, once it has.
    pub slot: Option<u32>,
}

#[derive(Clone)]
pub struct Tracked {
    pub cpu: Cpu,
    /// Outermost first.
    pub calls: Vec<Call>,
    /// How many of the calls come back to each address. It spares a jump that is no return a search of them all.
    waiting: FxHashMap<u32, u32>,
    /// Whether the last instruction wrote PC.
    pub has_jumped: bool,
    /// LR has been set from PC, as in `MOV LR, PC`, so the next jump is a call.
    is_link_set: bool,
    /// The address above the stack, which the program may have moved.
    stack_top: u32,
}

impl Run<Cpu> for Tracked {
    fn new(cpu: Cpu) -> Tracked {
        let (calls, waiting) = Default::default();
        Tracked { cpu, calls, waiting, has_jumped: false, is_link_set: false, stack_top: STACK_TOP }
    }

    fn cpu(&self) -> &Cpu {
        &self.cpu
    }

    fn cpu_mut(&mut self) -> &mut Cpu {
        &mut self.cpu
    }

    fn frames(&self) -> impl DoubleEndedIterator<Item = Frame> + ExactSizeIterator {
        self.calls.iter().map(|call| Frame {
            callee: call.callee,
            waits_at: call.site,
            slot: call.slot,
            is_interrupt: false,
        })
    }

    fn stack_words(&self) -> u32 {
        self.stack_top.saturating_sub(self.cpu.register(Reg::SP)) / 4
    }

    fn step(&mut self, max_cycles: Option<u64>) -> Result<Status, Fault> {
        let (site, op) = (self.cpu.pc(), next_op(&self.cpu));
        let saved_link = op.and_then(|op| slot_of(&self.cpu, op, Direction::Store, Reg::LR));
        let status = common_status(self.cpu.step(max_cycles)?);
        self.has_jumped = op.is_some_and(|op| writes(op, Reg::PC));
        let Some(op) = op else { return Ok(status) };
        let link = self.cpu.register(Reg::LR);
        if let (Some(call @ Call { slot: None, .. }), Some(_)) = (self.calls.last_mut(), saved_link) {
            call.slot = saved_link.filter(|_| call.return_address == link);
        }
        if self.has_jumped {
            self.follow_jump(site, op);
        } else if writes(op, Reg::LR) {
            self.is_link_set = matches!(op, Op::Alu { left: Reg::PC, right: Operand::Immediate(_), .. })
                || copied_by(op) == Some(Reg::PC);
        } else if self.calls.is_empty() && sets_stack(op) {
            self.stack_top = self.cpu.register(Reg::SP);
        }
        Ok(status)
    }

    /// The fast loop does not follow calls, so this goes step by step.
    fn hurry(&mut self, until: u64) -> Result<Status, Fault> {
        loop {
            let status = self.step(None);
            if status != Ok(Status::Running) || self.cpu.cycles() >= until {
                return status;
            }
        }
    }

    fn leap(&mut self, until: u64) -> Result<Status, Fault> {
        self.forget(0..self.calls.len());
        self.cpu.run_past(until, None).map(common_status)
    }
}

impl Tracked {
    fn follow_jump(&mut self, site: u32, op: Op) {
        let target = self.cpu.pc();
        if std::mem::take(&mut self.is_link_set) || links(op) {
            if self.calls.len() == MAX_CALLS {
                self.forget(0..MAX_CALLS / 2);
            }
            let return_address = self.cpu.register(Reg::LR);
            self.calls.push(Call { site, callee: target, return_address, slot: None });
            *self.waiting.entry(return_address).or_default() += 1;
        } else if !matches!(op, Op::Branch { .. })
            && let Some(skipped) = self.calls_skipped_by(target)
        {
            self.forget(self.calls.len() - skipped - 1..self.calls.len());
        }
    }

    fn forget(&mut self, calls: Range<usize>) {
        for call in self.calls.drain(calls) {
            self.waiting.entry(call.return_address).and_modify(|count| *count -= 1);
        }
    }

    /// If a jump to `target` returns from some call: how many later calls it leaves without a return. There may be
    /// any number of those, since some programs use `BL` as the jump of a loop.
    pub fn calls_skipped_by(&self, target: u32) -> Option<usize> {
        self.waiting.get(&target).filter(|&&count| count > 0)?;
        self.calls.iter().rev().position(|call| call.return_address == target)
    }
}

fn common_status(status: arm_sim::Status) -> Status {
    if status == arm_sim::Status::Halted { Status::Halted } else { Status::Running }
}

/// What the next instruction does, if its condition holds.
pub fn next_op(cpu: &Cpu) -> Option<Op> {
    cpu.next_instruction().filter(|next| cpu.holds(next.cond)).map(|next| next.op)
}

pub fn links(op: Op) -> bool {
    matches!(op, Op::Branch { links: true, .. } | Op::BranchExchange { links: true, .. })
}

/// Whether `op` has `reg` as a destination. Moving a base register does not count.
pub fn writes(op: Op, reg: Reg) -> bool {
    match op {
        Op::Branch { .. } | Op::BranchExchange { .. } => reg == Reg::PC || (reg == Reg::LR && links(op)),
        Op::Alu { op, dest, .. } => dest == reg && !op.compares(),
        Op::Transfer { direction, reg: loaded, .. } => loaded == reg && direction == Direction::Load,
        Op::TransferMany { direction, registers, .. } => registers.contains(reg) && direction == Direction::Load,
        Op::MultiplyLong { low, high, .. } => low == reg || high == reg,
        Op::MoveHalf { dest, .. }
        | Op::Multiply { dest, .. }
        | Op::MultiplySubtract { dest, .. }
        | Op::Divide { dest, .. }
        | Op::Unary { dest, .. }
        | Op::Extend { dest, .. }
        | Op::ExtractField { dest, .. }
        | Op::InsertField { dest, .. }
        | Op::Swap { dest, .. }
        | Op::ReadStatus { dest, .. } => dest == reg,
        _ => false,
    }
}

/// The register that a plain `MOV` or a `BX` copies.
pub fn copied_by(op: Op) -> Option<Reg> {
    match op {
        Op::Alu { op: AluOp::Mov, right: Operand::Register(source, Shift::NONE), .. } => Some(source),
        Op::BranchExchange { links: false, target } => Some(target),
        _ => None,
    }
}

/// The base register of a load or a store.
pub fn base_of(op: Op) -> Option<Reg> {
    match op {
        Op::Transfer { address, .. } => Some(address.base),
        Op::TransferMany { base, .. } | Op::Swap { base, .. } => Some(base),
        _ => None,
    }
}

/// The address at which `op`, the next instruction of `cpu`, loads or stores `reg`.
pub fn slot_of(cpu: &Cpu, op: Op, wanted: Direction, reg: Reg) -> Option<u32> {
    let words_below = match op {
        Op::Transfer { direction, reg: moved, .. } if direction == wanted && moved == reg => 0,
        Op::TransferMany { direction, registers, .. } if direction == wanted => {
            registers.iter().position(|moved| moved == reg)?
        }
        _ => return None,
    };
    Some(cpu.next_access()?.address.wrapping_add(4 * words_below as u32))
}

/// Whether `op` gives SP a constant, which starts a new stack.
fn sets_stack(op: Op) -> bool {
    let is_constant = matches!(op, Op::Alu { op: AluOp::Mov, right: Operand::Immediate(_), .. } | Op::MoveHalf { .. });
    writes(op, Reg::SP) && (is_constant || base_of(op) == Some(Reg::PC))
}
