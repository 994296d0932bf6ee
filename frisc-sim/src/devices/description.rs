//! A device as the user describes it: `KIND@ADDRESS[,line=N][,period=CYCLES][,values=A:B:C][,clock=ADDRESS]`.

use std::fmt::{self, Display};
use std::str::FromStr;

pub const UNMASKABLE: u8 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    Unconditional,
    Conditional,
    Interrupting,
    /// The counter and timer.
    Ct,
    /// The parallel port.
    Pio,
    Dma,
    /// The parallel port of 2014.
    Gpio,
}

/// Each kind of device with its name, in the order of [`Kind`].
const KINDS: [(&str, Kind); 7] = [
    ("unconditional", Kind::Unconditional),
    ("conditional", Kind::Conditional),
    ("interrupting", Kind::Interrupting),
    ("ct", Kind::Ct),
    ("pio", Kind::Pio),
    ("dma", Kind::Dma),
    ("gpio", Kind::Gpio),
];

impl Kind {
    /// The number of bytes that the device's registers take together.
    pub(super) fn bytes(self) -> u32 {
        match self {
            Kind::Unconditional => 4,
            Kind::Conditional => 8,
            Kind::Interrupting | Kind::Ct | Kind::Pio | Kind::Gpio => 0x10,
            Kind::Dma => 0x18,
        }
    }

    pub(super) fn is_parallel(self) -> bool {
        matches!(self, Kind::Pio | Kind::Gpio)
    }

    pub(super) fn has_data(self) -> bool {
        !matches!(self, Kind::Ct | Kind::Dma)
    }
}

impl Display for Kind {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(KINDS[*self as usize].0)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Device {
    pub kind: Kind,
    pub address: u32,
    pub(super) line: u8,
    /// The cycles that it takes to become ready, or between two ticks of a CT.
    pub(super) period: u32,
    pub values: Values,
    /// The CT whose zeros this CT counts, if it does not count cycles.
    pub(super) clock: Option<u32>,
    pub(super) requests_from_reset: bool,
}

impl Device {
    pub(super) fn new(kind: Kind, address: u32) -> Device {
        let period = if kind == Kind::Ct { 1 } else { 100 };
        Device {
            kind,
            address,
            line: 0,
            period,
            values: Values::default(),
            clock: None,
            requests_from_reset: kind == Kind::Interrupting,
        }
    }

    /// The offset of the register that `address` lies in.
    pub(super) fn register_at(&self, address: u32) -> Option<u32> {
        address.checked_sub(self.address).filter(|&offset| offset < self.kind.bytes()).map(|offset| offset & !3)
    }
}

/// The values that an input device gives, in turn. The last one is repeated. If the list is empty, the device gives 1,
/// 2, 3 and so on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Values {
    words: Vec<u32>,
    is_guessed_hex: bool,
}

impl Values {
    pub(super) fn nth(&self, index: u64) -> u32 {
        let listed = usize::try_from(index).ok().and_then(|index| self.words.get(index));
        listed.or(self.words.last()).copied().unwrap_or((index + 1) as u32)
    }

    /// The value that is given for ever from `index` on, if there is one.
    pub(super) fn last_from(&self, index: u64) -> Option<u32> {
        self.words.last().copied().filter(|_| index + 1 >= self.words.len() as u64)
    }

    /// Whether numbers of plain digits were read as hex, because another in the list had letters.
    pub fn is_guessed_hex(&self) -> bool {
        self.is_guessed_hex
    }
}

