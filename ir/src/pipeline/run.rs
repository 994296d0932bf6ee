//! Runs steps on a program in SSA form. This is the only place that calls a pass. After each one it drops the analyses
//! if the code has changed, verifies the code if that is asked for, and tells the observer.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use cranelift_entity::EntitySet;
use rayon::prelude::*;

use super::context::Analyses;
use super::pass::{Scope, Work};
use super::{Change, Code, Context, Event, Observer, Pass, Step, Target, When, is_worth_threads};
use crate::analysis::{CallEffects, CallGraph, hot_functions};
use crate::edit::insert_preheaders;
use crate::ssa::{self, Declarations, Function, Listing, Program};
use crate::{FunctionId, OptLevel};

const LONG_BLOCK: usize = 64;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub level: OptLevel,
    /// The code checks its indices, and zeroes its local arrays.
    pub checks: bool,
    /// The verifier runs after each pass.
    pub verify: bool,
}

/// A pass has left code that the verifier rejects, which is a bug in ppjc.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the pass {pass} has broken `{function}`: {problem}")]
pub struct BrokenCode {
    pub pass: &'static str,
    pub function: String,
    pub problem: String,
    /// The function as the pass has left it.
    pub listing: String,
}

pub fn run_steps(
    program: &mut Program,
    steps: &[Step],
    target: &Target,
    settings: Settings,
    observer: Observer,
) -> Result<(), BrokenCode> {
    run_stages(program, steps, target, settings, observer, &mut None)
}

/// `known` keeps the effects of calls from one stage to the next, for as long as no pass changes anything.
fn run_stages(
    program: &mut Program,
    steps: &[Step],
    target: &Target,
    settings: Settings,
    observer: Observer,
    known: &mut Option<CallEffects>,
) -> Result<(), BrokenCode> {
    let steps: Vec<&Step> = steps.iter().filter(|step| settings.level >= step.level).collect();
    // Neighbouring steps on each function are done together, so that a function keeps its analyses between them.
    let is_on_each = |step: &Step| step.pass.scope == Scope::EachFunction;
    for steps in steps.chunk_by(|a, b| is_on_each(a) && is_on_each(b)) {
        let pass = steps[0].pass;
        if let Work::Program(run) = pass.work {
            let change = match known {
                Some(calls) => run(program, &calls.graph),
                None => run(program, &CallGraph::of_program(program)),
            };
            known.take_if(|_| change != Change::Nothing);
            finish_program(program, pass.name, change, settings, observer)?;
            continue;
        }
        if pass.scope == Scope::WholeProgram {
            run_stages(program, pass.steps(), target, settings, observer, known)?;
            continue;
        }
        let calls = known.take().unwrap_or_else(|| CallEffects::new(program));
        let hot =
            if pass.scope == Scope::CalleesFirst { hot_functions(program, &calls.graph) } else { EntitySet::new() };
        let Program { globals, functions, .. } = program;
        let declarations = Declarations::new(globals, functions);
        let stage = Stage { steps, target, settings, calls, hot, declarations, has_changed: false.into() };
        match pass.scope {
            Scope::CalleesFirst => stage.callees_first(functions, observer)?,
            _ => stage.each_function(functions, observer)?,
        }
        *known = (!stage.has_changed.into_inner()).then_some(stage.calls);
    }
    Ok(())
}

/// The size that each of these functions would have after some passes on one function. The program is not changed.
pub(super) fn sizes_after(
    program: &Program,
    ids: &[FunctionId],
    passes: &[&'static Pass],
    target: &Target,
    settings: Settings,
) -> Result<Vec<usize>, BrokenCode> {
    let steps: Vec<_> = passes.iter().map(|pass| Step::each_function(OptLevel::O0, When::Always, pass)).collect();
    let (steps, calls, hot) = (&Vec::from_iter(&steps), CallEffects::new(program), EntitySet::new());
    let stage =
        Stage { steps, target, settings, calls, hot, declarations: program.declarations(), has_changed: false.into() };
    let size = |&id: &FunctionId| {
        let mut function = program.functions[id].clone();
        stage.turn(id, None, None).run(&mut function).map(|()| function.size())
    };
    ids.iter().map(size).collect()
}

/// Verifies the whole program and shows it, as far as those are asked for.
pub(super) fn finish_program(
    program: &Program,
    pass: &'static str,
    change: Change,
    settings: Settings,
    observer: Observer,
) -> Result<(), BrokenCode> {
    if settings.verify {
        let declarations = program.declarations();
        program.present().try_for_each(|(_, function)| verify(&declarations, function, pass))?;
    }
    observer.inspect(|observer| observer(Event { pass, change, code: Code::Program(program) }));
    Ok(())
}

fn verify(declarations: &Declarations, function: &Function, pass: &'static str) -> Result<(), BrokenCode> {
    let checked = ssa::verify(declarations, function);
    checked.map_err(|error| broken(declarations, function, pass, format!("at {}, {error}", error.place)))
}

fn broken(declarations: &Declarations, function: &Function, pass: &'static str, problem: String) -> BrokenCode {
    let listing = Listing::for_comparing(declarations, function).to_string();
    BrokenCode { pass, function: function.name.clone(), problem, listing }
}

type Functions = cranelift_entity::PrimaryMap<FunctionId, Function>;

/// Steps that one function goes through before the next function has its turn.
struct Stage<'a> {
    steps: &'a [&'a Step],
    target: &'a Target,
    settings: Settings,
    calls: CallEffects,
    hot: EntitySet<FunctionId>,
    declarations: Declarations<'a>,
    has_changed: AtomicBool,
}

