//! Makes a random function for the toy processor from a seed, with any shape of control flow and every constraint.

use cranelift_entity::{EntityRef, PrimaryMap};
use fastrand::Rng;
use ppjc_ir::Line;
use ppjc_machine::{
    BlockId, Builder, Constraint, Exit, FrameNeeds, OperandIndex, Processor, Recursion, Register, RegisterSet, Role,
    Virtual, VirtualBlock, VirtualCode, estimate_frequencies,
};

use crate::toy::{Field, Instruction, Mix, Toy};

const CONSTANTS: usize = 3;
const MAX_STACK_ARGUMENTS: u32 = 2;
/// This many of a function's parameters arrive in registers.
pub const REGISTER_PARAMETERS: usize = 2;

pub fn function<const N: usize>(seed: u64) -> VirtualCode<Toy<N>> {
    let mut rng = Rng::with_seed(seed);
    let graph = Graph::new(&mut rng);
    // Each node is a block, followed by one block for each of its edges if it has several.
    let edge_blocks = |node: usize| Some(graph.successors[node].len()).filter(|&edges| edges > 1).unwrap_or(0);
    let first_block = |node: usize| (0..node).map(|earlier| 1 + edge_blocks(earlier)).sum();
    let nodes = graph.successors.len();
    let out = Builder::new(CONSTANTS, first_block(nodes), Line(1));
    let mut this = Generator::<N> { rng, out, available: Vec::new() };
    let incoming = this.rng.u32(0..3);
    let counts = (0..nodes)
        .map(|node| if node == 0 { REGISTER_PARAMETERS + incoming as usize } else { this.rng.usize(0..N + 3) });
    let counts: Vec<usize> = counts.collect();
    let parameters: Vec<Vec<_>> =
        counts.iter().map(|&count| (0..count).map(|_| this.out.temporary()).collect()).collect();

    let (mut blocks, mut at_end) = (PrimaryMap::new(), Vec::<Vec<Virtual>>::new());
    for node in 0..nodes {
        let inherited = graph.dominator(node).map(|dominator| at_end[dominator].clone());
        this.available = inherited.unwrap_or_else(|| (0..CONSTANTS).map(Virtual::new).collect());
        this.available.extend(&parameters[node]);
        if node == 0 {
            this.out.receive(&parameters[0], &Toy::<N>::PREFERENCE[..REGISTER_PARAMETERS]);
        }
        (0..this.rng.usize(0..8)).for_each(|_| this.template());
        // This sets the flags for the exit, and makes sure that every loop does something that can be seen.
        this.mix(false);
        at_end.push(this.available.clone());

        let jump = |target: usize| (Exit::Jump(BlockId::new(first_block(target))), parameters[target].len());
        let edge = |index: usize| BlockId::new(first_block(node) + 1 + index);
        let (exit, arguments) = match graph.successors[node][..] {
            [] => (Exit::Return, 0),
            [target] => jump(target),
            [_, _] => (Exit::Branch(this.rng.bool(), [edge(0), edge(1)]), 0),
            ref targets => {
                // The first target is both the default and the last entry.
                let table = this.out.label();
                this.out.emit([Instruction::Dispatch(table, targets.len())]);
                (Exit::Table(table, (0..targets.len()).chain([0]).map(edge).collect()), 0)
            }
        };
        let own = if node == 0 { Vec::new() } else { parameters[node].clone() };
        blocks.push(VirtualBlock { parameters: own, ..this.block(exit, arguments, graph.loop_depth(node)) });
        for &target in graph.successors[node].iter().take(edge_blocks(node)) {
            this.available.clone_from(&at_end[node]);
            (0..this.rng.usize(0..2)).for_each(|_| this.template());
            let (exit, arguments) = jump(target);
            blocks.push(this.block(exit, arguments, graph.loop_depth(node).min(graph.loop_depth(target))));
        }
    }
    let constant = |index| (Virtual::new(index), Instruction::Constant(index as u64, OperandIndex(0).stand_in()));
    let frame = FrameNeeds { incoming, saved_bytes: 4, array_bytes: 0, outgoing: MAX_STACK_ARGUMENTS };
    let constants = (0..CONSTANTS).map(constant).collect();
    let mut code = VirtualCode { blocks, virtual_count: this.out.virtual_count(), constants, frame };
    code.remove_unused();
    estimate_frequencies(&mut code);
    code
}

/// A control-flow graph in which every node can be reached from an earlier one. It may be irreducible.
struct Graph {
    successors: Vec<Vec<usize>>,
}

impl Graph {
    fn new(rng: &mut Rng) -> Graph {
        let nodes = rng.usize(2..10);
        let mut successors = vec![Vec::new(); nodes];
        (1..nodes).for_each(|node| successors[rng.usize(node.saturating_sub(2)..node)].push(node));
        (0..rng.usize(0..=nodes)).for_each(|_| successors[rng.usize(0..nodes)].push(rng.usize(1..nodes)));
        Graph { successors }
    }

    /// Gives the last earlier node without which `node` cannot be reached.
    fn dominator(&self, node: usize) -> Option<usize> {
        (0..node).rev().find(|&avoided| {
            let (mut seen, mut pending) = (vec![false; self.successors.len()], vec![0]);
            while let Some(next) = pending.pop() {
                if next != avoided && !std::mem::replace(&mut seen[next], true) {
                    pending.extend(&self.successors[next]);
                }
            }
            !seen[node]
        })
    }

