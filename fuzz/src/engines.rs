//! Runs a program on each engine, to be compared with the interpreter.

use std::fmt;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::time::Duration;

use frisc_sim::{Cpu, Machine};
use ppjc_backend_arm as arm;
use ppjc_backend_cranelift as native;
use ppjc_backend_frisc as frisc;
use ppjc_grader::{End, Sandbox};
use ppjc_ir::pipeline::{Observer, Settings};
use ppjc_ir::stack_passes::{spill_operands, split_functions};
use ppjc_ir::{Fault, Module, OptLevel, ssa};

use crate::blame;
use crate::reference::Reference;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    /// The IR printed, parsed back and interpreted.
    IrText,
    /// The SSA form that native code is made from, interpreted. That shows an access out of bounds as a finding, where
    /// native code might crash the fuzzer or do no harm by luck.
    NativeSsa,
    /// FRISC code, on each of the three machines.
    Frisc(OptLevel),
    /// ARM code, assembled from its text.
    Arm(OptLevel),
    /// The JIT with a time limit, so that a wrong loop ends.
    Jit(OptLevel),
    /// The JIT without a time limit, whose checks change the code.
    Unlimited(OptLevel),
    /// The JIT without the processor's optional instructions.
    Baseline,
    /// The JIT, after every function has been split as only a huge one would be.
    Split,
    /// FRISC code, after the same splitting.
    SplitFrisc(OptLevel),
    /// ARM code, after the same splitting.
    SplitArm(OptLevel),
    /// The JIT's replay of a fault, which must also find the interpreter's chain of calls.
    Replay,
    Gcc,
}

impl Engine {
    /// FRISC and ARM come before the JIT because a wrong shared pass is then found in a simulator, not in this process.
    pub const ALL: [Engine; 20] = [
        Engine::IrText,
        Engine::Frisc(OptLevel::O0),
        Engine::Frisc(OptLevel::O1),
        Engine::Frisc(OptLevel::O2),
        Engine::Arm(OptLevel::O0),
        Engine::Arm(OptLevel::O1),
        Engine::Arm(OptLevel::O2),
        Engine::NativeSsa,
        Engine::Jit(OptLevel::O0),
        Engine::Jit(OptLevel::O1),
        Engine::Jit(OptLevel::O2),
        Engine::Unlimited(OptLevel::O2),
        Engine::Baseline,
        Engine::Split,
        Engine::SplitFrisc(OptLevel::O1),
        Engine::SplitFrisc(OptLevel::O2),
        Engine::SplitArm(OptLevel::O1),
        Engine::SplitArm(OptLevel::O2),
        Engine::Replay,
        Engine::Gcc,
    ];

    /// How the engine differs from the reference, if it does. A panic is a difference.
    pub fn disagreement(self, source: &str, reference: &Reference, checked: bool) -> io::Result<Option<String>> {
        let expected = show(reference.run.result);
        let results = catch_unwind(AssertUnwindSafe(|| match self {
            Engine::IrText => Ok(vec![reparse(&reference.module).map_or(expected.clone(), str::to_owned)]),
            Engine::NativeSsa => Ok(vec![interpret_ssa(reference)]),
            Engine::Frisc(level) => Ok(on_frisc(&reference.module, reference, level, checked)),
            Engine::SplitFrisc(level) => {
                Ok(in_pieces(reference).map_or(Vec::new(), |module| on_frisc(&module, reference, level, checked)))
            }
            Engine::Arm(level) => Ok(vec![on_arm(&reference.module, reference, level, checked)]),
            Engine::SplitArm(level) => {
                Ok(in_pieces(reference).iter().map(|module| on_arm(module, reference, level, checked)).collect())
            }
            Engine::Replay => Ok(vec![replay(reference).unwrap_or(expected.clone())]),
            Engine::Jit(_) | Engine::Unlimited(_) | Engine::Baseline => Ok(vec![self.run_natively(&reference.module)]),
            Engine::Split => Ok(in_pieces(reference).iter().map(|module| self.run_natively(module)).collect()),
            Engine::Gcc => gcc(source).map(|output| vec![output]),
        }));
        let results = results.unwrap_or_else(|panic| {
            let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            Ok(vec![format!("a panic: {}", message.and_then(|message| message.lines().next()).unwrap_or_default())])
        })?;
        let wrong = results.iter().position(|result| *result != expected);
        Ok(wrong.map(|index| {
            format!(
                "{self}{} gives {}, and --interpret gives {expected}{}",
                ["", " --machine classic", " --machine frisc3"][index],
                results[index],
                self.blame(reference, checked).map_or(String::new(), |blame| format!("; {blame}"))
            )
        }))
    }

