//! Messages on stderr: in rustc's form for people, or as a line of JSON each for editors.

use std::fmt::Display;
use std::io::Write;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Patch, Renderer, Snippet};
use ppjc_driver::{File, Link, Message, Warned};
use ppjc_frontend::Severity;
use ppjc_render::visible;
use serde_json::{Value, json};

/// The most edits of one fix that are shown to a person. The JSON has them all.
const MAX_PATCHES: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum MessageFormat {
    Human,
    Json,
}

/// Writes messages to stderr. If stderr cannot be written to, there is nowhere to say so.
pub struct Reporter {
    format: MessageFormat,
}

impl Reporter {
    pub fn new(format: MessageFormat) -> Reporter {
        Reporter { format }
    }

    pub fn message(&self, message: &Message) {
        let text = match self.format {
            MessageFormat::Human => human(message),
            MessageFormat::Json => format!("{}\n", json(message)),
        };
        _ = anstream::stderr().write_all(text.as_bytes());
    }

    pub fn all(&self, messages: &[Message]) {
        messages.iter().for_each(|message| self.message(message));
    }

    /// Shows the warnings, and gives the value.
    pub fn warnings_of<T>(&self, warned: Warned<T>) -> T {
        self.all(&warned.warnings);
        warned.value
    }

    /// Shows a warning that is not about a place in a file.
    pub fn warning(&self, text: impl Display) {
        self.message(&Message::warning(text));
    }

    /// Shows a note, which tells what ppjc has chosen or guessed.
    pub fn note(&self, text: impl Display) {
        self.message(&Message::note(text));
    }

    /// A line of `--stats`.
    pub fn statistic(&self, name: &str, value: impl Display) {
        _ = writeln!(std::io::stderr(), "{name}: {value}");
    }
}

fn human(Message { file, diagnostic, calls, .. }: &Message) -> String {
    // A message may quote the user's text. The renderer itself sees to the lines of the file.
    let safe = |text: &String| text.split('\n').map(visible).collect::<Vec<_>>().join("\n");
    let level = match diagnostic.severity {
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
        _ => Level::ERROR,
    };
    let mut group = Group::with_title(level.primary_title(safe(&diagnostic.message)));
    if let Some(file) = file {
        let primary = AnnotationKind::Primary.span(diagnostic.span.clone()).label(diagnostic.label.as_ref().map(safe));
        let related = diagnostic
            .related
            .iter()
            .map(|(span, label)| AnnotationKind::Context.span(span.clone()).label(safe(label)));
        let snippet = Snippet::source(file.text()).path(visible(file.name()));
        group = group.element(snippet.annotation(primary).annotations(related));
    }
    group = group.elements((!calls.0.is_empty()).then(|| Level::NOTE.message(safe(&calls.to_string()))));
    let help = diagnostic.help.as_ref().map(safe);
    let groups = match file.as_ref().filter(|_| !diagnostic.edits.is_empty()) {
        Some(file) => {
            let patches =
                diagnostic.edits.iter().take(MAX_PATCHES).map(|edit| Patch::new(edit.span.clone(), &edit.replacement));
            let title = Level::HELP.primary_title(help.unwrap_or_else(|| "write this".to_owned()));
            vec![group, title.element(Snippet::source(file.text()).path(visible(file.name())).patches(patches))]
        }
        None => vec![group.elements(help.map(|help| Level::HELP.message(help)))],
    };
    Renderer::styled().render(&groups) + if file.is_some() { "\n\n" } else { "\n" }
}

fn json(Message { file, diagnostic, calls, .. }: &Message) -> Value {
    let mut object =
        json!({ "severity": format!("{:?}", diagnostic.severity).to_lowercase(), "message": diagnostic.message });
    let labelled = |object: &mut Value, span, label: Option<&String>| {
        add_place(object, file.as_ref(), span);
        object["label"] = json!(label);
    };
    labelled(&mut object, &diagnostic.span, diagnostic.label.as_ref());
    let related = diagnostic.related.iter().map(|(span, label)| {
        let mut related = json!({});
        labelled(&mut related, span, Some(label));
        related
    });
    object["related"] = related.collect();
    object["help"] = json!(diagnostic.help);
    let edits = diagnostic.edits.iter().map(|edit| {
        let mut entry = json!({});
        add_place(&mut entry, file.as_ref(), &edit.span);
        entry["replacement"] = json!(edit.replacement);
        entry
    });
    object["edits"] = edits.collect();
    object["calls"] = calls.0.iter().map(link_json).collect();
    object
}

fn link_json(link: &Link) -> Value {
    match link {
        Link::Calls { calls, times } => {
            let calls = calls.iter().map(|call| json!({ "function": call.function, "line": call.line.0 }));
            json!({ "cycle": calls.collect::<Value>(), "times": times })
        }
        Link::LeftOut(count) => json!({ "left_out": count }),
    }
}

fn add_place(object: &mut Value, file: Option<&File>, span: &Range<usize>) {
    object["file"] = json!(file.map(File::name));
    for (line, column, offset) in [("line", "column", span.start), ("end_line", "end_column", span.end)] {
        let position = file.map(|file| file.position(offset));
        object[line] = json!(position.map(|position| position.line));
        object[column] = json!(position.map(|position| position.column));
    }
}
