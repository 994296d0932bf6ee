//! Runs the IR exactly as lowered. No pass touches it, so it is the reference that the back ends are compared with.
//!
//! Memory is a row of cells: first the globals, and then a stack of frames and operands. Calls use no stack of the
//! host's.

use cranelift_entity::{PrimaryMap, SecondaryMap};

use crate::activations::{ActivationTree, Argument};
use crate::limits::{Clock, Limits};
use crate::{
    Activation, BinaryOp, Fault, FaultKind, Function, FunctionId, GlobalId, Instruction, Line, Local, LocalId, Module,
    Op, Traceback, Type, UnaryOp, Variable,
};

/// A number in the low half under the bit `SET`, or a reference with its length in the low half and its first cell in
/// the high.
type Cell = u64;
const SET: Cell = 1 << 32;
/// A zero that the program did not put there. It is all zeros, so a large array takes no memory until it is used.
const UNSET: Cell = 0;

fn number(value: i32) -> Cell {
    SET | Cell::from(value as u32)
}

/// The stack has so many cells, and room for the program's largest frame besides, if that is no larger
/// than the second number, which is what the native stack holds.
const STACK_CELLS: usize = 1 << 24;
const MAX_FRAME_CELLS: usize = 1 << 25;
/// What a call costs of the stack besides its locals.
const CALL_CELLS: usize = 4;

/// What ppjc defines and the lab manual does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Undefined {
    #[error("an `int` overflows")]
    Overflow,
    #[error("a value outside 0 to 255 becomes a `char`")]
    CharOutOfRange,
    #[error("`%` has a negative operand, or `/` must round a negative quotient")]
    NegativeDivision,
    #[error("a variable is read before it is set")]
    UnsetRead,
    /// The one case in which FRISC without checks differs from the other engines.
    #[error("an element of a local array is read before it is set")]
    UnsetLocalElement,
    #[error("a function ends without returning its value")]
    MissingReturn,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    pub result: Result<i32, Fault>,
    /// The calls that were running at the fault. It is empty if there was none.
    pub traceback: Traceback,
    pub steps: u64,
    /// The most scalars and array elements that were on the stack at once.
    pub stack_peak: usize,
    /// What the run relied on that the manual leaves undefined: the first place of each kind.
    pub undefined: Vec<(Undefined, Line)>,
}

/// Runs a module that has passed [`verify`](crate::verify()).
pub fn interpret(module: &Module, limits: &Limits) -> Run {
    interpret_watching(module, limits, |_| {})
}

/// As [`interpret`], showing `watch` each instruction before it runs.
pub fn interpret_watching(module: &Module, limits: &Limits, mut watch: impl FnMut(&Instruction)) -> Run {
    run(module, limits, |instruction, _| watch(instruction), None)
}

/// As [`interpret_watching`], and also shows the operands that the running function has on the stack.
#[doc(hidden)]
pub fn interpret_with_operands(module: &Module, limits: &Limits, watch: impl FnMut(&Instruction, Operands)) -> Run {
    run(module, limits, watch, None)
}

/// The operands of the running function. They are counted from the top, which is 0.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct Operands<'a> {
    stack: &'a [Cell],
    first: usize,
}

impl Operands<'_> {
    pub fn is_empty(self) -> bool {
        self.stack.len() == self.first
    }

    pub fn number(self, depth: usize) -> i32 {
        self.stack[self.stack.len() - 1 - depth] as i32
    }

    /// A number that tells the array from every other that exists at the same time.
    pub fn array(self, depth: usize) -> u32 {
        (self.stack[self.stack.len() - 1 - depth] >> 32) as u32
    }
}

/// As [`interpret`], and also records each call with its arguments and its result.
#[doc(hidden)]
pub fn interpret_with_activations(module: &Module, limits: &Limits) -> (Run, ActivationTree) {
    let mut tree = ActivationTree::default();
    (run(module, limits, |_, _| {}, Some(&mut tree)), tree)
}

