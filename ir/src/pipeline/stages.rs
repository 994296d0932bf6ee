//! A back end's table of steps, and the way through its three stages: the stack IR, SSA form and machine code.

use std::borrow::Cow;

use cranelift_entity::EntitySet;
use rayon::prelude::*;

use super::run::{finish_program, sizes_after};
use super::{
    BrokenCode, Change, Code, Event, Observer, Pass, Settings, StackPass, Step, Target, is_worth_threads, run_steps,
};
use crate::analysis::straight_functions;
use crate::ssa::{self, BuildOptions, Program};
use crate::{FunctionId, Module, OptLevel};

pub struct Pipeline<Machine> {
    pub target: &'static Target,
    /// The cheap passes that are tried on a huge function of straight code. If they make it small, it is not split.
    pub trial: &'static [&'static Pass],
    /// The passes on the stack IR, which see the whole program.
    pub stack_ir: &'static [StackPass],
    pub ssa: &'static [Step],
    /// The steps from SSA form to machine code, which see one function. Only the back end knows what they are.
    pub machine: Machine,
}

/// A program after the first two stages.
pub struct Optimised<'m> {
    /// The stack IR after its passes. It has the same functions as `program`.
    pub module: Cow<'m, Module>,
    pub program: Program,
}

impl<Machine> Pipeline<Machine> {
    /// Runs the passes on the stack IR and on SSA form. The module must have passed [`verify`](crate::verify()).
    pub fn optimise<'m>(
        &self,
        module: &'m Module,
        settings: Settings,
        observer: Observer,
    ) -> Result<Optimised<'m>, BrokenCode> {
        let whole = self.functions_to_keep_whole(module, settings)?;
        let Optimised { mut module, mut program } = self.translate(module, &whole, settings, observer)?;
        finish_program(&program, "translation", Change::Structural, settings, observer)?;
        run_steps(&mut program, self.ssa, self.target, settings, observer)?;
        for function in program.functions.values() {
            if let Some(original) = function.copy_of {
                let copy = crate::Function { name: function.name.clone(), ..module.functions[original].clone() };
                module.to_mut().functions.push(copy);
            }
        }
        Ok(Optimised { module, program })
    }

    /// Splitting a function, or keeping its variables in memory, saves compile time and hides much from the passes.
    /// Straight code needs neither, unless it is still too large for the back end once it has been simplified.
    fn functions_to_keep_whole(
        &self,
        module: &Module,
        settings: Settings,
    ) -> Result<EntitySet<FunctionId>, BrokenCode> {
        if settings.level < OptLevel::O2 {
            return Ok(EntitySet::new());
        }
        let (mut whole, limit) =
            (straight_functions(module, self.target.small_memory.is_some()), self.target.largest_function);
        let huge: Vec<_> = whole.iter().filter(|&id| module.functions[id].code.len() > limit).collect();
        if !huge.is_empty() {
            let program = self.translate(module, &whole, settings, None)?.program;
            let sizes = sizes_after(&program, &huge, self.trial, self.target, settings)?;
            huge.into_iter().zip(sizes).filter(|&(_, size)| size > 2 * limit).for_each(|(id, _)| _ = whole.remove(id));
        }
        Ok(whole)
    }

    /// Runs the passes on the stack IR, and builds SSA form.
    fn translate<'m>(
        &self,
        module: &'m Module,
        whole: &EntitySet<FunctionId>,
        settings: Settings,
        observer: Observer,
    ) -> Result<Optimised<'m>, BrokenCode> {
        let mut module = Cow::Borrowed(module);
        for &StackPass { name: pass, run } in self.stack_ir {
            let changed = run(&module, self.target, whole);
            let change = Change::structural_if(changed.is_some());
            module = changed.map_or(module, Cow::Owned);
            if settings.verify
                && let Err(error) = crate::verify(&module)
            {
                let function = module.functions[error.function.unwrap_or(module.entry)].name.clone();
                return Err(BrokenCode { pass, function, problem: error.to_string(), listing: module.to_string() });
            }
            observer.inspect(|observer| observer(Event { pass, change, code: Code::StackIr(&module) }));
        }
        Ok(Optimised { program: build(&module, whole, settings), module })
    }

    /// Each pass on SSA form that the table has, with those inside its groups, in the order in which they first run.
    pub fn passes(&self) -> Vec<&'static Pass> {
        let (mut passes, mut pending) = (Vec::<&Pass>::new(), Vec::from_iter(self.ssa.iter().rev()));
        while let Some(&Step { pass, .. }) = pending.pop() {
            if passes.iter().all(|known| known.name != pass.name) {
                passes.push(pass);
                pending.extend(pass.steps().iter().rev());
            }
        }
        passes
    }
}

/// The SSA form of a verified module, before any pass.
pub fn to_ssa(module: &Module, settings: Settings) -> Program {
    build(module, &EntitySet::new(), settings)
}

fn build(module: &Module, whole: &EntitySet<FunctionId>, settings: Settings) -> Program {
    let (checks, opaque_variables) = (settings.checks, settings.level == OptLevel::O1);
    let build = |&(id, source): &(FunctionId, &crate::Function)| {
        ssa::build(module, source, BuildOptions { checks, opaque_variables, all_variables: whole.contains(id) })
    };
    let sources: Vec<_> = module.functions.iter().collect();
    let functions: Vec<_> = match is_worth_threads(sources.iter().map(|(_, source)| source.code.len()).sum()) {
        true => sources.par_iter().map(build).collect(),
        false => sources.iter().map(build).collect(),
    };
    Program { globals: module.globals.clone(), functions: functions.into_iter().collect(), entry: module.entry }
}
