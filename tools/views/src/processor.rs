//! What the views need to know of a processor: its registers by name, its memory, a step with its effects, and its
//! calls and returns. FRISC and ARM share no instruction, and this is all that they have in common.

use std::fmt::Debug;

use frisc_sim::devices::DeviceState;
use frisc_sim::isa::Width;
use frisc_sim::{Aftermath, Status};
use ppjc_driver::Message;

use crate::flow::Flow;
pub use crate::flow::{Frame, Register};
use crate::outcome::{Diagnosis, Ending, Finding, Limit, Verdict};
use crate::rows::{Change, Event, OutputRow, PlacedInstruction};
use crate::source_map::SourceMap;

/// A simulator that the views and the debugger can show. Its items are for this crate, and may change.
pub trait Processor: Clone + Sized + 'static {
    #[doc(hidden)]
    type Image;
    /// What is attached to the processor.
    #[doc(hidden)]
    type Board: Default;
    /// Why a run could not go on.
    type Fault: Copy + Debug + PartialEq;
    #[doc(hidden)]
    type Run: Run<Self>;
    #[doc(hidden)]
    type Linter: Linter<Self>;
    #[doc(hidden)]
    type Pipeline: Pipeline<Self>;

    /// The processor's name, as people write it.
    const NAME: &str;
    #[doc(hidden)]
    const FACTS: Facts;

    /// The processor at reset.
    #[doc(hidden)]
    fn boot(image: &Self::Image, board: &Self::Board) -> Self;
    /// Runs at full speed, and asks `should_stop` every few million cycles.
    #[doc(hidden)]
    fn run_unless(&mut self, max_cycles: Option<u64>, should_stop: &dyn Fn(&Self) -> bool) -> Result<(), Self::Fault>;

    /// How many cycles the run has taken.
    fn cycles(&self) -> u64;
    /// How many instructions it has executed.
    fn instructions(&self) -> u64;
    /// Whether an instruction has run whose cycles are not known exactly.
    fn are_cycles_estimated(&self) -> bool {
        false
    }
    #[doc(hidden)]
    fn has_written_result(&self) -> bool;

    #[doc(hidden)]
    fn register(&self, register: Register) -> u32;
    #[doc(hidden)]
    fn register_named(name: &str) -> Option<Register>;
    #[doc(hidden)]
    fn pc(&self) -> u32;
    /// The status register.
    #[doc(hidden)]
    fn status(&self) -> u32;
    /// The mask of the bit of the status register that has this name.
    #[doc(hidden)]
    fn flag_named(&self, name: &str) -> Option<u32>;
    #[doc(hidden)]
    fn read(&self, address: u32, width: Width) -> u32;
    /// The addresses of the words that differ from the image's, in order.
    #[doc(hidden)]
    fn changed_words(&self, image: &Self::Image) -> Vec<u32>;
    /// Makes an edit, and returns whether it could be made.
    #[doc(hidden)]
    fn edit(&mut self, edit: Edit) -> bool;

    /// The cost of the next instruction, or `None` if the next word is not an instruction.
    #[doc(hidden)]
    fn next_cost(&self) -> Option<Cost>;
    #[doc(hidden)]
    fn next_effects(&self) -> Option<Effects>;
    #[doc(hidden)]
    fn next_flow(&self) -> Flow;
    /// The routine that the word at `address` calls, if it is a call of a fixed address.
    #[doc(hidden)]
    fn called_by(word: u32, address: u32) -> Option<u32>;
    #[doc(hidden)]
    fn change_of(register: Register, value: u32) -> Change;
    #[doc(hidden)]
    fn change_of_status(&self, status: u32) -> Change;
    #[doc(hidden)]
    fn disassemble(word: u32) -> String;

    /// The fault of a run that a limit has ended here.
    #[doc(hidden)]
    fn stopped_by(&self, limit: Limit) -> Self::Fault;
    #[doc(hidden)]
    fn limit_in(fault: Self::Fault) -> Option<Limit>;
    /// Whether compiled code has done what it never does by itself, so that the run should stop.
    #[doc(hidden)]
    fn has_gone_astray(&self, _map: &SourceMap) -> bool {
        false
    }
    /// Whether ppjc has put its checks in the program, also if that has been saved and read back as assembly.
    #[doc(hidden)]
    fn has_checks(map: &SourceMap, image: &Self::Image) -> bool;
    /// Looks for what has gone wrong in a run that has ended here.
    #[doc(hidden)]
    fn diagnose(&self, map: &SourceMap, image: &Self::Image, fault: Option<Self::Fault>) -> Diagnosis;
    #[doc(hidden)]
    fn verdict(&self, map: &SourceMap, image: &Self::Image, fault: Option<Self::Fault>, found: &Diagnosis) -> Verdict;
    /// How the run has ended, as the debugger tells it.
    #[doc(hidden)]
    fn ending(&self, map: &SourceMap, image: &Self::Image, fault: Option<Self::Fault>) -> Ending;

    /// What devices and interrupts have done since the last instruction. A processor without devices has none of it.
    #[doc(hidden)]
    fn aftermath(&self) -> Aftermath {
        Aftermath::default()
    }
    #[doc(hidden)]
    fn devices(&self) -> Vec<DeviceState> {
        Vec::new()
    }
    #[doc(hidden)]
    fn take_outputs(&mut self) -> Vec<OutputRow> {
        Vec::new()
    }

    /// The instruction at `address` as it was written. If the run has changed it, or the source has none there, it is
    /// disassembled.
    #[doc(hidden)]
    fn instruction_at(&self, map: &SourceMap, address: u32) -> PlacedInstruction {
        let word = self.read(address, Width::Word);
        PlacedInstruction {
            address,
            text: map.instruction_text(address, word).unwrap_or_else(|| Self::disassemble(word)),
        }
    }
}

