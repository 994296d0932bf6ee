//! The loop that runs predecoded instructions.
//!
//! It stops before anything unusual: a word not yet decoded, a rare instruction, an address outside memory, a store to
//! code. `step` then executes that one instruction. So the loop has no calls and no errors, and little to keep track
//! of.

use super::Cpu;
use super::memory::{WORDS, extract, insert};
use super::predecode::{Decoded, Op};
use crate::Machine;
use crate::isa::{AluOp, Cond, Reg, Width};

const SP: usize = Reg::SP.index();

impl Cpu {
    /// Runs until it meets an instruction that it leaves to `step`, or until the first jump taken from cycle `until`
    /// on.
    pub(super) fn run_fast(&mut self, until: u64) {
        match self.machine {
            Machine::FriscJs => self.run_fast_on(|| Machine::FriscJs, until),
            Machine::Classic => self.run_fast_on(|| Machine::Classic, until),
            Machine::Frisc3 => self.run_fast_on(|| Machine::Frisc3, until),
        }
    }

    /// The loop itself. Each closure has a type of its own, so the compiler makes a copy of the loop for each machine,
    /// in which the machine is a constant.
    #[inline(never)]
    fn run_fast_on(&mut self, machine: impl Fn() -> Machine, until: u64) {
        let machine = machine();
        let (code, words, registers, flags) =
            (self.cache.code(), &mut *self.memory.words, &mut self.registers, &mut self.flags);
        // Here PC counts words. Between jumps, the number of executed instructions rises together with PC, so only the
        // difference between the two is kept.
        let mut pc = self.pc as usize / 4;
        let (mut ahead, mut bubbles) = (self.instructions.wrapping_sub(pc as u64), self.bubbles);

        while let Some(this) = code.get(pc) {
            macro_rules! operand {
                () => {
                    registers[usize::from(this.b)].wrapping_add(this.number)
                };
            }
            macro_rules! alu {
                ($op:ident) => {
                    registers[usize::from(this.dest)] =
                        flags.apply(AluOp::$op, registers[usize::from(this.a)], operand!(), machine)
                };
            }
            macro_rules! load {
                ($width:ident, $address:expr) => {{
                    let address = $address;
                    let Some(&word) = words.get(address as usize / 4) else { break };
                    extract(word, address, Width::$width)
                }};
            }
            macro_rules! store {
                ($width:ident, $address:expr, $value:expr) => {{
                    let address = $address;
                    let is_code = code.get(address as usize / 4).is_some_and(|word| word.op != Op::Stale);
                    let (Some(word), false) = (words.get_mut(address as usize / 4), is_code) else { break };
                    insert(word, address, Width::$width, $value);
                    bubbles += 1;
                }};
            }
            macro_rules! load_register {
                ($width:ident) => {{
                    registers[usize::from(this.dest)] = load!($width, operand!());
                    bubbles += 1;
                }};
            }
            macro_rules! go_to {
                ($word:expr) => {{
                    let executed = ahead.wrapping_add(pc as u64 + 1);
                    pc = $word;
                    ahead = executed.wrapping_sub(pc as u64);
                    if executed + bubbles >= until {
                        break;
                    }
                    continue;
                }};
            }
            macro_rules! jump_if {
                ($cond:ident, $jump:expr) => {{
                    bubbles += 1;
                    if flags.satisfy(Cond::$cond, machine) {
                        go_to!($jump.number as usize)
                    }
                }};
            }
            macro_rules! sub_and_jump {
                ($cond:ident) => {{
                    let Some(jump): Option<&Decoded> = code.get(pc + 1) else { break };
                    alu!(Sub);
                    pc += 1;
                    jump_if!($cond, jump)
                }};
            }

            match this.op {
                Op::Stale | Op::Rare => break,
                Op::Move => registers[usize::from(this.dest)] = operand!(),
                Op::Or => alu!(Or),
                Op::And => alu!(And),
                Op::Xor => alu!(Xor),
                Op::Add => alu!(Add),
                Op::Adc => alu!(Adc),
                Op::Sub => alu!(Sub),
                Op::Rotl => alu!(Rotl),
                Op::Rotr => alu!(Rotr),
                Op::Shl => alu!(Shl),
                Op::Shr => alu!(Shr),
                Op::Ashr => alu!(Ashr),
                Op::Push => {
                    store!(Word, registers[SP].wrapping_sub(4), registers[usize::from(this.dest)]);
                    registers[SP] -= 4;
                }
                Op::Pop => {
                    registers[usize::from(this.dest)] = load!(Word, registers[SP]);
                    registers[SP] += 4;
                    bubbles += 1;
                }
                Op::LoadByte => load_register!(Byte),
                Op::LoadHalf => load_register!(Half),
                Op::LoadWord => load_register!(Word),
                Op::StoreByte => store!(Byte, operand!(), registers[usize::from(this.dest)]),
                Op::StoreHalf => store!(Half, operand!(), registers[usize::from(this.dest)]),
                Op::StoreWord => store!(Word, operand!(), registers[usize::from(this.dest)]),
                Op::Jump => jump_if!(Always, this),
                Op::JumpEq => jump_if!(Eq, this),
                Op::JumpNe => jump_if!(Ne, this),
                Op::JumpCarry => jump_if!(Carry, this),
                Op::JumpNoCarry => jump_if!(NoCarry, this),
                Op::JumpSlt => jump_if!(Slt, this),
                Op::JumpSle => jump_if!(Sle, this),
                Op::JumpSge => jump_if!(Sge, this),
                Op::JumpSgt => jump_if!(Sgt, this),
                Op::SubJumpEq => sub_and_jump!(Eq),
                Op::SubJumpNe => sub_and_jump!(Ne),
                Op::SubJumpCarry => sub_and_jump!(Carry),
                Op::SubJumpNoCarry => sub_and_jump!(NoCarry),
                Op::SubJumpSlt => sub_and_jump!(Slt),
                Op::SubJumpSle => sub_and_jump!(Sle),
                Op::SubJumpSge => sub_and_jump!(Sge),
                Op::SubJumpSgt => sub_and_jump!(Sgt),
                Op::JumpIf | Op::JumpToIf | Op::ReturnIf | Op::RareIf if !this.acts_on(flags.bits()) => bubbles += 1,
                Op::RareIf => break,
                Op::JumpIf => jump_if!(Always, this),
                Op::JumpTo | Op::JumpToIf => {
                    let target @ ..WORDS = operand!() as usize / 4 else { break };
                    bubbles += 1;
                    go_to!(target)
                }
                Op::Call => {
                    store!(Word, registers[SP].wrapping_sub(4), 4 * pc as u32 + 4 - machine.added_by_return());
                    registers[SP] -= 4;
                    go_to!(this.number as usize)
                }
                Op::Return | Op::ReturnIf => {
                    let target = load!(Word, registers[SP]).wrapping_add(machine.added_by_return()) as usize / 4;
                    if code.get(target.wrapping_sub(1)).is_none_or(|before| before.op != Op::Call) {
                        break;
                    }
                    registers[SP] += 4;
                    bubbles += 1;
                    go_to!(target)
                }
            }
            pc += 1;
        }
        (self.pc, self.instructions, self.bubbles) = (4 * pc as u32, ahead.wrapping_add(pc as u64), bubbles);
    }
}
