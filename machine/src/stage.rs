//! The last stage of a back end's pipeline, which takes one function from SSA form to a list of instructions. It runs
//! the steps of the back end's table, checks the allocation if that is asked for, and tells the observer.

use std::fmt::Display;

use ppjc_ir::pipeline::{self, BrokenCode, Change, Event, Observer};
use ppjc_ir::ssa::Function;
use ppjc_ir::{FunctionId, Line};

use crate::allocation::Allocation;
use crate::check::check;
use crate::code::{Code, Located};
use crate::placement::Placed;
use crate::processor::Processor;
use crate::registers::RegisterSet;
use crate::selection::Surroundings;
use crate::virtual_code::VirtualCode;

/// A step that improves the code and leaves it in the same form.
pub struct MachinePass<Form> {
    pub name: &'static str,
    pub run: fn(&mut Form),
}

/// The steps run in the order of the fields. Each plain function among them turns the code into its next form.
pub struct MachineSteps<P: Processor + 'static> {
    pub instruction_selection: fn(&Function, Surroundings) -> VirtualCode<P>,
    pub register_allocation: fn(VirtualCode<P>) -> Allocation<P>,
    pub on_allocation: &'static [MachinePass<Allocation<P>>],
    /// Takes whether the function must check for stack overflow, and the line of its heading.
    pub frame_insertion: fn(&Allocation<P>, bool, Line) -> Code<P>,
    pub on_code: &'static [MachinePass<Code<P>>],
    pub block_placement: fn(Code<P>) -> Vec<Located<Placed<P>>>,
}

/// One function to compile. Its callees have been compiled, unless they are in the same recursion.
pub struct Job<'a> {
    pub id: FunctionId,
    pub function: &'a Function,
    pub surroundings: Surroundings<'a>,
    pub verify: bool,
    pub observer: Observer<'a>,
}

pub struct Compiled<P: Processor> {
    pub code: Vec<Located<Placed<P>>>,
    /// The registers that a call of the function may change.
    pub clobbers: RegisterSet,
    pub frame_bytes: u32,
    /// Some recursive call holds more stack than it does at `-O0`.
    pub exceeds_allowance: bool,
}

impl<P: Processor> MachineSteps<P> {
    /// `checks_stack` is told the size of the frame, and says whether the function must check for stack overflow.
    pub fn run(&self, job: Job, checks_stack: impl FnOnce(u32) -> bool) -> Result<Compiled<P>, BrokenCode> {
        let mut last_listing = String::new();
        let mut show = |pass: &'static str, code: &dyn Display| {
            let Some(observer) = job.observer else { return };
            let listing = code.to_string();
            let change = Change::local_if(listing != last_listing);
            observer(Event { pass, change, code: pipeline::Code::Machine { id: job.id, listing: &listing } });
            last_listing = listing;
        };

        let selected = (self.instruction_selection)(job.function, job.surroundings);
        show("instruction-selection", &selected);
        let mut allocation = (self.register_allocation)(selected);
        show("register-allocation", &allocation);
        job.check("register-allocation", &allocation)?;
        for &MachinePass { name, run } in self.on_allocation {
            run(&mut allocation);
            show(name, &allocation);
            job.check(name, &allocation)?;
        }
        let frame_bytes = allocation.frame().bytes();
        let mut code = (self.frame_insertion)(&allocation, checks_stack(frame_bytes), job.function.line);
        show("frame-insertion", &code);
        for &MachinePass { name, run } in self.on_code {
            run(&mut code);
            show(name, &code);
        }
        let code = (self.block_placement)(code);
        show(
            "block-placement",
            &std::fmt::from_fn(|f| code.iter().try_for_each(|one| writeln!(f, "{}", one.instruction))),
        );
        Ok(Compiled {
            code,
            clobbers: allocation.clobbers,
            frame_bytes,
            exceeds_allowance: allocation.exceeds_allowance,
        })
    }
}

impl Job<'_> {
    fn check<P: Processor>(&self, pass: &'static str, allocation: &Allocation<P>) -> Result<(), BrokenCode> {
        let Some(Err(rejection)) = self.verify.then(|| check(allocation)) else { return Ok(()) };
        let listing = format!("{}\n{allocation}", allocation.code);
        Err(BrokenCode { pass, function: self.function.name.clone(), problem: rejection.to_string(), listing })
    }
}
