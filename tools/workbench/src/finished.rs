//! The reports and graphs that callers get as answers. They are finished, and can only be written out.
//!
//! They wrap `ppjc_render`'s types rather than re-export them, so that they stay this crate's own interface, which the
//! check against the last release can see.

use std::fmt::{self, Display};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    Text,
    Markdown,
    Json,
    #[doc(hidden)]
    Sections,
}

/// Titled tables and passages.
#[derive(Default)]
pub struct Report(ppjc_render::Report);

impl Report {
    pub fn render(&self, format: Format) -> String {
        self.0.render(match format {
            Format::Text => ppjc_render::Format::Text,
            Format::Markdown => ppjc_render::Format::Markdown,
            Format::Json => ppjc_render::Format::Json,
            Format::Sections => ppjc_render::Format::Sections,
        })
    }
}

impl From<ppjc_render::Report> for Report {
    fn from(report: ppjc_render::Report) -> Report {
        Report(report)
    }
}

/// A graph, whose `Display` writes it in the DOT language.
pub struct Graph(ppjc_render::Graph);

impl Display for Graph {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl From<ppjc_render::Graph> for Graph {
    fn from(graph: ppjc_render::Graph) -> Graph {
        Graph(graph)
    }
}
