//! A *pass* is one transformation, with a name. A *step* is a row of a back end's table: a pass, with the level and the
//! condition under which it runs.

use cranelift_entity::EntitySet;

use super::{Context, Target};
use crate::analysis::CallGraph;
use crate::ssa::{Function, Program};
use crate::{FunctionId, Module, OptLevel};

/// What a pass has done.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    /// The code is as it was, so its analyses still hold.
    Nothing,
    Local,
    /// The pass has decided a branch, copied blocks or removed variables, which usually leaves work for other passes.
    /// A step can depend on this through [`When::After`].
    Structural,
}

impl Change {
    pub fn local_if(has_changed: bool) -> Change {
        if has_changed { Change::Local } else { Change::Nothing }
    }

    pub fn structural_if(has_changed: bool) -> Change {
        if has_changed { Change::Structural } else { Change::Nothing }
    }
}

/// How much of the program a pass sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scope {
    /// It sees one function, so the functions can be spread over the cores.
    EachFunction,
    /// It changes one function, and may read those that the function calls, which have had their turn.
    CalleesFirst,
    WholeProgram,
}

type OnFunction = fn(&mut Function, &Context) -> Change;

#[derive(Clone, Copy)]
pub(super) enum Work {
    Function(OnFunction),
    /// Each loop is given a preheader first.
    Loops(OnFunction),
    Program(fn(&mut Program, &CallGraph) -> Change),
    /// The steps run again while the first of them makes a structural change, up to so many times in all.
    Group {
        steps: &'static [Step],
        most_runs: u32,
    },
}

/// A pass on SSA form, or a named group of such passes.
pub struct Pass {
    /// The name that `ppjc opt --passes` takes.
    pub name: &'static str,
    pub summary: &'static str,
    pub(super) scope: Scope,
    pub(super) work: Work,
}

impl Pass {
    pub const fn on_function(name: &'static str, summary: &'static str, run: OnFunction) -> Pass {
        Pass { name, summary, scope: Scope::EachFunction, work: Work::Function(run) }
    }

    /// A pass on one function that needs each loop to have a preheader.
    pub const fn on_loops(name: &'static str, summary: &'static str, run: OnFunction) -> Pass {
        Pass { name, summary, scope: Scope::EachFunction, work: Work::Loops(run) }
    }

    /// A pass on one function that reads the bodies of its callees.
    pub const fn with_callees(name: &'static str, summary: &'static str, run: OnFunction) -> Pass {
        Pass { name, summary, scope: Scope::CalleesFirst, work: Work::Function(run) }
    }

    pub const fn on_program(
        name: &'static str,
        summary: &'static str,
        run: fn(&mut Program, &CallGraph) -> Change,
    ) -> Pass {
        Pass { name, summary, scope: Scope::WholeProgram, work: Work::Program(run) }
    }

    /// A group has the scope of its first step, and that must be the widest.
    pub const fn group(name: &'static str, summary: &'static str, steps: &'static [Step]) -> Pass {
        Pass::repeated(name, summary, 1, steps)
    }

    /// A group that runs again while its first step makes a structural change, up to `most_runs` times in all.
    pub const fn repeated(name: &'static str, summary: &'static str, most_runs: u32, steps: &'static [Step]) -> Pass {
        let is_on_program = matches!(steps[0].pass.scope, Scope::WholeProgram);
        assert!(!is_on_program || most_runs == 1, "only a group that works on one function at a time can repeat");
        Pass { name, summary, scope: steps[0].pass.scope, work: Work::Group { steps, most_runs } }
    }

    /// The steps of a group. Any other pass has none.
    pub fn steps(&self) -> &'static [Step] {
        if let Work::Group { steps, .. } = self.work { steps } else { &[] }
    }
}

/// The condition under which a step runs on a function.
#[derive(Clone, Copy)]
pub enum When {
    Always,
    HasLoops,
    /// The function has a loop inside a loop.
    HasNests,
    /// The function has a block of more instructions than people mostly write in a row.
    HasLongBlock,
    HasCalls,
    CallsItself,
    /// The function has a result, is called, and writes nothing that its callers can see.
    OnlyReads,
    /// The function calls one that writes nothing.
    CallsReader,
    /// One of these passes made a structural change when it last ran. Only steps on each function may be between them.
    After(&'static [&'static Pass]),
}

pub struct Step {
    /// The lowest level at which the step runs.
    pub level: OptLevel,
    pub when: When,
    pub pass: &'static Pass,
}

/// A table makes its steps with the function that names their scope, and it does not compile if that is the wrong one.
impl Step {
    pub const fn each_function(level: OptLevel, when: When, pass: &'static Pass) -> Step {
        assert!(matches!(pass.scope, Scope::EachFunction));
        Step { level, when, pass }
    }

    pub const fn callees_first(level: OptLevel, when: When, pass: &'static Pass) -> Step {
        assert!(matches!(pass.scope, Scope::CalleesFirst));
        Step { level, when, pass }
    }

    pub const fn whole_program(level: OptLevel, pass: &'static Pass) -> Step {
        assert!(matches!(pass.scope, Scope::WholeProgram));
        Step { level, when: When::Always, pass }
    }
}

/// A pass on the whole program in the stack IR. It runs at every level, and gives a new module if it changes anything.
pub struct StackPass {
    pub name: &'static str,
    /// The set has the functions that are to be kept whole, whatever their size.
    pub run: fn(&Module, &Target, &EntitySet<FunctionId>) -> Option<Module>,
}
