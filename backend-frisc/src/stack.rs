//! Code generation for `-O0`, by the method of the lab manual (5.6): FRISC is used as a stack machine. Every operand
//! goes through the stack, and each IR instruction becomes the same few FRISC instructions wherever it stands.
//!
//! ```text
//! add    =>    POP R1;  POP R0;  ADD R0, R1, R0;  PUSH R0
//! ```
//!
//! The caller pushes the arguments, first to last, and removes them after the call. The result comes back in R6.
//! R5 points into the frame:
//!
//! ```text
//! R5+8 ...   arguments, the last one lowest
//! R5+4       return address
//! R5         the caller's R5
//! R5-4 ...   locals, then operands
//! ```
//!
//! An array is pushed as its address. When indices are checked, its length is pushed before the address.

use cranelift_entity::SecondaryMap;
use frisc_sim::isa::Instruction::{self, Alu, Cmp, Load, Move, Pop, Push, Store};
use frisc_sim::isa::{Address, AluOp, Cond, Operand, Reg, Width};
use ppjc_ir::analysis::CallGraph;
use ppjc_ir::{BinaryOp, Comparison, Function, Line, LocalId, Module, Op, Scalar, Type, UnaryOp, Variable};
use rustc_hash::FxHashMap;

use crate::Error;
use crate::code::{self, Entry, Instr, Item, Label, Number, RETURN, Routine, Trap, at, immediate};
use crate::helpers::Helper;
use crate::memory_map::{StackChecks, frame_size};

const R0: Reg = Reg::new(0);
const R1: Reg = Reg::new(1);
const R2: Reg = Reg::new(2);
const R3: Reg = Reg::new(3);
pub const FRAME: Reg = Reg::new(5);

pub fn routines(module: &Module, checked: bool) -> Result<Vec<Routine>, Error> {
    let graph = CallGraph::of_module(module);
    let mut writers = Vec::new();
    for function in module.functions.values() {
        let mut writer = Writer::new(module, function, checked)?;
        for instruction in &function.code {
            writer.line = instruction.line;
            writer.op(instruction.op);
        }
        frame_size(function, u64::from(writer.local_bytes) + u64::from(writer.most_operand_bytes))?;
        writers.push(writer);
    }
    let (mut stack, mut checks) = (StackChecks::default(), SecondaryMap::new());
    for &id in &graph.bottom_up {
        let writer = &writers[id.as_u32() as usize];
        checks[id] = stack.needs_check(id, writer.local_bytes + writer.most_operand_bytes, &graph);
    }
    let routines = module.functions.keys().zip(writers).map(|(id, writer)| {
        let locals = writer.function.locals.keys().map(|local| (local, writer.offsets[local])).collect();
        Routine { function: id, code: writer.prologue(checks[id]).chain(writer.code.iter().copied()).collect(), locals }
    });
    Ok(routines.collect())
}

struct Writer<'m> {
    module: &'m Module,
    function: &'m Function,
    checked: bool,
    /// The offset of each local from R5.
    offsets: SecondaryMap<LocalId, i32>,
    local_bytes: u32,
    /// How many words each operand that is now on the stack takes.
    operands: Vec<u32>,
    /// The same list at each label to which a jump has been written.
    operands_at: FxHashMap<ppjc_ir::Label, Vec<u32>>,
    operand_bytes: u32,
    most_operand_bytes: u32,
    labels: FxHashMap<ppjc_ir::Label, Label>,
    label_count: u32,
    line: Line,
    code: Vec<Entry>,
}

