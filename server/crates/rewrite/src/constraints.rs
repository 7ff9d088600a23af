//! Constraints on unknowns, and all that follows from them without splitting cases.

use procalg_spec::{Builtin, Comparison, Outcome, Primitive, Symbol};

use crate::matching::Verdict;
use crate::rewriter::{FIRST_FRESH, FIRST_SCRATCH, Rewriter};
use crate::setbacks::Setback;
use crate::terms::TermId;

/// A statement about normal forms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Constraint {
    Equal(TermId, TermId),
    Different(TermId, TermId),
    /// The term reduces to this one of the specification's Booleans.
    Holds(TermId, bool),
}

/// The instances of `bindings` that satisfy `residual`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Solution {
    /// Unknowns and their values. No unknown that is bound here occurs in a value.
    pub bindings: Vec<(TermId, TermId)>,
    pub residual: Vec<Constraint>,
}

/// A conjunction on its way to be solved.
#[derive(Default)]
pub(crate) struct Conjunction {
    /// The next one is last. Each is rewritten only in its turn, since one before it may rule out
    /// the values on which that would not end.
    pub(crate) pending: Vec<Constraint>,
    /// Those that cannot be simplified.
    pub(crate) residual: Vec<Constraint>,
    /// In the order in which they were made: a value may hold unknowns that are bound later.
    pub(crate) bindings: Vec<(TermId, TermId)>,
}

impl Constraint {
    pub fn terms(self) -> impl Iterator<Item = TermId> {
        let (first, second) = match self {
            Self::Equal(left, right) | Self::Different(left, right) => (left, Some(right)),
            Self::Holds(term, _) => (term, None),
        };
        std::iter::once(first).chain(second)
    }

    pub fn try_map(self, mut image: impl FnMut(TermId) -> Outcome<TermId>) -> Outcome<Self> {
        Ok(match self {
            Self::Equal(left, right) => Self::Equal(image(left)?, image(right)?),
            Self::Different(left, right) => Self::Different(image(left)?, image(right)?),
            Self::Holds(term, value) => Self::Holds(image(term)?, value),
        })
    }
}

impl Rewriter {
    pub fn substitute_constraint(
        &mut self,
        constraint: Constraint,
        bindings: &[(TermId, TermId)],
    ) -> Outcome<Constraint> {
        constraint.try_map(|term| self.substitute(term, bindings))
    }

    pub fn constraint_text(&self, constraint: Constraint) -> String {
        let (left, relation, right) = match (constraint, self.booleans) {
            (Constraint::Equal(left, right), _) => (left, "=", right),
            (Constraint::Different(left, right), _) => (left, "!=", right),
            (Constraint::Holds(term, false), Some([falsehood, _])) => {
                if matches!(self.symbol(falsehood), Some(Symbol::Boolean(_))) {
                    return format!("not ({})", self.brief_text(term));
                }
                (term, "=", falsehood)
            }
            (Constraint::Holds(term, _), _) => return self.brief_text(term),
        };
        format!(
            "{} {relation} {}",
            self.brief_text(left),
            self.brief_text(right)
        )
    }

    /// That the term reduces to the constant.
    pub(crate) fn requirement(&self, term: TermId, constant: TermId) -> Constraint {
        match self.truth(constant) {
            Some(truth) => Constraint::Holds(term, truth),
            None => Constraint::Equal(term, constant),
        }
    }

    /// The operands of a declared comparison that gives `result` just if they are the same.
    pub(crate) fn equated_sides(
        &mut self,
        term: TermId,
        result: TermId,
    ) -> Option<(TermId, TermId)> {
        let function = self.terms.function(term)?;
        let truth = match self.rules.primitive(function.into())? {
            Primitive::Comparison(Comparison::Equal) => true,
            Primitive::Comparison(Comparison::NotEqual) => false,
            _ => return None,
        };
        let is_meant = self.truths_of(function.into())?[usize::from(truth)] == result;
        match *self.arguments(term) {
            [left, right] if is_meant => Some((left, right)),
            _ => None,
        }
    }

    /// For `x == v` by a sort's own equality. One of the equal values stands for all.
    fn as_assignment(&self, term: TermId, result: TermId) -> Option<Constraint> {
        let &[left, right] = self.arguments(term) else {
            return None;
        };
        let equality = *self.spec.equalities.get(&self.sort_of(left)?)?;
        let is_assigned = |unknown, value| {
            self.as_unknown(unknown).is_some()
                && self.is_closed(value)
                && self.stuck_calls(value).is_empty()
        };
        let is_meant =
            self.terms.function(term) == Some(equality) && self.truth(result) == Some(true);
        (is_meant && (is_assigned(left, right) || is_assigned(right, left)))
            .then_some(Constraint::Equal(left, right))
    }

    /// For a comparison of terms that unification decides as it does itself.
    fn as_equation(&mut self, constraint: Constraint) -> Option<Constraint> {
        let (term, result) = match constraint {
            Constraint::Holds(term, truth) => (term, self.booleans?[usize::from(truth)]),
            Constraint::Equal(left, right) if self.is_closed(left) => (right, left),
            Constraint::Equal(left, right) => (left, right),
            Constraint::Different(..) => return None,
        };
        if let Some(equation) = self.as_assignment(term, result) {
            return Some(equation);
        }
        let (left, right) = self.equated_sides(term, result)?;
        (self.is_value(left) && self.is_value(right)).then_some(Constraint::Equal(left, right))
    }

