//! The routines that divide, since ARMv4T has no instruction for it. Each takes the dividend in R0 and a divisor that
//! is not 0 in R1. A quotient comes back in R2, and a remainder in R0.
//!
//! All of them do long division in base 2. `-O0` has one short loop that is easy to read. The other levels have the
//! loop unrolled, at three cycles a bit for a quotient and two for a remainder, and a few comparisons skip the upper
//! bits of the quotient that must be 0. Those routines change only R0 and R2.

use std::collections::BTreeSet;
use std::fmt::Write;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Helper {
    /// The loop of `-O0`, which gives both results and changes R0 to R5.
    Loop,
    Signed(Wanted),
    /// Neither operand is negative.
    Unsigned(Wanted),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Wanted {
    Quotient,
    Remainder,
}

/// The lengths of the quotient, in bits, for which an unrolled routine has a way in. Short quotients are the commonest.
const ENTRIES: [u32; 6] = [3, 6, 10, 14, 19, 25];

const LOOP: &str = "\
@ Divides R0 by R1. The quotient is in R2, and the remainder in R0.
H_DIVIDE MOVS R4, R0 @ the sign of the remainder
 RSBMI R0, R0, #0
 EOR R5, R4, R1 @ the sign of the quotient
 CMP R1, #0
 RSBMI R1, R1, #0
 MOV R2, #0
 MOV R3, #1 @ the bit of the quotient that R1 stands for
H_RAISE CMP R1, R0, LSR #1 @ double the divisor while it still fits
 MOVLS R1, R1, LSL #1
 MOVLS R3, R3, LSL #1
 BLS H_RAISE
H_LOWER CMP R0, R1 @ subtract it where it fits, and halve it
 SUBCS R0, R0, R1
 ADDCS R2, R2, R3
 MOV R1, R1, LSR #1
 MOVS R3, R3, LSR #1
 BNE H_LOWER
 CMP R4, #0
 RSBMI R0, R0, #0
 CMP R5, #0
 RSBMI R2, R2, #0
 BX LR
";

impl Helper {
    pub fn label(self) -> &'static str {
        match self {
            Helper::Loop => "H_DIVIDE",
            Helper::Signed(Wanted::Quotient) => "H_DIV",
            Helper::Signed(Wanted::Remainder) => "H_REM",
            Helper::Unsigned(Wanted::Quotient) => "H_UDIV",
            Helper::Unsigned(Wanted::Remainder) => "H_UREM",
        }
    }
}

/// The text of the helpers that are `used`, as `Listing::helper` takes it.
pub fn text(used: &BTreeSet<Helper>) -> String {
    let mut text = String::from(if used.contains(&Helper::Loop) { LOOP } else { "" });
    for wanted in [Wanted::Quotient, Wanted::Remainder] {
        if used.contains(&Helper::Signed(wanted)) {
            text += &signed(wanted);
        }
        if used.contains(&Helper::Signed(wanted)) || used.contains(&Helper::Unsigned(wanted)) {
            text += &unsigned(wanted);
        }
    }
    text
}

/// If neither operand is negative, this runs on into the unsigned routine. So that routine must come right after it.
fn signed(wanted: Wanted) -> String {
    let (label, unsigned) = (Helper::Signed(wanted).label(), Helper::Unsigned(wanted).label());
    let (noun, result, sign) = match wanted {
        Wanted::Quotient => ("quotient", "R2", "EOR R3, R0, R1"),
        Wanted::Remainder => ("remainder", "R0", "MOV R3, R0"),
    };
    format!(
        "\
@ Gives in {result} the {noun} of R0 and R1, if either is negative.
{label}_NEG PUSH {{R1, R3, LR}}
 {sign} @ the sign of the {noun}
 CMP R0, #0
 RSBMI R0, R0, #0
 CMP R1, #0
 RSBMI R1, R1, #0
 BL {unsigned}
 CMP R3, #0
 RSBMI {result}, {result}, #0
 POP {{R1, R3, PC}}
@ Gives in {result} the {noun} of R0 and R1.
{label} ORRS R2, R0, R1
 BMI {label}_NEG
"
    )
}

fn unsigned(wanted: Wanted) -> String {
    let label = Helper::Unsigned(wanted).label();
    let mut text = match wanted {
        Wanted::Quotient => format!("@ Gives in R2 the unsigned quotient of R0 and R1.\n{label} MOV R2, #0\n"),
        Wanted::Remainder => format!("@ Gives in R0 the unsigned remainder of R0 and R1.\n{label}"),
    };
    for bits in ENTRIES {
        _ = writeln!(text, " CMP R1, R0, LSR #{bits}\n BHI {label}_{bits} @ the quotient has at most {bits} bits");
    }
    for bit in (0..32).rev() {
        if ENTRIES.contains(&(bit + 1)) {
            _ = write!(text, "{label}_{}", bit + 1);
        }
        let shift = |kind: &str| if bit == 0 { String::new() } else { format!(", {kind} #{bit}") };
        _ = writeln!(text, " CMP R1, R0{}\n SUBLS R0, R0, R1{}", shift("LSR"), shift("LSL"));
        if wanted == Wanted::Quotient {
            _ = writeln!(text, " ADDLS R2, R2, #0x{:X}", 1u32 << bit);
        }
    }
    text + " BX LR\n"
}
