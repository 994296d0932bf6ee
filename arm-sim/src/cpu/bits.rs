//! Pattern matching on the bits of an instruction, written as in the tables of ARM's manual.

/// The words that have certain bits set and certain others clear.
#[derive(Clone, Copy)]
pub struct Pattern {
    mask: u32,
    value: u32,
}

/// Reads 32 places from bit 31 down, each `0`, `1` or a dot for either. Spaces only help the eye.
pub const fn pattern(text: &str) -> Pattern {
    let (mut rest, mut mask, mut value, mut places) = (text.as_bytes(), 0, 0, 0);
    while let [place, tail @ ..] = rest {
        if *place != b' ' {
            mask = mask << 1 | (*place != b'.') as u32;
            value = value << 1 | (*place == b'1') as u32;
            places += 1;
        }
        rest = tail;
    }
    assert!(places == 32, "a pattern has one place for each bit");
    Pattern { mask, value }
}

pub fn matches_any(patterns: &[Pattern], word: u32) -> bool {
    patterns.iter().any(|pattern| word & pattern.mask == pattern.value)
}

/// The number in the bits of `word` from `highest` down to `lowest`.
pub fn field(word: u32, highest: u32, lowest: u32) -> u32 {
    word << (31 - highest) >> (31 - highest + lowest)
}

pub fn bit(word: u32, place: u32) -> bool {
    word >> place & 1 != 0
}
