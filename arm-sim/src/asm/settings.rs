//! What earlier lines have said about how to read the later ones: the syntax, the processor, and other names for
//! registers. With no such line, GNU as reads divided syntax and takes the instructions of every processor.

use std::collections::HashMap;

use crate::isa::Reg;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Syntax {
    /// The older one: `ADDEQS`, and `#` before every number.
    #[default]
    Divided,
    /// The one that ARM and Thumb share: `ADDSEQ` too, and `#` may be left out.
    Unified,
}

/// Each version of the architecture has the instructions of those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Version {
    V4T,
    V5T,
    V5TE,
    V6,
    V6K,
    V7,
    /// ARMv7 with `SDIV` and `UDIV`.
    V7Dividing,
}

impl Version {
    pub fn of_architecture(name: &str) -> Option<Version> {
        Some(match name {
            "armv4t" => Version::V4T,
            "armv5t" => Version::V5T,
            "armv5te" | "armv5tej" => Version::V5TE,
            "armv6" | "armv6j" => Version::V6,
            "armv6k" | "armv6kz" | "armv6zk" => Version::V6K,
            "armv7-a" | "armv7a" | "armv7-r" | "armv7r" => Version::V7,
            "armv7ve" => Version::V7Dividing,
            _ => return None,
        })
    }

    pub fn of_processor(name: &str) -> Option<Version> {
        Some(match name {
            "arm7tdmi" | "arm7tdmi-s" | "arm720t" | "arm9" | "arm9tdmi" | "arm920t" | "arm922t" => Version::V4T,
            "arm9e" | "arm926ej-s" | "arm946e-s" | "arm968e-s" => Version::V5TE,
            "arm1136j-s" | "arm1136jf-s" => Version::V6,
            "arm1176jz-s" | "arm1176jzf-s" | "mpcore" => Version::V6K,
            "cortex-a5" | "cortex-a8" | "cortex-a9" | "cortex-r4" => Version::V7,
            "cortex-a7" | "cortex-a12" | "cortex-a15" | "cortex-a17" | "cortex-r5" => Version::V7Dividing,
            _ => return None,
        })
    }
}

#[derive(Default)]
pub struct Settings {
    pub syntax: Syntax,
    /// What `.arch` or `.cpu` has named.
    pub version: Option<Version>,
    /// The names that `.req` has given.
    pub aliases: HashMap<String, Reg>,
}

impl Settings {
    pub fn allows(&self, needed: Version) -> bool {
        self.version.is_none_or(|version| version >= needed)
    }

    /// Whether the file has promised a processor that is at least this new.
    pub fn promises(&self, needed: Version) -> bool {
        self.version.is_some_and(|version| version >= needed)
    }

    pub fn register(&self, name: &str) -> Option<Reg> {
        Reg::from_name(name).filter(|_| is_in_one_case(name)).or_else(|| self.aliases.get(name).copied())
    }
}

pub fn is_in_one_case(name: &str) -> bool {
    !name.contains(|c: char| c.is_ascii_lowercase()) || !name.contains(|c: char| c.is_ascii_uppercase())
}

/// The number in a name such as `p15` or `CR3`.
pub fn numbered(name: &str, prefix: &str, count: u32) -> Option<u32> {
    let lower = name.to_ascii_lowercase();
    let digits = lower.strip_prefix(prefix).filter(|_| is_in_one_case(name))?;
    digits.parse().ok().filter(|number: &u32| *number < count && number.to_string() == digits)
}

/// Whether GNU as has this name for a register of a coprocessor, such as the one for floating point.
pub fn is_foreign_register(name: &str) -> bool {
    let families = [
        ("p", 16),
        ("c", 16),
        ("cr", 16),
        ("f", 8),
        ("s", 32),
        ("d", 32),
        ("q", 16),
        ("wr", 16),
        ("acc", 1),
        ("mvf", 16),
        ("mvd", 16),
        ("mvfx", 16),
        ("mvdx", 16),
        ("mvax", 4),
    ];
    let others = ["fpscr", "fpsid", "fpexc", "wcid", "wcon", "dspsc"];
    others.iter().any(|other| name.eq_ignore_ascii_case(other))
        || families.into_iter().any(|(prefix, count)| numbered(name, prefix, count).is_some())
}