    /// Works off the pending constraints. Returns `false` if they cannot be satisfied.
    pub(crate) fn simplify(&mut self, conjunction: &mut Conjunction) -> Outcome<bool> {
        while let Some(constraint) = conjunction.pending.pop() {
            let constraint = constraint.try_map(|term| self.normalise(term))?;
            let constraint = self.as_equation(constraint).unwrap_or(constraint);
            let verdict = match constraint {
                Constraint::Equal(left, right) => self.simplify_equal(left, right, conjunction)?,
                Constraint::Different(left, right) => {
                    if let Some(test) = self.equality_test(left, right) {
                        conjunction.pending.push(Constraint::Holds(test, false));
                        continue;
                    }
                    if self.is_closed(left) && self.is_closed(right) {
                        self.require_comparable(left, right)?;
                    }
                    self.terms.same(left, right).negated()
                }
                Constraint::Holds(term, value) => self.simplify_holds(term, value, conjunction),
            };
            match verdict {
                Verdict::Never => return Ok(false),
                Verdict::Awaits(_) if !conjunction.residual.contains(&constraint) => {
                    conjunction.residual.push(constraint);
                }
                _ => {}
            }
        }
        Ok(true)
    }

    /// [`Verdict::Always`] also if the constraint was replaced by simpler ones.
    fn simplify_equal(
        &mut self,
        left: TermId,
        right: TermId,
        conjunction: &mut Conjunction,
    ) -> Outcome<Verdict> {
        if left == right || self.is_closed(left) && self.is_closed(right) {
            return self.are_same(left, right).map(Verdict::of);
        }
        // Of two sorts of numbers, the smaller one must stay.
        let binds_left = match (self.as_unknown(left), self.as_unknown(right)) {
            (_, None) => true,
            (Some(_), _) if self.number_sort(left) != self.number_sort(right) => {
                self.number_sort(left) > self.number_sort(right)
            }
            _ => self.is_scratch(left),
        };
        let (unknown, value) = if binds_left {
            (left, right)
        } else {
            (right, left)
        };
        if self.as_unknown(unknown).is_some() {
            return self.bind(unknown, value, conjunction);
        }
        if let Some(test) = self.equality_test(left, right) {
            conjunction.pending.push(Constraint::Holds(test, true));
            return Ok(Verdict::Always);
        }
        if let Some(unknown) = self.terms.awaited(left).or(self.terms.awaited(right)) {
            return Ok(Verdict::Awaits(unknown));
        }
        if self.terms.head(left) != self.terms.head(right) {
            self.note_difference(left, right);
            return Ok(Verdict::Never);
        }
        let pairs = self.terms.argument_pairs(left, right).rev();
        conjunction
            .pending
            .extend(pairs.map(|(left, right)| Constraint::Equal(left, right)));
        Ok(Verdict::Always)
    }

    fn bind(
        &mut self,
        unknown: TermId,
        value: TermId,
        conjunction: &mut Conjunction,
    ) -> Outcome<Verdict> {
        let terms = &self.terms;
        if terms.has_unknown(value) && terms.unknowns(value).contains(&unknown) {
            let is_rigid = |term| terms.has_unknown(term) && terms.awaited(term).is_none();
            let is_part = terms.subterms(value, |term| term == unknown || is_rigid(term));
            return Ok(if is_part.contains(&unknown) {
                Verdict::Never
            } else {
                Verdict::Awaits(unknown)
            });
        }
        match self.admits(unknown, value) {
            Some(true) => {}
            Some(false) => return Ok(Verdict::Never),
            None => return Ok(Verdict::Awaits(unknown)),
        }
        conjunction.bindings.push((unknown, value));
        conjunction
            .pending
            .extend(conjunction.residual.drain(..).rev());
        for constraint in &mut conjunction.pending {
            let value = |part| (part == unknown).then_some(value);
            *constraint = constraint.try_map(|it| Ok(self.terms.replace_unknowns(it, value)))?;
        }
        Ok(Verdict::Always)
    }

    /// A guard that is stuck awaits itself: it is an error only if the other constraints hold.
    fn simplify_holds(
        &mut self,
        term: TermId,
        value: bool,
        conjunction: &mut Conjunction,
    ) -> Verdict {
        if let Some(truth) = self.truth(term) {
            return Verdict::of(truth == value);
        }
        let pending = &mut conjunction.pending;
        match (self.symbol(term), self.arguments(term), self.booleans) {
            (None, _, Some(booleans)) => {
                pending.push(Constraint::Equal(term, booleans[usize::from(value)]));
            }
            (Some(Symbol::Builtin(Builtin::Not)), &[operand], _) => {
                pending.push(Constraint::Holds(operand, !value));
            }
            (Some(Symbol::Builtin(builtin)), &[left, right], _) => match (builtin, value) {
                (Builtin::Equal, true) | (Builtin::NotEqual, false) => {
                    pending.push(Constraint::Equal(left, right));
                }
                (Builtin::And, true) | (Builtin::Or, false) => {
                    pending.extend([right, left].map(|term| Constraint::Holds(term, value)));
                }
                _ => return self.undecided(term),
            },
            _ => return self.undecided(term),
        }
        Verdict::Always
    }

    fn undecided(&mut self, guard: TermId) -> Verdict {
        match self.terms.awaited(guard) {
            None if self.spec.semantics.failed_evaluation_disables => {
                self.note(Setback::Failed(self.stuck_guard(guard)));
                Verdict::Never
            }
            awaited => Verdict::Awaits(awaited.unwrap_or(guard)),
        }
    }

    pub(crate) fn is_scratch(&self, term: TermId) -> bool {
        let unknown = self.as_unknown(term);
        unknown.is_some_and(|unknown| (FIRST_SCRATCH..FIRST_FRESH).contains(&unknown.index))
    }
}