/// `ADDRESS=A:B:C`: the values for a device that is already attached.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Input {
    pub address: u32,
    pub values: Values,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DeviceError {
    #[error("expected {0}")]
    Expected(&'static str),
    #[error("a device of the kind `{kind}` has no `{setting}`")]
    NoSuchSetting { kind: Kind, setting: &'static str },
    #[error("`{0}` is given twice")]
    Repeated(&'static str),
    #[error("a device cannot sit at {0:X}: its registers must be whole words, from 40000 to FFFFFFFC")]
    BadPlace(u32),
    #[error("the registers of the device at {new:X} overlap those of `{kind}@{old:X}`")]
    Overlap { new: u32, kind: Kind, old: u32 },
    #[error("no input is attached at {0:X}; a board or a device must be there first")]
    NoInput(u32),
    #[error("the clock of the CT at {device:X} must be another CT, and none is attached at {clock:X}")]
    NoClock { device: u32, clock: u32 },
    #[error("the clock of the CT at {0:X} leads round in a circle, so it would never tick")]
    CircularClock(u32),
}

impl FromStr for Device {
    type Err = DeviceError;

    fn from_str(text: &str) -> Result<Device, DeviceError> {
        use DeviceError::{Expected, NoSuchSetting, Repeated};
        let mut parts = text.split(',').map(str::trim);
        let place = parts.next().and_then(|first| first.split_once('@'));
        let (kind, at) = place.ok_or(Expected("KIND@ADDRESS, as in `ct@FFFF0000`"))?;
        let &(_, kind) = KINDS
            .iter()
            .find(|entry| entry.0.eq_ignore_ascii_case(kind.trim()))
            .ok_or(Expected("one of the kinds unconditional, conditional, interrupting, ct, pio, gpio and dma"))?;
        let mut device = Device::new(kind, address(at)?);
        let mut given = Vec::new();
        for part in parts {
            let (setting, applies) = match part.split_once('=').map(|(name, value)| (name.trim(), value.trim())) {
                Some(("line", line)) => {
                    let line = line.parse().ok().filter(|&line| line <= UNMASKABLE);
                    device.line = line.ok_or(Expected("a line from 0 to 3"))?;
                    ("line", !matches!(kind, Kind::Unconditional | Kind::Conditional))
                }
                Some(("period", period)) => {
                    let period = period.parse().ok().filter(|&period| period > 0);
                    device.period = period.ok_or(Expected("a period from 1 to 4294967295 cycles, in decimal"))?;
                    ("period", !matches!(kind, Kind::Unconditional | Kind::Dma))
                }
                Some(("values", values)) => {
                    device.values = values.parse()?;
                    ("values", kind.has_data())
                }
                Some(("clock", clock)) => {
                    device.clock = Some(address(clock)?);
                    ("clock", kind == Kind::Ct)
                }
                _ => {
                    return Err(Expected(
                        "`line=N`, `period=CYCLES`, `values=A:B:C` or `clock=ADDRESS` after each comma",
                    ));
                }
            };
            if !applies {
                return Err(NoSuchSetting { kind, setting });
            } else if given.contains(&setting) {
                return Err(Repeated(setting));
            }
            given.push(setting);
        }
        if given.contains(&"clock") && given.contains(&"period") {
            return Err(Expected("`period` or `clock`, and not both: a CT counts either cycles or another CT's zeros"));
        }
        Ok(device)
    }
}

impl FromStr for Input {
    type Err = DeviceError;

    fn from_str(text: &str) -> Result<Input, DeviceError> {
        let (at, values) = text.split_once('=').ok_or(DeviceError::Expected("ADDRESS=A:B:C, as in `FFFF1000=5:-3`"))?;
        Ok(Input { address: address(at)?, values: values.parse()? })
    }
}

/// Reads numbers in decimal, or in hex after `0x`. A list that has hex digits without `0x` is in hex throughout.
impl FromStr for Values {
    type Err = DeviceError;

    fn from_str(text: &str) -> Result<Values, DeviceError> {
        let magnitudes = || text.split(':').map(|number| number.trim().trim_start_matches(['-', '+']));
        let unmarked = || magnitudes().filter(|digits| after_0x(digits).is_none());
        let is_hex = unmarked().any(|digits| digits.contains(char::is_alphabetic));
        let word = |(number, digits): (&str, &str)| {
            let (digits, base) = after_0x(digits).map_or((digits, if is_hex { 16 } else { 10 }), |digits| (digits, 16));
            let magnitude = u32::from_str_radix(digits, base).ok()?;
            match number.trim().starts_with('-') {
                true => (magnitude <= 1 << 31).then(|| magnitude.wrapping_neg()),
                false => Some(magnitude),
            }
        };
        let words = text.split(':').zip(magnitudes()).map(word).collect::<Option<_>>();
        Ok(Values {
            words: words.ok_or(DeviceError::Expected("32-bit numbers between colons, as in `5:-3:0x1F`"))?,
            is_guessed_hex: is_hex && unmarked().any(|digits| digits.parse().is_ok_and(|number: u32| number > 9)),
        })
    }
}

fn address(text: &str) -> Result<u32, DeviceError> {
    let digits = after_0x(text.trim()).unwrap_or(text.trim());
    u32::from_str_radix(digits, 16).map_err(|_| DeviceError::Expected("an address in hex, such as FFFF0000"))
}

fn after_0x(text: &str) -> Option<&str> {
    text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"))
}
