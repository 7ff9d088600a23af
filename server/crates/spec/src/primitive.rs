//! Functions that the engines compute by themselves, and what they give for numbers.

use std::cmp::Ordering;

use dashu_base::{Abs, DivRem, SquareRoot};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use serde::{Deserialize, Serialize};

use crate::number::{MAX_FRACTION_BITS, MAX_INTEGER_BITS};
use crate::{FunctionId, Number, NumberSort};

/// Each needs the normal forms of all its arguments. Where it has no value for them, the equations
/// of its function are tried, and otherwise the application is stuck.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Primitive {
    Arithmetic(Arithmetic),
    /// Of two numbers, or of two terms of free constructors. Those are ordered by their heads, in
    /// the order of declaration, and then by their arguments from left to right.
    Comparison(Comparison),
    /// Whether the first argument comes before the second in a fixed total order of all closed
    /// normal forms. It agrees with [`Comparison::Less`] where that has a value.
    Precedes,
    /// Whether the body holds for some values. Its parameters are those of the quantifier and then
    /// the bound variables, and it has one equation.
    Exists {
        body: FunctionId,
    },
    ForAll {
        body: FunctionId,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    /// Of integers. It rounds down.
    Quotient,
    /// What [`Self::Quotient`] leaves, so it has the sign of the divisor.
    Remainder,
    /// Exact division.
    Divide,
    /// With an integer exponent.
    Power,
    Minimum,
    Maximum,
    Negate,
    Absolute,
    /// Of a natural number. It rounds down.
    SquareRoot,
    Floor,
    Ceiling,
    /// A half goes up.
    Round,
    /// The number itself, if it is of this sort.
    Narrow(NumberSort),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

/// Why arithmetic gives no number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoNumber {
    /// A divisor is 0, or an operand is of the wrong sort.
    Undefined,
    /// It is past [`MAX_INTEGER_BITS`] or [`MAX_FRACTION_BITS`].
    TooLarge,
}

impl Comparison {
    #[inline]
    pub fn accepts(self, order: Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::AtLeast => order.is_ge(),
        }
    }

    /// Whether it asks only if two values are the same.
    pub fn is_equality(self) -> bool {
        matches!(self, Self::Equal | Self::NotEqual)
    }
}

impl Arithmetic {
    /// An operation with one operand takes `left`, and ignores `right`.
    #[inline]
    pub fn apply(self, left: &Number, right: &Number) -> Result<Number, NoNumber> {
        let words = left.as_i64().zip(right.as_i64());
        match words.and_then(|(left, right)| self.on_words(left, right)) {
            Some(result) => Ok(result.into()),
            None => self.on_any(left, right),
        }
    }

    /// As [`Self::apply`], where that gives a word by the processor's own means.
    #[inline]
    pub fn on_words(self, left: i64, right: i64) -> Option<i64> {
        let overshoots = |remainder: i64| remainder != 0 && (remainder < 0) != (right < 0);
        match self {
            Self::Add => left.checked_add(right),
            Self::Subtract => left.checked_sub(right),
            Self::Multiply => left.checked_mul(right),
            Self::Quotient => Some(left.checked_div(right)? - i64::from(overshoots(left % right))),
            Self::Remainder => {
                let remainder = left.checked_rem(right)?;
                Some(remainder + if overshoots(remainder) { right } else { 0 })
            }
            Self::Minimum => Some(left.min(right)),
            Self::Maximum => Some(left.max(right)),
            Self::Negate => left.checked_neg(),
            Self::Absolute => left.checked_abs(),
            Self::Floor | Self::Ceiling | Self::Round => Some(left),
            Self::Narrow(NumberSort::Positive) => (left > 0).then_some(left),
            Self::Narrow(NumberSort::Natural) => (left >= 0).then_some(left),
            Self::Narrow(_) => Some(left),
            Self::Divide | Self::Power | Self::SquareRoot => None,
        }
    }

    fn on_any(self, left: &Number, right: &Number) -> Result<Number, NoNumber> {
        let are_integers = left.is_integer() && right.is_integer();
        let (one, other) = (left.exact(), right.exact());
        let (top, bottom) = (one.numerator(), other.numerator());
        let bits = left.bits() + right.bits();
        let result: Number = match self {
            Self::Add if are_integers => (top + bottom).into(),
            Self::Subtract if are_integers => (top - bottom).into(),
            Self::Multiply if are_integers && bits <= MAX_INTEGER_BITS => (top * bottom).into(),
            Self::Quotient | Self::Remainder | Self::Divide if other.is_zero() => {
                return Err(NoNumber::Undefined);
            }
            Self::Add | Self::Subtract | Self::Multiply | Self::Divide
                if bits > MAX_FRACTION_BITS =>
            {
                return Err(NoNumber::TooLarge);
            }
            Self::Add => (&*one + &*other).into(),
            Self::Subtract => (&*one - &*other).into(),
            Self::Multiply => (&*one * &*other).into(),
            Self::Divide => (&*one / &*other).into(),
            Self::Quotient if are_integers => floored(top, bottom).0.into(),
            Self::Remainder if are_integers => floored(top, bottom).1.into(),
            Self::Power if right.is_integer() => power(left, bottom)?,
            Self::Minimum => left.min(right).clone(),
            Self::Maximum => left.max(right).clone(),
            Self::Negate => (-one.into_owned()).into(),
            Self::Absolute => one.into_owned().abs().into(),
            Self::SquareRoot if NumberSort::Natural.contains(left) => IBig::from(top.sqrt()).into(),
            Self::Floor => one.floor().into(),
            Self::Ceiling => one.ceil().into(),
            Self::Round => {
                let half = RBig::from_parts(IBig::ONE, UBig::from(2_u8));
                (&*one + half).floor().into()
            }
            Self::Narrow(sort) if sort.contains(left) => left.clone(),
            _ => return Err(NoNumber::Undefined),
        };
        match result.bits() <= most_bits(result.is_integer()) {
            true => Ok(result),
            false => Err(NoNumber::TooLarge),
        }
    }
}

fn most_bits(is_integer: bool) -> usize {
    match is_integer {
        true => MAX_INTEGER_BITS,
        false => MAX_FRACTION_BITS,
    }
}

/// The quotient, rounded down, and the remainder.
fn floored(dividend: &IBig, divisor: &IBig) -> (IBig, IBig) {
    let (quotient, remainder) = dividend.div_rem(divisor);
    match remainder.is_zero() || remainder.sign() == divisor.sign() {
        true => (quotient, remainder),
        false => (quotient - IBig::ONE, remainder + divisor),
    }
}

fn power(base: &Number, exponent: &IBig) -> Result<Number, NoNumber> {
    let is_inverse = *exponent < IBig::ZERO;
    match base.as_i64() {
        _ if exponent.is_zero() => return Ok(1.into()),
        Some(0) if is_inverse => return Err(NoNumber::Undefined),
        Some(-1) if (exponent % IBig::from(2)).is_zero() => return Ok(1.into()),
        Some(-1..=1) => return Ok(base.clone()),
        _ => {}
    }
    let count = usize::try_from(exponent.abs()).map_err(|_| NoNumber::TooLarge)?;
    if count.saturating_mul(base.bits() - 1) > most_bits(base.is_integer() && !is_inverse) {
        return Err(NoNumber::TooLarge);
    }
    let base = base.exact();
    let (top, bottom) = (base.numerator().pow(count), base.denominator().pow(count));
    Ok(match is_inverse {
        true => RBig::from_parts_signed(bottom.into(), top).into(),
        false if bottom.is_one() => top.into(),
        false => RBig::from_parts(top, bottom).into(),
    })
}