fn run(
    module: &Module,
    limits: &Limits,
    watch: impl FnMut(&Instruction, Operands),
    tree: Option<&mut ActivationTree>,
) -> Run {
    let bytes = module.global_bytes();
    if bytes > Module::MAX_GLOBAL_BYTES {
        let fault = Fault { kind: FaultKind::GlobalsTooLarge { bytes }, line: module.functions[module.entry].line };
        return Run { result: Err(fault), traceback: Traceback::default(), steps: 0, stack_peak: 0, undefined: vec![] };
    }
    let layouts: PrimaryMap<_, _> = module.functions.iter().map(|(id, function)| Layout::new(id, function)).collect();
    let cells = |function: &Function| function.locals.values().map(|local| local.ty.count() as usize).sum::<usize>();
    let largest_frame = module.functions.values().map(cells).max().unwrap_or(0);
    let mut machine = Machine {
        module,
        layouts: &layouts,
        globals: Globals::new(module),
        stack: Vec::new(),
        callers: Vec::new(),
        stack_peak: 0,
        stack_limit: STACK_CELLS + if largest_frame <= MAX_FRAME_CELLS { largest_frame } else { 0 },
        clock: Clock::start(limits),
        tree,
        undefined: Vec::new(),
    };
    let result = machine.run(watch);
    Run {
        result: result.map_err(|stop| stop.fault),
        traceback: result.map_or_else(|stop| machine.traceback(stop), |_| Traceback::default()),
        steps: machine.clock.steps,
        stack_peak: machine.stack_peak,
        undefined: machine.undefined,
    }
}

struct Globals {
    cells: Vec<Cell>,
    /// Each global's first cell.
    starts: SecondaryMap<GlobalId, usize>,
    /// The globals with an initializer come first, and take so many cells. All their elements count as set.
    initialised: usize,
}

impl Globals {
    fn new(module: &Module) -> Globals {
        let (mut starts, mut end) = (SecondaryMap::new(), 0);
        let [initialised, total] = [false, true].map(|is_unset| {
            for (id, global) in module.globals.iter().filter(|(_, global)| global.initial.is_empty() == is_unset) {
                starts[id] = end;
                end += global.ty.count() as usize;
            }
            end
        });
        let mut cells = vec![UNSET; total];
        for (id, global) in &module.globals {
            cells[starts[id]..].iter_mut().zip(&global.initial).for_each(|(cell, &value)| *cell = number(value));
        }
        Globals { cells, starts, initialised }
    }
}

struct Layout<'a> {
    id: FunctionId,
    function: &'a Function,
    /// Each local's first cell in the frame.
    offsets: SecondaryMap<LocalId, usize>,
    size: usize,
    /// For each jump, the index of its label.
    targets: Vec<usize>,
}

impl<'a> Layout<'a> {
    fn new(id: FunctionId, function: &'a Function) -> Layout<'a> {
        let (mut offsets, mut size) = (SecondaryMap::new(), 0);
        for (id, local) in &function.locals {
            offsets[id] = size;
            size += local.ty.count() as usize;
        }
        let labels = function.label_places();
        let targets = function
            .code
            .iter()
            .map(|instruction| instruction.op.jump_target().map_or(0, |label| labels[&label]))
            .collect();
        Layout { id, function, offsets, size, targets }
    }
}

#[derive(Clone, Copy)]
struct Frame<'a> {
    layout: &'a Layout<'a>,
    base: usize,
    next: usize,
}

/// A fault, and the function that it is in.
#[derive(Clone, Copy)]
struct Stop {
    fault: Fault,
    function: FunctionId,
}

struct Machine<'a> {
    module: &'a Module,
    layouts: &'a PrimaryMap<FunctionId, Layout<'a>>,
    globals: Globals,
    stack: Vec<Cell>,
    callers: Vec<Frame<'a>>,
    stack_peak: usize,
    stack_limit: usize,
    clock: Clock,
    tree: Option<&'a mut ActivationTree>,
    undefined: Vec<(Undefined, Line)>,
}

