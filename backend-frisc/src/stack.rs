//! FRISC as the stack machine of `-O0`, with R5 as its frame pointer. `ppjc_machine::program` has the method.
//!
//! ```text
//! add    =>    POP R1;  POP R0;  ADD R0, R1, R0;  PUSH R0
//! ```

use frisc_sim::isa::Instruction::{Alu, Cmp, Load, Move, Pop, Push, Store};
use frisc_sim::isa::{Address, AluOp, Cond, Operand, Reg, Width};
use ppjc_ir::{BinaryOp, Comparison, FunctionId, Scalar, UnaryOp};
use ppjc_machine::Register;
use ppjc_machine::program::{self, StackMachine, StackWriter, Word};

use crate::code::{self, Item, Label, Number, RETURN, Trap, at, immediate};
use crate::helpers::Helper;
use crate::processor::{Frisc, reg};

pub const FRAME: Register = Register::new(5);
const R0: Reg = Reg::new(0);
const R1: Reg = Reg::new(1);
const R2: Reg = Reg::new(2);
const R3: Reg = Reg::new(3);
const R5: Reg = Reg::new(FRAME.index() as u8);

type Out = StackWriter<Frisc>;

impl StackMachine for Frisc {
    const LARGEST_STACK: u32 = frisc_sim::MEMORY_SIZE;

    fn enter(out: &mut Out, local_bytes: u32) {
        out.emit([Push(R5), Move(Operand::Reg(Reg::SP), R5)]);
        out.emit(code::grow_stack(local_bytes as i32));
    }

    fn check_stack(out: &mut Out, bytes: u32) {
        out.emit([Alu(AluOp::Sub, Reg::SP, immediate(bytes as i32), R0)]);
        out.emit(code::check_stack(R0));
    }

    fn leave(out: &mut Out) {
        out.emit([Move(Operand::Reg(R5), Reg::SP), Pop(R5), RETURN]);
    }

    fn push(out: &mut Out, register: Register) {
        out.emit([Push(reg(register))]);
    }

    fn pop(out: &mut Out, register: Register) {
        out.emit([Pop(reg(register))]);
    }

    fn discard(out: &mut Out, bytes: u32) {
        out.emit(code::grow_stack(-(bytes as i32)));
    }

    fn constant(out: &mut Out, value: i32, register: Register) {
        out.emit([code::constant(value, reg(register))]);
    }

    fn address_of(out: &mut Out, word: Word) {
        out.emit([match word {
            Word::Global(global) => Move(Operand::Imm(Number::Global(global)), R0),
            Word::Frame(offset) => Alu(AluOp::Sub, R5, immediate(-offset), R0),
            Word::Stack(offset) => Alu(AluOp::Add, Reg::SP, immediate(offset), R0),
        }]);
    }

    fn load_word(out: &mut Out, word: Word) {
        out.emit([Load(Width::Word, R0, address(word))]);
    }

    fn store_word(out: &mut Out, word: Word) {
        out.emit([Store(Width::Word, R0, address(word))]);
    }

    fn zero(out: &mut Out, offset: i32, bytes: u32) {
        let top = out.new_label();
        out.emit(code::zero_loop(R5, Number::Literal(offset), bytes as i32, [R0, R1], top));
    }

    fn check_index(out: &mut Out) {
        out.emit([Cmp(R1, Operand::Reg(R3)).into(), Item::Trap(Cond::Uge, Trap::IndexOutOfBounds)]);
    }

    fn load_element(out: &mut Out, scalar: Scalar) {
        element_address(out, scalar);
        out.emit([Load(code::width(scalar), R0, at(R0, 0))]);
    }

    fn store_element(out: &mut Out, scalar: Scalar) {
        element_address(out, scalar);
        out.emit([Store(code::width(scalar), R2, at(R0, 0))]);
    }

    fn unary(out: &mut Out, op: UnaryOp) {
        match op {
            UnaryOp::Negate => {
                out.emit([Alu(AluOp::Xor, R0, immediate(-1), R0), Alu(AluOp::Add, R0, immediate(1), R0)])
            }
            UnaryOp::Complement => out.emit([Alu(AluOp::Xor, R0, immediate(-1), R0)]),
            UnaryOp::ToChar => out.emit([Alu(AluOp::And, R0, immediate(255), R0)]),
            UnaryOp::Not => {
                out.emit([Cmp(R0, immediate(0))]);
                set_if(out, Cond::Eq);
            }
        }
    }

    fn binary(out: &mut Out, op: BinaryOp) -> Register {
        let alu = |op| (Alu(op, R0, Operand::Reg(R1), R0), program::R0);
        let (instruction, result) = match op {
            BinaryOp::Add => alu(AluOp::Add),
            BinaryOp::Sub => alu(AluOp::Sub),
            BinaryOp::And => alu(AluOp::And),
            BinaryOp::Or => alu(AluOp::Or),
            BinaryOp::Xor => alu(AluOp::Xor),
            BinaryOp::Mul => (code::call(Number::Helper(Helper::Multiply)), program::RESULT),
            BinaryOp::Div | BinaryOp::Rem => {
                out.emit([Cmp(R1, immediate(0)).into(), Item::Trap(Cond::Eq, Trap::DivisionByZero)]);
                (
                    code::call(Number::Helper(Helper::Divide)),
                    if op == BinaryOp::Div { program::RESULT } else { program::R0 },
                )
            }
        };
        out.emit([instruction]);
        result
    }

    fn compare(out: &mut Out, comparison: Comparison) {
        if matches!(comparison, Comparison::Eq | Comparison::Ne) {
            out.emit([Cmp(R0, Operand::Reg(R1))]);
            return set_if(out, code::signed(comparison));
        }
        let (exchange, cond) = code::by_addition(comparison);
        let (a, b) = if exchange { (R1, R0) } else { (R0, R1) };
        out.emit([Alu(AluOp::Xor, b, immediate(-1), b), Alu(AluOp::Add, a, Operand::Reg(b), a)]);
        set_if(out, cond);
    }

    fn label(out: &mut Out, label: Label) {
        out.emit([Item::Label(label)]);
    }

    fn jump(out: &mut Out, comparison: Option<Comparison>, target: Label) {
        out.emit(comparison.map(|_| Cmp(R0, immediate(0))));
        out.emit([code::jump(comparison.map_or(Cond::Always, code::signed), target)]);
    }

    fn call(out: &mut Out, callee: FunctionId) {
        out.emit([code::call(Number::Function(callee))]);
    }
}

fn address(word: Word) -> Address<Number> {
    match word {
        Word::Global(global) => Address { base: None, offset: Number::Global(global) },
        Word::Frame(offset) => at(R5, offset),
        Word::Stack(offset) => at(Reg::SP, offset),
    }
}

/// Leaves in R0 the address of element R1 of the array at R0.
fn element_address(out: &mut Out, scalar: Scalar) {
    out.emit((scalar == Scalar::Int).then_some(Alu(AluOp::Shl, R1, immediate(2), R1)));
    out.emit([Alu(AluOp::Add, R0, Operand::Reg(R1), R0)]);
}

/// Makes R0 1 if the flags meet `cond`, and otherwise 0.
fn set_if(out: &mut Out, cond: Cond) {
    let done = out.new_label();
    out.emit([
        code::constant(1, R0).into(),
        code::jump(cond, done).into(),
        code::constant(0, R0).into(),
        Item::Label(done),
    ]);
}