    /// Counts the backward edges that span `node`.
    fn loop_depth(&self, node: usize) -> u32 {
        self.successors[node..].iter().flatten().filter(|&&target| target <= node).count() as u32
    }
}

struct Generator<const N: usize> {
    rng: Rng,
    out: Builder<Toy<N>>,
    /// The values whose definitions dominate the present point.
    available: Vec<Virtual>,
}

impl<const N: usize> Generator<N> {
    fn block(&mut self, exit: Exit<bool>, arguments: usize, loop_depth: u32) -> VirtualBlock<Toy<N>> {
        let (templates, arguments) = (self.out.take_templates(), (0..arguments).map(|_| self.value()).collect());
        VirtualBlock { parameters: Vec::new(), templates, exit, arguments, loop_depth, line: Line(1), frequency: 0.0 }
    }

    /// Picks a value, and prefers recent ones, so that some values die young and others live long.
    fn value(&mut self) -> Virtual {
        let oldest = if self.rng.bool() { 0 } else { self.available.len().saturating_sub(3) };
        self.available[self.rng.usize(oldest..self.available.len())]
    }

    fn result(&mut self) -> Virtual {
        *self.available.push_mut(self.out.temporary())
    }

    fn template(&mut self) {
        match self.rng.u32(0..10) {
            0 => {
                let (from, to) = (self.value(), self.result());
                self.out.copy(from, to);
            }
            1 => self.recursive_call(),
            2 | 3 => self.mix(true),
            _ => self.mix(false),
        }
    }

    /// Adds a template that has up to six operands with random constraints.
    fn mix(&mut self, is_like_a_call: bool) {
        let operands = self.rng.usize(1..=N.min(6));
        let reads = self.rng.usize(0..=operands);
        let mut unfixed = Toy::<N>::PREFERENCE.to_vec();
        self.rng.shuffle(&mut unfixed);
        let mut fixed = |rng: &mut Rng| unfixed.pop().filter(|_| is_like_a_call && rng.u32(0..3) > 0);
        let (mut mix, mut instructions) = (Mix { salt: self.rng.u64(..), ..Mix::default() }, Vec::new());
        for _ in 0..reads {
            let (value, fixed) = (self.value(), fixed(&mut self.rng));
            let index = self.out.operand(value, Role::Read, fixed.map_or(Constraint::Any, Constraint::Fixed));
            mix.inputs.push(fixed.map_or(Field::Named(index.stand_in()), Field::Implied));
        }
        let mut untied: Vec<_> = (0..reads as u8).map(OperandIndex).collect();
        self.rng.shuffle(&mut untied);
        for _ in reads..operands {
            let role = if self.rng.u32(0..4) == 0 { Role::EarlyWrite } else { Role::Write };
            let constraint = match (fixed(&mut self.rng), self.rng.u32(0..3)) {
                (Some(register), _) => Constraint::Fixed(register),
                (None, 0) => untied.pop().map_or(Constraint::Any, Constraint::Tied),
                (None, 1) if reads > 0 => Constraint::DifferentFrom(OperandIndex(self.rng.u8(0..reads as u8))),
                (None, _) => Constraint::Any,
            };
            let value = self.result();
            let own = self.out.operand(value, role, constraint).stand_in();
            mix.outputs.push(match constraint {
                Constraint::Fixed(register) => Field::Implied(register),
                Constraint::Tied(read) => mix.inputs[read.index()],
                _ => Field::Named(own),
            });
            instructions.extend(match (role, constraint) {
                (Role::EarlyWrite, Constraint::Tied(_)) => None,
                (Role::EarlyWrite, _) => Some(Instruction::Spoil(own, None)),
                (_, Constraint::DifferentFrom(read)) => Some(Instruction::Spoil(own, Some(read.stand_in()))),
                _ => None,
            });
        }
        let clobbers: RegisterSet =
            Toy::<N>::ALLOCATABLE.iter().filter(|_| is_like_a_call && self.rng.bool()).collect();
        instructions.push(Instruction::Mix(Mix { clobbers, ..mix }));
        self.out.emit(instructions).clobbers = clobbers;
    }

    /// Adds a call that clobbers every register, and whose result comes back in the register of its argument.
    fn recursive_call(&mut self) {
        let stack_arguments = self.rng.u32(0..=MAX_STACK_ARGUMENTS);
        for index in 0..stack_arguments as i32 {
            let value = self.value();
            let stand_in = self.out.operand(value, Role::Read, Constraint::Any).stand_in();
            self.out.emit([Instruction::Store(stand_in, 4 * index)]);
        }
        let register: Register = Toy::<N>::PREFERENCE[self.rng.usize(0..N)];
        let (argument, result, clobbers) = (self.value(), self.result(), Toy::<N>::ALLOCATABLE);
        self.out.operand(argument, Role::Read, Constraint::Fixed(register));
        self.out.operand(result, Role::Write, Constraint::Fixed(register));
        let (inputs, outputs) = (vec![Field::Implied(register)], vec![Field::Implied(register)]);
        let mix = Mix { salt: self.rng.u64(..), inputs, outputs, clobbers, stack_arguments: Some(stack_arguments) };
        let call = self.out.emit([Instruction::Mix(mix)]);
        call.clobbers = clobbers;
        call.recursion = Some(Recursion { stack_arguments, allowance: 4 * self.rng.u32(2..16) });
    }
}
