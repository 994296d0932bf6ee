//! The back ends for FRISC and ARM behind one interface, so that whatever compiles a program or shows compiled code is
//! written once. A back end is named by the type of the assembly that it makes.

use std::any::Any;
use std::panic::RefUnwindSafe;

pub use ppjc_backend_arm::Assembly as ArmAssembly;
pub use ppjc_backend_frisc::Assembly as FriscAssembly;
use ppjc_backend_frisc::{Fallback, Options, SourceLines};
use ppjc_ir::Module;
use ppjc_ir::pipeline::{BrokenCode, Observer};
use ppjc_machine::program::ProgramMap;

/// A program that ppjc has compiled for either processor.
pub trait Generated: Any + Send + Sync + RefUnwindSafe {
    /// The processor's name, as people write it.
    fn processor(&self) -> &'static str;
    fn text(&self) -> &str;
    /// The size of the code and the data, without the stack.
    fn bytes(&self) -> u32;
    /// Says so if the program was compiled at a lower level than was asked for.
    fn fallback(&self) -> Option<&Fallback>;
    fn map(&self) -> &ProgramMap;
}

pub trait BackEnd: Generated + Clone {
    fn compile(module: &Module, lines: &SourceLines, options: &Options, observer: Observer) -> Result<Self, NoCode>;
}

/// Why a back end has made no code. Each text is the back end's own, and names its processor's limit.
#[derive(Debug, thiserror::Error)]
pub enum NoCode {
    /// The code and the data do not fit, which smaller code might mend.
    #[error("{0}")]
    TooLarge(String),
    #[error("{0}")]
    OtherLimit(String),
    #[error(transparent)]
    Broken(BrokenCode),
}

/// The two crates have the same items under the same names, so one text serves both.
macro_rules! back_end {
    ($krate:ident, $processor:literal) => {
        impl Generated for $krate::Assembly {
            fn processor(&self) -> &'static str {
                $processor
            }

            fn text(&self) -> &str {
                self.text()
            }

            fn bytes(&self) -> u32 {
                self.bytes()
            }

            fn fallback(&self) -> Option<&Fallback> {
                self.fallback()
            }

            fn map(&self) -> &ProgramMap {
                self.map()
            }
        }

        impl BackEnd for $krate::Assembly {
            fn compile(
                module: &Module,
                lines: &SourceLines,
                options: &Options,
                observer: Observer,
            ) -> Result<Self, NoCode> {
                $krate::compile_observed(module, lines, options, observer).map_err(|error| match error {
                    $krate::Error::Broken(broken) => NoCode::Broken(broken),
                    $krate::Error::TooLarge { .. } => NoCode::TooLarge(error.to_string()),
                    _ => NoCode::OtherLimit(error.to_string()),
                })
            }
        }
    };
}

back_end!(ppjc_backend_frisc, "FRISC");
back_end!(ppjc_backend_arm, "ARM");
