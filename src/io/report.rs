//! Messages on stderr: in rustc's form for people, or as a line of JSON each for editors.

use std::fmt::Display;
use std::io::Write;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use ppjc_frontend::{Diagnostic, Severity};
use serde_json::{Value, json};

use super::input::Input;
use super::kind::Kind;
use crate::failure::Failure;

/// More would bury the first, which matters most.
const MAX_SHOWN: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum MessageFormat {
    Human,
    Json,
}

pub struct Reporter {
    format: MessageFormat,
}

impl Reporter {
    pub fn new(format: MessageFormat) -> Reporter {
        Reporter { format }
    }

    /// Reports why `input` is no good as a file of the kind `wanted`.
    pub fn reject(&self, input: &Input, wanted: Kind, errors: impl IntoIterator<Item = Diagnostic>) -> Failure {
        match wanted.mismatch(&input.text) {
            Some(error) => self.diagnostic(Some(input), &error),
            None => self.all(input, errors),
        }
        Failure::Rejected
    }

    /// As [`Reporter::reject`], for a reason that has no place.
    pub fn refuse(&self, reason: impl Display) -> Failure {
        self.error(reason);
        Failure::Rejected
    }

    pub fn all(&self, input: &Input, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        let mut diagnostics = diagnostics.into_iter();
        diagnostics.by_ref().take(MAX_SHOWN).for_each(|diagnostic| self.diagnostic(Some(input), &diagnostic));
        if let more @ 1.. = diagnostics.count() {
            self.error(format_args!("{more} more are not shown"));
        }
    }

    /// An error with no place.
    pub fn error(&self, message: impl Display) {
        self.diagnostic(None, &Diagnostic::error(0..0, message.to_string()));
    }

    pub fn warning(&self, message: impl Display) {
        self.diagnostic(None, &Diagnostic::warning(0..0, message.to_string()));
    }

    /// Shows `diagnostic` on line `line` of `input`, where there is such a line, instead of at its own span.
    pub fn on_line(&self, input: &Input, line: Option<u32>, mut diagnostic: Diagnostic) {
        let span = line.and_then(|line| input.line_span(line));
        diagnostic.span = span.clone().unwrap_or_default();
        self.diagnostic(span.map(|_| input), &diagnostic);
    }

    /// A line of `--stats`.
    pub fn statistic(&self, name: &str, value: impl Display) {
        _ = writeln!(std::io::stderr(), "{name}: {value}");
    }

    /// If stderr cannot be written to, there is nowhere to say so.
    pub fn diagnostic(&self, input: Option<&Input>, diagnostic: &Diagnostic) {
        let text = match self.format {
            MessageFormat::Human => human(input, diagnostic),
            MessageFormat::Json => format!("{}\n", json(input, diagnostic)),
        };
        _ = anstream::stderr().write_all(text.as_bytes());
    }
}

fn human(input: Option<&Input>, diagnostic: &Diagnostic) -> String {
    let level = if diagnostic.severity == Severity::Warning { Level::WARNING } else { Level::ERROR };
    let mut group = Group::with_title(level.primary_title(&diagnostic.message));
    if let Some(input) = input {
        let primary = AnnotationKind::Primary.span(diagnostic.span.clone()).label(diagnostic.label.as_deref());
        let related =
            diagnostic.related.iter().map(|(span, label)| AnnotationKind::Context.span(span.clone()).label(label));
        group = group.element(Snippet::source(&input.text).path(input.name()).annotation(primary).annotations(related));
    }
    group = group.elements(diagnostic.help.iter().map(|help| Level::HELP.message(help)));
    Renderer::styled().render(&[group]) + if input.is_some() { "\n\n" } else { "\n" }
}

fn json(input: Option<&Input>, diagnostic: &Diagnostic) -> Value {
    let place = |span: &Range<usize>, label: Option<&String>| {
        let [start, end] =
            [span.start, span.end].map(|offset| input.map(|input| line_and_column(&input.text, offset)).unzip());
        json!({ "file": input.map(Input::name), "line": start.0, "column": start.1, "end_line": end.0, "end_column": end.1, "label": label })
    };
    let severity = if diagnostic.severity == Severity::Warning { "warning" } else { "error" };
    let mut object = json!({ "severity": severity, "message": diagnostic.message });
    for (key, value) in place(&diagnostic.span, diagnostic.label.as_ref()).as_object().into_iter().flatten() {
        object[key] = value.clone();
    }
    object["related"] = diagnostic.related.iter().map(|(span, label)| place(span, Some(label))).collect();
    object["help"] = json!(diagnostic.help);
    object
}

/// Both count from 1, and the column counts characters.
fn line_and_column(text: &str, offset: usize) -> (usize, usize) {
    let before = &text[..offset];
    (before.matches('\n').count() + 1, before.rsplit('\n').next().map_or(0, |line| line.chars().count()) + 1)
}
