//! Runs a toy function before allocation and after the last step, so that the two behaviours can be compared.

use std::collections::HashMap;

use cranelift_entity::{EntityRef, SecondaryMap};
use ppjc_ir::Line;
use ppjc_machine::{
    Allocation, BlockId, Body, Exit, FrameCode, Placed, Processor, Register, Virtual, VirtualCode, place_blocks,
    rewrite, shrink_wrap,
};

use crate::generate::REGISTER_PARAMETERS;
use crate::toy::{Field, Instruction, Mix, Toy, hash};

/// A run is cut off after this many hashes, because a random function may never return.
const MAX_TRACE: usize = 150;
const GARBAGE: u64 = 0xBAD;

/// Gives the hashes that the virtual code computes. `input` decides the arguments, and so the path.
pub fn virtual_trace<const N: usize>(code: &VirtualCode<Toy<N>>, input: u64) -> Vec<u64> {
    let mut values = SecondaryMap::<Virtual, u64>::new();
    code.constants.keys().for_each(|&constant| values[constant] = constant.index() as u64);
    let (mut trace, mut outgoing, mut block) = (Vec::new(), [0; 8], &code.blocks[BlockId::ENTRY]);
    loop {
        for template in &block.templates {
            let mut inputs: Vec<u64> = template.reads().map(|(_, operand)| values[operand.value]).collect();
            let first_result = match &template.body {
                Body::Parameters => input,
                Body::StackParameter(slot) => input + (REGISTER_PARAMETERS + slot.index()) as u64,
                Body::Copy => inputs[0],
                Body::Instructions(instructions) => match instructions.last() {
                    Some(Instruction::Mix(mix)) => {
                        inputs.extend(&outgoing[..mix.stack_arguments.unwrap_or(0) as usize]);
                        *trace.push_mut(hash(mix.salt, &inputs))
                    }
                    Some(&Instruction::Store(_, offset)) => {
                        outgoing[offset as usize / 4] = inputs[0];
                        continue;
                    }
                    _ => continue,
                },
            };
            for (nth, (_, result)) in template.writes().enumerate() {
                values[result.value] = first_result.wrapping_add(nth as u64);
            }
            if trace.len() == MAX_TRACE {
                return trace;
            }
        }
        let flags = trace[trace.len() - 1];
        let next = &code.blocks[match block.exit {
            Exit::Return => return trace,
            Exit::Jump(target) => target,
            Exit::Branch(is_odd, [yes, no]) => [no, yes][usize::from(is_odd == (flags % 2 == 1))],
            Exit::Table(_, ref targets) => targets[(flags as usize % targets.len() + 1) % targets.len()],
        }];
        let arguments: Vec<u64> = block.arguments.iter().map(|&argument| values[argument]).collect();
        next.parameters.iter().zip(arguments).for_each(|(&parameter, argument)| values[parameter] = argument);
        block = next;
    }
}

/// Takes an allocation through the remaining steps.
pub fn finish<const N: usize>(allocation: &Allocation<Toy<N>>) -> Vec<Placed<Toy<N>>> {
    let mut code = rewrite(allocation);
    let bytes = code.frame.bytes() as i32;
    let [prologue, epilogue] = [bytes, -bytes].map(|bytes| vec![Instruction::GrowStack(bytes)]);
    shrink_wrap(&mut code, &FrameCode { prologue, epilogue, line: Line(1) }, |instruction| match instruction {
        Instruction::Mix(mix) => mix.stack_arguments.is_some(),
        other => matches!(other, Instruction::Load(..) | Instruction::Store(..) | Instruction::GrowStack(_)),
    });
    place_blocks(code).into_iter().map(|located| located.instruction).collect()
}

#[derive(Default)]
pub struct Machine {
    pub trace: Vec<u64>,
    /// For the salt of each call that was made, the bytes of stack below the return address, without its arguments.
    pub depth_at_call: HashMap<u64, u32>,
    registers: [u64; Register::LIMIT],
    flags: u64,
    /// The return address is at address 0.
    stack_pointer: i32,
    stack: HashMap<i32, u64>,
}