impl<'a> Machine<'a> {
    fn run(&mut self, mut watch: impl FnMut(&Instruction, Operands)) -> Result<i32, Stop> {
        let mut frame = self.enter(self.module.entry)?;
        loop {
            let instruction = &frame.layout.function.code[frame.next];
            let &Instruction { op, line } = instruction;
            let stop = move |kind| Stop { fault: Fault { kind, line }, function: frame.layout.id };
            self.clock.tick().map_err(stop)?;
            watch(instruction, Operands { stack: &self.stack, first: frame.base + frame.layout.size });
            let target = frame.layout.targets[frame.next];
            frame.next += 1;
            match op {
                Op::Jump(_) => frame.next = target,
                Op::JumpIfZero(_) | Op::JumpIfNonZero(_) => {
                    if (self.pop() == 0) == matches!(op, Op::JumpIfZero(_)) {
                        frame.next = target;
                    }
                }
                Op::Call(callee) => {
                    self.callers.push(frame);
                    frame = self.enter(callee)?;
                }
                Op::Return | Op::ReturnDefault => {
                    let has_result = frame.layout.function.result.is_some();
                    self.note(has_result && op == Op::ReturnDefault, Undefined::MissingReturn, line);
                    let result = if has_result && op == Op::Return { self.pop() } else { 0 };
                    self.tree.iter_mut().for_each(|tree| tree.leave(has_result.then_some(result)));
                    self.stack.truncate(frame.base);
                    self.stack.extend(has_result.then_some(number(result)));
                    let Some(caller) = self.callers.pop() else { return Ok(result) };
                    frame = caller;
                }
                _ => self.compute(frame, op, line).map_err(stop)?,
            }
        }
    }

    fn traceback(&self, Stop { fault, function }: Stop) -> Traceback {
        let calling = |frame: &Frame| Activation {
            function: frame.layout.id,
            line: frame.layout.function.code[frame.next - 1].line,
        };
        let callers = self.callers.iter().rev().map(calling);
        Traceback::new(self.module, [Activation { function, line: fault.line }].into_iter().chain(callers).collect())
    }

