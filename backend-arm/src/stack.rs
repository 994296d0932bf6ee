//! ARM as the stack machine of `-O0`, with R11 as its frame pointer. `ppjc_machine::program` has the method.
//!
//! ```text
//! add    =>    POP {R1};  POP {R0};  ADD R0, R0, R1;  PUSH {R0}
//! ```

use arm_sim::isa::{AluOp, Cond, Direction, Op, Reg, Shift, Size};
use ppjc_ir::{BinaryOp, Comparison, FunctionId, Scalar, UnaryOp};
use ppjc_machine::program::{self, StackMachine, StackWriter, Trap, Word};
use ppjc_machine::{Label, Register};

use crate::code::{self, alu, byte, cmp, list, mov, plain};
use crate::helpers::Helper;
use crate::item::{Action, Callee, Item, Literal};
use crate::memory_map::HIGH_BYTES;
use crate::processor::{Arm, reg};

pub const FRAME: Register = Register::new(11);
const FP: Reg = reg(FRAME);
const R0: Reg = Reg::new(0);
const R1: Reg = Reg::new(1);
const R2: Reg = Reg::new(2);
const R3: Reg = Reg::new(3);

type Out = StackWriter<Arm>;

impl StackMachine for Arm {
    const LARGEST_STACK: u32 = HIGH_BYTES;

    fn enter(out: &mut Out, local_bytes: u32) {
        out.emit([Action::Push(list(&[FP, Reg::LR])).into(), mov(FP, plain(Reg::SP))]);
        out.emit(code::add(Reg::SP, Reg::SP, -(local_bytes as i32)));
    }

    fn check_stack(out: &mut Out, bytes: u32) {
        out.emit(code::add(R0, Reg::SP, -(bytes as i32)));
        out.emit(code::check_stack(R0));
    }

    fn leave(out: &mut Out) {
        out.emit([mov(Reg::SP, plain(FP)), Action::Pop(list(&[FP, Reg::PC])).into()]);
    }

    fn push(out: &mut Out, register: Register) {
        out.emit([Action::Push(list(&[reg(register)]))]);
    }

    fn pop(out: &mut Out, register: Register) {
        out.emit([Action::Pop(list(&[reg(register)]))]);
    }

    fn discard(out: &mut Out, bytes: u32) {
        out.emit(code::add(Reg::SP, Reg::SP, bytes as i32));
    }

    fn constant(out: &mut Out, value: i32, register: Register) {
        match code::constant(reg(register), value)[..] {
            [single] => out.emit([single]),
            _ => out.emit([Action::Pooled(reg(register), Literal::Number(value))]),
        }
    }

    fn address_of(out: &mut Out, word: Word) {
        match word {
            Word::Global(global) => out.emit([Action::Pooled(R0, Literal::Global(global))]),
            Word::Frame(offset) => out.emit(code::add(R0, FP, offset)),
            Word::Stack(offset) => out.emit(code::add(R0, Reg::SP, offset)),
        }
    }

    fn load_word(out: &mut Out, word: Word) {
        transfer_word(out, Direction::Load, word);
    }

    fn store_word(out: &mut Out, word: Word) {
        transfer_word(out, Direction::Store, word);
    }

    fn zero(out: &mut Out, offset: i32, bytes: u32) {
        out.emit(code::add(R1, FP, offset));
        Arm::constant(out, bytes as i32, program::R2);
        let top = out.new_label();
        out.emit([mov(R0, byte(0))]);
        out.emit(code::zero_loop(R1, R2, R0, top));
    }

    fn check_index(out: &mut Out) {
        out.emit([cmp(R1, plain(R3)), code::trap(Cond::Cs, Trap::IndexOutOfBounds)]);
    }

    fn load_element(out: &mut Out, scalar: Scalar) {
        out.emit([transfer_element(Direction::Load, scalar, R0)]);
    }

    fn store_element(out: &mut Out, scalar: Scalar) {
        out.emit([transfer_element(Direction::Store, scalar, R2)]);
    }

    fn unary(out: &mut Out, op: UnaryOp) {
        match op {
            UnaryOp::Negate => out.emit([alu(AluOp::Rsb, R0, R0, byte(0))]),
            UnaryOp::Complement => out.emit([code::mvn(R0, plain(R0))]),
            UnaryOp::ToChar => out.emit([alu(AluOp::And, R0, R0, byte(255))]),
            UnaryOp::Not => {
                out.emit([cmp(R0, byte(0))]);
                out.emit(code::set_if(Cond::Eq, R0));
            }
        }
    }

    fn binary(out: &mut Out, op: BinaryOp) -> Register {
        let plainly = |op| alu(op, R0, R0, plain(R1));
        let instruction = match op {
            BinaryOp::Add => plainly(AluOp::Add),
            BinaryOp::Sub => plainly(AluOp::Sub),
            BinaryOp::And => plainly(AluOp::And),
            BinaryOp::Or => plainly(AluOp::Orr),
            BinaryOp::Xor => plainly(AluOp::Eor),
            // ARMv4 does not allow the product in the register of the first factor.
            BinaryOp::Mul => Op::Multiply { sets_flags: false, dest: R0, left: R1, right: R0, addend: None }.into(),
            BinaryOp::Div | BinaryOp::Rem => {
                out.emit([cmp(R1, byte(0)), code::trap(Cond::Eq, Trap::DivisionByZero)]);
                Action::Call(Callee::Helper(Helper::Loop)).into()
            }
        };
        out.emit([instruction]);
        if op == BinaryOp::Div { program::R2 } else { program::R0 }
    }

    fn compare(out: &mut Out, comparison: Comparison) {
        out.emit([cmp(R0, plain(R1))]);
        out.emit(code::set_if(code::signed(comparison), R0));
    }

    fn label(out: &mut Out, label: Label) {
        out.emit([Action::Label(label)]);
    }

    fn jump(out: &mut Out, comparison: Option<Comparison>, target: Label) {
        out.emit(comparison.map(|_| cmp(R0, byte(0))));
        out.emit([Item { cond: comparison.map_or(Cond::Always, code::signed), action: Action::Jump(target) }]);
    }

    fn call(out: &mut Out, callee: FunctionId) {
        out.emit([Action::Call(Callee::Function(callee))]);
    }
}

fn transfer_word(out: &mut Out, direction: Direction, word: Word) {
    let (base, offset) = match word {
        Word::Global(global) => {
            // R12 holds nothing else, so no operand is lost.
            let address = Reg::new(12);
            out.emit([Action::Pooled(address, Literal::Global(global))]);
            (address, 0)
        }
        Word::Frame(offset) => (FP, offset),
        Word::Stack(offset) => (Reg::SP, offset),
    };
    out.emit(code::transfer_in_frame(direction, Size::Word, R0, base, offset));
}

/// Loads or stores element R1 of the array at R0.
fn transfer_element(direction: Direction, scalar: Scalar, reg: Reg) -> Item {
    let shift = if scalar == Scalar::Int { code::times_four() } else { Shift::NONE };
    code::transfer(direction, code::size(scalar), reg, code::indexed(R0, R1, shift))
}
