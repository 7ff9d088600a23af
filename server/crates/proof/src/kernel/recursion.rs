//! The Recursive Specification Principle: a guarded system of equations has one solution.
//!
//! The system is given as pairs of theorems, `L = l` and `R = r`. Each pair is one variable of the
//! system, so `l` and `r` must be the same but for places where one has an `L` and the other its `R`.
//! Such a place is guarded if a visible action must come before it. No chain of unguarded places may
//! lead from a pair back to itself, and none may be under `hide`, which can take a guard away, or
//! under `|`.

use procalg_spec::Outcome;
use rustc_hash::FxHashMap;

use super::{Root, Theorem, check_values};
use crate::expression::{Expression, Operator, Scope};
use crate::instance::candidates;
use crate::refusal::{attempted, not_applicable};
use crate::theory::Theory;

impl Theorem {
    /// `L = R` for each pair.
    pub fn by_recursion(theory: &mut Theory, pairs: &[[Theorem; 2]]) -> Outcome<Vec<Theorem>> {
        let mut system = System::new(theory, pairs)?;
        let mut conclusions = Vec::new();
        for (index, [left, right]) in pairs.iter().enumerate() {
            if !system.is_guarded(index)? {
                return not_applicable(system.complaint(index)?);
            }
            let conclusion = Theorem::reflexive(&left.scope, &left.left);
            conclusions.push(conclusion.extended(right.left.clone(), Root::Weak)?);
        }
        Ok(conclusions)
    }
}

struct System<'a> {
    theory: &'a mut Theory,
    pairs: &'a [[Theorem; 2]],
    /// The canonical forms of each `L` and `R`.
    solutions: Vec<[Expression; 2]>,
    closed: FxHashMap<[Expression; 2], usize>,
    /// `Some(false)` also while a pair is being checked, which is what refuses a cycle.
    verdicts: Vec<Option<bool>>,
}

impl<'a> System<'a> {
    fn new(theory: &'a mut Theory, pairs: &'a [[Theorem; 2]]) -> Outcome<Self> {
        let (mut solutions, mut closed) = (Vec::new(), FxHashMap::default());
        for (index, [left, right]) in pairs.iter().enumerate() {
            if left.scope != right.scope {
                return not_applicable("the two equations of a pair must have the same variables");
            }
            let scope = &left.scope;
            let solution = [
                theory.canonical(scope, &left.left)?,
                theory.canonical(scope, &right.left)?,
            ];
            if scope.is_empty() {
                closed.entry(solution.clone()).or_insert(index);
            }
            solutions.push(solution);
        }
        Ok(Self {
            theory,
            pairs,
            solutions,
            closed,
            verdicts: vec![None; pairs.len()],
        })
    }

    fn is_guarded(&mut self, index: usize) -> Outcome<bool> {
        if let Some(verdict) = self.verdicts[index] {
            return Ok(verdict);
        }
        self.verdicts[index] = Some(false);
        let verdict = self.is_one_equation(index, false)?;
        self.verdicts[index] = Some(verdict);
        Ok(verdict)
    }

    fn is_one_equation(&mut self, index: usize, guarded: bool) -> Outcome<bool> {
        let [left, right] = &self.pairs[index];
        let scope = &left.scope;
        let left = self.theory.canonical(scope, &left.right)?;
        let right = self.theory.canonical(scope, &right.right)?;
        self.correspond(scope, &left, &right, guarded)
    }

    fn complaint(&mut self, index: usize) -> Outcome<String> {
        let is_one_equation = self.is_one_equation(index, true)?;
        let [left, right] = self.pairs[index].each_ref();
        let [left, right] = [left, right].map(|side| self.theory.quoted(&side.scope, &side.left));
        Ok(if is_one_equation {
            format!(
                "the equations of {left} and {right} are not guarded: they can recur with no \
                 visible action between, and silent steps are no guards"
            )
        } else {
            format!(
                "the equations of {left} and {right} are not the same equation (paired processes \
                 count as the same, but not under `hide` or `|`)"
            )
        })
    }

