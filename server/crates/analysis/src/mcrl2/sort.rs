//! Sort expressions, with all aliases resolved.

use std::sync::Arc;

index_vec::define_index_type! {
    /// A declared sort or a structured sort. An alias has no id.
    pub(crate) struct NamedId = u32;
}

/// Two sorts are the same exactly if they are equal as values, and a clone is cheap.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sort {
    Bool,
    Number(Numeric),
    Named(NamedId),
    Container(Container, Arc<Sort>),
    Function(Arc<Arrow>),
    /// Nothing tells which sort, as for the elements in `[] == []`. Any sort will do.
    Unknown,
    /// An error was reported about it. It is never a part of another sort.
    Error,
}

/// Each is a subsort of the later ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Numeric {
    Pos,
    Nat,
    Int,
    Real,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Container {
    List,
    Set,
    Bag,
    FSet,
    FBag,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Arrow {
    pub domain: Vec<Sort>,
    pub result: Sort,
}

impl Sort {
    pub const POS: Self = Self::Number(Numeric::Pos);
    pub const NAT: Self = Self::Number(Numeric::Nat);
    pub const INT: Self = Self::Number(Numeric::Int);
    pub const REAL: Self = Self::Number(Numeric::Real);

    pub fn container(kind: Container, element: Self) -> Self {
        match element {
            Self::Error => Self::Error,
            _ => Self::Container(kind, Arc::new(element)),
        }
    }

    /// With an empty domain this is the result itself.
    pub fn function(domain: Vec<Self>, result: Self) -> Self {
        if domain.contains(&Self::Error) {
            return Self::Error;
        }
        if domain.is_empty() || result == Self::Error {
            return result;
        }
        Self::Function(Arc::new(Arrow { domain, result }))
    }

    pub fn arrow(&self) -> Option<&Arrow> {
        match self {
            Self::Function(arrow) => Some(arrow),
            _ => None,
        }
    }

    pub fn element(&self) -> Option<&Self> {
        match self {
            Self::Container(_, element) => Some(element),
            _ => None,
        }
    }

    pub fn has_unknown(&self) -> bool {
        match self {
            Self::Unknown => true,
            Self::Container(_, element) => element.has_unknown(),
            Self::Function(arrow) => arrow.parts().any(Self::has_unknown),
            _ => false,
        }
    }

    /// The one sort that both can be, once their unknown parts are filled in.
    pub fn unified(&self, other: &Self) -> Option<Self> {
        match (self, other) {
            (Self::Unknown, known) | (known, Self::Unknown) => Some(known.clone()),
            _ if self == other => Some(self.clone()),
            (Self::Container(kind, left), Self::Container(other, right)) if kind == other => {
                Some(Self::container(*kind, left.unified(right)?))
            }
            (Self::Function(left), Self::Function(right)) => left.combined(right, Self::unified),
            _ => None,
        }
    }

    /// The least sort that this one widens to and that has the form of `target`.
    pub fn widened_to(&self, target: &Self) -> Option<Self> {
        match (self, target) {
            (Self::Number(own), Self::Number(other)) => (own <= other).then(|| target.clone()),
            (Self::Container(own, left), Self::Container(other, right)) => {
                let fits = own == other || own.unbounded() == *other;
                fits.then(|| Some(Self::container(*other, left.widened_to(right)?)))?
            }
            (Self::Function(left), Self::Function(right)) => left.combined(right, Self::widened_to),
            _ => self.unified(target),
        }
    }

    /// The least sort that both widen to.
    pub fn joined(&self, other: &Self) -> Option<Self> {
        match (self, other) {
            (Self::Number(own), Self::Number(other)) => Some(Self::Number(*own.max(other))),
            (Self::Container(own, left), Self::Container(other, right)) => {
                let kind = if own == other { *own } else { own.unbounded() };
                let fits = own.unbounded() == other.unbounded();
                fits.then(|| Some(Self::container(kind, left.joined(right)?)))?
            }
            (Self::Function(left), Self::Function(right)) => left.combined(right, Self::joined),
            _ => self.unified(other),
        }
    }

    /// Whether it is `other`, or differs from it only by having smaller sorts of numbers.
    pub fn has_smaller_numbers_than(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Number(own), Self::Number(other)) => own <= other,
            (Self::Container(own, left), Self::Container(other, right)) => {
                own == other && left.has_smaller_numbers_than(right)
            }
            _ => self.unified(other).is_some(),
        }
    }
}

impl Arrow {
    /// The sorts of the arguments and of the result.
    pub fn parts(&self) -> impl Iterator<Item = &Sort> {
        self.domain.iter().chain([&self.result])
    }

    /// mCRL2 widens the arguments of a function sort, and never its last result.
    fn combined(&self, other: &Self, combine: fn(&Sort, &Sort) -> Option<Sort>) -> Option<Sort> {
        if self.domain.len() != other.domain.len() {
            return None;
        }
        let result = match self.result {
            Sort::Function(_) => combine(&self.result, &other.result)?,
            _ => self.result.unified(&other.result)?,
        };
        let pairs = self.domain.iter().zip(&other.domain);
        let domain = pairs.map(|(left, right)| combine(left, right));
        Some(Sort::function(domain.collect::<Option<_>>()?, result))
    }
}

impl Numeric {
    pub fn name(self) -> &'static str {
        match self {
            Self::Pos => "Pos",
            Self::Nat => "Nat",
            Self::Int => "Int",
            Self::Real => "Real",
        }
    }
}

impl Container {
    pub fn name(self) -> &'static str {
        match self {
            Self::List => "List",
            Self::Set => "Set",
            Self::Bag => "Bag",
            Self::FSet => "FSet",
            Self::FBag => "FBag",
        }
    }

    /// `Set` for `FSet`, `Bag` for `FBag`, and otherwise itself.
    pub fn unbounded(self) -> Self {
        match self {
            Self::FSet => Self::Set,
            Self::FBag => Self::Bag,
            other => other,
        }
    }
}

/// The sort that a reserved word names.
pub(super) fn predefined(name: &str) -> Option<Sort> {
    Some(match name {
        "Bool" => Sort::Bool,
        "Pos" => Sort::POS,
        "Nat" => Sort::NAT,
        "Int" => Sort::INT,
        "Real" => Sort::REAL,
        _ => return None,
    })
}