    /// Starts a call. The arguments on the stack become the first locals.
    fn enter(&mut self, function: FunctionId) -> Result<Frame<'a>, Stop> {
        let layout = &self.layouts[function];
        let base = self.stack.len() - layout.function.parameter_count;
        self.stack_peak = self.stack_peak.max(base + layout.size + self.callers.len() * CALL_CELLS);
        if self.stack_peak > self.stack_limit {
            return Err(Stop { fault: Fault { kind: FaultKind::StackOverflow, line: layout.function.line }, function });
        }
        if self.tree.is_some() {
            self.record_call(layout, base);
        }
        self.stack.resize(base + layout.size, UNSET);
        Ok(Frame { layout, base, next: 0 })
    }

    fn record_call(&mut self, layout: &Layout, base: usize) {
        let Some(tree) = self.tree.take() else { return };
        tree.enter(layout.id, || {
            let arguments = layout.function.parameters().zip(&self.stack[base..]);
            let argument = |((_, local), &cell): ((LocalId, &Local), &Cell)| match local.ty {
                Type::Scalar(_) => Argument::Number(cell as i32),
                _ => self.array_at((cell >> 32) as usize),
            };
            arguments.map(argument).collect()
        });
        self.tree = Some(tree);
    }

    /// The array that starts at this cell.
    fn array_at(&self, cell: usize) -> Argument {
        let Some(place) = cell.checked_sub(self.globals.cells.len()) else {
            let global = self.module.globals.keys().find(|&id| self.globals.starts[id] == cell);
            return Argument::GlobalArray(global.expect("a reference is to the start of an array"));
        };
        let Frame { layout, base, .. } = self.callers[self.callers.partition_point(|frame| frame.base <= place) - 1];
        let local = layout.function.locals.keys().find(|&id| base + layout.offsets[id] == place);
        Argument::LocalArray(layout.id, local.expect("a reference is to the start of an array"))
    }

    #[inline(always)]
    fn compute(&mut self, frame: Frame, op: Op, line: Line) -> Result<(), FaultKind> {
        match op {
            Op::Const(value) => self.push(value),
            Op::Load(variable) => match self.place(frame, variable) {
                (cell, Type::Scalar(_)) => self.read(cell, Undefined::UnsetRead, line),
                (cell, Type::Array(_, length)) => self.stack.push((cell as Cell) << 32 | Cell::from(length)),
                (cell, Type::Reference(_)) => {
                    let reference = self.cells_from(cell)[0];
                    self.stack.push(reference);
                }
            },
            Op::Store(variable) => {
                let (cell, _) = self.place(frame, variable);
                self.cells_from(cell)[0] = number(self.pop());
            }
            Op::Declare(local) | Op::Clear(local) => {
                let (cell, ty) = self.place(frame, Variable::Local(local));
                self.cells_from(cell)[..ty.count() as usize].fill(if op == Op::Clear(local) { SET } else { UNSET });
            }
            Op::LoadElement(_) => {
                let cell = self.pop_element()?;
                self.read(
                    cell,
                    if cell < self.globals.cells.len() { Undefined::UnsetRead } else { Undefined::UnsetLocalElement },
                    line,
                );
            }
            Op::StoreElement(_) => {
                let value = self.pop();
                let cell = self.pop_element()?;
                self.cells_from(cell)[0] = number(value);
                self.push(value);
            }
            Op::Unary(op) => {
                let a = self.pop();
                self.note(op == UnaryOp::Negate && a == i32::MIN, Undefined::Overflow, line);
                self.note(op == UnaryOp::ToChar && !(0..256).contains(&a), Undefined::CharOutOfRange, line);
                self.push(op.apply(a));
            }
            Op::Binary(op) => {
                let (b, a) = (self.pop(), self.pop());
                self.push(op.apply(a, b).ok_or(FaultKind::DivisionByZero)?);
                if let Some(undefined) = undefined_in(op, a, b) {
                    self.note(true, undefined, line);
                }
            }
            Op::Compare(comparison) => {
                let (b, a) = (self.pop(), self.pop());
                self.push(comparison.holds(a, b).into());
            }
            Op::Dup => self.stack.extend_from_within(self.stack.len() - 1..),
            Op::DupPair => self.stack.extend_from_within(self.stack.len() - 2..),
            Op::Drop => drop(self.pop()),
            _ => {}
        }
        Ok(())
    }

    fn place(&self, frame: Frame, variable: Variable) -> (usize, Type) {
        let cell = match variable {
            Variable::Local(local) => self.globals.cells.len() + frame.base + frame.layout.offsets[local],
            Variable::Global(global) => self.globals.starts[global],
        };
        (cell, self.module.type_of(frame.layout.function, variable))
    }

    fn read(&mut self, cell: usize, if_unset: Undefined, line: Line) {
        let contents = self.cells_from(cell)[0];
        self.note(contents == UNSET && cell >= self.globals.initialised, if_unset, line);
        self.push(contents as i32);
    }

    fn cells_from(&mut self, first: usize) -> &mut [Cell] {
        match first.checked_sub(self.globals.cells.len()) {
            Some(first) => &mut self.stack[first..],
            None => &mut self.globals.cells[first..],
        }
    }

    /// Pops an index and an array, and gives the element's cell.
    fn pop_element(&mut self) -> Result<usize, FaultKind> {
        let index = self.pop();
        let reference = self.pop_cell();
        let length = reference as u32;
        if (index as u32) < length {
            Ok((reference >> 32) as usize + index as usize)
        } else {
            Err(FaultKind::IndexOutOfBounds { index, length })
        }
    }

    fn push(&mut self, value: i32) {
        self.stack.push(number(value));
    }

    fn pop(&mut self) -> i32 {
        self.pop_cell() as i32
    }

    fn pop_cell(&mut self) -> Cell {
        self.stack.pop().expect("verified code has its operands")
    }

    fn note(&mut self, happened: bool, undefined: Undefined, line: Line) {
        if happened && self.undefined.iter().all(|known| known.0 != undefined) {
            self.undefined.push((undefined, line));
        }
    }
}

fn undefined_in(op: BinaryOp, a: i32, b: i32) -> Option<Undefined> {
    let exact = match op {
        BinaryOp::Add => a.checked_add(b),
        BinaryOp::Sub => a.checked_sub(b),
        BinaryOp::Mul => a.checked_mul(b),
        BinaryOp::Rem if a < 0 || b < 0 => return Some(Undefined::NegativeDivision),
        BinaryOp::Div if (a < 0) != (b < 0) && a.wrapping_rem(b) != 0 => return Some(Undefined::NegativeDivision),
        BinaryOp::Div => a.checked_div(b),
        _ => return None,
    };
    exact.is_none().then_some(Undefined::Overflow)
}
