//! `-O1` and `-O2`. The table in `pipeline` lists every step. These files hold the ones that only ARM has:
//!
//! | File | Job |
//! | --- | --- |
//! | `select`, `patterns`, `operands`, `templates` | choose instructions, on virtual registers |
//! | `frame` | sets up the stack, and expands the pseudo-instructions |
//! | `write_back`, `multiple` | merge loads and stores with additions, and with each other |
//! | `flags`, `predication` | drop needless comparisons, and replace short branches by conditional instructions |
//! | `spell` | writes the jumps, the returns and the jump tables |
//!
//! The first eight arguments go in R0 to R7, the rest go on the stack, and the result comes back in R0.

mod flags;
mod frame;
mod multiple;
mod operands;
mod patterns;
mod pipeline;
mod predication;
mod select;
mod spell;
mod templates;
mod write_back;

pub use pipeline::PIPELINE;
pub use spell::spell;
