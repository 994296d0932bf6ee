//! The run-time routines that multiply and divide, since FRISC has no instruction for either. They multiply by shifting
//! and adding, and divide by binary long division, so their time grows with the number of bits in the operands. Each
//! takes its operands in R0 and R1, and may change R0, R2 and R6.
//!
//! `-O0` gets short loops that are easy to read. The other levels get unrolled ones that take about half the time. In a
//! loop, their multiplication first tries a table, which takes 1.5 KB.

use std::fmt::Write;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Helper {
    /// This is `Multiply` with a quick way for small operands. Its code falls through into that of `Multiply`.
    MultiplyByTable,
    /// The product comes back in R6. R1 changes too.
    Multiply,
    /// The quotient comes back in R6, and the remainder in R0. The divisor in R1 must not be 0, and is kept.
    Divide,
    /// This is `Divide` for unsigned operands. The code of `Divide` falls through into it.
    DivideUnsigned,
}

impl Helper {
    pub fn label(self) -> &'static str {
        match self {
            Helper::MultiplyByTable => "H_mul_small",
            Helper::Multiply => "H_mul",
            Helper::Divide => "H_div",
            Helper::DivideUnsigned => "H_udiv",
        }
    }

    /// Gives the helper's lines of assembly. A line that starts with a space has no label.
    pub fn text(self, is_unrolled: bool) -> String {
        match (self, is_unrolled) {
            (Helper::MultiplyByTable, _) => MULTIPLY_BY_TABLE.to_owned(),
            (Helper::Multiply, false) => MULTIPLY_LOOP.to_owned(),
            (Helper::Multiply, true) => multiply_by_digits(),
            (Helper::Divide, _) => DIVIDE_SIGNED.to_owned(),
            (Helper::DivideUnsigned, false) => DIVIDE_LOOP.to_owned(),
            (Helper::DivideUnsigned, true) => divide_unrolled(),
        }
    }
}

/// The label of the entry for 0 in the table of quarter squares.
pub const QUARTER_SQUARES: &str = "H_squares";
/// The sums and the differences that `MULTIPLY_BY_TABLE` looks up, and one more to fill the last word.
pub const QUARTER_SQUARES_OF: std::ops::Range<i32> = -256..512;

/// Quarter-square multiplication. The sum and the difference are both odd or both even, so the fractions that the table
/// drops are equal.
const MULTIPLY_BY_TABLE: &str = "\
; R6 = R0 * R1: if both are bytes, or both signed bytes, looks up (R0 + R1)^2 / 4 - (R0 - R1)^2 / 4
H_mul_small OR R0, R1, R2
 CMP R2, 0FF
 JP_UGT H_mul_signs
H_mul_table SHL R0, 1, R0
 ADD R0, H_squares, R0
 SHL R1, 1, R1
 ADD R0, R1, R6
 SUB R0, R1, R2
 LOADH R6, (R6)
 LOADH R2, (R2)
 SUB R6, R2, R6
 RET
H_mul_signs JP_SGT H_mul
 ADD R0, 80, R2
 ADD R1, 80, R6
 OR R2, R6, R2
 CMP R2, 0FF
 JP_ULE H_mul_table
";

const MULTIPLY_LOOP: &str = "\
; R6 = R0 * R1: adds R0, shifted, for each bit of R1
H_mul MOVE 0, R6
 ASHR R1, %D 31, R2 ; if R1 is negative, negate both
 XOR R0, R2, R0
 SUB R0, R2, R0
 XOR R1, R2, R1
 SUB R1, R2, R1
H_mul_bit AND R1, 1, R2
 JP_Z H_mul_next
 ADD R6, R0, R6
H_mul_next SHL R0, 1, R0
 SHR R1, 1, R1
 JP_NZ H_mul_bit
 RET
";

const DIVIDE_SIGNED: &str = "\
; R6 = R0 / R1 and R0 = R0 % R1: divides the magnitudes, then restores the signs
H_div_signs PUSH R1
 PUSH R0
 ASHR R0, %D 31, R2
 XOR R0, R2, R0
 SUB R0, R2, R0
 ASHR R1, %D 31, R2
 XOR R1, R2, R1
 SUB R1, R2, R1
 CALL H_udiv
 POP R2
 ASHR R2, %D 31, R2 ; the remainder has the dividend's sign
 XOR R0, R2, R0
 SUB R0, R2, R0
 POP R1
 XOR R2, R1, R2
 ASHR R2, %D 31, R2 ; the quotient is negative if the signs differ
 XOR R6, R2, R6
 SUB R6, R2, R6
 RET
