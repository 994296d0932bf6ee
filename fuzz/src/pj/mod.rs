//! Tests in PJ. A test is only its source text, for whichever lab.

mod evaluate;
mod generate;
mod test;

pub use generate::generate;
pub use test::PjTest;
