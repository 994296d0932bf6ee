//! Decodes a file that was dropped on the page, and tells which view it belongs in.

use ppjc_driver::assembly::{self, ArmRefusal};
use ppjc_driver::{File, Kind, Language, Target};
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
    /// Assembly that only its name shows to be for ARM.
    Arm,
    Tree,
    Bnf,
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
    /// What was wrong with the file as it was saved, and is gone from its text.
    remark: Option<String>,
}

pub fn open(Dropped { name, bytes }: Dropped) -> Opened {
    let extension = name.rsplit('.').next().unwrap_or_default().to_ascii_lowercase();
    let file = File::decode(name, bytes);
    let content = match (Kind::of(file.text()), &*extension) {
        (Some(Kind::Binary), _) => Content::Binary,
        (Some(Kind::Tree), _) => Content::Tree,
        _ if file.language() == Language::Pj => Content::Pj,
        (_, "c") => Content::Ppjc,
        (_, "frisc" | "s") => Content::Assembly,
        (_, "ag") => Content::Attributes,
        (_, "ebnf" | "bnf") => Content::Bnf,
        (_, "y") => Content::Grammar,
        (_, "table") => Content::Table,
        (_, "rules") | (Some(Kind::Lan), _) => Content::Rules,
        (Some(Kind::Source | Kind::Ir), _) => Content::Ppjc,
        (Some(Kind::PjSource), _) => Content::Pj,
        (Some(Kind::Assembly | Kind::ArmAssembly), _) | (None, "a" | "asm") => Content::Assembly,
        (Some(Kind::Grammar | Kind::San), _) => Content::Grammar,
        _ => Content::Unknown,
    };
    let text = file.text().to_owned();
    match matches!(content, Content::Assembly).then(|| assembly::target_of(&file)) {
        Some(target) if target.value == Target::Arm => {
            let content = if target.warnings.is_empty() { content } else { Content::Arm };
            Opened { text, content, remark: fault_of_encoding(&file) }
        }
        _ => Opened { text, content, remark: None },
    }
}

/// The course's assembler for ARM refuses some encodings, and the editor holds only text.
fn fault_of_encoding(file: &File) -> Option<String> {
    let (ArmRefusal::Rejected(reason) | ArmRefusal::Unsupported(reason)) = assembly::for_arm(file).err()?;
    assembly::for_arm(&File::new(file.name(), file.text())).is_ok().then(|| reason.to_string())
}
