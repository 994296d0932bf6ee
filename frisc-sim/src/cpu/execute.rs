//! The loop that executes instructions.
//!
//! It is compiled once for each machine and for single steps, so a plain run pays for neither choice.

use super::predecode::{Decoded, Op};
use super::{Cpu, Fault, FaultKind, Flags, Status};
use crate::isa::{AluOp, Cond, Instruction, Reg, Width};
use crate::{MEMORY_SIZE, Machine};

const SP: usize = Reg::SP.index();
const GIE: u32 = 1 << 7;

impl Cpu {
    /// Executes one instruction if `SINGLE`, and otherwise up to the first jump taken from cycle `until` on.
    pub(super) fn execute<const SINGLE: bool>(&mut self, until: u64) -> Result<Status, Fault> {
        let outcome = match self.machine {
            Machine::FriscJs => self.execute_on::<SINGLE, false>(until),
            Machine::Classic => self.execute_on::<SINGLE, true>(until),
        };
        outcome.map_err(|kind| Fault { address: self.pc, kind })
    }

    #[inline(never)]
    fn execute_on<const SINGLE: bool, const CLASSIC: bool>(&mut self, until: u64) -> Result<Status, FaultKind> {
        let machine = if CLASSIC { Machine::Classic } else { Machine::FriscJs };
        // FRISCjs pushes the address of the `CALL` itself, and adds 4 on return.
        let (added_by_call, added_by_return) = if CLASSIC { (4, 0) } else { (0, 4) };
        // In locals, these stay in the host's registers.
        let (mut pc, mut flags, mut instructions, mut bubbles) = (self.pc, self.flags, self.instructions, self.bubbles);

        let outcome = 'run: loop {
            let decoded = self.memory.decoded.get(pc as usize / 4).unwrap_or(&Decoded::STALE);
            let &Decoded { op, dest, a, b, cond, number } = decoded;
            let (dest, a) = (usize::from(dest), usize::from(a));
            let operand = self.registers[usize::from(b)].wrapping_add(number);

            macro_rules! or_stop {
                ($result:expr) => {
                    match $result {
                        Ok(value) => value,
                        Err(kind) => break 'run Err(kind),
                    }
                };
            }
            macro_rules! alu {
                ($op:ident) => {
                    self.registers[dest] = flags.apply(AluOp::$op, self.registers[a], operand, machine)
                };
            }
            macro_rules! load {
                ($width:ident, $address:expr) => {{
                    let value = or_stop!(self.memory.load($address, Width::$width, machine, pc));
                    bubbles += 1;
                    value
                }};
            }
            macro_rules! store {
                ($width:ident, $address:expr, $value:expr) => {{
                    or_stop!(self.memory.store($address, Width::$width, $value, machine, pc));
                    bubbles += 1;
                }};
            }
            macro_rules! go_to {
                ($target:expr) => {{
                    let target = $target & !3;
                    if target >= MEMORY_SIZE {
                        break 'run Err(FaultKind::PcOutsideMemory { target });
                    }
                    (pc, instructions) = (target, instructions + 1);
                    if SINGLE || instructions + bubbles >= until {
                        break 'run Ok(Status::Running);
                    }
                    continue 'run;
                }};
            }
            macro_rules! jump_if {
                ($cond:expr) => {{
                    bubbles += 1;
                    if flags.satisfy($cond, machine) {
                        go_to!(operand)
                    }
                }};
            }

            match op {
                Op::Stale => {
                    if pc == MEMORY_SIZE {
                        pc -= 4;
                        break Err(FaultKind::PcOutsideMemory { target: MEMORY_SIZE });
                    }
                    or_stop!(self.decode(pc));
                    continue;
                }
                Op::Move => self.registers[dest] = operand,
                Op::MoveToSr => (flags, self.interrupt_bits) = (Flags::from_bits(operand), operand & 0xF0),
                Op::MoveFromSr => self.registers[dest] = self.interrupt_bits | flags.bits(),
                Op::Or => alu!(Or),
                Op::And => alu!(And),
                Op::Xor => alu!(Xor),
                Op::Add => alu!(Add),
                Op::Adc => alu!(Adc),
                Op::Sub => alu!(Sub),
                Op::Sbc => alu!(Sbc),
                Op::Rotl => alu!(Rotl),
                Op::Rotr => alu!(Rotr),
                Op::Shl => alu!(Shl),
                Op::Shr => alu!(Shr),
                Op::Ashr => alu!(Ashr),
                // The order of these steps shows in `PUSH R7` and `POP R7`.
                Op::Push => {
                    self.registers[SP] = self.registers[SP].wrapping_sub(4);
                    store!(Word, self.registers[SP], self.registers[dest]);
                }
                Op::Pop => {
                    self.registers[dest] = load!(Word, self.registers[SP]);
                    self.registers[SP] = self.registers[SP].wrapping_add(4);
                }
                Op::LoadByte => self.registers[dest] = load!(Byte, operand),
                Op::LoadHalf => self.registers[dest] = load!(Half, operand),
                Op::LoadWord => self.registers[dest] = load!(Word, operand),
                Op::StoreByte => store!(Byte, operand, self.registers[dest]),
                Op::StoreHalf => store!(Half, operand, self.registers[dest]),
                Op::StoreWord => store!(Word, operand, self.registers[dest]),
                Op::Jump => jump_if!(Cond::Always),
                Op::JumpEq => jump_if!(Cond::Eq),
                Op::JumpNe => jump_if!(Cond::Ne),
                Op::JumpCarry => jump_if!(Cond::Carry),
                Op::JumpNoCarry => jump_if!(Cond::NoCarry),
                Op::JumpSlt => jump_if!(Cond::Slt),
                Op::JumpSle => jump_if!(Cond::Sle),
                Op::JumpSge => jump_if!(Cond::Sge),
                Op::JumpSgt => jump_if!(Cond::Sgt),
                Op::JumpIf => jump_if!(cond),
                Op::Call | Op::Return | Op::ReturnFromInterrupt | Op::Halt
                    if cond != Cond::Always && !flags.satisfy(cond, machine) =>
                {
                    bubbles += 1;
                }
                Op::Call => {
                    self.registers[SP] = self.registers[SP].wrapping_sub(4);
                    store!(Word, self.registers[SP], pc + added_by_call);
                    go_to!(operand)
                }
                Op::Return | Op::ReturnFromInterrupt => {
                    let saved = load!(Word, self.registers[SP]);
                    self.registers[SP] = self.registers[SP].wrapping_add(4);
                    if op == Op::ReturnFromInterrupt {
                        self.interrupt_bits |= GIE;
                    }
                    go_to!(saved.wrapping_add(added_by_return))
                }
                Op::Halt => {
                    (instructions, bubbles) = (instructions + 1, bubbles + 1);
                    break Ok(Status::Halted);
                }
            }
            (pc, instructions) = (pc + 4, instructions + 1);
            if SINGLE {
                break Ok(Status::Running);
            }
        };
        (self.pc, self.flags, self.instructions, self.bubbles) = (pc, flags, instructions, bubbles);
        outcome
    }

    #[cold]
    fn decode(&mut self, address: u32) -> Result<(), FaultKind> {
        let word = self.memory.peek(address, Width::Word);
        let instruction = Instruction::decode(word).ok_or(FaultKind::UndefinedInstruction { word })?;
        let (decoded, index) = (&mut self.memory.decoded, address as usize / 4);
        if decoded.len() <= index {
            decoded.resize(index + 1, Decoded::STALE);
        }
        decoded[index] = Decoded::new(instruction, address);
        Ok(())
    }
}
