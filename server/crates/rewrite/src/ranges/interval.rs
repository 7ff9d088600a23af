//! Interval arithmetic. A result holds every value that the operation can give, and maybe more.

use procalg_spec::{Arithmetic, Number, NumberSort};

/// Arithmetic on longer bounds gives no bound, so that it stays cheap.
const MAX_BITS: usize = 1 << 14;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Bound {
    Below,
    At(Number),
    Above,
}

/// The numbers from `low` to `high`, both included. Never empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Interval {
    pub(crate) low: Bound,
    pub(crate) high: Bound,
    /// It holds only the integers among them.
    pub(crate) is_integral: bool,
}

impl From<i64> for Bound {
    fn from(value: i64) -> Self {
        Self::At(value.into())
    }
}

impl Bound {
    pub(crate) fn number(&self) -> Option<&Number> {
        match self {
            Self::At(number) => Some(number),
            _ => None,
        }
    }

    /// For an operation that keeps the order, and so leaves an infinite bound as it is.
    pub(crate) fn then(&self, operation: Arithmetic, operand: &Number) -> Option<Self> {
        match self {
            Self::At(number) if number.bits() + operand.bits() > MAX_BITS => None,
            Self::At(number) => operation.apply(number, operand).ok().map(Self::At),
            infinite => Some(infinite.clone()),
        }
    }

    fn rounded(&self, operation: Arithmetic) -> Self {
        match self {
            Self::At(number) if !number.is_integer() => {
                let rounded = operation.apply(number, number);
                rounded.map_or_else(|_| self.clone(), Self::At)
            }
            _ => self.clone(),
        }
    }

    pub(crate) fn plus(&self, other: &Self) -> Option<Self> {
        match other {
            Self::At(number) => self.then(Arithmetic::Add, number),
            infinite => Some(infinite.clone()),
        }
    }

    fn negated(&self) -> Option<Self> {
        match self {
            Self::Below => Some(Self::Above),
            Self::Above => Some(Self::Below),
            finite => finite.then(Arithmetic::Negate, &0.into()),
        }
    }

    fn times(&self, other: &Self) -> Option<Self> {
        let zero = Self::from(0);
        match (self, other) {
            (Self::At(_), Self::At(number)) => self.then(Arithmetic::Multiply, number),
            _ if *self == zero || *other == zero => Some(zero),
            _ if (*self < zero) == (*other < zero) => Some(Self::Above),
            _ => Some(Self::Below),
        }
    }

    fn inverse(&self) -> Option<Self> {
        match self {
            Self::At(number) => Self::from(1).then(Arithmetic::Divide, number),
            _ => Some(0.into()),
        }
    }

    fn raised(&self, exponent: &Self) -> Option<Self> {
        let count = usize::try_from(exponent.number()?.as_i64()?).ok()?;
        let is_short = self.number()?.bits().saturating_mul(count) <= MAX_BITS;
        is_short.then(|| self.then(Arithmetic::Power, exponent.number()?))?
    }
}

impl Interval {
    pub(crate) const ANY: Self = Self {
        low: Bound::Below,
        high: Bound::Above,
        is_integral: false,
    };

    pub(crate) fn of_sort(sort: NumberSort) -> Self {
        Self {
            low: sort.least().map_or(Bound::Below, Bound::At),
            high: Bound::Above,
            is_integral: sort != NumberSort::Real,
        }
    }

    pub(crate) fn point(number: Number) -> Self {
        Self {
            is_integral: number.is_integer(),
            low: Bound::At(number.clone()),
            high: Bound::At(number),
        }
    }

    pub(crate) fn integers(low: impl Into<Bound>, high: impl Into<Bound>) -> Self {
        Self {
            low: low.into(),
            high: high.into(),
            is_integral: true,
        }
    }

    /// False is 0 and true is 1.
    pub(crate) fn truth(truth: Option<bool>) -> Self {
        Self::integers(truth.map_or(0, i64::from), truth.map_or(1, i64::from))
    }

    pub(crate) fn is_point(&self) -> bool {
        self.low == self.high
    }

    /// How many numbers it holds, if they are finitely many. The count saturates.
    pub(crate) fn count(&self) -> Option<u64> {
        if self.is_point() {
            return Some(1);
        }
        let (low, high) = (self.low.number()?, self.high.number()?);
        let width = Arithmetic::Subtract.apply(high, low).ok()?.as_i64();
        let count = width.map_or(u64::MAX, |it| it.unsigned_abs() + 1);
        self.is_integral.then_some(count)
    }

    /// `None` if they have no number in common.
    pub(crate) fn meet(&self, other: &Self) -> Option<Self> {
        let (low, high) = ((&self.low).max(&other.low), (&self.high).min(&other.high));
        let met = match self.is_integral || other.is_integral {
            true => Self::integers(
                low.rounded(Arithmetic::Ceiling),
                high.rounded(Arithmetic::Floor),
            ),
            false => self.with(low.clone(), high.clone()),
        };
        (met.low <= met.high).then_some(met)
    }

    pub(crate) fn hull(&self, other: &Self) -> Self {
        Self {
            low: (&self.low).min(&other.low).clone(),
            high: (&self.high).max(&other.high).clone(),
            is_integral: self.is_integral && other.is_integral,
        }
    }

