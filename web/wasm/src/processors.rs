//! The two processors. The libraries are generic over them, and the page chooses one as it runs.

use ppjc_views::Program;
use serde::{Deserialize, Serialize};
use tsify::Tsify;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "lowercase")]
pub enum ProcessorName {
    Frisc,
    Arm,
}

/// Something that has a type for each processor.
pub enum Either<F, A> {
    Frisc(F),
    Arm(A),
}

pub type AnyProgram<'a> = Either<Program<'a>, Program<'a, arm_sim::Cpu>>;

/// Evaluates one expression for whichever processor it is. A closure could not be generic.
macro_rules! either {
    ($value:expr, $name:ident => $body:expr) => {
        match $value {
            $crate::processors::Either::Frisc($name) => $body,
            $crate::processors::Either::Arm($name) => $body,
        }
    };
}
pub(crate) use either;
