//! Notices the classic mistakes of hand-written and student-generated FRISC, at the instruction that makes them.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::mem::{Discriminant, discriminant};
use std::sync::OnceLock;

use super::device_mistakes::{DeviceMistake, DeviceWatch};
use super::{Intent, Tracked};
use crate::isa::{AluOp, Cond, Instruction, Operand, Reg, Width};
use crate::{Content, Cpu, Image, MEMORY_SIZE, Machine};

/// A mistake that a run has made. Every number in it is an address, unless it is a count.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mistake {
    /// A `RET` pops something other than its `CALL`'s address, because this many words are still on the stack above it.
    /// `pushes` are the instructions that pushed them, where it was a `PUSH`, oldest first.
    ReturnWithWordsLeft {
        call: u32,
        words: u32,
        pushes: Vec<u32>,
    },
    /// The subroutine has taken this many words more off the stack than it put on.
    ReturnAfterPoppingTooMuch {
        call: u32,
        words: u32,
    },
    ReturnAddressOverwritten {
        call: u32,
        by: Option<u32>,
    },
    ReturnWithoutCall,
    StackNeverSet,
    StackRunsIntoProgram {
        target: u32,
        content: Content,
    },
    /// The next instruction is at `target`, where the source has data or nothing.
    ExecutionRunsIntoData {
        target: u32,
    },
    /// A condition reads the overflow flag that FRISCjs got wrong when it subtracted INT_MIN.
    OverflowErratum {
        subtraction: u32,
    },
    /// FRISCjs's `SBC` gives `result`, which is one more than the other machines would.
    SbcErratum {
        left: u32,
        right: u32,
        had_borrow: bool,
        result: u32,
    },
    /// The address `target` is not aligned, so the processor rounds it down.
    MisalignedAccess {
        target: u32,
        width: Width,
    },
    /// The instruction at `target` is about to run, and is no longer the source's.
    OverwrittenCodeRuns {
        target: u32,
    },
    /// `target` lies in the gap that aligns one line of data after another.
    PaddingRead {
        target: u32,
    },
    /// An interrupt has taken its routine's address from a word where the source has none.
    MissingVector {
        vector: u32,
    },
    /// An interrupt request is ignored, since the program has set SR as for the FRISC of 2014.
    GieOf2014,
    /// The instruction at `target` is about to run, and a DMA has overwritten it.
    DmaOverwritesCode {
        target: u32,
    },
    Device(DeviceMistake),
}

#[derive(Clone)]
pub struct MistakeFinder<'i> {
    image: Cow<'i, Image>,
    /// For each word of memory that has been stored to, the last instruction to do it, and whether that was a `PUSH`.
    writers: HashMap<u32, (u32, bool)>,
    is_stack_set: bool,
    wrong_overflow: Option<u32>,
    /// The instruction that last wrote SR, until GIE has been set.
    sr_without_gie: Option<u32>,
    /// Finding this out takes a pass over the whole program, so it is done once at most.
    may_set_gie: OnceLock<bool>,
    previous: u32,
    was_in_code: bool,
    devices: DeviceWatch,
    /// One mistake causes many more of its kind, so each kind is reported once.
    reported: HashSet<Discriminant<Mistake>>,
}

impl<'i> MistakeFinder<'i> {
    pub fn new(image: &'i Image) -> MistakeFinder<'i> {
        MistakeFinder::with(Cow::Borrowed(image))
    }

    /// Makes a finder that owns its image, and so borrows nothing.
    #[doc(hidden)]
    pub fn owning(image: Image) -> MistakeFinder<'i> {
        MistakeFinder::with(Cow::Owned(image))
    }

