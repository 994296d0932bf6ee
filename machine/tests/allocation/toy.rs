//! A toy processor with `N` registers, whose instructions give wrong results if any constraint is broken.

use std::hash::BuildHasher;

use ppjc_machine::{Kind, Label, Processor, Register, RegisterSet};

#[derive(Clone, Copy)]
pub struct Toy<const N: usize>;

/// The allocatable registers are neither the lowest ones nor in order.
const ORDER: [Register; 16] = {
    let (mut order, mut index) = ([Register::new(0); 16], 0);
    while index < order.len() {
        order[index] = Register::new((5 * index as u8 + 2) % 16);
        index += 1;
    }
    order
};

/// How an instruction finds one of its registers.
#[derive(Clone, Copy, Debug)]
pub enum Field {
    Named(Register),
    /// The instruction always uses this register, as a call does.
    Implied(Register),
}

/// Hashes its inputs into the flags and into its outputs. The sequence of these hashes is a program's behaviour.
#[derive(Clone, Debug, Default)]
pub struct Mix {
    pub salt: u64,
    pub inputs: Vec<Field>,
    pub outputs: Vec<Field>,
    pub clobbers: RegisterSet,
    /// A call also hashes this many words from the top of the stack, and destroys everything below them.
    pub stack_arguments: Option<u32>,
}

#[derive(Clone, Debug)]
pub enum Instruction {
    Mix(Mix),
    Constant(u64, Register),
    Copy(Register, Register),
    Store(Register, i32),
    Load(i32, Register),
    GrowStack(i32),
    /// Fills the first register with garbage, unless there is a second and it is a different one.
    Spoil(Register, Option<Register>),
    /// Jumps to the entry of the table that the flags choose, or goes on if they choose the one after its last.
    Dispatch(Label, usize),
}

pub fn hash(salt: u64, words: &[u64]) -> u64 {
    rustc_hash::FxBuildHasher.hash_one((salt, words))
}

impl<const N: usize> Processor for Toy<N> {
    type Instruction = Instruction;
    /// A branch is taken if this says whether the flags are odd.
    type Condition = bool;

    const PREFERENCE: &'static [Register] = ORDER.split_at(N).0;
    const TAKEN_PENALTY: f32 = 0.5;

    fn copy(from: Register, to: Register) -> Instruction {
        Instruction::Copy(from, to)
    }

    fn store(from: Register, offset: i32) -> Instruction {
        Instruction::Store(from, offset)
    }

    fn load(offset: i32, to: Register) -> Instruction {
        Instruction::Load(offset, to)
    }

    fn grow_stack(bytes: i32) -> Instruction {
        Instruction::GrowStack(bytes)
    }

    fn rename(instruction: &Instruction, new: impl Fn(Register) -> Register) -> Instruction {
        let mut instruction = instruction.clone();
        match &mut instruction {
            Instruction::Mix(mix) => {
                for field in mix.inputs.iter_mut().chain(&mut mix.outputs) {
                    if let Field::Named(register) = field {
                        *register = new(*register);
                    }
                }
            }
            Instruction::Constant(_, one) | Instruction::Store(one, _) | Instruction::Load(_, one) => *one = new(*one),
            Instruction::Copy(from, to) => (*from, *to) = (new(*from), new(*to)),
            Instruction::Spoil(one, other) => (*one, *other) = (new(*one), other.map(&new)),
            Instruction::GrowStack(_) | Instruction::Dispatch(..) => {}
        }
        instruction
    }

    fn text(instruction: &Instruction, name: impl Fn(Register) -> String) -> String {
        let list = |fields: &[Field]| {
            let names = fields.iter().map(|field| match *field {
                Field::Named(register) => name(register),
                Field::Implied(register) => register.to_string(),
            });
            names.collect::<Vec<_>>().join(" ")
        };
        match instruction {
            Instruction::Mix(mix) => format!("mix {} -> {}", list(&mix.inputs), list(&mix.outputs)),
            Instruction::Constant(value, to) => format!("{} = {value}", name(*to)),
            Instruction::Copy(from, to) => format!("{} = {}", name(*to), name(*from)),
            Instruction::Store(from, offset) => format!("[{offset}] = {}", name(*from)),
            Instruction::Load(offset, to) => format!("{} = [{offset}]", name(*to)),
            Instruction::Spoil(one, _) => format!("spoil {}", name(*one)),
            Instruction::GrowStack(_) | Instruction::Dispatch(..) => format!("{instruction:?}"),
        }
    }

    fn kind(_: &Instruction) -> Kind {
        Kind::Ordinary
    }

    fn opposite(is_odd: bool) -> bool {
        !is_odd
    }
}
