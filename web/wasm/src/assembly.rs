//! The text of the Assembly view, assembled for its processor and put among its devices.

use frisc_sim::devices::{Board, Device, DeviceError, System};
use frisc_sim::{Dialect, Machine};
use ppjc_driver::assembly::{self, ArmRefusal};
use ppjc_driver::{File, Message, Rejection, Target, Warned, compile};
use ppjc_views::Program;
use serde::{Deserialize, Serialize};
use tsify::Tsify;

use crate::processors::{AnyProgram, Either, ProcessorName};

#[derive(Clone, Copy, Deserialize, Tsify)]
#[serde(rename_all = "lowercase")]
pub enum MachineName {
    Friscjs,
    Classic,
    Frisc3,
}

#[derive(Clone, Copy, Deserialize, Tsify)]
#[serde(rename_all = "lowercase")]
pub enum BoardName {
    None,
    Lab2,
    Lab4,
}

#[derive(Deserialize, Tsify)]
pub struct Setup {
    text: String,
    /// If no processor is chosen, the text decides.
    processor: Option<ProcessorName>,
    machine: MachineName,
    strict: bool,
    board: BoardName,
    /// What `--device` and `--input` take, with blanks between.
    devices: String,
}

/// The part of a [`Setup`] that keeps it from running.
#[derive(Clone, Copy, Serialize, Tsify)]
#[serde(rename_all = "lowercase")]
pub enum Culprit {
    Text,
    Devices,
}

pub struct Refusal {
    pub culprit: Culprit,
    pub errors: Rejection,
}

pub struct Assembled {
    pub file: File,
    image: Either<(frisc_sim::Image, System), arm_sim::Image>,
}

impl Assembled {
    pub fn program(&self) -> AnyProgram<'_> {
        match &self.image {
            Either::Frisc((image, system)) => {
                Either::Frisc(Program::written(image, &self.file).in_system(system.clone()))
            }
            Either::Arm(image) => Either::Arm(Program::for_arm(image, &self.file)),
        }
    }
}

impl Setup {
    pub fn file(&self) -> File {
        File::new("the program", &self.text)
    }

    pub fn processor(&self) -> ProcessorName {
        self.processor.unwrap_or_else(|| match assembly::target_of(&self.file()).value {
            Target::Arm => ProcessorName::Arm,
            _ => ProcessorName::Frisc,
        })
    }

    pub fn assemble(&self, processor: ProcessorName) -> Result<Warned<Assembled>, Refusal> {
        let (file, in_text) = (self.file(), |errors| Refusal { culprit: Culprit::Text, errors });
        if processor == ProcessorName::Arm {
            let Warned { value, warnings } = assembly::for_arm(&file)
                .map_err(|(ArmRefusal::Rejected(errors) | ArmRefusal::Unsupported(errors))| in_text(errors))?;
            return Ok(Warned { value: Assembled { file, image: Either::Arm(value) }, warnings });
        }
        let machine = [Machine::FriscJs, Machine::Classic, Machine::Frisc3][self.machine as usize];
        let dialect = if self.strict { Dialect::Strict } else { Dialect::Relaxed };
        let Warned { value, mut warnings } = compile::assemble(&file, dialect, machine).map_err(in_text)?;
        let system = self.system().map_err(|errors| Refusal { culprit: Culprit::Devices, errors })?;
        warnings.extend(ppjc_views::guesses(&system));
        Ok(Warned { value: Assembled { file, image: Either::Frisc((value, system)) }, warnings })
    }

    fn system(&self) -> Result<System, Rejection> {
        let board = [None, Some(Board::Lab2), Some(Board::Lab4)][self.board as usize];
        let (devices, inputs): (Vec<&str>, Vec<&str>) =
            self.devices.split_whitespace().partition(|word| word.contains('@'));
        let refusal =
            |word: &str, error: DeviceError| Message::error(format_args!("in the devices, `{word}`: {error}"));
        let mut parsed = Vec::<Device>::new();
        for word in &devices {
            parsed.push(word.parse().map_err(|error| refusal(word, error))?);
        }
        let system = board.map_or_else(System::default, Board::system).with_devices(&parsed);
        let mut system = system.map_err(|error| refusal(&devices.join(" "), error))?;
        for word in inputs {
            word.parse().and_then(|input| system.set_input(input)).map_err(|error| refusal(word, error))?;
        }
        Ok(system)
    }
}
