//! Gets a file that was typed or pasted ready for the workbench, and says how it was read.

use ppjc_workbench::internal::tidy;

use crate::file::{File, SavedAs};
use crate::message::{Message, Warned};

pub fn encoding_note(file: &File) -> Option<Message> {
    let reading = match file.saved_as() {
        SavedAs::Utf8 | SavedAs::MarkedUtf8 => return None,
        SavedAs::Utf16 => "it is read as UTF-16",
        SavedAs::Windows1250 => "the bytes that are not are read as Windows-1250",
    };
    Some(Message::note(format_args!("{} is not UTF-8: {reading}", file.name())))
}

/// The file with plain characters in the place of their look-alikes.
pub fn tidied(file: &File) -> Warned<File> {
    let tidied = tidy(file.text());
    let warnings = encoding_note(file).into_iter().chain(tidied.note.map(Message::note)).collect();
    Warned { value: File::new(file.name(), tidied.text), warnings }
}
