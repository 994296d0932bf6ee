//! The questions that the command and the web page both ask of ppjc, answered in plain data. A caller reads bytes into
//! a [`File`], asks, and shows the answer and its [`Message`]s in its own way. Nothing here touches a disk, a clock or
//! a terminal.
//!
//! ```
//! use ppjc_driver::{File, compile};
//!
//! let file = File::decode("answer.c", b"int main(void) { int x; return x + 42; }".to_vec());
//! let module = compile::module(&file).unwrap();
//! assert_eq!(module.warnings[0].diagnostic.message, "`x` is read before it is set");
//! assert_eq!(ppjc_ir::interpret(&module.value, &Default::default()).result, Ok(42));
//! ```

#[doc(hidden)]
pub mod assembly;
#[doc(hidden)]
pub mod back_end;
mod calls;
pub mod compile;
pub mod faults;
mod file;
pub mod grammar;
mod kind;
pub mod labs;
mod message;
#[doc(hidden)]
pub mod optimiser;
mod spanned;
mod vocabulary;

pub use calls::{Call, CallChain, Link};
pub use file::{File, Language, Position};
pub use kind::Kind;
pub use message::{Message, Rejection, Warned, WriteError};
pub use optimiser::passes;
pub use vocabulary::Target;