impl<'m> Writer<'m> {
    fn new(module: &'m Module, function: &'m Function, checked: bool) -> Result<Writer<'m>, Error> {
        let mut offsets = SecondaryMap::new();
        let (mut above, mut below) = (8u64, 0u64);
        for (id, parameter) in function.parameters().rev() {
            offsets[id] = above as i32;
            above += 4 * u64::from(words(parameter.ty, checked));
        }
        for (id, local) in function.locals.iter().skip(function.parameter_count) {
            below += u64::from(local.ty.padded_bytes());
            offsets[id] = (below as i32).wrapping_neg();
        }
        frame_size(function, above + below)?;
        let (operands, operands_at, labels, code) = Default::default();
        let (local_bytes, line) = (below as u32, function.line);
        Ok(Writer {
            module,
            function,
            checked,
            offsets,
            local_bytes,
            operands,
            operands_at,
            operand_bytes: 0,
            most_operand_bytes: 0,
            labels,
            label_count: 0,
            line,
            code,
        })
    }

    fn prologue(&self, checks_stack: bool) -> impl Iterator<Item = Entry> {
        let frame = [Push(FRAME), Move(Operand::Reg(Reg::SP), FRAME)]
            .into_iter()
            .chain(code::grow_stack(self.local_bytes as i32));
        let deepest = Alu(AluOp::Sub, Reg::SP, immediate(self.most_operand_bytes as i32), R0).into();
        let check = [deepest].into_iter().chain(code::check_stack(R0)).filter(move |_| checks_stack);
        frame.map(Item::from).chain(check).map(|item| item.on(self.function.line))
    }

    fn op(&mut self, op: Op) {
        match op {
            Op::Const(value) => {
                self.emit([code::constant(value, R0)]);
                self.push(R0);
            }
            Op::Load(variable) => self.load(variable),
            Op::Store(variable) => {
                self.pop(R0);
                self.access(Store, R0, variable);
            }
            Op::Declare(local) | Op::Clear(local) => self.zero(local, self.checked || op == Op::Clear(local)),
            Op::LoadElement(scalar) => {
                self.element_address(scalar);
                self.emit([Load(code::width(scalar), R0, at(R0, 0))]);
                self.push(R0);
            }
            Op::StoreElement(scalar) => {
                self.pop(R2);
                self.element_address(scalar);
                self.emit([Store(code::width(scalar), R2, at(R0, 0))]);
                self.push(R2);
            }
            Op::Unary(op) => self.unary(op),
            Op::Binary(op) => self.binary(op),
            Op::Compare(comparison) => self.compare(comparison),
            Op::Dup | Op::DupPair => {
                let copied = self.operands[self.operands.len() - if op == Op::Dup { 1 } else { 2 }..].to_vec();
                let words: u32 = copied.iter().sum();
                (0..words)
                    .for_each(|_| self.emit([Load(Width::Word, R0, at(Reg::SP, 4 * (words as i32 - 1))), Push(R0)]));
                copied.into_iter().for_each(|words| self.pushed(words));
            }
            Op::Drop => self.discard(1),
            Op::Label(label) => {
                if let Some(operands) = self.operands_at.remove(&label) {
                    (self.operand_bytes, self.operands) = (4 * operands.iter().sum::<u32>(), operands);
                }
                let label = self.label(label);
                self.emit([Item::Label(label)]);
            }
            Op::Jump(label) => self.jump(Cond::Always, label),
            Op::JumpIfZero(label) | Op::JumpIfNonZero(label) => {
                self.pop(R0);
                self.emit([Cmp(R0, immediate(0))]);
                self.jump(if op == Op::JumpIfZero(label) { Cond::Eq } else { Cond::Ne }, label);
            }
            Op::Call(id) => {
                self.emit([code::call(Number::Function(id))]);
                self.discard(self.module.functions[id].parameter_count);
                self.module.functions[id].result.into_iter().for_each(|_| self.push(Reg::RESULT));
            }
            Op::Return | Op::ReturnDefault => {
                match (self.function.result, op) {
                    (None, _) => {}
                    (_, Op::Return) => self.pop(Reg::RESULT),
                    _ => self.emit([code::constant(0, Reg::RESULT)]),
                }
                self.emit([Move(Operand::Reg(FRAME), Reg::SP), Pop(FRAME), RETURN]);
            }
        }
        if !op.falls_through() {
            (self.operands, self.operand_bytes) = (Vec::new(), 0);
        }
    }

    fn load(&mut self, variable: Variable) {
        let ty = self.module.type_of(self.function, variable);
        match (ty, variable) {
            (Type::Array(_, length), _) if self.checked => self.emit([code::constant(length as i32, R0), Push(R0)]),
            (Type::Reference(_), Variable::Local(local)) if self.checked => {
                self.emit([Load(Width::Word, R0, at(FRAME, self.offsets[local] + 4)), Push(R0)]);
            }
            _ => {}
        }
        match (ty, variable) {
            (Type::Array(..), Variable::Global(global)) => self.emit([Move(Operand::Imm(Number::Global(global)), R0)]),
            (Type::Array(..), Variable::Local(local)) => {
                self.about(local, Alu(AluOp::Sub, FRAME, immediate(-self.offsets[local]), R0))
            }
            _ => self.access(Load, R0, variable),
        }
        self.emit([Push(R0)]);
        self.pushed(words(ty, self.checked));
    }

    /// Loads or stores a scalar variable. Even a `char` variable has a whole word.
    fn access(&mut self, make: fn(Width, Reg, Address<Number>) -> Instr, reg: Reg, variable: Variable) {
        match variable {
            Variable::Global(global) => {
                self.emit([make(Width::Word, reg, Address { base: None, offset: Number::Global(global) })])
            }
            Variable::Local(local) => self.about(local, make(Width::Word, reg, at(FRAME, self.offsets[local]))),
        }
    }

    fn zero(&mut self, local: LocalId, even_an_array: bool) {
        match self.function.locals[local].ty {
            Type::Scalar(_) => {
                self.emit([code::constant(0, R0)]);
                self.access(Store, R0, Variable::Local(local));
            }
            ty if even_an_array => {
                let top = self.new_label();
                self.emit(code::zero_loop(
                    FRAME,
                    Number::Literal(self.offsets[local]),
                    ty.padded_bytes() as i32,
                    [R0, R1],
                    top,
                ));
            }
            _ => {}
        }
    }

    /// Pops an index and an array, and leaves the element's address in R0.
    fn element_address(&mut self, scalar: Scalar) {
        self.pop(R1);
        self.pop(R0);
        if self.checked {
            self.emit([
                Pop(R3).into(),
                Cmp(R1, Operand::Reg(R3)).into(),
                Item::Trap(Cond::Uge, Trap::IndexOutOfBounds),
            ]);
        }
        self.emit((scalar == Scalar::Int).then_some(Alu(AluOp::Shl, R1, immediate(2), R1)));
        self.emit([Alu(AluOp::Add, R0, Operand::Reg(R1), R0)]);
    }

    fn unary(&mut self, op: UnaryOp) {
        self.pop(R0);
        match op {
            UnaryOp::Negate => {
                self.emit([Alu(AluOp::Xor, R0, immediate(-1), R0), Alu(AluOp::Add, R0, immediate(1), R0)])
            }
            UnaryOp::Complement => self.emit([Alu(AluOp::Xor, R0, immediate(-1), R0)]),
            UnaryOp::ToChar => self.emit([Alu(AluOp::And, R0, immediate(255), R0)]),
            UnaryOp::Not => {
                self.emit([Cmp(R0, immediate(0))]);
                self.set_if(Cond::Eq);
            }
        }
        self.push(R0);
    }

    fn binary(&mut self, op: BinaryOp) {
        self.pop(R1);
        self.pop(R0);
        let alu = |op| (Alu(op, R0, Operand::Reg(R1), R0), R0);
        let (instruction, result) = match op {
            BinaryOp::Add => alu(AluOp::Add),
            BinaryOp::Sub => alu(AluOp::Sub),
            BinaryOp::And => alu(AluOp::And),
            BinaryOp::Or => alu(AluOp::Or),
            BinaryOp::Xor => alu(AluOp::Xor),
            BinaryOp::Mul => (code::call(Number::Helper(Helper::Multiply)), Reg::RESULT),
            BinaryOp::Div | BinaryOp::Rem => {
                self.emit([Cmp(R1, immediate(0)).into(), Item::Trap(Cond::Eq, Trap::DivisionByZero)]);
                (code::call(Number::Helper(Helper::Divide)), if op == BinaryOp::Div { Reg::RESULT } else { R0 })
            }
        };
        self.emit([instruction]);
        self.push(result);
    }

    fn compare(&mut self, comparison: Comparison) {
        self.pop(R1);
        self.pop(R0);
        if matches!(comparison, Comparison::Eq | Comparison::Ne) {
            self.emit([Cmp(R0, Operand::Reg(R1))]);
            self.set_if(code::signed(comparison));
        } else {
            let (exchange, cond) = code::by_addition(comparison);
            let (a, b) = if exchange { (R1, R0) } else { (R0, R1) };
            self.emit([Alu(AluOp::Xor, b, immediate(-1), b), Alu(AluOp::Add, a, Operand::Reg(b), a)]);
            self.set_if(cond);
        }
        self.push(R0);
    }

    /// Makes R0 1 if the flags meet `cond`, and otherwise 0.
    fn set_if(&mut self, cond: Cond) {
        let done = self.new_label();
        self.emit([
            code::constant(1, R0).into(),
            code::jump(cond, done).into(),
            code::constant(0, R0).into(),
            Item::Label(done),
        ]);
    }

    fn jump(&mut self, cond: Cond, target: ppjc_ir::Label) {
        self.operands_at.insert(target, self.operands.clone());
        let target = self.label(target);
        self.emit([code::jump(cond, target)]);
    }

    fn label(&mut self, label: ppjc_ir::Label) -> Label {
        let new = self.labels.get(&label).copied().unwrap_or_else(|| self.new_label());
        *self.labels.entry(label).or_insert(new)
    }

    fn new_label(&mut self) -> Label {
        self.label_count += 1;
        Label(self.label_count)
    }

    fn push(&mut self, reg: Reg) {
        self.emit([Push(reg)]);
        self.pushed(1);
    }

    fn pushed(&mut self, words: u32) {
        self.operands.push(words);
        self.operand_bytes += 4 * words;
        self.most_operand_bytes = self.most_operand_bytes.max(self.operand_bytes);
    }

    /// Pops the top operand. If that is an array with its length, the caller must still pop the length.
    fn pop(&mut self, reg: Reg) {
        self.operand_bytes -= 4 * self.operands.pop().unwrap_or(0);
        self.emit([Instruction::Pop(reg)]);
    }

    fn discard(&mut self, operands: usize) {
        let bytes = 4 * self.operands.drain(self.operands.len() - operands..).sum::<u32>();
        self.operand_bytes -= bytes;
        self.emit(code::grow_stack(-(bytes as i32)));
    }

    fn about(&mut self, local: LocalId, instruction: Instr) {
        self.code.push(Entry { item: instruction.into(), line: self.line, about: Some(local) });
    }

    fn emit(&mut self, items: impl IntoIterator<Item = impl Into<Item>>) {
        self.code.extend(items.into_iter().map(|item| item.into().on(self.line)));
    }
}

/// Gives the number of words that a value of this type takes on the stack.
fn words(ty: Type, checked: bool) -> u32 {
    if checked && !matches!(ty, Type::Scalar(_)) { 2 } else { 1 }
}
