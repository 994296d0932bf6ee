//! All that the shared passes may know of a processor.

#[derive(Debug)]
pub struct Target {
    /// The name that `--target` takes.
    pub name: &'static str,
    /// The number of registers that can hold the program's values.
    pub registers: usize,
    /// The bytes of memory, if there are so few that it matters. No index of an element can then be larger than this,
    /// and a recursion must take no more stack than it does at `-O0`.
    pub small_memory: Option<u32>,
    pub addressing: Addressing,
    /// The processor has vectors of 128 bits.
    pub has_vectors: bool,
    /// The back end has `fill` and `move`, which are quicker than a long loop.
    pub has_block_moves: bool,
    pub costs: Costs,
    /// The back end takes too long on a function with more instructions of stack IR than this, so it is split.
    pub largest_function: usize,
}

impl Target {
    /// How many registers a loop may spend on stepped pointers. The others are left for its own values.
    pub fn registers_for_pointers(&self) -> usize {
        self.registers.div_ceil(2)
    }
}

/// The most that a load or a store can add up by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Addressing {
    /// A register and a constant. An address is a 32-bit number, which the passes compute with plain arithmetic.
    Offset,
    /// A register, a scaled index and a constant. An address may be wider than a number, so it keeps its own type.
    ScaledIndex,
}

#[derive(Debug)]
pub struct Costs {
    /// The number of tests from which one jump through a table is quicker than a chain of them.
    pub shortest_jump_table: usize,
    /// How many steps of a shift and an addition one multiplication is worth. `None` if the processor has no
    /// multiplier. One that has can also give the upper half of a product.
    pub multiplication: Option<u32>,
    /// About how many plain instructions a division by a variable is worth.
    pub division: usize,
    /// A comparison takes longer unless one of its operands is known not to be `INT_MIN`.
    pub compares_with_minimum_slowly: bool,
}
