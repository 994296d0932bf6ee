//! `ppjc opt`: runs passes of the optimiser on SSA text.

use std::collections::HashSet;
use std::path::PathBuf;

use ppjc_driver::{compile, optimiser};
use ppjc_ir::OptLevel;
use ppjc_ir::pipeline::{Pass, Settings, Step, Target, When, run_steps};

use super::options;
use crate::failure::{Failure, Outcome};
use crate::io::output;
use crate::io::report::Reporter;

#[derive(clap::Args)]
pub struct Args {
    /// SSA text from `ppjc --emit ssa`, or a source; `-` is stdin
    #[arg(required_unless_present = "list")]
    file: Option<PathBuf>,
    /// The passes to run, in this order [default: all that the target runs at the level]
    #[arg(long, value_name = "A,B,C", value_delimiter = ',')]
    passes: Option<Vec<String>>,
    /// The processor that the passes work for [default: PPJC_TARGET or frisc, or another that runs the passes]
    #[arg(long)]
    target: Option<TargetName>,
    /// 1 keeps the course's rule on folding, and 2 folds anything
    #[arg(short = 'O', value_name = "LEVEL", value_parser = options::level, overrides_with = "level", default_value = "2")]
    level: OptLevel,
    /// Where to write; `-` is stdout
    #[arg(short, value_name = "PATH", default_value = "-")]
    output: PathBuf,
    /// Name each pass, with a line on what it does; with --target, only those that it runs
    #[arg(long, conflicts_with_all = ["file", "passes"])]
    list: bool,
    /// Verify the code after each pass, which this command always does
    #[arg(long)]
    verify: bool,
    #[command(flatten)]
    source: options::SourceChoice,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum TargetName {
    Frisc,
    Arm,
    /// This machine, as with --jit
    #[value(alias = "jit")]
    Native,
}

const TARGETS: [TargetName; 3] = [TargetName::Frisc, TargetName::Native, TargetName::Arm];

/// What `opt` needs of a back end's pipeline.
struct BackEnd {
    /// The processor's name in a sentence.
    title: &'static str,
    target: &'static Target,
    steps: &'static [Step],
    passes: Vec<&'static Pass>,
}

impl BackEnd {
    fn named(name: TargetName) -> BackEnd {
        let (frisc, arm, native) =
            (&ppjc_backend_frisc::PIPELINE, &ppjc_backend_arm::PIPELINE, &ppjc_backend_cranelift::PIPELINE);
        match name {
            TargetName::Frisc => {
                BackEnd { title: "FRISC", target: frisc.target, steps: frisc.ssa, passes: frisc.passes() }
            }
            TargetName::Arm => BackEnd { title: "ARM", target: arm.target, steps: arm.ssa, passes: arm.passes() },
            TargetName::Native => {
                BackEnd { title: "native code", target: native.target, steps: native.ssa, passes: native.passes() }
            }
        }
    }

    fn has(&self, pass: &Pass) -> bool {
        self.passes.iter().any(|own| own.name == pass.name)
    }
}

pub fn run(args: &Args, report: &Reporter) -> Outcome {
    let mut seen = HashSet::new();
    let all = TARGETS.into_iter().flat_map(|name| BackEnd::named(name).passes);
    let all: Vec<&Pass> = all.filter(|pass| seen.insert(pass.name)).collect();
    if args.list {
        return list(args.target.map_or(all, |name| BackEnd::named(name).passes));
    }
    let names = args.passes.iter().flatten().map(|name| name.trim()).filter(|name| !name.is_empty());
    let chosen: Result<Vec<_>, _> = names.map(|name| optimiser::pass_named(name, &all)).collect();
    let chosen = chosen.map_err(|message| Failure::Unsupported(vec![*message]))?;
    let back_end = match args.target {
        Some(name) => BackEnd::named(name),
        None => back_end_for(&chosen, report)?,
    };
    for pass in chosen.iter().filter(|pass| !back_end.has(pass)) {
        report.note(format_args!(
            "the target `{}` does not run `{}`, so it may change nothing",
            back_end.target.name, pass.name
        ));
    }

    // Native code always has its checks, so a source gets them here too.
    let checks = back_end.target.name == ppjc_backend_cranelift::PIPELINE.target.name;
    let (input, settings) =
        (args.source.read(args.file.as_deref())?, Settings { level: args.level, checks, verify: true });
    let mut program = report.warnings_of(optimiser::ssa(&input.file, settings)?);
    let mut run = |steps: &[Step]| run_steps(&mut program, steps, back_end.target, settings, None);
    let outcome = match args.passes {
        Some(_) => chosen.iter().try_for_each(|pass| run(&[Step { level: OptLevel::O0, when: When::Always, pass }])),
        None => run(back_end.steps),
    };
    outcome.map_err(|broken| Failure::Fault(vec![compile::bug_report(&broken)]))?;
    output::write(&args.output, program.to_string().as_bytes(), &[&input])
}

/// The default target, unless it lacks one of the passes and another target has them all.
fn back_end_for(passes: &[&Pass], report: &Reporter) -> Outcome<BackEnd> {
    let default = BackEnd::named(match options::TargetName::to_compile_for(None)? {
        options::TargetName::Frisc => TargetName::Frisc,
        options::TargetName::Arm => TargetName::Arm,
    });
    let able = TARGETS.into_iter().map(BackEnd::named).find(|other| passes.iter().all(|pass| other.has(pass)));
    let Some((lacking, able)) = passes.iter().find(|pass| !default.has(pass)).zip(able) else { return Ok(default) };
    let (name, title) = (able.target.name, default.title);
    report.note(format_args!("the target is `{name}`, since {title} does not run `{}`", lacking.name));
    Ok(able)
}

fn list(mut passes: Vec<&Pass>) -> Outcome {
    passes.sort_by_key(|pass| (!pass.steps().is_empty(), pass.name));
    let width = passes.iter().map(|pass| pass.name.len()).max().unwrap_or(0);
    output::print(format_args!(
        "{}",
        passes.iter().map(|pass| format!("{:width$}  {}\n", pass.name, pass.summary)).collect::<String>()
    ))
}