    /// Whether two canonical forms are one context around instances of the pairs.
    fn correspond(
        &mut self,
        scope: &Scope,
        left: &Expression,
        right: &Expression,
        guarded: bool,
    ) -> Outcome<bool> {
        self.theory.spend()?;
        if left == right || self.is_pair(scope, left, right, guarded)? {
            return Ok(true);
        }
        if [left, right]
            .iter()
            .any(|side| *side.operator() == Operator::Choice)
        {
            return self.summands_correspond(scope, left, right, guarded);
        }
        let (lefts, rights) = (left.operands(), right.operands());
        if left.operator() != right.operator() || lefts.len() != rights.len() {
            return Ok(false);
        }
        match left.operator() {
            Operator::Hide(_) | Operator::CommunicationMerge => Ok(false),
            Operator::Merge => self.components_correspond(scope, lefts, rights, guarded),
            Operator::Sequence => {
                let after = guarded || (acts_visibly(&lefts[0]) && acts_visibly(&rights[0]));
                Ok(self.correspond(scope, &lefts[0], &rights[0], guarded)?
                    && self.correspond(scope, &lefts[1], &rights[1], after)?)
            }
            operator => {
                let scope = scope.inside(operator);
                for (left, right) in lefts.iter().zip(rights) {
                    if !self.correspond(&scope, left, right, guarded)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
        }
    }

    /// Each summand needs a counterpart. One may serve twice, since `x + x = x`.
    fn summands_correspond(
        &mut self,
        scope: &Scope,
        left: &Expression,
        right: &Expression,
        guarded: bool,
    ) -> Outcome<bool> {
        let (lefts, rights) = (left.summands(), right.summands());
        let mut is_covered = vec![false; rights.len()];
        for left in lefts {
            let mut has_counterpart = false;
            for (right, is_covered) in rights.iter().zip(&mut is_covered) {
                let is_needed = !has_counterpart || !*is_covered;
                if is_needed && self.correspond(scope, left, right, guarded)? {
                    (has_counterpart, *is_covered) = (true, true);
                }
            }
            if !has_counterpart {
                return Ok(false);
            }
        }
        Ok(!is_covered.contains(&false))
    }

    fn components_correspond(
        &mut self,
        scope: &Scope,
        lefts: &[Expression],
        rights: &[Expression],
        guarded: bool,
    ) -> Outcome<bool> {
        let mut unused = rights.to_vec();
        'components: for left in lefts {
            for index in 0..unused.len() {
                if self.correspond(scope, left, &unused[index], guarded)? {
                    unused.remove(index);
                    continue 'components;
                }
            }
            return Ok(false);
        }
        Ok(true)
    }

    fn is_pair(
        &mut self,
        scope: &Scope,
        left: &Expression,
        right: &Expression,
        guarded: bool,
    ) -> Outcome<bool> {
        let found = [left.clone(), right.clone()];
        if let Some(&index) = self.closed.get(&found) {
            return Ok(guarded || self.is_guarded(index)?);
        }
        if self.closed.len() == self.pairs.len() {
            return Ok(false);
        }
        for index in 0..self.pairs.len() {
            if self.is_instance(index, scope, &found)? && (guarded || self.is_guarded(index)?) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn is_instance(
        &mut self,
        index: usize,
        scope: &Scope,
        found: &[Expression; 2],
    ) -> Outcome<bool> {
        let (pair, theory) = (&self.pairs[index], &mut *self.theory);
        let variables = &pair[0].scope;
        'candidates: for values in candidates(theory, variables, &self.solutions[index], found) {
            for (side, found) in pair.iter().zip(found) {
                match side.left.instance(&values) {
                    Some(instance) if theory.canonical(scope, &instance)? == *found => {}
                    _ => continue 'candidates,
                }
            }
            if attempted(check_values(theory, variables, scope, &values))?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Whether the expression cannot terminate without a visible action.
fn acts_visibly(expression: &Expression) -> bool {
    let mut operands = expression.operands().iter();
    match expression.operator() {
        Operator::Action(_) | Operator::Deadlock => true,
        Operator::Silent | Operator::Call(..) | Operator::Hide(_) => false,
        Operator::CommunicationMerge => false,
        Operator::Sequence | Operator::Merge | Operator::LeftMerge => operands.any(acts_visibly),
        _ => operands.all(acts_visibly),
    }
}
