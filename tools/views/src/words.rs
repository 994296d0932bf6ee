//! Words and status registers as text.

use frisc_sim::Machine;

/// The mask and the name of each flag of ARM's CPSR, from the highest.
pub const ARM_FLAGS: [(u32, &str); 4] = [(1 << 31, "N"), (1 << 30, "Z"), (1 << 29, "C"), (1 << 28, "V")];

/// Writes a word in hex, and also in decimal where that differs.
pub fn show_word(word: u32) -> String {
    if word < 10 { word.to_string() } else { format!("{word:X} ({})", word as i32) }
}

/// The bits of FRISC's SR that are set, by name.
pub fn show_flags(sr: u32, machine: Machine) -> String {
    let (flags, enables): (Vec<_>, Vec<_>) = flag_bits(machine).partition(|&(mask, _)| mask < 0x10);
    enables.iter().filter(|(mask, _)| sr & mask != 0).fold(letters(sr, &flags), |text, (_, name)| text + " " + name)
}

/// The letter of each flag that is set, and a dash for each of the others.
pub fn letters(status: u32, flags: &[(u32, &str)]) -> String {
    flags.iter().map(|&(mask, letter)| if status & mask != 0 { letter } else { "-" }).collect()
}

/// The mask and the name of each bit of FRISC's SR, from the highest.
pub fn flag_bits(machine: Machine) -> impl Iterator<Item = (u32, &'static str)> {
    let below_gie = [(0x40, "EINT2"), (0x20, "EINT1"), (0x10, "EINT0"), (8, "Z"), (4, "V"), (2, "C"), (1, "N")];
    [(machine.gie(), "GIE")].into_iter().chain(below_gie.into_iter().filter(move |bit| bit.0 < machine.gie()))
}

pub fn word_count(words: u32) -> String {
    if words == 1 { "1 word".to_owned() } else { format!("{words} words") }
}
