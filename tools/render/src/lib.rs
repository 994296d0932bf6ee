//! Tables, trees and graphs as data, and the formats that they are written in. Whatever text goes in stays text: this
//! crate does the escaping for terminals, Markdown, JSON and DOT.
//!
//! ```
//! use ppjc_render::{Format, Report};
//!
//! let report = Report::default().records("sizes", "", ["name", "size"], [["a|b".to_owned().into(), 3.into()]]);
//! assert_eq!(report.render(Format::Text), "name  size\na|b   3\n");
//! assert!(report.render(Format::Markdown).contains(r"| a\|b | 3 |"));
//! ```

mod graph;
mod outline;
mod report;
mod steps;
mod text;

pub use graph::{Edge, Graph, Port, Shape};
pub use outline::{Outline, OutlineNode};
pub use report::{Cell, Format, Report};
pub use steps::{MAX_STEPS, Steps, TooManySteps, clip_end, clip_start, window};
pub use text::{shortened, visible};
