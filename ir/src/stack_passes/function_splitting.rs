//! Function splitting, or outlining, cuts a huge function into pieces. Register allocation and several passes take more
//! than linear time, so this keeps a function of 100,000 statements quick to compile, and spreads it over the cores.
//!
//! ```text
//!                         int f() { next = 1; do { if (next is in A) next = a(next, state);
//! int f() { A; B; }  =>                            if (next is in B) next = b(next, state); } while (next);
//!                                   return state[result]; }
//! ```
//!
//! Each piece becomes a function that takes the number of the place to start at. It returns the number of the place to
//! go on from, or 0 when the original returns, so control flows as it did. Scalars pass from piece to piece in an
//! array, and the original function keeps only that array, its own arrays, and the loop that calls the pieces.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use cranelift_entity::{EntityRef, EntitySet, PrimaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::pipeline::StackPass;
use crate::{
    Comparison, Function, FunctionId, Instruction, Label, Line, Local, LocalId, Module, Op, Scalar, Type, UnaryOp,
    Variable,
};

const INT: Type = Type::Scalar(Scalar::Int);
/// About so many instructions are in a piece.
const PIECE: usize = 1_500;

pub const FUNCTION_SPLITTING: StackPass = StackPass {
    name: "function-splitting",
    run: |module, target, whole| split_all_but(module, whole, target.largest_function, PIECE),
};

/// A piece reaches arrays through references, which `clear` does not take.
const ZEROING: &str = "ppjc-ir 1 entry none function none() -> int { return_default }
    function zero.SCALAR(array: SCALAR[], count: int) {
        L0: load array  load count  const 1  sub  dup  store count  const 0  store_element.SCALAR  drop
        load count  jump_if_nonzero L0  return
    }";

/// Cuts each function of more than `limit` instructions into pieces of about `piece`. Gives `None` if there is none.
pub fn split_functions(module: &Module, limit: usize, piece: usize) -> Option<Module> {
    split_all_but(module, &EntitySet::new(), limit, piece)
}

fn split_all_but(module: &Module, whole: &EntitySet<FunctionId>, limit: usize, piece: usize) -> Option<Module> {
    let is_huge = |&(id, function): &(FunctionId, &Function)| function.code.len() > limit && !whole.contains(id);
    let huge: Vec<_> = module.functions.iter().filter(is_huge).collect();
    if huge.is_empty() {
        return None;
    }
    let mut split = module.clone();
    let zeroing = [Scalar::Int, Scalar::Char].map(|scalar| {
        let helper: Module = ZEROING.replace("SCALAR", &scalar.to_string()).parse().expect("the text is valid");
        add(&mut split, helper.functions[FunctionId::new(1)].clone())
    });
    for (id, function) in huge {
        let pieces = cut(module, function, piece);
        if pieces.len() > 1 {
            split.functions[id] = Splitter::new(function, &pieces, zeroing).split(&mut split, &pieces);
        }
    }
    Some(split)
}

/// The function's index makes its name unique.
fn add(module: &mut Module, function: Function) -> FunctionId {
    module.functions.push(Function { name: format!("{}..{}", function.name, module.functions.len()), ..function })
}

/// Cuts only where the operand stack is empty and no jump carries operands past, and inside as few loops as it can.
fn cut(module: &Module, function: &Function, size: usize) -> Vec<Range<usize>> {
    let code = &function.code;
    let mut label_at = FxHashMap::default();
    // How the number of loops changes at each instruction.
    let mut loop_steps = vec![0; code.len() + 1];
    let mut carried = FxHashMap::default();
    let (mut depth, mut is_clear) = (0, Vec::new());
    for (index, &Instruction { op, .. }) in code.iter().enumerate() {
        is_clear.push(depth == 0 && carried.is_empty());
        depth += op.stack_change(module, function);
        match (op, op.jump_target()) {
            (Op::Label(label), _) => {
                label_at.insert(label, index);
                depth = carried.remove(&label).unwrap_or(depth);
            }
            (_, Some(target)) if let Some(&top) = label_at.get(&target) => {
                loop_steps[top + 1] += 1;
                loop_steps[index + 1] -= 1;
            }
            (_, Some(target)) if depth > 0 => _ = carried.insert(target, depth),
            _ => {}
        }
        depth = if op.falls_through() { depth } else { 0 };
    }
    let loops: Vec<i32> = loop_steps.into_iter().scan(0, |loops, step| Some((*loops += step, *loops).1)).collect();

    let (mut pieces, mut start) = (Vec::new(), 0);
    while start < code.len() {
        let mut places = (start + size..code.len()).filter(|&index| is_clear[index]).peekable();
        let window = places.peek().map_or(0, |first| first + size);
        let end = places.take_while(|&index| index < window).min_by_key(|&index| loops[index]).unwrap_or(code.len());
        pieces.push(std::mem::replace(&mut start, end)..end);
    }
    pieces
}

