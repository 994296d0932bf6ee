//! Anyone's assembly: which processor it is for, and the image of an ARM program.

use arm_sim::{AsmError, Content, Image};
use frisc_sim::{Dialect, Machine};
use ppjc_frontend::{Diagnostic, Severity};

use crate::compile;
use crate::file::{File, SavedAs};
use crate::kind::Kind;
use crate::message::{Message, Rejection, Warned};
use crate::spanned::Spanned;
use crate::vocabulary::{Target, likely_target};

/// The processor that a file is for. The text decides if only one assembler takes it, or if its words are clearly those
/// of one. Otherwise the file's name does, and a note says so.
pub fn target_of(file: &File) -> Warned<Target> {
    let fits_frisc = compile::assemble(file, Dialect::Relaxed, Machine::default()).is_ok();
    let fits_arm = arm_sim::assemble(file.text()).is_ok_and(|image| !image.bytes().is_empty());
    let by_text = match (fits_frisc, fits_arm) {
        (true, false) => Some(Target::Frisc),
        (false, true) => Some(Target::Arm),
        (true, true) => None,
        (false, false) => likely_target(file.text()),
    };
    match by_text {
        Some(target) => Warned::clean(target),
        None if file.name().to_ascii_lowercase().ends_with(".s") => {
            let note =
                Message::note("this is read as ARM, since its name ends in `.s`; `--target frisc` reads it as FRISC");
            Warned { value: Target::Arm, warnings: vec![note] }
        }
        None => Warned::clean(Target::Frisc),
    }
}

/// Why an ARM program has no image.
#[derive(Debug)]
pub enum ArmRefusal {
    /// The course's tools would refuse it too.
    Rejected(Rejection),
    /// It may well be right, but it uses what is not built here.
    Unsupported(Rejection),
}

/// Assembles anyone's ARM program, as the course's tools would.
pub fn for_arm(file: &File) -> Result<Warned<Image>, ArmRefusal> {
    let rejected = |error: Diagnostic| ArmRefusal::Rejected(Rejection::of(file, Kind::ArmAssembly, [error]));
    if let SavedAs::MarkedUtf8 | SavedAs::Utf16 = file.saved_as() {
        let what = if file.saved_as() == SavedAs::Utf16 { "is in UTF-16" } else { "starts with a byte-order mark" };
        let error = Diagnostic::error(0..0, format!("the file {what}, which the course's assembler rejects"));
        return Err(rejected(error.help("save it as UTF-8 without a byte-order mark")));
    }
    let image = arm_sim::assemble(file.text()).map_err(|errors| match errors.iter().any(AsmError::is_unsupported) {
        true => ArmRefusal::Unsupported(Rejection(Message::all(file, errors))),
        false => ArmRefusal::Rejected(Rejection::of(file, Kind::ArmAssembly, errors)),
    })?;
    // Decoding has changed the bytes of such a string, so the image would not be the course's.
    let mut data = image.placements().iter().filter(|placement| placement.content == Content::Data);
    if file.saved_as() == SavedAs::Windows1250
        && let Some(string) = data.find(|placement| !file.text()[placement.span.clone()].is_ascii())
    {
        let error = Diagnostic::error(string.span.clone(), "a string that is not in UTF-8 is not supported here");
        let error = error.help("save the file as UTF-8, or write each such byte as an escape, such as `\\xE8`");
        return Err(ArmRefusal::Unsupported(Message::at(file, error).into()));
    }
    let warning = |error: &AsmError| {
        let mut diagnostic = error.clone().into_diagnostic();
        diagnostic.severity = Severity::Warning;
        diagnostic
    };
    Ok(Warned { warnings: Message::all(file, image.warnings().iter().map(warning)), value: image })
}
