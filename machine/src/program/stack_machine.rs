//! The instructions that a back end must supply for `-O0`. `stack_code` says how they are put together.

use ppjc_ir::{BinaryOp, Comparison, FunctionId, GlobalId, Line, LocalId, Scalar, UnaryOp};

use super::routine::Entry;
use crate::blocks::Label;
use crate::processor::Processor;
use crate::registers::Register;

pub const R0: Register = Register::new(0);
pub const R1: Register = Register::new(1);
pub const R2: Register = Register::new(2);
pub const R3: Register = Register::new(3);
pub const RESULT: Register = Register::new(6);

/// A word of memory. Even a `char` variable has a whole one.
#[derive(Clone, Copy)]
pub enum Word {
    Global(GlobalId),
    /// The word is so many bytes from the frame pointer.
    Frame(i32),
    /// The word is so many bytes above the stack pointer.
    Stack(i32),
}

/// Collects the instructions of one function.
pub struct StackWriter<P: Processor> {
    pub(super) code: Vec<Entry<P::Instruction>>,
    pub(super) line: Line,
    pub(super) about: Option<LocalId>,
    pub(super) label_count: u32,
}

impl<P: Processor> StackWriter<P> {
    pub fn emit<I: Into<P::Instruction>>(&mut self, items: impl IntoIterator<Item = I>) {
        self.code.extend(items.into_iter().map(|item| Entry { item: item.into(), line: self.line, about: self.about }));
    }

    pub fn new_label(&mut self) -> Label {
        self.label_count += 1;
        Label(self.label_count)
    }
}

/// The instructions of the stack machine. An operand is in R0 unless a method says otherwise, and so is a result.
pub trait StackMachine: Processor {
    /// No stack can have so many bytes.
    const LARGEST_STACK: u32;

    /// Saves the return address and the frame pointer, sets the frame pointer, and makes room for the locals.
    fn enter(out: &mut StackWriter<Self>, local_bytes: u32);
    /// Faults unless the stack has room for so many more bytes.
    fn check_stack(out: &mut StackWriter<Self>, bytes: u32);
    /// Takes the frame down, and returns.
    fn leave(out: &mut StackWriter<Self>);
    fn push(out: &mut StackWriter<Self>, register: Register);
    fn pop(out: &mut StackWriter<Self>, register: Register);
    /// Takes so many bytes off the stack, which may be none.
    fn discard(out: &mut StackWriter<Self>, bytes: u32);
    fn constant(out: &mut StackWriter<Self>, value: i32, register: Register);
    fn address_of(out: &mut StackWriter<Self>, word: Word);
    fn load_word(out: &mut StackWriter<Self>, word: Word);
    fn store_word(out: &mut StackWriter<Self>, word: Word);
    /// Zeroes so many bytes, from this offset from the frame pointer on.
    fn zero(out: &mut StackWriter<Self>, offset: i32, bytes: u32);
    /// Faults unless the index in R1 is below the length in R3.
    fn check_index(out: &mut StackWriter<Self>);
    /// Loads element R1 of the array at R0.
    fn load_element(out: &mut StackWriter<Self>, scalar: Scalar);
    /// Stores R2 in element R1 of the array at R0, and keeps R2.
    fn store_element(out: &mut StackWriter<Self>, scalar: Scalar);
    fn unary(out: &mut StackWriter<Self>, op: UnaryOp);
    /// Applies `op` to R0 and R1, and says which register has the result.
    fn binary(out: &mut StackWriter<Self>, op: BinaryOp) -> Register;
    /// Compares R0 with R1, and gives 1 or 0.
    fn compare(out: &mut StackWriter<Self>, comparison: Comparison);
    fn label(out: &mut StackWriter<Self>, label: Label);
    /// Jumps if R0 stands in this comparison to 0, or always if there is no comparison.
    fn jump(out: &mut StackWriter<Self>, comparison: Option<Comparison>, target: Label);
    fn call(out: &mut StackWriter<Self>, callee: FunctionId);
}
