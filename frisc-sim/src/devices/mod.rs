//! Input and output devices. Time is counted in the processor's cycles, so a run repeats exactly.
//!
//! ```
//! use frisc_sim::devices::System;
//! use frisc_sim::{Cpu, Dialect, Machine, assemble};
//!
//! let source = " LOAD R0, (0FFFF0000)\n STORE R0, (0FFFF0000)\n HALT\n";
//! let image = assemble(source, Dialect::Strict, Machine::FriscJs).unwrap();
//! let mut system = System::default();
//! system.attach("unconditional@FFFF0000,values=42".parse().unwrap()).unwrap();
//! let mut cpu = Cpu::in_system(&image, &system);
//! cpu.run(None).unwrap();
//! assert_eq!((cpu.outputs()[0].value, cpu.outputs()[0].cycle), (42, 4));
//! ```

mod attached;
mod description;
mod dma;
mod parallel;
mod port;
mod readiness;
mod system;
mod timer;

pub(crate) use attached::Attached;
pub use attached::{DeviceState, Output};
pub(crate) use description::UNMASKABLE;
pub use description::{Device, DeviceError, Input, Kind, Values};
pub(crate) use dma::DESTINATION;
pub(crate) use readiness::Meaning;
pub use readiness::Obstacle;
pub use system::{Board, System};
