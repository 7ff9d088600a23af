//! Exact numbers: integers and fractions.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use dashu_base::BitTest;
use dashu_int::IBig;
use dashu_ratio::RBig;
use serde::{Deserialize, Serialize};

/// Reading a literal takes more than linear time, and an editor does so at each keystroke.
pub const MAX_LITERAL_DIGITS: usize = 100_000;
/// One operation cannot be interrupted, so each must end within about a second.
pub const MAX_INTEGER_BITS: usize = 1 << 24;
/// For the numerator and the denominator together. Cancelling takes quadratic time.
pub const MAX_FRACTION_BITS: usize = 1 << 19;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Number(Size);

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
enum Size {
    Word(i64),
    /// Never an integer that fits in a word.
    Large(Arc<RBig>),
}

/// The sorts of numbers. Each holds the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum NumberSort {
    Positive,
    Natural,
    Integer,
    Real,
}

impl Number {
    /// Reads decimal digits, with or without a minus sign. `None` for any other text, and for more
    /// than [`MAX_LITERAL_DIGITS`].
    pub fn parse(text: &str) -> Option<Self> {
        let digits = text.strip_prefix('-').unwrap_or(text);
        if digits.len() > MAX_LITERAL_DIGITS || !digits.bytes().all(|it| it.is_ascii_digit()) {
            return None;
        }
        text.parse::<IBig>().ok().map(Self::from)
    }

    #[inline]
    pub fn as_i64(&self) -> Option<i64> {
        match self.0 {
            Size::Word(value) => Some(value),
            Size::Large(_) => None,
        }
    }

    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Size::Word(_) => true,
            Size::Large(value) => value.denominator().is_one(),
        }
    }

    pub fn is_negative(&self) -> bool {
        *self < Self::from(0)
    }

    /// In lowest terms, with the sign in the numerator.
    pub fn numerator_and_denominator(&self) -> (Self, Self) {
        let (numerator, denominator) = self.exact().into_owned().into_parts();
        (numerator.into(), IBig::from(denominator).into())
    }

    /// The length of the number in binary, or of both parts of a fraction.
    pub fn bits(&self) -> usize {
        match &self.0 {
            Size::Word(value) => value.unsigned_abs().bit_len(),
            Size::Large(value) => value.numerator().bit_len() + value.denominator().bit_len() - 1,
        }
    }

    /// An estimate of the memory that it takes.
    pub fn bytes(&self) -> usize {
        match &self.0 {
            Size::Word(_) => size_of::<Self>(),
            Size::Large(_) => size_of::<Self>() + size_of::<RBig>() + 32 + self.bits() / 8,
        }
    }

    pub(crate) fn exact(&self) -> Cow<'_, RBig> {
        match &self.0 {
            Size::Word(value) => Cow::Owned(RBig::from(*value)),
            Size::Large(value) => Cow::Borrowed(value),
        }
    }
}

impl From<i64> for Number {
    #[inline]
    fn from(value: i64) -> Self {
        Self(Size::Word(value))
    }
}

impl From<IBig> for Number {
    fn from(value: IBig) -> Self {
        RBig::from(value).into()
    }
}

impl From<RBig> for Number {
    fn from(value: RBig) -> Self {
        match i64::try_from(value.numerator()) {
            Ok(word) if value.denominator().is_one() => word.into(),
            _ => Self(Size::Large(Arc::new(value))),
        }
    }
}

impl Ord for Number {
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Size::Word(left), Size::Word(right)) => left.cmp(right),
            _ => self.exact().cmp(&other.exact()),
        }
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// `-3`, or `1 / 2`.
impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Size::Word(value) => write!(formatter, "{value}"),
            Size::Large(value) if self.is_integer() => write!(formatter, "{}", value.numerator()),
            Size::Large(value) => {
                write!(formatter, "{} / {}", value.numerator(), value.denominator())
            }
        }
    }
}

impl NumberSort {
    pub fn least(self) -> Option<Number> {
        match self {
            Self::Positive => Some(1.into()),
            Self::Natural => Some(0.into()),
            Self::Integer | Self::Real => None,
        }
    }

    pub fn contains(self, number: &Number) -> bool {
        self == Self::Real || number.is_integer() && self.least().is_none_or(|it| it <= *number)
    }
}
