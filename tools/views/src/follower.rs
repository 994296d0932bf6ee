//! Follows a run from step to step: the calls that it is inside, and who last wrote each place. It shows each call,
//! return and instruction to a [`Watcher`], in terms that do not depend on the processor.

use std::rc::Rc;

use ppjc_driver::Message;
use ppjc_frontend::Diagnostic;
use smallvec::SmallVec;

use crate::flow::{Assignment, Flow, Formula, Place, Register};
use crate::processor::{Facts, Frame, Processor, Run};
use crate::shadow::Shadow;
use crate::source_map::SourceMap;

/// The values of the general registers.
pub type Values = [u32; 16];

/// The instructions that have given a place its value, by their addresses.
#[derive(Clone, Copy)]
pub struct Writer {
    /// The one that wrote the place itself.
    pub last: u32,
    /// The one that computed the value, which may have been copied many times since.
    pub origin: u32,
    /// How many instructions had run before `last`.
    pub time: u64,
}

/// A call that has not returned. It knows its caller, so to keep one is to keep the whole chain of calls.
pub struct Activation {
    pub frame: Frame,
    /// The registers as the callee got them.
    pub values: Values,
    /// SP as the caller had it, without the return address.
    pub base: u32,
    /// How many instructions had run when the callee began.
    pub time: u64,
    /// It is 1 for a call from the start-up code.
    pub depth: usize,
    caller: Calls,
}

/// The innermost call, or `None` in the code that nothing has called.
pub type Calls = Option<Rc<Activation>>;

/// Frees a chain in a loop, since it can be deeper than the host's stack.
impl Drop for Activation {
    fn drop(&mut self) {
        let mut next = self.caller.take();
        while let Some(mut caller) = next.and_then(Rc::into_inner) {
            next = caller.caller.take();
        }
    }
}

/// One moment of a run, before the instruction at `pc`.
pub struct Scene<'a> {
    pub map: &'a SourceMap<'a>,
    pub facts: &'static Facts,
    pub pc: u32,
    /// The address of the instruction that has just run.
    pub previous: Option<u32>,
    pub time: u64,
    pub values: Values,
    pub status: u32,
    pub calls: &'a Calls,
    pub writers: &'a Shadow<Option<Writer>>,
    /// Gives what a place in memory holds.
    memory: &'a dyn Fn(u32, frisc_sim::isa::Width) -> u32,
}

/// Something that looks at a run. At a call and at a return, the scene's calls are the caller's.
pub trait Watcher {
    fn entered(&mut self, _scene: &Scene, _call: &Activation) {}
    fn returned(&mut self, _scene: &Scene, _call: &Activation) {}
    /// The instruction at PC is about to run.
    fn step(&mut self, scene: &Scene, flow: &Flow);
}

#[derive(Default)]
pub struct Follower {
    calls: Calls,
    writers: Shadow<Option<Writer>>,
    previous: Option<u32>,
}

impl Follower {
    /// It must be called before every step of `run`.
    pub fn before_step<P: Processor>(&mut self, map: &SourceMap, run: &P::Run, watcher: &mut impl Watcher) {
        let cpu = run.cpu();
        self.catch_up::<P>(map, run, watcher);
        let (flow, pc, time) = (cpu.next_flow(), cpu.pc(), cpu.instructions());
        self.with_scene(map, cpu, |scene| watcher.step(scene, &flow));
        for Assignment { to, from } in flow.assignments {
            let copied = if let Formula::Copy(place) = from { *self.writers.get(place) } else { None };
            self.writers.set(to, Some(Writer { last: pc, origin: copied.map_or(pc, |writer| writer.origin), time }));
        }
        self.previous = Some(pc);
    }

    /// Shows the returns and the calls that the last step has made. An interrupt may follow either at once.
    fn catch_up<P: Processor>(&mut self, map: &SourceMap, run: &P::Run, watcher: &mut impl Watcher) {
        let (cpu, depth) = (run.cpu(), run.frames().len());
        let was_interrupted = cpu.aftermath().interrupt.is_some() && self.previous.is_some();
        while let Some(call) = self.calls.take_if(|call| call.depth + usize::from(was_interrupted) > depth) {
            self.calls = call.caller.clone();
            self.with_scene(map, cpu, |scene| watcher.returned(scene, &call));
        }
        let new = depth - self.calls.as_ref().map_or(0, |call| call.depth);
        for frame in run.frames().rev().take(new).collect::<SmallVec<[Frame; 2]>>().into_iter().rev() {
            let call = self.with_scene(map, cpu, |scene| Activation {
                frame,
                values: scene.values,
                base: frame.slot.map_or(scene.sp(), |slot| slot.wrapping_add(4)),
                time: scene.time,
                depth: scene.depth() + 1,
                caller: scene.calls.clone(),
            });
            self.with_scene(map, cpu, |scene| watcher.entered(scene, &call));
            self.calls = Some(Rc::new(call));
        }
    }

    pub fn with_scene<P: Processor, T>(&self, map: &SourceMap, cpu: &P, look: impl FnOnce(&Scene) -> T) -> T {
        let facts = const { &P::FACTS };
        let value = |index: usize| if index < facts.registers.len() { cpu.register(Register(index)) } else { 0 };
        look(&Scene {
            map,
            facts,
            pc: cpu.pc(),
            previous: self.previous,
            time: cpu.instructions(),
            values: std::array::from_fn(value),
            status: cpu.status(),
            calls: &self.calls,
            writers: &self.writers,
            memory: &|address, width| cpu.read(address, width),
        })
    }
}

impl Scene<'_> {
    pub fn sp(&self) -> u32 {
        self.values[self.facts.stack_pointer.0]
    }

    pub fn depth(&self) -> usize {
        self.calls.as_ref().map_or(0, |call| call.depth)
    }

    pub fn value(&self, place: Place) -> u32 {
        match place {
            Place::Register(register) => self.values[register.0],
            Place::Flags => self.status,
            Place::Memory(address, width) => (self.memory)(address, width),
        }
    }

    /// The registers that hold a program's own values: all but SP and the link register.
    pub fn general_registers(&self) -> impl Iterator<Item = Register> + use<> {
        let Facts { registers, stack_pointer, link, .. } = *self.facts;
        (0..registers.len()).map(Register).filter(move |&register| register != stack_pointer && Some(register) != link)
    }

    pub fn name(&self, register: Register) -> &'static str {
        self.facts.registers[register.0]
    }

    pub fn routine(&self, call: &Activation) -> String {
        self.map.routine_name(Some(call.frame.callee))
    }

    /// A warning about the instruction at `address`, which runs within the present calls.
    pub fn warning(&self, address: u32, text: &str, help: String) -> Message {
        self.message(address, self.calls.as_deref(), self.map.warning_at(address, text).help(help))
    }

    /// A warning about an instruction of `call`, which has just returned.
    pub fn warning_in(&self, call: &Activation, address: u32, text: &str, help: String) -> Message {
        self.message(address, Some(call), self.map.warning_at(address, text).help(help))
    }

    /// Puts `diagnostic` on the line of `address`, which runs within `call`.
    pub fn message(&self, address: u32, call: Option<&Activation>, diagnostic: Diagnostic) -> Message {
        let frames = std::iter::successors(call, |call| call.caller.as_deref()).map(|call| call.frame);
        let mut message = self.map.message_at(address, diagnostic);
        message.calls = self.map.call_chain(frames, self.map.line_at(address));
        message
    }
}
