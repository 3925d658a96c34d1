//! The leaves of a certificate, in their binary and their readable form.
//!
//! Byte strings are borrowed from the input before they are copied, so a false length prefix
//! allocates nothing.

use std::fmt::{self, Display, Write};

use dashu_base::{Sign, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Parsing decimals takes more than linear time, and happens before any budget applies.
const MOST_DECIMAL_DIGITS: usize = 1_000_000;

/// A number of steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(remote = "Self")]
pub enum Level {
    /// This many.
    Finite(u64),
    /// Every number.
    Infinite,
}

impl Level {
    /// A sum past `u64::MAX` is `Infinite`, which is the only level that reaches it.
    #[must_use]
    pub(crate) fn plus(self, other: Level) -> Level {
        match (self, other) {
            (Level::Finite(a), Level::Finite(b)) => a.checked_add(b).map_or(Level::Infinite, Level::Finite),
            _ => Level::Infinite,
        }
    }

    /// The level that is left after one transition.
    #[must_use]
    pub(crate) fn after_transition(self) -> Level {
        match self {
            Level::Finite(n) => Level::Finite(n.saturating_sub(1)),
            Level::Infinite => Level::Infinite,
        }
    }
}

impl Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Level::Finite(n) => n.fmt(f),
            Level::Infinite => f.pad("inf"),
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum ReadableLevel {
    Number(u64),
    Word(String),
}

impl Serialize for Level {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match self {
            _ if !to.is_human_readable() => Level::serialize(self, to),
            Level::Finite(n) => to.serialize_u64(*n),
            Level::Infinite => to.collect_str(self),
        }
    }
}

impl<'de> Deserialize<'de> for Level {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        if !from.is_human_readable() {
            return Level::deserialize(from);
        }
        match ReadableLevel::deserialize(from)? {
            ReadableLevel::Number(n) => Ok(Level::Finite(n)),
            ReadableLevel::Word(word) if word == "inf" => Ok(Level::Infinite),
            ReadableLevel::Word(_) => Err(Error::custom("a level is a number or \"inf\"")),
        }
    }
}

/// A stranger's words. They are displayed with line breaks and control codes escaped.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Text(pub String);

impl Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '"' | '\'' | '\\' => f.write_char(c),
            _ => c.escape_debug().fmt(f),
        })
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        Text(text.to_owned())
    }
}

impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        if from.is_human_readable() {
            String::deserialize(from).map(Text)
        } else {
            <&str>::deserialize(from).map(Text::from)
        }
    }
}

/// Raw bytes, displayed in hexadecimal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Bytes(pub Vec<u8>);

impl Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

impl Serialize for Bytes {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        if to.is_human_readable() { to.collect_str(self) } else { to.serialize_bytes(&self.0) }
    }
}

impl<'de> Deserialize<'de> for Bytes {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        if !from.is_human_readable() {
            return <&[u8]>::deserialize(from).map(|bytes| Bytes(bytes.to_vec()));
        }
        let digit = |c: &u8| (0..).zip(b"0123456789abcdef").find(|(_, d)| *d == c).map(|(value, _)| value);
        let byte = |pair: &[u8]| Some(digit(pair.first()?)? * 16 + digit(pair.get(1)?)?);
        let bytes: Option<_> = String::deserialize(from)?.as_bytes().chunks(2).map(byte).collect();
        bytes.map(Bytes).ok_or_else(|| Error::custom("bytes are pairs of lower-case hexadecimal digits"))
    }
}

/// A whole number with a sign.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Integer(pub IBig);

impl Serialize for Integer {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        if to.is_human_readable() {
            return to.collect_str(&self.0);
        }
        (self.0 < IBig::ZERO, digits(&(&self.0).unsigned_abs())).serialize(to)
    }
}

impl<'de> Deserialize<'de> for Integer {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let (negative, size) = if from.is_human_readable() {
            let text = String::deserialize(from)?;
            (text.starts_with('-'), decimal(text.strip_prefix('-').unwrap_or(&text))?)
        } else {
            let (negative, size) = <(bool, &[u8])>::deserialize(from)?;
            (negative, UBig::from_be_bytes(size))
        };
        Ok(Integer(IBig::from_parts(Sign::from(negative), size)))
    }
}

/// A non-negative fraction as it is written, which need not be in lowest terms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Number {
    numerator: UBig,
    denominator: UBig,
}

impl Number {
    /// The fraction, unless the denominator is zero.
    pub fn new(numerator: UBig, denominator: UBig) -> Option<Number> {
        (!denominator.is_zero()).then_some(Number { numerator, denominator })
    }

    /// The numerator and the denominator.
    pub fn parts(&self) -> (&UBig, &UBig) {
        (&self.numerator, &self.denominator)
    }

    /// The value. Rules use `Work::read` instead, which pays for the reduction.
    pub fn value(&self) -> RBig {
        RBig::from_parts(self.numerator.clone().into(), self.denominator.clone())
    }
}

/// The absolute value.
impl From<&RBig> for Number {
    fn from(value: &RBig) -> Self {
        Number { numerator: value.numerator().unsigned_abs(), denominator: value.denominator().clone() }
    }
}

impl Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.denominator.is_one() {
            write!(f, "{}", self.numerator)
        } else {
            write!(f, "{}/{}", self.numerator, self.denominator)
        }
    }
}

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        if to.is_human_readable() {
            to.collect_str(self)
        } else {
            (digits(&self.numerator), digits(&self.denominator)).serialize(to)
        }
    }
}

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let number = if from.is_human_readable() {
            let text = String::deserialize(from)?;
            let (numerator, denominator) = text.split_once('/').unwrap_or((&text, "1"));
            Number::new(decimal(numerator)?, decimal(denominator)?)
        } else {
            let (numerator, denominator) = <(&[u8], &[u8])>::deserialize(from)?;
            Number::new(UBig::from_be_bytes(numerator), UBig::from_be_bytes(denominator))
        };
        number.ok_or_else(|| Error::custom("a denominator is zero"))
    }
}

fn digits(natural: &UBig) -> Bytes {
    Bytes(natural.to_be_bytes().into_vec())
}

fn decimal<E: Error>(text: &str) -> Result<UBig, E> {
    if text.len() > MOST_DECIMAL_DIGITS || !text.bytes().all(|c| c.is_ascii_digit()) {
        return Err(E::custom("a numerator or denominator has no sign, and at most a million decimal digits"));
    }
    text.parse().map_err(E::custom)
}
