//! Tells FRISC's assembly from ARM's by its words, for a text that does not assemble.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    Frisc,
    Arm,
}

/// The mnemonics that only one of the two processors has. FRISC's may go on with `_` and a condition.
const FRISC_WORDS: [&str; 22] = [
    "MOVE", "LOAD", "LOADB", "LOADH", "STORE", "STOREB", "STOREH", "JP", "JR", "CALL", "RET", "RETI", "RETN", "HALT",
    "SHL", "SHR", "ASHR", "XOR", "OR", "DW", "ORG", "EQU",
];
const ARM_WORDS: [&str; 24] = [
    "MOV", "MOVS", "MVN", "LDR", "LDRB", "STR", "STRB", "LDMFD", "STMFD", "B", "BL", "BX", "BEQ", "BNE", "BLT", "BLE",
    "BGT", "BGE", "SWI", "SVC", "MUL", "ORR", "EOR", "RSB",
];

/// The processor whose mnemonics are on at least three times as many of the first lines as the other's, if there is
/// one.
pub fn likely_target(text: &str) -> Option<Target> {
    let votes: Vec<Target> = text.lines().take(2_000).filter_map(vote).collect();
    let count = |target: Target| votes.iter().filter(|&&vote| vote == target).count();
    let (frisc, arm) = (count(Target::Frisc), count(Target::Arm));
    match () {
        _ if frisc > 0 && frisc >= 3 * arm => Some(Target::Frisc),
        _ if arm > 0 && arm >= 3 * frisc => Some(Target::Arm),
        _ => None,
    }
}

/// The processor that a line's mnemonic belongs to. The first word may be a label, so the second is looked at too.
fn vote(line: &str) -> Option<Target> {
    let code = line.split([';', '@', '/']).next().unwrap_or_default();
    let among = |word: &str, words: &[&str]| words.iter().any(|known| known.eq_ignore_ascii_case(word));
    let is_directive = |word: &str| word.strip_prefix('.').is_some_and(|name| name.starts_with(char::is_alphabetic));
    let mut words = code.split_ascii_whitespace().take(2);
    words.find_map(|word| match () {
        _ if among(word.trim_start_matches('`').split('_').next().unwrap_or(word), &FRISC_WORDS) => Some(Target::Frisc),
        _ if among(word, &ARM_WORDS) || is_directive(word) => Some(Target::Arm),
        _ => None,
    })
}