struct Splitter<'f> {
    function: &'f Function,
    label_at: FxHashMap<Label, usize>,
    /// The instructions at which a piece can be entered. The number of such a place is its index plus 1.
    entries: BTreeSet<usize>,
    zeroing: [FunctionId; 2],
}

impl<'f> Splitter<'f> {
    fn new(function: &'f Function, pieces: &[Range<usize>], zeroing: [FunctionId; 2]) -> Splitter<'f> {
        let label_at = function.label_places();
        let mut entries = BTreeSet::new();
        for piece in pieces {
            let targets = function.code[piece.clone()]
                .iter()
                .filter_map(|instruction| Some(label_at[&instruction.op.jump_target()?]));
            entries.extend(targets.filter(|target| !piece.contains(target)).chain([piece.start]));
        }
        Splitter { function, label_at, entries, zeroing }
    }

    /// Adds the pieces to `module`, and gives the function that calls them.
    fn split(&self, module: &mut Module, pieces: &[Range<usize>]) -> Function {
        let function = self.function;
        let mut code = Code { function: Function { code: Vec::new(), ..function.clone() }, line: function.line };
        // Each scalar has the slot of its own number, and the result has the last.
        let state = code.local(Type::Array(Scalar::Int, function.locals.len() as u32 + 1));
        let next = code.local(INT);
        code.emit([Op::Clear(state)]);
        function
            .parameters()
            .filter(|(_, local)| matches!(local.ty, Type::Scalar(_)))
            .for_each(|(id, _)| code.save(state, id.index(), id));
        code.emit([Op::Const(1), store(next), Op::Label(Label::new(0))]);
        // Most pieces go on to the next, so they are tried in order.
        for piece in pieces {
            let (callee, arrays) = self.piece(piece.clone());
            let skip = Label::new(piece.end);
            for (bound, comparison) in [(piece.start, Comparison::Gt), (piece.end, Comparison::Le)] {
                code.emit([load(next), Op::Const(bound as i32), Op::Compare(comparison), Op::JumpIfZero(skip)]);
            }
            code.emit([next, state].into_iter().chain(arrays).map(load));
            code.emit([Op::Call(add(module, callee)), store(next), Op::Label(skip)]);
        }
        code.emit([load(next), Op::JumpIfNonZero(Label::new(0))]);
        function.result.into_iter().for_each(|scalar| code.fetch(state, function.locals.len(), scalar));
        code.emit([Op::Return]);
        code.function
    }

    /// The function for a piece, and the arrays that it takes. A label has the number of its instruction.
    fn piece(&self, piece: Range<usize>) -> (Function, Vec<LocalId>) {
        let function = self.function;
        let instructions = &function.code[piece.clone()];
        let mut uses = BTreeMap::<LocalId, u32>::new();
        instructions
            .iter()
            .filter_map(|instruction| instruction.op.local())
            .for_each(|id| *uses.entry(id).or_default() += 1);
        let changed: FxHashSet<_> =
            instructions.iter().filter(|i| !matches!(i.op, Op::Load(_))).filter_map(|i| i.op.local()).collect();
        let (mut scalars, arrays): (Vec<_>, Vec<_>) =
            uses.keys().partition(|&&id| matches!(function.locals[id].ty, Type::Scalar(_)));
        // What is read just once is fetched there, so that a sum of thousands of variables keeps none of them live.
        scalars.retain(|id| uses[id] > 1 || changed.contains(id));

        let (name, line) = (function.name.clone(), function.line);
        let empty = Function {
            name,
            line,
            locals: PrimaryMap::new(),
            parameter_count: 2 + arrays.len(),
            result: Some(Scalar::Int),
            code: Vec::new(),
        };
        let mut code = Code { function: empty, line };
        let (next, state) = (code.local(INT), code.local(Type::Reference(Scalar::Int)));
        let mut own: BTreeMap<_, _> =
            arrays.iter().map(|&id| (id, code.local(Type::Reference(function.locals[id].ty.scalar())))).collect();
        let result = code.local(INT);
        for &id in &scalars {
            own.insert(id, code.local(function.locals[id].ty));
            code.fetch(state, id.index(), function.locals[id].ty.scalar());
            code.emit([store(own[&id])]);
        }
        for &entry in self.entries.range(piece.start + 1..piece.end) {
            code.emit([
                load(next),
                Op::Const(entry as i32 + 1),
                Op::Compare(Comparison::Eq),
                Op::JumpIfNonZero(Label::new(entry)),
            ]);
        }

        let (mut exits, leave) = (BTreeSet::new(), Label::new(function.code.len() + 1));
        for &Instruction { op, line } in instructions {
            code.line = line;
            let mut label = |label| {
                exits.extend(Some(self.label_at[&label]).filter(|target| !piece.contains(target)));
                Label::new(self.label_at[&label])
            };
            match op {
                Op::Load(Variable::Local(id)) => match own.get(&id) {
                    Some(&own) => code.emit([load(own)]),
                    None => code.fetch(state, id.index(), function.locals[id].ty.scalar()),
                },
                Op::Store(Variable::Local(id)) => code.emit([store(own[&id])]),
                Op::Declare(id) | Op::Clear(id) => match function.locals[id].ty {
                    Type::Array(scalar, length) => {
                        code.emit([load(own[&id]), Op::Const(length as i32), Op::Call(self.zeroing[scalar as usize])])
                    }
                    _ => code.emit([Op::Declare(own[&id])]),
                },
                Op::Label(target) => code.emit([Op::Label(label(target))]),
                Op::Jump(target) => code.emit([Op::Jump(label(target))]),
                Op::JumpIfZero(target) => code.emit([Op::JumpIfZero(label(target))]),
                Op::JumpIfNonZero(target) => code.emit([Op::JumpIfNonZero(label(target))]),
                Op::Return if function.result.is_some() => {
                    code.emit([store(result)]);
                    code.save(state, function.locals.len(), result);
                    code.emit([Op::ReturnDefault]);
                }
                Op::Return | Op::ReturnDefault => code.emit([Op::ReturnDefault]),
                op => code.emit([op]),
            }
        }
        code.emit([Op::Const(piece.end as i32 + 1), store(next), Op::Jump(leave)]);
        for exit in exits {
            code.emit([Op::Label(Label::new(exit)), Op::Const(exit as i32 + 1), store(next), Op::Jump(leave)]);
        }
        code.emit([Op::Label(leave)]);
        scalars.iter().filter(|id| changed.contains(id)).for_each(|id| code.save(state, id.index(), own[id]));
        code.emit([load(next), Op::Return]);
        (code.function, arrays)
    }
}

fn load(id: LocalId) -> Op {
    Op::Load(Variable::Local(id))
}

fn store(id: LocalId) -> Op {
    Op::Store(Variable::Local(id))
}

/// A function being written.
struct Code {
    function: Function,
    line: Line,
}

impl Code {
    fn local(&mut self, ty: Type) -> LocalId {
        self.function.locals.push(Local { name: format!("..{}", self.function.locals.len()), ty })
    }

    fn emit(&mut self, ops: impl IntoIterator<Item = Op>) {
        self.function.code.extend(ops.into_iter().map(|op| Instruction { op, line: self.line }));
    }

    fn save(&mut self, state: LocalId, slot: usize, value: LocalId) {
        self.emit([load(state), Op::Const(slot as i32), load(value), Op::StoreElement(Scalar::Int), Op::Drop]);
    }

    fn fetch(&mut self, state: LocalId, slot: usize, scalar: Scalar) {
        self.emit([load(state), Op::Const(slot as i32), Op::LoadElement(Scalar::Int)]);
        self.emit((scalar == Scalar::Char).then_some(Op::Unary(UnaryOp::ToChar)));
    }
}
