//! Syntactic matching, comparison and unification of stored terms.
//!
//! On open terms a question has three answers: true of every instance, true of none, or not yet
//! known. That is what keeps the normal form of an open term right for all its instances.

use std::cmp::Ordering;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::terms::{TermId, Terms};
use crate::traverse::Visit;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Always,
    Never,
    /// It depends on the value of this unknown.
    Awaits(TermId),
}

/// A most general unifier: the value of each slot that it binds.
#[derive(Default)]
pub(crate) struct Unifier(FxHashMap<TermId, TermId>);

type Pairs = SmallVec<[(TermId, TermId); 8]>;

impl Verdict {
    pub(crate) fn of(holds: bool) -> Self {
        if holds { Self::Always } else { Self::Never }
    }

    pub(crate) fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Never, _) | (_, Self::Never) => Self::Never,
            (Self::Always, verdict) | (verdict, _) => verdict,
        }
    }

    pub(crate) fn negated(self) -> Self {
        match self {
            Self::Always => Self::Never,
            Self::Never => Self::Always,
            awaits => awaits,
        }
    }
}

impl Terms {
    /// Matches a pattern in which no slot occurs twice, and writes the values of its slots.
    #[inline]
    pub(crate) fn match_linear(
        &self,
        pattern: TermId,
        value: TermId,
        slots: &mut [TermId],
    ) -> Verdict {
        if let Some(slot) = self.as_slot(pattern) {
            slots[slot] = value;
            return Verdict::Always;
        }
        if self.has_formal(value) || self.has_formal(pattern) {
            return self.match_with_formals(pattern, value, slots);
        }
        if self.has_unknown(value) {
            return self.match_application(pattern, value, slots);
        }
        if self.head(pattern) != self.head(value) {
            return Verdict::Never;
        }
        // Most patterns are one constructor over variables, and need no stack.
        for (part, argument) in self.argument_pairs(pattern, value) {
            match self.as_slot(part) {
                Some(slot) => slots[slot] = argument,
                None => return self.match_application(pattern, value, slots),
            }
        }
        Verdict::Always
    }

    fn match_application(&self, pattern: TermId, value: TermId, slots: &mut [TermId]) -> Verdict {
        let mut verdict = Verdict::Always;
        let mut pending: Pairs = smallvec![(pattern, value)];
        while let Some((pattern, value)) = pending.pop() {
            if let Some(slot) = self.as_slot(pattern) {
                slots[slot] = value;
            } else if let Some(unknown) = self.awaited(value) {
                verdict = verdict.and(Verdict::Awaits(unknown));
            } else if self.head(pattern) != self.head(value) {
                return Verdict::Never;
            } else if pattern != value {
                pending.extend(self.argument_pairs(pattern, value).rev());
            }
        }
        verdict
    }

    /// Matches the arguments of a linear pattern and of a term with the same head.
    pub(crate) fn match_below(
        &self,
        pattern: TermId,
        term: TermId,
        slots: &mut [TermId],
    ) -> Verdict {
        let pairs = self.argument_pairs(pattern, term);
        pairs.fold(Verdict::Always, |verdict, (pattern, argument)| {
            verdict.and(self.match_linear(pattern, argument, slots))
        })
    }

    /// Whether two templates have different symbols at some place, so that they cannot be unified.
    pub(crate) fn clash(&self, left: TermId, right: TermId) -> bool {
        let mut pending: Pairs = smallvec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            if self.as_slot(left).is_none() && self.as_slot(right).is_none() {
                if self.head(left) != self.head(right) {
                    return true;
                }
                pending.extend(self.argument_pairs(left, right));
            }
        }
        false
    }

    /// Whether two normal forms are the same.
    pub(crate) fn same(&self, left: TermId, right: TermId) -> Verdict {
        if self.has_formal(left) || self.has_formal(right) {
            return self.same_with_formals(left, right);
        }
        if left == right || !(self.has_unknown(left) || self.has_unknown(right)) {
            return Verdict::of(left == right);
        }
        let mut verdict = Verdict::Always;
        // Only a large term can share enough to make it worth remembering the pairs.
        let (mut seen, mut unchecked) = (FxHashSet::default(), 64u32);
        let mut pending: Pairs = smallvec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            unchecked = unchecked.saturating_sub(1);
            if left == right || unchecked == 0 && !seen.insert((left, right)) {
                continue;
            }
            let is_closed = !self.has_unknown(left) && !self.has_unknown(right);
            if let Some(unknown) = self.awaited(left).or(self.awaited(right)) {
                verdict = verdict.and(Verdict::Awaits(unknown));
            } else if is_closed || self.head(left) != self.head(right) {
                return Verdict::Never;
            } else {
                pending.extend(self.argument_pairs(left, right).rev());
            }
        }
        verdict
    }

    /// Whether the first normal form comes before the second in the total order.
    pub(crate) fn precedes(&self, mut left: TermId, mut right: TermId) -> Verdict {
        loop {
            if left != right
                && let Some(unknown) = self.awaited(left).or(self.awaited(right))
            {
                // Formals are put in order too, so that a bag of them has one normal form.
                return match self.is_formal(unknown) && self.compare(left, right).is_lt() {
                    true => Verdict::Always,
                    false => Verdict::Awaits(unknown),
                };
            }
            match self.first_different_arguments(left, right) {
                Some(pair) => (left, right) = pair,
                None => return Verdict::of(self.compare(left, right) == Ordering::Less),
            }
        }
    }

    /// Unifies two templates on their slots.
    pub(crate) fn unify_slots(&mut self, left: TermId, right: TermId) -> Option<Unifier> {
        let mut unifier = Unifier::default();
        let mut pending: Pairs = smallvec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (unifier.value(left), unifier.value(right));
            if left == right {
                continue;
            }
            let (slot, value) = if self.as_slot(right).is_some() {
                (right, left)
            } else if self.as_slot(left).is_some() {
                (left, right)
            } else if self.head(left) == self.head(right) {
                pending.extend(self.argument_pairs(left, right).rev());
                continue;
            } else {
                return None;
            };
            let value = unifier.applied(self, value);
            if self
                .subterms(value, |term| self.has_slot(term))
                .contains(&slot)
            {
                return None;
            }
            let binding = Unifier(FxHashMap::from_iter([(slot, value)]));
            for earlier in unifier.0.values_mut() {
                *earlier = binding.applied(self, *earlier);
            }
            unifier.0.insert(slot, value);
        }
        Some(unifier)
    }

    /// The template with `offset` added to the number of each slot.
    pub(crate) fn shift_slots(&mut self, template: TermId, offset: usize) -> TermId {
        self.rebuild(template, None, |terms, term| match terms.as_slot(term) {
            Some(slot) => Visit::Replace(terms.slot(slot + offset)),
            None if terms.has_slot(term) => Visit::Descend,
            None => Visit::Replace(term),
        })
    }
}

impl Unifier {
    pub(crate) fn applied(&self, terms: &mut Terms, template: TermId) -> TermId {
        terms.rebuild(template, Some(&mut FxHashMap::default()), |terms, term| {
            if terms.has_slot(term) && terms.as_slot(term).is_none() {
                Visit::Descend
            } else {
                Visit::Replace(self.value(term))
            }
        })
    }

    fn value(&self, term: TermId) -> TermId {
        self.0.get(&term).copied().unwrap_or(term)
    }
}
