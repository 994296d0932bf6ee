//! Notices the classic mistakes of hand-written and student-generated ARM, at the instruction that makes them.
//!
//! A wrong return is found by where its address has come from: LR as it was at reset, LR as a later call has left it,
//! or a word of the stack other than the one that LR was saved in.

use std::collections::HashSet;
use std::mem::{Discriminant, discriminant};

use arm_sim::isa::{Direction, Op};
use arm_sim::{Content, Cpu, Image, LOAD_ADDRESS, MEMORY_SIZE, Reg, Width};
use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::{Call, Tracked, base_of, copied_by, links, next_op, slot_of, writes};

/// All numbers but counts are addresses.
pub enum Mistake {
    /// A return goes through an LR that no call has set.
    ReturnWithoutCall,
    /// A return goes through an LR that the call at `by` has overwritten.
    LinkOverwritten {
        call: Option<u32>,
        by: u32,
    },
    /// A return takes its address from below the saved LR. `pushes` stored the words in between, oldest first.
    WordsLeft {
        call: u32,
        words: u32,
        pushes: Vec<u32>,
    },
    /// A return takes its address from above the saved LR.
    PoppedTooMuch {
        call: u32,
        words: u32,
    },
    SavedLinkOverwritten {
        call: u32,
        by: Option<u32>,
    },
    /// A return takes its address from the stack, where LR was never put.
    LinkNeverSaved {
        call: Option<u32>,
    },
    StackRunsIntoProgram {
        target: u32,
        content: Content,
    },
    /// The next instruction is at `target`, where the source has no code.
    RunsIntoData {
        target: u32,
        content: Option<Content>,
    },
    /// The instruction at `target` is about to run, and is no longer the source's.
    OverwrittenCodeRuns {
        target: u32,
    },
}

/// A mistake, with the address of the instruction to blame.
pub struct Blame {
    pub address: u32,
    pub mistake: Mistake,
}

/// Where the address of a return has come from.
#[derive(Clone, Copy, Default)]
enum Origin {
    #[default]
    Reset,
    /// The call at this address has put it in LR.
    Call(u32),
    /// It was loaded from this address.
    Memory(u32),
    /// The program has worked it out, and must know what it does.
    Computed,
}

#[derive(Clone, Copy)]
struct Writer {
    address: u32,
    is_push: bool,
}

#[derive(Default)]
pub struct MistakeFinder {
    /// For each word of memory that has been stored to, the last instruction to do it.
    writers: FxHashMap<u32, Writer>,
    link: Origin,
    /// Every address that a call has put in LR.
    return_addresses: FxHashSet<u32>,
    /// The last instruction, if it was part of the program's code.
    previous: Option<u32>,
    has_started: bool,
    /// One mistake causes many more of its kind, so each kind is reported once.
    reported: HashSet<Discriminant<Mistake>>,
    /// After a wrong return, whatever the run comes to follows from that.
    is_lost: bool,
}

impl MistakeFinder {
    /// To be called before every step.
    pub fn before_step(&mut self, image: &Image, run: &Tracked) -> Option<Blame> {
        let pc = run.cpu.pc();
        if self.is_lost || pc == image.end() {
            return None;
        }
        let arrival = self.examine_arrival(image, &run.cpu);
        let own = next_op(&run.cpu).and_then(|op| {
            let wrong_return = self.examine_return(image, run, op);
            self.is_lost = wrong_return.is_some() && arrival.is_none();
            self.remember(run, op);
            Some(Blame { address: pc, mistake: wrong_return.or_else(|| examine_push(image, &run.cpu, op))? })
        });
        [arrival, own].into_iter().flatten().find(|blame| self.reported.insert(discriminant(&blame.mistake)))
    }

    /// Looks at the word that is about to run.
    fn examine_arrival(&mut self, image: &Image, cpu: &Cpu) -> Option<Blame> {
        let (target, is_first) = (cpu.pc(), !std::mem::replace(&mut self.has_started, true));
        let content = image.placement_at(target).map(|placement| placement.content);
        let is_code = matches!(content, Some(Content::Code | Content::Padding));
        let previous = std::mem::replace(&mut self.previous, is_code.then_some(target));
        if !is_code {
            let address = previous.or(is_first.then_some(target))?;
            return Some(Blame { address, mistake: Mistake::RunsIntoData { target, content } });
        }
        let original = image.bytes().get((target - LOAD_ADDRESS) as usize..)?;
        if original.starts_with(&cpu.read(target, Width::Word).to_le_bytes()) {
            return None;
        }
        // A push over code is the stack's mistake.
        let writer = self.writers.get(&target).filter(|writer| !writer.is_push)?;
        Some(Blame { address: writer.address, mistake: Mistake::OverwrittenCodeRuns { target } })
    }

