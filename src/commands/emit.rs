//! `ppjc --emit STAGE FILE`: prints one stage of a compilation.

use std::path::Path;

use ppjc_backend_cranelift as native;
use ppjc_driver::back_end::{ArmAssembly, FriscAssembly};
use ppjc_driver::labs::source::{is_tree, rebuild};
use ppjc_driver::{File, compile, optimiser};
use ppjc_ir::Module;
use ppjc_ir::pipeline::Settings;

use super::options::TargetName;
use crate::failure::{Failure, Outcome};
use crate::io::input::Input;
use crate::io::output;
use crate::io::report::Reporter;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Stage {
    /// As lab 1 prints them
    Tokens,
    /// As lab 2 prints it
    Tree,
    /// The source that a tree stands for, with each token on its line
    Source,
    /// The stack IR
    Ir,
    /// The textbook's three-address code, in basic blocks
    ThreeAddress,
    /// Each function's control-flow graph, in DOT
    Cfg,
    /// Each function's dominator tree, in DOT
    Dominators,
    /// The SSA form before any pass, for `ppjc opt`; -O2 unless another level is given
    Ssa,
    /// The code after each pass for the target, or with --jit for this machine; -O2 unless another level is given
    Passes,
    /// Cranelift's IR
    Clif,
    /// This machine's assembly
    Native,
}

pub struct Request {
    pub stage: Stage,
    /// `--jit` was given.
    pub is_native: bool,
    /// The value of `--target`, if it was given.
    pub target: Option<TargetName>,
    pub assembly: ppjc_backend_frisc::Options,
    pub native: native::Options,
}

impl Request {
    fn settings(&self) -> Settings {
        Settings {
            level: self.assembly.level,
            checks: self.is_native || self.assembly.checked,
            verify: self.assembly.verify,
        }
    }
}

pub fn run(request: &Request, input: &Input, path: Option<&Path>, report: &Reporter) -> Outcome {
    let (file, stage) = (&input.file, request.stage);
    let (is_of_a_back_end, is_of_cranelift) =
        (matches!(stage, Stage::Ssa | Stage::Passes), matches!(stage, Stage::Clif | Stage::Native));
    if !is_of_a_back_end && (request.target.is_some() || (request.is_native && !is_of_cranelift)) {
        return Err(Failure::Usage("only `--emit ssa` and `--emit passes` take `--target` or `--jit`".to_owned()));
    }
    let module = || compile::module(file).map(|module| report.warnings_of(module));
    let text = match stage {
        Stage::Tokens => compile::tokens(file)?,
        Stage::Tree => return tree(input, path),
        Stage::Source => source(file)?,
        Stage::Ir => module()?.to_string(),
        Stage::ThreeAddress => optimiser::three_address_code(&module()?).text,
        Stage::Cfg => optimiser::control_flow_graph(&module()?, compile::source(file), None),
        Stage::Dominators => optimiser::dominator_tree(&module()?, compile::source(file), None),
        Stage::Ssa => report.warnings_of(optimiser::ssa(file, request.settings())?).to_string(),
        Stage::Passes if request.is_native => native_passes(&module()?, request.settings(), report),
        Stage::Passes => report.warnings_of(match TargetName::to_compile_for(request.target)? {
            TargetName::Frisc => optimiser::passes_of::<FriscAssembly>(&module()?, &request.assembly),
            TargetName::Arm => optimiser::passes_of::<ArmAssembly>(&module()?, &request.assembly),
        }),
        Stage::Clif => native::clif(&module()?, &request.native)?,
        Stage::Native => native::native(&module()?, &request.native)?,
    };
    output::write(path.unwrap_or(Path::new("-")), text.as_bytes(), &[input])
}

/// A source is laid out as its tree would be, so it loses its comments.
fn source(file: &File) -> Outcome<String> {
    if is_tree(file) {
        return Ok(rebuild(file)?.source.text().to_owned());
    }
    let mut text = Vec::new();
    compile::write_tree(file, &mut text)?;
    Ok(rebuild(&File::decode(file.name(), text))?.source.text().to_owned())
}

fn tree(input: &Input, path: Option<&Path>) -> Outcome {
    // A long program's tree is mostly indentation, and can be far larger than memory.
    let Some(path) = path else { return output::until_closed(|out| Ok(compile::write_tree(&input.file, out)?)) };
    let mut text = Vec::new();
    compile::write_tree(&input.file, &mut text)?;
    output::write(path, &text, &[input])
}

fn native_passes(module: &Module, settings: Settings, report: &Reporter) -> String {
    optimiser::history(module, |observer| {
        if let Err(broken) = native::PIPELINE.optimise(module, settings, observer) {
            report.warning(broken);
        }
    })
}
