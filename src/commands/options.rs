//! Values that several commands take.

use std::path::Path;
use std::time::Duration;

use frisc_sim::{Dialect, Machine};
use ppjc_driver::{File, Language, Target, assembly, compile};
use ppjc_frontend::MANUALS_MAX_ARRAY;
use ppjc_grader::{Lab, Series};
use ppjc_ir::{MAX_ARRAY_LENGTH, OptLevel};
use ppjc_render::shortened;

use crate::failure::{Failure, Outcome};
use crate::io::input::Input;
use crate::io::report::Reporter;

/// The environment variable that names the processor to compile for when no flag does.
const TARGET_VARIABLE: &str = "PPJC_TARGET";

/// The options of the back ends for FRISC and ARM, which share their type.
pub fn for_assembly(file: &File, level: Option<OptLevel>, checked: bool) -> ppjc_backend_frisc::Options {
    let mut options = ppjc_backend_frisc::Options::default();
    (options.level, options.checked) = (level.unwrap_or(compile::default_level(file.language())), checked);
    options
}

pub fn level(text: &str) -> Result<OptLevel, &'static str> {
    match text {
        "0" => Ok(OptLevel::O0),
        "1" => Ok(OptLevel::O1),
        "2" => Ok(OptLevel::O2),
        _ => Err("the levels are -O0, -O1 and -O2"),
    }
}

pub fn lab(text: &str) -> Result<Lab, &'static str> {
    Lab::ALL.into_iter().find(|&lab| text.parse() == Ok(lab as u8)).ok_or("the labs are 1, 2, 3 and 4")
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0 && seconds < 1e9);
    seconds.map(Duration::from_secs_f64).ok_or("expected a number of seconds above 0, such as 10 or 0.5")
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub enum MachineName {
    /// The simulator that the course grades on
    #[default]
    Friscjs,
    /// The course's 2007 reference card
    Classic,
    /// The architecture course's processor of 2014
    Frisc3,
}

impl From<MachineName> for Machine {
    fn from(name: MachineName) -> Machine {
        match name {
            MachineName::Friscjs => Machine::FriscJs,
            MachineName::Classic => Machine::Classic,
            MachineName::Frisc3 => Machine::Frisc3,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum TargetName {
    Frisc,
    Arm,
}

impl TargetName {
    /// The processor that ppjc compiles for: the flag's, or else the environment's, or else FRISC. The environment
    /// never decides how someone's assembly is read.
    pub fn to_compile_for(flag: Option<TargetName>) -> Outcome<TargetName> {
        match (flag, std::env::var_os(TARGET_VARIABLE).filter(|value| !value.is_empty())) {
            (Some(target), _) => Ok(target),
            (None, None) => Ok(TargetName::Frisc),
            (None, Some(value)) => {
                let value = value.to_string_lossy();
                clap::ValueEnum::from_str(&value, true).map_err(|_| {
                    Failure::Usage(format!(
                        "{TARGET_VARIABLE} is `{}`, and must be `frisc` or `arm`",
                        shortened(&value)
                    ))
                })
            }
        }
    }

    /// The file that the course expects the program in.
    pub fn default_output(self) -> &'static Path {
        Path::new(ppjc_grader::Target::from(self).file_name())
    }
}

impl From<TargetName> for ppjc_grader::Target {
    fn from(name: TargetName) -> ppjc_grader::Target {
        match name {
            TargetName::Frisc => ppjc_grader::Target::Frisc,
            TargetName::Arm => ppjc_grader::Target::Arm,
        }
    }
}

/// How to read a file of assembly.
#[derive(clap::Args)]
#[group(id = "choice_of_assembly")]
pub struct AssemblyChoice {
    /// The processor [default: found from the text, or else arm for a .s file]
    #[arg(long)]
    target: Option<TargetName>,
    /// Accept only what the course's tools accept, and say how to write the rest. ARM is always read so
    #[arg(long)]
    strict: bool,
}

impl AssemblyChoice {
    /// Decides which processor the file is for. `has_frisc_flags` tells whether a flag was given that only FRISC has.
    pub fn target(&self, file: &File, has_frisc_flags: bool, report: &Reporter) -> Outcome<TargetName> {
        let found = || match assembly::target_of(file) {
            // Such a flag says more than the file's name does.
            guess if has_frisc_flags && !guess.warnings.is_empty() => TargetName::Frisc,
            found => match report.warnings_of(found) {
                Target::Arm => TargetName::Arm,
                _ => TargetName::Frisc,
            },
        };
        match self.target.unwrap_or_else(found) {
            TargetName::Arm if has_frisc_flags => Err(Failure::Usage(
                "this is an ARM program, and only FRISC has machines, boards and devices".to_owned(),
            )),
            target => Ok(target),
        }
    }

    pub fn dialect(&self) -> Dialect {
        if self.strict { Dialect::Strict } else { Dialect::Relaxed }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum LanguageName {
    Ppjc,
    /// The language of the course's lighter labs
    Pj,
}

#[derive(clap::Args)]
#[group(id = "choice_of_language")]
pub struct LanguageChoice {
    /// Which language [default: pj for a .pj file or PJ's tree, else ppjc]
    #[arg(long)]
    language: Option<LanguageName>,
}

impl LanguageChoice {
    pub fn given(&self) -> Option<Language> {
        self.language.map(|name| if name == LanguageName::Pj { Language::Pj } else { Language::PpjC })
    }

    pub fn series(&self) -> Option<Series> {
        self.language.map(|name| if name == LanguageName::Pj { Series::Pj } else { Series::PpjC })
    }

    /// Reads stdin for `-` or no path.
    pub fn read(&self, path: Option<&Path>) -> Outcome<Input> {
        let Input { path, file } = Input::read(path)?;
        let language = self.given().unwrap_or(file.language());
        Ok(Input { path, file: file.in_language(language) })
    }
}

/// How to read a source that is to be compiled.
#[derive(clap::Args)]
#[group(id = "choice_of_source")]
pub struct SourceChoice {
    #[command(flatten)]
    language: LanguageChoice,
    /// The most elements that an array may have, up to 16777216
    #[arg(long, value_name = "N", value_parser = array_length, default_value_t = MANUALS_MAX_ARRAY)]
    #[arg(allow_negative_numbers = true)]
    max_array: u32,
}

impl SourceChoice {
    /// Reads stdin for `-` or no path.
    pub fn read(&self, path: Option<&Path>) -> Outcome<Input> {
        let Input { path, file } = self.language.read(path)?;
        Ok(Input { path, file: file.with_max_array(self.max_array) })
    }
}

fn array_length(text: &str) -> Result<u32, String> {
    let length = text.parse().ok().filter(|length| (1..=MAX_ARRAY_LENGTH).contains(length));
    length.ok_or_else(|| format!("expected a number of elements from 1 to {MAX_ARRAY_LENGTH}, such as 1000000"))
}
