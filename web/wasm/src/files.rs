//! Decodes a file that was dropped on the page, and tells which view it belongs in.

use ppjc_driver::{File, Kind, Language};
use serde::{Deserialize, Serialize};
use tsify::Tsify;

#[derive(Deserialize, Tsify)]
pub struct Dropped {
    name: String,
    bytes: Vec<u8>,
}

#[derive(Serialize, Tsify)]
#[serde(rename_all = "lowercase")]
pub enum Content {
    Ppjc,
    Pj,
    Assembly,
    Grammar,
    Attributes,
    Rules,
    Table,
    Binary,
    Unknown,
}

#[derive(Serialize, Tsify)]
pub struct Opened {
    text: String,
    content: Content,
}

pub fn open(Dropped { name, bytes }: Dropped) -> Opened {
    let extension = name.rsplit('.').next().unwrap_or_default().to_ascii_lowercase();
    let file = File::decode(name, bytes);
    let content = match (Kind::of(file.text()), &*extension) {
        (Some(Kind::Binary), _) => Content::Binary,
        _ if file.language() == Language::Pj => Content::Pj,
        (_, "c") => Content::Ppjc,
        (_, "frisc") => Content::Assembly,
        (_, "ag") => Content::Attributes,
        (_, "y") => Content::Grammar,
        (_, "table") => Content::Table,
        (_, "rules") | (Some(Kind::Lan), _) => Content::Rules,
        (Some(Kind::Source | Kind::Ir), _) => Content::Ppjc,
        (Some(Kind::PjSource), _) => Content::Pj,
        (Some(Kind::Assembly | Kind::ArmAssembly), _) | (None, "a" | "s" | "asm") => Content::Assembly,
        (Some(Kind::Grammar | Kind::San), _) => Content::Grammar,
        _ => Content::Unknown,
    };
    Opened { text: file.text().to_owned(), content }
}
