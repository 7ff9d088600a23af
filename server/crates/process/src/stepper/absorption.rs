//! Keeps the moves of an unguarded recursion finite where its steps are.
//!
//! Each round through a sum adds the sum's guard to the moves, over a new unknown that nothing else
//! mentions. Such a guard says that some value exists, and saying so twice adds nothing. A move that
//! asks more than an otherwise equal one adds nothing either.

use std::hash::BuildHasher;

use procalg_rewrite::TermId;
use procalg_spec::{FailureKind, Outcome};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Stepper;
use crate::offer::{Conditions, Instance, Move, Offer};
use crate::solver::FIRST_OF_PARTNER;

/// Conditions that share unknowns with each other only, but for those that the move shows.
#[derive(Default)]
struct Clause {
    conditions: Conditions,
    private: Vec<TermId>,
}

impl Stepper {
    /// The moves that no other one absorbs, and a hash of them that does not depend on their order.
    pub(super) fn absorbed(&mut self, moves: Vec<Move>) -> Outcome<(Vec<Move>, u64)> {
        let mut kept: Vec<Option<(Move, Vec<Conditions>)>> = Vec::new();
        let mut alike: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        for mut each in moves {
            let Some(clauses) = self.reduce_conditions(&mut each)? else {
                continue;
            };
            let offer = Offer {
                conditions: Conditions::default(),
                ..each.offer.clone()
            };
            let target = self.arrive(&each.residual, &[], &[])?;
            let rivals = alike.entry((offer, each.span, target)).or_default();
            let asked = |rival: usize| kept[rival].iter().flat_map(|it| &it.1);
            if rivals
                .iter()
                .any(|&rival| asked(rival).all(|it| clauses.contains(it)))
            {
                continue;
            }
            rivals.retain(|&rival| {
                let asks_more =
                    |rival: &mut (_, Vec<_>)| clauses.iter().all(|it| rival.1.contains(it));
                kept[rival].take_if(asks_more).is_none()
            });
            rivals.push(kept.len());
            kept.push(Some((each, clauses)));
        }
        let hashes = alike.iter().flat_map(|(key, rivals)| {
            let clauses = rivals.iter().flat_map(|&it| &kept[it]).map(|it| &it.1);
            clauses.map(move |clauses| {
                let asked = sum(clauses.iter().map(|it| FxBuildHasher.hash_one(it)));
                FxBuildHasher.hash_one((key, asked))
            })
        });
        let hash = sum(hashes);
        Ok((kept.into_iter().flatten().map(|it| it.0).collect(), hash))
    }

    /// Drops the clauses of a move that hold or that repeat another. Gives the rest, with their
    /// private unknowns numbered alike, or `None` if one cannot hold.
    fn reduce_conditions(&mut self, each: &mut Move) -> Outcome<Option<Vec<Conditions>>> {
        let offer = &each.offer;
        if offer.conditions.is_empty() {
            return Ok(Some(Vec::new()));
        }
        let shown = self
            .solver
            .own_unknowns_in(offer.arguments.iter().chain(&offer.carried).copied());
        let (mut left, mut distinct) = (Conditions::default(), Vec::new());
        for mut clause in self.clauses(&offer.conditions, &shown) {
            let canonical = self.canonical(&clause)?;
            if distinct.contains(&canonical) {
                continue;
            }
            clause.conditions.span = offer.conditions.span;
            match self.is_satisfiable(&clause)? {
                Some(true) => {}
                Some(false) => return Ok(None),
                None => {
                    left.extend(&clause.conditions);
                    distinct.push(canonical);
                }
            }
        }
        let count = |it: &Conditions| it.constraints.len() + it.memberships.len();
        if count(&left) < count(&each.offer.conditions) {
            each.offer.conditions = left;
        }
        Ok(Some(distinct))
    }

    fn clauses(&self, all: &Conditions, shown: &[TermId]) -> Vec<Clause> {
        let constraints = all.constraints.iter().map(|&it| Conditions {
            constraints: vec![it],
            ..Conditions::default()
        });
        let memberships = all.memberships.iter().map(|it| Conditions {
            memberships: vec![it.clone()],
            ..Conditions::default()
        });
        let mut clauses: Vec<Clause> = Vec::new();
        for single in constraints.chain(memberships) {
            let mut private = self.solver.own_unknowns_in(single.terms());
            private.retain(|it| !shown.contains(it));
            let mut joined = Conditions::default();
            let is_linked =
                |other: &mut Clause| other.private.iter().any(|it| private.contains(it));
            for other in clauses.extract_if(.., is_linked) {
                joined.extend(&other.conditions);
            }
            let is_new = single
                .constraints
                .iter()
                .any(|it| !joined.constraints.contains(it))
                || single
                    .memberships
                    .iter()
                    .any(|it| !joined.memberships.contains(it));
            if is_new {
                joined.extend(&single);
            }
            let mut private = self.solver.own_unknowns_in(joined.terms());
            private.retain(|it| !shown.contains(it));
            clauses.push(Clause {
                conditions: joined,
                private,
            });
        }
        clauses
    }

    fn canonical(&mut self, clause: &Clause) -> Outcome<Conditions> {
        let numbered = clause.private.iter().zip(FIRST_OF_PARTNER..);
        let bindings = numbered.map(|(&old, index)| {
            let sort = self.solver.sort_of(old);
            (old, self.solver.rewriter.unknown("", sort, index))
        });
        let bindings: Vec<_> = bindings.collect();
        self.substitute_conditions(&clause.conditions, &bindings)
    }

    /// `None` if that depends on other unknowns, or cannot be told.
    fn is_satisfiable(&mut self, clause: &Clause) -> Outcome<Option<bool>> {
        let mut unknowns = Vec::new();
        for term in clause.conditions.terms() {
            self.solver.rewriter.collect_unknowns(term, &mut unknowns);
        }
        if unknowns.len() > clause.private.len() {
            return Ok(None);
        }
        let offer = Offer {
            conditions: clause.conditions.clone(),
            ..Offer::default()
        };
        match self.solver.resolve(Instance::of(offer)) {
            Ok(cases) if cases.is_empty() => Ok(Some(false)),
            Ok(cases) => Ok(cases
                .iter()
                .any(|it| self.solver.is_resolved(it))
                .then_some(true)),
            Err(failure) if failure.kind() == FailureKind::Cancelled => Err(failure),
            // It is met again if the step is ever listed.
            Err(_) => Ok(None),
        }
    }

    pub(super) fn substitute_conditions(
        &mut self,
        conditions: &Conditions,
        bindings: &[(TermId, TermId)],
    ) -> Outcome<Conditions> {
        let mut conditions = conditions.clone();
        for constraint in &mut conditions.constraints {
            *constraint = self
                .solver
                .rewriter
                .substitute_constraint(*constraint, bindings)?;
        }
        for membership in &mut conditions.memberships {
            membership.arguments = self
                .solver
                .substitute_all(&membership.arguments, bindings)?;
        }
        Ok(conditions)
    }
}

fn sum(hashes: impl Iterator<Item = u64>) -> u64 {
    hashes.fold(0, u64::wrapping_add)
}