impl Stage<'_> {
    fn each_function(&self, functions: &mut Functions, observer: Observer) -> Result<(), BrokenCode> {
        let is_large = observer.is_none() && is_worth_threads(functions.values().map(Function::value_count).sum());
        let mut present: Vec<_> = functions.iter_mut().filter(|(_, function)| !function.is_removed).collect();
        if !is_large {
            return present.into_iter().try_for_each(|(id, function)| self.turn(id, None, observer).run(function));
        }
        present.par_iter_mut().try_for_each(|(id, function)| {
            let mut turn = self.turn(*id, None, None);
            if !self.steps.iter().any(|step| turn.applies(step, function)) {
                return Ok(());
            }
            // A thread works on its own copy. To grow what another thread has allocated, it would wait for that one's
            // lock.
            **function = function.clone();
            turn.run(function)
        })
    }

    fn callees_first(&self, functions: &mut Functions, observer: Observer) -> Result<(), BrokenCode> {
        for id in self.calls.graph.callees_first() {
            let mut turn = self.turn(id, Some(functions), observer);
            if !functions[id].is_removed && turn.applies(self.steps[0], &functions[id]) {
                let mut function = functions[id].clone();
                turn.run(&mut function)?;
                functions[id] = function;
            }
        }
        Ok(())
    }

    fn turn<'a>(&'a self, id: FunctionId, functions: Option<&'a Functions>, observer: Observer<'a>) -> Turn<'a> {
        let context = Context {
            target: self.target,
            folding: self.settings.level.into(),
            id,
            globals: self.declarations.globals,
            calls: &self.calls,
            functions,
            is_hot: self.hot.contains(id),
            analyses: Analyses::default(),
        };
        Turn { stage: self, context, observer, restructured_by: Vec::new() }
    }
}

/// Holds what is kept about one function while it goes through the steps of a stage.
struct Turn<'a> {
    stage: &'a Stage<'a>,
    context: Context<'a>,
    observer: Observer<'a>,
    /// The names of the passes that made a structural change when they last ran.
    restructured_by: Vec<&'static str>,
}

impl Turn<'_> {
    fn run(&mut self, function: &mut Function) -> Result<(), BrokenCode> {
        self.stage.steps.iter().try_for_each(|step| self.step(step, function).map(drop))
    }

    fn applies(&self, step: &Step, function: &Function) -> bool {
        let (context, calls) = (&self.context, self.context.calls);
        let (callees, only_reads) =
            (calls.graph.callees(context.id), |&id: &FunctionId| calls.of(id).writes.is_empty());
        self.stage.settings.level >= step.level
            && match step.when {
                When::Always => true,
                When::HasLoops => context.cfg(function).has_loops(),
                When::HasNests => context.loops(function).has_nests(),
                When::HasLongBlock => function.blocks.values().any(|block| block.code.len() > LONG_BLOCK),
                When::HasCalls => !callees.is_empty(),
                When::CallsItself => callees.contains(&context.id),
                When::OnlyReads => {
                    function.result.is_some() && calls.graph.call_count(context.id) > 0 && only_reads(&context.id)
                }
                When::CallsReader => callees.iter().any(only_reads),
                When::After(passes) => passes.iter().any(|pass| self.restructured_by.contains(&pass.name)),
            }
    }

    fn step(&mut self, step: &Step, function: &mut Function) -> Result<Change, BrokenCode> {
        if !self.applies(step, function) {
            return Ok(Change::Nothing);
        }
        let Pass { name, work, .. } = *step.pass;
        let change = match work {
            Work::Function(run) => self.pass(name, function, run)?,
            Work::Loops(run) => {
                if insert_preheaders(function, self.context.cfg(function)) {
                    self.finish("preheader-insertion", function, Change::Local)?;
                }
                self.pass(name, function, run)?
            }
            Work::Group { steps, most_runs } => self.group(steps, most_runs, function)?,
            Work::Program(_) => unreachable!("a pass on the whole program is in no stage"),
        };
        self.restructured_by.retain(|&other| other != name);
        self.restructured_by.extend((change == Change::Structural).then_some(name));
        Ok(change)
    }

    fn group(&mut self, steps: &[Step], most_runs: u32, function: &mut Function) -> Result<Change, BrokenCode> {
        let mut greatest = Change::Nothing;
        for _ in 0..most_runs {
            let first = self.step(&steps[0], function)?;
            greatest =
                steps[1..].iter().try_fold(greatest.max(first), |all, step| Ok(all.max(self.step(step, function)?)))?;
            if first != Change::Structural {
                break;
            }
        }
        Ok(greatest)
    }

    fn pass(
        &mut self,
        name: &'static str,
        function: &mut Function,
        run: fn(&mut Function, &Context) -> Change,
    ) -> Result<Change, BrokenCode> {
        let before = self.stage.settings.verify.then(|| function.fingerprint());
        let change = run(function, &self.context);
        if change == Change::Structural {
            function.clear_unreachable_blocks();
        }
        // The next pass would get analyses that no longer hold.
        if change == Change::Nothing && before.is_some_and(|before| before != function.fingerprint()) {
            let problem = "the code has changed, and the pass says that it has not".to_owned();
            return Err(broken(&self.stage.declarations, function, name, problem));
        }
        self.finish(name, function, change).map(|()| change)
    }

    fn finish(&mut self, pass: &'static str, function: &Function, change: Change) -> Result<(), BrokenCode> {
        let declarations = &self.stage.declarations;
        let mut verdict = Ok(());
        if change != Change::Nothing {
            self.context.analyses = Analyses::default();
            self.stage.has_changed.store(true, Relaxed);
            verdict = if self.stage.settings.verify { verify(declarations, function, pass) } else { verdict };
        }
        let code = Code::Function { id: self.context.id, function, declarations };
        self.observer.inspect(|observer| observer(Event { pass, change, code }));
        verdict
    }
}