    /// Names the first pass that changes the result, for an engine that runs passes.
    fn blame(self, reference: &Reference, checked: bool) -> Option<String> {
        let (level, checks) = match self {
            Engine::IrText | Engine::Replay | Engine::Gcc => return None,
            Engine::Frisc(OptLevel::O0) | Engine::Arm(OptLevel::O0) => return None,
            Engine::Frisc(level) | Engine::SplitFrisc(level) | Engine::Arm(level) | Engine::SplitArm(level) => {
                (level, checked)
            }
            _ => (self.native_options().level, true),
        };
        let is_split = matches!(self, Engine::Split | Engine::SplitFrisc(_) | Engine::SplitArm(_));
        let pieces = is_split.then(|| in_pieces(reference)).flatten();
        let module = pieces.as_ref().unwrap_or(&reference.module);
        let settings = Settings { level, checks, verify: true };
        let compile = |observer: Observer| match self {
            Engine::Frisc(_) | Engine::SplitFrisc(_) => drop(frisc::PIPELINE.optimise(module, settings, observer)),
            Engine::Arm(_) | Engine::SplitArm(_) => drop(arm::PIPELINE.optimise(module, settings, observer)),
            _ => drop(native::PIPELINE.optimise(module, settings, observer)),
        };
        // A pass that has panicked or broken the code has been reported already, and would do so again here.
        catch_unwind(AssertUnwindSafe(|| blame::first_wrong_pass(&reference.run, compile))).ok()
    }

    fn run_natively(self, module: &Module) -> String {
        native::run(module, &self.native_options()).map_or_else(|error| error.to_string(), |run| show(run.result))
    }

    fn native_options(self) -> native::Options {
        let mut options = native::Options::default();
        options.verify = true;
        match self {
            Engine::Jit(level) => (options.level, options.time_limit) = (level, Some(Duration::from_secs(5))),
            Engine::Unlimited(level) => options.level = level,
            Engine::Baseline => options.cpu = native::Cpu::Baseline,
            _ => {}
        }
        options
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Engine::IrText => write!(f, "--emit ir"),
            Engine::NativeSsa => write!(f, "the SSA form for --jit, interpreted,"),
            Engine::Frisc(level) => write!(f, "--run -{level:?}"),
            Engine::Arm(level) => write!(f, "--run --target arm -{level:?}"),
            Engine::Jit(level) => write!(f, "--jit -{level:?} --timeout 5"),
            Engine::Unlimited(level) => write!(f, "--jit -{level:?}"),
            Engine::Baseline => write!(f, "--jit --cpu baseline"),
            Engine::Split => write!(f, "--jit with every function in pieces"),
            Engine::SplitFrisc(level) => write!(f, "--run -{level:?} with every function in pieces"),
            Engine::SplitArm(level) => write!(f, "--run --target arm -{level:?} with every function in pieces"),
            Engine::Replay => write!(f, "--jit, replayed for its calls"),
            Engine::Gcc => write!(f, "gcc"),
        }
    }
}

fn show(result: Result<i32, Fault>) -> String {
    result.map_or_else(|fault| format!("`{fault}`"), |value| value.to_string())
}

fn reparse(module: &Module) -> Option<&'static str> {
    (module.to_string().parse().as_ref() != Ok(module)).then_some("text that does not read back as the same module")
}

