//! Compares two processes with open inputs for all values.
//!
//! Suppose that the values of those inputs are only stored, passed on and tested for equality, with
//! each other or with constants, as `flow` checks. Then a permutation of the other values maps steps
//! to steps. So an input needs only each constant, each value that either side holds, and one more,
//! and a pair of states stands for all its permutations. Each side is an `automaton` whose states hold
//! *atoms* for such values, and the `game` is played on the pairs.

mod atoms;
mod automaton;
mod equalities;
mod flow;
mod game;
mod inputs;

use std::sync::Arc;

use procalg_lts::{Budget, Equivalence, Relation};
use procalg_spec::{Code, Failure, FailureKind, Outcome, Remedy, ValuesOf};

use crate::Explorer;
use automaton::Automaton;
use game::{Matching, Rules};
use inputs::Inputs;
pub use inputs::Sample;

/// What holds when open inputs take all values.
pub struct ForAllValues {
    /// `None` for a relation that no game decides here.
    pub holds: Option<bool>,
    /// Unless it holds: for each sort, values among which there is a difference if the game shows one.
    pub samples: Vec<Sample>,
    /// Every value that is chosen shows in a label. So a difference among the constants and any
    /// further values is one among all values, with the same run and formula.
    pub are_samples_faithful: bool,
    /// If so, a difference among too few values may be one that more of them would mend.
    pub has_unseen_choice: bool,
}

/// Both sides, and what is known of their inputs.
struct Arena {
    sides: [Automaton; 2],
    inputs: Inputs,
    budget: Budget,
    /// The most atoms that one step of a game has needed.
    most_atoms: usize,
}

/// So many states of each side are searched for a choice that no label shows.
const INSPECTED_STATES: usize = 5000;

/// Fails with the code `open-step`, and the reason, where the argument does not apply.
pub fn compare_for_all_values(
    sides: &[Explorer; 2],
    relation: Relation,
    depth: Option<usize>,
) -> Outcome<ForAllValues> {
    let [left, right] = sides;
    if left.spec.semantics.dialect != right.spec.semantics.dialect {
        let message =
            "cannot compare for all values, as the two languages do not have the same values";
        return Err(Failure::new(Code::OpenStep, message)
            .with_remedy(Remedy::ListValues(ValuesOf::SomeVariable)));
    }
    let is_shared = Arc::ptr_eq(&left.spec, &right.spec) || left.spec == right.spec;
    let horizon = depth.map(|it| (it, relation.sees_silent_steps()));
    let mut sides = [
        Automaton::new(left, 0, horizon)?,
        Automaton::new(right, 1, horizon)?,
    ];
    let mut arena = Arena {
        inputs: Inputs::new(&mut sides, is_shared)?,
        sides,
        budget: left.budget.clone(),
        most_atoms: 1,
    };
    let holds = arena.decide(relation)?;
    if holds == Some(true) {
        return Ok(ForAllValues {
            holds,
            samples: Vec::new(),
            are_samples_faithful: false,
            has_unseen_choice: false,
        });
    }
    let are_samples_faithful =
        (arena.inputs.are_all_plain() || arena.has_seen_all()?) && !arena.inputs.has_unseen_choice;
    Ok(ForAllValues {
        holds: holds.filter(|_| arena.inputs.are_infinite()),
        samples: arena
            .inputs
            .samples(&mut arena.sides[0], arena.most_atoms)?,
        are_samples_faithful,
        has_unseen_choice: arena.inputs.has_unseen_choice,
    })
}

impl Arena {
    fn decide(&mut self, relation: Relation) -> Outcome<Option<bool>> {
        use Equivalence::*;
        let both = |matching| Rules {
            attackers: &[0, 1],
            first: matching,
            later: matching,
        };
        let one = |attackers, matching| Rules {
            attackers,
            ..both(matching)
        };
        let rooted = |first, later| Rules {
            first,
            ..both(later)
        };
        let exact = match relation {
            Relation::Equivalence(Strong) => both(Matching::Strong),
            Relation::Equivalence(Branching) => both(Matching::Branching),
            Relation::Equivalence(Weak) => both(Matching::Weak),
            Relation::RootedBranching => rooted(Matching::Strong, Matching::Branching),
            Relation::RootedWeak => rooted(Matching::RootedWeak, Matching::Weak),
            Relation::Simulation => one(&[0], Matching::Strong),
            Relation::Equivalence(Trace | WeakTrace)
            | Relation::TraceInclusion
            | Relation::WeakTraceInclusion => {
                let matching = if relation.sees_silent_steps() {
                    Matching::Strong
                } else {
                    Matching::Weak
                };
                let is_inclusion = !matches!(relation, Relation::Equivalence(_));
                let simulates = self.wins(one(&[0], matching))?
                    && (is_inclusion || self.wins(one(&[1], matching))?);
                return Ok(simulates.then_some(true));
            }
            Relation::Equivalence(DivergenceBranching)
            | Relation::Failures
            | Relation::FailuresDivergence => {
                if !self.wins(both(Matching::Branching))? {
                    return Ok(matches!(relation, Relation::Equivalence(_)).then_some(false));
                }
                let may_diverge = self.sides.iter().any(Automaton::has_silent_cycle);
                return Ok((!may_diverge || self.wins(both(Matching::Strong))?).then_some(true));
            }
        };
        self.wins(exact).map(Some)
    }

    /// A game starts again when an input turns out to need more constants.
    fn wins(&mut self, rules: Rules) -> Outcome<bool> {
        loop {
            if let Some(is_won) = game::play(self, rules)? {
                return Ok(is_won);
            }
            self.inputs.is_outdated = false;
            self.sides.iter_mut().for_each(Automaton::forget_steps);
        }
    }

    /// Whether all states of both sides could be looked at.
    fn has_seen_all(&mut self) -> Outcome<bool> {
        loop {
            for side in &mut self.sides {
                match side.complete(&mut self.inputs, INSPECTED_STATES) {
                    Ok(true) => {}
                    Err(failure)
                        if failure.kind() == FailureKind::Cancelled
                            || failure.code == Code::OpenStep =>
                    {
                        return Err(failure);
                    }
                    _ => return Ok(false),
                }
            }
            if !std::mem::take(&mut self.inputs.is_outdated) {
                return Ok(true);
            }
            self.sides.iter_mut().for_each(Automaton::forget_steps);
        }
    }
}
