//! The program in the Compile view, and the code that is made of it.

use frisc_sim::Machine;
use ppjc_backend_frisc::Options;
use ppjc_driver::back_end::{ArmAssembly, FriscAssembly, Generated};
use ppjc_driver::compile::{self, Compilation};
use ppjc_driver::{File, Language, Rejection};
use ppjc_ir::{Line, Module, OptLevel};
use ppjc_views::Program;
use serde::{Deserialize, Serialize};
use tsify::Tsify;

use crate::processors::{AnyProgram, Either, ProcessorName, either};

#[derive(Clone, Copy, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "lowercase")]
pub enum SourceLanguage {
    Ppjc,
    Pj,
}

#[derive(Clone, Copy, Deserialize, Tsify)]
pub enum Optimisation {
    O0,
    O1,
    O2,
}

#[derive(Deserialize, Tsify)]
pub struct Source {
    text: String,
    language: SourceLanguage,
    /// The processor and the level for a run and for the passes.
    pub processor: ProcessorName,
    pub level: Optimisation,
    checked: bool,
}

impl Source {
    pub fn file(&self) -> File {
        File::new("the program", &self.text).in_language(match self.language {
            SourceLanguage::Ppjc => Language::PpjC,
            SourceLanguage::Pj => Language::Pj,
        })
    }

    pub fn options(&self, level: Optimisation) -> Options {
        let mut options = Options::default();
        (options.level, options.checked) = ([OptLevel::O0, OptLevel::O1, OptLevel::O2][level as usize], self.checked);
        options
    }

    pub fn build(&self, module: Module, processor: ProcessorName, level: Optimisation) -> Result<Built, Rejection> {
        let (file, options) = (self.file(), self.options(level));
        Ok(Built(match processor {
            ProcessorName::Frisc => {
                let compilation = compile::frisc(module, compile::source(&file), &options)?;
                Either::Frisc(Code { image: compilation.assembly.image(Machine::default()), compilation })
            }
            ProcessorName::Arm => {
                let compilation = compile::generate::<ArmAssembly>(module, compile::source(&file), &options)?;
                Either::Arm(Code { image: compilation.assembly.image(), compilation })
            }
        }))
    }
}

struct Code<A, I> {
    compilation: Compilation<A>,
    image: I,
}

pub struct Built(Either<Code<FriscAssembly, frisc_sim::Image>, Code<ArmAssembly, arm_sim::Image>>);

impl Built {
    pub fn assembly(&self) -> &dyn Generated {
        either!(&self.0, code => &code.compilation.assembly)
    }

    pub fn program(&self) -> AnyProgram<'_> {
        match &self.0 {
            Either::Frisc(code) => Either::Frisc(Program::compiled(&code.image, &code.compilation)),
            Either::Arm(code) => Either::Arm(Program::compiled_for_arm(&code.image, &code.compilation)),
        }
    }

    /// For each line of the assembly, the source line that it comes from.
    pub fn origins(&self) -> Vec<Option<Line>> {
        let (assembly, mut origins) = (self.assembly(), vec![None; self.assembly().text().lines().count()]);
        either!(&self.0, code => for placement in code.image.placements() {
            let origin = &mut origins[placement.line as usize - 1];
            *origin = origin.or(assembly.map().line_at(placement.address));
        });
        origins
    }
}