fn interpret_ssa(reference: &Reference) -> String {
    let settings = Settings { level: OptLevel::O2, checks: true, verify: true };
    match native::PIPELINE.optimise(&reference.module, settings, None) {
        Ok(optimised) => ssa::interpret(&optimised.program, &blame::limits(&reference.run))
            .map_or_else(|stop| format!("`{stop}`"), |value| value.to_string()),
        Err(broken) => broken.to_string(),
    }
}

fn on_frisc(module: &Module, reference: &Reference, level: OptLevel, checked: bool) -> Vec<String> {
    let assembly = match frisc::compile(module, &Default::default(), &verifying(level, checked)) {
        Ok(assembly) => assembly,
        Err(error) => return vec![error.to_string()],
    };
    let run = |machine| {
        let mut cpu = Cpu::new(&assembly.image(machine));
        cpu.run(Some(max_cycles(reference))).map_or_else(|fault| format!("`{fault}`"), |()| show(assembly.result(&cpu)))
    };
    vec![run(Machine::FriscJs), run(Machine::Classic), run(Machine::Frisc3)]
}

fn on_arm(module: &Module, reference: &Reference, level: OptLevel, checked: bool) -> String {
    let assembly = match arm::compile(module, &Default::default(), &verifying(level, checked)) {
        Ok(assembly) => assembly,
        Err(error) => return error.to_string(),
    };
    let mut cpu = arm_sim::Cpu::new(&assembly.image());
    match cpu.run(Some(max_cycles(reference))) {
        Err(fault) => format!("`{fault}`"),
        Ok(()) if cpu.are_cycles_estimated() => "code that is not all ARMv4T".to_owned(),
        Ok(()) => show(assembly.result(&cpu)),
    }
}

/// The options for FRISC and for ARM, which share their type.
fn verifying(level: OptLevel, checked: bool) -> frisc::Options {
    let mut options = frisc::Options::default();
    (options.level, options.checked, options.verify) = (level, checked, true);
    options
}

/// A limit that is far above what any right code of ours takes.
fn max_cycles(reference: &Reference) -> u64 {
    1_000_000 + 1_000 * reference.run.steps
}

/// The program with its largest function in about five pieces, or `None` if there is nothing to cut.
fn in_pieces(reference: &Reference) -> Option<Module> {
    let piece = reference.module.functions.values().map(|function| function.code.len()).max()? / 5 + 1;
    let mut module = reference.module.clone();
    for (id, function) in reference.module.functions.iter().filter(|(_, function)| function.code.len() > piece) {
        module.functions[id] = spill_operands(&reference.module, function)?;
    }
    split_functions(&module, piece, piece)
}

/// What is wrong with the replay, if anything is.
fn replay(reference: &Reference) -> Option<String> {
    let replay =
        native::replay(&reference.module, &Engine::Replay.native_options()).unwrap_or_else(|error| panic!("{error}"));
    let Some((fault, traceback)) = replay else { return Some("no fault".to_owned()) };
    // The calls of a huge function's pieces are left to whoever shows the chain.
    let is_split = traceback.names.len() > reference.module.functions.len();
    let agrees = Err(fault) == reference.run.result && (is_split || traceback == reference.run.traceback);
    (!agrees).then(|| format!("`{fault}` under {:?}", traceback.activations))
}

pub fn has_gcc() -> bool {
    std::process::Command::new("gcc").arg("--version").output().is_ok_and(|output| output.status.success())
}

/// What the program prints when gcc has compiled it as C.
fn gcc(source: &str) -> io::Result<String> {
    let printing = format!(
        "#define main ppjc_main\n{source}#undef main\nint printf(const char *, ...);\n\
         int main(void) {{ printf(\"%d\", ppjc_main()); }}\n"
    );
    let (sandbox, program) = (Sandbox::default(), Path::new(".").join("program.exe"));
    let command =
        format!("gcc -x c -std=c99 -w -funsigned-char -fno-builtin -pipe -o program.exe - && {}", program.display());
    let finished = sandbox.scratch()?.run(&command, "", &printing)?;
    Ok(match finished.end {
        End::Exited(status) if status.success() => finished.stdout,
        _ => format!(
            "no value ({})",
            finished.stderr.lines().find(|line| line.contains("error")).unwrap_or("a crash or a hang")
        ),
    })
}