H_div OR R0, R1, R2
 JP_N H_div_signs
";

const DIVIDE_LOOP: &str = "\
; R6 = R0 / R1 and R0 = R0 % R1, unsigned: long division, with the quotient's present bit in R2
H_udiv PUSH R1
 MOVE 1, R2
H_udiv_up SHR R0, 1, R6
 CMP R1, R6
 JP_UGT H_udiv_top
 SHL R1, 1, R1
 SHL R2, 1, R2
 JP H_udiv_up
H_udiv_top MOVE 0, R6
H_udiv_bit CMP R0, R1
 JP_ULT H_udiv_next
 SUB R0, R1, R0
 OR R6, R2, R6
H_udiv_next SHR R1, 1, R1
 SHR R2, 1, R2
 JP_NZ H_udiv_bit
 POP R1
 RET
";

/// Takes the smaller operand four bits at a time, and jumps to code that adds that digit's multiple of the other.
fn multiply_by_digits() -> String {
    const SLOTS: usize = 8;
    let mut text = String::from(
        "\
; R6 = R0 * R1: for each hex digit of the smaller operand, jumps to a case of 8 words that adds its multiple
H_mul MOVE 0, R6
 CMP R0, R1
 JP_UGE H_mul_digit
 MOVE R0, R2
 MOVE R1, R0
 MOVE R2, R1
H_mul_digit AND R1, 0F, R2
 SHL R2, 5, R2
 ADD R2, H_mul_0, R2
 JP (R2)
H_mul_more ASHR R1, 4, R1
 JP_SGT H_mul_digit
H_mul_rest RET_Z
 MOVE 0, R2 ; what is left of R1 is negative: negate both
 SUB R2, R0, R0
 SUB R2, R1, R1
 JP H_mul_digit
",
    );
    for digit in 0..16 {
        // Each case leaves R0 shifted by 4. A run of ones is cheaper as a subtraction and an addition.
        let mut lines = Vec::new();
        let (mut rest, mut shifted): (u32, u32) = (digit, 0);
        while rest != 0 {
            let bit = rest.trailing_zeros();
            let subtracts = rest >> bit & 7 == 7;
            lines.extend((bit > shifted).then(|| format!("SHL R0, {}, R0", bit - shifted)));
            lines.push(format!("{} R6, R0, R6", if subtracts { "SUB" } else { "ADD" }));
            (rest, shifted) = (if subtracts { rest + (1 << bit) } else { rest - (1 << bit) }, bit);
        }
        lines.extend((shifted < 4).then(|| format!("SHL R0, {}, R0", 4 - shifted)));
        let ending: &[&str] = match SLOTS - lines.len() {
            4.. => &["ASHR R1, 4, R1", "JP_SGT H_mul_digit", "RET_Z", "JP H_mul_rest"],
            3 => &["ASHR R1, 4, R1", "JP_SGT H_mul_digit", "JP H_mul_rest"],
            _ => &["JP H_mul_more"],
        };
        lines.extend(ending.iter().map(|&line| line.to_owned()));
        lines.resize(SLOTS, "DW 0".to_owned());
        _ = writeln!(text, "H_mul_{digit} {}", lines.join("\n "));
    }
    text
}

/// Finds roughly how many bits the quotient has, and jumps into a long division with one step for each.
fn divide_unrolled() -> String {
    let mut text = String::from(
        "; R6 = R0 / R1 and R0 = R0 % R1, unsigned: long division, \
         entered at the quotient's top bit\nH_udiv MOVE 0, R6\n",
    );
    let skip_below = |bit: u32| format!(" SHR R0, %D {bit}, R2\n CMP R2, R1\n JP_ULT H_udiv_{}\n", bit - 1);
    text.extend([2, 4, 8, 12, 16, 24].map(skip_below));
    for bit in (1..32).rev() {
        // The quotient's top 16 bits do not fit an immediate, so they are gathered in the low half and shifted up
        // together.
        let (next, weight) = (if bit == 16 { "half".to_owned() } else { (bit - 1).to_string() }, 1 << (bit % 16));
        _ = write!(text, "H_udiv_{bit} SHR R0, %D {bit}, R2\n CMP R2, R1\n JP_ULT H_udiv_{next}\n");
        _ = write!(text, " SHL R1, %D {bit}, R2\n SUB R0, R2, R0\n OR R6, {weight:X}, R6\n");
        text.extend((bit == 16).then_some("H_udiv_half SHL R6, %D 16, R6\n"));
    }
    text + "H_udiv_0 CMP R0, R1\n RET_ULT\n SUB R0, R1, R0\n OR R6, 1, R6\n RET\n"
}