    fn examine_return(&self, image: &Image, run: &Tracked, op: Op) -> Option<Mistake> {
        let cpu = &run.cpu;
        let (target, origin) = match slot_of(cpu, op, Direction::Load, Reg::PC) {
            Some(slot) if is_on_the_stack(run, op, slot) => (cpu.read(slot, Width::Word), Origin::Memory(slot)),
            _ if writes(op, Reg::PC) && copied_by(op) == Some(Reg::LR) => (cpu.register(Reg::LR), self.link),
            _ => return None,
        };
        // A call that never saved LR and is passed over was a `BL` that served as a jump.
        let skipped = run.calls_skipped_by(target).map(|count| &run.calls[run.calls.len() - count..]);
        if skipped.is_some_and(|calls| calls.iter().all(|call| call.slot.is_none())) {
            return None;
        }
        let call = run.calls.last();
        Some(match (origin, call.and_then(|call| Some((call.site, call.slot?)))) {
            (Origin::Computed, _) => return None,
            (Origin::Reset, _) => Mistake::ReturnWithoutCall,
            (Origin::Call(by), _) => Mistake::LinkOverwritten { call: call.map(|call| call.site), by },
            (Origin::Memory(used), _) if skipped.is_none() && self.is_intended(image, call, used, target) => {
                return None;
            }
            (Origin::Memory(used), Some((call, saved))) => self.wrong_slot(call, saved, used),
            (Origin::Memory(_), None) if call.is_none() && target == 0 => Mistake::ReturnWithoutCall,
            (Origin::Memory(_), None) => Mistake::LinkNeverSaved { call: call.map(|call| call.site) },
        })
    }

    /// A program may push any address in its code as the one to come back to. But where `call` has saved LR, a change
    /// to that word or the address of a finished call is more likely a mistake, unless a label names the target.
    fn is_intended(&self, image: &Image, call: Option<&Call>, used: u32, target: u32) -> bool {
        let is_code = target.is_multiple_of(4)
            && image.placement_at(target).is_some_and(|placement| placement.content == Content::Code);
        let is_suspect = call
            .and_then(|call| call.slot)
            .is_some_and(|saved| saved == used || self.return_addresses.contains(&target));
        is_code && (!is_suspect || image.labels().iter().any(|label| label.1 == target))
    }

    /// LR was saved at `saved`, and the return has taken the word at `used`.
    fn wrong_slot(&self, call: u32, saved: u32, used: u32) -> Mistake {
        match saved.wrapping_sub(used) as i32 / 4 {
            0 => {
                Mistake::SavedLinkOverwritten { call, by: self.writers.get(&(used & !3)).map(|writer| writer.address) }
            }
            words @ 1.. => {
                let writers =
                    (1..=words.min(64) as u32).filter_map(|word| self.writers.get(&saved.wrapping_sub(4 * word)));
                let mut pushes: Vec<u32> =
                    writers.filter(|writer| writer.is_push).map(|writer| writer.address).collect();
                pushes.dedup();
                Mistake::WordsLeft { call, words: words as u32, pushes }
            }
            words => Mistake::PoppedTooMuch { call, words: words.unsigned_abs() },
        }
    }

    fn remember(&mut self, run: &Tracked, op: Op) {
        let cpu = &run.cpu;
        self.return_addresses.extend(links(op).then(|| cpu.pc().wrapping_add(4)));
        if let Some(access) =
            cpu.next_access().filter(|access| access.direction == Direction::Store && access.address < MEMORY_SIZE)
        {
            let writer = Writer { address: cpu.pc(), is_push: base_of(op) == Some(Reg::SP) };
            self.writers
                .extend((access.address & !3..access.address + access.bytes).step_by(4).map(|word| (word, writer)));
        }
        if writes(op, Reg::LR) {
            self.link = match slot_of(cpu, op, Direction::Load, Reg::LR) {
                _ if links(op) => Origin::Call(cpu.pc()),
                Some(slot) if is_on_the_stack(run, op, slot) => Origin::Memory(slot),
                _ => Origin::Computed,
            };
        }
    }
}

/// Whether `op` reads the stack at `slot`. Any other load of an address reads a table of jumps or a literal.
fn is_on_the_stack(run: &Tracked, op: Op, slot: u32) -> bool {
    let is_indexed =
        matches!(op, Op::Transfer { address, .. } if matches!(address.offset, arm_sim::isa::Offset::Register(..)));
    (!is_indexed && base_of(op) == Some(Reg::SP)) || run.calls.last().is_some_and(|call| call.slot == Some(slot))
}

/// A program may keep its stack in space that it has reserved or filled with zeros, but not on its code or its
/// constants.
fn examine_push(image: &Image, cpu: &Cpu, op: Op) -> Option<Mistake> {
    let access =
        cpu.next_access().filter(|access| access.direction == Direction::Store && base_of(op) == Some(Reg::SP))?;
    let content = image.placement_at(access.address)?.content;
    let original = image.bytes().iter().skip((access.address - LOAD_ADDRESS) as usize).take(access.bytes as usize);
    let is_blank = content == Content::Data && original.copied().all(|byte| byte == 0);
    (matches!(content, Content::Code | Content::Data | Content::Pool) && !is_blank)
        .then_some(Mistake::StackRunsIntoProgram { target: access.address, content })
}
