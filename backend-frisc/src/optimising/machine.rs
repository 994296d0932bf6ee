//! A function as blocks of FRISC instructions, before and after register allocation.

use cranelift_entity::{PrimaryMap, entity_impl};
use frisc_sim::isa::{Cond, Reg};
use ppjc_ir::Line;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::code::{Entry, Instr, Item, Label, Number};

/// R0 to R5 carry arguments.
pub const ARGUMENT_REGISTERS: usize = 6;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BlockId(u32);
entity_impl!(BlockId);

impl BlockId {
    pub const ENTRY: BlockId = BlockId(0);
}

/// A virtual register. Each is written by one instruction, or is a parameter of one block, or is a constant.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Virtual(u32);
entity_impl!(Virtual, "t");

/// Of R0 to R6.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RegSet(u8);

impl RegSet {
    pub const ALL: RegSet = RegSet(0x7F);

    pub fn contains(self, reg: Reg) -> bool {
        self.0 >> reg.index() & 1 != 0
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn without(self, other: RegSet) -> RegSet {
        RegSet(self.0 & !other.0)
    }

    pub fn iter(self) -> impl Iterator<Item = Reg> {
        Reg::all().filter(move |&reg| self.contains(reg))
    }
}

impl FromIterator<Reg> for RegSet {
    fn from_iter<I: IntoIterator<Item = Reg>>(registers: I) -> RegSet {
        RegSet(registers.into_iter().fold(0, |bits, reg| bits | 1 << reg.index()) & RegSet::ALL.0)
    }
}

impl std::ops::BitOrAssign for RegSet {
    fn bitor_assign(&mut self, other: RegSet) {
        self.0 |= other.0;
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Read,
    /// After all reads, so it may share a register with one.
    Written,
}

#[derive(Clone, Copy)]
pub struct Use {
    pub value: Virtual,
    pub role: Role,
    pub fixed: Option<Reg>,
}

/// Code that the allocator does not split. In it, register `n` stands for `uses[n]`, and R7 for itself.
#[derive(Clone)]
pub struct Template {
    pub items: SmallVec<[Item; 1]>,
    pub uses: SmallVec<[Use; 3]>,
    /// The registers that it changes besides those it names.
    pub changes: RegSet,
    /// It may be dropped if nothing reads what it writes.
    pub is_pure: bool,
    pub line: Line,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Exit {
    Jump(BlockId),
    /// To the first if the flags meet the condition.
    Branch(Cond, [BlockId; 2]),
    /// The block's last instruction has jumped into the table at this label, unless its index was outside. The table
    /// has a jump to each target but the first, which is for that case.
    Table(Label, Vec<BlockId>),
    Return,
}

impl Exit {
    pub fn targets(&self) -> &[BlockId] {
        match self {
            Exit::Jump(target) => std::slice::from_ref(target),
            Exit::Branch(_, targets) => targets,
            Exit::Table(_, targets) => targets,
            Exit::Return => &[],
        }
    }

    pub fn targets_mut(&mut self) -> &mut [BlockId] {
        match self {
            Exit::Jump(target) => std::slice::from_mut(target),
            Exit::Branch(_, targets) => targets,
            Exit::Table(_, targets) => targets,
            Exit::Return => &mut [],
        }
    }
}

/// Only a `Jump` has arguments, and any other exit is the only way into each of its targets.
pub struct VirtualBlock {
    pub parameters: Vec<Virtual>,
    pub code: Vec<Template>,
    pub exit: Exit,
    pub arguments: Vec<Virtual>,
    pub loop_depth: u32,
    pub line: Line,
    /// A guess at how often it runs for each call.
    pub frequency: f32,
}

/// The blocks are in reverse postorder, each loop's together.
pub struct VirtualCode {
    pub blocks: PrimaryMap<BlockId, VirtualBlock>,
    pub virtual_count: usize,
    /// The virtual registers that nothing writes, each with the instruction that makes its value in R0.
    pub constants: FxHashMap<Virtual, Instr>,
    pub frame: FrameNeeds,
}

/// What a frame must hold besides the values that lack a register.
#[derive(Clone, Copy)]
pub struct FrameNeeds {
    pub array_bytes: u32,
    /// The words of the arguments that come on the stack, and the most that any call passes there.
    pub incoming: u32,
    pub outgoing: u32,
}

#[derive(Clone)]
pub struct Block {
    pub code: Vec<Entry>,
    pub exit: Exit,
    pub line: Line,
    pub frequency: f32,
}

pub struct Code {
    pub blocks: PrimaryMap<BlockId, Block>,
    /// How many a `Pending::Word` is one of.
    pub words: u32,
    /// The registers that a call of this function changes.
    pub changes: RegSet,
}

impl Code {
    pub fn map_numbers(&mut self, map: impl Fn(Number) -> Number) {
        for entry in self.blocks.values_mut().flat_map(|block| &mut block.code) {
            if let Item::Instruction(instruction) = &mut entry.item {
                *instruction = instruction.map(&map);
            }
        }
    }
}