impl Machine {
    /// Also asserts that a function which returns has restored the stack pointer, and has kept every register that it
    /// does not declare as clobbered.
    pub fn run<const N: usize>(allocation: &Allocation<Toy<N>>, input: u64) -> Machine {
        let (code, mut this) = (finish(allocation), Machine::default());
        this.registers = std::array::from_fn(|index| hash(input, &[index as u64]));
        let mut arguments = input..;
        for (register, argument) in Toy::<N>::PREFERENCE[..REGISTER_PARAMETERS].iter().zip(&mut arguments) {
            this.registers[register.index()] = argument;
        }
        this.stack.extend((1..=allocation.code.frame.incoming as i32).map(|word| 4 * word).zip(arguments));
        let at_entry = this.registers;
        let find =
            |label| code.iter().position(|line| matches!(line, Placed::Label(other) if *other == label)).unwrap();
        let mut next = 0;
        while this.trace.len() < MAX_TRACE {
            let holds = |condition: Option<bool>| condition.is_none_or(|is_odd| is_odd == (this.flags % 2 == 1));
            next += 1;
            match code[next - 1] {
                Placed::Return(condition) if holds(condition) => {
                    assert_eq!(this.stack_pointer, 0);
                    let mut kept = Toy::<16>::ALLOCATABLE.without(allocation.clobbers).iter().map(Register::index);
                    assert!(kept.all(|index| this.registers[index] == at_entry[index]));
                    break;
                }
                Placed::Jump(condition, label) if holds(condition) => next = find(label),
                Placed::Instruction(Instruction::Dispatch(table, length)) => {
                    let entry = this.flags as usize % (length + 1);
                    next = if entry < length { find(table) + 1 + entry } else { next };
                }
                Placed::Instruction(ref instruction) => this.execute(instruction),
                _ => {}
            }
        }
        this
    }

    fn execute(&mut self, instruction: &Instruction) {
        match *instruction {
            Instruction::Mix(ref mix) => self.mix(mix),
            Instruction::Constant(value, to) => self.registers[to.index()] = value,
            Instruction::Copy(from, to) => self.registers[to.index()] = self.registers[from.index()],
            Instruction::Store(from, offset) => {
                self.stack.insert(self.stack_pointer + offset, self.registers[from.index()]);
            }
            Instruction::Load(offset, to) => self.registers[to.index()] = self.load(offset),
            Instruction::GrowStack(bytes) => (self.stack_pointer, self.flags) = (self.stack_pointer - bytes, GARBAGE),
            Instruction::Spoil(one, other) if other.is_none_or(|other| other == one) => {
                self.registers[one.index()] = GARBAGE
            }
            Instruction::Spoil(..) | Instruction::Dispatch(..) => {}
        }
    }

    fn mix(&mut self, mix: &Mix) {
        let index = |&(Field::Named(register) | Field::Implied(register)): &Field| register.index();
        let mut inputs: Vec<u64> = mix.inputs.iter().map(|field| self.registers[index(field)]).collect();
        if let Some(arguments) = mix.stack_arguments {
            inputs.extend((0..arguments as i32).map(|word| self.load(4 * word)));
            let lowest_kept = self.stack_pointer + 4 * arguments as i32;
            self.stack.retain(|&address, _| address >= lowest_kept);
            self.depth_at_call.insert(mix.salt, lowest_kept.unsigned_abs());
        }
        self.flags = *self.trace.push_mut(hash(mix.salt, &inputs));
        mix.clobbers.iter().for_each(|register| self.registers[register.index()] = GARBAGE);
        for (nth, field) in mix.outputs.iter().enumerate() {
            self.registers[index(field)] = self.flags.wrapping_add(nth as u64);
        }
    }

    fn load(&self, offset: i32) -> u64 {
        self.stack.get(&(self.stack_pointer + offset)).copied().unwrap_or(GARBAGE)
    }
}