pub struct Facts {
    pub memory_size: u32,
    /// The names of the general registers, without PC.
    pub registers: &'static [&'static str],
    pub stack_pointer: Register,
    /// The register in which a call leaves its return address. Without one, the call pushes it.
    pub link: Option<Register>,
    pub status_register: &'static str,
    pub notation: Notation,
    /// A wrong return mostly makes a program loop and not fault, so a long run is replayed to look for one.
    pub returns_can_loop: bool,
}

/// How the processor's assembly language writes numbers and addresses, which the debugger follows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    /// Numbers are hex, and parentheses read memory.
    Frisc,
    /// Numbers are decimal and may follow a `#`, and parentheses group.
    Gnu,
}

/// A change that the user makes to the state.
#[derive(Clone, Copy)]
pub enum Edit {
    Register(Register, u32),
    Pc(u32),
    Status(u32),
    Memory { address: u32, width: Width, value: u32 },
}

/// The cycles of the next instruction, and the column of a profile that they go in.
#[derive(Clone, Copy)]
pub struct Cost {
    pub class: frisc_sim::isa::Class,
    pub cycles: u64,
}

/// What the next instruction is about to do, beyond what the registers will show.
pub struct Effects {
    /// Whether the instruction acts, which it does unless its condition is false.
    pub acts: bool,
    pub stores: Vec<Store>,
}

pub struct Store {
    pub address: u32,
    pub width: Width,
    /// What is stored, where reading it back might not tell. A device does not give back what it was given.
    pub value: Option<u32>,
}

/// A processor, with the calls that it is inside.
pub trait Run<P: Processor>: Clone {
    fn new(cpu: P) -> Self;
    fn cpu(&self) -> &P;
    fn cpu_mut(&mut self) -> &mut P;
    /// The calls and interrupts that have not returned, outermost first.
    fn frames(&self) -> impl DoubleEndedIterator<Item = Frame> + ExactSizeIterator;
    /// How many words are on the stack.
    fn stack_words(&self) -> u32;
    /// Executes one instruction, unless it would end after cycle `max_cycles`.
    fn step(&mut self, max_cycles: Option<u64>) -> Result<Status, P::Fault>;
    /// Runs as fast as it can to cycle `until`. It may go further by the time that a whole memory of code without jumps
    /// takes.
    fn hurry(&mut self, until: u64) -> Result<Status, P::Fault>;
    /// Does the same, but may forget the calls if that is faster.
    fn leap(&mut self, until: u64) -> Result<Status, P::Fault> {
        self.hurry(until)
    }
}

/// Warns of a program's mistakes as a run comes to them.
pub trait Linter<P: Processor> {
    fn new(image: &P::Image) -> Self;
    /// Looks for a mistake in the next instruction. It must be called once before every step.
    fn before_step(&mut self, map: &SourceMap, image: &P::Image, run: &P::Run) -> Option<Finding>;
    /// A mistake that the processor notes itself, so that it may be asked for at any time. It is told once.
    fn noted_mistake(&mut self, _map: &SourceMap, _cpu: &P) -> Option<Message> {
        None
    }
    /// Whether there is such a mistake or an output to show.
    fn has_news(&self, _map: &SourceMap, _cpu: &P) -> bool {
        false
    }
}

/// The stages that an instruction goes through.
pub trait Pipeline<P: Processor>: Default {
    const HEADING: &str;

    /// Steps `run`, and shows each cycle up to the end of that instruction.
    fn step<E>(
        &mut self,
        map: &SourceMap,
        run: &mut P::Run,
        max_cycles: Option<u64>,
        show: &mut dyn FnMut(Event) -> Result<(), E>,
    ) -> Result<Result<Status, P::Fault>, E>;
}