    /// What is left of it below the bound, or also at it.
    pub(crate) fn under(&self, bound: &Bound, is_strict: bool) -> Option<Self> {
        let high = match is_strict {
            true if self.low >= *bound => return None,
            true if self.is_integral => bound.rounded(Arithmetic::Ceiling).plus(&(-1).into()),
            _ => None,
        };
        self.meet(&Self::ANY.with(Bound::Below, high.unwrap_or_else(|| bound.clone())))
    }

    /// What is left of it above the bound, or also at it.
    pub(crate) fn over(&self, bound: &Bound, is_strict: bool) -> Option<Self> {
        let low = match is_strict {
            true if self.high <= *bound => return None,
            true if self.is_integral => bound.rounded(Arithmetic::Floor).plus(&1.into()),
            _ => None,
        };
        self.meet(&Self::ANY.with(low.unwrap_or_else(|| bound.clone()), Bound::Above))
    }

    /// What is left of it for a number that differs from one of `other`.
    pub(crate) fn apart_from(&self, other: &Self) -> Option<Self> {
        match other.is_point() {
            true if self.low == other.low => self.over(&other.low, true),
            true if self.high == other.low => self.under(&other.low, true),
            _ => Some(self.clone()),
        }
    }

    /// Two parts of several integers. Of an unbounded interval, the first is the nearer to its end.
    pub(crate) fn halves(&self) -> Option<[Self; 2]> {
        let reach = |end: &Bound| end.negated().map(|it| it.max(end.clone()).max(3.into()));
        let (middle, is_rising) = match (&self.low, &self.high) {
            (Bound::At(_), Bound::At(_)) => {
                let sum = self.low.plus(&self.high)?;
                (sum.then(Arithmetic::Quotient, &2.into())?, true)
            }
            (Bound::At(_), _) => (self.low.plus(&reach(&self.low)?)?, true),
            (_, Bound::At(_)) => (self.high.plus(&reach(&self.high)?.negated()?)?, false),
            _ => ((-1).into(), false),
        };
        let (lower, upper) = (self.under(&middle, false)?, self.over(&middle, true)?);
        Some(if is_rising {
            [lower, upper]
        } else {
            [upper, lower]
        })
    }

    /// An operation with one operand ignores `other`. One that may be undefined can give anything.
    pub(crate) fn apply(&self, operation: Arithmetic, other: &Self) -> Self {
        self.bounded(operation, other).unwrap_or(Self::ANY)
    }

    fn bounded(&self, operation: Arithmetic, other: &Self) -> Option<Self> {
        use Arithmetic::*;
        let (zero, one) = (Bound::from(0), Bound::from(1));
        let both = |low, high| Self {
            low,
            high,
            is_integral: self.is_integral && other.is_integral,
        };
        let ends = || [(&self.low, &other.low), (&self.high, &other.high)];
        Some(match operation {
            Add => both(self.low.plus(&other.low)?, self.high.plus(&other.high)?),
            Subtract => self.bounded(Add, &other.bounded(Negate, other)?)?,
            Negate => self.with(self.high.negated()?, self.low.negated()?),
            Multiply => {
                let mut corners = [
                    self.low.times(&other.low)?,
                    self.low.times(&other.high)?,
                    self.high.times(&other.low)?,
                    self.high.times(&other.high)?,
                ];
                corners.sort_unstable();
                let [low, _, _, high] = corners;
                both(low, high)
            }
            Divide if other.low > zero || other.high < zero => {
                let inverse = Self::ANY.with(other.high.inverse()?, other.low.inverse()?);
                self.bounded(Multiply, &inverse)?
            }
            Quotient => self.bounded(Divide, other)?.bounded(Floor, other)?,
            Remainder if other.low >= one => Self::integers(0, other.high.plus(&(-1).into())?),
            Power if self.is_integral && other.is_integral => self.raised(other)?,
            Minimum => {
                let [low, high] = ends().map(|(one, other)| one.min(other).clone());
                both(low, high)
            }
            Maximum => {
                let [low, high] = ends().map(|(one, other)| one.max(other).clone());
                both(low, high)
            }
            Absolute => {
                let low = self.low.clone().max(self.high.negated()?).max(zero);
                self.with(low, self.high.clone().max(self.low.negated()?))
            }
            SquareRoot if self.low < zero => return None,
            SquareRoot | Floor | Ceiling | Round => Self::integers(
                self.low.then(operation, &0.into())?,
                self.high.then(operation, &0.into())?,
            ),
            Narrow(_) => self.clone(),
            Divide | Remainder | Power => return None,
        })
    }

    fn raised(&self, exponent: &Self) -> Option<Self> {
        let (zero, one) = (Bound::from(0), Bound::from(1));
        let is_even = |it: &Bound| it.then(Arithmetic::Remainder, &2.into()) == Some(0.into());
        let base = match exponent.is_point() && is_even(&exponent.low) {
            true => self.bounded(Arithmetic::Absolute, self)?,
            false => self.clone(),
        };
        if base.low < zero || exponent.low < zero {
            return None;
        }
        let low = match base.low < one {
            true => zero,
            false => (base.low.raised(&exponent.low.clone().min(1024.into()))).unwrap_or(one),
        };
        let high = base.high.max(1.into()).raised(&exponent.high);
        Some(Self::integers(low, high.unwrap_or(Bound::Above)))
    }

    fn with(&self, low: Bound, high: Bound) -> Self {
        Self {
            low,
            high,
            is_integral: self.is_integral,
        }
    }
}