    fn with(image: Cow<'i, Image>) -> MistakeFinder<'i> {
        let (writers, reported) = Default::default();
        MistakeFinder {
            image,
            writers,
            is_stack_set: false,
            wrong_overflow: None,
            sr_without_gie: None,
            may_set_gie: OnceLock::new(),
            previous: 0,
            was_in_code: true,
            devices: DeviceWatch::default(),
            reported,
        }
    }

    /// Looks at the next instruction, and must be called before every step. Returns any mistake, with the address of
    /// the instruction to blame.
    pub fn before_step(&mut self, run: &Tracked) -> Option<(u32, Mistake)> {
        let pc = run.cpu.pc();
        if run.cpu.aftermath().stolen_cycles > 0 {
            for (start, written) in self.devices.transferred(&run.cpu) {
                self.writers.extend(written.step_by(4).map(|word| (word & !3, (start, false))));
            }
        }
        let is_code =
            self.content_at(pc) == Some(Content::Code) || self.writers.get(&pc).is_some_and(|&(_, is_push)| !is_push);
        let strays = std::mem::replace(&mut self.was_in_code, is_code) && !is_code;
        let stray = strays.then_some((self.previous, Mistake::ExecutionRunsIntoData { target: pc }));
        let earlier = self.examine_entry(run).or_else(|| self.overwritten_code(run)).or_else(|| self.unheard(run));
        self.previous = pc;
        let own = Intent::of(&run.cpu).and_then(|intent| {
            let mistake = self.examine(intent, run);
            self.remember(intent, run);
            self.devices.before_step(intent, run);
            Some((pc, mistake?))
        });
        let mut all = [earlier, stray, own].into_iter().flatten();
        let new = all.find(|(_, mistake)| self.reported.insert(discriminant(mistake)));
        new.or_else(|| self.devices.found.pop_front().map(|(address, mistake)| (address, Mistake::Device(mistake))))
    }

    /// Looks at the interrupt that has just been taken, if there is one.
    fn examine_entry(&self, run: &Tracked) -> Option<(u32, Mistake)> {
        let is_missing =
            |&vector: &u32| self.content_at(vector) != Some(Content::Data) && !self.writers.contains_key(&vector);
        match run.cpu.aftermath().interrupt?.vector.filter(is_missing) {
            Some(vector) => Some((self.previous, Mistake::MissingVector { vector })),
            None => (!self.is_stack_set).then_some((run.cpu.pc(), Mistake::StackNeverSet)),
        }
    }

    /// Finds that the next instruction has been overwritten by a store. A push over code is left out, since that is a
    /// mistake with the stack.
    fn overwritten_code(&self, run: &Tracked) -> Option<(u32, Mistake)> {
        let target = run.cpu.pc();
        let original = self.image.bytes().get(target as usize..)?;
        if original.starts_with(&run.cpu.read(target, Width::Word).to_le_bytes()) {
            return None;
        }
        let &(store, is_push) = self.writers.get(&target)?;
        let mistake = match self.devices.is_start_of_transfer(store) {
            true => Mistake::DmaOverwritesCode { target },
            false => Mistake::OverwrittenCodeRuns { target },
        };
        (!is_push && self.content_at(target) == Some(Content::Code)).then_some((store, mistake))
    }

    fn unheard(&mut self, Tracked { cpu, .. }: &Tracked) -> Option<(u32, Mistake)> {
        let address = self.sr_without_gie.filter(|_| !cpu.has_had_gie() && cpu.sr() & !0xF == Machine::Frisc3.gie())?;
        self.sr_without_gie.take_if(|_| cpu.devices().iter().any(|device| device.request.is_some()))?;
        (!*self.may_set_gie.get_or_init(|| self.has_code_for_gie(cpu))).then_some((address, Mistake::GieOf2014))
    }

    /// Whether some instruction of the program sets GIE. A program may enable its line first, and set GIE only later.
    fn has_code_for_gie(&self, cpu: &Cpu) -> bool {
        let sets_gie = |word: &[u8; 4]| match Instruction::decode(u32::from_le_bytes(*word)) {
            Some(Instruction::MoveToSr(value @ Operand::Imm(_))) => cpu.operand(value) & cpu.machine().gie() != 0,
            Some(Instruction::Alu(AluOp::Or, _, bit @ Operand::Imm(_), _)) => cpu.operand(bit) == cpu.machine().gie(),
            _ => false,
        };
        self.image.bytes().as_chunks().0.iter().any(sets_gie)
    }

    fn examine(&self, Intent { instruction, acts, store, .. }: Intent, run: &Tracked) -> Option<Mistake> {
        use Cond::*;
        if let (Some(subtraction), Some(Overflow | NoOverflow | Slt | Sle | Sgt | Sge)) =
            (self.wrong_overflow, instruction.condition())
        {
            return Some(Mistake::OverflowErratum { subtraction });
        }
        match instruction {
            Instruction::MoveFromSr(_) => {
                self.wrong_overflow.map(|subtraction| Mistake::OverflowErratum { subtraction })
            }
            Instruction::Push(_) | Instruction::Pop(_) | Instruction::Call(..) if acts && !self.is_stack_set => {
                Some(Mistake::StackNeverSet)
            }
            Instruction::Push(_) | Instruction::Call(..) => {
                let (target, _) = store?;
                self.content_at(target)
                    .filter(|&content| content != Content::Space)
                    .map(|content| Mistake::StackRunsIntoProgram { target, content })
            }
            Instruction::Ret(..) if acts => self.examine_return(run),
            Instruction::Alu(AluOp::Sbc, left, right, _) if run.cpu.machine() == Machine::FriscJs => {
                let (left, right, carry) = (run.cpu.register(left), run.cpu.operand(right), run.cpu.holds(Carry));
                let result = left.wrapping_sub(right).wrapping_add(carry.into());
                Some(Mistake::SbcErratum { left, right, had_borrow: !carry, result })
            }
            Instruction::Load(width, _, address) | Instruction::Store(width, _, address) => {
                let target = run.cpu.address(address);
                if !target.is_multiple_of(width as u32) {
                    return Some(Mistake::MisalignedAccess { target, width });
                }
                (store.is_none() && self.is_padding(target)).then_some(Mistake::PaddingRead { target })
            }
            _ => None,
        }
    }

    /// Whether `address` lies in the gap that aligns one line of data after another. It does not count as a gap once
    /// the program has written there.
    fn is_padding(&self, address: u32) -> bool {
        let word = address & !3;
        let is_data = |address: u32| self.content_at(address) == Some(Content::Data);
        address != word
            && self.content_at(address).is_none()
            && is_data(word)
            && is_data(word + 4)
            && !self.writers.contains_key(&word)
    }

    fn examine_return(&self, run: &Tracked) -> Option<Mistake> {
        let Some(frame) = run.frames().last() else { return Some(Mistake::ReturnWithoutCall) };
        let (call, top) = (frame.call, run.cpu.register(Reg::SP));
        if run.cpu.read(top, Width::Word).wrapping_add(run.cpu.machine().added_by_return()) == call.wrapping_add(4) {
            return None;
        }
        Some(match frame.slot.wrapping_sub(top) as i32 / 4 {
            0 => Mistake::ReturnAddressOverwritten { call, by: self.writers.get(&(top & !3)).map(|writer| writer.0) },
            words @ 1.. => {
                let writers =
                    (1..=words.min(64) as u32).filter_map(|word| self.writers.get(&frame.slot.wrapping_sub(4 * word)));
                Mistake::ReturnWithWordsLeft {
                    call,
                    words: words as u32,
                    pushes: writers.filter(|writer| writer.1).map(|writer| writer.0).collect(),
                }
            }
            words => Mistake::ReturnAfterPoppingTooMuch { call, words: words.unsigned_abs() },
        })
    }

    fn remember(&mut self, Intent { address, instruction, store, .. }: Intent, run: &Tracked) {
        if let Some((target, _)) =
            store.filter(|&(target, _)| target < MEMORY_SIZE || target > MEMORY_SIZE.wrapping_neg())
        {
            self.writers.insert(target & !3, (address, matches!(instruction, Instruction::Push(_))));
        }
        if matches!(instruction, Instruction::MoveToSr(_)) {
            self.sr_without_gie = Some(address);
        }
        // An operation that computes SP from SP does not count as setting the stack up.
        self.is_stack_set |=
            instruction.destination() == Some(Reg::SP) && !matches!(instruction, Instruction::Alu(_, Reg::SP, ..));
        self.wrong_overflow = match instruction {
            Instruction::Cmp(_, Operand::Reg(b)) | Instruction::Alu(AluOp::Sub | AluOp::Sbc, _, Operand::Reg(b), _) => {
                (run.cpu.machine() == Machine::FriscJs && run.cpu.register(b) == 1 << 31).then_some(address)
            }
            Instruction::Cmp(..) | Instruction::Alu(..) | Instruction::MoveToSr(_) => None,
            _ => self.wrong_overflow,
        };
    }

    fn content_at(&self, address: u32) -> Option<Content> {
        self.image.placement_at(address).map(|placement| placement.content)
    }
}
