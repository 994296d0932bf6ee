//! The values of attributes.

use std::fmt::{self, Display};
use std::rc::Rc;

use dashu_int::UBig;
use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_ratio::RBig;
use rpds::RedBlackTreeMap;

use crate::rope::Rope;

/// The most bits that a number may have. Squaring or doubling at each node would otherwise fill any memory.
pub const MAX_BITS: usize = 1 << 20;
const MAX_TEXT: usize = 1 << 20;
/// About the most characters that [`Value::brief`] gives.
const MAX_SHOWN: usize = 60;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Number(Rc<RBig>),
    Boolean(bool),
    Text(Rope),
    /// A persistent map, so that passing a symbol table down a tree copies nothing. Its values cannot be maps.
    Map(RedBlackTreeMap<Rc<str>, Value>),
}

pub fn bits(number: &RBig) -> usize {
    number.numerator().bit_len() + number.denominator().bit_len()
}

pub fn too_many_bits() -> String {
    format!("the number would have more than {MAX_BITS} bits")
}

impl Value {
    pub fn number(number: RBig) -> Result<Value, String> {
        if bits(&number) > MAX_BITS { Err(too_many_bits()) } else { Ok(Value::Number(number.into())) }
    }

    pub fn text(text: Rope) -> Result<Value, String> {
        if text.len() > MAX_TEXT {
            Err(format!("the string would have more than {MAX_TEXT} bytes"))
        } else {
            Ok(Value::Text(text))
        }
    }

    /// The first decimal numeral in `text`, such as the 2.5 of `x2.5`, and where it ends.
    pub fn numeral_in(text: &str) -> Option<(RBig, usize)> {
        let digits = |from: usize| &text[from..][..text[from..].bytes().take_while(u8::is_ascii_digit).count()];
        let start = text.find(|character: char| character.is_ascii_digit())?;
        let end = start + digits(start).len();
        let fraction = if text[end..].starts_with('.') { digits(end + 1) } else { "" };
        let numerator: UBig = [digits(start), fraction].concat().parse().ok()?;
        let number = RBig::from_parts(numerator.into(), UBig::from(10u8).pow(fraction.len()));
        Some((number, end + if fraction.is_empty() { 0 } else { 1 + fraction.len() }))
    }

    /// Compares as `==` does, but takes no time for two copies of one large value.
    pub fn is_same(&self, other: &Value) -> bool {
        matches!((self, other), (Value::Map(a), Value::Map(b)) if a.ptr_eq(b)) || self == other
    }

    /// Whether this is a number with too many digits to show in a tree.
    pub fn is_large_number(&self) -> bool {
        matches!(self, Value::Number(number) if bits(number) > 4 * MAX_SHOWN)
    }

    /// The bits of a number that no other attribute shares.
    pub fn own_bits(&self) -> usize {
        match self {
            Value::Number(number) if Rc::strong_count(number) == 1 => bits(number),
            _ => 0,
        }
    }

    pub fn kind(&self) -> &'static str {
        match self {
            Value::Number(_) => "a number",
            Value::Boolean(_) => "a boolean",
            Value::Text(_) => "a string",
            Value::Map(_) => "a map",
        }
    }

    /// The value as `print` writes it: a string has no quotes.
    pub fn printed(&self) -> String {
        if let Value::Text(text) = self { text.whole().to_string() } else { self.to_string() }
    }

    pub fn into_rope(self) -> Rope {
        if let Value::Text(text) = self { text } else { self.to_string().as_str().into() }
    }

    /// The value in a form that is short enough for a tree's node or a stack's entry, and quick to make however large
    /// the value is.
    pub fn brief(&self) -> String {
        match self {
            Value::Number(number) if self.is_large_number() => format!("(a number of {} bits)", bits(number)),
            Value::Text(text) if text.len() > MAX_SHOWN => {
                format!("{:?}…", &text.head()[..text.head().floor_char_boundary(MAX_SHOWN)])
            }
            Value::Map(map) if map.size() > 6 => format!("(a map of {} keys)", map.size()),
            _ => self.to_string(),
        }
    }
}

impl Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Value::Number(number) => out.write_str(&decimal(number).unwrap_or_else(|| number.to_string())),
            Value::Boolean(boolean) => write!(out, "{boolean}"),
            Value::Text(text) => write!(out, "{text:?}"),
            Value::Map(map) => {
                let entries: Vec<_> = map.iter().map(|(key, value)| format!("{key}: {value}")).collect();
                write!(out, "{{{}}}", entries.join(", "))
            }
        }
    }
}

/// The number as a decimal fraction. It is `None` for an integer, and for a fraction whose decimals never end.
fn decimal(number: &RBig) -> Option<String> {
    // A denominator of twos and fives has fewer of each than it has bits.
    let places = Some(number.denominator().bit_len()).filter(|_| !number.is_int())?;
    let scaled = Some(number * RBig::from(UBig::from(10u8).pow(places))).filter(RBig::is_int)?;
    let digits = scaled.numerator().unsigned_abs().to_string();
    let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
    let (whole, fraction) = digits.split_at(digits.len() - places);
    Some(format!("{}{whole}.{}", if *number < RBig::ZERO { "-" } else { "" }, fraction.trim_end_matches('0')))
}
