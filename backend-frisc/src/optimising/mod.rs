//! `-O1` and `-O2`. The table in `pipeline` lists every step. These files hold the ones that only FRISC has:
//!
//! | File | Job |
//! | --- | --- |
//! | `comparisons` | computes a comparison as a number without a jump |
//! | `erratum` | takes the workaround for a fault of FRISCjs out of loops |
//! | `select`, `operands`, `templates` | choose instructions, on virtual registers |
//! | `frame`, `peephole` | set up the stack, and drop needless comparisons |
//!
//! The first six arguments go in R0 to R5, the rest go on the stack, and the result comes back in R6.

mod comparisons;
mod erratum;
mod frame;
mod operands;
mod peephole;
mod pipeline;
mod select;
mod templates;

pub use pipeline::PIPELINE;
